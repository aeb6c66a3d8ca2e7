//! Present values over a set of scenarios.

use std::ops::Range;

use super::conditions::Marking;
use super::halves::{Batches, Half};
use super::opening::Opening;
use super::outcome::Outcome;
use super::projection::{Projection, ScenarioRun};
use crate::base::error::{Result, bail};
use crate::base::lanes::Lanes;
use crate::base::progress::Progress;
use crate::base::text::grouped;
use crate::models::scenarios::{Estimate, Scenarios};

/// The opening market value, and where it goes. The horizon's settlement is included.
#[derive(Clone, Debug)]
pub struct Valuation {
    pub assets: f64,
    /// Benefits and expenses, less premiums.
    pub best_estimate: Estimate,
    pub tax: Estimate,
    pub pvfp: Estimate,
    /// The assets less the other three.
    pub leakage: Estimate,
    /// The pvfp less that of the reference, scenario by scenario.
    pub(super) pvfp_change: Estimate,
    /// Empty unless the assets were marked each year.
    pub(super) indicator: Estimate,
    scenarios: usize,

    batches: Batches,
    /// Over the scenarios, the sum of each year's deflated part in the best estimate, from year 1.
    outgo: Vec<f64>,
    /// The opening price of each year's start.
    prices: Vec<f64>,
}

impl Valuation {
    pub(super) fn new(opening: &Opening, scenarios: &Scenarios) -> Valuation {
        let empty = scenarios.estimate();
        Valuation {
            assets: opening.assets_with_units(),
            best_estimate: empty,
            tax: empty,
            pvfp: empty,
            leakage: empty,
            pvfp_change: empty,
            indicator: empty,
            scenarios: 0,
            batches: Batches::new(scenarios),
            outgo: vec![0.0; opening.years],
            prices: (0..opening.years).map(|year| opening.market.opening_price(2 * year)).collect(),
        }
    }

    /// The best estimate still to be paid at times 0, 1, … up to the start of the last year, in
    /// money of that time.
    pub fn outstanding(&self) -> Vec<f64> {
        let later = |year: usize| self.outgo[year..].iter().sum::<f64>() / self.scenarios as f64;
        self.prices.iter().enumerate().map(|(year, price)| later(year) / price).collect()
    }

    /// The means over all the scenarios.
    pub fn means(&self) -> Half {
        Half {
            best_estimate: self.best_estimate.mean(),
            tax: self.tax.mean(),
            pvfp: self.pvfp.mean(),
            ..self.batches.mean_of(&|_| true)
        }
    }

    /// The means over balanced halves of the scenarios, the same halves for every run on those
    /// scenarios.
    pub fn halves(&self) -> Vec<Half> {
        self.batches.halves()
    }

    /// Whether more value is lost or made than sampling and rounding explain.
    pub fn leaks(&self) -> bool {
        self.leakage
            .departs_from(0.0, 1e-9 * self.assets.abs().max(self.best_estimate.mean().abs()))
    }

    /// Projects the bundle with the scenarios of these numbers, and counts them in. Their
    /// indicators come with their outcomes if the assets are marked yearly.
    pub(super) fn add(
        &mut self,
        run: &ScenarioRun,
        projection: &mut Projection,
        scenarios: &Scenarios,
        numbers: Range<usize>,
    ) -> (Outcome<Lanes>, Option<Lanes>) {
        let outcomes = projection.run(run);
        let indicators = (run.opening.needs.marking == Marking::Yearly)
            .then(|| projection.history.indicator(run.conditions, &outcomes, run.opening.assets));
        self.scenarios += numbers.len();
        for (total, outgo) in self.outgo.iter_mut().zip(&projection.outgo) {
            *total += outgo.0[..numbers.len()].iter().sum::<f64>();
        }
        for (lane, number) in numbers.enumerate() {
            let outcome = outcomes.lane(lane);
            self.best_estimate.push(outcome.best_estimate);
            self.tax.push(outcome.tax);
            self.pvfp.push(outcome.pvfp);
            self.leakage.push(self.assets - outcome.best_estimate - outcome.tax - outcome.pvfp);
            self.batches.push(scenarios.batch_of(number), &outcome);
            if let Some(indicators) = indicators {
                self.indicator.push(indicators.0[lane]);
            }
        }
        (outcomes, indicators)
    }

    pub(super) fn merge(&mut self, next: &Valuation) {
        self.best_estimate.merge(&next.best_estimate);
        self.tax.merge(&next.tax);
        self.pvfp.merge(&next.pvfp);
        self.leakage.merge(&next.leakage);
        self.pvfp_change.merge(&next.pvfp_change);
        self.indicator.merge(&next.indicator);
        self.scenarios += next.scenarios;
        self.batches.merge(&next.batches);
        self.outgo.iter_mut().zip(&next.outgo).for_each(|(total, part)| *total += part);
    }

    /// Tells the front end where the estimate stands, now and then.
    pub(super) fn report(&self, progress: &Progress) {
        if self.scenarios.is_multiple_of(512) {
            let (mean, error) = (grouped(self.pvfp.mean(), 0), grouped(self.pvfp.error(), 0));
            progress.set_estimate(format!("pvfp {mean} ± {error}"));
        }
    }

    pub(super) fn check(&self) -> Result<()> {
        if !self.leakage.mean().is_finite() {
            bail!(
                "the projection overflows in some scenarios: lower the volatilities, or shorten \
                 scenarios.years"
            );
        }
        Ok(())
    }
}
