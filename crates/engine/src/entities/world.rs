//! The two worlds of a simulation, and the spawning of links.

use tollflow_model::{Duration, Scenario};

use crate::entities::columns::NetworkWorld;
use crate::entities::vehicles::Vehicles;
use crate::road::layout::Layout;
use crate::road::link::{Entrance, Exit, MergeState, Traffic};
use crate::station::departures::Departures;
use crate::station::entry_plaza::EntryBooths;
use crate::station::gate::Gate;

#[derive(Default)]
pub struct Worlds {
    pub network: NetworkWorld,
    pub vehicles: Vehicles,
}

impl Clone for Worlds {
    fn clone(&self) -> Self {
        let old = &self.network;
        let mut network = NetworkWorld::default();

        let ends = old.copies::<Exit>().zip(old.copies::<Entrance>());
        let links = old
            .copies::<Traffic>()
            .zip(ends)
            .zip(old.copies::<MergeState>());
        network.spawn_all(links.map(|((traffic, (exit, entrance)), merge_state)| {
            (traffic, exit, entrance, merge_state)
        }));

        let stations = old
            .copies::<Departures>()
            .zip(old.copies::<Gate>())
            .zip(old.copies::<EntryBooths>());
        network.spawn_all(stations.map(|((departures, gate), booths)| (departures, gate, booths)));

        Self {
            network,
            vehicles: self.vehicles.clone(),
        }
    }
}

/// Spawns a link for each segment and each on-ramp, in the layout's order.
pub fn spawn_links(world: &mut NetworkWorld, scenario: &Scenario, layout: &Layout) {
    let network = scenario.network();
    let pce = scenario.network().mean_pce();
    let mut on_ramps = layout.on_ramps.iter();
    // An on-ramp has the components of the segment that it feeds, so that all inlets share columns;
    // its entrance is unused.
    let links = layout.segment_at.iter().map(|&id| {
        let on_ramp = id.is_none().then(|| on_ramps.next()).flatten();
        let segment = &network.segments()[id
            .or(on_ramp.map(|on_ramp| on_ramp.into))
            .expect("an inlet is a segment or a lane")];
        let wave_time = if on_ramp.is_some() {
            Duration::ZERO
        } else {
            segment.wave_time
        };
        let mut exit = Exit::new(segment.capacity * pce, wave_time);
        if let Some(merge_lanes) =
            on_ramp.and_then(|on_ramp| network.stations()[on_ramp.station].merge_lanes)
        {
            exit.merge_weight = (merge_lanes / segment.lanes) as f32;
        }
        (
            Traffic::default(),
            exit,
            Entrance::new(segment, pce),
            MergeState::new(
                segment.capacity * pce,
                segment.dropped_share(scenario.settings.capacity_drop),
            ),
        )
    });
    world.spawn_all(links);
}
