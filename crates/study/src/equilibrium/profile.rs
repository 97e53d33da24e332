//! A time that changes steadily between known points of a day, and is zero before the first and
//! after the last.

use tollflow_model::{Duration, Time};

/// With more points than this, an index by minute saves searching.
const FEW_POINTS: usize = 32;

#[derive(Clone, Debug, Default)]
pub struct Profile {
    /// In order of time.
    points: Vec<(Time, Duration)>,
    /// For each minute from the first point, the last point at or before its start.
    by_minute: Vec<u32>,
}

impl Profile {
    pub fn through(points: Vec<(Time, Duration)>) -> Self {
        if points.iter().all(|point| point.1 == Duration::ZERO) {
            return Self::default();
        }

        let mut by_minute = Vec::new();
        let minutes = (points[points.len() - 1].0 - points[0].0).minutes() as usize;
        if points.len() > FEW_POINTS && minutes < 16 * points.len() {
            let mut place = 0;
            for minute in 0..=minutes as i64 {
                let start = points[0].0 + Duration::MINUTE * minute;
                while points.get(place + 1).is_some_and(|next| next.0 <= start) {
                    place += 1;
                }
                by_minute.push(place as u32);
            }
        }
        Self { points, by_minute }
    }

    /// From the waits of single trips, in order of time. Those of one minute are averaged.
    ///
    /// Where no one came for `unseen`, the wait is taken to have run down, since whoever came next
    /// could have left right behind the last.
    pub fn of_waits(waits: &[(Time, Duration)], unseen: Duration) -> Self {
        let minute = |wait: &(Time, Duration)| wait.0.next_multiple(Duration::MINUTE);
        let mut points: Vec<(Time, Duration)> = Vec::new();
        let run_down =
            |&(time, wait): &(Time, Duration)| (time + wait.max(Duration::MINUTE), Duration::ZERO);
        for alike in waits.chunk_by(|a, b| minute(a) == minute(b)) {
            let mean = |part: fn(&(Time, Duration)) -> Duration| {
                alike
                    .iter()
                    .map(part)
                    .sum::<Duration>()
                    .scaled(1.0 / alike.len() as f64)
            };
            let time = Time::START + mean(|wait| wait.0.elapsed());
            if points
                .last()
                .is_none_or(|last| time - last.0 > unseen + last.1)
            {
                points.extend(points.last().map(run_down));
                points.push((time - unseen.scaled(0.5), Duration::ZERO));
            }
            points.push((time, mean(|wait| wait.1)));
        }
        points.extend(points.last().map(run_down));
        Self::through(points)
    }

    #[inline]
    pub fn at(&self, time: Time) -> Duration {
        match &self.points[..] {
            [first, .., last] if first.0 <= time && time < last.0 => self.between_points(time),
            _ => Duration::ZERO,
        }
    }

    fn between_points(&self, time: Time) -> Duration {
        let minute = (time - self.points[0].0).micros() / Duration::MINUTE.micros();
        let mut place = match self.by_minute.get(minute as usize) {
            Some(&place) => place as usize,
            None => self.points.partition_point(|point| point.0 <= time) - 1,
        };
        while self.points[place + 1].0 <= time {
            place += 1;
        }

        let (start, from) = self.points[place];
        let (end, to) = self.points[place + 1];
        from + Duration::from_micros(
            ((to - from).micros() as f64 * ((time - start) / (end - start))) as i64,
        )
    }
}
