//! Files in and out.

pub mod export;
pub mod hostile_input;
pub mod import_gmns;
pub mod import_maps;
pub mod import_tables;
pub mod import_tntp;
pub mod import_workbooks;
pub mod input_errors;
pub mod output_safety;
pub mod saved_files;
pub mod version_1;
