//! How well a law follows the crude rates.

use super::crude::CrudeRate;
use super::smooth::Fit;
use crate::base::math::distributions::{chi_square_tail, normal_cdf};

/// The level of the tests that give a verdict.
pub const SIGNIFICANCE: f64 = 0.05;

#[derive(Clone, Copy, Debug)]
pub struct Goodness {
    pub fidelity: f64,
    pub regularity: f64,
    pub chi_square: f64,
    pub degrees: f64,
    pub chi_square_p: Option<f64>,
    pub sign_changes: usize,
    /// Negative when the changes are fewer than chance would give.
    pub sign_statistic: Option<f64>,
}

impl Goodness {
    /// Over the range; nothing if the fit failed.
    pub fn of(fit: &Fit, crude: &[CrudeRate]) -> Option<Goodness> {
        let (parameters, [first, last]) = (fit.outcome.as_ref().ok()?, fit.range?);
        let pairs: Vec<(&CrudeRate, f64)> = fitted_points(fit, crude).collect();
        let squared_error = |&(point, rate): &(&CrudeRate, f64)| (point.rate - rate).powi(2);
        let differing = || pairs.iter().filter(|(point, rate)| point.rate != *rate);
        let chi_square =
            differing().fold(0.0, |sum, pair| sum + pair.0.exposure * squared_error(pair) / pair.1);
        let degrees = (pairs.len() as f64 - parameters.count).max(0.0);
        let tail =
            || if chi_square.is_finite() { chi_square_tail(chi_square, degrees) } else { 0.0 };

        // A step that keeps its crude rate, to within rounding, has no sign.
        let has_sign =
            |(point, rate): &&(&CrudeRate, f64)| (point.rate - rate).abs() > 1e-12 * point.rate;
        let signs: Vec<bool> =
            pairs.iter().filter(has_sign).map(|(point, rate)| *rate > point.rate).collect();
        let sign_changes = signs.windows(2).filter(|pair| pair[0] != pair[1]).count();
        let chances = signs.len().saturating_sub(1) as f64;
        Some(Goodness {
            fidelity: pairs.iter().map(squared_error).sum(),
            regularity: (first..last)
                .filter_map(|step| Some((fit.rate(step + 1)? - fit.rate(step)?).powi(2)))
                .sum(),
            chi_square,
            degrees,
            chi_square_p: (degrees >= 0.5).then(tail),
            sign_changes,
            sign_statistic: (chances > 0.0)
                .then(|| (2.0 * sign_changes as f64 - chances) / chances.sqrt()),
        })
    }

    pub fn sign_p(&self) -> Option<f64> {
        self.sign_statistic.map(|statistic| 2.0 * normal_cdf(-statistic.abs()))
    }

    /// What the tests hold against the law, if anything.
    pub fn objection(&self) -> Option<&'static str> {
        let rejects = |p: Option<f64>| p.is_some_and(|p| p < SIGNIFICANCE);
        let too_few_changes = self.sign_statistic.is_some_and(|statistic| statistic < 0.0);
        match (rejects(self.chi_square_p), rejects(self.sign_p()), too_few_changes) {
            (true, true, true) => Some("too far from the data, in long runs"),
            (true, ..) => Some("too far from the data"),
            (false, true, true) => Some("long runs above or below the data"),
            (false, true, false) => Some("errors alternate too often"),
            (false, false, _) => None,
        }
    }

    pub fn verdict(&self) -> &'static str {
        self.objection().unwrap_or(if self.chi_square_p.is_some() {
            "fits"
        } else {
            "nothing left to test"
        })
    }
}

/// The observed steps of the range, each with the law's rate.
pub fn fitted_points<'a>(
    fit: &Fit,
    crude: &'a [CrudeRate],
) -> impl Iterator<Item = (&'a CrudeRate, f64)> {
    crude
        .iter()
        .filter(|point| fit.covers(point.step))
        .filter_map(|point| Some((point, fit.rate(point.step)?)))
}

/// The crude rate's distance from the law, in standard deviations.
pub fn residual(point: &CrudeRate, rate: f64) -> f64 {
    (point.rate - rate) * (point.exposure / (rate * (1.0 - rate))).sqrt()
}

/// The binomial deviance of events among exposure. It is infinite if the rate rules out what
/// happened.
pub fn deviance(events: f64, exposure: f64, rate: f64) -> f64 {
    let trials = exposure.max(events);
    let term = |seen: f64, chance: f64| {
        if seen > 0.0 { seen * (seen / (trials * chance)).ln() } else { 0.0 }
    };
    2.0 * (term(events, rate) + term(trials - events, 1.0 - rate))
}
