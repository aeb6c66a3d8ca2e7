//! How often a quantile calibrated on a few years is really exceeded, if the fitted law is the true
//! one.

use rand::RngExt;
use rand_distr::StandardNormal;

use super::laws::{Family, RateLaw, Reach};
use super::method::{Method, Quantile};
use super::side::{Side, Sides};
use super::simulation::{Estimate, Purpose, pick, simulate};
use crate::base::error::Result;
use crate::base::math::random::Stream;
use crate::base::progress::Progress;

const QUANTILES: [Quantile; 2] = [Quantile::Normal, Quantile::Student];

/// What a quantile claims to bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    /// The law's true mean, for the estimation error.
    Mean,
    /// The next year's rate, for the process error.
    NextYear,
}

#[derive(Clone, Copy, Debug)]
pub struct Coverage {
    /// `None` for the bootstrap, whose quantiles are the series' own.
    pub quantile: Option<Quantile>,
    pub target: Target,
    pub exceeded: Sides<Estimate>,
}

/// Draws histories as long as the real one, calibrates the same law on each, and counts the misses.
pub fn coverage(
    law: RateLaw,
    rates: &[f64],
    method: &Method,
    progress: &Progress,
) -> Result<Vec<Coverage>> {
    match law {
        RateLaw::Parametric(family) => parametric(family, rates, method, progress),
        RateLaw::Bootstrap => Ok(vec![empirical(rates, method, progress)?]),
    }
}

fn parametric(
    family: Family,
    rates: &[f64],
    method: &Method,
    progress: &Progress,
) -> Result<Vec<Coverage>> {
    let truth = family.fit(rates);
    let reaches = QUANTILES.map(|quantile| Reach::new(quantile, method.level, rates.len()));
    let new_sampler = || {
        let mut history = rates.to_vec();
        move |stream: &mut Stream| {
            let mut year = || truth.annual(stream.sample(StandardNormal));
            history.fill_with(&mut year);
            let (refitted, next_year, true_mean) =
                (family.fit(&history), year().max(0.0), truth.expectation());
            reaches.map(|reach| {
                let bounds = Sides::each(|side| refitted.bounds(reach, side));
                [
                    misses(true_mean, |side| bounds.on(side).0),
                    misses(next_year, |side| bounds.on(side).1),
                ]
            })
        }
    };
    let trials = simulate(Purpose::Coverage, method, progress, new_sampler)?;
    let mut rows = Vec::new();
    for quantile in QUANTILES {
        for target in [Target::Mean, Target::NextYear] {
            let exceeded = frequencies(&trials, |trial| trial[quantile as usize][target as usize]);
            rows.push(Coverage { quantile: Some(quantile), target, exceeded });
        }
    }
    Ok(rows)
}

fn empirical(rates: &[f64], method: &Method, progress: &Progress) -> Result<Coverage> {
    let trial = |stream: &mut Stream| {
        let history: Vec<f64> = rates.iter().map(|_| pick(rates, stream)).collect();
        misses(pick(rates, stream), |side| {
            RateLaw::Bootstrap.annual_quantile(&history, side.probability(method.level))
        })
    };
    let trials = simulate(Purpose::Coverage, method, progress, || trial)?;
    Ok(Coverage {
        quantile: None,
        target: Target::NextYear,
        exceeded: frequencies(&trials, |trial| *trial),
    })
}

fn misses(value: f64, bound: impl Fn(Side) -> f64) -> Sides<bool> {
    // The margin keeps rounding from counting as a miss when the series is flat.
    Sides::each(|side| side.sign() * (value - bound(side)) > 1e-12 * value)
}

fn frequencies<T>(trials: &[T], missed: impl Fn(&T) -> Sides<bool>) -> Sides<Estimate> {
    Sides::each(|side| {
        Estimate::frequency(
            trials.iter().filter(|trial| *missed(trial).on(side)).count(),
            trials.len(),
        )
    })
}
