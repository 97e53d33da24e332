//! The systems that measure: the survey and station queues each minute, and the samples of each
//! interval.

use tollflow_model::results::Gridlock;
use tollflow_model::series::{LinkSample, NetworkSample};
use tollflow_model::{ById, Duration, Network, Scenario, StationId, Time};

use crate::entities::columns::NetworkWorld;
use crate::entities::roads::Roads;
use crate::measure::accounts::Accounts;
use crate::measure::day_log::RoadLog;
use crate::measure::gridlock;
use crate::measure::recorder::Recorder;
use crate::measure::roadside::Roadside;
use crate::measure::survey::Survey;
use crate::road::incidents::Incidents;
use crate::road::layout::Layout;
use crate::schedule::agenda::Agenda;
use crate::station::entry_plaza::EntryBooths;
use crate::station::gate::Gate;
use crate::station::systems::Stations;

#[derive(Clone, Debug)]
pub struct Monitor {
    pub survey: Survey,
    pub recorder: Recorder,
    pub roadside: Roadside,
    pub gridlock: Option<Gridlock>,
    /// Whether a locked ring stays locked.
    pub can_lock: bool,
    /// `None` unless drivers are to learn from the day.
    pub log: Option<RoadLog>,
    pub congested_km_h: f64,
    /// Each station's longest queue, and how long it overflowed.
    pub queue_records: ById<StationId, (u32, Duration)>,
    sampled_arrivals: u64,
}

impl Monitor {
    pub fn new(scenario: &Scenario, layout: &Layout) -> Self {
        Self {
            survey: Survey::new(layout),
            recorder: Recorder::new(scenario, layout),
            roadside: Roadside::new(scenario),
            gridlock: None,
            can_lock: true,
            log: None,
            congested_km_h: 0.0,
            queue_records: ById::filled(scenario.network().stations().len(), (0, Duration::ZERO)),
            sampled_arrivals: 0,
        }
    }

    /// Once a minute, after the survey.
    pub fn look_at_roads(
        &mut self,
        now: Time,
        roads: &Roads,
        network: &Network,
        agenda: &Agenda,
        incidents: &Incidents,
    ) {
        self.roadside.read(roads, network, incidents, now);
        self.congested_km_h += self.survey.congested.km() * Duration::MINUTE.hours();
        if let Some(log) = &mut self.log {
            log.update(roads, now);
        }
        if self.gridlock.is_none() && self.can_lock {
            self.gridlock = gridlock::find(&self.survey.held, roads, agenda, network, now);
        }
    }

    /// Once a minute.
    pub fn look_at_stations(&mut self, world: &NetworkWorld) {
        let queues = Stations::queues(world);
        let booths = world.column::<EntryBooths>();
        for (((longest, overflow), &queue), booths) in self
            .queue_records
            .iter_mut()
            .zip(queues.iter())
            .zip(booths.iter())
        {
            *longest = queue.max(*longest);
            *overflow += Duration::MINUTE
                * i64::from(booths.0.as_ref().is_some_and(|plaza| queue > plaza.storage));
        }
    }

    pub fn end_interval(
        &mut self,
        now: Time,
        links: Vec<LinkSample>,
        world: &NetworkWorld,
        accounts: &Accounts,
        deferred: u32,
    ) {
        let queues = Stations::queues(world);
        let paying = accounts.paying.len() as u32;
        let arrivals = accounts.ledger.arrivals;
        let whole = NetworkSample {
            on_road: links.iter().map(|link| link.vehicles).sum::<u32>() + paying,
            queued_on_road: self.survey.queued_vehicles + paying,
            waiting: queues.iter().sum(),
            deferred,
            on_highway: accounts.highways.vehicles() as u32,
            congested_km: self.survey.congested.km(),
            arrivals: (arrivals - std::mem::replace(&mut self.sampled_arrivals, arrivals)) as u32,
        };
        self.recorder.end_interval(
            links,
            &world.column::<Gate>(),
            &accounts.ledger.passages,
            &queues,
            whole,
            now,
        );
    }
}
