//! The event loop: each junction in turn moves its vehicles through a window of time.
//!
//! Within a window no part of the network can affect another, so a junction runs through its own few events while its
//! links are in cache. What it does depends only on its links' contents, never on the window or the order of visits.

use std::cmp::Reverse;
use std::ops::Range;

use prefetch_index::prefetch_index;
use tollflow_model::paths::Routes;
use tollflow_model::{Duration, Id, Time};

use crate::road::drive_times::Mixed;
use crate::road::layout::{Inlet, Junction, Layout, Parts};
use crate::road::link::{Contest, Entrance, Exit, Slot, Traffic};
use crate::road::merge::Rival;
use crate::schedule::agenda::{Earliest, Moves, earliest};
use crate::station::booths::ExitPlaza;

/// A network with more links than this does not stay in cache from one window to the next.
const CACHED_LINKS: usize = 1000;
/// The vehicles of the junction this far ahead are fetched into cache while one is advanced.
const FETCH_AHEAD: usize = 3;
/// What is kept in cache of each link: its first vehicles, the routes of the very first, and its next free places.
const SLOTS_FETCHED: usize = 8;
const ROUTES_FETCHED: usize = 2;
const PLACES_FETCHED: usize = 4;
const SLOTS_IN_A_CACHE_LINE: usize = 64 / size_of::<Slot>();

/// What all junctions go by in one window.
#[derive(Clone, Copy)]
pub struct Rules<'a> {
    pub layout: &'a Layout,
    pub routes: &'a Routes,
    pub mixed: Option<&'a Mixed>,
    /// The time lost in a queue at which capacity drops.
    pub onset: Duration,
    pub window_end: Time,
}

/// The state of consecutive junctions and of their inlets. A row counts from the first of them.
pub struct Rows<'a> {
    pub first_inlet: usize,
    pub traffic: &'a mut [Traffic],
    pub exits: &'a mut [Exit],
    pub entrances: &'a mut [Entrance],
    pub contests: &'a mut [Contest],
    pub due: &'a mut [Time],
    pub first_junction: usize,
    pub wake: &'a mut [Time],
    pub plazas: &'a mut [Option<Box<ExitPlaza>>],
}

/// The system that moves vehicles from link to link. It is compiled twice, so that plain scenarios pay for no extras.
struct Junctions<'a, const MIXED: bool> {
    rows: Rows<'a>,
    rules: Rules<'a>,
    moves: &'a mut Moves,
    /// Whether fetching ahead pays.
    is_large: bool,
}

/// Advances parts through the window. Their junctions and all the neighbours of those must be among the rows.
pub fn advance<'a>(parts: &Parts, rows: Rows<'a>, rules: Rules<'a>, moves: &'a mut Moves) {
    let is_large = rules.layout.segment_at.len() > CACHED_LINKS;
    match rules.mixed {
        None => Junctions::<false> { rows, rules, moves, is_large }.advance_parts(parts),
        Some(_) => Junctions::<true> { rows, rules, moves, is_large }.advance_parts(parts),
    }
}

impl<const MIXED: bool> Junctions<'_, MIXED> {
    #[inline]
    fn row(&self, inlet: Inlet) -> usize {
        inlet.position() - self.rows.first_inlet
    }

    #[inline]
    fn rows_into(&self, junction: Junction) -> Range<usize> {
        let inlets = &self.rules.layout.inlets[junction];
        inlets.start - self.rows.first_inlet..inlets.end - self.rows.first_inlet
    }

    #[inline]
    fn wake_of(&mut self, junction: Junction) -> &mut Time {
        &mut self.rows.wake[junction.position() - self.rows.first_junction]
    }

    #[inline]
    fn plaza(&mut self, junction: Junction) -> Option<&mut ExitPlaza> {
        if MIXED { self.rows.plazas[junction.position() - self.rows.first_junction].as_deref_mut() } else { None }
    }

    fn advance_parts(&mut self, parts: &Parts) {
        let end = self.rules.window_end;
        for (place, &junction) in parts.lone.iter().enumerate() {
            if let Some(&later) = parts.lone.get(place + FETCH_AHEAD).filter(|_| self.is_large) {
                self.fetch(later);
                self.fetch_routes(parts.lone[place + 1]);
            }
            if *self.wake_of(junction) < end {
                self.advance(junction, end);
            }
        }
        parts.groups.iter().for_each(|group| self.advance_group(group));
    }

    /// Starts to load the ends of the queues that a junction will work on.
    #[inline]
    fn fetch(&mut self, junction: Junction) {
        if self.rules.window_end <= self.rows.wake[junction.position() - self.rows.first_junction] {
            return;
        }
        for traffic in &self.rows.traffic[self.rows_into(junction)] {
            (0..SLOTS_FETCHED).step_by(SLOTS_IN_A_CACHE_LINE).for_each(|place| traffic.fetch_head(place));
        }
        for &outlet in &self.rules.layout.outlets[junction] {
            let traffic = &self.rows.traffic[self.row(outlet)];
            (0..PLACES_FETCHED).step_by(SLOTS_IN_A_CACHE_LINE).for_each(|place| traffic.fetch_tail(place));
            prefetch_index(&*self.rows.entrances, self.row(outlet));
        }
    }

    /// Starts to load the routes of the first vehicles to reach a junction in this window.
    #[inline]
    fn fetch_routes(&self, junction: Junction) {
        for traffic in &self.rows.traffic[self.rows_into(junction)] {
            let due = traffic.slots.iter().take(ROUTES_FETCHED).take_while(|slot| slot.ready < self.rules.window_end);
            due.for_each(|slot| self.rules.routes.fetch(slot.cursor.advanced()));
        }
    }

    /// Advances junctions that can affect one another within the window, earliest first.
    fn advance_group(&mut self, group: &[Junction]) {
        group.iter().for_each(|&junction| self.enlist(junction));
        while let Some(Reverse((time, junction))) = self.moves.pending.pop() {
            if time == *self.wake_of(junction) {
                self.advance(junction, self.rules.window_end.min(time + self.rules.layout.lookahead[junction]));
                self.enlist(junction);
            }
        }
    }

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
        loop {
            let Earliest { time: now, place, tied } = earliest(&self.rows.due[inlets.clone()]);
            if now >= until {
                *self.wake_of(junction) = now;
                return;
            }
            let (row, outlet) = (inlets.start + place, self.wanted_by(inlets.start + place));
            let opens = match outlet.map(|outlet| self.row(outlet)) {
                Some(onward) => Some(self.rows.entrances[onward].opens(now, &mut self.rows.traffic[onward].freed)),
                None => self.plaza(junction).map(|plaza| plaza.opens(now)),
            };
            match opens {
                Some(later) if later > now => self.rows.due[row] = later,
                _ => {
                    let row =
                        if tied && opens.is_some() { self.contest(junction, outlet, now).unwrap_or(row) } else { row };
                    self.pass(junction, row, now);
                }
            }
        }
    }

    /// The segment that an inlet's first vehicle enters next.
    #[inline]
    fn wanted_by(&self, row: usize) -> Option<Inlet> {
        self.rows.traffic[row].slots.front()?.next
    }

    /// Whose turn it is, if several inlets want `outlet`, or else the exit plaza, now.
    #[inline(never)]
    fn contest(&mut self, junction: Junction, outlet: Option<Inlet>, now: Time) -> Option<usize> {
        let inlets = self.rows_into(junction);
        let onward = outlet.map(|outlet| self.row(outlet));
        let rows = &mut self.rows;
        let wants_outlet = |row: usize| rows.traffic[row].slots.front().is_some_and(|first| first.next == outlet);
        let rival = |row: usize| Rival {
            inlet: Inlet::at(rows.first_inlet + row),
            turn_length: rows.exits[row].turn_length(),
            left: rows.exits[row].left,
        };
        let rivals = inlets.filter(|&row| rows.due[row] == now && wants_outlet(row)).map(rival);
        // An inlet that is alone has no one to take turns with.
        rivals.clone().nth(1)?;

        let winner = match onward {
            Some(onward) => rows.contests[onward].merge.winner(rows.entrances[onward].entered, rivals),
            None => {
                let plaza = rows.plazas[junction.position() - rows.first_junction].as_mut()?;
                plaza.merge.winner(plaza.entered, rivals)
            }
        };
        winner.map(|inlet| self.row(inlet))
    }

    /// Moves an inlet's first vehicle on.
    #[inline(always)]
    fn pass(&mut self, junction: Junction, row: usize, now: Time) {
        let (traffic, exit) = (&mut self.rows.traffic[row], &mut self.rows.exits[row]);
        let mut slot = traffic.slots.pop_front().expect("only an inlet that holds a vehicle is due");
        if self.is_large {
            traffic.fetch_head(SLOTS_FETCHED - 1);
            if let Some(later) = traffic.slots.get(ROUTES_FETCHED - 1) {
                self.rules.routes.fetch(later.cursor.advanced());
            }
        }
        let behind = traffic.slots.front().map_or(Time::NEVER, |next| next.ready);
        let (queue_is_gone, waited) = (behind > now && slot.lost_micros == 0, now - slot.ready);
        exit.first_ready = behind;
        exit.left += 1;
        let mut headway = exit.headway;
        if MIXED
            && exit.jammed
            && let Some(dropped) = self.rows.contests[row].dropped_exit
        {
            headway = dropped;
            self.rows.contests[row].breakdown += dropped * i64::from(exit.bucket.opens() == now);
        }
        let own_headway =
            self.rules.mixed.filter(|_| MIXED).map_or(headway, |mixed| mixed.fleet.headway_of(slot.driver, headway));
        exit.bucket.take_weighted(now, headway, own_headway);
        self.rows.due[row] = behind.max(exit.bucket.opens()).max(now);

        let mut first_room = None;
        if exit.is_lane() {
            self.moves.admissions.push((slot.vehicle, now));
        } else {
            let lost = i64::from(slot.lost_micros) + waited.micros();
            slot.lost_micros = lost.min(u32::MAX.into()) as u32;
            exit.jammed |= lost > self.rules.onset.micros();
            exit.lost += waited.micros();
            exit.leaving_times += now.elapsed().micros();
            if !MIXED && exit.is_roomy && waited == Duration::ZERO {
                exit.unlisted += 1;
            } else {
                let (room_arrives, was_empty) = (now + exit.wave_time, traffic.freed.is_empty());
                (0..if MIXED { slot.driver.room } else { 1 }).for_each(|_| traffic.freed.push_back(room_arrives));
                first_room = (was_empty && !traffic.freed.is_empty()).then_some(room_arrives);
            }
        }
        let jammed = exit.jammed;
        if let Some(room_arrives) = first_room.filter(|_| self.rows.entrances[row].starved) {
            self.wake_starved(row, room_arrives);
        }
        match slot.next {
            Some(outlet) => self.enter(outlet, slot, now, if jammed { self.inlet_bit(row) } else { 0 }),
            None => {
                let arrives = self.plaza(junction).map_or(now, |plaza| plaza.enter(now, slot.driver.is_tagged()));
                self.moves.arrivals.push((slot.vehicle, arrives));
            }
        }
        if jammed && queue_is_gone {
            self.recover(junction, row);
        }
    }

    #[inline(always)]
    fn enter(&mut self, outlet: Inlet, slot: Slot, now: Time, jammed_inlet: u32) {
        let (row, mixed) = (self.row(outlet), self.rules.mixed.filter(|_| MIXED));
        let entrance = &mut self.rows.entrances[row];
        let is_jammed = entrance.jammed_inlets | jammed_inlet != 0;
        let headway = if is_jammed {
            entrance.headway_in_jam(&mut self.rows.contests[row], now, jammed_inlet)
        } else {
            entrance.headway
        };
        entrance.bucket.take_weighted(
            now,
            headway,
            mixed.map_or(headway, |mixed| mixed.fleet.headway_of(slot.driver, headway)),
        );
        entrance.room -= if MIXED { slot.driver.room.into() } else { 1 };
        entrance.entered += 1;
        entrance.entering_times += now.elapsed().micros();

        let cursor = slot.cursor.advanced();
        let ready = now + mixed.map_or(entrance.free_time, |mixed| mixed.drive_time(outlet, slot.driver));
        let lost_micros = if entrance.is_backed_up(now) { slot.lost_micros } else { 0 };
        let slot =
            Slot { ready, lost_micros, cursor, next: self.rules.layout.turn(self.rules.routes.hop(cursor)), ..slot };
        let slots = &mut self.rows.traffic[row].slots;
        // A vehicle passes those that would reach the exit later, which are all still driving freely.
        let is_first = if MIXED && slots.back().is_some_and(|last| last.ready > ready) {
            let place = slots.partition_point(|other| other.ready <= ready);
            slots.insert(place, slot);
            place == 0
        } else {
            slots.push_back(slot);
            slots.len() == 1
        };
        if self.is_large {
            self.rows.traffic[row].fetch_tail(PLACES_FETCHED - 1);
        }
        if is_first {
            self.rows.exits[row].first_ready = ready;
            self.wake(self.rules.layout.downstream[outlet], row, ready.max(self.rows.exits[row].bucket.opens()));
        }
    }

    /// Wakes the inlets that wait for room in a segment.
    #[cold]
    fn wake_starved(&mut self, row: usize, room_arrives: Time) {
        self.rows.entrances[row].starved = false;
        let segment = Inlet::at(self.rows.first_inlet + row);
        let junction = self.rules.layout.upstream[segment];
        for feeder in self.rows_into(junction) {
            if self.rows.due[feeder] == Time::NEVER && self.wanted_by(feeder) == Some(segment) {
                self.wake(junction, feeder, room_arrives);
            }
        }
    }

    /// Restores the capacity that an inlet's queue had taken away.
    #[cold]
    fn recover(&mut self, junction: Junction, row: usize) {
        self.rows.exits[row].jammed = false;
        if MIXED && !self.rows.contests[row].is_exit_held {
            self.rows.contests[row].dropped_exit = None;
        }
        for &outlet in &self.rules.layout.outlets[junction] {
            self.rows.entrances[self.row(outlet)].jammed_inlets &= !self.inlet_bit(row);
        }
    }

    /// A junction's inlets are consecutive, so up to 32 have a bit each.
    #[inline]
    fn inlet_bit(&self, row: usize) -> u32 {
        1 << ((self.rows.first_inlet + row) % 32)
    }
}
