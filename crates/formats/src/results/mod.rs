//! The tables of runs and studies. Their columns are promised to users.

pub mod geojson;
pub mod plans;
pub mod result_files;
pub mod series_sheets;
pub mod study_files;
pub mod trip_sheets;
