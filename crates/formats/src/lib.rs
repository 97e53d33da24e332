//! Files in and out: RON scenarios, imports, tables and results, with errors that point at the line.
//!
//! This crate knows nothing of the engine.

mod decode;
mod draft;
mod export;
mod folder;
mod geojson;
mod import;
mod kept_runs;
mod log;
mod names;
mod numbers;
pub mod packed;
mod readings;
mod record;
pub mod result_files;
mod ron_scenario;
mod ron_tree;
mod series_sheets;
mod shape;
mod sheet;
mod staging;
mod stamp;
pub mod study_files;
mod table;
mod toll_records;
mod trip_rows;
pub mod trip_sheets;
pub mod two_layer_files;
pub mod two_layer_inputs;
mod units;
mod workbook;

pub use draft::Draft;
pub use export::{SaveError, check_replaceable, save_scenario, write_gmns};
pub use folder::{OutputFolder, WriteError, file_name, write_new_file};
pub use geojson::write_geojson;
pub use import::{ImportOptions, import, read_gmns};
pub use kept_runs::KeptRuns;
pub use readings::{
    FitFiles, FitInput, add_observed, read_corridor, read_detector_file, read_on_network, read_reading_file,
};
pub use ron_scenario::{parse_scenario, read_scenario};
pub use series_sheets::{SeriesSheets, series_tables};
pub use sheet::Sheet;
pub use staging::abandon_output;
pub use toll_records::replay_records;
pub use units::Dimension;
