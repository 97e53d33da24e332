//! Draws traffic on the network, for the map and for each frame of the animation.

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;
use tollflow_model::text::grouped;
use tollflow_model::{ById, LinkId, StationId, Time};

use crate::day::view::{View, titled};
use crate::draw::axis::Axis;
use crate::draw::canvas::{Area, SMALL_SIZE, TEXT_SIZE, fitted, write};
use crate::draw::figure::Drawn;
use crate::draw::map::{Pixel, beside, draw_names, whole};
use crate::draw::marks::{SCALE_HEIGHT, colour_scale};
use crate::draw::palette::{BLUE, INK, heat};
use crate::draw::ranking::{highest, worst};

/// Plotters draws on whole pixels, so roads are drawn this many times too large and then scaled
/// down.
const FINENESS: f64 = 5.0;
const ROAD: RGBColor = RGBColor(190, 190, 190);
const HEADING_HEIGHT: u32 = 22;
const LARGEST_RADIUS: f64 = 17.0;
const MOST_NAMED: usize = 10;

/// Maps of several runs side by side.
pub struct Maps<'a> {
    view: &'a View<'a>,
    /// Each map's run and top left corner on the page.
    panels: Vec<(usize, Pixel)>,
    /// Each link's points within a map, set off to its own side of the road.
    lines: ById<LinkId, Vec<Pixel>>,
    stations: ById<StationId, Pixel>,
    road_width: f64,
    /// The queue that gets the largest circle.
    longest_queue: f64,
}

/// The columns in which so many maps are largest, and the height that they and their key then take.
pub fn arrangement(view: &View, maps: usize, most_height: u32) -> (usize, u32) {
    let layout = |columns: usize| {
        let rows = maps.div_ceil(columns) as u32;
        let width = (view.appearance.width() - 40) / columns as u32;
        let height = view
            .plan
            .height_for(width, (most_height / rows).clamp(130, 560))
            .max(90);
        // Room costs something, so a tall stack or one with gaps must be clearly larger to win.
        (
            f64::from(width).min(f64::from(height) / view.plan.aspect) / f64::from(rows).powf(0.3)
                * (maps as f64 / f64::from(rows * columns as u32)).powi(2),
            columns,
            rows * (height + HEADING_HEIGHT + 10),
        )
    };
    let best = (1..=maps.clamp(1, 3))
        .map(layout)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .unwrap_or_default();
    (best.1, best.2 + SCALE_HEIGHT)
}

/// The vehicles waiting at a station in a run at a time.
pub fn station_queue(view: &View, run: usize, station: StationId, time: Time) -> f64 {
    let series = &view.runs[run].series;
    series
        .stations
        .rows()
        .get(series.interval_at(time))
        .map_or(0.0, |row| row[station.index()].queue.into())
}

/// A line moved to the right of its direction.
fn set_off(line: &[Pixel], offset: f64) -> Vec<Pixel> {
    let moved = |index: usize| {
        let before = line[index.saturating_sub(1)];
        let after = line[(index + 1).min(line.len() - 1)];
        let [(x, y), _] = beside(before, after, offset);
        (line[index].0 + x - before.0, line[index].1 + y - before.1)
    };
    (0..line.len()).map(moved).collect()
}

/// The last `share` of a line.
fn tail(line: &[Pixel], share: f64) -> Vec<Pixel> {
    let length = |two: &[Pixel]| (two[1].0 - two[0].0).hypot(two[1].1 - two[0].1);
    let mut left = share * line.windows(2).map(length).sum::<f64>();
    let mut points = vec![line[line.len() - 1]];
    for two in line.windows(2).rev() {
        let part = (left / length(two)).min(1.0);
        points.push((
            two[1].0 + (two[0].0 - two[1].0) * part,
            two[1].1 + (two[0].1 - two[1].1) * part,
        ));
        left -= length(two);
        if left <= 0.0 {
            break;
        }
    }
    points
}

/// A fragment of SVG, drawn finer than whole pixels.
fn fine(draw: impl FnOnce(&Area) -> Drawn) -> Drawn<String> {
    let mut svg = String::new();
    draw(&SVGBackend::with_string(&mut svg, (1 << 16, 1 << 16)).into_drawing_area())?;
    let inside = svg
        .split_once('>')
        .map_or("", |(_, rest)| rest.trim_end().trim_end_matches("</svg>"));
    Ok(format!(
        "<g transform=\"scale({})\" stroke-linecap=\"round\">{inside}</g>",
        1.0 / FINENESS
    ))
}

fn enlarged(corner: Pixel, (x, y): Pixel) -> (i32, i32) {
    (
        ((corner.0 + x) * FINENESS).round() as i32,
        ((corner.1 + y) * FINENESS).round() as i32,
    )
}

fn draw_road(area: &Area, corner: Pixel, line: &[Pixel], colour: RGBColor, width: f64) -> Drawn {
    let mut points: Vec<_> = line.iter().map(|&point| enlarged(corner, point)).collect();
    let last = points[points.len() - 1];
    points.dedup_by(|next, kept| {
        (next.0 - kept.0).abs().max((next.1 - kept.1).abs()) < FINENESS as i32
    });
    points.extend((points.len() == 1 || points[points.len() - 1] != last).then_some(last));
    Ok(area.draw(&PathElement::new(
        points,
        colour.stroke_width((width * FINENESS) as u32),
    ))?)
}

impl<'a> Maps<'a> {
    /// Lays the maps out in an area, and draws their headings, names and key. Circles are scaled to
    /// suit these `times`.
    pub fn frame(
        view: &'a View,
        area: &Area,
        runs: &[usize],
        columns: usize,
        times: &[Time],
    ) -> Drawn<Self> {
        let (maps, key) = area.split_vertically(area.dim_in_pixel().1 - SCALE_HEIGHT);
        let cells = maps.split_evenly((runs.len().div_ceil(columns), columns));
        let insides: Vec<Area> = cells
            .iter()
            .map(|cell| cell.margin(HEADING_HEIGHT, 6, 0, 6))
            .collect();
        let network = view.network;
        let place = view.plan.placer(insides[0].dim_in_pixel(), 16.0);
        let road_width =
            (28.0 / (network.links().len() as f64 * columns as f64).sqrt()).clamp(0.6, 3.0);
        let line = |line: &Vec<Pixel>| {
            set_off(
                &line.iter().map(place).collect::<Vec<_>>(),
                0.8 * road_width,
            )
        };
        let longest = |station| {
            highest(runs.iter().flat_map(|&run| {
                times
                    .iter()
                    .map(move |&time| station_queue(view, run, station, time))
            }))
        };
        let maps = Self {
            view,
            panels: runs
                .iter()
                .zip(&insides)
                .map(|(&run, inside)| {
                    (
                        run,
                        (
                            inside.get_base_pixel().0.into(),
                            inside.get_base_pixel().1.into(),
                        ),
                    )
                })
                .collect(),
            lines: view.plan.lines.iter().map(line).collect(),
            stations: network
                .stations()
                .iter()
                .map(|station| place(&view.plan.places[station.node]))
                .collect(),
            road_width,
            longest_queue: Axis::counts(
                highest(network.stations().ids().map(longest)).max(100.0),
                4,
            )
            .range
            .end,
        };

        let totals = &view.runs[0].stations;
        let size = |station: StationId| {
            (totals[station].outbound.trips() + totals[station].inbound) as f64 + 1.0
        };
        let named = worst(network.stations().ids(), MOST_NAMED, size);
        let names: Vec<_> = named
            .iter()
            .map(|&station| {
                (
                    maps.stations[station],
                    4.0,
                    titled("Station", &network.stations()[station].name),
                )
            })
            .collect();
        for ((cell, inside), &run) in cells.iter().zip(&insides).zip(runs) {
            write(
                cell,
                &fitted(view.legend[run].0, TEXT_SIZE, cell.dim_in_pixel().0 - 10),
                (0, 10),
                TEXT_SIZE,
                INK,
                HPos::Left,
            )?;
            names
                .iter()
                .try_for_each(|name| inside.draw(&Circle::new(whole(name.0), 2, INK.filled())))?;
            draw_names(inside, &names)?;
        }

        let (scale, circles) =
            key.split_horizontally(key.dim_in_pixel().0.saturating_sub(230).min(440));
        colour_scale(
            &scale,
            8,
            "Speed lost in a queue (%)",
            Axis::amounts(0.0, 100.0, 5),
            |percent| percent / 100.0,
        )?;
        for style in [BLUE.mix(0.3).filled(), BLUE.stroke_width(1)] {
            circles.draw(&Circle::new((22, 32), LARGEST_RADIUS, style))?;
        }
        write(
            &circles,
            &format!("{} waiting at a station", grouped(maps.longest_queue, 0)),
            (46, 32),
            SMALL_SIZE,
            INK,
            HPos::Left,
        )?;
        Ok(maps)
    }

    /// The roads and stations of every map.
    pub fn roads(&self) -> Drawn<String> {
        fine(|area| {
            for &(_, corner) in &self.panels {
                self.lines
                    .iter()
                    .try_for_each(|line| draw_road(area, corner, line, ROAD, self.road_width))?;
                for &station in self.stations.iter() {
                    area.draw(&Circle::new(
                        enlarged(corner, station),
                        1.2 * self.road_width * FINENESS,
                        INK.filled(),
                    ))?;
                }
            }
            Ok(())
        })
    }

    /// The queues on every map at a time.
    pub fn queues(&self, time: Time) -> Drawn<String> {
        fine(|area| {
            for &(run, corner) in &self.panels {
                for (station, &place) in self.stations.entries() {
                    let radius = LARGEST_RADIUS
                        * (station_queue(self.view, run, station, time) / self.longest_queue)
                            .sqrt();
                    for style in [BLUE.mix(0.3).filled(), BLUE.stroke_width(FINENESS as u32)]
                        .into_iter()
                        .filter(|_| radius > 2.0)
                    {
                        area.draw(&Circle::new(
                            enlarged(corner, place),
                            radius * FINENESS,
                            style,
                        ))?;
                    }
                }
                for (link, line) in self.lines.entries() {
                    let queue = self.view.waves[run].queue(link, time);
                    if queue.share > 0.0 {
                        draw_road(
                            area,
                            corner,
                            &tail(line, queue.share),
                            heat(queue.slowdown),
                            1.4 * self.road_width + 1.4,
                        )?;
                    }
                }
            }
            Ok(())
        })
    }
}
