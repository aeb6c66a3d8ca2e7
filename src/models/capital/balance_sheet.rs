//! What the summary takes from the unshocked ALM model.

use super::runs::Fund;
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::models::alm::{self, Bonuses, Half, Variant};

#[derive(Clone, Debug)]
pub struct BalanceSheet {
    pub best_estimate: f64,
    /// The best estimate less that with no bonuses (art. 25).
    pub future_bonuses: f64,
    pub pvfp: f64,
    /// The present value of tax.
    pub tax: f64,
    pub tax_rate: f64,
    /// Those of the first year, outside unit-linked business.
    pub premiums: f64,
    /// The opening profit-sharing fund.
    pub profit_fund: f64,
    pub unit_linked: UnitLinked,
    /// For t = 0, 1, …: the best estimate at t, and the price of t + 1 on the basic curve.
    pub outlook: Vec<(f64, f64)>,
    /// The same on each balanced half of the scenarios.
    pub halves: Vec<BalanceSheet>,
}

/// The business whose investment risk the policyholders bear.
#[derive(Clone, Copy, Debug, Default)]
pub struct UnitLinked {
    /// Its part of the best estimate.
    pub provisions: f64,
    /// A year's expenses.
    pub expenses: f64,
}

impl BalanceSheet {
    pub fn of(fund: Fund, valuation: &alm::Valuation, progress: &Progress) -> Result<BalanceSheet> {
        let Fund { model, scenarios, estimator, .. } = fund;
        let no_bonuses = [Variant { model: model.clone(), bonuses: Bonuses::Guaranteed }];
        let (_, guaranteed) =
            alm::compare(model, &no_bonuses, scenarios, "Guaranteed benefits", progress)?;
        // The risk margin is discounted without the volatility adjustment (art. 37(1)).
        let basic = model.economy().curve().basic();
        let first_years = || model.products().iter().map(|product| &product.flows[1]);
        let sheet = |means: Half, guaranteed: Half, halves| {
            let best_estimate = estimator.best_estimate(valuation.assets, means);
            // Whatever its estimate, the best estimate runs off in the pattern of its own flows.
            let from_flows = valuation.best_estimate.mean();
            let scale = if from_flows == 0.0 { 1.0 } else { best_estimate / from_flows };
            let term = |(outstanding, year): (f64, u32)| {
                (scale * outstanding, basic.price(f64::from(year)))
            };
            BalanceSheet {
                best_estimate,
                future_bonuses: best_estimate - estimator.guaranteed_best_estimate(guaranteed),
                pvfp: means.pvfp,
                tax: means.tax,
                tax_rate: model.rules().tax,
                premiums: first_years().map(|year| year.premiums).sum(),
                profit_fund: model.provisions().fund,
                unit_linked: UnitLinked {
                    provisions: estimator.unit_provisions(means),
                    expenses: first_years().map(|year| year.units.expenses()).sum(),
                },
                outlook: valuation.outstanding().into_iter().zip(1..).map(term).collect(),
                halves,
            }
        };
        let halves = valuation.halves().into_iter().zip(guaranteed[0].halves());
        let halves = halves.map(|(own, other)| sheet(own, other, Vec::new()));
        Ok(sheet(valuation.means(), guaranteed[0].means(), halves.collect()))
    }
}
