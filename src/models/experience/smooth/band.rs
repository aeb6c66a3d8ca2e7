//! A rate with its pointwise 95% band.

use crate::base::calendar::Step;
use crate::models::experience::crude::{CrudeRate, Z_95};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Banded {
    pub rate: f64,
    /// The lower and upper ends. A rate that was given, and not estimated, has none.
    pub band: Option<[f64; 2]>,
}

/// The chance of the event within a step of this constant hazard.
pub fn rate_of(hazard: f64) -> f64 {
    -(-hazard).exp_m1()
}

pub fn hazard_of(rate: f64) -> f64 {
    -(-rate).ln_1p()
}

/// The rate for one step, where the hazard is constant through a year of this rate.
pub fn rate_for_step(yearly_rate: f64, step: Step) -> f64 {
    match step {
        Step::Year => yearly_rate,
        Step::Month => rate_of(hazard_of(yearly_rate) / 12.0),
    }
}

impl Banded {
    pub fn given(rate: f64) -> Banded {
        Banded { rate, band: None }
    }

    /// Nothing where nobody was observed.
    pub fn crude(point: &CrudeRate) -> Option<Banded> {
        let band = Some([point.lower, point.upper]);
        (point.exposure > 0.0).then_some(Banded { rate: point.rate, band })
    }

    /// From a normal estimate of something that `to_rate` turns into the rate.
    pub fn normal(estimate: f64, variance: f64, to_rate: fn(f64) -> f64) -> Banded {
        let reach = Z_95 * variance.max(0.0).sqrt();
        let rate = |value: f64| to_rate(value).clamp(0.0, 1.0);
        let band = [rate(estimate - reach), rate(estimate + reach)];
        Banded { rate: rate(estimate), band: variance.is_finite().then_some(band) }
    }

    pub fn of_log_hazard(log_hazard: f64, variance: f64) -> Banded {
        Banded::normal(log_hazard, variance, |log_hazard| rate_of(log_hazard.exp()))
    }

    /// The standard error of the log hazard that the upper half of the band stands for.
    pub fn log_hazard_error(self) -> Option<f64> {
        let error = (hazard_of(self.band?[1]) / hazard_of(self.rate)).ln() / Z_95;
        error.is_finite().then_some(error)
    }
}
