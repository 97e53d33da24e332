//! The distribution of a time over trips, in constant memory and regardless of their order.

use tollflow_model::{Duration, VehicleTime, balance};

/// Each doubling is cut into 2^7 bins, so a bin is under 0.8% wide.
const BIN_BITS: u32 = 7;
/// Times under 2^10 microseconds share the first bin.
const FLOOR_BITS: u32 = 10;

#[derive(Clone, Debug, Default)]
pub struct Histogram {
    /// Each bin's trips and the sum of their times.
    bins: Vec<(u64, VehicleTime)>,
}

impl Histogram {
    #[inline]
    pub fn add(&mut self, time: Duration) {
        let units = (time.micros().max(0) as u64) >> FLOOR_BITS;
        let shift = (units | 1 << BIN_BITS).ilog2() - BIN_BITS;
        let bin = ((shift as usize) << BIN_BITS) + (units >> shift) as usize;
        if bin >= self.bins.len() {
            self.bins.resize(bin + 1, Default::default());
        }
        self.bins[bin].0 += 1;
        self.bins[bin].1 += time;
    }

    /// Each bin's mean in hours, and its trips.
    fn means(&self) -> impl Iterator<Item = (f64, f64)> {
        self.bins
            .iter()
            .filter(|(trips, _)| *trips > 0)
            .map(|&(trips, sum)| (sum.hours() / trips as f64, trips as f64))
    }

    /// The time that this share of trips did not exceed.
    pub fn quantile(&self, share: f64) -> Duration {
        let mut wanted = share * self.means().map(|(_, trips)| trips).sum::<f64>();
        let reached = self.means().find(|(_, trips)| {
            wanted -= trips;
            wanted <= 0.0
        });
        Duration::from_hours(reached.map_or(0.0, |(hours, _)| hours))
    }

    pub fn gini(&self) -> f64 {
        balance::gini(self.means().collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_uniform_distribution_has_its_known_quantile_and_gini() {
        let mut histogram = Histogram::default();
        (1..=10_000).for_each(|seconds| histogram.add(Duration::whole_seconds(seconds)));
        assert!((histogram.quantile(0.95).seconds() / 9500.0 - 1.0).abs() < 0.008);
        // Uniform from zero: the Lorenz curve is p^2, so G = 1 - 2/3.
        assert!((histogram.gini() - 1.0 / 3.0).abs() < 1e-3);
    }
}
