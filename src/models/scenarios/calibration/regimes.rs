//! A calm and a turbulent normal law, told apart in a series of returns by maximum likelihood.

use crate::base::math::sample::{deviation, mean};

const MOST_PASSES: usize = 2000;
const LEAST_GAIN: f64 = 1e-8;
/// A regime this much calmer than the whole would be fitting a few chance neighbours.
const LEAST_VARIANCE_SHARE: f64 = 0.05;

/// The law of one half-year's log return.
#[derive(Clone, Copy, Debug)]
pub struct Regime {
    pub probability: f64,
    pub mean: f64,
    pub variance: f64,
}

pub struct Mixture {
    pub calm: Regime,
    pub turbulent: Regime,
    /// Twice the gain in log-likelihood over a single normal law.
    pub evidence: f64,
}

/// What the returns are expected to have drawn from one regime.
#[derive(Clone, Copy, Default)]
struct Drawn {
    count: f64,
    sum: f64,
    squares: f64,
}

/// The chance of each number of successes, from 0 to `trials`.
pub fn binomial(trials: usize, probability: f64) -> Vec<f64> {
    let mut chances = vec![0.0; trials + 1];
    chances[0] = 1.0;
    for trial in 1..=trials {
        for count in (0..=trial).rev() {
            let from_below = if count == 0 { 0.0 } else { chances[count - 1] };
            chances[count] += probability * (from_below - chances[count]);
        }
    }
    chances
}

/// By expectation and maximisation. Each return spans `steps` half-years, and they must vary.
pub fn fit_mixture(returns: &[f64], steps: usize) -> Mixture {
    let whole = Regime {
        probability: 0.5,
        mean: mean(returns) / steps as f64,
        variance: deviation(returns).powi(2) / steps as f64,
    };
    let single = expected_draws(returns, steps, [whole; 2]).1;
    let mut regimes = [(0.8, 0.6), (0.2, 2.6)].map(|(probability, share)| Regime {
        probability,
        variance: share * whole.variance,
        ..whole
    });
    let mut reached = f64::NEG_INFINITY;
    for _ in 0..MOST_PASSES {
        let (drawn, likelihood) = expected_draws(returns, steps, regimes);
        if likelihood - reached < LEAST_GAIN || drawn.iter().any(|own| own.count < 1.0) {
            break;
        }
        reached = likelihood;
        regimes = drawn.map(|Drawn { count, sum, squares }| {
            let mean = sum / count;
            let variance =
                (squares / count - mean * mean).max(LEAST_VARIANCE_SHARE * whole.variance);
            Regime { probability: count / (steps * returns.len()) as f64, mean, variance }
        });
    }
    if regimes[0].variance > regimes[1].variance {
        regimes.reverse();
    }
    Mixture { calm: regimes[0], turbulent: regimes[1], evidence: 2.0 * (reached - single) }
}

/// With the log-likelihood, up to a constant.
fn expected_draws(returns: &[f64], steps: usize, regimes: [Regime; 2]) -> ([Drawn; 2], f64) {
    let chances = binomial(steps, regimes[1].probability);
    let counts = |second: usize| [(steps - second) as f64, second as f64];
    let law = |second: usize| {
        let [a, b] = counts(second);
        let mean = a * regimes[0].mean + b * regimes[1].mean;
        (mean, a * regimes[0].variance + b * regimes[1].variance)
    };
    let mut drawn = [Drawn::default(); 2];
    let mut likelihood = 0.0;
    for &observed in returns {
        let weight = |second: usize| {
            let (mean, variance) = law(second);
            chances[second] * f64::exp(-(observed - mean).powi(2) / variance / 2.0)
                / variance.sqrt()
        };
        let total = (0..=steps).map(weight).sum::<f64>().max(f64::MIN_POSITIVE);
        likelihood += total.ln();
        for second in 0..=steps {
            let (mean, variance) = law(second);
            let share = weight(second) / total;
            for ((own, regime), count) in drawn.iter_mut().zip(regimes).zip(counts(second)) {
                // One half-year's return, given the sum that it is part of.
                let part = regime.variance / variance;
                let expected = regime.mean + part * (observed - mean);
                own.count += share * count;
                own.sum += share * count * expected;
                own.squares +=
                    share * count * (expected * expected + regime.variance * (1.0 - part));
            }
        }
    }
    (drawn, likelihood)
}
