//! Draws traffic on the network, for the map and for each frame of the animation: width for volume,
//! and colour for speed.

use std::ops::Range;

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;
use tollflow_model::text::grouped;
use tollflow_model::{Flow, LinkId, StationId, Time};

use crate::day::view::View;
use crate::draw::axis::Axis;
use crate::draw::brush::MapPanel;
use crate::draw::canvas::{Area, SMALL_SIZE, write};
use crate::draw::figure::Drawn;
use crate::draw::map_sheet::MapSheet;
use crate::draw::marks::{SCALE_HEIGHT, scale_of_colours};
use crate::draw::palette::{BLUE, FREE_ROAD, INK, road_colour};
use crate::draw::ranking::highest;

pub const LARGEST_RADIUS: f64 = 13.0;

/// The vehicles waiting at a station in a run at a time.
pub fn station_queue(view: &View, run: usize, station: StationId, time: Time) -> f64 {
    let series = &view.runs[run].series;
    series
        .stations
        .rows()
        .get(series.interval_at(time))
        .map_or(0.0, |row| row[station.index()].queue.into())
}

/// The mean flow out of a link in a run over a period.
pub fn mean_flow(view: &View, run: usize, link: LinkId, period: &Range<Time>) -> Flow {
    let series = &view.runs[run].series;
    let exits = series.overlaps(period).map(|(interval, share)| {
        share * f64::from(series.links.rows()[interval][link.index()].exits)
    });
    Flow::of(exits.sum(), period.end - period.start)
}

/// Maps of traffic, laid out and ready to paint.
pub struct TrafficMaps<'a> {
    view: &'a View<'a>,
    panels: Vec<MapPanel>,
    /// The period whose flows set the roads' widths.
    period: Range<Time>,
    /// The flow in veh/h that gets the widest road, and the queue that gets the largest circle.
    most_flow: f64,
    longest_queue: f64,
}

impl<'a> TrafficMaps<'a> {
    /// Draws a sheet and its key, for the flows of a `period` and the queues at these `times`.
    pub fn frame(
        view: &'a View,
        sheet: &MapSheet,
        area: &Area,
        period: Range<Time>,
        times: &[Time],
    ) -> Drawn<Self> {
        let (maps, key) = area.split_vertically(area.dim_in_pixel().1 - SCALE_HEIGHT);
        let panels = sheet.draw(&maps)?;
        let runs = || panels.iter().map(|panel| panel.run);
        let flow =
            |link| highest(runs().map(|run| mean_flow(view, run, link, &period).veh_per_h()));
        let queue = |station| {
            highest(runs().flat_map(|run| {
                times
                    .iter()
                    .map(move |&time| station_queue(view, run, station, time))
            }))
        };
        let most_flow = Axis::counts(highest(view.network.links().ids().map(flow)), 8)
            .range
            .end;
        let longest_queue = Axis::counts(
            highest(view.network.stations().ids().map(queue)).max(100.0),
            4,
        )
        .range
        .end;
        let maps = Self {
            view,
            panels,
            period,
            most_flow,
            longest_queue,
        };
        maps.draw_key(&key).map(|()| maps)
    }

    fn draw_key(&self, area: &Area) -> Drawn {
        let (scale, marks) =
            area.split_horizontally(area.dim_in_pixel().0.saturating_sub(280).min(400));
        scale_of_colours(
            &scale,
            8,
            "Speed, as % of free speed",
            Axis::amounts(0.0, 100.0, 5),
            |percent| road_colour(1.0 - percent / 100.0),
        )?;
        let width = self.panels[0].widest.round() as u32;
        marks.draw(&PathElement::new(
            [(4, 14), (36, 14)],
            FREE_ROAD.stroke_width(width),
        ))?;
        write(
            &marks,
            &format!("{} veh/h", grouped(self.most_flow, 0)),
            (44, 14),
            SMALL_SIZE,
            INK,
            HPos::Left,
        )?;
        for style in [BLUE.mix(0.25).filled(), BLUE.stroke_width(1)] {
            marks.draw(&Circle::new((20, 44), LARGEST_RADIUS, style))?;
        }
        write(
            &marks,
            &format!("{} waiting at a station", grouped(self.longest_queue, 0)),
            (44, 44),
            SMALL_SIZE,
            INK,
            HPos::Left,
        )
    }

    fn width(&self, panel: &MapPanel, link: LinkId) -> f64 {
        let flow = mean_flow(self.view, panel.run, link, &self.period);
        (panel.widest * flow.veh_per_h() / self.most_flow).max(0.4)
    }

    /// The roads and stations of every map.
    pub fn roads(&self) -> Drawn<String> {
        let paint = |panel: &MapPanel| {
            panel.painted(|brush| {
                panel.lines.ids().try_for_each(|link| {
                    brush.road(link, 1.0, &[(FREE_ROAD, self.width(panel, link))])
                })?;
                let radius = (panel.widest / 4.0).min(1.5) - 0.25;
                panel
                    .stations
                    .ids()
                    .filter(|_| radius > 0.3)
                    .try_for_each(|station| brush.disc(station, radius, INK, 1.0))
            })
        };
        self.panels.iter().map(paint).collect()
    }

    /// The queues on every map at a time. Those on roads lie on top.
    pub fn queues(&self, time: Time) -> Drawn<String> {
        let paint = |panel: &MapPanel| {
            panel.painted(|brush| {
                for station in panel.stations.ids() {
                    let share =
                        station_queue(self.view, panel.run, station, time) / self.longest_queue;
                    if share > 0.02 {
                        brush.disc(station, LARGEST_RADIUS * share.sqrt(), BLUE, 0.25)?;
                    }
                }
                for link in panel.lines.ids() {
                    let queue = self.view.waves[panel.run].queue(link, time);
                    if queue.share > 0.0 {
                        let width = self.width(panel, link).max(0.6 * panel.widest).max(2.0);
                        brush.road(
                            link,
                            queue.share,
                            &[(INK, width + 1.0), (road_colour(queue.slowdown), width)],
                        )?;
                    }
                }
                Ok(())
            })
        };
        self.panels.iter().map(paint).collect()
    }
}
