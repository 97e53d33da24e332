//! The hecs worlds: one of links and stations, whose components are lent out column by column, and one of vehicles.
//!
//! Links and stations are spawned once, in id order, and never change their set of components. So an entity's row in
//! its archetype is its id, and systems index columns directly. Vehicles are spawned as they are needed, and have a
//! world of their own so that one thread can work on them while another works on the links.

use hecs::{ArchetypeColumnMut, Component, World};
use tollflow_model::{Duration, Scenario};

use crate::entities::vehicles::Vehicles;
use crate::road::layout::Layout;
use crate::road::link::{Contest, Entrance, Exit, Traffic};
use crate::station::departures::Departures;
use crate::station::entry_plaza::EntryBooths;
use crate::station::gate::Gate;

#[derive(Default)]
pub struct Worlds {
    pub network: World,
    pub vehicles: Vehicles,
}

impl Clone for Worlds {
    fn clone(&self) -> Self {
        fn copies<T: Component + Clone>(world: &World) -> std::vec::IntoIter<T> {
            Vec::from(&*column::<T>(world)).into_iter()
        }
        let (old, mut new) = (&self.network, Self { network: World::new(), vehicles: self.vehicles.clone() });
        let ends = copies::<Exit>(old).zip(copies::<Entrance>(old));
        let links = copies::<Traffic>(old).zip(ends).zip(copies::<Contest>(old));
        new.network
            .spawn_batch(links.map(|((traffic, (exit, entrance)), contest)| (traffic, exit, entrance, contest)))
            .for_each(drop);
        let stations = copies::<Departures>(old).zip(copies::<Gate>(old)).zip(copies::<EntryBooths>(old));
        new.network.spawn_batch(stations.map(|((departures, gate), booths)| (departures, gate, booths))).for_each(drop);
        new
    }
}

/// The column of a component that only one archetype has.
pub fn column<T: Component>(world: &World) -> ArchetypeColumnMut<'_, T> {
    world.archetypes().find_map(|archetype| archetype.get::<&mut T>()).expect("spawning a batch makes its archetype")
}

pub fn spawn_links(world: &mut World, scenario: &Scenario, layout: &Layout) {
    let (network, pce) = (scenario.network(), scenario.network().mean_pce());
    let mut lanes = layout.lanes.iter();
    // A lane has the components of the segment that it feeds, so that all inlets share columns; its entrance is unused.
    let links = layout.segment_at.iter().map(|&id| {
        let lane = id.is_none().then(|| lanes.next()).flatten();
        let segment = &network.segments()[id.or(lane.map(|lane| lane.into)).expect("an inlet is a segment or a lane")];
        let wave_time = if lane.is_some() { Duration::ZERO } else { segment.wave_time };
        let mut exit = Exit::new(segment.capacity * pce, wave_time);
        if let Some(merge_lanes) = lane.and_then(|lane| network.stations()[lane.station].merge_lanes) {
            exit.merge_weight = (merge_lanes / segment.lanes) as f32;
        }
        (
            Traffic::default(),
            exit,
            Entrance::new(segment, pce),
            Contest::new(segment.capacity * pce, segment.dropped_share(scenario.settings.capacity_drop)),
        )
    });
    world.spawn_batch(links).for_each(drop);
}
