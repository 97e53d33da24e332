//! The hecs worlds: one of links and stations, whose components are lent out column by column, and one of vehicles.
//!
//! Links and stations are spawned once, in id order, and never change their set of components. So an entity's row in
//! its archetype is its id, and systems index columns directly. Vehicles are spawned as they are needed, and have a
//! world of their own so that one thread can work on them while another works on the links.

use hecs::{ArchetypeColumnMut, Component, World};
use tollflow_model::{Duration, Id, Scenario, SegmentId, Time};

use crate::departures::Departures;
use crate::gate::Gate;
use crate::layout::Layout;
use crate::link::{Contest, Entrance, Exit, Slot, Traffic};
use crate::stations::Booths;
use crate::vehicle::Vehicles;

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
        let stations = copies::<Departures>(old).zip(copies::<Gate>(old)).zip(copies::<Booths>(old));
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

/// The components of every link.
pub struct Roads<'w> {
    pub traffic: ArchetypeColumnMut<'w, Traffic>,
    pub exits: ArchetypeColumnMut<'w, Exit>,
    pub entrances: ArchetypeColumnMut<'w, Entrance>,
    pub contests: ArchetypeColumnMut<'w, Contest>,
    pub layout: &'w Layout,
}

impl<'w> Roads<'w> {
    pub fn of(world: &'w World, layout: &'w Layout) -> Self {
        Self { traffic: column(world), exits: column(world), entrances: column(world), contests: column(world), layout }
    }

    #[inline]
    pub fn row(&self, segment: SegmentId) -> usize {
        self.layout.inlet_of[segment].position()
    }

    /// Every segment with its row, in the order of those.
    pub fn segments(&self) -> impl Iterator<Item = (usize, SegmentId)> + use<'w> {
        self.layout.segment_at.iter().enumerate().filter_map(|(row, &id)| Some((row, id?)))
    }

    pub fn traffic(&self, segment: SegmentId) -> &Traffic {
        &self.traffic[self.row(segment)]
    }

    pub fn exit(&self, segment: SegmentId) -> &Exit {
        &self.exits[self.row(segment)]
    }

    pub fn entrance(&self, segment: SegmentId) -> &Entrance {
        &self.entrances[self.row(segment)]
    }

    pub fn contest(&self, segment: SegmentId) -> &Contest {
        &self.contests[self.row(segment)]
    }

    /// The vehicle that leaves a segment next.
    pub fn head(&self, segment: SegmentId) -> Option<&Slot> {
        self.traffic(segment).slots.front()
    }

    /// Counts in the room that has come back. Junctions do so only when they run out of it, which would let lists grow.
    pub fn count_room(&mut self, now: Time) {
        for ((entrance, exit), link) in
            self.entrances.iter_mut().zip(self.exits.iter_mut()).zip(self.traffic.iter_mut())
        {
            entrance.room += std::mem::take(&mut exit.unlisted) as i32;
            entrance.collect_room(now, &mut link.freed);
        }
    }
}
