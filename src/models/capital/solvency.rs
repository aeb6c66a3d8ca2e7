//! From the basic SCR to the solvency ratio.

use super::aggregation::Node;
use super::given::Given;
use super::modules::Module;
use super::regulation::{Operational, Regulation};
use super::runs::Fund;
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::base::settings::settings;
use crate::base::text::grouped;
use crate::models::alm::{self, Bonuses, Half, Variant};

/// A gap below this share of the basic SCR comes from rounding.
const ROUNDING: f64 = 1e-6;

settings! {
    pub struct Company {
        /// Cash outside the fund, net of other liabilities.
        surplus: f64 = 0.0 => -1e15..=1e15,
        /// The premiums of the last twelve months, for operational risk; by default those of the
        /// first year projected.
        premiums: Option<f64> = None => 0.0..=1e15,
    }
}

/// What the summary takes from the unshocked ALM model.
#[derive(Clone, Debug)]
pub struct BalanceSheet {
    pub best_estimate: f64,
    /// The best estimate less that with no bonuses.
    pub future_bonuses: f64,
    pub pvfp: f64,
    /// The present value of tax.
    pub tax: f64,
    pub tax_rate: f64,
    /// Those of the first year.
    pub premiums: f64,
    /// For t = 0, 1, …: the best estimate at t, and the opening price of t + 1.
    pub outlook: Vec<(f64, f64)>,
    /// The same on each balanced half of the scenarios.
    pub halves: Vec<BalanceSheet>,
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
    pub own_funds: Option<f64>,
    pub ratio: Option<f64>,
}

impl BalanceSheet {
    pub fn of(fund: Fund, valuation: &alm::Valuation, progress: &Progress) -> Result<BalanceSheet> {
        let Fund { model, scenarios } = fund;
        let no_bonuses = [Variant { model: model.clone(), bonuses: Bonuses::Guaranteed }];
        let (_, guaranteed) =
            alm::compare(model, &no_bonuses, scenarios, "Guaranteed benefits", progress)?;
        let (best_estimate, market) =
            (valuation.best_estimate.mean(), scenarios.market(model.economy()));
        let prices = (1..).map(|year| market.opening_price(2 * year));
        let whole = BalanceSheet {
            best_estimate,
            future_bonuses: best_estimate - guaranteed[0].best_estimate.mean(),
            pvfp: valuation.pvfp.mean(),
            tax: valuation.tax.mean(),
            tax_rate: model.rules().tax,
            premiums: model.products().iter().map(|product| product.flows[1].premiums).sum(),
            outlook: valuation.outstanding().into_iter().zip(prices).collect(),
            halves: Vec::new(),
        };
        let halves = valuation.halves().into_iter().zip(guaranteed[0].halves());
        Ok(BalanceSheet {
            halves: halves.map(|(own, guaranteed)| whole.on_half(own, guaranteed)).collect(),
            ..whole
        })
    }

    /// The best estimate keeps the pattern in which it runs off.
    fn on_half(&self, Half { best_estimate, tax, pvfp }: Half, guaranteed: Half) -> BalanceSheet {
        let scale = best_estimate / self.best_estimate;
        let outlook =
            self.outlook.iter().map(|&(outstanding, price)| (scale * outstanding, price)).collect();
        let future_bonuses = best_estimate - guaranteed.best_estimate;
        BalanceSheet {
            best_estimate,
            future_bonuses,
            pvfp,
            tax,
            outlook,
            halves: Vec::new(),
            ..*self
        }
    }

    /// The absorption by bonuses, and the tax relief.
    fn reliefs(&self, bscr: f64, net_bscr: f64, operational: f64) -> (f64, f64) {
        let absorption = (bscr - net_bscr).min(self.future_bonuses).max(0.0);
        (absorption, (self.tax_rate * (bscr + operational - absorption)).min(self.tax).max(0.0))
    }

    /// Runs `capital` off like the best estimate, which must be positive for that to mean anything.
    fn margin_years(&self, capital: f64, regulation: &Regulation) -> Option<Vec<MarginYear>> {
        let term = |(year, &(best_estimate, price)): (usize, &(f64, f64))| {
            let capital = capital * (best_estimate / self.best_estimate).max(0.0);
            let weight = regulation.taper.powi(year as i32).max(regulation.taper_floor);
            let cost = regulation.cost_of_capital * capital * weight * price;
            MarginYear { year, best_estimate, capital, weight, price, cost }
        };
        (self.best_estimate > 0.0).then(|| self.outlook.iter().enumerate().map(term).collect())
    }
}

impl Operational {
    fn charge(&self, bscr: f64, premiums: f64, best_estimate: f64) -> f64 {
        (self.cap * bscr)
            .min((self.premium_rate * premiums).max(self.provision_rate * best_estimate).max(0.0))
    }
}

impl Solvency {
    /// A given item replaces the computed one, in the items that follow from it too.
    pub fn new(
        modules: Node,
        sheet: Option<&BalanceSheet>,
        company: &Company,
        given: &Given,
        regulation: &Regulation,
    ) -> Result<Solvency> {
        let bscr = modules.charge;
        let operational = given.operational.or_else(|| {
            let premiums = company.premiums.unwrap_or(sheet?.premiums);
            Some(regulation.operational.charge(bscr?.gross, premiums, sheet?.best_estimate))
        });
        let reliefs = || Some(sheet?.reliefs(bscr?.gross, bscr?.net, operational?));
        let (absorption, tax_relief) = reliefs().filter(|_| given.adjustment.is_none()).unzip();
        let adjustment = given.adjustment.or_else(|| Some(0.0 - absorption? - tax_relief?));
        let scr = given.scr.or_else(|| Some(bscr?.gross + operational? + adjustment?));
        if let (Some(scr @ ..0.0), Some(_)) = (scr, given.adjustment) {
            let message = format!(
                "it exceeds bscr + operational, and would leave an SCR of {}",
                grouped(scr, 2)
            );
            return Err(Error::setting("capital.given.adjustment", message));
        }

        let net_life = modules.charge_of(Module::Life).unwrap_or_default().net;
        let margin_years = || sheet?.margin_years(net_life + operational?, regulation);
        let margin_years = margin_years().filter(|_| given.risk_margin.is_none());
        let risk_margin = given
            .risk_margin
            .or_else(|| Some(margin_years.as_ref()?.iter().map(|year| year.cost).sum()));
        let pvfp = sheet.map(|sheet| sheet.pvfp);
        let own_funds = given.own_funds.or_else(|| Some(company.surplus + pvfp? - risk_margin?));
        let ratio = given.ratio.or_else(|| Some(own_funds? / scr.filter(|&scr| scr > 0.0)?));
        Ok(Solvency {
            modules,
            operational,
            absorption,
            tax_relief,
            adjustment,
            scr,
            margin_years,
            risk_margin,
            pvfp,
            own_funds,
            ratio,
        })
    }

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
}
