//! Tables as people lay them out: merged cells, headers of two rows, totals, footnotes, dates and
//! formulas.

use std::io::{Cursor, Write};

use crate::support::*;

const ROADS: &str = "from,to,length_km\nAsh,Elm,20\nElm,Oak,30\n";

/// A workbook of one sheet, from comma-separated rows and the ranges that are merged.
fn workbook(rows: &str, merged: &[&str]) -> Vec<u8> {
    let cell = |row: usize, (column, text): (char, &str)| match text.strip_prefix('=') {
        _ if text.is_empty() => String::new(),
        Some(formula) => format!(r#"<c r="{column}{row}"><f>{formula}</f><v/></c>"#),
        None => format!(r#"<c r="{column}{row}" t="inlineStr"><is><t>{text}</t></is></c>"#),
    };
    let row = |(number, line): (usize, &str)| {
        let cells: String = ('A'..)
            .zip(line.split(','))
            .map(|entry| cell(number, entry))
            .collect();
        format!(r#"<row r="{number}">{cells}</row>"#)
    };
    let rows: String = (1..).zip(rows.lines()).map(row).collect();
    let merged: String = merged
        .iter()
        .map(|range| format!(r#"<mergeCell ref="{range}"/>"#))
        .collect();
    let kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let link = |kind: &str, target: &str| {
        format!(
            r#"<Relationships><Relationship Id="r1" Type="{kinds}/{kind}" Target="{target}"/></Relationships>"#
        )
    };
    let parts = [
        ("_rels/.rels", link("officeDocument", "xl/workbook.xml")),
        (
            "xl/_rels/workbook.xml.rels",
            link("worksheet", "worksheets/sheet1.xml"),
        ),
        (
            "xl/workbook.xml",
            format!(
                r#"<workbook xmlns:r="{kinds}"><sheets><sheet name="One" sheetId="1" r:id="r1"/></sheets></workbook>"#
            ),
        ),
        (
            "xl/worksheets/sheet1.xml",
            format!(
                "<worksheet><sheetData>{rows}</sheetData><mergeCells>{merged}</mergeCells></worksheet>"
            ),
        ),
    ];
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in parts {
        zip.start_file(name, zip::write::SimpleFileOptions::default())
            .unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

fn with_demand(name: &str, contents: impl AsRef<[u8]>) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("in/roads.csv", ROADS);
    sandbox.write(&format!("in/{name}"), contents);
    sandbox
}

fn trips(name: &str, contents: impl AsRef<[u8]>) -> f64 {
    number(&with_demand(name, contents).json("import in -o s.ron")["trips"])
}

#[test]
fn totals_and_footnotes_are_no_trips() {
    let tables = [
        "From,To,Trips\nAsh,Oak,700\nAsh,Elm,200\nAsh Total,,900\nOak,Ash,100\nOak Total,,100\n\
         Grand Total,,1000\n",
        "From,To,Trips\nAsh,Oak,900\nAsh,Total,900\nOak,Ash,100\nTotal,Total,1000\n",
        ",Ash,Elm,Oak,All\nAsh,0,200,700,900\nOak,100,0,0,100\nAll,100,200,700,1000\n,,,\n\
         Source: invented,,,\n",
    ];
    tables
        .into_iter()
        .for_each(|table| assert_eq!(trips("demand.csv", table), 1000.0, "{table}"));
}

#[test]
fn merged_cells_and_headers_of_two_rows_are_read() {
    let matrix = "Trips a day\nOrigin,Destination\n,Ash,Elm,Oak,Total\n\
        Ash,0,200,700,=SUM(B4:D4)\nOak,100,0,0,100";
    assert_eq!(
        trips(
            "demand.xlsx",
            workbook(matrix, &["A1:E1", "A2:A3", "B2:D2"])
        ),
        1000.0
    );
    assert_eq!(
        trips(
            "demand.xlsx",
            workbook(
                "From,To,Trips\nAsh,Oak,700\n,Elm,200\nOak,Ash,100",
                &["A2:A3"]
            )
        ),
        1000.0
    );

    let two_rows = "Section,,Length (km),Lanes\nFrom,To\nAsh,Elm,31.5,4\n";
    let files = [
        (
            "roads.xlsx",
            workbook(two_rows, &["A1:B1", "C1:C2", "D1:D2"]),
        ),
        ("roads.csv", two_rows.into()),
        (
            "units.csv",
            "From,To,Length,Lanes\n,,(m),\nAsh,Elm,31500,4\n".into(),
        ),
    ];
    for (name, contents) in files {
        let sandbox = Sandbox::new();
        sandbox.write(name, contents);
        sandbox.json(&format!("import {name} -o s.ron"));
        assert_mentions(&sandbox.read("s.ron"), &["length_km: 31.5, lanes: 4"]);
    }
}

#[test]
fn a_formula_without_a_value_is_no_empty_cell() {
    for (rows, address) in [
        (",Ash,Elm\nAsh,0,=2*5\nElm,3,0", "C2"),
        ("From,To,Trips\nAsh,Oak,7\nAsh,Elm,=2*5", "C3"),
    ] {
        let message = with_demand("demand.xlsx", workbook(rows, &[])).refusal("import in -o s.ron");
        assert_mentions(
            &message,
            &["demand.xlsx", &format!("cell {address}"), "save it"],
        );
    }
}

#[test]
fn demand_keeps_its_dates_and_hours() {
    let tables = [
        "from,to,date,start,end,trips\nAsh,Oak,2026-05-04,7:00,8:00,9\n\
         Ash,Oak,2026-05-05,7:00,8:00,8\n",
        "from,to,date,hour,trips\nAsh,Oak,2026-05-04,7,9\nAsh,Oak,2026-05-05,7,8\n",
        "from,to,start,end,trips\nAsh,Oak,2026-05-04 7:00,2026-05-04 8:00,9\nAsh,Oak,2026-05-05 \
         7:00,2026-05-05 8:00,8\n",
    ];
    for table in tables {
        let sandbox = with_demand("demand.csv", table);
        sandbox.json("import in -o s.ron");
        assert_mentions(
            &sandbox.read("s.ron"),
            &[
                r#"end: "08:00", trips: 9"#,
                r#"start: "31:00", end: "32:00", trips: 8"#,
            ],
        );
    }
}
