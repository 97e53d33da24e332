//! The workbench's server.

use std::path::PathBuf;

use pyo3::prelude::*;
use tollflow_web::{ServeRequest, serve};

use crate::errors::detached;

#[pyclass(module = "tollflow._native")]
pub struct Server(Option<tollflow_web::Server>);

#[pymethods]
impl Server {
    #[new]
    fn new(
        py: Python,
        scenario: Option<PathBuf>,
        folder: Option<PathBuf>,
        port: u16,
        open: bool,
    ) -> PyResult<Self> {
        let mut request = ServeRequest::default();
        request.scenario = scenario;
        request.folder = folder;
        request.port = port;
        request.open = open;
        Ok(Self(Some(detached(py, || serve(&request))?)))
    }

    /// Empty once it has stopped.
    fn url(&self) -> &str {
        self.0.as_ref().map_or("", |server| server.url())
    }

    fn stop(&mut self, py: Python) {
        let server = self.0.take();
        py.detach(|| drop(server));
    }
}
