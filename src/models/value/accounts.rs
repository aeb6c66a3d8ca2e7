//! From a product's movements down to its profit and its value. Floors and caps apply to the
//! product as a whole.

use super::{Assumptions, FinancialRule, Funds, Movements, YearlyRate};

/// The assumptions that turn one product's movements into accounts.
#[derive(Clone, Debug)]
pub struct Economics {
    pub technical_rate: f64,
    pub investment_return: YearlyRate,
    pub discount: YearlyRate,
    pub assumptions: Assumptions,
}

/// What the rest of the company brings to a product's year.
#[derive(Clone, Copy, Debug)]
pub struct Pooling {
    /// The product's part of the reinsurance result.
    pub reinsurance: f64,
    /// The share of a positive technical result that other products' losses leave to be shared.
    pub left_to_share: f64,
}

impl Pooling {
    pub const NONE: Pooling = Pooling { reinsurance: 0.0, left_to_share: 1.0 };
}

#[derive(Clone, Copy, Debug)]
pub struct Accounts {
    pub year: usize,
    pub movements: Movements,
    pub interest: f64,
    pub underwriting: f64,
    pub reinsurance: f64,
    pub technical: f64,
    pub shared: f64,
    pub financial: f64,
    pub profit: f64,
    pub capital_cost: f64,
}

#[derive(Clone, Debug, Default)]
pub struct Valuation {
    pub accounts: Vec<Accounts>,
    /// The present value of premiums, each from the start of its year.
    pub premiums: f64,
    pub pvfp: f64,
    pub cost_of_capital: f64,
}

impl Valuation {
    /// The sum of these values, without yearly accounts.
    pub fn total(parts: &[Valuation]) -> Valuation {
        let sum = |of: fn(&Valuation) -> f64| parts.iter().map(of).sum();
        Valuation {
            accounts: Vec::new(),
            premiums: sum(|it| it.premiums),
            pvfp: sum(|it| it.pvfp),
            cost_of_capital: sum(|it| it.cost_of_capital),
        }
    }

    pub fn in_force(&self) -> f64 {
        self.pvfp - self.cost_of_capital
    }
}

impl Economics {
    pub fn new(technical_rate: f64, assumptions: Assumptions) -> Economics {
        let investment_return =
            assumptions.investment_return.clone().unwrap_or(YearlyRate::flat(technical_rate));
        let discount = assumptions.discount.clone().unwrap_or_else(|| investment_return.clone());
        Economics { technical_rate, investment_return, discount, assumptions }
    }

    pub fn accounts(&self, year: usize, movements: Movements, pooling: Pooling) -> Accounts {
        let Movements {
            premiums,
            commissions,
            surrenders,
            deaths,
            maturities,
            opening_reserve,
            reserve,
            funds,
            ..
        } = movements;
        let Assumptions {
            expenses, technical_share, financial_share, solvency_margin, tax, ..
        } = self.assumptions;
        let rate = self.technical_rate;
        let earned = self.investment_return.during(year);
        let mean_reserve = (opening_reserve + reserve) / 2.0;
        let (interest, income) = match self.assumptions.funds {
            Funds::Exact => (
                rate * funds - deaths * ((1.0 + rate).sqrt() - 1.0),
                earned * (funds - deaths / 2.0),
            ),
            Funds::Average => (rate * mean_reserve, earned * mean_reserve),
        };
        let underwriting =
            premiums - (surrenders + deaths + maturities) - (reserve - opening_reserve) + interest;
        let technical = underwriting + pooling.reinsurance - commissions - expenses * premiums;
        let shared = technical_share * technical.max(0.0) * pooling.left_to_share;
        let own_share = (1.0 - financial_share) * income;
        let financial = match self.assumptions.financial_rule {
            FinancialRule::Capped => own_share.min(income - interest),
            FinancialRule::Share => own_share,
        };
        let profit = (technical - shared + financial) * (1.0 - tax);
        let capital_cost =
            solvency_margin * opening_reserve * (self.discount.during(year) - earned * (1.0 - tax));
        Accounts {
            year,
            movements,
            interest,
            underwriting,
            reinsurance: pooling.reinsurance,
            technical,
            shared,
            financial,
            profit,
            capital_cost,
        }
    }

    /// The accounts of these years, from year 1, with no reinsurance and no other product.
    pub fn alone(&self, years: &[Movements]) -> Vec<Accounts> {
        let accounts = |(year, &movements)| self.accounts(year, movements, Pooling::NONE);
        (1..).zip(years).map(accounts).collect()
    }

    /// Discounts each year from its end.
    pub fn value(&self, accounts: Vec<Accounts>) -> Valuation {
        let mut valuation = Valuation::default();
        let mut discount_factor = 1.0;
        for year in &accounts {
            valuation.premiums += discount_factor * year.movements.premiums;
            discount_factor /= 1.0 + self.discount.during(year.year);
            valuation.pvfp += discount_factor * year.profit;
            valuation.cost_of_capital += discount_factor * year.capital_cost;
        }
        Valuation { accounts, ..valuation }
    }
}
