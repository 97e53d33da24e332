//! What trips cost their own drivers: delay, and where there are any, tolls, being early or late,
//! and trips given up.

use std::collections::BTreeMap;

use tollflow_model::{ById, CityId, Money, VehicleTime};

use crate::day::view::{View, titled};

#[derive(Clone, Copy, Debug, Default)]
pub struct Burden {
    time: VehicleTime,
    /// Those given up included.
    pub trips: u64,
    pub tolls: Money,
}

impl Burden {
    pub fn hours(&self) -> f64 {
        self.time.hours()
    }

    pub fn minutes_a_trip(&self) -> f64 {
        60.0 * self.hours() / self.trips.max(1) as f64
    }

    fn add(&mut self, other: Self) {
        self.time += other.time;
        self.trips += other.trips;
        self.tolls += other.tolls;
    }
}

impl View<'_> {
    /// For each city that trips start from in a run: its name, those trips, and the minutes that
    /// each loses.
    pub fn minutes_lost_by_city(&self, run: usize) -> Vec<(String, u64, f64)> {
        let burdens = self.burden_by_city(run);
        let cities = self
            .network
            .cities()
            .iter()
            .zip(burdens.iter())
            .filter(|(_, burden)| burden.trips > 0);
        cities
            .map(|(city, burden)| {
                (
                    titled("Zone", &city.name),
                    burden.trips,
                    burden.minutes_a_trip(),
                )
            })
            .collect()
    }

    fn burdens(&self, run: usize) -> impl Iterator<Item = ((CityId, CityId), Burden)> {
        let run = &self.runs[run];
        let city = |station| self.network.stations()[station].city;
        self.day.pairs.iter().zip(run.pairs.entries()).map(
            move |(&(origin, destination), (pair, totals))| {
                let costs = run
                    .costs
                    .as_ref()
                    .map(|costs| costs.pairs[pair])
                    .unwrap_or_default();
                (
                    (city(origin), city(destination)),
                    Burden {
                        time: totals.delay() + costs.private(),
                        trips: totals.trips() + costs.forgone,
                        tolls: costs.tolls,
                    },
                )
            },
        )
    }

    /// By the city that trips start from.
    pub(crate) fn burden_by_city(&self, run: usize) -> ById<CityId, Burden> {
        let mut cities = ById::filled(self.network.cities().len(), Burden::default());
        self.burdens(run)
            .for_each(|((origin, _), burden)| cities[origin].add(burden));
        cities
    }

    pub(crate) fn burden_by_city_pair(&self, run: usize) -> BTreeMap<(CityId, CityId), Burden> {
        let mut pairs = BTreeMap::<_, Burden>::new();
        self.burdens(run)
            .for_each(|(ends, burden)| pairs.entry(ends).or_default().add(burden));
        pairs
    }

    /// A sentence on what minutes lost are made of, if that is more than delay.
    pub(crate) fn burden_note(&self) -> &'static str {
        match self.runs.iter().any(|run| run.costs.is_some()) {
            true => {
                " Minutes lost include tolls at each class's value of time, being early or \
                 late, and trips given up; revenue is not handed back."
            }
            false => "",
        }
    }
}
