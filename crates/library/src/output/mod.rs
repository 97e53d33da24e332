//! How results become files. A folder is committed only once all of them are complete.

pub mod folder;
pub mod loaded;
pub mod publish;
