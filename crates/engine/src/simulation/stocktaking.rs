//! The end of a tick: each thread looks over its own region, and then the findings are put
//! together.

use tollflow_model::{Duration, Time};

use super::Simulation;
use crate::control::detector;
use crate::entities::roads::Roads;
use crate::entities::world::Worlds;
use crate::measure::sampling::{self, LinkSamples};
use crate::measure::survey::{self, Holdup};
use crate::road::link::ROOM_COUNT;
use crate::schedule::agenda::Moves;
use crate::schedule::crew::Crew;
use crate::schedule::junction::{Rows, first_of};
use crate::station::departures::{Departures, Drawing};
use crate::station::on_ramps::{Recalled, empty_ramps};
use crate::station::systems::Stations;

/// What one thread finds in its region.
#[derive(Default)]
#[repr(align(128))]
struct Findings {
    recalled: Vec<Recalled>,
    holdups: Vec<Holdup>,
    samples: LinkSamples,
}

impl Simulation {
    /// Books the tick's trips, calls back who is still on an on-ramp, and measures the roads.
    pub(super) fn take_stock(&mut self) {
        let now = self.now;
        let ends_interval = now.is_multiple_of(self.monitor.recorder.interval);
        let is_busy =
            |moves: &mut Moves| !(moves.admissions.is_empty() && moves.arrivals.is_empty());
        let any_moved = self.regions.moves().any(is_busy);
        let findings = self.look_over_regions(ends_interval);

        let world = &self.worlds.network;
        let network = self.scenario.network();
        let recalled = findings.iter().flat_map(|found| &found.recalled);
        Stations::recall(&self.worlds, recalled);
        let roads = Roads::of(world, &self.layout);
        if now.is_multiple_of(Duration::MINUTE) {
            let holdups = findings.iter().flat_map(|found| &found.holdups);
            self.monitor.survey.sum_up(holdups);
            self.monitor
                .look_at_roads(now, &roads, network, &self.agenda, &self.incidents);
            self.monitor.look_at_stations(world);
        }
        if ends_interval {
            let samples = findings.iter().flat_map(|found| &found.samples);
            let links = self.monitor.recorder.gather(samples, &roads, network, now);
            self.monitor
                .end_interval(now, links, world, &self.accounts, self.stations.away);
        }

        if any_moved
            || self.accounts.any_under_way()
            || self.stations.away > 0
            || self.incidents.any_holds
            || self.agenda.next_event() < Time::NEVER
        {
            self.last_activity = now;
        }
    }

    /// Besides, the last thread keeps the accounts, and whichever is done draws the coming trips.
    fn look_over_regions(&mut self, ends_interval: bool) -> Vec<Findings> {
        let now = self.now;
        let layout = &self.layout;
        let network = self.scenario.network();
        let control_period = self.scenario.settings.control_period;
        let Worlds {
            network: world,
            vehicles,
        } = &mut self.worlds;
        let mut roads = Roads::of(world, layout);
        let mut departures = world.column::<Departures>();
        let drawing = Drawing::until(now + control_period, &mut departures);
        let all = Rows::all(&mut roads, &mut self.agenda, &mut self.exit_plazas);
        let regions = self.regions.split(all, layout);
        let threads = regions.len();
        let mut findings: Vec<Findings> = (0..threads).map(|_| Findings::default()).collect();

        let mut crew = Crew::new(threads);
        let mut discharges = &mut self.monitor.survey.discharges[..];
        let mut records = &mut self.monitor.recorder.segments[..];
        let mut counts = &mut self.detectors.latest[..];
        for (thread, (mut rows, found)) in regions.into_iter().zip(&mut findings).enumerate() {
            let discharges = first_of(&mut discharges, rows.traffic.len());
            let records = first_of(&mut records, rows.traffic.len());
            let counts = first_of(&mut counts, rows.traffic.len());
            crew.give(thread, move || {
                found.recalled = empty_ramps(&mut rows, layout);
                if now.is_multiple_of(Duration::MINUTE) {
                    found.holdups = survey::look_over(&rows, discharges, layout, network, now);
                }
                if now.is_multiple_of(control_period) {
                    detector::count(rows.entrances, counts);
                }
                if now.is_multiple_of(ROOM_COUNT) {
                    rows.count_room(now);
                }
                if ends_interval {
                    found.samples = sampling::sample(&rows, records, network, now);
                }
            });
        }

        let moves = self.regions.moves();
        let (accounts, routes) = (&mut self.accounts, self.router.routes());
        crew.give(threads - 1, move || {
            accounts.settle(now, moves, vehicles, routes)
        });
        (0..threads).for_each(|thread| crew.give(thread, || drawing.draw_while(|| true)));
        crew.work();
        findings
    }
}
