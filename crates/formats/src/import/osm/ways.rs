//! What a way's tags say about a motorway or ramp.

use super::elements::Tags;
use crate::text::units::KM_PER_MILE;

/// The free speed where there is no limit. It is Germany's advised one.
const UNLIMITED_KMH: f64 = 130.0;
/// The keys that say who may drive a way, the most particular first, and the values that keep out
/// an ordinary car.
const ACCESS_KEYS: [&str; 4] = ["motorcar", "motor_vehicle", "vehicle", "access"];
const BARRING: [&str; 12] = [
    "no",
    "private",
    "permit",
    "official",
    "emergency",
    "military",
    "agricultural",
    "forestry",
    "delivery",
    "bus",
    "psv",
    "hov",
];
/// Those for whom a lane may be set aside.
const LANE_USERS: [&str; 3] = ["hov", "bus", "psv"];
const OTHER_KEYS: [&str; 8] = [
    "highway",
    "oneway",
    "ref",
    "name",
    "lanes",
    "maxspeed",
    "maxspeed:advisory",
    "hov",
];

/// Whether a key of a motorway's is read.
pub fn is_read(key: &str) -> bool {
    let key = key
        .trim_end_matches(":forward")
        .trim_end_matches(":backward");
    let of_lanes = key
        .strip_suffix(":lanes")
        .is_some_and(|user| LANE_USERS.contains(&user) || ACCESS_KEYS.contains(&user));
    let lanes_of = key
        .strip_prefix("lanes:")
        .is_some_and(|user| LANE_USERS.contains(&user));
    OTHER_KEYS.contains(&key) || ACCESS_KEYS.contains(&key) || of_lanes || lanes_of
}

pub fn is_motorway(tags: Tags) -> bool {
    matches!(tag(tags, "highway"), Some("motorway" | "motorway_link"))
}

/// Why an ordinary car cannot count on a way, if it cannot.
pub fn barred(tags: Tags) -> Option<String> {
    if let Some(value @ ("reversible" | "alternating")) = tag(tags, "oneway") {
        return Some(format!("oneway={value}"));
    }
    match ACCESS_KEYS
        .into_iter()
        .find_map(|key| Some((key, tag(tags, key)?)))
    {
        Some((key, values)) => values
            .split(';')
            .all(|value| BARRING.contains(&value.trim()))
            .then(|| format!("{key}={values}")),
        None => (tag(tags, "hov") == Some("designated")).then(|| "hov=designated".into()),
    }
}

/// The lanes of one direction that an ordinary car may not use.
fn reserved_lanes<'a>(value_of: impl Fn(&str) -> Option<&'a str>) -> f64 {
    let marked = |key: &str, values: &[&str]| {
        value_of(&format!("{key}:lanes")).map(|lanes| {
            lanes
                .split('|')
                .filter(|lane| values.contains(&lane.trim()))
                .count() as f64
        })
    };
    let designated = LANE_USERS.into_iter().filter_map(|user| {
        marked(user, &["designated"]).or_else(|| value_of(&format!("lanes:{user}"))?.parse().ok())
    });
    let barred = ACCESS_KEYS
        .into_iter()
        .find_map(|key| marked(key, &BARRING));
    designated.chain(barred).fold(0.0, f64::max)
}

/// All about a way that must be alike for two to be merged.
#[derive(Clone, Debug, PartialEq)]
pub struct Traits {
    pub is_ramp: bool,
    pub name: String,
    pub lanes: Option<f64>,
    pub speed_kmh: Option<f64>,
    /// Its `maxspeed`, if that is no number.
    pub speed_word: Option<String>,
    pub has_reserved_lanes: bool,
}

/// One direction of a way.
pub struct Way {
    pub id: i64,
    pub nodes: Vec<i64>,
    pub traits: Traits,
}

pub fn tag<'a>(tags: Tags<'a>, key: &str) -> Option<&'a str> {
    tags.iter().find(|tag| tag.0 == key).map(|tag| tag.1.trim())
}

/// Whether a way is a public road at which ramps end.
pub fn is_ordinary_road(tags: Tags) -> bool {
    let kinds = [
        "trunk",
        "primary",
        "secondary",
        "tertiary",
        "unclassified",
        "residential",
    ];
    tag(tags, "highway").is_some_and(|kind| kinds.contains(&kind.trim_end_matches("_link")))
}

/// The first of a tag's values as a number, with what follows it.
fn leading_number(value: &str) -> Option<(f64, &str)> {
    let first = value.split([';', '|']).next()?;
    let (digits, rest) = first.split_at(
        first
            .find(|letter: char| !letter.is_ascii_digit() && letter != '.')
            .unwrap_or(first.len()),
    );
    Some((digits.parse().ok()?, rest.trim()))
}

/// The directions in which a way can be driven, if it is a motorway or a ramp.
pub fn directions(id: i64, nodes: &[i64], tags: Tags) -> Vec<Way> {
    let Some(kind @ ("motorway" | "motorway_link")) = tag(tags, "highway") else {
        return Vec::new();
    };
    let sides: &[&str] = match tag(tags, "oneway") {
        Some("-1" | "reverse") => &["backward"],
        Some("no" | "false" | "0") => &["forward", "backward"],
        _ => &["forward"],
    };
    let way = |side: &&str| {
        let own = |key: &str| tag(tags, &format!("{key}:{side}"));
        let value_of = |key: &str| own(key).or(tag(tags, key));
        let count = |lanes: Option<&str>| Some(leading_number(lanes?)?.0);
        let lanes = count(own("lanes"))
            .or(count(tag(tags, "lanes")).map(|lanes| (lanes / sides.len() as f64).ceil()));
        let reserved = reserved_lanes(value_of);
        let lanes = lanes.map(|lanes| (lanes - reserved).max(lanes.min(1.0)));
        let in_kmh = |key: &str| {
            let (speed, unit) = leading_number(value_of(key)?)?;
            Some(if unit == "mph" {
                speed * KM_PER_MILE
            } else {
                speed
            })
            .filter(|speed| (5.0..=200.0).contains(speed))
        };
        let speed_word = value_of("maxspeed").filter(|_| in_kmh("maxspeed").is_none());
        let is_unlimited = kind == "motorway" && matches!(speed_word, Some("none" | "DE:motorway"));
        let speed = in_kmh("maxspeed")
            .or(in_kmh("maxspeed:advisory"))
            .or(is_unlimited.then_some(UNLIMITED_KMH));
        let traits = Traits {
            is_ramp: kind == "motorway_link",
            name: tag(tags, "ref")
                .or(tag(tags, "name"))
                .unwrap_or_default()
                .replace(';', "/"),
            lanes: lanes.filter(|lanes| (1.0..=30.0).contains(lanes)),
            speed_kmh: speed,
            speed_word: speed_word.map(str::to_owned),
            has_reserved_lanes: reserved > 0.0,
        };
        Way {
            id,
            nodes: if *side == "forward" {
                nodes.to_vec()
            } else {
                nodes.iter().rev().copied().collect()
            },
            traits,
        }
    };
    sides.iter().map(way).collect()
}
