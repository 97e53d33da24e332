//! A station's limit on its queue, which outranks every meter and quota.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Beyond, Gate, Tick};

impl Gate {
    /// Passes those who have waited longest, until no more than the limit will be left at the
    /// tick's end.
    pub(super) fn let_overflow_pass(&mut self, tick: &Tick, beyond: &mut impl Beyond) {
        let Some(limit) = self.max_queue.filter(|&limit| self.waiting > limit) else {
            return;
        };
        let per_pair = self.lines.per_pair();
        let mut within_quotas = 0;
        let mut fronts = BinaryHeap::new();
        for (number, line) in self.lines.all.iter().enumerate() {
            let Some(first) = line.waiting.front() else {
                continue;
            };
            let places = self.places_for(number / per_pair, first.driver, tick);
            within_quotas += places.unwrap_or(u32::MAX).min(line.waiting.len() as u32);
            if places.is_some() || self.meter.is_some() {
                fronts.push(Reverse((first.asked, first.id, number)));
            }
        }

        let by_meter = self.meter.map_or(u32::MAX, |rate| {
            rate.vehicles_in(tick.span.end - tick.span.start) as u32
        });
        let mut excess = (self.waiting - limit).saturating_sub(within_quotas.min(by_meter));

        while excess > 0
            && let Some(Reverse((asked, _, number))) = fronts.pop()
        {
            let pair = self.lines.pair_at(number / per_pair);
            let line = &mut self.lines.all[number].waiting;
            // One whose on-ramp is full is held by the road, and not by the regulator.
            if beyond.try_ramp(pair, &line[0], asked.max(tick.span.start)) {
                line.pop_front();
                fronts.extend(
                    line.front()
                        .map(|next| Reverse((next.asked, next.id, number))),
                );
                self.waiting -= 1;
                self.tally.overflowed += 1;
                excess -= 1;
            }
        }
    }
}
