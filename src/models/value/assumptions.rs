//! What a traditional product promises, and the assumptions under which it is valued.

use super::{PolicyYearRate, YearlyRate};
use crate::base::error::Result;
use crate::base::settings::{Key, choices, settings};
use crate::law::LawSource;

choices! {
    pub enum ProductKind {
        Endowment = "endowment",
        Term = "term",
        WholeLife = "whole-life",
        PureEndowment = "pure-endowment",
        FixedTerm = "fixed-term",
    }
}

choices! {
    /// How the booked reserve follows from the inventory reserve.
    pub enum ReserveRule {
        /// Less the Zillmer deduction, which is dropped at once in the tenth year.
        Zillmer = "zillmer",
        /// Less the same first deduction, run off over ten years.
        Smooth = "smooth",
        /// 95% of it.
        Abated = "95-percent",
    }
}

choices! {
    /// What interest is earned on.
    pub enum Funds { Exact = "exact", Average = "average" }
}

choices! {
    /// The insurer's part of investment income.
    pub enum FinancialRule {
        /// Its share, but no more than the technical interest leaves.
        Capped = "capped",
        /// Its share, even when that leaves the technical interest uncovered.
        Share = "share",
    }
}

settings! {
    pub struct Design {
        /// The benefits that the product pays.
        kind: Option<ProductKind> = None,
        /// The mortality table of the tariff.
        table: Option<LawSource> = None,
        /// The interest rate of the tariff.
        technical_rate: Option<f64> = None => -0.05..=0.2,
        /// The charge for each year of cover, as a share of the sum assured.
        management_loading: f64 = 0.0 => 0.0..=0.1,
        /// The charge for acquisition, as a share of the gross premium.
        acquisition_loading: f64 = 0.0 => 0.0..=0.9,
        /// The share of future inventory premiums that is deducted from the reserve.
        zillmer: f64 = 0.0 => 0..=1,
        /// The surrender penalty at issue, which falls to 0 over ten years.
        penalty: f64 = 0.0 => 0..=1,
        /// Whether a surrender pays anything. If not, those who lapse forfeit their reserve.
        surrender_value: bool = true,
        /// An endowment's survival benefits, as pairs of a fraction of the term and a share of the
        /// sum assured.
        stages: Option<Vec<[f64; 2]>> = None => 0..=1,
        /// Whether a pure endowment returns the premiums on death.
        return_premiums: bool = false,
        /// The most premiums paid, where the file gives no premium_term; 1 is a single premium.
        premium_term: Option<usize> = None => 1..=150,
    }
}

settings! {
    pub struct Assumptions {
        /// The number of years projected.
        years: usize = 25 => 1..=150,
        /// The surrender law, by duration.
        lapse: LawSource = LawSource::zero(),
        /// The share of contracts that stop paying and keep a reduced cover, by duration.
        paid_up: Option<LawSource> = None,
        /// The mortality expected, by age; by default each product's own table.
        mortality: Option<LawSource> = None,
        /// Multiplies the mortality expected. A rate of 1 stays 1.
        mortality_factor: f64 = 1.0 => 0..=10,
        /// Commissions, as a share of premiums; or one share for each policy year.
        commissions: PolicyYearRate = PolicyYearRate::flat(0.0) => 0..=1,
        /// The share of the first commission taken back when premiums stop, by policy year.
        clawback: Vec<f64> = Vec::new() => 0..=1,
        /// Other expenses, as a share of premiums.
        expenses: f64 = 0.0 => 0..=1,
        /// The return on assets, or one for each projection year; by default the technical rate.
        investment_return: Option<YearlyRate> = None => -0.5..=0.5,
        /// The rate at which profits are discounted, or one for each projection year; by default
        /// the return.
        discount: Option<YearlyRate> = None => -0.5..=0.5,
        /// The capital held, as a share of the opening reserve.
        solvency_margin: f64 = 0.0 => 0..=1,
        /// The tax rate on profits.
        tax: f64 = 0.0 => 0..=1,
        /// The policyholders' share of a positive technical result.
        technical_share: f64 = 0.9 => 0..=1,
        /// The policyholders' least share of investment income.
        financial_share: f64 = 0.85 => 0..=1,
        /// "share" leaves the insurer its part of income even if the guarantee is then uncovered.
        financial_rule: FinancialRule = FinancialRule::Capped,
        /// What interest is earned on: the funds held through the year, or the mean of opening and
        /// closing reserves.
        funds: Funds = Funds::Exact,
        /// The booked reserve: zillmerised for ten years, the same run off smoothly, or 95% of the
        /// unzillmerised one.
        reserve_rule: ReserveRule = ReserveRule::Zillmer,
        /// An earlier surrender law, whose value is set beside the current one's.
        old_lapse: Option<LawSource> = None,
        /// An earlier mortality law, whose value is set beside the current one's.
        old_mortality: Option<LawSource> = None,
    }
}

impl Assumptions {
    /// With defaults in place of all that only enters the accounts, so that changing those projects
    /// nothing again.
    pub fn for_projection(&self) -> Assumptions {
        let default = Assumptions::default();
        Assumptions {
            expenses: default.expenses,
            investment_return: default.investment_return,
            discount: default.discount,
            solvency_margin: default.solvency_margin,
            tax: default.tax,
            technical_share: default.technical_share,
            financial_share: default.financial_share,
            financial_rule: default.financial_rule,
            funds: default.funds,
            ..self.clone()
        }
    }
}

impl Design {
    /// Refuses what a product of this kind would otherwise ignore. `key` is the product's.
    pub fn check(&self, kind: ProductKind, key: &Key) -> Result<()> {
        if self.return_premiums && kind != ProductKind::PureEndowment {
            return Err(key
                .child("return_premiums")
                .error(format_args!("only for a pure-endowment, not a {kind}")));
        }
        match &self.stages {
            Some(_) if kind != ProductKind::Endowment => {
                Err(key.child("stages").error(format_args!("only for an endowment, not a {kind}")))
            }
            Some(stages)
                if stages.is_empty() || stages.iter().any(|&[fraction, _]| fraction == 0.0) =>
            {
                Err(key.child("stages").error(
                    "give at least one [fraction of the term, share], each fraction above 0",
                ))
            }
            _ => Ok(()),
        }
    }
}
