//! The laws of the ordinary yearly rate, and the shocks that each gives.

use super::method::{Centring, Method, Quantile};
use super::shock::Shock;
use super::side::{Side, Sides};
use super::simulation::{Distribution, Estimate, Purpose, pick, simulate};
use crate::base::error::Result;
use crate::base::math::distributions::normal_quantile;
use crate::base::math::hypothesis::student_quantile;
use crate::base::math::random::Stream;
use crate::base::math::sample::{deviation, mean, quantile, sorted};
use crate::base::progress::Progress;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RateLaw {
    Parametric(Family),
    Bootstrap,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    Normal,
    Lognormal(Centring),
}

impl RateLaw {
    pub const ALL: [RateLaw; 4] = [
        RateLaw::Parametric(Family::Normal),
        RateLaw::Parametric(Family::Lognormal(Centring::Geometric)),
        RateLaw::Parametric(Family::Lognormal(Centring::Moments)),
        RateLaw::Bootstrap,
    ];

    pub fn word(self) -> &'static str {
        match self {
            RateLaw::Parametric(Family::Normal) => "normal",
            RateLaw::Parametric(Family::Lognormal(_)) => "lognormal",
            RateLaw::Bootstrap => "bootstrap",
        }
    }

    pub fn centring(self) -> Option<Centring> {
        if let RateLaw::Parametric(Family::Lognormal(centring)) = self {
            Some(centring)
        } else {
            None
        }
    }

    /// The quantile of one year's rate, the fitted law being taken as known.
    pub fn annual_quantile(self, rates: &[f64], probability: f64) -> f64 {
        match self {
            RateLaw::Parametric(family) => {
                family.fit(rates).annual(normal_quantile(probability)).max(0.0)
            }
            RateLaw::Bootstrap => quantile(&sorted(rates), probability),
        }
    }

    pub fn shocks(
        self,
        rates: &[f64],
        method: &Method,
        progress: &Progress,
    ) -> Result<Sides<Shock>> {
        Ok(match self {
            RateLaw::Parametric(family) => family.shocks(rates, method),
            RateLaw::Bootstrap => {
                bootstrap_shocks(rates, &resampled_means(rates, method, progress)?, method.level)
            }
        })
    }
}

impl Family {
    /// The values that are normal if the rates follow this law.
    pub fn normalised(self, rates: &[f64]) -> Vec<f64> {
        if self == Family::Normal {
            rates.to_vec()
        } else {
            rates.iter().map(|rate| rate.ln()).collect()
        }
    }

    pub fn fit(self, rates: &[f64]) -> Fitted {
        let moments = |values: &[f64]| (mean(values), deviation(values));
        let (centre, spread) = match self {
            Family::Lognormal(Centring::Geometric) => moments(&self.normalised(rates)),
            Family::Normal | Family::Lognormal(Centring::Moments) => moments(rates),
        };
        Fitted { family: self, centre, spread, years: rates.len() }
    }

    pub fn shocks(self, rates: &[f64], method: &Method) -> Sides<Shock> {
        let (fitted, reach) =
            (self.fit(rates), Reach::new(method.quantile, method.level, rates.len()));
        Sides::each(|side| {
            let (of_mean, annual) = fitted.bounds(reach, side);
            shock(side, rates, Estimate::exact(of_mean), annual)
        })
    }
}

/// How many standard deviations away the quantiles lie.
#[derive(Clone, Copy, Debug)]
pub struct Reach {
    of_mean: f64,
    annual: f64,
}

impl Reach {
    pub fn new(kind: Quantile, level: f64, years: usize) -> Reach {
        let n = years as f64;
        match kind {
            Quantile::Normal => {
                Reach { of_mean: normal_quantile(level), annual: normal_quantile(level) }
            }
            Quantile::Student => {
                let of_mean = student_quantile(level, n - 1.0);
                // A new year differs from the estimated mean by its own noise and by that of the
                // mean.
                Reach { of_mean, annual: of_mean * (1.0 + 1.0 / n).sqrt() }
            }
        }
    }
}

/// A mean and a standard deviation: of the logarithms for the geometric lognormal, else of the
/// rates.
#[derive(Clone, Copy, Debug)]
pub struct Fitted {
    family: Family,
    centre: f64,
    spread: f64,
    years: usize,
}

impl Fitted {
    /// The yearly rate at the standard normal score `z`. The normal law's can be negative.
    pub fn annual(&self, z: f64) -> f64 {
        self.at(z, self.spread)
    }

    /// The quantiles of the mean rate and of one year's rate.
    pub fn bounds(&self, reach: Reach, side: Side) -> (f64, f64) {
        let of_mean =
            self.at(side.sign() * reach.of_mean, self.spread / (self.years as f64).sqrt());
        (of_mean.max(0.0), self.annual(side.sign() * reach.annual).max(0.0))
    }

    pub fn expectation(&self) -> f64 {
        match self.family {
            Family::Lognormal(Centring::Geometric) => {
                (self.centre + self.spread * self.spread / 2.0).exp()
            }
            Family::Normal | Family::Lognormal(Centring::Moments) => self.centre,
        }
    }

    fn at(&self, z: f64, spread: f64) -> f64 {
        match self.family {
            Family::Normal => self.centre + z * spread,
            Family::Lognormal(Centring::Geometric) => (self.centre + z * spread).exp(),
            Family::Lognormal(Centring::Moments) => {
                let log_variance = (spread / self.centre).powi(2).ln_1p();
                self.centre * (z * log_variance.sqrt() - log_variance / 2.0).exp()
            }
        }
    }
}

/// The mean of as many years as were observed, drawn from them with replacement.
pub fn resampled_means(
    rates: &[f64],
    method: &Method,
    progress: &Progress,
) -> Result<Distribution> {
    let resampled_mean = |stream: &mut Stream| {
        rates.iter().map(|_| pick(rates, stream)).sum::<f64>() / rates.len() as f64
    };
    Ok(Distribution::of(
        &simulate(Purpose::Bootstrap, method, progress, || resampled_mean)?,
        method.level,
    ))
}

pub fn bootstrap_shocks(rates: &[f64], means: &Distribution, level: f64) -> Sides<Shock> {
    Sides::each(|side| {
        let annual = RateLaw::Bootstrap.annual_quantile(rates, side.probability(level));
        shock(side, rates, *means.quantiles.on(side), annual)
    })
}

fn shock(side: Side, rates: &[f64], mean_quantile: Estimate, annual_quantile: f64) -> Shock {
    let (best_estimate, new_mean) = (mean(rates), mean(&[rates, &[annual_quantile]].concat()));
    Shock {
        side,
        best_estimate,
        mean_quantile,
        model_mean: best_estimate,
        annual_quantile,
        new_mean,
    }
}
