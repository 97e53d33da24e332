//! Plans of studies, and what comes of runs, studies and allocations.

use std::path::PathBuf;

use pyo3::prelude::*;
use tollflow::bridge::{self, Choice};

use crate::errors::{detached, raise};
use crate::scenario::Scenario;

#[pyclass(module = "tollflow._native")]
pub struct Plan(bridge::Plan);

#[pymethods]
impl Plan {
    /// Each regulator is a name, and whether it is built in. Without `axes` it is a comparison.
    #[new]
    fn new(
        py: Python,
        scenario: &Scenario,
        regulators: Vec<(String, bool)>,
        seeds: usize,
        axes: Option<Vec<(String, Vec<String>)>>,
        folder: Option<PathBuf>,
    ) -> PyResult<Self> {
        let plan = || {
            let strategies = regulators
                .iter()
                .map(|(name, is_built_in)| bridge::strategy(name, *is_built_in));
            let strategies = strategies.collect::<Result<Vec<_>, _>>()?;
            match axes {
                None => bridge::Plan::comparison(&scenario.0, &strategies, seeds),
                Some(axes) => {
                    bridge::Plan::sweep(&scenario.0, &axes, &strategies, seeds, folder.as_deref())
                }
            }
        };
        detached(py, plan).map(Self)
    }

    fn tasks(&self, py: Python) -> Vec<(String, Scenario, String, bool)> {
        let tasks = py.detach(|| self.0.tasks()).into_iter();
        tasks
            .map(|task| {
                (
                    task.key,
                    Scenario(task.scenario),
                    task.regulator,
                    task.in_full,
                )
            })
            .collect()
    }

    fn keep(&mut self, py: Python, key: String, is_built_in: bool, trial: &[u8]) -> PyResult<()> {
        detached(py, || self.0.keep(key, is_built_in, trial))
    }

    fn assemble(&self, py: Python) -> PyResult<Outcome> {
        detached(py, || self.0.assemble()).map(Outcome)
    }
}

#[pyclass(frozen, module = "tollflow._native")]
pub struct Outcome(pub bridge::Outcome);

#[pymethods]
impl Outcome {
    fn json(&self) -> String {
        self.0.json()
    }

    fn run(&self, place: usize) -> PyResult<Self> {
        self.0.run(place).map(Self).map_err(raise)
    }

    fn tables(&self, py: Python, name: &str) -> PyResult<Vec<Vec<u8>>> {
        detached(py, || self.0.tables(name))
    }

    fn figure(&self, py: Python, choice: &str) -> PyResult<Picture> {
        detached(py, || self.0.figure(Choice::from_json(choice)?)).map(Picture)
    }

    fn save_plans(&self, py: Python, folder: PathBuf) -> PyResult<()> {
        detached(py, || self.0.save_plans(&folder))
    }

    fn write(&self, py: Python, folder: PathBuf) -> PyResult<Vec<String>> {
        detached(py, || self.0.write(&folder))
    }
}

#[pyclass(frozen, module = "tollflow._native")]
pub struct Picture(pub bridge::Picture);

#[pymethods]
impl Picture {
    /// Its name, title, caption and SVG.
    fn texts(&self) -> (&str, &str, &str, &str) {
        let figure = &self.0.0;
        (figure.name, &figure.title, &figure.caption, &figure.svg)
    }

    fn render(&self, py: Python) -> PyResult<([Vec<u8>; 2], Option<String>)> {
        detached(py, || self.0.render())
    }

    fn data(&self) -> PyResult<Vec<u8>> {
        self.0.data().map_err(raise)
    }
}

#[derive(FromPyObject)]
pub enum Problem<'py> {
    Scenario(Bound<'py, Scenario>),
    Path(PathBuf),
}

#[pyfunction]
pub fn allocate(
    py: Python,
    problem: Problem,
    method: &str,
    period: Option<&str>,
    seed: Option<u64>,
) -> PyResult<(String, Vec<Picture>, Vec<String>)> {
    let problem = match &problem {
        Problem::Scenario(scenario) => Ok(&scenario.get().0),
        Problem::Path(path) => Err(path.as_path()),
    };
    let (json, figures, warnings) =
        detached(py, || bridge::allocation(problem, method, period, seed))?;
    Ok((json, figures.into_iter().map(Picture).collect(), warnings))
}
