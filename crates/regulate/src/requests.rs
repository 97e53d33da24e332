//! The vehicles that ask to enter in one control period, which the layers of a strategy cut down in
//! turn.

use tollflow_engine::{Decision, Foresight, Observation, Regulator, RegulatorError};
use tollflow_model::{ById, PairId};

/// One pair's vehicles.
#[derive(Clone, Copy, Debug)]
pub struct Request {
    pub pair: PairId,
    /// Those waiting and those announced for this period.
    pub asked: u32,
    /// Those that no layer has cut so far.
    pub granted: u32,
}

/// A rule that cuts requests down.
pub trait Layer: Send {
    /// Lowers `granted` where it must. One station's requests stand together.
    fn cut(&mut self, seen: &Observation, requests: &mut [Request]) -> Result<(), RegulatorError>;

    /// A copy that would go on exactly as this one does.
    fn fork(&self) -> Box<dyn Layer>;
}

/// A regulator that books what its layers, one after another, leave of the requests.
pub struct Layered {
    layers: Vec<Box<dyn Layer>>,
    /// Every pair that has a vehicle to send.
    list: Vec<Request>,
    counts: ById<PairId, u32>,
}

impl Layered {
    pub fn new(layers: Vec<Box<dyn Layer>>) -> Self {
        Self {
            layers,
            list: Vec::new(),
            counts: ById::default(),
        }
    }

    /// Gathers this period's requests, all granted.
    fn gather(&mut self, seen: &Observation) {
        if self.counts.is_empty() {
            self.counts = ById::filled(seen.pairs().len(), 0);
        }
        self.list.clear();
        let mut add = |pair: PairId, vehicles: u32| {
            if self.counts[pair] == 0 && vehicles > 0 {
                self.list.push(Request {
                    pair,
                    asked: 0,
                    granted: 0,
                });
            }
            self.counts[pair] += vehicles;
        };
        for station in seen.stations() {
            if seen.station(station).waiting > 0 {
                seen.pairs_from(station)
                    .for_each(|pair| add(pair, seen.waiting(pair).len() as u32));
            }
            seen.announced(station).for_each(|(_, pair)| add(pair, 1));
        }

        for request in &mut self.list {
            request.asked = std::mem::take(&mut self.counts[request.pair]);
            request.granted = request.asked;
        }
    }
}

impl Regulator for Layered {
    fn regulate(
        &mut self,
        seen: &Observation,
        decision: &mut Decision,
    ) -> Result<(), RegulatorError> {
        self.gather(seen);
        self.layers
            .iter_mut()
            .try_for_each(|layer| layer.cut(seen, &mut self.list))?;
        for request in self
            .list
            .iter()
            .filter(|request| request.granted < request.asked)
        {
            decision.quota(request.pair, request.granted);
        }
        Ok(())
    }

    fn foresight(&self) -> Foresight {
        Foresight::ComingPeriod
    }

    fn fork(&self) -> Option<Box<dyn Regulator>> {
        Some(Box::new(Self::new(
            self.layers.iter().map(|layer| layer.fork()).collect(),
        )))
    }
}
