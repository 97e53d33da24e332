//! Tollflow tested from outside, through its command and its library: a folder for each topic, a
//! file for each behaviour.

mod drivers;
mod files;
mod interface;
mod observed;
mod regulation;
mod support;
mod traffic;
