//! The files of the two-layer model's problems and answers.

pub mod inputs;
pub mod outputs;
