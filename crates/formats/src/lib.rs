//! Files in and out: RON scenarios, imports, tables and results, with errors that point at the
//! line.
//!
//! This crate knows nothing of the engine.

mod export;
mod import;
mod observed;
mod output;
mod results;
mod scenario;
mod store;
mod table;
mod text;
pub mod two_layer;

pub use export::{SaveError, check_replaceable, save_scenario, write_gmns};
pub use import::{ImportOptions, import, read_gmns};
pub use observed::readings::{
    FitFiles, FitInput, add_observed, read_corridor, read_detector_file, read_on_network,
    read_reading_file,
};
pub use observed::toll_records::replay_records;
pub use output::error::WriteError;
pub use output::folder::{OutputFolder, file_name, write_new_file};
pub use output::staging::abandon_output;
pub use results::geojson::write_geojson;
pub use results::plans::{start_from_plans, write_plans};
pub use results::series_sheets::{SeriesSheets, series_tables};
pub use results::{result_files, study_files, trip_sheets};
pub use scenario::draft::Draft;
pub use scenario::ron_file::{parse_scenario, read_scenario};
pub use store::kept_runs::KeptRuns;
pub use store::packed;
pub use table::sheet::Sheet;
pub use text::confinement;
pub use text::units::Dimension;
