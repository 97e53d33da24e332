//! Fits to detector readings.

use std::path::PathBuf;

use pyo3::prelude::*;
use tollflow::{FitOptions, bridge};

use crate::errors::{detached, raise};
use crate::results::Picture;
use crate::scenario::Scenario;

#[pyclass(module = "tollflow._native")]
pub struct Fitted(tollflow::Fitted);

#[pymethods]
impl Fitted {
    #[new]
    fn new(
        py: Python,
        readings: PathBuf,
        stations: Option<PathBuf>,
        network: Option<&Scenario>,
        settings: Vec<(String, String)>,
    ) -> PyResult<Self> {
        let mut options = FitOptions::on_either(
            &readings,
            stations.as_deref(),
            network.map(|network| &network.0),
        )
        .ok_or_else(|| {
            crate::errors::InputError::new_err("there is no road; give `stations` or `network`")
        })?;
        settings
            .iter()
            .try_for_each(|(key, value)| options.set(key, value))
            .map_err(raise)?;
        let (fitted, _) =
            crate::interruptible::perform(py, |progress| tollflow::fit_with(&options, progress))?;
        Ok(Self(fitted))
    }

    fn scenario(&self) -> Scenario {
        Scenario(self.0.scenario())
    }

    /// The summary as JSON, the figures, the finding and the warnings.
    fn results(&self, py: Python) -> PyResult<(String, Vec<Picture>, String, Vec<String>)> {
        let (summary, figures) = detached(py, || bridge::fit_results(&self.0))?;
        let figures = figures.into_iter().map(Picture).collect();
        Ok((
            summary,
            figures,
            self.0.finding().join("\n"),
            self.0.warnings().to_vec(),
        ))
    }

    fn save(&mut self, py: Python, path: PathBuf) -> PyResult<()> {
        detached(py, || self.0.save(path))
    }

    fn write(&self, py: Python, folder: PathBuf) -> PyResult<Vec<String>> {
        detached(py, || self.0.write(folder))
    }

    fn name_original(&mut self, copy: PathBuf, original: PathBuf) {
        bridge::name_original(&mut self.0, &copy, &original);
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyAny>, (Vec<u8>,))> {
        let packed = detached(py, || bridge::pack_fit(&self.0))?;
        let unpack = py.import("tollflow._native")?.getattr("unpack_fit")?;
        Ok((unpack, (packed,)))
    }
}

#[pyfunction]
pub fn unpack_fit(py: Python, packed: &[u8]) -> PyResult<Fitted> {
    detached(py, || bridge::unpack_fit(packed)).map(Fitted)
}
