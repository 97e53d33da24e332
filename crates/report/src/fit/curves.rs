//! Observed and simulated flows and travel times through the day.

use tollflow_model::fitting::{Contours, Gapped};

use crate::draw::appearance::Appearance;
use crate::draw::axis::Axis;
use crate::draw::canvas::{Area, Heading, Panel, clock_ticks};
use crate::draw::figure::{Drawn, Figure, row};
use crate::draw::marks::line;
use crate::draw::palette::{BLUE, PALE, Pen};
use crate::draw::ranking::highest;

const PENS: [(&str, Pen); 2] = [
    ("observed", Pen::solid(PALE, 4)),
    ("simulated", Pen::solid(BLUE, 2)),
];
/// Flows are drawn at this many detectors, spread along the route.
const FLOW_PANELS: usize = 4;

pub fn clock(contours: &Contours, area: &Area) -> Axis {
    Axis::clock(
        contours.start.hours()..contours.start_of(contours.intervals()).hours(),
        clock_ticks(area),
    )
}

fn draw_both(
    area: &Area,
    contours: &Contours,
    title: &str,
    axis: Axis,
    values: &[Gapped; 2],
) -> Drawn {
    let chart = Panel::new(title, clock(contours, area), axis).draw(area)?;
    for (values, (_, pen)) in values.iter().zip(PENS) {
        let middle =
            |step: usize| contours.start_of(step).hours() + contours.interval.hours() / 2.0;
        line(
            area,
            &chart,
            values
                .iter()
                .enumerate()
                .map(|(step, value)| (middle(step), value.unwrap_or(f64::NAN))),
            pen,
        )?;
    }
    Ok(())
}

pub fn travel_time(contours: &Contours, appearance: &Appearance) -> Drawn<Figure> {
    let [observed, simulated] = contours
        .travel_times
        .each_ref()
        .map(|minutes| highest(minutes.iter().flatten().copied()));
    let km: f64 = contours
        .traces
        .iter()
        .map(|trace| trace.stretch_km.end - trace.stretch_km.start)
        .sum();
    let heading = Heading {
        name: "travel-time",
        title: format!(
            "Travel time peaks at {observed:.0} min on the road, and at {simulated:.0} min in \
             the simulation"
        ),
        caption: format!(
            "The time to drive the {km:.1} km that detectors cover, at the speeds of each moment."
        ),
        legend: &PENS,
    };
    let axis = Axis::amounts(0.0, observed.max(simulated), 5);
    let figure = heading.draw(appearance, 260, |area| {
        draw_both(area, contours, "Minutes", axis, &contours.travel_times)
    })?;
    let [observed, simulated] = &contours.travel_times;
    let rows = (0..contours.intervals())
        .map(|step| row![contours.start_of(step), observed[step], simulated[step]]);
    Ok(figure.showing("start,observed_min,simulated_min", rows))
}

pub fn flows(contours: &Contours, appearance: &Appearance) -> Drawn<Figure> {
    let counted: Vec<_> = contours
        .traces
        .iter()
        .filter(|trace| trace.flows[0].iter().any(Option::is_some))
        .collect();
    let all = if counted.is_empty() {
        contours.traces.iter().collect()
    } else {
        counted
    };
    let panels = FLOW_PANELS.min(all.len());
    let shown: Vec<_> = (0..panels)
        .map(|panel| all[panel * (all.len() - 1) / (panels - 1).max(1)])
        .collect();
    let heading = Heading {
        name: "flows",
        title: format!(
            "Flows at {panels} of {} detectors, from the first to the last",
            all.len()
        ),
        caption: "Vehicles an hour over all lanes, after any correction of the detector's bias."
            .into(),
        legend: &PENS,
    };
    let axis = Axis::amounts(
        0.0,
        highest(
            shown
                .iter()
                .flat_map(|trace| trace.flows.iter().flatten().flatten().copied()),
        ),
        4,
    );
    let rows = panels.div_ceil(2);
    let figure = heading.draw(appearance, 200 * rows as u32, |area| {
        for (area, trace) in area.split_evenly((rows, panels.min(2))).iter().zip(&shown) {
            draw_both(
                area,
                contours,
                &format!("At {} (veh/h)", trace.name),
                axis.clone(),
                &trace.flows,
            )?;
        }
        Ok(())
    })?;
    let rows = all.iter().flat_map(|trace| {
        (0..contours.intervals()).map(|step| {
            row![
                &*trace.name,
                contours.start_of(step),
                trace.flows[0][step],
                trace.flows[1][step]
            ]
        })
    });
    Ok(figure.showing(
        "detector,start,observed_veh_per_h,simulated_veh_per_h",
        rows,
    ))
}
