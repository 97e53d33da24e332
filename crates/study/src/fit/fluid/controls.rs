//! The unknowns of a fit, each with a value for every step of the day.

use super::graph::Graph;

/// The unknowns, or anything with a number for each of them, such as a gradient. Each table is by
/// row, then step.
#[derive(Clone, Debug, Default)]
pub struct Controls {
    /// By source: the vehicles that want to enter.
    pub entries: Vec<Vec<f64>>,
    /// By turn: its share of the vehicles that leave its link.
    pub turns: Vec<Vec<f64>>,
    /// By link: the most vehicles that it passes.
    pub capacities: Vec<Vec<f64>>,
}

impl Controls {
    pub fn zeros(graph: &Graph, steps: usize) -> Self {
        let table = |rows: usize| vec![vec![0.0; steps]; rows];
        Self {
            entries: table(graph.sources.len()),
            turns: table(graph.turns.len()),
            capacities: table(graph.links.len()),
        }
    }

    pub fn rows(&self) -> impl Iterator<Item = &Vec<f64>> {
        self.entries
            .iter()
            .chain(&self.turns)
            .chain(&self.capacities)
    }

    pub fn rows_mut(&mut self) -> impl Iterator<Item = &mut Vec<f64>> {
        self.entries
            .iter_mut()
            .chain(&mut self.turns)
            .chain(&mut self.capacities)
    }

    pub fn values(&self) -> impl Iterator<Item = f64> {
        self.rows().flatten().copied()
    }

    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut f64> {
        self.rows_mut().flatten()
    }

    /// Scales the turns out of each link to add up to one.
    pub fn normalise_turns(&mut self, graph: &Graph) {
        for turns in &graph.turns_from {
            let turns = &mut self.turns[turns.clone()];
            let even = 1.0 / turns.len() as f64;
            for step in 0..turns[0].len() {
                let sum: f64 = turns.iter().map(|turn| turn[step]).sum();
                turns
                    .iter_mut()
                    .for_each(|turn| turn[step] = if sum > 0.0 { turn[step] / sum } else { even });
            }
        }
    }
}
