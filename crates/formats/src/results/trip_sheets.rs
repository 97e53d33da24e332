//! Tables with a row for each trip, written as trips end.

use std::io::{self, Write};

use tollflow_model::results::{Outcome, TripRecord};
use tollflow_model::{Scenario, Time, clock};

use crate::Sheet;
use crate::table::sheet::Destination;

/// Which table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TripTable {
    /// Every trip, with its times and losses.
    Trips,
    /// The trips that entered the expressway, as a toll operator would record them.
    TollRecords,
}

impl TripTable {
    /// Its file's name.
    pub fn file(self) -> &'static str {
        match self {
            Self::Trips => "trips.csv",
            Self::TollRecords => "toll_records.csv",
        }
    }
}

/// A table of trips being written.
pub struct TripSheet<'a>(TripTable, Sheet<Destination<'a>>);

impl<'a> TripSheet<'a> {
    /// Starts the table.
    pub fn new(table: TripTable, out: impl Write + Send + 'a) -> Self {
        let out: Destination = Box::new(out);
        let header = match table {
            TripTable::Trips => {
                "trip,origin,destination,class,outcome,wanted_s,entered_s,arrived_s,wait_s,\
                 delay_s,schedule_or_loss_s,toll"
            }
            TripTable::TollRecords => "trip,entry_station,exit_station,class,entry_time,exit_time",
        };
        Self(table, Sheet::new(out, header.split(',')))
    }

    /// Adds trips, in order of arrival.
    pub fn add(&mut self, scenario: &Scenario, trips: &mut [TripRecord]) {
        trips.sort_unstable_by_key(|trip| (trip.arrived.unwrap_or(Time::NEVER), trip.id));
        let network = scenario.network();
        let Self(table, sheet) = self;
        let seconds = |time: Option<Time>| time.map_or(f64::NAN, |time| time.elapsed().seconds());
        for trip in trips.iter().filter(|trip| {
            *table == TripTable::Trips
                || (trip.outcome != Outcome::Diverted && trip.entered.is_some())
        }) {
            let pair = &scenario.demand().pairs()[trip.pair];
            let class = network.classes().get(trip.class.index());
            sheet
                .count(trip.id)
                .text(&network.stations()[pair.origin].name)
                .text(&network.stations()[pair.destination].name);
            sheet.text(class.map_or("", |class| &class.name));
            if *table == TripTable::TollRecords {
                [trip.entered, trip.arrived]
                    .into_iter()
                    .for_each(|time| _ = sheet.text(&time.map(clock::exact).unwrap_or_default()));
            } else {
                sheet.text(match trip.outcome {
                    Outcome::Completed => "completed",
                    Outcome::Diverted => "diverted",
                    Outcome::Unfinished => "unfinished",
                    Outcome::Forgone => "forgone",
                });
                let times = [Some(trip.wanted), trip.entered, trip.arrived].map(seconds);
                times
                    .into_iter()
                    .chain([
                        trip.wait.seconds(),
                        trip.delay.seconds(),
                        trip.sacrifice.seconds(),
                        trip.toll.amount(),
                    ])
                    .for_each(|value| _ = sheet.number(value, 6));
            }
            sheet.end_row();
        }
    }

    /// Whether a write has failed.
    pub fn has_failed(&self) -> bool {
        self.1.has_failed()
    }

    /// Ends the table.
    pub fn finish(self) -> io::Result<()> {
        self.1.finish()
    }
}
