//! The hot loop: junctions move vehicles from link to link.
//!
//! # How a vehicle moves
//!
//! A link is a queue. A vehicle that enters is put at its back, with the time at which it reaches
//! the exit at free speed. Nothing happens to it until it is first. It then passes the junction at
//! the earliest moment at which all these hold:
//!
//! 1. It has reached the exit.
//! 2. Its link's exit has capacity for it.
//! 3. The next link of its route has capacity at its entrance, and room.
//! 4. It has its turn, if other links' first vehicles want the same entrance at that moment.
//!
//! `advance` finds that moment, `pass` takes the vehicle off its link, and `enter` puts it on the
//! next. The room that it frees travels back up the link, and reaches the entrance a wave time
//! later. A vehicle that finds no room, and none on its way, sleeps until the link ahead wakes it.
//! If it has lost more than the onset time in a queue, the entrance that holds that queue back
//! drops its capacity, until `recover` finds the queue gone.
//!
//! # How that is made fast
//!
//! Vehicles and room both take time to cross a link. Within a window shorter than that, no junction
//! can affect another, so each runs through its own few events while its links are in cache, with
//! no heap. Only junctions joined by shorter links form a group, and take turns. On a large
//! network, `prefetch` loads the next links and their vehicles meanwhile.
//!
//! What a junction does depends only on its links' contents, never on the window or on the order of
//! visits.

mod prefetch;
mod rows;

use std::cmp::Reverse;
use std::ops::Range;

use tollflow_model::paths::Cursor;
use tollflow_model::{Duration, Id, Time};

use crate::entities::ids::{Inlet, Junction};
use crate::road::layout::Parts;
use crate::road::link::QueuedVehicle;
use crate::road::merge::Approach;
use crate::road::turns::{Fork, Turns};
use crate::schedule::agenda::{Earliest, Moves, earliest};
use crate::station::booths::ExitPlaza;

pub use rows::{Rows, Rules, first_of};

/// A network with more links than this does not stay in cache from one window to the next.
const CACHED_LINKS: usize = 1000;
/// In a shorter window most links have nothing to do, and fetching them all would be wasted.
const BUSY_WINDOW: Duration = Duration::whole_seconds(15);

/// The system that moves vehicles from link to link. It is compiled twice, so that plain scenarios
/// pay for no extras.
struct Junctions<'a, const MIXED: bool> {
    rows: Rows<'a>,
    rules: Rules<'a>,
    moves: &'a mut Moves,
}

/// Advances parts through the window. Their junctions and all the neighbours of those must be among
/// the rows.
pub fn advance<'a>(parts: &Parts, rows: Rows<'a>, rules: Rules<'a>, moves: &'a mut Moves) {
    match rules.drive_times {
        None => Junctions::<false> { rows, rules, moves }.advance_parts(parts),
        Some(_) => Junctions::<true> { rows, rules, moves }.advance_parts(parts),
    }
}

impl<'a, const MIXED: bool> Junctions<'a, MIXED> {
    #[inline]
    fn row(&self, inlet: Inlet) -> usize {
        inlet.position() - self.rows.first_inlet
    }

    #[inline]
    fn rows_into(&self, junction: Junction) -> Range<usize> {
        self.rows.of_inlets(junction, self.rules.layout)
    }

    #[inline]
    fn fork(&self, junction: Junction) -> Fork<'a> {
        self.rules.layout.forks.at(junction)
    }

    #[inline]
    fn wake_of(&mut self, junction: Junction) -> &mut Time {
        &mut self.rows.wake[junction.position() - self.rows.first_junction]
    }

    #[inline]
    fn plaza(&mut self, junction: Junction) -> Option<&mut ExitPlaza> {
        if MIXED {
            self.rows.plazas[junction.position() - self.rows.first_junction].as_deref_mut()
        } else {
            None
        }
    }

    fn advance_parts(&mut self, parts: &Parts) {
        let end = self.rules.window_end;
        let layout = self.rules.layout;
        let fetches = layout.segment_at.len() > CACHED_LINKS && layout.window >= BUSY_WINDOW;
        let mut fetched = 0;
        for &junction in &parts.lone {
            if fetches {
                let inlets = self.rows_into(junction);
                let wanted = inlets.start.max(fetched)..inlets.end + prefetch::ROWS_AHEAD;
                fetched = wanted.end;
                prefetch::links(&self.rows, wanted);
            }
            if *self.wake_of(junction) < end {
                self.advance(junction, end);
            }
        }
        parts
            .groups
            .iter()
            .for_each(|group| self.advance_group(group));
    }

    /// Advances junctions that can affect one another within the window, earliest first.
    fn advance_group(&mut self, group: &[Junction]) {
        group.iter().for_each(|&junction| self.enlist(junction));
        while let Some(Reverse((time, junction))) = self.moves.pending.pop() {
            if time == *self.wake_of(junction) {
                self.advance(
                    junction,
                    self.rules
                        .window_end
                        .min(time + self.rules.layout.lookahead[junction]),
                );
                self.enlist(junction);
            }
        }
    }

    /// Lists a junction of a group for its next turn in this window.
    #[inline]
    fn enlist(&mut self, junction: Junction) {
        let wake = *self.wake_of(junction);
        if wake < self.rules.window_end {
            self.moves.pending.push(Reverse((wake, junction)));
        }
    }

    /// Gives a sleeping inlet something to do.
    #[inline]
    fn wake(&mut self, junction: Junction, row: usize, time: Time) {
        self.rows.due[row] = time;
        if time < *self.wake_of(junction) {
            *self.wake_of(junction) = time;
            self.enlist(junction);
        }
    }

    /// Makes one junction's moves that fall before `until`.
    fn advance(&mut self, junction: Junction, until: Time) {
        let inlets = self.rows_into(junction);
        let fork = self.fork(junction);
        loop {
            let Earliest {
                time: now,
                place,
                tied,
            } = earliest(&self.rows.due[inlets.clone()]);
            if now >= until {
                *self.wake_of(junction) = now;
                return;
            }
            let row = inlets.start + place;
            let outlet = self.wanted_by(row, fork);
            let opens = match outlet.map(|outlet| self.row(outlet)) {
                Some(onward) => Some(
                    self.rows.entrances[onward].opens(now, &mut self.rows.traffic[onward].freed),
                ),
                None => self.plaza(junction).map(|plaza| plaza.opens(now)),
            };
            match opens {
                Some(later) if later > now => self.rows.due[row] = later,
                _ => {
                    let row = if tied && opens.is_some() {
                        self.next_to_merge(junction, outlet, now).unwrap_or(row)
                    } else {
                        row
                    };
                    self.pass(junction, fork, row, outlet, now);
                }
            }
        }
    }

    /// The segment that an inlet's first vehicle enters next.
    #[inline]
    fn wanted_by(&self, row: usize, fork: Fork) -> Option<Inlet> {
        fork.outlet(self.rows.traffic[row].vehicles.front()?.turns)
    }

    /// Whose turn it is, if several inlets want `outlet`, or else the exit plaza, now.
    #[inline(never)]
    fn next_to_merge(
        &mut self,
        junction: Junction,
        outlet: Option<Inlet>,
        now: Time,
    ) -> Option<usize> {
        let inlets = self.rows_into(junction);
        let onward = outlet.map(|outlet| self.row(outlet));
        let fork = self.fork(junction);
        let rows = &mut self.rows;
        let wants_outlet = |row: usize| {
            rows.traffic[row]
                .vehicles
                .front()
                .is_some_and(|first| fork.outlet(first.turns) == outlet)
        };
        let rival = |row: usize| Approach {
            inlet: Inlet::at(rows.first_inlet + row),
            turn_length: rows.exits[row].turn_length(),
            left: rows.exits[row].left,
        };
        let rivals = inlets
            .filter(|&row| rows.due[row] == now && wants_outlet(row))
            .map(rival);
        // An inlet that is alone has no one to take turns with.
        rivals.clone().nth(1)?;

        let winner = match onward {
            Some(onward) => rows.merge_states[onward]
                .merge
                .winner(rows.entrances[onward].entered, rivals),
            None => {
                let plaza = rows.plazas[junction.position() - rows.first_junction].as_mut()?;
                plaza.merge.winner(plaza.entered, rivals)
            }
        };
        winner.map(|inlet| self.row(inlet))
    }

    /// Moves an inlet's first vehicle on.
    #[inline(always)]
    fn pass(
        &mut self,
        junction: Junction,
        fork: Fork,
        row: usize,
        outlet: Option<Inlet>,
        now: Time,
    ) {
        let traffic = &mut self.rows.traffic[row];
        let exit = &mut self.rows.exits[row];
        let mut queued = traffic
            .vehicles
            .pop_front()
            .expect("only an inlet that holds a vehicle is due");

        // The vehicle behind is due once it has reached the exit, and the exit has capacity again.
        let behind = traffic
            .vehicles
            .front()
            .map_or(Time::NEVER, |next| next.ready);
        let queue_is_gone = behind > now && queued.lost_micros == 0;
        let waited = now - queued.ready;
        exit.first_ready = behind;
        exit.left += 1;
        let mut headway = exit.headway;
        if MIXED
            && exit.jammed
            && let Some(dropped) = self.rows.merge_states[row].dropped_exit
        {
            headway = dropped;
            self.rows.merge_states[row].breakdown +=
                dropped * i64::from(exit.bucket.opens() == now);
        }

        let own_headway = self
            .rules
            .drive_times
            .filter(|_| MIXED)
            .map_or(headway, |drive_times| {
                drive_times.fleet.headway_of(queued.driver, headway)
            });
        exit.bucket.take_weighted(now, headway, own_headway);
        self.rows.due[row] = behind.max(exit.bucket.opens()).max(now);

        // It books the time that it lost, and sends the room that it frees upstream.
        let mut first_room = None;
        if !MIXED && exit.is_roomy && waited == Duration::ZERO && queued.lost_micros == 0 {
            exit.leaving_times += now.elapsed().micros();
            exit.unlisted += 1;
        } else if exit.is_on_ramp() {
            self.moves.admissions.push((queued.vehicle, now));
        } else {
            let lost = i64::from(queued.lost_micros) + waited.micros();
            queued.lost_micros = lost.min(u32::MAX.into()) as u32;
            exit.jammed |= lost > self.rules.onset.micros();
            exit.lost += waited.micros();
            exit.leaving_times += now.elapsed().micros();
            if !MIXED && exit.is_roomy && waited == Duration::ZERO {
                exit.unlisted += 1;
            } else {
                let room_arrives = now + exit.wave_time;
                let was_empty = traffic.freed.is_empty();
                (0..if MIXED { queued.driver.room } else { 1 })
                    .for_each(|_| traffic.freed.push_back(room_arrives));
                first_room = (was_empty && !traffic.freed.is_empty()).then_some(room_arrives);
            }
        }

        let jammed = exit.jammed;
        if let Some(room_arrives) = first_room.filter(|_| self.rows.entrances[row].starved) {
            self.wake_starved(row, room_arrives);
        }

        // It goes on, or has arrived.
        match outlet {
            Some(outlet) => {
                queued.cursor = queued.cursor.advanced();
                queued.turns = fork
                    .after(queued.turns)
                    .unwrap_or_else(|| self.turns_from(queued.cursor));
                let jammed_inlet = if jammed { self.inlet_bit(row) } else { 0 };
                self.enter(outlet, queued, now, jammed_inlet);
            }
            None => {
                let arrives = self
                    .plaza(junction)
                    .map_or(now, |plaza| plaza.enter(now, queued.driver.is_tagged()));
                self.moves.arrivals.push((queued.vehicle, arrives));
            }
        }
        if jammed && queue_is_gone {
            self.recover(junction, row);
        }
    }

    /// Puts a vehicle on a segment. `jammed_inlet` is the bit of the inlet that it comes from, if
    /// that is jammed.
    #[inline(always)]
    fn enter(&mut self, outlet: Inlet, queued: QueuedVehicle, now: Time, jammed_inlet: u32) {
        let row = self.row(outlet);
        let drive_times = self.rules.drive_times.filter(|_| MIXED);
        let entrance = &mut self.rows.entrances[row];
        let is_jammed = entrance.jammed_inlets | jammed_inlet != 0;
        let headway = if is_jammed {
            entrance.headway_in_jam(&mut self.rows.merge_states[row], now, jammed_inlet)
        } else {
            entrance.headway
        };
        entrance.bucket.take_weighted(
            now,
            headway,
            drive_times.map_or(headway, |drive_times| {
                drive_times.fleet.headway_of(queued.driver, headway)
            }),
        );
        entrance.room -= if MIXED { queued.driver.room.into() } else { 1 };
        entrance.entered += 1;
        entrance.entering_times += now.elapsed().micros();
        if let Some(segment) = drive_times.and_then(|drive_times| drive_times.tolled[outlet]) {
            self.moves
                .tolled_entries
                .push((queued.vehicle, segment, now));
        }

        // Time lost counts towards a drop only while one queue reaches through the junction.
        let ready = now
            + drive_times.map_or(entrance.free_time, |drive_times| {
                drive_times.drive_time(outlet, queued.driver)
            });
        let lost_micros = if queued.lost_micros > 0 && entrance.is_backed_up(now) {
            queued.lost_micros
        } else {
            0
        };
        let queued = QueuedVehicle {
            ready,
            lost_micros,
            ..queued
        };
        let vehicles = &mut self.rows.traffic[row].vehicles;
        // A vehicle passes those that would reach the exit later, which are all still driving
        // freely.
        let is_first = if MIXED && vehicles.back().is_some_and(|last| last.ready > ready) {
            let place = vehicles.partition_point(|other| other.ready <= ready);
            vehicles.insert(place, queued);
            place == 0
        } else {
            vehicles.push_back(queued);
            vehicles.len() == 1
        };
        if is_first {
            self.rows.exits[row].first_ready = ready;
            self.wake(
                self.rules.layout.downstream[outlet],
                row,
                ready.max(self.rows.exits[row].bucket.opens()),
            );
        }
    }

    #[cold]
    fn turns_from(&self, cursor: Cursor) -> Turns {
        self.rules
            .layout
            .forks
            .turns(self.rules.routes.segments(cursor))
    }

    /// Wakes the inlets that wait for room in a segment.
    #[cold]
    fn wake_starved(&mut self, row: usize, room_arrives: Time) {
        self.rows.entrances[row].starved = false;
        let segment = Inlet::at(self.rows.first_inlet + row);
        let junction = self.rules.layout.upstream[segment];
        let fork = self.fork(junction);
        for feeder in self.rows_into(junction) {
            if self.rows.due[feeder] == Time::NEVER && self.wanted_by(feeder, fork) == Some(segment)
            {
                self.wake(junction, feeder, room_arrives);
            }
        }
    }

    /// Restores the capacity that an inlet's queue had taken away.
    #[cold]
    fn recover(&mut self, junction: Junction, row: usize) {
        self.rows.exits[row].jammed = false;
        if MIXED && !self.rows.merge_states[row].is_exit_held {
            self.rows.merge_states[row].dropped_exit = None;
        }

        for outlet in self.rules.layout.forks.outlets(junction) {
            self.rows.entrances[self.row(outlet)].jammed_inlets &= !self.inlet_bit(row);
        }
    }

    /// A junction's inlets are consecutive, so up to 32 have a bit each.
    #[inline]
    fn inlet_bit(&self, row: usize) -> u32 {
        1 << ((self.rows.first_inlet + row) % 32)
    }
}
