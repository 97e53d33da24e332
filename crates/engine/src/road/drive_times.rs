//! What junctions need beyond the links when a scenario has classes, incidents, tolls or exit
//! plazas.

use tollflow_model::random::{self, Purpose};
use tollflow_model::{ById, Duration, Id, Network, Restriction, Scenario, SegmentId, Tariff, Time};

use crate::entities::ids::{Inlet, Junction};
use crate::entities::roads::Roads;
use crate::road::layout::Layout;
use crate::station::booths::ExitPlaza;
use crate::traveller::fleet::{Driver, Fleet};

/// The exit plaza at each junction that has one.
pub fn exit_plazas(scenario: &Scenario, layout: &Layout) -> ById<Junction, Option<Box<ExitPlaza>>> {
    let network = scenario.network();
    let mut plazas = ById::filled(layout.inlets.len(), None);
    for (id, station) in network.stations().entries() {
        if let (Some(plaza), Some((segment, _))) =
            (&station.exit_plaza, network.entering(station.node).next())
        {
            let random = random::stream(
                scenario.settings.seed,
                Purpose::ExitService,
                id.index() as u64,
            );
            plazas[layout.downstream[layout.inlet_of[segment]]] =
                Some(Box::new(ExitPlaza::new(plaza, random)));
        }
    }
    plazas
}

#[derive(Clone, Debug)]
pub struct DriveTimes {
    pub fleet: Fleet,
    classes: usize,
    /// Each class's time on each inlet now, inlet by inlet.
    drive_times: Vec<Duration>,
    /// Each inlet's segment, if that has ever been tolled.
    pub tolled: ById<Inlet, Option<SegmentId>>,
}

impl DriveTimes {
    /// `None` if the scenario has none of these, so that junctions can take their quickest path.
    pub fn of(scenario: &Scenario, layout: &Layout) -> Option<Self> {
        let network = scenario.network();
        let is_plain = network.classes().is_empty()
            && network.incidents().is_empty()
            && network.tolls().is_empty()
            && network
                .stations()
                .iter()
                .all(|station| station.exit_plaza.is_none());
        (!is_plain).then(|| Self::new(scenario, layout))
    }

    pub fn new(scenario: &Scenario, layout: &Layout) -> Self {
        let network = scenario.network();
        let tariff = Tariff::of(scenario);
        let classes = network.classes().len().max(1);
        let mut drive_times = Self {
            fleet: Fleet::new(scenario),
            tolled: layout
                .segment_at
                .iter()
                .map(|id| id.filter(|&id| tariff.is_tolled(id)))
                .collect(),
            classes,
            drive_times: vec![Duration::ZERO; classes * layout.segment_at.len()],
        };
        network
            .segments()
            .ids()
            .for_each(|segment| drive_times.restrict(network, layout, segment, &Restriction::NONE));
        drive_times
    }

    /// Sets the time that each class takes to drive a segment.
    pub fn restrict(
        &mut self,
        network: &Network,
        layout: &Layout,
        segment: SegmentId,
        restriction: &Restriction,
    ) {
        for class in 0..self.classes {
            let top_speed = network
                .classes()
                .get(class)
                .and_then(|class| class.top_speed);
            self.drive_times[layout.inlet_of[segment].position() * self.classes + class] =
                network.drive_time(segment, restriction, top_speed);
        }
    }

    /// Applies a restriction to those on the segment too: each drives what is left of it at the new
    /// speed.
    pub fn change_speeds(
        &mut self,
        network: &Network,
        roads: &mut Roads,
        segment: SegmentId,
        restriction: &Restriction,
        now: Time,
    ) {
        let row = roads.row(segment);
        let of_segment = row * self.classes..(row + 1) * self.classes;
        let before = self.drive_times[of_segment.clone()].to_vec();
        self.restrict(network, roads.layout, segment, restriction);
        let after = &self.drive_times[of_segment];
        if before == after {
            return;
        }

        let vehicles = roads.traffic[row].vehicles.make_contiguous();
        for queued in vehicles.iter_mut().filter(|queued| queued.ready > now) {
            let class = queued.driver.class().index();
            queued.ready = now + (queued.ready - now).scaled(after[class] / before[class]);
        }
        vehicles.sort_by_key(|queued| queued.ready);
        roads.exits[row].first_ready = vehicles.first().map_or(Time::NEVER, |first| first.ready);
    }

    #[inline]
    pub fn drive_time(&self, inlet: Inlet, driver: Driver) -> Duration {
        self.drive_times[inlet.position() * self.classes + driver.class().index()]
    }
}
