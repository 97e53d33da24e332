//! One station's day: demand, admissions, the regulator's limit, and the queue.

use plotters::style::RGBColor;
use tollflow_model::series::{Sample, Series, StationSample};
use tollflow_model::text::grouped;
use tollflow_model::{Duration, Flow, StationId, Time};

use crate::day::view::{View, titled};
use crate::draw::axis::Axis;
use crate::draw::canvas::{Heading, Panel, gutter_for};
use crate::draw::figure::{Drawn, Figure, row};
use crate::draw::marks::{band, line};
use crate::draw::palette::{Pen, tint};
use crate::draw::ranking::highest;

const DEMAND: RGBColor = RGBColor(200, 170, 90);
/// Flows over shorter steps than the busy hours in this many would be mostly noise.
const MOST_STEPS: f64 = 50.0;

/// A stretch of time, and the station's flows in veh/h over it and its queue at the end.
struct Step {
    start: Time,
    end: Time,
    demand: f64,
    admitted: f64,
    limit: f64,
    queue: f64,
}

fn steps(series: &Series, station: StationId, length: Duration) -> Vec<Step> {
    let samples: Vec<StationSample> = series.station(station).collect();
    let joined: usize = (length / series.interval).round().max(1.0) as usize;
    let step = |(index, samples): (usize, &[StationSample])| {
        let start = series.start_of(index * joined);
        let end = series.end_of(index * joined + samples.len() - 1);
        let whole = samples.iter().copied().reduce(Sample::followed_by)?;
        let flow = |vehicles: u32| Flow::of(vehicles.into(), end - start).veh_per_h();
        let limit = whole.limit().map_or(f64::NAN, Flow::veh_per_h);
        Some(Step {
            start,
            end,
            demand: flow(whole.demand),
            admitted: flow(whole.admitted),
            limit,
            queue: whole.queue.into(),
        })
    };
    samples
        .chunks(joined)
        .enumerate()
        .filter_map(step)
        .collect()
}

pub fn draw(view: &View, name: &'static str) -> Option<Drawn<Figure>> {
    let station = view.station?;
    let length = (view.busy.end - view.busy.start).scaled(1.0 / MOST_STEPS);
    let runs: Vec<Vec<Step>> = view
        .runs
        .iter()
        .map(|run| steps(&run.series, station, length))
        .collect();
    let flows = Axis::counts(
        highest(
            runs.iter()
                .flatten()
                .flat_map(|step| [step.demand, step.admitted]),
        ),
        4,
    );
    let queues = Axis::counts(highest(runs.iter().flatten().map(|step| step.queue)), 4);
    let gutter = gutter_for(&flows).max(gutter_for(&queues));
    let is_limited = runs.iter().flatten().any(|step| !step.limit.is_nan());
    let legend: Vec<_> = [("demand", Pen::solid(tint(DEMAND, 0.25), 12))]
        .into_iter()
        .chain(view.legend.iter().copied())
        .collect();
    let name_shown = titled("station", &view.network.stations()[station].name);
    let longest = |run: usize| f64::from(view.runs[run].stations[station].longest_queue);
    let worst = (0..runs.len())
        .rev()
        .max_by(|&a, &b| longest(a).total_cmp(&longest(b)))?;
    let is_empty = view.appearance.station.is_none() && longest(worst) < 10.0;
    let heading = Heading {
        name,
        title: format!(
            "At {name_shown}, the queue reaches {} vehicles {}",
            grouped(longest(worst), 0),
            view.under(worst)
        ),
        caption: format!(
            "Where admissions fall below demand the queue grows. {}",
            if is_limited {
                "A limit is drawn only while a regulator sets one, and at the top of the scale \
                 if it is higher."
            } else {
                "No regulator limited this station."
            }
        ),
        legend: &legend,
    };
    type Value = fn(&Step) -> f64;
    let mut panels: Vec<(&str, &Axis, Value)> = vec![
        ("Demand and admissions (veh/h)", &flows, |step| {
            step.admitted
        }),
        ("Queue (vehicles)", &queues, |step| step.queue),
    ];
    if is_limited {
        panels.insert(
            1,
            ("Demand and the regulator's limit (veh/h)", &flows, |step| {
                step.limit
            }),
        );
    }

    let figure = view.of_busy_hours(heading, 160 * panels.len() as u32, |area| {
        for (place, (area, &(title, axis, value))) in area
            .split_evenly((panels.len(), 1))
            .iter()
            .zip(&panels)
            .enumerate()
        {
            let chart = Panel {
                gutter,
                ..Panel::new(title, view.busy_clock(area), axis.clone())
            }
            .draw(area)?;
            let is_queue = place + 1 == panels.len();
            let edges = |step: &Step| {
                [if is_queue { step.end } else { step.start }, step.end].map(Time::hours)
            };
            if !is_queue {
                band(
                    area,
                    &chart,
                    &runs[0]
                        .iter()
                        .flat_map(|step| edges(step).map(|hour| (hour, 0.0, step.demand)))
                        .collect::<Vec<_>>(),
                    DEMAND,
                )?;
            }
            for (steps, &(_, pen)) in runs.iter().zip(&view.legend) {
                line(
                    area,
                    &chart,
                    steps
                        .iter()
                        .flat_map(|step| edges(step).map(|hour| (hour, value(step)))),
                    pen,
                )?;
            }
        }
        Ok(())
    });
    let rows = runs
        .iter()
        .zip(&view.legend)
        .flat_map(|(steps, &(regulator, _))| {
            steps.iter().map(move |step| {
                row![
                    regulator,
                    step.start,
                    step.end,
                    step.demand,
                    step.admitted,
                    step.limit,
                    step.queue
                ]
            })
        });
    let figure = figure.map(|figure| {
        figure.showing(
            "regulator,start,end,demand_veh_per_h,admitted_veh_per_h,limit_veh_per_h,queue_veh",
            rows,
        )
    });
    Some(view.unless_empty(
        figure,
        is_empty,
        "No station has a queue worth following through the day.",
    ))
}
