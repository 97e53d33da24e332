//! The tables of a run. `docs/results.md` describes their columns.

use std::collections::BTreeMap;
use std::io::{self, Write};

use tollflow_model::load::PeakLoad;
use tollflow_model::response::CostTotals;
use tollflow_model::results::{RunResults, TripTotals, by_city_pair};
use tollflow_model::validation::{Quantity, geh};
use tollflow_model::{ById, DetectorLog, Network, Pair, Scenario, SegmentId};

use crate::{OutputFolder, Sheet, WriteError};

const TRIP_COLUMNS: [&str; 13] = [
    "trips",
    "completed",
    "diverted",
    "unfinished",
    "deferred",
    "total_time_veh_h",
    "delay_veh_h",
    "wait_veh_h",
    "deferral_veh_h",
    "road_delay_veh_h",
    "diversion_delay_veh_h",
    "mean_delay_min",
    "wait_max_min",
];

/// The tables of a run's totals.
pub const TABLES: [&str; 6] = [
    "links",
    "stations",
    "od",
    "classes",
    "validation",
    "detectors",
];

/// Writes a run's summary and totals, with `prefix` before each file's name.
pub fn write_run(
    folder: &mut OutputFolder,
    prefix: &str,
    scenario: &Scenario,
    loads: &ById<SegmentId, PeakLoad>,
    run: &RunResults,
) -> Result<(), WriteError> {
    folder.write_json(&format!("{prefix}summary.json"), &run.summary)?;
    let is_empty = |name| match name {
        "classes" => run.classes.is_empty(),
        "validation" => run.checks.is_empty(),
        "detectors" => scenario.network().detectors().is_empty(),
        _ => false,
    };
    TABLES
        .into_iter()
        .filter(|&name| !is_empty(name))
        .try_for_each(|name| {
            folder.write_with(&format!("{prefix}{name}.csv"), |file| {
                write_table(file, name, scenario, loads, run)
            })
        })
}

/// Writes one of the [`TABLES`].
pub fn write_table(
    out: impl Write,
    name: &str,
    scenario: &Scenario,
    loads: &ById<SegmentId, PeakLoad>,
    run: &RunResults,
) -> io::Result<()> {
    match name {
        "links" => write_links(out, scenario.network(), loads, run),
        "stations" => write_stations(out, scenario, run),
        "od" => write_pairs(out, scenario, run),
        "classes" => write_classes(out, scenario.network(), run),
        "validation" => write_checks(out, scenario.network(), run),
        "detectors" => write_detectors(out, scenario.network(), &run.detectors),
        _ => Err(io::Error::other(format!("a run has no table `{name}`"))),
    }
}

fn trip_cells<'a, W: Write>(sheet: &'a mut Sheet<W>, trips: &TripTotals) -> &'a mut Sheet<W> {
    for count in [
        trips.trips(),
        trips.completed,
        trips.diverted,
        trips.unfinished,
        trips.deferred,
    ] {
        sheet.count(count);
    }

    for time in [
        trips.free_flow + trips.delay(),
        trips.delay(),
        trips.wait,
        trips.deferral,
        trips.road_delay,
        trips.diversion_delay,
    ] {
        sheet.number(time.hours(), 4);
    }
    sheet
        .number(trips.mean_delay_min(), 3)
        .number(trips.longest_wait.minutes(), 3)
}

const COST_COLUMNS: [&str; 4] = [
    "tolls_paid",
    "schedule_cost_veh_h",
    "forgone_trips",
    "forgone_cost_veh_h",
];

/// The columns of [`cost_cells`], which only a run with such costs has.
fn cost_columns(run: &RunResults) -> impl Iterator<Item = &'static str> {
    run.costs.iter().flat_map(|_| COST_COLUMNS)
}

fn cost_cells<W: Write>(sheet: &mut Sheet<W>, costs: Option<&CostTotals>) {
    if let Some(costs) = costs {
        sheet
            .number(costs.tolls.amount(), 4)
            .number(costs.schedule.hours(), 4)
            .count(costs.forgone)
            .number(costs.forgone_loss.hours(), 4);
    }
    sheet.end_row();
}

/// A run's costs, summed over the pairs that have the same key.
fn costs_by<K: Ord>(
    scenario: &Scenario,
    run: &RunResults,
    key: impl Fn(&Pair) -> K,
) -> BTreeMap<K, CostTotals> {
    let mut sums = BTreeMap::<K, CostTotals>::new();
    let by_pair = run.costs.iter().flat_map(|costs| costs.pairs.iter());
    scenario
        .demand()
        .pairs()
        .iter()
        .zip(by_pair)
        .for_each(|(pair, costs)| sums.entry(key(pair)).or_default().add(costs));
    sums
}

fn write_links(
    out: impl Write,
    network: &Network,
    loads: &ById<SegmentId, PeakLoad>,
    run: &RunResults,
) -> io::Result<()> {
    let header = "link,road,from,to,length_km,lanes,capacity_veh_per_h,storage_veh,\
        peak_demand_veh_per_h,peak_demand_ratio,exits_veh,vehicle_km,time_veh_h,\
        delay_veh_h,mean_speed_kmh,max_on_link_veh,max_congestion_rate,breakdown_h";
    let mut sheet = Sheet::new(out, header.split(','));
    for ((id, link), totals) in network.links().entries().zip(run.links.iter()) {
        let road = &link.road;
        let load = &loads[network.segment_of(id)];
        let time = totals.moving_veh_h + totals.delay_veh_h;
        sheet
            .text(&link.name)
            .text(&link.road_name)
            .text(&network.nodes()[link.from].name)
            .text(&network.nodes()[link.to].name);
        sheet
            .number(road.length.km(), 6)
            .exact(road.lanes)
            .number(road.capacity().veh_per_h(), 2)
            .number(road.storage(), 2);
        sheet
            .number(load.demand.veh_per_h(), 1)
            .number(load.ratio, 3);
        sheet
            .count(totals.exits)
            .number(totals.exits as f64 * road.length.km(), 3)
            .number(time, 4)
            .number(totals.delay_veh_h, 4);
        sheet
            .number(
                network.mean_free_speed(id).kmh() * totals.moving_veh_h / time,
                2,
            )
            .count(totals.most_vehicles);
        sheet
            .number(totals.worst_congestion_rate, 3)
            .number(totals.breakdown.hours(), 3)
            .end_row();
    }
    sheet.finish()
}

fn write_stations(out: impl Write, scenario: &Scenario, run: &RunResults) -> io::Result<()> {
    let network = scenario.network();
    let mut costs = costs_by(scenario, run, |pair| pair.origin);
    let own_columns = [
        "admitted_veh",
        "inbound_veh",
        "intensity",
        "queue_max_veh",
        "overflow_h",
        "peak_intensity",
        "sent_round_trips",
        "sent_round_km",
    ];
    let mut sheet = Sheet::new(
        out,
        ["station", "city"]
            .into_iter()
            .chain(TRIP_COLUMNS)
            .chain(own_columns)
            .chain(cost_columns(run)),
    );
    for ((id, station), totals) in network.stations().entries().zip(run.stations.iter()) {
        trip_cells(
            sheet
                .text(&station.name)
                .text(&network.cities()[station.city].name),
            &totals.outbound,
        )
        .count(totals.outbound.admitted)
        .count(totals.inbound);
        sheet
            .number(totals.intensity, 6)
            .count(totals.longest_queue)
            .number(totals.overflow.hours(), 3);
        sheet
            .number(totals.peak_intensity, 6)
            .count(totals.sent_round)
            .number(totals.sent_round_km, 1);
        cost_cells(
            &mut sheet,
            run.costs.as_ref().map(|_| &*costs.entry(id).or_default()),
        );
    }
    sheet.finish()
}

fn write_pairs(out: impl Write, scenario: &Scenario, run: &RunResults) -> io::Result<()> {
    let network = scenario.network();
    let pairs = scenario.demand().pairs().iter();
    let mut sheet = Sheet::new(
        out,
        ["origin", "destination"]
            .into_iter()
            .chain(TRIP_COLUMNS)
            .chain(["free_flow_min"])
            .chain(cost_columns(run)),
    );
    let city = |station| network.stations()[station].city;
    let costs = costs_by(scenario, run, |pair| {
        (city(pair.origin), city(pair.destination))
    });
    for ((origin, destination), totals) in by_city_pair(
        pairs.map(|pair| (pair.origin, pair.destination)),
        &run.pairs,
        network,
    ) {
        sheet
            .text(&network.cities()[origin].name)
            .text(&network.cities()[destination].name);
        trip_cells(&mut sheet, &totals)
            .number(60.0 * totals.free_flow.hours() / totals.trips() as f64, 3);
        cost_cells(&mut sheet, costs.get(&(origin, destination)));
    }
    sheet.finish()
}

fn write_classes(out: impl Write, network: &Network, run: &RunResults) -> io::Result<()> {
    let mut sheet = Sheet::new(
        out,
        ["class"]
            .into_iter()
            .chain(TRIP_COLUMNS)
            .chain(["delay_cost"])
            .chain(cost_columns(run)),
    );
    for ((id, class), totals) in network.classes().entries().zip(run.classes.iter()) {
        trip_cells(sheet.text(&class.name), totals)
            .number(totals.delay().hours() * class.value_of_time_per_h, 2);
        cost_cells(
            &mut sheet,
            run.costs.as_ref().map(|costs| &costs.classes[id]),
        );
    }
    sheet.finish()
}

fn write_checks(out: impl Write, network: &Network, run: &RunResults) -> io::Result<()> {
    let mut sheet = Sheet::new(
        out,
        "measure,site,start,end,observed,simulated,error_percent,geh,good".split(','),
    );
    for check in &run.checks {
        sheet
            .text(check.quantity.key())
            .text(&check.site.label(network))
            .text(&check.period.start.to_string())
            .text(&check.period.end.to_string());
        sheet
            .number(check.observed, 3)
            .number(check.simulated, 3)
            .number(100.0 * check.error().unwrap_or(f64::NAN), 2);
        sheet.number(
            if check.quantity == Quantity::Flow {
                geh(check.observed, check.simulated)
            } else {
                f64::NAN
            },
            2,
        );
        sheet.text(&check.is_good().to_string()).end_row();
    }
    sheet.finish()
}

fn write_detectors(out: impl Write, network: &Network, log: &DetectorLog) -> io::Result<()> {
    let mut sheet = Sheet::new(out, ["detector", "start", "count_veh", "speed_kmh"]);
    for (interval, samples) in log.rows.iter().enumerate() {
        let start = log.start_of(interval).to_string();
        for (detector, sample) in network.detectors().iter().zip(samples) {
            sheet.text(&detector.name).text(&start);
            sheet
                .number(sample.count_veh.into(), 0)
                .number(sample.speed_kmh.into(), 1)
                .end_row();
        }
    }
    sheet.finish()
}
