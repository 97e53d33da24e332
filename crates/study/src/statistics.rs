//! Averages, quantiles, and means over seeds with Student's 95% intervals.

use statrs::distribution::{ContinuousCDF, StudentsT};
use statrs::statistics::{Data, OrderStatistics};
use tollflow_model::comparison::Estimate;

pub fn mean(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |sum, value| sum + value) / values.len() as f64
}

/// The value that `share` of these do not exceed, if there are any.
pub fn quantile(values: impl Iterator<Item = f64>, share: f64) -> Option<f64> {
    Some(Data::new(values.collect::<Vec<_>>()).quantile(share)).filter(|value| !value.is_nan())
}

pub fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    quantile(values, 0.5)
}

/// The mean, if there are any values.
pub fn average(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    (count > 0.0).then(|| sum / count)
}

/// The mean of independent values, with an interval if there are at least two.
pub fn estimate(values: &[f64]) -> Estimate {
    let count = values.len() as f64;
    let mut estimate = Estimate::default();
    estimate.mean = mean(values);
    if let Ok(student) = StudentsT::new(0.0, 1.0, count - 1.0) {
        let variance = values
            .iter()
            .map(|value| (value - estimate.mean).powi(2))
            .sum::<f64>()
            / (count - 1.0);
        let half_width = student.inverse_cdf(0.975) * (variance / count).sqrt();
        estimate.low = Some(estimate.mean - half_width);
        estimate.high = Some(estimate.mean + half_width);
    }
    estimate
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_interval_is_students() {
        // 1 to 5 have mean 3 and variance 2.5; t(0.975, 4) = 2.7764, so the half width is 2.7764 *
        // sqrt(2.5 / 5).
        let five = estimate(&[1.0, 2.0, 3.0, 4.0, 5.0]);
        assert!(
            (five.high.unwrap() - 4.9632).abs() < 1e-4 && (five.low.unwrap() - 1.0368).abs() < 1e-4
        );
        assert_eq!(estimate(&[7.0]).differs_from_zero(), None);
    }
}
