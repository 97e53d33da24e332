//! A network with its demand and settings, and what can be worked out from those without
//! simulating.
//!
//! Copies of a scenario share the network and the demand, so a study makes one for each run.

pub mod drawn_day;
pub mod forecast;
pub mod load;
pub mod parameter;
pub mod preferences;
pub mod response;
mod setting_text;
pub mod settings;
pub mod tariff;
pub mod uncertainty;
pub mod whole;
