//! The two-layer network: both layers above one another, the route networks, and the lower layer's
//! shape.

use plotters::element::DashedPathElement;
use plotters::prelude::*;
use plotters::style::text_anchor::HPos;
use tollflow_model::{ById, CityId, Network, NodeId, Scenario, SegmentId};
use tollflow_two_layer::network::Layers;

use crate::draw::appearance::Appearance;
use crate::draw::axis::Axis;
use crate::draw::canvas::{Area, Heading, Panel, SMALL_SIZE, TEXT_SIZE, fitted, gutter_for, write};
use crate::draw::figure::{Drawn, Figure};
use crate::draw::map::{Pixel, Plan, beside, draw_line, draw_names, whole};
use crate::draw::palette::{BLUE, FAINT_INK, GRID, INK, PALE, Pen, VERMILION};
use crate::draw::ranking::{highest, worst};

const MOST_PAIRS: usize = 300;
const MOST_NAMED: usize = 20;
const PLANE_HEIGHT: f64 = 270.0;

/// The figures that depend on volumes.
pub fn layer_figures(scenario: &Scenario, layers: &Layers) -> Drawn<Vec<Figure>> {
    let plan = Plan::of(scenario.network());
    Ok(vec![
        both_layers(scenario, layers, &plan)?,
        route_networks(scenario, layers, &plan)?,
    ])
}

fn draw_segment(
    area: &Area,
    network: &Network,
    pixels: &ById<NodeId, Pixel>,
    segment: SegmentId,
    offset: f64,
    style: ShapeStyle,
) -> Drawn {
    network.segments()[segment]
        .pieces
        .iter()
        .try_for_each(|piece| {
            let link = &network.links()[piece.link];
            draw_line(
                area,
                beside(pixels[link.from], pixels[link.to], offset),
                style,
            )
        })
}

fn both_layers(scenario: &Scenario, layers: &Layers, plan: &Plan) -> Drawn<Figure> {
    let network = scenario.network();
    let all = scenario.network().cities();
    let node_of = |city: CityId| network.stations()[all[city].stations[0]].node;
    let heading = Heading {
        name: "two-layers",
        title: format!("The two layers of {}: {}", scenario.name, layers.basis),
        caption: format!(
            "Cities are sized by intensity, and lines are as wide as their volumes. Dotted \
             lines join a city to its station.{}",
            plan.caveat()
        ),
        legend: &[],
    };
    heading.draw(
        &Appearance::default(),
        2 * PLANE_HEIGHT as u32 + 80,
        |area| {
            let width = f64::from(area.dim_in_pixel().0);
            let on_plane = |top: f64, (x, y): Pixel| {
                (
                    x * (width - 150.0) + (1.0 - y) * 150.0,
                    top + y * PLANE_HEIGHT,
                )
            };
            let [upper, lower] = [24.0, PLANE_HEIGHT + 76.0].map(|top| {
                let corners = [(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0)]
                    .map(|corner| whole(on_plane(top, corner)));
                (
                    top,
                    corners,
                    plan.places
                        .iter()
                        .map(|&(x, y)| on_plane(top, (0.08 + 0.84 * x, 0.08 + 0.84 * y)))
                        .collect::<ById<NodeId, Pixel>>(),
                )
            });
            for ((top, corners, _), title) in [
                (&upper, "Upper layer: volumes between cities"),
                (&lower, "Lower layer: volumes on expressway segments"),
            ] {
                area.draw(&Polygon::new(*corners, GRID.mix(0.35).filled()))?;
                write(
                    area,
                    title,
                    (width as i32, *top as i32 - 12),
                    TEXT_SIZE,
                    INK,
                    HPos::Right,
                )?;
            }
            let upper = upper.2;
            let lower = lower.2;
            let cities = worst(all.ids(), all.len(), |city| {
                layers.cities[city].intensity + 1e-12
            });
            for &city in cities.iter().take(MOST_NAMED) {
                let ends = [upper[node_of(city)], lower[node_of(city)]].map(whole);
                area.draw(&DashedPathElement::new(ends, 2, 4, PALE))?;
            }

            let thickest = if network.segments().len() > 500 {
                3.0
            } else {
                6.0
            };
            let most = highest(layers.segments.iter().map(|segment| segment.volume)).max(1.0);
            for (id, segment) in layers.segments.entries() {
                let thickness = (thickest * segment.volume / most).ceil().max(1.0);
                let colour = if segment.volume > 0.0 {
                    VERMILION.mix((0.25 + 3.0 * segment.volume / most).min(1.0))
                } else {
                    PALE.mix(0.6)
                };
                draw_segment(
                    area,
                    network,
                    &lower,
                    id,
                    thickness / 2.0,
                    colour.stroke_width(thickness as u32),
                )?;
            }
            let busiest = worst(
                layers
                    .pairs
                    .iter()
                    .filter(|pair| pair.origin != pair.destination),
                MOST_PAIRS,
                |pair| pair.volume,
            );
            for pair in busiest.iter().rev() {
                let share = pair.volume / busiest[0].volume;
                let from = upper[node_of(pair.origin)];
                let to = upper[node_of(pair.destination)];
                let thickness = (6.0 * share).ceil();
                draw_line(
                    area,
                    beside(from, to, thickness / 2.0),
                    BLUE.mix((0.15 + 2.0 * share).min(0.8))
                        .stroke_width(thickness as u32),
                )?;
            }

            let greatest = highest(layers.cities.iter().map(|city| city.intensity)).max(1e-12);
            let largest = if cities.len() > 50 { 7.0 } else { 13.0 };
            let mut names = Vec::new();
            for (rank, &city) in cities.iter().enumerate() {
                let node = node_of(city);
                let intensity = layers.cities[city].intensity;
                let radius = (largest * (intensity / greatest).sqrt()).max(2.0);
                area.draw(&Circle::new(whole(upper[node]), radius, INK.filled()))?;
                area.draw(&Circle::new(
                    whole(lower[node]),
                    largest / 4.0,
                    INK.filled(),
                ))?;
                if rank < MOST_NAMED {
                    names.push((
                        upper[node],
                        radius,
                        format!(
                            "{} {:.1}%",
                            fitted(&all[city].name, SMALL_SIZE, 90),
                            100.0 * intensity
                        ),
                    ));
                }
            }
            draw_names(area, &names)
        },
    )
}

fn route_networks(scenario: &Scenario, layers: &Layers, plan: &Plan) -> Drawn<Figure> {
    let network = scenario.network();
    let all = scenario.network().cities();
    let node_of = |city: CityId| network.stations()[all[city].stations[0]].node;
    let fastest = layers
        .at
        .map_or("fastest routes at free flow".into(), |time| {
            format!("fastest routes at {time}")
        });
    let (wide, narrow) = if network.segments().len() > 500 {
        (2, 1)
    } else {
        (7, 2)
    };
    let legend = [
        ("shortest routes", Pen::solid(RGBColor(250, 200, 130), 7)),
        (&*fastest, Pen::solid(BLUE, 2)),
        ("other roads", Pen::solid(PALE, 1)),
    ];
    let heading = Heading {
        name: "route-networks",
        title: format!("Route networks of {}: {}", scenario.name, layers.basis),
        caption: format!(
            "The segments that routes between cities use. Forward runs from an earlier city in \
             the scenario to a later one.{}",
            plan.caveat()
        ),
        legend: &legend,
    };
    let is_flat = plan.aspect < 0.4;
    let height = if is_flat {
        2 * (plan.height_for(820, 260) + 70)
    } else {
        plan.height_for(400, 460) + 70
    };
    heading.draw(&Appearance::default(), height, |area| {
        for (direction, area) in area
            .split_evenly(if is_flat { (2, 1) } else { (1, 2) })
            .iter()
            .enumerate()
        {
            write(
                area,
                ["Forward", "Reverse"][direction],
                (0, 10),
                TEXT_SIZE,
                INK,
                HPos::Left,
            )?;
            let area = area.margin(20, 0, 0, 6);
            let pixels = plan.fit(&area, 22.0);
            for (stage, style) in [
                PALE.stroke_width(1),
                legend[0].1.colour.stroke_width(wide),
                BLUE.stroke_width(narrow),
            ]
            .into_iter()
            .enumerate()
            {
                for (id, _) in layers.segments.entries().filter(|(_, segment)| {
                    [
                        true,
                        segment.on_shortest[direction],
                        segment.on_fastest[direction],
                    ][stage]
                }) {
                    draw_segment(&area, network, &pixels, id, 0.0, style)?;
                }
            }
            let radius = if all.len() > 50 { 1.5 } else { 4.0 };
            for station in network.stations().iter() {
                area.draw(&Circle::new(
                    whole(pixels[station.node]),
                    radius,
                    INK.filled(),
                ))?;
            }
            let named = worst(all.ids(), MOST_NAMED, |city| layers.cities[city].intensity);
            draw_names(
                &area,
                &named
                    .iter()
                    .map(|&city| (pixels[node_of(city)], radius, all[city].name.clone()))
                    .collect::<Vec<_>>(),
            )?;
        }
        Ok(())
    })
}

/// The figure that depends only on the roads.
pub fn shape_figure(scenario: &Scenario, layers: &Layers) -> Drawn<Figure> {
    let network = scenario.network();
    let degrees = &layers.small_world.degree_distribution;
    let central = worst(network.segments().ids(), 10, |segment| {
        layers.segments[segment].betweenness
    });
    let heading = Heading {
        name: "network-shape",
        title: format!("The shape of the lower layer: {}", scenario.name),
        caption: "Left, the nodes by their number of neighbours. Right, the segments that the \
                  most shortest routes between nodes use."
            .into(),
        legend: &[],
    };
    heading.draw(&Appearance::default(), 290, |area| {
        let (left, right) = area.split_horizontally(area.dim_in_pixel().0 / 3);
        let ticks = (0..degrees.len())
            .step_by(degrees.len().div_ceil(10).max(1))
            .map(|degree| (degree as f64, degree.to_string()));
        let across = Axis::labelled(-0.6..degrees.len().max(1) as f64 - 0.4, ticks.collect());
        let panel = Panel::new(
            "Nodes",
            across,
            Axis::counts(highest(degrees.iter().map(|&nodes| nodes as f64)), 5),
        );
        let bars = degrees.iter().enumerate().map(|(degree, &nodes)| {
            Rectangle::new(
                [
                    (degree as f64 - 0.4, 0.0),
                    (degree as f64 + 0.4, nodes as f64),
                ],
                FAINT_INK.filled(),
            )
        });
        Panel {
            x_title: "Degree",
            has_grid: false,
            ..panel
        }
        .draw(&left)?
        .draw_series(bars)?;

        let label = |segment: SegmentId| {
            fitted(
                &network.link_label(network.segments()[segment].pieces[0].link),
                SMALL_SIZE,
                260,
            )
        };
        let rows = Axis::rows(central.iter().map(|&segment| label(segment)).collect());
        let shares = || {
            central
                .iter()
                .map(|&segment| 100.0 * layers.segments[segment].betweenness)
        };
        let bars: Vec<_> = shares()
            .enumerate()
            .map(|(row, share)| {
                Rectangle::new(
                    [(0.0, rows.row(row) - 0.35), (share, rows.row(row) + 0.35)],
                    BLUE.filled(),
                )
            })
            .collect();
        let panel = Panel {
            gutter: gutter_for(&rows),
            ..Panel::new(
                "Segment betweenness",
                Axis::amounts(0.0, highest(shares()), 4),
                rows,
            )
        };
        Panel {
            x_title: "Share of routes (%)",
            has_grid: false,
            ..panel
        }
        .draw(&right)?
        .draw_series(bars)?;
        Ok(())
    })
}
