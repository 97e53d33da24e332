//! Shares whole vehicles out in proportion.

/// Splits `total` in proportion to `weights` by largest remainders, so that the parts add up and
/// each is within one of its exact share. Without any weight, nothing is shared.
pub fn apportion(total: u64, weights: &[f64]) -> Vec<u64> {
    let sum: f64 = weights.iter().sum();
    if sum <= 0.0 {
        return vec![0; weights.len()];
    }

    let exact: Vec<f64> = weights
        .iter()
        .map(|weight| weight * total as f64 / sum)
        .collect();
    let mut parts: Vec<u64> = exact.iter().map(|&share| share as u64).collect();
    let mut by_remainder: Vec<usize> = (0..weights.len())
        .filter(|&part| weights[part] > 0.0)
        .collect();
    by_remainder.sort_by(|&a, &b| exact[b].fract().total_cmp(&exact[a].fract()));
    let left = total.saturating_sub(parts.iter().sum());
    by_remainder
        .into_iter()
        .take(left as usize)
        .for_each(|part| parts[part] += 1);
    parts
}

#[cfg(test)]
mod tests {
    use rand::RngExt;
    use tollflow_model::random::{Purpose, stream};

    use super::apportion;

    #[test]
    fn parts_add_up_and_stay_within_one_of_their_shares() {
        let mut random = stream(1, Purpose::Rounding, 0);
        for _ in 0..500 {
            let weights: Vec<f64> = (0..random.random_range(1..12))
                .map(|_| f64::from(random.random_range(0..40)))
                .collect();
            let sum: f64 = weights.iter().sum();
            let total = random.random_range(0..=sum as u64);
            let parts = apportion(total, &weights);
            assert_eq!(parts.iter().sum::<u64>(), total);
            for (&part, &weight) in parts.iter().zip(&weights) {
                assert!(
                    part as f64 <= weight
                        && (part as f64 - weight * total as f64 / sum.max(1.0)).abs() < 1.0
                );
            }
        }
    }
}
