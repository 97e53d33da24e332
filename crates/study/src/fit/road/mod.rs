//! What the readings say about the road itself: each link's diagram, and the bottlenecks.

mod bottlenecks;
mod diagram;
mod evidence;
mod traffic;

use tollflow_model::fitting::Stretch;
use tollflow_model::{Network, NetworkParts, Settings};

use super::fluid::{Controls, Graph};
use crate::observed::demand_grid::Steps;
use crate::statistics::average;

pub use bottlenecks::Head;
pub use diagram::{set_free_speeds, set_triangle};
pub use evidence::{Evidence, evidence_by_link};
pub use traffic::Traffic;

pub struct FittedRoad {
    pub heads: Vec<Head>,
    pub stretches: Vec<Stretch>,
    /// For each link, the one that most of its traffic takes next.
    pub onward: Vec<Option<usize>>,
    pub assumptions: Vec<String>,
}

/// Sets the capacity, wave speed and drop of every link that the readings bear on. Free speeds must
/// be set already.
pub fn fit_road(
    network: &Network,
    evidence: &[Evidence],
    traffic: &Traffic,
    parts: &mut NetworkParts,
    settings: &mut Settings,
) -> FittedRoad {
    let onward = traffic.onward();
    let (heads, mut assumptions) = bottlenecks::find(network, evidence, traffic, &onward);
    let (stretches, raised) = diagram::set_diagrams(network, evidence, traffic, &heads, parts);
    if raised > 0 {
        assumptions.push(format!(
            "{raised} link(s) have no speed readings and carry more than their capacity, which \
             is raised"
        ));
    }

    // The setting is the bottlenecks' mean drop, so that changing it scales them all.
    let mean_drop = average(
        heads
            .iter()
            .map(|head| head.drop)
            .filter(|&drop| drop > 0.0),
    );
    if let Some(mean_drop) = mean_drop {
        let earlier =
            std::mem::replace(&mut settings.capacity_drop, (mean_drop * 1e3).round() / 1e3);
        let rescaled =
            |factor: f64| (factor * earlier / settings.capacity_drop * 1e3).round() / 1e3;
        parts
            .links
            .iter_mut()
            .for_each(|link| link.road.drop_factor = rescaled(link.road.drop_factor));
    }
    evidence
        .iter()
        .for_each(|found| parts.links[found.link].road.drop_factor = 0.0);
    for head in &heads {
        let factor = if head.drop > 0.0 {
            head.drop / settings.capacity_drop
        } else {
            0.0
        };
        parts.links[traffic.graph.links[head.link]].road.drop_factor = (factor * 1e3).round() / 1e3;
    }
    assumptions.push(
        "a measured link has a capacity drop only where breakdowns in the readings show one".into(),
    );
    FittedRoad {
        heads,
        stretches,
        onward,
        assumptions,
    }
}

/// Fills in the first guess at what each link can pass: its capacity, or at an active bottleneck
/// what it was seen to.
pub fn guess_capacities(
    network: &Network,
    graph: &Graph,
    steps: Steps,
    heads: &[Head],
    guess: &mut Controls,
) {
    let usual = |link: usize| {
        network.segments()[network.segment_of(graph.links[link])]
            .capacity
            .vehicles_in(steps.length)
    };
    for (link, capacities) in guess.capacities.iter_mut().enumerate() {
        let segment = network.segment_of(graph.links[link]);
        for (step, capacity) in capacities.iter_mut().enumerate() {
            let restriction =
                network.restriction(segment, steps.period(step).start + steps.length.scaled(0.5));
            let share = restriction
                .entrance_share()
                .min(restriction.exit_share(network.segments()[segment].lanes));
            *capacity = usual(link) * share;
        }
    }

    for head in heads {
        head.guess(&mut guess.capacities[head.link]);
        head.bound(&mut guess.capacities[head.link], usual(head.link));
    }
}
