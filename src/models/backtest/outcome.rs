//! Actual against expected.

use std::collections::BTreeMap;
use std::iter::Sum;
use std::ops::AddAssign;

use statrs::function::gamma::{gamma_lr, ln_gamma};

use super::breakdown::{RowKey, Rows, SegmentRates};
use crate::base::error::Result;
use crate::base::math::distributions::normal_quantile;
use crate::models::experience::cells::{Cell, Grid};
use crate::models::experience::crude::Z_95;

/// The events that put a rate within 5% of the truth 95 times in 100: (1.96 / 0.05)².
const FULL_CREDIBILITY: f64 = 1537.0;

/// In contracts or in money. What the law has no rate for is kept apart, so that the ratio
/// compares like with like.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Outcome {
    pub exposure: f64,
    pub actual: f64,
    pub expected: f64,
    /// Of the actual amount, if the law is right and contracts leave whole and independently.
    pub variance: f64,
    pub unrated_exposure: f64,
    pub unrated_actual: f64,
}

pub type Outcomes = BTreeMap<RowKey, Outcome>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Holds,
    TooLow,
    TooHigh,
    Inconclusive,
    NoRate,
}

impl Verdict {
    pub fn is_rejection(self) -> bool {
        matches!(self, Verdict::TooLow | Verdict::TooHigh)
    }

    pub fn words(self) -> &'static str {
        match self {
            Verdict::Holds => "law holds",
            Verdict::TooLow => "law too low",
            Verdict::TooHigh => "law too high",
            Verdict::Inconclusive => "inconclusive",
            Verdict::NoRate => "no rate",
        }
    }
}

impl Outcome {
    #[inline]
    pub fn new(exposure: f64, actual: f64, rate: Option<f64>) -> Outcome {
        match rate {
            Some(rate) => {
                Outcome { exposure, actual, expected: exposure * rate, ..Outcome::default() }
            }
            None => {
                Outcome { unrated_exposure: exposure, unrated_actual: actual, ..Outcome::default() }
            }
        }
    }

    pub fn has_no_rate(&self) -> bool {
        self.exposure == 0.0 && self.unrated_exposure != 0.0
    }

    /// The exposure, actual and expected to show. With no rate at all there is no ratio to keep
    /// consistent, so the first two are whole.
    pub fn shown(&self) -> (f64, f64, Option<f64>) {
        if self.has_no_rate() {
            (self.unrated_exposure, self.actual + self.unrated_actual, None)
        } else {
            (self.exposure, self.actual, Some(self.expected))
        }
    }

    pub fn ratio(&self) -> Option<f64> {
        (self.expected != 0.0).then(|| self.actual / self.expected)
    }

    pub fn excess(&self) -> f64 {
        self.actual - self.expected
    }

    /// Of the actual events, under the law times `factor`.
    pub fn deviance(&self, factor: f64) -> f64 {
        poisson_deviance(self.actual, factor * self.expected)
    }

    /// Garwood's exact 95% interval of the mean number of events.
    pub fn count_interval(&self) -> [f64; 2] {
        let lower = if self.actual > 0.0 { gamma_quantile(self.actual, 0.025) } else { 0.0 };
        [lower, gamma_quantile(self.actual + 1.0, 0.975)]
    }

    /// A normal 95% interval of the mean amount.
    pub fn amount_interval(&self) -> [f64; 2] {
        let half_width = Z_95 * self.variance.sqrt();
        [(self.actual - half_width).max(0.0), self.actual + half_width]
    }

    /// With a `tolerance` above 0, a law holds only if the interval is that close to it.
    pub fn verdict(&self, [lower, upper]: [f64; 2], tolerance: f64) -> Verdict {
        let is_close = self.expected > 0.0
            && lower >= (1.0 - tolerance) * self.expected
            && upper <= (1.0 + tolerance) * self.expected;
        match self.expected {
            _ if self.has_no_rate() => Verdict::NoRate,
            _ if is_close => Verdict::Holds,
            expected if expected < lower => Verdict::TooLow,
            expected if expected > upper => Verdict::TooHigh,
            _ if tolerance > 0.0 => Verdict::Inconclusive,
            _ => Verdict::Holds,
        }
    }

    pub fn credibility(&self) -> f64 {
        (self.shown().1 / FULL_CREDIBILITY).sqrt().min(1.0)
    }
}

impl<'a> Sum<&'a Outcome> for Outcome {
    fn sum<I: Iterator<Item = &'a Outcome>>(parts: I) -> Outcome {
        let mut sum = Outcome::default();
        parts.for_each(|part| sum += *part);
        sum
    }
}

impl AddAssign for Outcome {
    #[inline]
    fn add_assign(&mut self, more: Outcome) {
        self.exposure += more.exposure;
        self.actual += more.actual;
        self.expected += more.expected;
        self.variance += more.variance;
        self.unrated_exposure += more.unrated_exposure;
        self.unrated_actual += more.unrated_actual;
    }
}

pub fn poisson_deviance(actual: f64, expected: f64) -> f64 {
    let log_term = if actual > 0.0 { actual * (actual / expected).ln() } else { 0.0 };
    (2.0 * (log_term - actual + expected)).max(0.0)
}

/// Sets each cell against the law, and adds them up by row.
pub fn compare<'a>(
    cells: impl IntoIterator<Item = &'a Cell>,
    grid: Grid,
    rows: &Rows,
    law: &SegmentRates,
) -> Result<Outcomes> {
    let mut outcomes = Outcomes::new();
    for cell in cells {
        let rates =
            law.of(cell.place.segment.into(), grid.cohorts.map(|_| cell.place.cohort.into()))?;
        let outcome =
            Outcome::new(cell.exposure, cell.events, rates.and_then(|rates| rates.at(cell.step)));
        *outcomes.entry(rows.of_cell(cell, grid.basis)).or_default() += outcome;
    }
    Ok(outcomes)
}

/// Newton's method from Wilson and Hilferty's approximation, for a shape of at least 1.
fn gamma_quantile(shape: f64, level: f64) -> f64 {
    let start =
        shape * (1.0 - 1.0 / (9.0 * shape) + normal_quantile(level) / (3.0 * shape.sqrt())).powi(3);
    let log_scale = ln_gamma(shape);
    (0..5).fold(start, |x, _| {
        x - (gamma_lr(shape, x) - level) / ((shape - 1.0) * x.ln() - x - log_scale).exp()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn intervals_match_garwoods_table() {
        let table = [
            (0.0, 0.0, 3.6889),
            (1.0, 0.0253, 5.5716),
            (10.0, 4.7954, 18.3904),
            (100.0, 81.3640, 121.6268),
        ];
        for (actual, lower, upper) in table {
            let found = Outcome::new(1.0, actual, Some(1.0)).count_interval();
            assert!(
                (found[0] - lower).abs() < 1e-4 && (found[1] - upper).abs() < 1e-4,
                "{actual}: {found:?}"
            );
        }
        // For a large count the limits tend to n ± 1.96 √n + (1.96² − 1)/3, the upper one from n +
        // 1.
        let [lower, _] = Outcome::new(1.0, 4e6, Some(1.0)).count_interval();
        assert!((lower - (4e6 - Z_95 * 2e3 + (Z_95 * Z_95 - 1.0) / 3.0)).abs() < 0.01);
    }

    #[test]
    fn an_event_that_the_law_rules_out_condemns_it() {
        let outcome = Outcome::new(50.0, 1.0, Some(0.0));
        assert_eq!(outcome.verdict(outcome.count_interval(), 0.1), Verdict::TooLow);
    }
}
