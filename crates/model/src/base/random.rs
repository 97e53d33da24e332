//! Random streams. Each purpose has its own, so that every regulator meets the same vehicles.

use rand_pcg::Pcg64Mcg;

/// What a stream is for. The numbers are part of every result, so they never change.
#[derive(Clone, Copy, Debug)]
pub enum Purpose {
    /// Where fractions of trips fall.
    Rounding = 1,
    /// When trips leave.
    Departures = 2,
    /// Which route a driver takes.
    RouteChoice = 3,
    /// What a refused driver does.
    Reaction = 4,
    /// When a deferred trip comes back.
    Return = 5,
    /// How wrong the forecast is.
    Forecast = 6,
    /// The transition matrix of the probability iteration.
    Transition = 7,
    /// A vehicle's class.
    Class = 8,
    /// Whether a vehicle takes the next whole number of places on a road.
    Room = 9,
    /// Whether a vehicle has a toll tag.
    Tag = 10,
    /// Whether a driver hears of incidents.
    Information = 11,
    /// Whether a driver keeps to quotas.
    Compliance = 12,
    /// How long entry booths take.
    EntryService = 13,
    /// How long exit booths take.
    ExitService = 14,
    /// Whether a driver thinks again about the route on a given day.
    Rethinking = 15,
    /// Where a trip stands among those that could leave at the same time.
    Timing = 16,
    /// What a trip is worth to its driver.
    Worth = 17,
    /// How a day differs as a whole.
    Day = 18,
    /// How a station's hour differs.
    StationHour = 19,
    /// How a segment's capacity differs.
    Capacity = 20,
    /// Where and when incidents happen.
    Incidents = 21,
    /// How wrong a detector's reading is.
    Reading = 22,
    /// Which of a regulator's routes or stations a driver is given.
    Advice = 23,
}

/// The output function of SplitMix64, which scatters neighbouring inputs.
fn scatter(value: u64) -> u64 {
    let value = value.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let value = (value ^ (value >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let value = (value ^ (value >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ (value >> 31)
}

fn key(seed: u64, purpose: Purpose, subject: u64) -> u64 {
    scatter(scatter(scatter(seed) ^ purpose as u64) ^ subject)
}

/// The stream of one subject, such as a station. PCG gives the same numbers on every platform.
pub fn stream(seed: u64, purpose: Purpose, subject: u64) -> Pcg64Mcg {
    let high = key(seed, purpose, subject);
    Pcg64Mcg::new(u128::from(high) << 64 | u128::from(scatter(high)))
}

/// One subject's fixed number in [0, 1), the same whenever it is asked for.
pub fn draw(seed: u64, purpose: Purpose, subject: u64) -> f64 {
    (key(seed, purpose, subject) >> 11) as f64 / (1u64 << 53) as f64
}

/// A number in [0, 1) such that any run of consecutive subjects covers the range evenly.
pub fn spread(subject: usize) -> f64 {
    const GOLDEN_RATIO: f64 = 0.618_033_988_749_894_9;
    (0.5 + subject as f64 * GOLDEN_RATIO).fract()
}
