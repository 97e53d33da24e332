//! Lays out the maps of several runs, each with its names and scale bar, and with a close-up where
//! roads are crowded.

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;
use tollflow_model::text::grouped;
use tollflow_model::{NodeId, StationId};

use crate::day::view::{View, titled};
use crate::draw::axis::Axis;
use crate::draw::brush::MapPanel;
use crate::draw::canvas::{Area, MARGIN, SMALL_SIZE, TEXT_SIZE, fitted, write};
use crate::draw::figure::Drawn;
use crate::draw::map::{Pixel, draw_names, whole};
use crate::draw::palette::{FAINT_INK, INK, PALE};
use crate::draw::ranking::{highest, worst};

const HEADING_HEIGHT: u32 = 24;
const SCALE_BAR_WIDTH: u32 = 145;
const MOST_NAMED: usize = 9;
/// A place is crowded if a square of this share of the map holds so many nodes.
const CROWD: (f64, usize) = (0.14, 6);

/// A square of the plan, in shares of the plan's width.
#[derive(Clone, Copy)]
struct CloseUp {
    centre: Pixel,
    side: f64,
}

/// The crowded place at which the most time is lost, if there is one.
fn crowded_place(view: &View) -> Option<CloseUp> {
    let plan = &view.plan;
    if !plan.is_true || !(0.2..5.0).contains(&plan.aspect) {
        return None;
    }
    let links = view.network.links();
    let place = |node: NodeId| (plan.places[node].0, plan.places[node].1 * plan.aspect);
    let reach = CROWD.0 * plan.aspect.max(1.0) / 2.0;
    let apart = |a: Pixel, b: Pixel| (a.0 - b.0).abs().max((a.1 - b.1).abs());
    let near = |middle: NodeId| {
        plan.places
            .ids()
            .map(place)
            .filter(move |&other| apart(other, place(middle)) <= reach)
    };
    let lost =
        |link| view.runs[0].links[link].delay_veh_h + 1e-6 * view.runs[0].links[link].moving_veh_h;
    let lost_near = |middle: NodeId| -> f64 {
        links
            .entries()
            .filter(|(_, link)| apart(place(link.to), place(middle)) <= reach)
            .map(|(id, _)| lost(id))
            .sum()
    };
    let heads = worst(links.ids(), 20, lost)
        .into_iter()
        .map(|link| links[link].to);
    let middle = *worst(
        heads.filter(|&node| near(node).count() >= CROWD.1),
        1,
        lost_near,
    )
    .first()?;

    let between = |along: fn(Pixel) -> f64| {
        (highest(near(middle).map(along)) + near(middle).map(along).fold(f64::INFINITY, f64::min))
            / 2.0
    };
    let centre = (between(|at| at.0), between(|at| at.1));
    let side = 3.2 * highest(near(middle).map(|at| apart(at, centre)));
    (side > 0.0).then_some(CloseUp {
        centre,
        side: side.min(2.4 * reach),
    })
}

/// The maps of some runs.
pub struct MapSheet<'a> {
    view: &'a View<'a>,
    runs: &'a [usize],
    columns: usize,
    close_up: Option<CloseUp>,
    /// The height that they need.
    pub height: u32,
}

impl<'a> MapSheet<'a> {
    /// Up to three runs have a row each, unless there is no close-up and they are larger side by
    /// side.
    pub fn new(view: &'a View, runs: &'a [usize], most_height: u32) -> Self {
        let close_up = crowded_place(view).filter(|_| runs.len() <= 3);
        let is_flat = view.plan.aspect < 0.35;
        let columns = if close_up.is_some() || is_flat || runs.len() == 1 {
            1
        } else {
            2
        };
        let rows = runs.len().div_ceil(columns) as u32;
        let width = (view.appearance.width() - 2 * MARGIN) / columns as u32;
        let width = if close_up.is_some() {
            width * 3 / 5
        } else {
            width
        };
        let each = view
            .plan
            .height_for(width, (most_height / rows).clamp(130, 440));
        Self {
            view,
            runs,
            columns,
            close_up,
            height: rows * (each + HEADING_HEIGHT + 6),
        }
    }

    /// Draws the headings, names and scale bars, and gives the maps to paint under them.
    pub fn draw(&self, area: &Area) -> Drawn<Vec<MapPanel>> {
        let cells = area.split_evenly((self.runs.len().div_ceil(self.columns), self.columns));
        let mut panels = Vec::new();
        for (cell, &run) in cells.iter().zip(self.runs) {
            let inside = cell.margin(HEADING_HEIGHT, 6, 0, 2);
            let share = if self.close_up.is_some() { 3 } else { 5 };
            let (overview, beside) = inside.split_horizontally(inside.dim_in_pixel().0 * share / 5);
            let overview_width = overview.dim_in_pixel().0;
            let room = overview_width.saturating_sub(SCALE_BAR_WIDTH);
            let heading = fitted(self.view.legend[run].0, TEXT_SIZE, room);
            write(cell, &heading, (0, 12), TEXT_SIZE, INK, HPos::Left)?;
            let place = self.view.plan.placer(overview.dim_in_pixel(), 14.0);
            self.draw_scale_bar(cell, overview_width, &place)?;
            panels.push(self.panel(&overview, run, &place, None)?);

            let Some(CloseUp { centre, side }) = self.close_up else {
                continue;
            };
            let aspect = self.view.plan.aspect;
            let (width, height) = beside.dim_in_pixel();
            let half = (f64::from(width) / 2.0, f64::from(height) / 2.0);
            let zoom = 2.0 * half.0.min(half.1) / side;
            let corner = |sign: f64| {
                whole(place(&(
                    centre.0 + sign * half.0 / zoom,
                    (centre.1 + sign * half.1 / zoom) / aspect,
                )))
            };
            overview.draw(&Rectangle::new([corner(-1.0), corner(1.0)], FAINT_INK))?;
            beside.draw(&Rectangle::new(
                [(0, 0), (width as i32 - 1, height as i32 - 1)],
                PALE,
            ))?;
            let enlarge = |&(x, y): &Pixel| {
                (
                    half.0 + (x - centre.0) * zoom,
                    half.1 + (y * aspect - centre.1) * zoom,
                )
            };
            self.draw_scale_bar(cell, overview_width + width, &enlarge)?;
            panels.push(self.panel(&beside, run, &enlarge, Some(side))?);
        }
        Ok(panels)
    }

    /// One map, which may be a close-up with this side.
    fn panel(
        &self,
        area: &Area,
        run: usize,
        place: &dyn Fn(&Pixel) -> Pixel,
        side: Option<f64>,
    ) -> Drawn<MapPanel> {
        let View { network, plan, .. } = self.view;
        let size = area.dim_in_pixel();
        let links_shown =
            network.links().len() as f64 * side.map_or(1.0, |side| side * side / plan.aspect);
        let panel = MapPanel {
            run,
            corner: area.get_base_pixel(),
            size,
            lines: plan
                .lines
                .iter()
                .map(|line| line.iter().map(place).collect())
                .collect(),
            stations: network
                .stations()
                .iter()
                .map(|station| place(&plan.places[station.node]))
                .collect(),
            widest: (f64::from(size.0) / 8.0 / links_shown.sqrt()).clamp(1.2, 8.0),
        };
        draw_names(area, &self.names(&panel, side.is_some()))?;
        Ok(panel)
    }

    /// The busiest places on a map: cities on the whole map, and their stations in a close-up.
    fn names(&self, panel: &MapPanel, is_close_up: bool) -> Vec<(Pixel, f64, String)> {
        let network = self.view.network;
        let totals = &self.view.runs[0].stations;
        let city_of = |station: StationId| &network.cities()[network.stations()[station].city];
        let trips = |station: StationId| {
            (totals[station].outbound.trips() + totals[station].inbound + 1) as f64
        };
        let is_shown = |&station: &StationId| {
            let (x, y) = panel.stations[station];
            let is_inside =
                (0.0..panel.size.0.into()).contains(&x) && (0.0..panel.size.1.into()).contains(&y);
            is_inside && (is_close_up || city_of(station).stations[0] == station)
        };
        let busiest = worst(
            network.stations().ids().filter(is_shown),
            MOST_NAMED,
            |station| city_of(station).stations.iter().copied().map(trips).sum(),
        );
        let named = |station: StationId| {
            let city = &city_of(station).name;
            let own = &network.stations()[station].name;
            let within_city = own.strip_prefix(&format!("{city} ")).unwrap_or(own);
            (
                panel.stations[station],
                5.0,
                titled("Station", if is_close_up { within_city } else { city }),
            )
        };
        busiest.into_iter().map(named).collect()
    }

    /// It stands in the heading, where it hides no road, and ends at its map's right edge.
    fn draw_scale_bar(&self, cell: &Area, edge: u32, place: &dyn Fn(&Pixel) -> Pixel) -> Drawn {
        let pixels = place(&(1.0, 0.0)).0 - place(&(0.0, 0.0)).0;
        let km_a_pixel = self.view.plan.width_km.map(|km| km / pixels);
        let Some(km_a_pixel) = km_a_pixel.filter(|km| km.is_normal()) else {
            return Ok(());
        };

        let km = Axis::amounts(0.0, 28.0 * km_a_pixel, 1).range.end;
        let right = edge as i32 - 14;
        let left = right - (km / km_a_pixel) as i32;
        let bar = [(left, 12), (left, 16), (right, 16), (right, 12)];
        cell.draw(&PathElement::new(bar, INK))?;
        let label = if km < 1.0 {
            format!("{} m", grouped(1e3 * km, 0))
        } else {
            format!("{} km", grouped(km, 0))
        };
        write(
            cell,
            &label,
            (left - 5, 12),
            SMALL_SIZE,
            FAINT_INK,
            HPos::Right,
        )
    }
}
