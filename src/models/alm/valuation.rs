//! Present values over a set of scenarios, for a model and for variants of it on the same draws.

use super::accounts::Accounts;
use super::halves::{Batches, Half};
use super::model::Model;
use super::opening::Opening;
use super::outcome::Outcome;
use super::projection::{Conduct, Policy, Projection, Revaluation, Settlement};
use crate::base::error::{Result, bail};
use crate::base::progress::Progress;
use crate::base::text::grouped;
use crate::models::scenarios::{Estimate, Path, Scenarios};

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
    /// `NaN` unless the assets were marked each year.
    pub(super) indicator: Estimate,
    scenarios: usize,
    /// Filled by [`compare`] alone.
    batches: Batches,
    /// Over the scenarios, the sum of each year's deflated part in the best estimate, from year 1.
    outgo: Vec<f64>,
    /// The opening price of each year's start.
    prices: Vec<f64>,
}

/// A model to run beside a reference. It has the same products, and an economy that differs at most
/// by its curve.
#[derive(Clone, Debug)]
pub struct Variant {
    pub model: Model,
    pub bonuses: Bonuses,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bonuses {
    /// The year-end rule sets them.
    Managed,
    /// Each product gets the rates that it got in the same scenario of the reference.
    Kept,
    /// Only the guaranteed rate is served, and policyholders take only their reserve at the
    /// horizon.
    /// Dynamic lapses are those of the reference.
    Guaranteed,
}

impl Valuation {
    pub(super) fn new(opening: &Opening, scenarios: &Scenarios) -> Valuation {
        let empty = scenarios.estimate();
        Valuation {
            assets: opening
                .units
                .iter()
                .fold(opening.assets, |all, own| all + own.value + own.paid_at_once),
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

    /// Projects one more scenario and counts it in. `watch` sees each year's accounts.
    pub(super) fn add(
        &mut self,
        run: ScenarioRun,
        projection: &mut Projection,
        mut watch: impl FnMut(usize, &Accounts, &Projection),
    ) -> (Outcome, Settlement) {
        let ScenarioRun { opening, path, policy, marking } = run;
        let deflator = |step| opening.market.at(path, step).deflator();
        let best_estimate =
            opening.units.iter().fold(opening.paid_at_once, |all, own| all + own.paid_at_once);
        let units: f64 = opening.units.iter().map(|own| own.value).sum();
        let unit_provisions = units + (best_estimate - opening.paid_at_once);
        let mut outcome =
            Outcome { best_estimate, unit_provisions, unit_leakage: units, ..Outcome::default() };
        let mut own_discount = OwnDiscount::new(opening);
        let settlement =
            projection.run(opening, path, policy, marking, |year, accounts, projection| {
                let net_outgo =
                    accounts.flows.benefits() + accounts.flows.expenses - accounts.flows.premiums;
                let (middle, end) = (deflator(2 * year - 1), deflator(2 * year));
                let outgo = (net_outgo + accounts.unit_outgo) * middle;
                self.outgo[year - 1] += outgo;
                outcome.best_estimate += outgo;
                outcome.tax += accounts.tax * end;
                outcome.unit_provisions -= accounts.unit_result * end;
                let closing = if year == opening.years { accounts.units } else { 0.0 };
                outcome.unit_leakage -= accounts.unit_outgo * middle
                    + (accounts.unit_result + accounts.converted + closing) * end;
                outcome.pvfp += accounts.profit * end;
                if marking == Revaluation::Yearly {
                    own_discount.advance(
                        accounts,
                        net_outgo,
                        projection.portfolio.cash,
                        deflator(2 * year - 2) / end,
                    );
                    outcome.indicator += accounts.profit * own_discount.factor;
                }
                watch(year, accounts, projection);
            });
        let last = deflator(2 * opening.years);
        self.outgo[opening.years - 1] += settlement.policyholders * last;
        outcome.best_estimate += settlement.policyholders * last;
        outcome.pvfp += settlement.shareholders * last;
        outcome.indicator += settlement.shareholders * own_discount.factor;
        self.scenarios += 1;
        self.best_estimate.push(outcome.best_estimate);
        self.tax.push(outcome.tax);
        self.pvfp.push(outcome.pvfp);
        self.leakage.push(self.assets - outcome.best_estimate - outcome.tax - outcome.pvfp);
        self.indicator.push(if marking == Revaluation::Yearly {
            outcome.indicator
        } else {
            f64::NAN
        });
        (outcome, settlement)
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

#[derive(Clone, Copy)]
pub(super) struct ScenarioRun<'a> {
    pub opening: &'a Opening<'a>,
    pub path: &'a Path,
    pub policy: Policy<'a>,
    pub marking: Revaluation,
}

/// Discounting at the assets' return: book income and the change in unrealised gains, over the
/// opening market value.
struct OwnDiscount {
    factor: f64,
    market_value: f64,
    cash: f64,
    dust: f64,
}

impl OwnDiscount {
    fn new(opening: &Opening) -> OwnDiscount {
        let market_value = opening.assets - opening.paid_at_once;
        OwnDiscount {
            factor: 1.0,
            market_value,
            cash: opening.portfolio.cash,
            dust: 1e-9 * opening.assets,
        }
    }

    fn advance(&mut self, accounts: &Accounts, net_outgo: f64, cash: f64, cash_growth: f64) {
        let withdrawn =
            accounts.tax + accounts.profit + net_outgo - accounts.unit_result - accounts.converted;
        let growth = (accounts.market_value + withdrawn) / self.market_value;
        // A fund that is empty, or owes more than it is worth, has no meaningful return: cash
        // stands in.
        let meaningful = self.market_value > self.dust.max(-self.cash) && growth > 0.1;
        self.factor /= if meaningful { growth } else { cash_growth };
        (self.market_value, self.cash) = (accounts.market_value, cash);
    }
}

pub fn value(model: &Model, scenarios: &Scenarios, progress: &Progress) -> Result<Valuation> {
    Ok(compare(model, &[], scenarios, "ALM", progress)?.0)
}

/// The valuations of the reference and of each variant. Each scenario is drawn once and serves them
/// all, so memory does not grow with the scenarios. `label` names the task in the progress bar.
pub fn compare(
    reference: &Model,
    variants: &[Variant],
    scenarios: &Scenarios,
    label: &str,
    progress: &Progress,
) -> Result<(Valuation, Vec<Valuation>)> {
    compare_marking(reference, variants, scenarios, Revaluation::AtHorizon, label, progress)
}

pub(super) fn compare_marking(
    reference: &Model,
    variants: &[Variant],
    scenarios: &Scenarios,
    marking: Revaluation,
    label: &str,
    progress: &Progress,
) -> Result<(Valuation, Vec<Valuation>)> {
    let shape = |model: &Model| (model.years(), model.products.len());
    if variants.iter().any(|variant| shape(&variant.model) != shape(reference)) {
        bail!("a shocked fund must have the same products and years as the fund itself");
    }
    let opening = Opening::new(reference, scenarios);
    let openings: Vec<_> =
        variants.iter().map(|variant| Opening::new(&variant.model, scenarios)).collect();
    let replays = variants.iter().any(|variant| variant.bonuses != Bonuses::Managed);
    let empty: (_, Vec<_>) = (
        Valuation::new(&opening, scenarios),
        openings.iter().map(|own| Valuation::new(own, scenarios)).collect(),
    );
    let mut totals = empty.clone();
    scenarios.sweep(
        label,
        progress,
        || (empty.clone(), Box::<Projection>::default(), Vec::<Conduct>::new()),
        |((own, others), projection, conduct), number, path| {
            conduct.clear();
            let run = ScenarioRun { opening: &opening, path, policy: Policy::Managed, marking };
            let (reference, _) = own.add(run, projection, |_, _, year| {
                if replays {
                    conduct.extend(year.conduct());
                }
            });
            own.batches.push(scenarios.batch_of(number), &reference);
            for ((variant, opening), valuation) in variants.iter().zip(&openings).zip(others) {
                let policy = match variant.bonuses {
                    Bonuses::Managed => Policy::Managed,
                    Bonuses::Kept => Policy::SameRates(conduct),
                    Bonuses::Guaranteed => Policy::Guarantees(conduct),
                };
                let (outcome, _) =
                    valuation.add(ScenarioRun { opening, policy, ..run }, projection, |_, _, _| ());
                valuation.pvfp_change.push(outcome.pvfp - reference.pvfp);
                valuation.batches.push(scenarios.batch_of(number), &outcome);
            }
        },
        |((own, others), ..)| {
            totals.0.merge(&own);
            totals.1.iter_mut().zip(&others).for_each(|(total, part)| total.merge(part));
            totals.0.report(progress);
        },
    )?;
    totals.1.iter().chain([&totals.0]).try_for_each(Valuation::check)?;
    Ok(totals)
}
