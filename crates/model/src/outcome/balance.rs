//! Measures of balance: Wang and Wang's city intensity and objective, and the Gini coefficient.

/// Each city's share of all traffic, given its outbound plus inbound volume. The shares add up to
/// one.
pub fn intensities(outbound_plus_inbound: &[f64]) -> Vec<f64> {
    let total: f64 = outbound_plus_inbound.iter().sum();
    outbound_plus_inbound
        .iter()
        .map(|volume| if total > 0.0 { volume / total } else { 0.0 })
        .collect()
}

/// The objective of the upper layer: the population variance of the intensities.
pub fn objective(intensities: &[f64]) -> f64 {
    let cities = intensities.len().max(1) as f64;
    let mean = intensities.iter().sum::<f64>() / cities;
    intensities
        .iter()
        .fold(0.0, |sum, intensity| sum + (intensity - mean).powi(2))
        / cities
}

/// The Gini coefficient of values with weights: 0 when all are equal, near 1 when one bears
/// everything.
pub fn gini(mut weighted_values: Vec<(f64, f64)>) -> f64 {
    weighted_values.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut weights = 0.0;
    let mut amount = 0.0;
    let mut twice_lorenz_area = 0.0;
    for (value, weight) in weighted_values {
        let added = value.max(0.0) * weight;
        twice_lorenz_area += weight * (2.0 * amount + added);
        weights += weight;
        amount += added;
    }
    if amount > 0.0 {
        (1.0 - twice_lorenz_area / (weights * amount)).max(0.0)
    } else {
        0.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gini_is_half_the_relative_mean_difference() {
        // For 1, 2, 3: the mean absolute difference is 8/9 and the mean 2, so G = 8/9 / 4.
        assert!((gini(vec![(3.0, 1.0), (1.0, 1.0), (2.0, 1.0)]) - 2.0 / 9.0).abs() < 1e-12);
        // One in ten bears it all: G = 1 - 1/10.
        assert!((gini(vec![(0.0, 9.0), (5.0, 1.0)]) - 0.9).abs() < 1e-12);
        assert_eq!(gini(vec![(4.0, 2.0), (4.0, 7.0)]), 0.0);
    }
}
