//! Puts a network on a page: where its nodes go, and names that do not overlap.

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;
use tollflow_model::{ById, LinkId, Network, NodeId, Position};

use crate::draw::canvas::{Area, SMALL_SIZE, fitted, text_width, write};
use crate::draw::figure::Drawn;
use crate::draw::palette::INK;

pub type Pixel = (f64, f64);

const LABEL_HEIGHT: i32 = 17;
const LABEL_GAP: i32 = 8;

/// Every node's place in a unit square, north up, with the ratio of the network's height to its
/// width.
pub struct Plan {
    pub places: ById<NodeId, Pixel>,
    /// Every link's points, from end to end.
    pub lines: ById<LinkId, Vec<Pixel>>,
    pub aspect: f64,
    /// Whether the input gave coordinates.
    pub is_true: bool,
    /// The distance across the square, if the places are true.
    pub width_km: Option<f64>,
}

impl Plan {
    pub fn of(network: &Network) -> Self {
        let known = || network.nodes().iter().filter_map(|node| node.position);
        let latitudes: Vec<f64> = known()
            .filter_map(|position| {
                if let Position::Globe(_, lat) = position {
                    Some(lat)
                } else {
                    None
                }
            })
            .collect();
        let latitude = latitudes.iter().sum::<f64>() / latitudes.len().max(1) as f64;
        let is_true = known().any(|position| Some(position) != known().next());
        let given = network.nodes().iter().map(|node| {
            node.position
                .filter(|_| is_true)
                .map(|position| position.projected(latitude))
        });
        let mut places = if is_true {
            between_neighbours(network, given.collect())
        } else {
            round_a_circle(network.nodes().len())
        };

        let line = |link: &tollflow_model::Link| {
            let between = link
                .shape
                .iter()
                .filter(|_| is_true)
                .map(|position| position.projected(latitude));
            [places[link.from]]
                .into_iter()
                .chain(between)
                .chain([places[link.to]])
                .collect()
        };
        let mut lines: ById<LinkId, Vec<Pixel>> = network.links().iter().map(line).collect();

        let extent = |along: fn(&Pixel) -> f64| {
            places
                .iter()
                .chain(lines.iter().flatten())
                .map(along)
                .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), at| {
                    (low.min(at), high.max(at))
                })
        };
        let (west, east) = extent(|place| place.0);
        let (south, north) = extent(|place| place.1);
        let km_a_unit = km_a_unit(network, &lines);
        let share = |at: f64, low: f64, high: f64| {
            if high > low {
                (at - low) / (high - low)
            } else {
                0.5
            }
        };
        places
            .iter_mut()
            .chain(lines.iter_mut().flatten())
            .for_each(|place| {
                *place = (
                    share(place.0, west, east),
                    1.0 - share(place.1, south, north),
                )
            });
        let aspect = (north - south) / (east - west);
        Self {
            places,
            lines,
            aspect: if aspect.is_nan() {
                1.0
            } else {
                aspect.clamp(1e-3, 1e3)
            },
            is_true,
            width_km: Some((east - west).max((north - south) / 1e3) * km_a_unit)
                .filter(|km| is_true && km.is_normal()),
        }
    }

    /// The height of a box of this width that the network fills, kept within bounds.
    pub fn height_for(&self, width: u32, most: u32) -> u32 {
        ((f64::from(width) * self.aspect) as u32).clamp(140.min(most), most)
    }

    /// Turns places into pixels, so that the network is as large as fits in the middle of a box,
    /// true to scale.
    pub fn placer(
        &self,
        (width, height): (u32, u32),
        margin: f64,
    ) -> impl Fn(&Pixel) -> Pixel + Copy + use<> {
        let width = f64::from(width);
        let height = f64::from(height);
        let aspect = self.aspect;
        let across = (width - 2.0 * margin)
            .min((height - 2.0 * margin) / aspect)
            .max(0.0);
        move |&(x, y)| {
            (
                width / 2.0 + (x - 0.5) * across,
                height / 2.0 + (y - 0.5) * across * aspect,
            )
        }
    }

    /// Every node's pixel in an area.
    pub fn fit(&self, area: &Area, margin: f64) -> ById<NodeId, Pixel> {
        self.places
            .iter()
            .map(self.placer(area.dim_in_pixel(), margin))
            .collect()
    }

    /// A sentence for a caption if the places are made up.
    pub fn caveat(&self) -> &'static str {
        if self.is_true {
            ""
        } else {
            " The scenario has no coordinates, so places are set round a circle."
        }
    }
}

/// Plane coordinates may be in any unit, which the roads' lengths give away.
fn km_a_unit(network: &Network, lines: &ById<LinkId, Vec<Pixel>>) -> f64 {
    const KM_A_DEGREE: f64 = 111.2;
    if network
        .nodes()
        .iter()
        .any(|node| matches!(node.position, Some(Position::Globe(..))))
    {
        return KM_A_DEGREE;
    }
    let km: f64 = network
        .links()
        .iter()
        .map(|link| link.road.length.km())
        .sum();
    km / lines.iter().map(|line| length_of(line)).sum::<f64>()
}

pub fn length_of(line: &[Pixel]) -> f64 {
    line.windows(2)
        .map(|two| (two[1].0 - two[0].0).hypot(two[1].1 - two[0].1))
        .sum()
}

fn round_a_circle(nodes: usize) -> ById<NodeId, Pixel> {
    (0..nodes)
        .map(|node| (std::f64::consts::TAU * node as f64 / nodes as f64).sin_cos())
        .collect()
}

/// Lets each node without coordinates settle at the mean of its neighbours.
fn between_neighbours(
    network: &Network,
    given: ById<NodeId, Option<Pixel>>,
) -> ById<NodeId, Pixel> {
    let anchor = given.iter().flatten().next().copied().unwrap_or_default();
    let mut places: ById<NodeId, Pixel> =
        given.iter().map(|place| place.unwrap_or(anchor)).collect();
    for _ in 0..if given.contains(&None) { 200 } else { 0 } {
        let mut pulls = ById::filled(places.len(), (0.0, 0.0, 0.0));
        for (node, other) in network
            .links()
            .iter()
            .flat_map(|link| [(link.from, link.to), (link.to, link.from)])
        {
            pulls[node] = (
                pulls[node].0 + places[other].0,
                pulls[node].1 + places[other].1,
                pulls[node].2 + 1.0,
            );
        }

        for (node, &(x, y, count)) in pulls
            .entries()
            .filter(|&(node, pull)| given[node].is_none() && pull.2 > 0.0)
        {
            places[node] = (x / count, y / count);
        }
    }
    places
}

pub fn whole((x, y): Pixel) -> (i32, i32) {
    (x.round() as i32, y.round() as i32)
}

/// A straight line moved `offset` pixels to the right of its direction, so that a road's two sides
/// both show.
pub fn beside(from: Pixel, to: Pixel, offset: f64) -> [Pixel; 2] {
    let length = (to.0 - from.0).hypot(to.1 - from.1).max(1e-9);
    let right = (from.1 - to.1) / length * offset;
    let down = (to.0 - from.0) / length * offset;
    [(from.0 + right, from.1 + down), (to.0 + right, to.1 + down)]
}

pub fn draw_line(area: &Area, ends: [Pixel; 2], style: ShapeStyle) -> Drawn {
    Ok(area.draw(&PathElement::new(ends.map(whole), style))?)
}

/// Writes names beside their marks, most important first, leaving out any that would overlap
/// another or the edge.
pub fn draw_names(area: &Area, names: &[(Pixel, f64, String)]) -> Drawn {
    let width = area.dim_in_pixel().0 as i32;
    let height = area.dim_in_pixel().1 as i32;
    let around = |&(place, radius, _): &(Pixel, f64, String)| {
        [
            whole((place.0 - radius, place.1 - radius)),
            whole((place.0 + radius, place.1 + radius)),
        ]
    };
    let mut taken: Vec<[(i32, i32); 2]> = names.iter().map(around).collect();
    // Along one level road, a name at either side of its mark would lie on the road.
    let is_level = |(place, ..): &(Pixel, f64, String)| (place.1 - names[0].0.1).abs() < 2.0;
    let sides_left_out = if names.iter().all(is_level) { 2 } else { 0 };
    for (place, radius, name) in names {
        let name = fitted(name, SMALL_SIZE, 140);
        let (x, y) = whole(*place);
        let wide = text_width(&name, SMALL_SIZE) as i32 + 2;
        let gap = *radius as i32 + LABEL_GAP / 2;
        let centred = (x - wide / 2).min(width - wide).max(0);
        let corners = [
            (x + gap, y - LABEL_HEIGHT / 2),
            (x - gap - wide, y - LABEL_HEIGHT / 2),
            (centred, y - gap - LABEL_HEIGHT),
            (centred, y + gap),
        ];
        let is_free = |[(left, top), (right, bottom)]: &[(i32, i32); 2]| {
            let inside = *left >= 0 && *top >= 0 && *right <= width && *bottom <= height;
            inside
                && taken.iter().all(|[other_start, other_end]| {
                    other_end.0 <= *left
                        || *right <= other_start.0
                        || other_end.1 <= *top
                        || *bottom <= other_start.1
                })
        };
        if let Some(spot) = corners
            .map(|(left, top)| [(left, top), (left + wide, top + LABEL_HEIGHT)])
            .into_iter()
            .skip(sides_left_out)
            .find(is_free)
        {
            area.draw(&Rectangle::new(spot, WHITE.mix(0.55).filled()))?;
            write(
                area,
                &name,
                (spot[0].0 + 1, spot[0].1 + LABEL_HEIGHT / 2),
                SMALL_SIZE,
                INK,
                HPos::Left,
            )?;
            // Two names close together on a line would be read as one.
            let [(left, top), (right, bottom)] = spot;
            taken.push([(left - 2 * LABEL_GAP, top), (right + 2 * LABEL_GAP, bottom)]);
        }
    }
    Ok(())
}
