//! A file as people really save it gives the same result as a clean one.

use crate::support::*;

const SCENARIO: &str = r#"(version: 1, cities: [(name: "长春"), (name: "吉林"), (name: "Siping")], roads: "roads.csv", demand: (daily: "daily.csv"))"#;
const ROADS: &str = "from,to,length_km,lanes\n长春,吉林,118.5,2\n长春,Siping,98.1,4\n";
const DAILY: &str = "from,to,trips\n长春,吉林,1200.5\n吉林,Siping,300\nSiping,长春,99.5\n";

fn results(scenario: &[u8], roads: &[u8], daily: &[u8]) -> String {
    let sandbox = Sandbox::new();
    sandbox.write("s.ron", scenario);
    sandbox.write("roads.csv", roads);
    sandbox.write("daily.csv", daily);
    sandbox.run("s.ron");
    sandbox.read("out/od.csv") + &sandbox.read("out/links.csv")
}

fn clean() -> String {
    results(SCENARIO.as_bytes(), ROADS.as_bytes(), DAILY.as_bytes())
}

#[test]
fn any_encoding_and_line_end_reads_alike() {
    let savings: [fn(&str) -> Vec<u8>; 5] = [
        |text| format!("\u{feff}{}", text.replace('\n', "\r\n")).into(),
        |text| text.replace('\n', "\r").into(),
        |text| {
            format!("\u{feff}{text}")
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect()
        },
        |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| encoding_rs::GBK.encode(text).0.into(),
    ];
    for (index, save) in savings.iter().enumerate() {
        assert_eq!(
            results(&save(SCENARIO), &save(ROADS), &save(DAILY)),
            clean(),
            "saving {index}"
        );
    }
}

#[test]
fn any_separator_header_or_extra_row_reads_alike() {
    let edits: [fn(&str) -> String; 6] = [
        |text| text.replace(',', ";").replace('.', ","),
        |text| text.replace(',', "\t"),
        |text| text.replace(',', " , ").replace("Siping", "SIPING"),
        |text| {
            text.replace("from,to", "From,TO")
                .replace("length_km", "Length (km)")
        },
        |text| format!("Survey of 2024,,\n\n{}", text.replace('\n', "\n,,\n")),
        |text| format!("{text}Total,,999\nSource: a survey\n"),
    ];
    for (index, edit) in edits.iter().enumerate() {
        assert_eq!(
            results(
                SCENARIO.as_bytes(),
                edit(ROADS).as_bytes(),
                edit(DAILY).as_bytes()
            ),
            clean(),
            "edit {index}"
        );
    }
}

#[test]
fn a_square_matrix_reads_like_the_list() {
    let matrix = "Trips a day\nfrom/to;长春;吉林;Siping;Total\n长春;-;1.200,5;;1.200,5\n\
        吉林;0;;300;300\nSiping;99,5;;;99,5\nTotal;99,5;1.200,5;300;1.600\n";
    assert_eq!(
        results(SCENARIO.as_bytes(), ROADS.as_bytes(), matrix.as_bytes()),
        clean()
    );
}

#[test]
fn gmns_units_are_converted() {
    let metric = Sandbox::with_case("bottleneck");
    let imperial = Sandbox::with_case("bottleneck");
    let mile = 1.609_344;
    imperial.write(
        "case/config.csv",
        "dataset_name,long_length,speed\nbottleneck,mile,mph\n",
    );
    let links = [(1, 15.0, 3), (2, 5.0, 2)].map(|(id, km, lanes)| {
        format!(
            "{id},{id},{},1,{},{lanes},{},2000,{}\n",
            id + 1,
            km / mile,
            100.0 / mile,
            120.0 * mile
        )
    });
    imperial.write(
        "case/link.csv",
        "link_id,from_node_id,to_node_id,directed,length,lanes,free_speed,capacity,jam_density\n"
            .to_owned()
            + &links.concat(),
    );
    assert_close(
        delay(&imperial.run("case")),
        delay(&metric.run("case")),
        1e-6,
    );
}

#[test]
fn a_name_is_found_however_its_letters_are_composed() {
    let with = |name: &str| {
        let [scenario, roads] = [SCENARIO, ROADS].map(|text| text.replace("Siping", "Münster"));
        results(
            scenario.as_bytes(),
            roads.as_bytes(),
            DAILY.replace("Siping", name).as_bytes(),
        )
    };
    assert_eq!(
        [with("Mu\u{308}nster"), with("Ｍüｎｓｔｅｒ")],
        [with("Münster"), with("Münster")]
    );
}

#[test]
fn what_may_be_a_slip_is_named() {
    let sandbox = Sandbox::with_scenario(SCENARIO);
    sandbox.write(
        "roads.csv",
        "name,from,to,length_km\nG12,长春,吉林,118.5\ng12.,长春,Siping,98.1\n",
    );
    sandbox.write(
        "daily.csv",
        ",长春,吉林,Remarks\n长春,NaN,120,counted in May\n吉林,n/a,-,\n",
    );
    let outcome = sandbox.tollflow("check s.ron");
    assert_mentions(
        &outcome.stderr,
        &["`G12` and `g12.`", "`Remarks`", "1 cell(s)"],
    );
    assert_eq!(sandbox.run("s.ron")["trips"], 120);
}
