//! From a product's movements down to its profit and its value. Floors and caps apply to the
//! product as a whole.

use super::{Assumptions, Funds, Movements, YearlyRate};

/// The assumptions that turn one product's movements into accounts.
#[derive(Clone, Debug)]
pub struct Economics {
    pub technical_rate: f64,
    pub investment_return: YearlyRate,
    pub discount: YearlyRate,
    pub assumptions: Assumptions,
}

#[derive(Clone, Copy, Debug)]
pub struct Accounts {
    pub year: usize,
    pub movements: Movements,
    pub interest: f64,
    pub underwriting: f64,
    pub technical: f64,
    pub shared: f64,
    pub financial: f64,
    pub profit: f64,
    pub capital_cost: f64,
}

#[derive(Clone, Debug)]
pub struct Valuation {
    pub accounts: Vec<Accounts>,
    pub pvfp: f64,
    pub cost_of_capital: f64,
}

impl Valuation {
    /// The sum of these values, without yearly accounts.
    pub fn total(parts: &[Valuation]) -> Valuation {
        let sum = |of: fn(&Valuation) -> f64| parts.iter().map(of).sum();
        Valuation {
            accounts: Vec::new(),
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

    pub fn accounts(&self, year: usize, movements: Movements) -> Accounts {
        let Movements {
            premiums,
            surrenders,
            deaths,
            maturities,
            opening_reserve,
            reserve,
            funds,
            ..
        } = movements;
        let Assumptions {
            commissions,
            expenses,
            technical_share,
            financial_share,
            solvency_margin,
            tax,
            ..
        } = self.assumptions;
        let (rate, earned) = (self.technical_rate, self.investment_return.during(year));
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
        let technical = underwriting - (commissions + expenses) * premiums;
        let shared = technical_share * technical.max(0.0);
        let financial = ((1.0 - financial_share) * income).min(income - interest);
        let profit = (technical - shared + financial) * (1.0 - tax);
        let capital_cost =
            solvency_margin * opening_reserve * (self.discount.during(year) - earned * (1.0 - tax));
        Accounts {
            year,
            movements,
            interest,
            underwriting,
            technical,
            shared,
            financial,
            profit,
            capital_cost,
        }
    }

    /// The accounts of these years, from year 1, each discounted from its end.
    pub fn value(&self, years: &[Movements]) -> Valuation {
        let accounts: Vec<_> =
            (1..).zip(years).map(|(year, &movements)| self.accounts(year, movements)).collect();
        let (mut discount_factor, mut pvfp, mut cost_of_capital) = (1.0, 0.0, 0.0);
        for year in &accounts {
            discount_factor /= 1.0 + self.discount.during(year.year);
            pvfp += discount_factor * year.profit;
            cost_of_capital += discount_factor * year.capital_cost;
        }
        Valuation { accounts, pvfp, cost_of_capital }
    }
}
