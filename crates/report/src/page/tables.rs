//! The tables of a day's report.

use tollflow_model::LinkId;
use tollflow_model::results::by_city;
use tollflow_model::text::grouped;

use crate::day::view::View;
use crate::draw::ranking::{highest, worst};
use crate::page::measures::{self, TextTable};

const MOST_CITIES: usize = 15;
const MOST_BOTTLENECKS: usize = 10;

/// Each table that has any rows, by name.
pub fn day_tables(view: &View) -> Vec<(&'static str, TextTable)> {
    let summary = &view.runs[0].summary;
    let comparison = view.day.comparison.as_ref();
    let tables = [
        (
            "measures",
            comparison.map_or_else(
                || measures::of_run(summary, true),
                |comparison| measures::of_comparison(comparison, true),
            ),
        ),
        ("classes", measures::by_class(summary, comparison)),
        ("validation", measures::of_fit(summary)),
        ("bottlenecks", bottlenecks(view)),
        ("cities", cities(view)),
        ("sent-round", sent_round(view)),
    ];
    tables
        .into_iter()
        .filter(|(_, rows)| rows.len() > 1)
        .collect()
}

fn header(view: &View, leading: &[&str]) -> Vec<String> {
    leading
        .iter()
        .copied()
        .chain(view.legend.iter().map(|entry| entry.0))
        .map(String::from)
        .collect()
}

/// The links on which the most time is lost, with that time under each regulator.
fn bottlenecks(view: &View) -> TextTable {
    let network = view.network;
    let first = &view.runs[0];
    let lost = |link: LinkId| highest(view.runs.iter().map(|run| run.links[link].delay_veh_h));
    let rows = worst(
        network.links().ids().filter(|&link| lost(link) >= 0.5),
        MOST_BOTTLENECKS,
        lost,
    )
    .into_iter()
    .map(|link| {
        let slowest = first.series.link(link).enumerate().reduce(|worst, next| {
            if next.1.delay_veh_s > worst.1.delay_veh_s {
                next
            } else {
                worst
            }
        });
        let when = slowest
            .filter(|_| first.links[link].delay_veh_h >= 0.5)
            .map_or(String::new(), |(interval, _)| {
                first.series.end_of(interval).to_string()
            });
        let facts = [
            network.link_label(link),
            grouped(network.links()[link].road.capacity().veh_per_h(), 0),
            when,
        ];
        facts
            .into_iter()
            .chain(
                view.runs
                    .iter()
                    .map(|run| grouped(run.links[link].delay_veh_h, 0)),
            )
            .collect()
    });
    std::iter::once(header(
        view,
        &["Delay on the link (veh-h)", "capacity (veh/h)", "worst at"],
    ))
    .chain(rows)
    .collect()
}

/// The cities whose trips lose the most, with the minutes that a trip loses under each regulator.
fn cities(view: &View) -> TextTable {
    let runs: Vec<_> = (0..view.runs.len())
        .map(|run| view.burden_by_city(run))
        .collect();
    let baseline = by_city(&view.runs[0].stations, view.network);
    let tolled: Vec<usize> = (0..runs.len())
        .filter(|&run| view.runs[run].summary.measures.toll_revenue > 0.0)
        .collect();
    let origins = view
        .network
        .cities()
        .ids()
        .filter(|&city| runs[0][city].trips > 0);
    let rows = worst(origins, MOST_CITIES, |city| {
        1e-9 + highest(runs.iter().map(|run| run[city].hours()))
    })
    .into_iter()
    .map(|city| {
        let facts = [
            view.network.cities()[city].name.clone(),
            grouped(runs[0][city].trips as f64, 0),
            grouped(baseline[city].intensity, 3),
        ];
        let minutes = runs
            .iter()
            .map(|run| grouped(run[city].minutes_a_trip(), 1));
        facts
            .into_iter()
            .chain(minutes)
            .chain(
                tolled
                    .iter()
                    .map(|&run| grouped(runs[run][city].tolls.amount(), 0)),
            )
            .collect()
    });
    let mut header = header(
        view,
        &["Minutes lost a trip, by origin", "trips", "intensity"],
    );
    header.extend(
        tolled
            .iter()
            .map(|&run| format!("tolls paid, {}", view.legend[run].0)),
    );
    std::iter::once(header).chain(rows).collect()
}

/// The cities from which regulators send the most trips by a longer route.
fn sent_round(view: &View) -> TextTable {
    let mut rows = vec![
        [
            "Sent round, by origin",
            "regulator",
            "trips",
            "of its trips (%)",
            "km added to each",
        ]
        .map(String::from)
        .to_vec(),
    ];
    for (run, &(regulator, _)) in view.runs.iter().zip(&view.legend) {
        let cities = by_city(&run.stations, view.network);
        for city in worst(
            cities.ids().filter(|&city| cities[city].sent_round > 0),
            MOST_CITIES,
            |city| cities[city].sent_round as f64,
        ) {
            let trips = cities[city].sent_round as f64;
            let share = 100.0 * trips / cities[city].outbound.trips().max(1) as f64;
            rows.push(vec![
                view.network.cities()[city].name.clone(),
                regulator.into(),
                grouped(trips, 0),
                grouped(share, 1),
                grouped(cities[city].sent_round_km / trips, 1),
            ]);
        }
    }
    rows
}
