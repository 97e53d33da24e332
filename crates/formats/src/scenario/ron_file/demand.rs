//! A scenario's `demand`: a daily matrix or a gravity model over a profile, and rows with their own
//! periods.

use tollflow_model::daily::{self, DailyTrips, PROFILES, TOLLGATE_PROFILE};
use tollflow_model::{ById, CityId, DemandRow, Duration, End, Network, limits, text};

use super::Lists;
use crate::observed::toll_records::{TollRecord, read_records};
use crate::scenario::names::Directory;
use crate::scenario::ron_tree::Value;
use crate::scenario::trip_rows::{TIMED_COLUMNS, TRIP_COUNTS, TimedRows, read_daily};

const FIELDS: &[&str] = &["daily", "gravity", "profile", "days", "rows", "records"];
const USUAL_DECAY_MIN: f64 = 90.0;

/// What demand can refer to.
pub struct Context<'a> {
    pub network: &'a Network,
    pub directory: &'a Directory,
    pub populations: &'a ById<CityId, Option<f64>>,
}

pub fn read(
    demand: Value,
    lists: &Lists,
    places: &Context,
) -> (Vec<DemandRow<End>>, Vec<TollRecord>) {
    let Some(fields) = demand.fields(FIELDS) else {
        return Default::default();
    };
    let mut daily = fields
        .get("daily")
        .map(|matrix| read_matrix(matrix, lists, places))
        .unwrap_or_default();
    daily.extend(
        fields
            .get("gravity")
            .and_then(|gravity| read_gravity(gravity, places))
            .unwrap_or_default(),
    );
    let profile = fields
        .get("profile")
        .and_then(read_profile)
        .unwrap_or(TOLLGATE_PROFILE.to_vec());
    let days = fields
        .get("days")
        .and_then(|days| {
            days.read(|digits| text::whole(text::number(digits, &(1.0..=limits::DAYS as f64))?))
        })
        .unwrap_or(1);
    if fields.get("daily").or(fields.get("gravity")).is_none() {
        for unused in ["profile", "days"]
            .into_iter()
            .filter_map(|name| fields.get(name))
        {
            unused.fault(
                "this applies only to `daily` and `gravity` demand, and there is none; remove it",
            );
        }
    }

    let size = limits::check_count(
        daily.len() * profile.len() * days as usize,
        limits::DEMAND_ROWS,
        "pairs times profile steps times days",
    );
    let mut rows = demand
        .log()
        .keep(&demand.place(), size)
        .map(|()| daily::spread(&daily, &profile, days as u32))
        .unwrap_or_default();
    if let Some(list) = fields.get("rows") {
        let mut timed = TimedRows::default();
        lists.each(list, TIMED_COLUMNS, |record| {
            timed.add(record, places.directory)
        });
        timed.finish(&profile, demand.log(), &mut rows);
    }

    let records = fields
        .get("records")
        .and_then(|name| lists.table(name))
        .map(|table| read_records(&table, places.directory));
    (rows, records.unwrap_or_default())
}

fn read_matrix(matrix: Value, lists: &Lists, places: &Context) -> Vec<DailyTrips> {
    if matrix.is_scalar() {
        return lists
            .table(matrix)
            .map(|table| read_daily(&table, &places.directory.ends))
            .unwrap_or_default();
    }

    let city = |name: &str, at: Value| {
        at.log()
            .keep(&at.place(), places.directory.ends.find(name, at.log()))
    };
    let mut daily = Vec::new();
    for (origin, row) in matrix.entries().unwrap_or_default() {
        let origin = city(&origin, row);
        for (destination, trips) in row.entries().unwrap_or_default() {
            let place = trips.place();
            let destination = city(&destination, trips);
            let trips = trips.number(&TRIP_COUNTS);
            origin
                .zip(destination)
                .inspect(|&(from, to)| matrix.log().note_trips(from, to, &place));
            daily.extend(
                origin
                    .zip(destination)
                    .zip(trips)
                    .map(|((origin, destination), trips)| (origin, destination, trips)),
            );
        }
    }
    daily
}

fn read_gravity(gravity: Value, places: &Context) -> Option<Vec<DailyTrips>> {
    let fields = gravity.fields(&["trips_per_day", "decay_min"])?;
    let decay = fields
        .get("decay_min")
        .and_then(|minutes| minutes.number(&(1.0..=1e6)))
        .unwrap_or(USUAL_DECAY_MIN);
    let trips = fields.require("trips_per_day")?.number(&TRIP_COUNTS)?;
    gravity.log().keep(
        &gravity.place(),
        limits::check_count(
            places.populations.len(),
            limits::MATRIX_CITIES,
            "cities in a gravity model",
        ),
    )?;
    let Some(sizes) = places
        .populations
        .iter()
        .copied()
        .collect::<Option<ById<_, _>>>()
    else {
        let lacking = places
            .populations
            .entries()
            .filter(|(_, size)| size.is_none())
            .map(|(city, _)| places.network.cities()[city].name.clone());
        let names = text::first_few(lacking.collect::<Vec<_>>().into_iter(), 8);
        gravity.fault(format!(
            "gravity demand needs every city's `population`; give it for {names}"
        ));
        return None;
    };
    let daily = daily::gravity(
        places.network,
        &sizes,
        trips,
        Duration::MINUTE.scaled(decay),
    );
    if daily.is_empty() && gravity.log().is_clean() {
        gravity
            .fault("no two cities with people have a route between them; add roads or populations");
    }
    Some(daily)
}

fn read_profile(profile: Value) -> Option<Vec<f64>> {
    if profile.is_scalar() {
        return profile
            .read(|name| text::choice(name, PROFILES))
            .map(<[f64]>::to_vec);
    }

    let weights = profile.numbers(&(0.0..=1e12))?;
    // A list one short would silently shift every hour, so only lengths that cut the day into round
    // steps pass.
    if weights.iter().sum::<f64>() == 0.0 || !1440_usize.is_multiple_of(weights.len()) {
        profile.fault(format!(
            "these {} weights do not make a day; give one for each hour (24), half hour (48) or \
             other whole number of minutes, not all zero",
            weights.len()
        ));
        return None;
    }
    Some(weights)
}
