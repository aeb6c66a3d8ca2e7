//! The value in force with one assumption moved at a time.

use super::{Company, Economics, Movements, Portfolio, Scaling};
use crate::base::error::Result;
use crate::base::order::Order;
use crate::base::progress::Progress;
use crate::base::settings::settings;

settings! {
    pub struct Steps {
        /// Added to and taken from the discount rate.
        discount: f64 = 0.01 => 0.0..=0.25,
        /// Added to and taken from the investment return.
        investment_return: f64 = 0.01 => 0.0..=0.25,
        /// Added to and taken from the commission rate.
        commissions: f64 = 0.01 => 0.0..=0.25,
        /// Added to and taken from the expense rate.
        expenses: f64 = 0.01 => 0.0..=0.25,
        /// Added to and taken from the solvency margin.
        solvency_margin: f64 = 0.01 => 0.0..=0.25,
        /// The relative change in surrender rates.
        lapse: f64 = 0.1 => 0.0..=0.99,
        /// The relative change in death rates.
        mortality: f64 = 0.1 => 0.0..=0.99,
        /// The multiples of each step at which value.grid gives the value.
        grid: Vec<f64> = vec![-2.0, -1.5, -1.0, -0.5, 0.0, 0.5, 1.0, 1.5, 2.0] => -2..=2,
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Sensitivity {
    pub assumption: &'static str,
    pub step: f64,
    /// The value in force with nothing moved.
    pub base: f64,
    /// Its change with the assumption lowered by `step`.
    pub down: f64,
    pub up: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct GridPoint {
    pub assumption: &'static str,
    pub steps: f64,
    pub shift: f64,
    pub in_force: f64,
    /// From the value with nothing moved.
    pub change: f64,
}

enum Move {
    /// Only the accounts change, so nothing is projected again.
    Accounts(fn(&mut Economics, f64)),
    Projection(fn(f64) -> Scaling),
}

fn shift_share(share: &mut f64, shift: f64) {
    *share = (*share + shift).max(0.0);
}

/// Each assumption's name and step, and how it moves.
fn moves(steps: &Steps) -> [(&'static str, f64, Move); 7] {
    use Move::{Accounts, Projection};
    [
        ("discount", steps.discount, Accounts(|it, by| it.discount = it.discount.shifted(by))),
        (
            "investment_return",
            steps.investment_return,
            Accounts(|it, by| it.investment_return = it.investment_return.shifted(by)),
        ),
        (
            "commissions",
            steps.commissions,
            Projection(|by| Scaling { commissions: by, ..Scaling::NONE }),
        ),
        (
            "expenses",
            steps.expenses,
            Accounts(|it, by| shift_share(&mut it.assumptions.expenses, by)),
        ),
        (
            "solvency_margin",
            steps.solvency_margin,
            Accounts(|it, by| shift_share(&mut it.assumptions.solvency_margin, by)),
        ),
        ("lapse", steps.lapse, Projection(|by| Scaling { lapse: 1.0 + by, ..Scaling::NONE })),
        (
            "mortality",
            steps.mortality,
            Projection(|by| Scaling { mortality: 1.0 + by, ..Scaling::NONE }),
        ),
    ]
}

struct Trials<'a> {
    portfolio: &'a Portfolio,
    company: &'a Company,
    central: Vec<Vec<Movements>>,
    base: f64,
    progress: &'a Progress,
}

impl<'a> Trials<'a> {
    fn new(portfolio: &'a Portfolio, company: &'a Company, progress: &'a Progress) -> Result<Self> {
        let central = portfolio.project(Scaling::NONE, progress)?;
        Ok(Trials { portfolio, company, base: company.in_force(&central), central, progress })
    }

    fn change(&self, how: &Move, shift: f64) -> Result<f64> {
        let in_force = match how {
            Move::Accounts(apply) => {
                let mut company = self.company.clone();
                company.economics.iter_mut().for_each(|own| apply(own, shift));
                company.in_force(&self.central)
            }
            Move::Projection(scaling) => {
                self.company.in_force(&self.portfolio.project(scaling(shift), self.progress)?)
            }
        };
        Ok(in_force - self.base)
    }
}

/// The widest swing first.
pub fn sensitivities(
    portfolio: &Portfolio,
    company: &Company,
    steps: &Steps,
    progress: &Progress,
) -> Result<Vec<Sensitivity>> {
    let trials = Trials::new(portfolio, company, progress)?;
    let mut rows = Vec::new();
    for (assumption, step, how) in moves(steps) {
        let down = trials.change(&how, -step)?;
        let up = trials.change(&how, step)?;
        rows.push(Sensitivity { assumption, step, base: trials.base, down, up });
    }
    let swing = |row: &Sensitivity| row.down.abs().max(row.up.abs());
    rows.order_by(|a, b| swing(b).total_cmp(&swing(a)));
    Ok(rows)
}

/// The value at each multiple of each assumption's step.
pub fn grid(
    portfolio: &Portfolio,
    company: &Company,
    steps: &Steps,
    progress: &Progress,
) -> Result<Vec<GridPoint>> {
    let trials = Trials::new(portfolio, company, progress)?;
    let mut points = Vec::new();
    for (assumption, step, how) in moves(steps) {
        for &steps in &steps.grid {
            let shift = steps * step;
            let change = trials.change(&how, shift)?;
            points.push(GridPoint {
                assumption,
                steps,
                shift,
                in_force: trials.base + change,
                change,
            });
        }
    }
    Ok(points)
}
