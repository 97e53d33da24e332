//! Runs the junctions window by window, on one thread or several.
//!
//! A region is a range of junctions, with the links that lead to them, and each thread keeps one.
//! Junctions whose neighbours all lie in their own region touch no other's rows, so regions run
//! side by side. The borders follow in a second round, and whatever fits in neither on one thread.

use std::ops::Range;
use std::time::Instant;

use tollflow_model::{Duration, Id, Scenario, Time};

use crate::entities::ids::{Inlet, Junction};
use crate::entities::roads::Roads;
use crate::road::layout::{Layout, Parts};
use crate::schedule::agenda::{Agenda, Moves};
use crate::schedule::crew::Crew;
use crate::schedule::junction::{self, Rows, Rules};
use crate::schedule::pace::Pace;
use crate::station::booths::ExitPlaza;
use crate::station::on_ramps::RampQueues;

/// A thread is worth waking for no fewer moves in a window than this, on average.
const LEAST_MOVES_IN_A_REGION: f64 = 2000.0;
/// The borders move after this many ticks, so that all regions take the same time.
const TICKS_BETWEEN_MOVES: u32 = 5;

/// What one thread does in one round.
#[derive(Clone, Debug, Default)]
struct Round {
    junctions: Vec<Range<usize>>,
    parts: Vec<Parts>,
}

/// What a thread has done.
#[derive(Clone, Debug, Default)]
struct Work {
    moves: Moves,
    /// The time that its region has taken since the borders last moved.
    seconds: f64,
}

#[derive(Clone, Debug)]
pub struct Regions {
    /// The junctions that each part reaches, in the order of [`Parts::all`].
    reaches: Vec<Range<usize>>,
    inside: Round,
    borders: Round,
    rest: Parts,
    work: Vec<Work>,
    ticks: u32,
    /// Without one, regions always run side by side.
    pub pace: Option<Pace>,
}

impl Regions {
    /// The number of regions that these threads can use and a scenario has enough traffic for.
    pub fn worthwhile(scenario: &Scenario, layout: &Layout, threads: usize) -> usize {
        if threads < 2 {
            return 1;
        }

        let demand = scenario.demand();
        let period = demand.period();
        let windows = (period.end - period.start).max(Duration::HOUR) / layout.window;
        let moves_of = |pair| demand.trips_of(pair) * (demand.route_of(pair).count() + 1) as f64;
        let moves = demand.pairs().ids().map(moves_of).sum::<f64>() * scenario.settings.scale;
        ((moves / windows / LEAST_MOVES_IN_A_REGION) as usize).clamp(1, threads)
    }

    /// So many regions, at first of one size.
    pub fn new(layout: &Layout, count: usize) -> Self {
        let mut regions = Self {
            reaches: Vec::new(),
            inside: Round::default(),
            borders: Round::default(),
            rest: Parts::default(),
            work: vec![Work::default(); count.max(1)],
            ticks: 0,
            pace: None,
        };
        if count > 1 {
            regions.reaches = layout.parts.all().map(|part| reach(part, layout)).collect();
            let cuts = (1..count).map(|region| region * layout.inlets.len() / count);
            regions.cut_at(cuts.collect(), layout);
        }
        regions
    }

    fn cut_at(&mut self, cuts: Vec<usize>, layout: &Layout) {
        let midway: Vec<usize> = cuts.windows(2).map(|two| two[0].midpoint(two[1])).collect();
        self.inside = Round::between(&cuts, layout);
        self.borders = Round::between(&midway, layout);
        self.rest = Parts::default();
        for (part, reach) in layout.parts.all().zip(&self.reaches) {
            let parts = self
                .inside
                .holding(reach)
                .or_else(|| self.borders.holding(reach));
            parts.unwrap_or(&mut self.rest).add(part);
        }
    }

    /// The threads that the coming tick uses.
    pub fn threads(&self) -> usize {
        if self.pace.as_ref().is_none_or(Pace::is_helped) {
            self.work.len()
        } else {
            1
        }
    }

    /// The rows of each thread of this tick.
    pub fn split<'a>(&self, all: Rows<'a>, layout: &Layout) -> Vec<Rows<'a>> {
        match self.threads() {
            1 => vec![all],
            _ => all.split(&self.inside.junctions, layout),
        }
    }

    /// What each thread's junctions have done.
    pub fn moves(&mut self) -> impl Iterator<Item = &mut Moves> + Send {
        self.work.iter_mut().map(|work| &mut work.moves)
    }

    /// Fills the on-ramps, and makes every move of a tick. The last thread, which has no border to
    /// see to, does `meanwhile`.
    pub fn run(
        &mut self,
        tick: Range<Time>,
        (roads, agenda, plazas): (&mut Roads, &mut Agenda, &mut [Option<Box<ExitPlaza>>]),
        entering: &RampQueues,
        rules: Rules,
        meanwhile: impl FnOnce() + Send,
    ) {
        let layout = rules.layout;
        let threads = self.threads();
        let mut meanwhile = Some(meanwhile);
        let mut entering = Some(entering).filter(|queues| !queues.is_empty());
        let mut start = entering.map_or_else(|| agenda.next_event(), |_| tick.start);
        while start < tick.end {
            let rules = Rules {
                window_end: tick.end.min(start + layout.window),
                ..rules
            };
            let entering = entering.take();
            let mut all = Rows::all(roads, agenda, plazas);
            if threads == 1 {
                entering.inspect(|queues| queues.fill_ramps(&mut all, layout));
                junction::advance(&layout.parts, all, rules, &mut self.work[0].moves);
            } else {
                self.advance_insides(all, entering, rules);
                self.advance_borders(Rows::all(roads, agenda, plazas), rules, meanwhile.take());
                let all = Rows::all(roads, agenda, plazas);
                junction::advance(&self.rest, all, rules, &mut self.work[0].moves);
            }
            start = match rules.window_end < tick.end {
                true => agenda.next_event(),
                false => tick.end,
            };
        }

        if let Some(meanwhile) = meanwhile {
            meanwhile();
        }
        if threads > 1 {
            self.even_out(layout);
        }
    }

    fn advance_insides(&mut self, all: Rows, entering: Option<&RampQueues>, rules: Rules) {
        let mut crew = Crew::new(self.work.len());
        let regions = self.inside.share_out(all, rules.layout).zip(&mut self.work);
        for (thread, ((mut rows, parts), work)) in regions.enumerate() {
            crew.give(thread, move || {
                let started = Instant::now();
                entering.inspect(|queues| queues.fill_ramps(&mut rows, rules.layout));
                junction::advance(parts, rows, rules, &mut work.moves);
                work.seconds += started.elapsed().as_secs_f64();
            });
        }
        crew.work();
    }

    fn advance_borders(
        &mut self,
        all: Rows,
        rules: Rules,
        meanwhile: Option<impl FnOnce() + Send>,
    ) {
        let threads = self.work.len() - usize::from(meanwhile.is_none());
        let mut crew = Crew::new(threads);
        let borders = self
            .borders
            .share_out(all, rules.layout)
            .zip(&mut self.work);
        for (thread, ((rows, parts), work)) in borders.enumerate() {
            crew.give(thread, move || {
                junction::advance(parts, rows, rules, &mut work.moves)
            });
        }
        if let Some(meanwhile) = meanwhile {
            crew.give(threads - 1, meanwhile);
        }
        crew.work();
    }

    /// Traffic shifts in a day, and one core may be slower than another.
    fn even_out(&mut self, layout: &Layout) {
        self.ticks += 1;
        if self.ticks.is_multiple_of(TICKS_BETWEEN_MOVES) {
            let taken = |work: &mut Work| std::mem::take(&mut work.seconds);
            let seconds: Vec<f64> = self.work.iter_mut().map(taken).collect();
            self.cut_at(evener_cuts(&self.inside.junctions, &seconds), layout);
        }
    }
}

impl Round {
    fn between(cuts: &[usize], layout: &Layout) -> Self {
        let starts = std::iter::once(0).chain(cuts.iter().copied());
        let ends = cuts.iter().copied().chain([layout.inlets.len()]);
        Self {
            junctions: starts.zip(ends).map(|(start, end)| start..end).collect(),
            parts: vec![Parts::default(); cuts.len() + 1],
        }
    }

    /// The parts of the thread that has all these junctions, if one has.
    fn holding(&mut self, reach: &Range<usize>) -> Option<&mut Parts> {
        let thread = self.junctions.partition_point(|own| own.end <= reach.start);
        (reach.end <= self.junctions[thread].end).then(|| &mut self.parts[thread])
    }

    fn share_out<'a>(
        &self,
        all: Rows<'a>,
        layout: &Layout,
    ) -> impl Iterator<Item = (Rows<'a>, &Parts)> {
        all.split(&self.junctions, layout)
            .into_iter()
            .zip(&self.parts)
    }
}

/// The range that holds a part's junctions and all their neighbours.
fn reach(part: &[Junction], layout: &Layout) -> Range<usize> {
    let neighbours = |&junction: &Junction| {
        let inlets = layout.inlets[junction].clone().map(Inlet::at);
        let outlets = layout.forks.outlets(junction);
        let before = inlets.map(|inlet| layout.upstream[inlet]);
        before.chain(outlets.map(|outlet| layout.downstream[outlet]))
    };
    let all = part.iter().flat_map(neighbours).chain(part.iter().copied());
    let (first, last) = all.fold((usize::MAX, 0), |(first, last), junction| {
        (
            first.min(junction.position()),
            last.max(junction.position()),
        )
    });
    first..last + 1
}

/// Cuts that lie half way to those at which these regions would have taken the same time.
fn evener_cuts(regions: &[Range<usize>], seconds: &[f64]) -> Vec<usize> {
    let each = seconds.iter().sum::<f64>() / seconds.len() as f64;
    let even_cut = |regions_before: usize| {
        let mut left = each * regions_before as f64;
        for (region, &taken) in regions.iter().zip(seconds) {
            if left < taken {
                return Some(region.start + (region.len() as f64 * left / taken) as usize);
            }
            left -= taken;
        }
        None
    };
    let cuts = regions.iter().enumerate().skip(1);
    cuts.map(|(before, region)| {
        region
            .start
            .midpoint(even_cut(before).unwrap_or(region.start))
    })
    .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_border_moves_into_the_slower_region() {
        // Half of the 4 s is reached two thirds through the first region, at junction 200.
        assert_eq!(evener_cuts(&[0..300, 300..400], &[3.0, 1.0]), [250]);
        assert_eq!(evener_cuts(&[0..300, 300..400], &[0.0, 0.0]), [300]);
    }
}
