//! A logit choice among time slots that is learned from day to day.
//!
//! Shares that simply followed yesterday's costs would swing for ever, and so would shares on
//! averaged costs: a queue grows behind those who cause it, so the pull goes round in a circle. The
//! cure is to look one step ahead (optimistic mirror descent). The learned logarithms take one step
//! on yesterday's costs, and drivers act as if they had taken two.

use tollflow_model::Duration;

/// The change in a logarithm in one day, for an hour of cost.
const PACE: f32 = 1.0;

/// Logarithms are kept within this of zero, beyond which a slot is simply never or always chosen.
const LARGEST: f32 = 60.0;

#[derive(Clone, Debug, Default)]
pub struct Logit {
    learned: Vec<f32>,
    /// The logarithms of the weights that drivers act on.
    pub acted_on: Vec<f32>,
}

impl Logit {
    pub fn starting_at(logarithms: Vec<f32>) -> Self {
        Self {
            learned: logarithms.clone(),
            acted_on: logarithms,
        }
    }

    /// Takes a step towards the logarithms `-cost / scale`.
    pub fn learn(&mut self, costs_h: &[f32], scale: Duration) {
        let fading = 1.0 / (1.0 + PACE * scale.hours() as f32);
        let step = |logarithm: f32, cost: f32| {
            ((logarithm - PACE * cost) * fading).clamp(-LARGEST, LARGEST)
        };
        for ((learned, acted_on), &cost) in
            self.learned.iter_mut().zip(&mut self.acted_on).zip(costs_h)
        {
            *learned = step(*learned, cost);
            *acted_on = step(*learned, cost);
        }
    }
}

/// The logarithms at which drivers would be content with these costs.
pub fn best_response(costs_h: &[f32], scale: Duration) -> Vec<f32> {
    costs_h
        .iter()
        .map(|cost| (-cost / scale.hours() as f32).clamp(-LARGEST, LARGEST))
        .collect()
}

/// Each slot's share.
pub fn shares(logarithms: &[f32]) -> Vec<f64> {
    let weights: Vec<f64> = logarithms
        .iter()
        .map(|&logarithm| f64::from(logarithm).exp())
        .collect();
    let total: f64 = weights.iter().sum();
    weights.into_iter().map(|weight| weight / total).collect()
}

/// What a driver who acts on `own` shares loses against `best`, in units of the scale (the
/// Kullback-Leibler divergence).
pub fn regret(own: &[f64], best: &[f64]) -> f64 {
    own.iter()
        .zip(best)
        .filter(|(own, _)| **own > 0.0)
        .map(|(own, best)| own * (own / best).ln())
        .sum::<f64>()
        .max(0.0)
}

/// The place, in slots and fractions of one, at which the running sum of these weights reaches
/// `amount`.
pub fn place_of(weights: &[f64], mut amount: f64) -> f64 {
    for (slot, &weight) in weights.iter().enumerate() {
        if amount < weight {
            return slot as f64 + amount / weight;
        }
        amount -= weight;
    }
    weights.len() as f64
}
