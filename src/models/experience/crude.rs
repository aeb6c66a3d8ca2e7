//! Crude rates, survival and their uncertainty.

use super::count::StepCount;
use crate::base::settings::choices;

/// The normal quantile of a two-sided 95% interval.
pub const Z_95: f64 = 1.959_963_984_540_054;

choices! {
    pub enum Estimator { KaplanMeier = "kaplan-meier", Hoem = "hoem", Actuarial = "actuarial" }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct CrudeRate {
    pub step: usize,
    pub events: f64,
    pub exposure: f64,
    pub central_exposure: f64,
    pub rate: f64,
    /// At the step's end, given survival through the steps that nobody was observed in.
    pub survival: f64,
    pub survival_se: f64,
    pub lower: f64,
    pub upper: f64,
    /// For a rate in amount, what one contract weighs. Events and exposure are then those of the
    /// equal contracts that would give the same variance.
    pub weight: Option<f64>,
}

impl CrudeRate {
    /// Its events or exposure, as an amount if the rate is in amount.
    pub fn shown(&self, count: f64) -> f64 {
        count * self.weight.unwrap_or(1.0)
    }
}

pub fn crude_rates(counts: &[StepCount], estimator: Estimator) -> Vec<CrudeRate> {
    let mut survival = 1.0;
    let mut greenwood = 0.0;
    let crude = |count: &StepCount| {
        let (rate, trials) = estimate(count, estimator);
        survival *= 1.0 - rate;
        greenwood += if rate > 0.0 { rate / ((1.0 - rate) * trials) } else { 0.0 };
        let survival_se = if survival > 0.0 { survival * f64::sqrt(greenwood) } else { 0.0 };
        let (lower, upper) = wilson_interval(rate, trials);
        let StepCount { step, events, exposure, central_exposure, .. } = *count;
        CrudeRate {
            step,
            events,
            exposure,
            central_exposure,
            rate,
            survival,
            survival_se,
            lower,
            upper,
            weight: None,
        }
    };
    counts.iter().map(crude).collect()
}

/// The rate, and the number of trials that would give a proportion the same variance.
fn estimate(count: &StepCount, estimator: Estimator) -> (f64, f64) {
    let proportion = |trials: f64| ((count.events / trials).min(1.0), trials);
    match estimator {
        _ if count.events == 0.0 => (0.0, count.exposure),
        Estimator::Hoem => proportion(count.exposure),
        Estimator::Actuarial => proportion(count.actuarial_exposure),
        // The last at risk left, so Greenwood's variance says nothing: only those who left bear the
        // rate out.
        Estimator::KaplanMeier if count.product_limit == 0.0 => {
            (1.0, count.events.min(count.exposure))
        }
        Estimator::KaplanMeier => {
            let rate = 1.0 - count.product_limit;
            (rate, rate / (count.product_limit * count.greenwood))
        }
    }
}

/// Wilson's 95% interval, which stays within 0 and 1 and has a width even with no event.
pub fn wilson_interval(rate: f64, trials: f64) -> (f64, f64) {
    let pull = Z_95 * Z_95 / trials;
    let centre = (rate + pull / 2.0) / (1.0 + pull);
    let half_width = (pull * rate * (1.0 - rate) + pull * pull / 4.0).sqrt() / (1.0 + pull);
    ((centre - half_width).clamp(0.0, rate), (centre + half_width).clamp(rate, 1.0))
}
