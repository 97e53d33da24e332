//! What drivers do when a meter or a quota has no place for them in this control period.
//!
//! Only the regulator refuses. A driver whom a full road or a busy plaza holds waits, as under no
//! regulator.

use tollflow_model::Refusal;
use tollflow_model::random::{self, Purpose};

use super::{Beyond, Gate, Leaving, Rank, Tick};
use crate::road::bucket::CARRY_OVER;
use crate::station::queues::Waiting;

impl Gate {
    /// Lets go of the held drivers who would rather not wait.
    pub(super) fn lose_the_refused(&mut self, tick: &Tick, beyond: &mut impl Beyond) {
        let Refusal {
            divert_share,
            defer_share,
            patience,
        } = tick.refusal;
        if divert_share + defer_share == 0.0 && patience.is_none() {
            return;
        }

        // A few vehicles come back from any on-ramp, only because the tick ended before their turn.
        if self.recalled.len() > CARRY_OVER as usize {
            self.blocked.append(&mut self.recalled);
        }
        self.blocked.sort_unstable();
        let at_meter = self.places_at_meter(tick);

        for number in 0..self.lines.all.len() {
            let place = number / self.lines.per_pair();
            let Some(first) = self.lines.all[number].waiting.front() else {
                continue;
            };
            if self.blocked.binary_search(&place).is_ok() {
                continue;
            }
            let by_quota = self.places_for(place, first.driver, tick);
            let by_meter = at_meter
                .as_ref()
                .filter(|_| tick.rank(first.driver) != Rank::Exempt)
                .map(|all| all[number]);
            let before = self.lines.all[number].waiting.len();
            if let Some(places) = by_quota.into_iter().chain(by_meter).min() {
                self.decide_at_once(number, places as usize, tick, beyond);
            }
            if by_quota == Some(0) || by_meter.is_some() {
                self.lose_the_impatient(number, tick, beyond);
            }
            self.waiting -= (before - self.lines.all[number].waiting.len()) as u32;
        }
    }

    /// For each line, how many of the meter's remaining places in this period are its vehicles'.
    fn places_at_meter(&self, tick: &Tick) -> Option<Vec<u32>> {
        let in_period =
            (self.meter?.vehicles_in(tick.period.end - tick.period.start) - 1e-6).ceil() as u32;
        let left = in_period.saturating_sub(self.metered) as usize;
        let mut claims = Vec::new();
        for (number, line) in self.lines.all.iter().enumerate() {
            let ranked = line
                .waiting
                .iter()
                .take(left)
                .map(|next| (tick.rank(next.driver), next.asked, next.id, number));
            claims.extend(ranked.filter(|claim| claim.0 != Rank::Exempt));
        }
        claims.sort_unstable();
        let mut places = vec![0; self.lines.all.len()];
        claims
            .into_iter()
            .take(left)
            .for_each(|(.., number)| places[number] += 1);
        Some(places)
    }

    /// Each driver beyond a line's places decides, once, whether to divert, to defer or to wait.
    fn decide_at_once(
        &mut self,
        number: usize,
        places: usize,
        tick: &Tick,
        beyond: &mut impl Beyond,
    ) {
        let Refusal {
            divert_share,
            defer_share,
            ..
        } = tick.refusal;
        if divert_share + defer_share == 0.0 {
            return;
        }

        let pair = self.lines.pair_at(number / self.lines.per_pair());
        let line = &mut self.lines.all[number].waiting;
        let refused = line.iter().skip(places).rev();
        let undecided = refused
            .take_while(|next| !next.resigned || next.asked >= tick.span.start)
            .count();
        for waiting in line.split_off(line.len() - undecided) {
            let draw = random::draw(tick.seed, Purpose::Reaction, waiting.id.into());
            if waiting.resigned || draw >= divert_share + defer_share {
                line.push_back(Waiting {
                    resigned: true,
                    ..waiting
                });
            } else {
                let how = if draw < divert_share {
                    Leaving::ByHighway
                } else {
                    Leaving::UntilOffPeak
                };
                beyond.leave(pair, &waiting, waiting.asked.max(tick.span.start), how);
            }
        }
    }

    fn lose_the_impatient(&mut self, number: usize, tick: &Tick, beyond: &mut impl Beyond) {
        let Some(patience) = tick.refusal.patience else {
            return;
        };
        let pair = self.lines.pair_at(number / self.lines.per_pair());
        let line = &mut self.lines.all[number].waiting;
        while let Some(first) = line
            .front()
            .filter(|first| first.asked + patience < tick.span.end)
        {
            beyond.leave(
                pair,
                first,
                tick.span.start.max(first.asked + patience),
                Leaving::ByHighway,
            );
            line.pop_front();
        }
    }
}
