//! Properties that hold on any network, tried on seeded random ones.

use std::path::Path;

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_pcg::Pcg64Mcg;
use tollflow_engine::{
    CARRY_OVER, Decision, Foresight, Observation, Regulator, RegulatorError, Simulation,
};
use tollflow_model::results::{Outcome, RunResults, TripRecord};
use tollflow_model::{DemandRow, Duration, End, Flow, Id, Scenario, StationId, Time, TripSpan};
use tollflow_regulate::STRATEGIES;

const NETWORKS: u64 = 60;

/// A ring with chords, some very short, and demand from light to overwhelming.
fn random_scenario(seed: u64) -> Scenario {
    with_more(seed, "")
}

/// The same with classes, plazas, incidents and defiant drivers.
fn eventful_scenario(seed: u64) -> Scenario {
    let effect = [
        "closed: true",
        "lanes_closed: 1",
        "weather: snow",
        "closed_stations: \"p0\", speed_kmh: 30",
    ][seed as usize % 4];
    let more = format!(
        r#"classes: [(name: "car", share: 0.7), (name: "lorry", share: 0.3, pce: 2.4, top_speed_kmh: 70)],
        plazas: [(station: "p0", electronic_lanes: 1, manual_lanes: 3), (station: "p0", manual_lanes: 1, hours: "0:20-0:40")],
        incidents: [(start: "0:21:30", end: "0:47", roads: ["p0>p1", "p2>p3"], {effect}), (start: "0:30", end: "0:35", roads: "all", capacity_share: 0.5)],"#
    );
    let mut scenario = with_more(seed, &more);
    scenario.settings.compliance = 0.8;
    scenario
}

fn all_scenarios() -> impl Iterator<Item = Scenario> {
    (0..NETWORKS)
        .map(random_scenario)
        .chain((NETWORKS..NETWORKS + 33).map(eventful_scenario))
}

fn with_more(seed: u64, more: &str) -> Scenario {
    let random = &mut Pcg64Mcg::new(0x9e37_79b9_7f4a_7c15 * u128::from(seed + 1));
    let cities = random.random_range(2..6);
    let places = random.random_range(6..14);
    let stride = places / cities;
    let named = |is_city: bool| -> String {
        (0..places)
            .filter(|place| (place % stride == 0 && place / stride < cities) == is_city)
            .map(|place| format!("(name: \"p{place}\"),"))
            .collect()
    };
    let mut roads = String::new();
    for road in 0..places + random.random_range(0..5) {
        let from = road % places;
        let to = (from
            + if road < places {
                1
            } else {
                random.random_range(1..places)
            })
            % places;
        roads += &format!(
            "(from: \"p{from}\", to: \"p{to}\", length_km: {}, lanes: {}, speed_kmh: {}, \
             one_way: {}),",
            [0.0, 0.003, 0.05, 0.4, 2.0, 7.0].choose(random).unwrap(),
            random.random_range(1..4),
            [60, 100, 120].choose(random).unwrap(),
            random.random_bool(0.3)
        );
    }

    let mut rows = String::new();
    for _ in 0..random.random_range(1..9) {
        let from = random.random_range(0..cities) * stride;
        let to = random.random_range(0..cities) * stride;
        let start = random.random_range(10..30);
        let trips = random.random_range(0.0..1200.0);
        rows += &format!(
            "(from: \"p{from}\", to: \"p{to}\", start: \"0:{start}\", end: \"0:{}\", trips: \
             {trips}),",
            start + random.random_range(5..30)
        );
    }

    let settings = format!(
        "seed: {seed}, routing: {}, arrivals: {}, sample_interval_s: {}, control_period_s: {}, {}",
        ["static", "dynamic"].choose(random).unwrap(),
        ["poisson", "even"].choose(random).unwrap(),
        [45, 300].choose(random).unwrap(),
        [60, 60, 40, 150].choose(random).unwrap(),
        [
            "",
            "",
            "divert_share: 0.3, defer_share: 0.3",
            "patience_min: 3"
        ]
        .choose(random)
        .unwrap(),
    );
    let text = format!(
        "(version: 1, cities: [{}], junctions: [{}], roads: [{roads}], demand: (rows: \
         [{rows}]), {more} settings: ({settings}))",
        named(true),
        named(false)
    );
    tollflow_formats::parse_scenario(&text, Path::new("random"), |_| Ok(())).unwrap()
}

/// Each network runs under one of the built-in regulators in turn.
fn simulate(
    scenario: &Scenario,
    event_loop: Option<(Duration, usize)>,
) -> (RunResults, Vec<TripRecord>) {
    let strategy = &STRATEGIES[scenario.settings.seed as usize % STRATEGIES.len()];
    simulate_under(scenario, strategy.build(scenario).unwrap(), event_loop)
}

fn simulate_under(
    scenario: &Scenario,
    mut regulator: Box<dyn Regulator>,
    event_loop: Option<(Duration, usize)>,
) -> (RunResults, Vec<TripRecord>) {
    let mut simulation = event_loop
        .map_or_else(
            || Simulation::new(scenario),
            |(window, regions)| Simulation::with_event_loop(scenario, window, regions),
        )
        .unwrap();
    simulation.record_trips();
    while !simulation.is_over() {
        simulation.step(&mut *regulator).unwrap();
    }
    simulation.close();
    let mut trips = simulation.take_trips();
    trips.sort_unstable_by_key(|trip| trip.id);
    (simulation.into_results("", &*regulator), trips)
}

#[test]
fn every_trip_is_accounted_for_and_none_beats_free_flow() {
    for scenario in all_scenarios() {
        let (results, trips) = simulate(&scenario, None);
        let summary = &results.summary;
        let measures = &results.summary.measures;
        assert!(
            (measures.trips as f64 - scenario.demand().routable_trips()).abs() < 1.0,
            "{summary:?}"
        );
        assert_eq!(
            measures.trips,
            measures.completed + measures.diverted + measures.unfinished
        );
        assert_eq!(
            measures.unfinished > 0,
            summary.gridlock.is_some(),
            "{summary:?}"
        );
        let mut ids: Vec<u64> = trips.iter().map(|trip| trip.id.into()).collect();
        ids.sort_unstable();
        assert!(ids.into_iter().eq(0..measures.trips));
        for trip in trips
            .iter()
            .filter(|trip| trip.outcome == Outcome::Completed)
        {
            let entered = trip.entered.unwrap();
            let arrived = trip.arrived.unwrap();
            assert!(
                entered >= trip.wanted
                    && arrived - entered >= scenario.demand().pairs()[trip.pair].free_time
            );
        }

        let lost: f64 = trips.iter().map(|trip| trip.delay.hours()).sum();
        assert!((lost - measures.delay_veh_h).abs() <= 1e-6 * (1.0 + lost));
    }
}

#[test]
fn no_link_exceeds_its_storage_or_its_capacity() {
    let mut filled = 0;
    for scenario in (0..NETWORKS).map(random_scenario) {
        let series = simulate(&scenario, None).0.series;
        for (id, link) in scenario.network().links().entries() {
            // A link holds whole vehicles, and at least the carry-over.
            let storage = link.road.storage().ceil().max(CARRY_OVER.into());
            let capacity =
                link.road.capacity().vehicles_in(series.interval) + f64::from(CARRY_OVER);
            let is_whole_segment = scenario.network().segments()[scenario.network().segment_of(id)]
                .pieces
                .len()
                == 1;
            // Counts inside a segment are read off Newell's formula, which sees a carry-over at
            // either end.
            let slack = if is_whole_segment {
                0.0
            } else {
                f64::from(CARRY_OVER)
            };
            for sample in series.link(id) {
                assert!(
                    f64::from(sample.vehicles) <= storage + slack,
                    "seed {}: {} {sample:?}",
                    scenario.settings.seed,
                    link.name
                );
                assert!(
                    f64::from(sample.exits) <= capacity + slack,
                    "seed {}: {} {sample:?}",
                    scenario.settings.seed,
                    link.name
                );
                filled += u32::from(storage > 10.0 && f64::from(sample.vehicles) > 0.6 * storage);
            }
        }
    }
    assert!(
        filled > 100,
        "the networks must be jammed enough to test the limit"
    );
}

#[test]
fn the_event_loops_window_and_regions_never_change_a_result() {
    for scenario in all_scenarios() {
        let usual = simulate(&scenario, None);
        for event_loop in [
            (Duration::from_seconds(0.1), 1),
            (Duration::MINUTE, 2),
            (Duration::from_seconds(3.0), 3),
        ] {
            assert!(
                simulate(&scenario, Some(event_loop)) == usual,
                "seed {}",
                scenario.settings.seed
            );
        }
    }
}

/// A regulator, and on top of it a meter at every station and a quota for every pair that are too
/// wide to bind.
struct WithSlack(Box<dyn Regulator>);

impl Regulator for WithSlack {
    fn regulate(
        &mut self,
        seen: &Observation,
        decision: &mut Decision,
    ) -> Result<(), RegulatorError> {
        // No place has roads for more than seven times 6,000 veh/h, and no pair has 10,000 trips.
        seen.stations()
            .for_each(|station| decision.meter(station, Flow::from_veh_per_h(50_000.0)));
        seen.pairs().for_each(|pair| decision.quota(pair, 10_000));
        self.0.regulate(seen, decision)
    }

    fn foresight(&self) -> Foresight {
        self.0.foresight()
    }
}

#[test]
fn a_limit_that_never_binds_changes_nothing() {
    let drivers = [
        vec![],
        vec![("divert_share", "0.5"), ("defer_share", "0.3")],
        vec![("patience_min", "2")],
        vec![("preferred_classes", "lorry"), ("compliance", "1")],
        vec![
            ("exempt_classes", "lorry"),
            ("patience_min", "1"),
            ("informed_share", "1"),
        ],
    ];
    for (seed, (strategy, settings)) in (0..).zip(
        STRATEGIES
            .iter()
            .flat_map(|strategy| drivers.iter().map(move |settings| (strategy, settings))),
    ) {
        let mut scenario = eventful_scenario(seed);
        settings
            .iter()
            .for_each(|(key, value)| scenario.settings.set(key, value).unwrap());
        let regulator = || strategy.build(&scenario).unwrap();
        let (_, plain) = simulate_under(&scenario, regulator(), None);
        let (_, with_slack) = simulate_under(&scenario, Box::new(WithSlack(regulator())), None);
        assert!(plain == with_slack, "{} on seed {seed}", strategy.name);
    }
}

/// Recorded trips between a scenario's stations, in a period given in minutes.
fn records(
    scenario: &Scenario,
    seed: u64,
    minutes: std::ops::Range<f64>,
    trips: usize,
) -> Vec<DemandRow<End>> {
    let mut random = Pcg64Mcg::new(u128::from(seed) + 77);
    let stations = scenario.network().stations().len();
    let record = |_| {
        let origin = random.random_range(0..stations);
        let destination = (origin + random.random_range(1..stations)) % stations;
        let start = Time::START + Duration::MINUTE.scaled(random.random_range(minutes.clone()));
        let [origin, destination] =
            [origin, destination].map(|station| End::Station(StationId::at(station)));
        DemandRow {
            origin,
            destination,
            span: TripSpan::new(start..start + Duration::MICROSECOND, 1.0),
        }
    };
    (0..trips).map(record).collect()
}

#[test]
fn a_regulator_without_foresight_acts_the_same_on_two_days_until_they_part() {
    let parting = Time::START + Duration::MINUTE * 40;
    let mut held = 0;
    for (seed, strategy) in (0..).zip(
        STRATEGIES
            .iter()
            .filter(|strategy| strategy.name != "optimal")
            .cycle()
            .take(40),
    ) {
        let usual = if seed % 3 == 0 {
            eventful_scenario(seed)
        } else {
            random_scenario(seed)
        };
        let morning = records(&usual, seed, 10.0..40.0, 2500);
        let [calm, surge] = [0, 3000].map(|later| {
            let rows = [
                morning.clone(),
                records(&usual, seed + 1, 40.0..60.0, later),
            ]
            .concat();
            let mut day = usual.clone();
            // The records are either a day replayed on the usual one, or all that the scenario has.
            if seed % 4 == 3 {
                day.set_demand(rows)
            } else {
                day.replay(rows)
            }
            day.settings.until = Some(parting + Duration::MINUTE * 10);
            // Bookings are made a control period ahead.
            let before = parting - day.settings.control_period;
            let (_, trips) = simulate_under(&day, strategy.build(&day).unwrap(), None);
            trips
                .iter()
                .filter_map(|trip| {
                    Some((
                        trip.wanted,
                        trip.entered.filter(|&entered| entered < before)?,
                    ))
                })
                .collect::<Vec<_>>()
        });
        assert!(calm == surge, "{} on seed {seed}", strategy.name);
        held += calm
            .iter()
            .filter(|(wanted, entered)| *entered - *wanted > Duration::MINUTE)
            .count();
    }
    assert!(held > 1000, "regulators must have held someone");
}

#[test]
fn a_regulator_without_foresight_does_not_know_of_an_incident_to_come() {
    for (seed, strategy) in (0..).zip(
        STRATEGIES
            .iter()
            .filter(|strategy| strategy.name != "optimal"),
    ) {
        let [mild, severe] = [0.99, 0.05].map(|share| {
            let day = with_more(
                seed,
                &format!(r#"incidents: [(start: "0:35", end: "1:00", roads: "all", capacity_share: {share})],"#),
            );
            let (_, trips) = simulate_under(&day, strategy.build(&day).unwrap(), None);
            trips.iter().map(|trip| trip.entered.filter(|entered| entered.hours() < 35.0 / 60.0)).collect::<Vec<_>>()
        });
        assert!(mild == severe, "{}", strategy.name);
    }
}
