//! What is the same on every day of learning: tolls, preferences, and the time that each segment
//! takes when nothing queues.

use tollflow_model::{
    ById, ClassId, Duration, Network, Preferences, Scenario, SegmentId, Tariff, Time,
};

/// A time in which the incidents on a segment do not change.
#[derive(Clone, Debug)]
struct Spell {
    start: Time,
    is_closed: bool,
    is_exit_blocked: bool,
    drive_times: ById<ClassId, Duration>,
}

#[derive(Clone, Debug)]
pub struct Conditions {
    pub scenario: Scenario,
    pub tariff: Tariff,
    pub preferences: ById<ClassId, Preferences>,
    free_times: ById<ClassId, ById<SegmentId, Duration>>,
    /// From the start of the day on; empty for a segment without incidents. The last is free of
    /// them.
    spells: ById<SegmentId, Vec<Spell>>,
}

impl Conditions {
    pub fn of(scenario: &Scenario) -> Self {
        let network = scenario.network();
        let preferences = Preferences::of(scenario);
        let free_times_of = |class| {
            network
                .segments()
                .ids()
                .map(|segment| network.free_time_for(segment, class))
                .collect()
        };
        Self {
            scenario: scenario.clone(),
            tariff: Tariff::of(scenario),
            free_times: preferences.ids().map(free_times_of).collect(),
            spells: network
                .segments()
                .ids()
                .map(|segment| spells(network, segment, preferences.len()))
                .collect(),
            preferences,
        }
    }

    #[inline]
    pub fn free_time(&self, segment: SegmentId, class: ClassId) -> Duration {
        self.free_times[class][segment]
    }

    /// When a vehicle that wants to enter a segment at `time` can leave it, if nothing queues.
    #[inline]
    pub fn unqueued_exit(&self, segment: SegmentId, class: ClassId, time: Time) -> Time {
        match &self.spells[segment][..] {
            [] => time + self.free_times[class][segment],
            spells => drive_through(spells, class, time),
        }
    }
}

fn spells(network: &Network, id: SegmentId, classes: usize) -> Vec<Spell> {
    let segment = &network.segments()[id];
    let periods = segment
        .incidents
        .iter()
        .map(|&incident| &network.incidents()[incident].period);
    let mut changes: Vec<Time> = periods
        .flat_map(|period| [Time::START, period.start, period.end])
        .collect();
    changes.sort_unstable();
    changes.dedup();
    let spell = |start: Time| {
        let restriction = network.restriction(id, start);
        let top_speed = |class: usize| {
            network
                .classes()
                .get(class)
                .and_then(|class| class.top_speed)
        };
        Spell {
            start,
            is_closed: restriction.is_closed,
            is_exit_blocked: restriction.exit_share(segment.lanes) == 0.0,
            drive_times: (0..classes)
                .map(|class| network.drive_time(id, &restriction, top_speed(class)))
                .collect(),
        }
    };
    changes.into_iter().map(spell).collect()
}

fn drive_through(spells: &[Spell], class: ClassId, mut time: Time) -> Time {
    let mut place = spells.partition_point(|spell| spell.start <= time).max(1) - 1;
    while spells[place].is_closed {
        place += 1;
        time = spells[place].start;
    }

    let mut share_left = 1.0;
    loop {
        let drive_time = spells[place].drive_times[class];
        let end = spells.get(place + 1).map_or(Time::NEVER, |next| next.start);
        let exit = time + drive_time.scaled(share_left);
        if exit < end && !spells[place].is_exit_blocked {
            return exit;
        }
        share_left = (share_left - (end - time) / drive_time).max(0.0);
        time = end;
        place += 1;
    }
}
