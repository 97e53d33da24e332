//! Writes a scenario as RON with tables beside it, or as a GMNS folder.

mod gmns;
mod list;
mod lists;
mod ron_text;
mod save;

pub use gmns::write_gmns;
pub use save::{SaveError, check_replaceable, save_scenario};
