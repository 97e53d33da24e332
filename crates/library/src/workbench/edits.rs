//! The changes that a planner makes on the map.

use std::ops::{Range, RangeInclusive};

use serde::Deserialize;
use tollflow_model::{
    ByLaneKind, DemandRow, End, Highway, Incident, Length, Link, LinkId, Network, NetworkParts,
    Node, NodeId, Plaza, Position, Restriction, Road, Scenario, Speed, StationId, Time, Toll,
    TripSpan, clock, text,
};

/// Links, stations and places go by their names as they are after the changes before.
#[derive(Clone, Debug, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case", deny_unknown_fields)]
pub enum Edit {
    Road {
        link: String,
        lanes: f64,
        speed_kmh: f64,
    },
    Toll {
        link: String,
        amount: f64,
        start: String,
        end: String,
    },
    /// With all its lanes closed, no one enters the link.
    Incident {
        link: String,
        lanes_closed: f64,
        start: String,
        end: String,
    },
    /// With no lanes of either kind, the station has no plaza on that side.
    Booths {
        station: String,
        is_entry: bool,
        electronic: u32,
        manual: u32,
    },
    /// A road in both directions. Without a length it is straight.
    NewRoad {
        from: String,
        to: String,
        lanes: f64,
        speed_kmh: f64,
        length_km: Option<f64>,
    },
    /// A station halfway along a link, which takes a share of the trips from and to another.
    NewStation {
        link: String,
        name: String,
        relieves: String,
        percent: f64,
    },
}

fn within(what: &str, value: f64, range: RangeInclusive<f64>) -> Result<f64, String> {
    text::within(value, &range).map_err(|fault| format!("{what}: {fault}"))
}

fn period(start: &str, end: &str) -> Result<Range<Time>, String> {
    clock::period(clock::parse(start)?, clock::parse(end)?)
}

fn reshaped(road: Road, lanes: f64, speed_kmh: f64) -> Result<Road, String> {
    let road = Road {
        lanes: within("lanes", lanes, Road::LANES)?,
        free_speed: Speed::from_kmh(within("speed", speed_kmh, Road::SPEEDS)?),
        ..road
    };
    road.check().map(|()| road)
}

/// Makes the changes in turn. The scenario is then no longer the day that was observed.
pub fn apply(scenario: &mut Scenario, edits: &[Edit]) -> Result<(), String> {
    if edits.is_empty() {
        return Ok(());
    }
    let mut parts = scenario.network().parts().clone();
    let mut rows: Vec<DemandRow> = scenario.demand().rows().collect();
    for (edit, number) in edits.iter().zip(1..) {
        edit.make(&mut parts, &mut rows)
            .map_err(|fault| format!("change {number}: {fault}"))?;
    }
    let between_ends = |row: DemandRow| DemandRow {
        origin: End::Station(row.origin),
        destination: End::Station(row.destination),
        span: row.span,
    };
    scenario.set_network(parts, rows.into_iter().map(between_ends).collect());
    scenario.observed = Default::default();
    Ok(())
}

impl Edit {
    fn make(&self, parts: &mut NetworkParts, rows: &mut Vec<DemandRow>) -> Result<(), String> {
        let network = Network::new(parts.clone());
        match self {
            Self::Road {
                link,
                lanes,
                speed_kmh,
            } => {
                let road = &mut parts.links[network.link_named(link)?].road;
                *road = reshaped(*road, *lanes, *speed_kmh)?;
            }
            Self::Toll {
                link,
                amount,
                start,
                end,
            } => parts.tolls.push(Toll {
                links: vec![network.link_named(link)?],
                amount: within("the toll", *amount, Toll::AMOUNTS)?,
                hours: Some(period(start, end)?),
                ..Toll::default()
            }),
            Self::Incident {
                link,
                lanes_closed,
                start,
                end,
            } => {
                let link = network.link_named(link)?;
                let lanes_closed = within("lanes closed", *lanes_closed, Road::LANES)?;
                let effect = if lanes_closed < parts.links[link].road.lanes {
                    Restriction {
                        lanes_closed,
                        ..Restriction::NONE
                    }
                } else {
                    Restriction {
                        is_closed: true,
                        ..Restriction::NONE
                    }
                };
                parts.incidents.push(Incident {
                    name: String::new(),
                    period: period(start, end)?,
                    links: vec![link],
                    stations: Vec::new(),
                    effect,
                });
            }
            &Self::Booths {
                ref station,
                is_entry,
                electronic,
                manual,
            } => {
                let station = &mut parts.stations[network.station_named(station)?];
                let side = if is_entry {
                    &mut station.entry_plaza
                } else {
                    &mut station.exit_plaza
                };
                within("booths", electronic.max(manual).into(), 0.0..=1000.0)?;
                let lanes = ByLaneKind { electronic, manual };
                let plaza = side.take().unwrap_or_else(|| Plaza::usual(lanes, is_entry));
                *side = (electronic + manual > 0).then_some(Plaza { lanes, ..plaza });
            }
            Self::NewRoad {
                from,
                to,
                lanes,
                speed_kmh,
                length_km,
            } => {
                let ends = [network.place_named(from)?, network.place_named(to)?];
                add_road(
                    parts,
                    ends,
                    reshaped(Road::USUAL, *lanes, *speed_kmh)?,
                    *length_km,
                )?;
            }
            Self::NewStation {
                link,
                name,
                relieves,
                percent,
            } => {
                let relieved = network.station_named(relieves)?;
                let share = within("its share", *percent, 0.0..=100.0)? / 100.0;
                let name = name.trim();
                if name.is_empty()
                    || name.contains('>')
                    || network.place_named(name).is_ok()
                    || network.city_named(name).is_ok()
                {
                    return Err(format!(
                        "`{name}` cannot name a new station; give a name that no place has, \
                     without `>`"
                    ));
                }
                let station = add_station(parts, network.link_named(link)?, name);
                *rows = shared_out(rows, relieved, station, share);
            }
        }
        Ok(())
    }
}

/// `From>To`, with a number if a link has that name already.
fn free_name(parts: &NetworkParts, from: NodeId, to: NodeId) -> String {
    let plain = format!("{}>{}", parts.nodes[from].name, parts.nodes[to].name);
    let mut names =
        std::iter::once(plain.clone()).chain((2..).map(|number| format!("{plain} {number}")));
    names
        .find(|name| parts.links.iter().all(|link| link.name != *name))
        .unwrap_or_default()
}

fn add_road(
    parts: &mut NetworkParts,
    [from, to]: [NodeId; 2],
    road: Road,
    length_km: Option<f64>,
) -> Result<(), String> {
    if from == to {
        return Err("a road must join two places; choose another end".into());
    }
    let straight = || match parts.nodes[from].position? {
        start @ Position::Globe(..) => start.distance_to(parts.nodes[to].position?).map(Length::km),
        // Plane coordinates may be in any unit.
        Position::Plane(..) => None,
    };
    let km = length_km
        .or_else(straight)
        .ok_or("these places have no longitude and latitude; give the road's length")?;
    let road = Road {
        length: Length::from_km(within("length", km, Road::LENGTHS)?),
        ..road
    };
    for (from, to) in [(from, to), (to, from)] {
        parts.links.push(Link {
            name: free_name(parts, from, to),
            road_name: String::new(),
            from,
            to,
            road,
            highway: Highway::beside(&road),
            shape: Vec::new(),
        });
    }
    Ok(())
}

/// Cuts a link, and the one opposite, in two at a new station.
fn add_station(parts: &mut NetworkParts, link: LinkId, name: &str) -> StationId {
    let Link {
        from,
        to,
        ref shape,
        ..
    } = parts.links[link];
    let between = match (parts.nodes[from].position, parts.nodes[to].position) {
        (Some(Position::Globe(x, y)), Some(Position::Globe(east, north))) => {
            Some(Position::Globe((x + east) / 2.0, (y + north) / 2.0))
        }
        (Some(Position::Plane(x, y)), Some(Position::Plane(east, north))) => {
            Some(Position::Plane((x + east) / 2.0, (y + north) / 2.0))
        }
        _ => None,
    };
    let position = shape.get(shape.len() / 2).copied().or(between);
    let node = parts.nodes.push(Node::new(name, position));
    let opposite = parts
        .links
        .ids()
        .find(|&other| (parts.links[other].from, parts.links[other].to) == (to, from));
    std::iter::once(link)
        .chain(opposite)
        .for_each(|link| cut(parts, link, node));
    parts.add_station(name, None, node)
}

fn cut(parts: &mut NetworkParts, id: LinkId, node: NodeId) {
    let mut first = parts.links[id].clone();
    first.road.length = first.road.length * 0.5;
    first.highway.length = first.highway.length * 0.5;
    let shape = first.shape.split_off(first.shape.len() / 2);
    let second = parts.links.push(Link {
        name: free_name(parts, node, first.to),
        from: node,
        shape,
        ..first.clone()
    });
    let half = first.road.length;
    parts.links[id] = Link {
        name: free_name(parts, first.from, node),
        to: node,
        ..first
    };

    for incident in parts
        .incidents
        .iter_mut()
        .filter(|incident| incident.links.contains(&id))
    {
        // Lanes are closed at the far end alone.
        if incident.effect.lanes_closed > 0.0 {
            incident.links.retain(|&link| link != id);
        }
        incident.links.push(second);
    }
    let by_distance = parts
        .tolls
        .iter()
        .filter(|toll| toll.per_km > 0.0 && toll.links.contains(&id));
    let rest: Vec<Toll> = by_distance
        .map(|toll| Toll {
            links: vec![second],
            amount: 0.0,
            ..toll.clone()
        })
        .collect();
    parts.tolls.extend(rest);
    for detector in parts
        .detectors
        .iter_mut()
        .filter(|detector| detector.link == id && detector.offset > half)
    {
        detector.link = second;
        detector.offset = Length::from_km(detector.offset.km() - half.km());
    }
}

/// The same trips, with a share of those from and to one station moved to another.
fn shared_out(rows: &[DemandRow], old: StationId, new: StationId, share: f64) -> Vec<DemandRow> {
    let split = |&row: &DemandRow| {
        let part = |share: f64| TripSpan {
            trips: row.span.trips * share,
            ..row.span
        };
        let moved = |station| if station == old { new } else { station };
        let share = if row.origin == old || row.destination == old {
            share
        } else {
            0.0
        };
        [
            DemandRow {
                span: part(1.0 - share),
                ..row
            },
            DemandRow {
                origin: moved(row.origin),
                destination: moved(row.destination),
                span: part(share),
            },
        ]
    };
    rows.iter()
        .flat_map(split)
        .filter(|row| row.span.trips > 0.0)
        .collect()
}
