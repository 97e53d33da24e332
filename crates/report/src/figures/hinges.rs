//! What a verdict hinges on: each regulator's change against demand, and against the capacity drop.

use crate::day::view::View;
use crate::draw::axis::Axis;
use crate::draw::canvas::{Heading, Panel};
use crate::draw::figure::{Drawn, Figure, row};
use crate::draw::marks::{line, points};
use crate::draw::palette::{FAINT_INK, Pen};
use crate::draw::ranking::{highest, lowest};
use crate::page::range::probed;

pub fn draw(view: &View, name: &'static str) -> Option<Drawn<Figure>> {
    let comparison = view.day.comparison.as_ref()?;
    let scales = probed(comparison, "scale", 0);
    let usual = scales.len().checked_sub(1)? / 2;
    let own_drop: f64 = view
        .day
        .setup
        .settings
        .iter()
        .find(|(key, _)| key == "capacity_drop")?
        .1
        .parse()
        .ok()?;
    let changes = |setting: &str, run: usize| -> Vec<(f64, f64)> {
        let mut probes = probed(comparison, setting, run);
        if setting == "capacity_drop" {
            let (_, baseline, own) = probed(comparison, "scale", run)[usual];
            probes.push((own_drop, baseline, own));
            probes.iter_mut().for_each(|probe| probe.0 *= 100.0);
        }
        probes
            .into_iter()
            .map(|(value, baseline, own)| (value, own - baseline))
            .collect()
    };
    let mut panels = vec![("scale", "Demand, times the usual")];
    panels.extend((own_drop > 0.0).then_some(("capacity_drop", "Capacity drop (%)")));
    let runs = 1..view.runs.len();
    let caption = "Each point is the usual day with one thing changed, on one seed. Below the \
        line a regulator pays, and where it crosses the line the verdict turns."
        .into();
    let all_points = runs.clone().flat_map(|run| {
        changes("scale", run)
            .into_iter()
            .map(move |(scale, change)| (run, scale, change))
    });
    let finding = match all_points.min_by(|a, b| a.2.total_cmp(&b.2)) {
        Some((run, scale, change)) if change < -5.0 => format!(
            "The gain hinges on demand: {} saves the most at {} times the usual",
            view.legend[run].0,
            (scale * 1e3).round() / 1e3
        ),
        _ => "No regulator pays at any demand that was tried".into(),
    };
    let heading = Heading {
        name,
        title: finding,
        caption,
        legend: &view.legend[1..],
    };
    let against = format!("Change from {} (veh-h)", view.legend[0].0);

    let figure = heading.draw_with(
        &format!("{}, the usual day", view.name()),
        view.appearance,
        280,
        |area| {
            for (area, &(setting, x_title)) in
                area.split_evenly((1, panels.len())).iter().zip(&panels)
            {
                let all: Vec<(f64, f64)> =
                    runs.clone().flat_map(|run| changes(setting, run)).collect();
                let across = Axis::amounts(all[0].0, all[all.len() - 1].0, 5);
                let values = || all.iter().map(|point| 1.03 * point.1).chain([0.0]);
                let ends = [(across.range.start, 0.0), (across.range.end, 0.0)];
                let chart = Panel {
                    x_title,
                    ..Panel::new(
                        &against,
                        across,
                        Axis::amounts(lowest(values()), highest(values()), 5),
                    )
                }
                .draw(area)?;
                line(area, &chart, ends.into_iter(), Pen::solid(FAINT_INK, 1))?;
                for run in runs.clone() {
                    line(
                        area,
                        &chart,
                        changes(setting, run).into_iter(),
                        view.legend[run].1,
                    )?;
                    points(
                        area,
                        &chart,
                        changes(setting, run).into_iter(),
                        4,
                        view.legend[run].1,
                    )?;
                }
            }
            Ok(())
        },
    );
    let of_probe = |probe: &tollflow_model::comparison::Probe| -> Vec<_> {
        view.legend
            .iter()
            .zip(&probe.costs_veh_h)
            .map(|(&(regulator, _), &cost)| row![&*probe.setting, probe.value, regulator, cost])
            .collect()
    };
    Some(figure.map(|figure| {
        figure.showing(
            "setting,value,regulator,cost_veh_h",
            comparison.probes.iter().flat_map(of_probe),
        )
    }))
}
