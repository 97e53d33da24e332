//! The workbench's server: it checks who is asking, passes each request to the library, and serves
//! the page in `page/`.
//!
//! It depends on no other crate of ours.

mod access;
mod jobs;
mod page;
mod routes;
mod server;

pub use server::{ServeRequest, Server, serve};
