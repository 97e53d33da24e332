//! The files of this folder, embedded in the program.

/// An embedded RON file.
pub struct Builtin {
    /// Its name on the command line.
    pub name: &'static str,
    /// What it shows.
    pub summary: &'static str,
    /// The file.
    pub text: &'static str,
}

macro_rules! builtin {
    ($folder:literal, $name:literal, $summary:literal) => {
        Builtin {
            name: $name,
            summary: $summary,
            text: include_str!(concat!($folder, $name, ".ron")),
        }
    };
}

/// The scenarios.
pub const SCENARIOS: &[Builtin] = &[
    builtin!(
        "",
        "two-cities",
        "two cities share one segment and overload it at the peak"
    ),
    builtin!(
        "",
        "ramp-merge",
        "an on-ramp overloads an expressway just past an exit"
    ),
    builtin!(
        "",
        "jilin",
        "a busy day among the nine cities of Jilin Province (a reconstruction)"
    ),
    builtin!(
        "",
        "jilin-incident",
        "the same province with lorries, toll plazas, a crash and snow (invented)"
    ),
    builtin!(
        "",
        "jilin-holiday",
        "the province on a toll-free holiday, with Changchun's ring and days that differ (invented)"
    ),
];

/// The problems for `allocate`.
pub const PROBLEMS: &[Builtin] = &[
    builtin!(
        "allocation/",
        "four-cities",
        "Wang and Wang's worked example of the probability iteration"
    ),
    builtin!(
        "allocation/",
        "nine-cities",
        "their published nine-city result, to evaluate"
    ),
];

/// The snapshots for `regulate`.
pub const SNAPSHOTS: &[Builtin] = &[builtin!(
    "snapshots/",
    "g12",
    "their five cities along the G12"
)];
