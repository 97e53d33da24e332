//! A running simulation. Python drives it, so Rust never calls back.

use std::sync::Mutex;

use numpy::{PyArray1, PyReadonlyArray1};
use pyo3::prelude::*;
use tollflow::bridge::{self, Keep};
use tollflow::{Duration, Time};

use crate::errors::InputError;
use crate::errors::{detached, raise};
use crate::results::Outcome;
use crate::scenario::Scenario;

/// The mutex only makes it `Sync`: PyO3 already lets one thread at a time borrow it. The box keeps
/// its alignment.
#[pyclass(module = "tollflow._native")]
pub struct Stepper(Mutex<Option<Box<bridge::Stepper>>>);

fn ended() -> PyErr {
    InputError::new_err("this simulation has been ended; fork it beforehand to go on with a copy")
}

impl Stepper {
    fn of(stepper: bridge::Stepper) -> Self {
        Self(Mutex::new(Some(Box::new(stepper))))
    }

    fn inner(&mut self) -> PyResult<&mut bridge::Stepper> {
        self.0
            .get_mut()
            .ok()
            .and_then(Option::as_deref_mut)
            .ok_or_else(ended)
    }

    fn take(&mut self) -> PyResult<bridge::Stepper> {
        self.0
            .get_mut()
            .ok()
            .and_then(Option::take)
            .map(|boxed| *boxed)
            .ok_or_else(ended)
    }
}

#[pymethods]
impl Stepper {
    #[new]
    fn new(
        py: Python,
        scenario: &Scenario,
        name: &str,
        is_built_in: bool,
        keep: &str,
    ) -> PyResult<Self> {
        let kept = match keep {
            "delays" => Keep::Delays(Default::default()),
            "trips" => Keep::Trips(Vec::new()),
            _ => Keep::Nothing,
        };
        detached(py, || {
            bridge::Stepper::new(&scenario.0, &bridge::strategy(name, is_built_in)?, kept)
        })
        .map(Self::of)
    }

    fn now_s(&mut self) -> PyResult<f64> {
        Ok(self.inner()?.simulation.now().elapsed().seconds())
    }

    fn clock(&mut self) -> PyResult<String> {
        Ok(self.inner()?.simulation.now().to_string())
    }

    fn is_over(&mut self) -> PyResult<bool> {
        Ok(self.inner()?.simulation.is_over())
    }

    fn is_cut_short(&mut self) -> PyResult<bool> {
        Ok(self.inner()?.is_cut_short())
    }

    fn delay_veh_h(&mut self) -> PyResult<f64> {
        Ok(self.inner()?.simulation.delay_veh_h())
    }

    fn read<'py>(
        &mut self,
        py: Python<'py>,
        table: &str,
        argument: f64,
    ) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let values = self.inner()?.read(table, argument).map_err(raise)?;
        Ok(PyArray1::from_vec(py, values))
    }

    fn step(
        &mut self,
        py: Python,
        orders: [Option<PyReadonlyArray1<f64>>; 4],
        ways: [Vec<bridge::Way>; 2],
        stations: Vec<(usize, f64, usize)>,
    ) -> PyResult<()> {
        // Other Python threads may change the arrays meanwhile, so the step gets copies.
        let copy = |values: Option<PyReadonlyArray1<f64>>| {
            values.map_or(Vec::new(), |values| values.as_array().to_vec())
        };
        let [rates, quotas, segment_tolls, pair_tolls] = orders.map(copy);
        let [routes, advice] = ways;
        let orders = bridge::Orders {
            rates,
            quotas,
            segment_tolls,
            pair_tolls,
            routes,
            advice,
            stations,
        };
        let inner = self.inner()?;
        detached(py, || inner.step(&orders))
    }

    fn day_of_learning(&mut self) -> PyResult<Option<bool>> {
        Ok(self.inner()?.day_of_learning())
    }

    fn next_day(&mut self, py: Python) -> PyResult<()> {
        let inner = self.take()?;
        *self = Self::of(detached(py, || inner.next_day())?);
        Ok(())
    }

    fn advance(&mut self, py: Python, until_s: f64) -> PyResult<()> {
        let inner = self.inner()?;
        // Rounding up keeps a caller that loops until this time from waiting for ever.
        let until = Time::START + Duration::from_micros((until_s.min(1e9) * 1e6).ceil() as i64);
        detached(py, || inner.advance(until))
    }

    fn fork(&mut self, py: Python) -> PyResult<Self> {
        let inner = self.inner()?;
        detached(py, move || bridge::Stepper::fork(inner)).map(Self::of)
    }

    fn stop(&mut self, py: Python) -> PyResult<Outcome> {
        let inner = self.take()?;
        Ok(Outcome(py.detach(|| inner.into_outcome())))
    }

    fn trial(&mut self, py: Python, in_full: bool) -> PyResult<Vec<u8>> {
        let inner = self.take()?;
        detached(py, || inner.into_trial(in_full))
    }
}
