//! How well a law follows the crude rates.

use super::crude::CrudeRate;
use super::smooth::band::hazard_of;
use super::smooth::{Exposure, Fit};
use crate::base::math::distributions::{chi_square_tail, normal_cdf};

/// The words by which a warning tells of a rejected law.
pub const REJECTED: &str = "rejected by its own test";
/// The level of the tests that give a verdict.
pub const SIGNIFICANCE: f64 = 0.05;
/// The chance that any of a section's laws is rejected though all are right.
const FALSE_REJECTION: f64 = 0.01;
/// A law that is off by less than this share is good enough, however sure the test.
const MARGIN_THAT_MATTERS: f64 = 0.05;
/// The χ² law holds where about this many events are expected.
const LEAST_EXPECTED: f64 = 5.0;
/// The share of the steps that may expect under one event.
const MOST_SPARSE_STEPS: f64 = 0.2;
const LEAST_RUNS: usize = 3;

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
    /// Whether so many steps expect under one event that the two tests above would mislead.
    is_sparse: bool,
    merged: Option<MergedTest>,
}

/// Pearson's test on runs of steps that each expect enough events.
#[derive(Clone, Copy, Debug)]
struct MergedTest {
    runs: usize,
    p_value: f64,
    /// The root mean square error beyond noise, as a share of the law.
    margin: f64,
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
        let sparse = pairs.iter().filter(|(point, rate)| point.exposure * rate < 1.0).count();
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
            is_sparse: sparse as f64 > MOST_SPARSE_STEPS * pairs.len() as f64,
            merged: MergedTest::of(&pairs, parameters.count),
        })
    }

    pub fn sign_p(&self) -> Option<f64> {
        self.sign_statistic.map(|statistic| 2.0 * normal_cdf(-statistic.abs()))
    }

    /// What the tests hold against the law, if anything.
    pub fn objection(&self) -> Option<&'static str> {
        let rejects = |p: Option<f64>| p.is_some_and(|p| p < SIGNIFICANCE);
        if self.is_sparse {
            let merged = self.merged.filter(|test| test.runs >= LEAST_RUNS);
            return rejects(merged.map(|test| test.p_value)).then_some("too far from the data");
        }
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
        let has_few_events =
            self.is_sparse && self.merged.is_none_or(|test| test.runs < LEAST_RUNS);
        match (self.objection(), self.chi_square_p) {
            (Some(objection), _) => objection,
            (None, _) if has_few_events => "too few events to test",
            (None, None) => "nothing left to test",
            (None, Some(_)) => "fits",
        }
    }

    /// How far the law is from the data beyond noise, as a root mean square share of it, if that is
    /// both sure and enough to matter. `laws` is the number of laws tested with it.
    pub fn rejection(&self, laws: usize) -> Option<f64> {
        let MergedTest { p_value, margin, .. } = self.merged?;
        (p_value < FALSE_REJECTION / laws as f64 && margin > MARGIN_THAT_MATTERS).then_some(margin)
    }
}

impl MergedTest {
    fn of(pairs: &[(&CrudeRate, f64)], parameters: f64) -> Option<MergedTest> {
        // Actual and expected events.
        let mut runs: Vec<[f64; 2]> = Vec::new();
        let mut open = [0.0; 2];
        for &(point, rate) in pairs {
            let expected = hazard_of(rate) * Exposure::Estimator.of(point);
            open[0] += point.events;
            open[1] += expected.min(point.exposure.max(point.events));
            if open[1] >= LEAST_EXPECTED {
                runs.push(std::mem::take(&mut open));
            }
        }
        let last = runs.last_mut()?;
        *last = [last[0] + open[0], last[1] + open[1]];
        let chi_square: f64 = runs.iter().map(|[seen, due]| (seen - due).powi(2) / due).sum();
        let degrees = (runs.len() as f64 * (1.0 - parameters / pairs.len() as f64)).max(1.0);
        let expected: f64 = runs.iter().map(|run| run[1]).sum();
        Some(MergedTest {
            runs: runs.len(),
            p_value: chi_square_tail(chi_square, degrees),
            margin: ((chi_square - degrees).max(0.0) / expected).sqrt(),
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
