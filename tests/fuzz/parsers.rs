//! Feeds one of our own parsers with anything. `run.sh` builds and starts it.
#![no_main]

use std::fs;
use std::sync::LazyLock;

use tollflow_formats::{ImportOptions, import, read_detector_file};
use tollflow_model::clock;

static PARSER: LazyLock<String> = LazyLock::new(|| std::env::var("PARSER").expect("set PARSER"));

/// Imports a folder whose files are the parts of the input between form feeds.
fn import_as(names: &[&str], input: &[u8]) {
    let folder = tempfile::tempdir().unwrap();
    for (name, part) in names.iter().zip(input.split(|&byte| byte == 0x0c)) {
        fs::write(folder.path().join(name), part).unwrap();
    }
    _ = import(folder.path(), &ImportOptions::default());
}

libfuzzer_sys::fuzz_target!(|input: &[u8]| match &**PARSER {
    "tntp" => import_as(&["a_net.tntp", "a_trips.tntp", "a_node.tntp"], input),
    "table" => import_as(
        &["roads.csv", "demand.csv", "nodes.csv", "counts.csv"],
        input
    ),
    _ => {
        let text = String::from_utf8_lossy(input);
        _ = clock::parse_period(&text);
        if let Ok(time) = clock::parse(&text) {
            assert_eq!(clock::parse(&clock::exact(time)), Ok(time));
        }

        // Dates are read only as part of a table.
        let file = tempfile::NamedTempFile::new().unwrap();
        let rows: String = text
            .lines()
            .map(|line| format!("a,\"{line}\",1,1\n"))
            .collect();
        fs::write(&file, format!("detector,start,count_veh,speed_kmh\n{rows}")).unwrap();
        _ = read_detector_file(file.path(), &[]);
    }
});
