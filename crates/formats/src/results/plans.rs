//! Learned plans as a table, with a row for each trip, from which another study can start.

use std::collections::HashMap;
use std::io::{self, Write};
use std::path::Path;

use tollflow_model::paths::Cursor;
use tollflow_model::{
    ClassId, Duration, Id, Network, Pair, PairId, Plan, Plans, Problems, Scenario, SegmentId,
    WishedArrival, clock,
};

use crate::scenario::names::{Directory, find_all};
use crate::table::reader::Table;
use crate::table::record::{Column, Record};
use crate::table::sheet::Sheet;
use crate::text::log::Log;

const COLUMNS: &[Column] = &[
    Column::required(&["origin"]),
    Column::required(&["destination"]),
    Column::optional(&["class"]),
    Column::required(&["usual_time"]),
    Column::optional(&["arrive"]),
    Column::required(&["leave"]),
    Column::required(&["entry_station"]),
    Column::required(&["exit_station"]),
    Column::optional(&["route"]).listing(),
];

/// Writes the plans of the trips that are made. A route is the first link of each of its segments.
pub fn write_plans(out: impl Write, scenario: &Scenario, plans: &Plans) -> io::Result<()> {
    let network = scenario.network();
    let mut sheet = Sheet::new(out, COLUMNS.iter().map(Column::name));
    let ends = |pair: PairId| {
        let Pair {
            origin,
            destination,
            ..
        } = scenario.demand().pairs()[pair];
        [origin, destination].map(|station| &network.stations()[station].name)
    };
    for plan in plans.trips.iter().filter(|plan| plan.is_made) {
        let [origin, destination] = ends(plan.usual_pair);
        let [entry, exit] = ends(plan.pair);
        let segments = plan
            .route
            .into_iter()
            .flat_map(|route| plans.routes.segments(route));
        let links: Vec<&str> = segments
            .map(|segment| &*network.links()[network.segments()[segment].pieces[0].link].name)
            .collect();
        sheet.text(origin).text(destination).text(
            network
                .classes()
                .get(plan.class.index())
                .map_or("", |class| &class.name),
        );
        sheet.text(&clock::exact(plan.usual_time)).text(
            &plan
                .arrive
                .map(|wished| clock::exact(wished.time()))
                .unwrap_or_default(),
        );
        sheet
            .text(&clock::exact(plan.leave))
            .text(entry)
            .text(exit)
            .text(&links.join(";"))
            .end_row();
    }
    sheet.finish()
}

/// Makes a scenario's drivers start from the plans in a table. The network may have changed since.
pub fn start_from_plans(scenario: &mut Scenario, path: &Path) -> Result<(), Problems> {
    let log = Log::default();
    let mut reader = Reader {
        scenario,
        directory: Directory::of(scenario.network().parts()),
        plans: Plans {
            trips: Vec::new(),
            routes: scenario.demand().routes().clone(),
        },
        routes: HashMap::new(),
    };
    let mut unfit = 0;
    if let Some(table) = Table::open(path, &log) {
        table.records(COLUMNS, |record| match reader.plan(record) {
            Some(plan) => reader.plans.trips.push(plan),
            None => unfit += 1,
        });
        if unfit > 0 {
            log.assume(
                &table.place,
                format!(
                    "{unfit} plan(s) have no such trip or route in this scenario, and are not used"
                ),
            );
        }
    }

    let plans = reader.plans;
    let (files, assumptions) = log.take_notes();
    scenario.earlier_plans = Some(log.finish(Some(plans))?.into());
    scenario
        .changes
        .push(("--plans".into(), path.display().to_string()));
    scenario.files.extend(files);
    scenario.assumptions.extend(assumptions);
    Ok(())
}

struct Reader<'a> {
    scenario: &'a Scenario,
    directory: Directory,
    plans: Plans,
    /// Each route that was read, by its pair and text; `None` if it does not lead from the one
    /// station to the other.
    routes: HashMap<(PairId, String), Option<Cursor>>,
}

impl Reader<'_> {
    fn plan(&mut self, record: &Record) -> Option<Plan> {
        let demand = self.scenario.demand();
        let station = |column| {
            record.read(column, |name| {
                self.directory.stations.find(name, record.log)
            })
        };
        let usual_pair = demand.pair_between(station("origin")?, station("destination")?)?;
        let pair = demand
            .pair_between(station("entry_station")?, station("exit_station")?)
            .filter(|pair| *pair == usual_pair || demand.alternatives(usual_pair).contains(pair))?;
        let route = match record.text("route") {
            Some(text) => Some(self.route(record, pair, text)?),
            None => None,
        };
        Some(Plan {
            usual_pair,
            pair,
            class: self.directory.class_in(record).unwrap_or(ClassId::at(0)),
            usual_time: record.read("usual_time", clock::parse)?,
            leave: record.read("leave", clock::parse)?,
            arrive: record
                .read_present("arrive", clock::parse)
                .map(WishedArrival::at),
            route,
            is_made: true,
            sacrifice: Duration::ZERO,
        })
    }

    fn route(&mut self, record: &Record, pair: PairId, text: &str) -> Option<Cursor> {
        let network = self.scenario.network();
        *self
            .routes
            .entry((pair, text.to_owned()))
            .or_insert_with(|| {
                let mut segments: Vec<SegmentId> =
                    find_all(record, "route", &self.directory.links)?
                        .into_iter()
                        .map(|link| network.segment_of(link))
                        .collect();
                segments.dedup();
                leads_between(network, &self.scenario.demand().pairs()[pair], &segments)
                    .then(|| self.plans.routes.add(segments))
            })
    }
}

fn leads_between(network: &Network, pair: &Pair, route: &[SegmentId]) -> bool {
    network
        .check_route(
            network.stations()[pair.origin].node,
            network.stations()[pair.destination].node,
            route,
        )
        .is_ok()
}
