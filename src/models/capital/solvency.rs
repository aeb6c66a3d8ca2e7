//! From the shocked runs to the solvency ratio.

use super::aggregation::{Node, aggregate};
use super::balance_sheet::BalanceSheet;
use super::given::Given;
use super::internal::InternalModel;
use super::minimum::{Minimum, Obligations};
use super::modules::{Charge, Module};
use super::regulation::Regulation;
use super::runs::Run;
use crate::base::error::{Error, Result};
use crate::base::settings::settings;
use crate::base::text::grouped;

/// A gap below this share of the basic SCR comes from rounding.
const ROUNDING: f64 = 1e-6;

settings! {
    pub struct Company {
        /// Cash outside the fund, net of other liabilities but subordinated debt.
        surplus: f64 = 0.0 => -1e15..=1e15,
        /// The share of the profit-sharing fund that counts as own funds.
        surplus_funds: f64 = 0.0 => 0..=1,
        /// Subordinated debt, which counts as own funds within limits. Leave the cash that it
        /// raised out of `surplus`.
        subordinated: f64 = 0.0 => 0.0..=1e15,
        /// The premiums of the last twelve months outside unit-linked business, for operational
        /// risk; by default those of the first year projected.
        premiums: Option<f64> = None => 0.0..=1e15,
        /// The same for the twelve months before; without them, growth is not charged.
        previous_premiums: Option<f64> = None => 0.0..=1e15,
        /// What death or disability would cost beyond the best estimate, for the MCR.
        at_risk: f64 = 0.0 => 0.0..=1e15,
        /// The absolute floor of the MCR.
        mcr_floor: f64 = 4e6 => 0.0..=1e15,
    }
}

/// All that the ratio needs beside the model's runs.
#[derive(Clone, Copy)]
pub struct Formula<'a> {
    pub company: &'a Company,
    pub given: &'a Given,
    pub regulation: &'a Regulation,
    pub internal: &'a InternalModel,
}

/// One term of the risk margin.
#[derive(Clone, Copy, Debug)]
pub struct MarginYear {
    pub year: usize,
    pub best_estimate: f64,
    pub capital: f64,
    pub weight: f64,
    pub price: f64,
    pub cost: f64,
}

/// `None` is an item that is neither given nor follows from what is known.
#[derive(Clone, Debug)]
pub struct Solvency {
    pub modules: Node,
    /// The charge for lapses: the worst of three, or all three under an internal model.
    pub lapse: Option<Charge>,
    /// The best estimate, less the surplus funds.
    pub obligations: Option<Obligations>,
    pub operational: Option<f64>,
    /// The two parts of the adjustment, unless it is given.
    pub absorption: Option<f64>,
    pub tax_relief: Option<f64>,
    pub adjustment: Option<f64>,
    pub scr: Option<f64>,
    /// The terms of the risk margin, unless it is given.
    pub margin_years: Option<Vec<MarginYear>>,
    pub risk_margin: Option<f64>,
    pub pvfp: Option<f64>,
    pub surplus_funds: Option<f64>,
    /// The part of the subordinated debt that covers the SCR.
    pub subordinated: Option<f64>,
    pub own_funds: Option<f64>,
    pub ratio: Option<f64>,
    pub minimum: Option<Minimum>,
    pub mcr_ratio: Option<f64>,
    /// The same on each balanced half of the scenarios. Empty if they are too few, or a half fails.
    pub halves: Vec<Solvency>,
}

impl Formula<'_> {
    /// A given item replaces the computed one, in the items that follow from it too.
    pub fn solvency(self, runs: &[Run], sheet: Option<&BalanceSheet>) -> Result<Solvency> {
        let on_half = |(half, sheet): (usize, &BalanceSheet)| {
            let runs: Vec<Run> = runs.iter().map(|run| run.on_half(half)).collect();
            self.solvency(&runs, Some(sheet))
        };
        let halves = sheet.iter().flat_map(|sheet| sheet.halves.iter().enumerate());
        let halves = halves.map(on_half).collect::<Result<_>>().unwrap_or_default();

        let Formula { company, given, regulation, internal } = self;
        let modules = aggregate(runs, given, &regulation.correlations, internal)?;
        let bscr = modules.charge;
        // Directive 2009/138/EC, art. 91; Code des assurances, R351-25.
        let surplus_funds = sheet.map(|sheet| company.surplus_funds * sheet.profit_fund);
        let obligations = sheet.zip(surplus_funds).map(|(sheet, funds)| obligations(sheet, funds));
        let operational =
            given.operational.or_else(|| Some(self.operational(bscr?.gross, sheet?, obligations?)));

        let reliefs = || {
            // Articles 206 and 207.
            let absorption = (bscr?.gross - bscr?.net).min(obligations?.discretionary).max(0.0);
            let loss = bscr?.gross + operational? - absorption;
            Some((absorption, (sheet?.tax_rate * loss).min(sheet?.tax).max(0.0)))
        };
        let (absorption, tax_relief) = reliefs().filter(|_| given.adjustment.is_none()).unzip();
        let adjustment = given.adjustment.or_else(|| Some(0.0 - absorption? - tax_relief?));
        // Directive 2009/138/EC, art. 103.
        let scr = given.scr.or_else(|| Some(bscr?.gross + operational? + adjustment?));
        if let (Some(scr @ ..0.0), Some(_)) = (scr, given.adjustment) {
            let left = grouped(scr, 2);
            let message =
                format!("it exceeds bscr + operational, and would leave an SCR of {left}");
            return Err(Error::setting("capital.given.adjustment", message));
        }

        let margin_years = || self.margin_years(sheet?, self.underwriting(&modules) + operational?);
        let margin_years = margin_years().filter(|_| given.risk_margin.is_none());
        let risk_margin = given
            .risk_margin
            .or_else(|| Some(margin_years.as_ref()?.iter().map(|year| year.cost).sum()));

        // Article 82.
        let limits = &regulation.subordinated_limits;
        let eligible = |limit: f64| company.subordinated.min(limit.max(0.0));
        let subordinated = scr.map(|scr| eligible(limits.scr * scr));
        let pvfp = sheet.map(|sheet| sheet.pvfp);
        let own_funds = given.own_funds.or_else(|| {
            let basic = company.surplus + pvfp? - risk_margin? + surplus_funds?;
            Some(basic + subordinated.unwrap_or(0.0))
        });
        let ratio = given.ratio.or_else(|| Some(own_funds? / scr.filter(|&scr| scr > 0.0)?));

        let minimum = obligations.zip(scr).map(|(obligations, scr)| {
            regulation.mcr.minimum(obligations, company.at_risk, scr, company.mcr_floor)
        });
        let mcr_ratio = minimum.filter(|minimum| minimum.mcr > 0.0).and_then(|minimum| {
            Some((own_funds? - subordinated? + eligible(limits.mcr * minimum.mcr)) / minimum.mcr)
        });
        Ok(Solvency {
            lapse: self.lapse(&modules),
            modules,
            obligations,
            operational,
            absorption,
            tax_relief,
            adjustment,
            scr,
            margin_years,
            risk_margin,
            pvfp,
            surplus_funds,
            subordinated,
            own_funds,
            ratio,
            minimum,
            mcr_ratio,
            halves,
        })
    }

    fn lapse(self, modules: &Node) -> Option<Charge> {
        if let Some(worst) = modules.find(Module::Lapse) {
            return worst.charge;
        }
        let lapses = |part: &Node| part.charge.filter(|_| Module::Lapse.covers(part.module));
        let parts: Vec<_> = modules.find(Module::Life)?.parts.iter().map(lapses).collect();
        let joined = |side: fn(Charge) -> f64| {
            let amounts: Vec<f64> = parts.iter().map(|part| part.map_or(0.0, side)).collect();
            self.internal.combine(&amounts)
        };
        let charge = Charge { gross: joined(|it| it.gross), net: joined(|it| it.net) };
        parts.iter().any(Option::is_some).then_some(charge)
    }

    /// Article 204.
    fn operational(self, bscr: f64, sheet: &BalanceSheet, obligations: Obligations) -> f64 {
        let factors = &self.regulation.operational;
        let premiums = self.company.premiums.unwrap_or(sheet.premiums);
        let beyond = |previous: f64| (premiums - (1.0 + factors.free_growth) * previous).max(0.0);
        let growth = self.company.previous_premiums.map_or(0.0, beyond);
        let on_premiums = factors.premium_rate * (premiums + growth);
        let provisions = obligations.guaranteed + obligations.discretionary;
        let basic = on_premiums.max(factors.provision_rate * provisions).max(0.0);
        basic.min(factors.cap * bscr) + factors.unit_expense_rate * sheet.unit_linked.expenses
    }

    /// The net risks that whoever took the business over could not hedge (art. 38(1)(i)).
    fn underwriting(self, modules: &Node) -> f64 {
        let kept = |part: &Node| match part.module {
            Module::Life | Module::Health | Module::NonLife => part.charge.unwrap_or_default().net,
            _ => 0.0,
        };
        let amounts: Vec<f64> = modules.parts.iter().map(kept).collect();
        self.regulation.correlations.combine(Module::Bscr, &amounts, false)
    }

    /// Article 37, with `capital` run off like the best estimate (art. 58), which must be positive
    /// for that to mean anything.
    fn margin_years(self, sheet: &BalanceSheet, capital: f64) -> Option<Vec<MarginYear>> {
        let Regulation { cost_of_capital, taper, taper_floor, .. } = *self.regulation;
        let term = |(year, &(best_estimate, price)): (usize, &(f64, f64))| {
            let capital = capital * (best_estimate / sheet.best_estimate).max(0.0);
            let weight = taper.powi(year as i32).max(taper_floor);
            let cost = cost_of_capital * capital * weight * price;
            MarginYear { year, best_estimate, capital, weight, price, cost }
        };
        (sheet.best_estimate > 0.0).then(|| sheet.outlook.iter().enumerate().map(term).collect())
    }
}

/// Surplus funds leave the best estimate, where they were future bonuses.
fn obligations(sheet: &BalanceSheet, surplus_funds: f64) -> Obligations {
    let unit_linked = sheet.unit_linked.provisions;
    let discretionary = (sheet.future_bonuses - surplus_funds).max(0.0);
    let guaranteed = sheet.best_estimate - surplus_funds - discretionary - unit_linked;
    Obligations { guaranteed, discretionary, unit_linked }
}

impl Solvency {
    /// What the net charges count on bonuses to absorb beyond all that there are, if anything.
    pub fn unabsorbed(&self) -> Option<f64> {
        let bscr = self.modules.charge?;
        Some(bscr.gross - bscr.net - self.absorption?)
            .filter(|&excess| excess > ROUNDING * bscr.gross)
    }

    /// The module's gross charge.
    pub fn gross(&self, module: Module) -> Option<f64> {
        self.modules.charge_of(module).map(|charge| charge.gross)
    }

    /// A figure on each half of the scenarios, or on none if one of them lacks it.
    pub fn on_halves(&self, figure: impl Fn(&Solvency) -> Option<f64>) -> Vec<f64> {
        self.halves.iter().map(figure).collect::<Option<_>>().unwrap_or_default()
    }
}
