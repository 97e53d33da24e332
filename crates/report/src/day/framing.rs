//! Frames a day's figures: says which day each shows, and sets the busy hours in the whole day.

use plotters::prelude::*;
use tollflow_model::stored::Curve;

use crate::day::view::{View, timed};
use crate::draw::axis::Axis;
use crate::draw::canvas::{Area, Heading, Panel};
use crate::draw::figure::{Drawn, Figure};
use crate::draw::marks::band;
use crate::draw::palette::{BLUE, INK};
use crate::draw::ranking::highest;

const CONTEXT_HEIGHT: u32 = 80;

impl View<'_> {
    /// Which day the figures of one day show.
    pub(crate) fn day_shown(&self) -> String {
        let seed = self.runs[0].summary.seed;
        let days = &self.day.curves[0];
        let Some(comparison) = self.day.comparison.as_ref().filter(|_| days.len() > 1) else {
            return format!("the day of seed {seed}");
        };
        let lost = |(interval, samples): &Curve| {
            interval.hours()
                * samples
                    .iter()
                    .map(|sample| f64::from(sample.held_up()))
                    .sum::<f64>()
        };
        let own = lost(
            &days[comparison
                .seeds
                .iter()
                .position(|&other| other == seed)
                .unwrap_or(0)],
        );
        let lighter = days.iter().filter(|day| lost(day) < own).count() as f64;
        let is_middling = (0.2..=0.8).contains(&((lighter + 0.5) / days.len() as f64));
        let which = if is_middling || !comparison.uncertain {
            "a typical day"
        } else {
            "one day"
        };
        format!("{which} of {} (seed {seed})", days.len())
    }

    /// Draws a figure of one day.
    pub(crate) fn of_one_day(
        &self,
        heading: Heading,
        height: u32,
        draw: impl FnOnce(&Area) -> Drawn,
    ) -> Drawn<Figure> {
        heading.draw_with(
            &format!("{}, {}", self.name(), self.day_shown()),
            self.appearance,
            height,
            draw,
        )
    }

    /// Draws a figure of means over the days.
    pub(crate) fn of_all_days(
        &self,
        heading: Heading,
        height: u32,
        draw: impl FnOnce(&Area) -> Drawn,
    ) -> Drawn<Figure> {
        match self.day.curves[0].len() {
            1 => self.of_one_day(heading, height, draw),
            days => heading.draw_with(
                &format!("{}, means over {days} days", self.name()),
                self.appearance,
                height,
                draw,
            ),
        }
    }

    /// Draws a figure of one day's busy hours, with the whole day below it.
    pub(crate) fn of_busy_hours(
        &self,
        heading: Heading,
        height: u32,
        draw: impl FnOnce(&Area) -> Drawn,
    ) -> Drawn<Figure> {
        if self.busy == self.period {
            return self.of_one_day(heading, height, draw);
        }
        self.of_one_day(heading, height + CONTEXT_HEIGHT, |area| {
            let (main, context) = area.split_vertically(area.dim_in_pixel().1 - CONTEXT_HEIGHT);
            draw(&main)?;
            self.draw_whole_day(&context)
        })
    }

    fn draw_whole_day(&self, area: &Area) -> Drawn {
        let series = &self.runs[0].series;
        let held: Vec<_> = timed(
            series,
            series.network.iter().map(|sample| sample.held_up().into()),
        )
        .map(|(hour, vehicles)| (hour, 0.0, vehicles))
        .collect();
        let top = highest(held.iter().map(|point| point.2)).max(1.0);
        let panel = Panel::new(
            "Vehicles held up all day; the box is what is shown above",
            self.clock(area),
            Axis::labelled(0.0..top, Vec::new()),
        );
        let mut chart = Panel {
            gutter: 24,
            has_grid: false,
            ..panel
        }
        .draw(area)?;
        band(area, &chart, &held, INK)?;
        let shown = [(self.busy.start.hours(), 0.0), (self.busy.end.hours(), top)];
        chart.draw_series([Rectangle::new(shown, BLUE.stroke_width(2))])?;
        Ok(())
    }

    /// A figure as it is, or with a sentence in place of its picture if it has nothing to show. Its
    /// data stay.
    pub(crate) fn unless_empty(
        &self,
        figure: Drawn<Figure>,
        is_empty: bool,
        sentence: &str,
    ) -> Drawn<Figure> {
        let figure = figure?;
        if !is_empty {
            return Ok(figure);
        }
        let heading = Heading {
            name: figure.name,
            title: sentence.into(),
            caption: String::new(),
            legend: &[],
        };
        let said = self.of_one_day(heading, 0, |_| Ok(()))?;
        Ok(Figure {
            columns: figure.columns,
            rows: figure.rows,
            ..said
        })
    }
}
