//! The page's files, which are all inside the program.

use tollflow::workbench::TRAFFIC_MAP_SCRIPT;

macro_rules! files {
    ($($name:literal),* $(,)?) => {
        &[$(($name, include_str!(concat!("page/", $name)))),*]
    };
}

const FILES: &[(&str, &str)] = files![
    "api.js",
    "app.js",
    "conditions.js",
    "dom.js",
    "inspector.js",
    "keeping.js",
    "opening.js",
    "results.js",
    "state.js",
    "study.js",
    "style.css"
];

pub fn index(token: &str) -> String {
    include_str!("page/index.html").replace("{token}", token)
}

/// A file's media type and text.
pub fn file(name: &str) -> Option<(&'static str, &'static str)> {
    let shared = [("traffic-map.js", TRAFFIC_MAP_SCRIPT)];
    let &(_, text) = FILES
        .iter()
        .chain(&shared)
        .find(|(known, _)| *known == name)?;
    Some((
        if name.ends_with(".css") {
            "text/css"
        } else {
            "text/javascript"
        },
        text,
    ))
}
