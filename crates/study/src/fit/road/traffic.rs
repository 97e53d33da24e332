//! The first guess at the traffic.

use crate::fit::fluid::Graph;
use crate::observed::demand_grid::Steps;

/// The first guess at the traffic, which stands in wherever nothing was counted.
pub struct Traffic<'a> {
    pub graph: &'a Graph,
    pub steps: Steps,
    /// The vehicles on each link in each step.
    pub flows: &'a [Vec<f64>],
    pub turns: &'a [Vec<f64>],
}

impl Traffic<'_> {
    pub fn onward(&self) -> Vec<Option<usize>> {
        let vehicles = |turn: usize| -> f64 {
            self.flows[self.graph.turns[turn].from]
                .iter()
                .zip(&self.turns[turn])
                .map(|(flow, share)| flow * share)
                .sum()
        };
        let busiest = |turns: &std::ops::Range<usize>| {
            let staying = turns
                .clone()
                .filter(|&turn| self.graph.turns[turn].to.is_some());
            self.graph.turns[staying.max_by(|&a, &b| vehicles(a).total_cmp(&vehicles(b)))?].to
        };
        self.graph.turns_from.iter().map(busiest).collect()
    }
}
