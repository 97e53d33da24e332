//! One road's cumulative curves, and its flow against its density.

use tollflow_model::{Duration, LinkId, Time};

use crate::day::view::View;
use crate::draw::axis::Axis;
use crate::draw::canvas::{Heading, Panel, clock_ticks};
use crate::draw::figure::{Drawn, Figure, row};
use crate::draw::marks::{line, points};
use crate::draw::palette::{FAINT_INK, Pen};
use crate::draw::ranking::highest;

/// The curves show this long before and after the road is fullest. Over a whole day the gap between
/// them would not show.
const REACH: Duration = Duration::whole_seconds(7200);

/// A link in one interval. Flow and density are Edie's, over the whole link.
struct State {
    end: Time,
    entered: f64,
    left: f64,
    flow: f64,
    density: f64,
}

fn states(view: &View, run: usize, link: LinkId) -> Vec<State> {
    let series = &view.runs[run].series;
    let km = view.network.links()[link].road.length.km();
    let mut left = 0.0;
    let mut passed = 0.0;
    let states = series.link(link).enumerate().map(|(interval, sample)| {
        let end = series.end_of(interval);
        let length = series.end_of(interval) - series.start_of(interval);
        left += f64::from(sample.exits);
        let vehicles = f64::from(sample.vehicles);
        let before = passed;
        passed = view.waves[run]
            .mean_count(link, end)
            .unwrap_or(left + vehicles / 2.0);
        let density = f64::from(sample.moving_veh_s + sample.delay_veh_s) / (km * length.seconds());
        State {
            end,
            entered: left + vehicles,
            left,
            flow: (passed - before) / length.hours(),
            density,
        }
    });
    [State {
        end: Time::START,
        entered: 0.0,
        left: 0.0,
        flow: 0.0,
        density: 0.0,
    }]
    .into_iter()
    .chain(states)
    .collect()
}

pub fn draw(view: &View, name: &'static str) -> Option<Drawn<Figure>> {
    let link = view.road?;
    let runs: Vec<Vec<State>> = (0..view.runs.len())
        .map(|run| states(view, run, link))
        .collect();
    let fullest = runs[0]
        .iter()
        .rev()
        .max_by(|a, b| (a.entered - a.left).total_cmp(&(b.entered - b.left)))?
        .end;
    let start = (fullest.min(view.period.end) - REACH).max(view.period.start);
    let window = start..(start + REACH * 2).min(view.period.end);
    let shown = |states: &[State]| -> Vec<[f64; 3]> {
        let inside = || {
            states
                .iter()
                .filter(|state| (window.start..=window.end).contains(&state.end))
        };
        let before = inside().next().map_or(0.0, |first| first.left);
        inside()
            .map(|state| {
                [
                    state.end.hours(),
                    state.entered - before,
                    state.left - before,
                ]
            })
            .collect()
    };
    let curves: Vec<_> = runs.iter().map(|states| shown(states)).collect();
    let road = &view.network.links()[link].road;
    let pce = view.network.mean_pce();
    let capacity = road.capacity().veh_per_h() / pce;
    let jam = road.lane_jam_density.veh_per_km() * road.lanes / pce;
    let heading = Heading {
        name,
        title: format!(
            "Counts and flow on {}: {}",
            view.network.link_label(link),
            view.name()
        ),
        caption: format!(
            "Left, the vehicles that have entered the link (thin) and left it (thick) around \
             the time when it is fullest; the gap across is the travel time, and the gap up is \
             the vehicles on it. Right, each interval's mean flow and density, with the road's \
             triangular diagram. A link that is only partly queued lies inside the triangle.{}",
            view.one_seed()
        ),
        legend: &view.legend,
    };
    let figure = heading.draw(view.appearance, 380, |area| {
        let (left, right) = area.split_horizontally(area.dim_in_pixel().0 / 2);
        let clock = Axis::clock(window.start.hours()..window.end.hours(), clock_ticks(&left));
        let counts = Axis::counts(highest(curves.iter().flatten().map(|point| point[1])), 6);
        let chart = Panel {
            x_title: "Time",
            ..Panel::new("Cumulative count (vehicles)", clock, counts)
        }
        .draw(&left)?;
        for (curve, &(_, pen)) in curves.iter().zip(&view.legend) {
            line(
                &left,
                &chart,
                curve.iter().map(|point| (point[0], point[1])),
                Pen { width: 1, ..pen },
            )?;
            line(
                &left,
                &chart,
                curve.iter().map(|point| (point[0], point[2])),
                pen,
            )?;
        }

        let panel = Panel::new(
            "Flow (veh/h)",
            Axis::counts(jam, 5),
            Axis::counts(1.03 * capacity, 6),
        );
        let chart = Panel {
            x_title: "Density (veh/km)",
            ..panel
        }
        .draw(&right)?;
        line(
            &right,
            &chart,
            [
                (0.0, 0.0),
                (capacity / road.free_speed.kmh(), capacity),
                (jam, 0.0),
            ]
            .into_iter(),
            Pen::solid(FAINT_INK, 1),
        )?;
        runs.iter()
            .zip(&view.legend)
            .try_for_each(|(states, &(_, pen))| {
                points(
                    &right,
                    &chart,
                    states.iter().map(|state| (state.density, state.flow)),
                    3,
                    pen,
                )
            })
    });
    let rows = runs
        .iter()
        .zip(&view.legend)
        .flat_map(|(states, &(regulator, _))| {
            states.iter().map(move |state| {
                row![
                    regulator,
                    state.end,
                    state.entered,
                    state.left,
                    state.flow,
                    state.density
                ]
            })
        });
    Some(figure.map(|figure| {
        figure.showing(
            "regulator,time,entered_veh,left_veh,flow_veh_per_h,density_veh_per_km",
            rows,
        )
    }))
}
