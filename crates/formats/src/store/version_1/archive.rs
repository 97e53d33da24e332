//! All that a results folder keeps for `tollflow report`.

use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use tollflow_model::{Network, StationId, stored};

use super::comparison::{Comparison, SweepTable};
use super::network::Parts;
use super::run::Run;
use super::series::NetworkSample;
use super::units::{Micros, MicrosOfDay};
use crate::store::border::{Index, Stores, stored_struct};

#[derive(Serialize, Deserialize)]
pub enum Archive<'a> {
    #[serde(rename = "Day")]
    Day(Box<Day<'a>>),
    #[serde(rename = "Sweep")]
    Sweep(Box<Setup>, SweepTable),
}

impl<'a> Archive<'a> {
    pub fn of(model: &'a stored::Stored) -> Self {
        match model {
            stored::Stored::Day(day) => Self::Day(Day::of(day).into()),
            stored::Stored::Sweep(setup, sweep) => {
                Self::Sweep(Setup::of(setup).into(), Stores::of(sweep))
            }
        }
    }

    pub fn restore(self) -> stored::Stored {
        match self {
            Self::Day(day) => stored::Stored::Day(Arc::new(day.restore())),
            Self::Sweep(setup, sweep) => {
                stored::Stored::Sweep(setup.restore().into(), sweep.restore())
            }
        }
    }
}

#[derive(Serialize, Deserialize)]
pub struct Day<'a> {
    setup: Setup,
    /// With the cars that its mean vehicle stands for.
    network: (Parts, f64),
    pairs: Vec<(Index<StationId>, Index<StationId>)>,
    runs: Vec<Run<'a>>,
    comparison: Option<Comparison>,
    curves: Vec<Vec<(Micros, Vec<NetworkSample>)>>,
}

impl<'a> Day<'a> {
    fn of(model: &'a stored::Day) -> Self {
        Self {
            setup: Stores::of(&model.setup),
            network: (Stores::of(model.network.parts()), model.network.mean_pce()),
            pairs: Stores::of(&model.pairs),
            runs: model.runs.iter().map(Run::of).collect(),
            comparison: Stores::of(&model.comparison),
            curves: Stores::of(&model.curves),
        }
    }

    fn restore(self) -> stored::Day {
        let (parts, mean_pce) = self.network.restore();
        stored::Day {
            setup: self.setup.restore(),
            network: Network::with_mix(parts, mean_pce).into(),
            pairs: self.pairs.restore(),
            runs: self.runs.into_iter().map(Run::restore).collect(),
            comparison: self.comparison.restore(),
            curves: self.curves.restore(),
        }
    }
}

stored_struct! {
    Setup for stored::Setup {
        name: String,
        description: String,
        source: String,
        changes: Vec<(String, String)>,
        settings: Vec<(String, String)>,
        assumptions: Vec<String>,
        release: String,
        demand_period: Range<MicrosOfDay>,
        until: Option<MicrosOfDay>,
        #[serde(default)]
        own_regulators: Vec<String>,
    }
}
