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
    let runs: Vec<_> = view
        .runs
        .iter()
        .map(|run| by_city(&run.stations, view.network))
        .collect();
    let origins = view
        .network
        .cities()
        .ids()
        .filter(|&city| runs[0][city].outbound.trips() > 0);
    let rows = worst(origins, MOST_CITIES, |city| {
        1e-9 + highest(runs.iter().map(|run| run[city].outbound.delay().hours()))
    })
    .into_iter()
    .map(|city| {
        let facts = [
            view.network.cities()[city].name.clone(),
            grouped(runs[0][city].outbound.trips() as f64, 0),
            grouped(runs[0][city].intensity, 3),
        ];
        facts
            .into_iter()
            .chain(
                runs.iter()
                    .map(|run| grouped(run[city].outbound.mean_delay_min(), 1)),
            )
            .collect()
    });
    std::iter::once(header(
        view,
        &["Minutes lost a trip, by origin", "trips", "intensity"],
    ))
    .chain(rows)
    .collect()
}
