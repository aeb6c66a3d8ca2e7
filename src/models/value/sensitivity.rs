//! The value in force with one assumption moved at a time.

use super::{Economics, Movements, Portfolio, Scaling};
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

/// Moves an assumption that only enters the accounts.
type Shift = fn(&mut Economics, f64);

fn shift_share(share: &mut f64, step: f64) {
    *share = (*share + step).max(0.0);
}

/// The widest swing first. `economics` has one entry for each product.
pub fn sensitivities(
    portfolio: &Portfolio,
    economics: &[Economics],
    steps: &Steps,
    progress: &Progress,
) -> Result<Vec<Sensitivity>> {
    let in_force = |movements: &[Vec<Movements>], shift: Shift, step: f64| {
        let of_product = |(economics, years): (&Economics, &Vec<Movements>)| {
            let mut moved = economics.clone();
            shift(&mut moved, step);
            moved.value(years).in_force()
        };
        economics.iter().zip(movements).map(of_product).sum::<f64>()
    };
    let projected = |scaling| Ok(in_force(&portfolio.project(scaling, progress)?, |_, _| {}, 0.0));
    let central = portfolio.project(Scaling::NONE, progress)?;
    let base = in_force(&central, |_, _| {}, 0.0);
    let row = |assumption, step: f64, value: &dyn Fn(f64) -> Result<f64>| {
        Ok(Sensitivity {
            assumption,
            step,
            base,
            down: value(-step)? - base,
            up: value(step)? - base,
        })
    };
    let shifted = |assumption, step, shift: Shift| {
        row(assumption, step, &|step| Ok(in_force(&central, shift, step)))
    };
    let rows = [
        shifted("discount", steps.discount, |it, step| it.discount = it.discount.shifted(step)),
        shifted("investment_return", steps.investment_return, |it, step| {
            it.investment_return = it.investment_return.shifted(step);
        }),
        shifted("commissions", steps.commissions, |it, step| {
            shift_share(&mut it.assumptions.commissions, step)
        }),
        shifted("expenses", steps.expenses, |it, step| {
            shift_share(&mut it.assumptions.expenses, step)
        }),
        shifted("solvency_margin", steps.solvency_margin, |it, step| {
            shift_share(&mut it.assumptions.solvency_margin, step);
        }),
        row("lapse", steps.lapse, &|step| {
            projected(Scaling { lapse: 1.0 + step, ..Scaling::NONE })
        }),
        row("mortality", steps.mortality, &|step| {
            projected(Scaling { mortality: 1.0 + step, ..Scaling::NONE })
        }),
    ];
    let mut rows = rows.into_iter().collect::<Result<Vec<_>>>()?;
    let swing = |row: &Sensitivity| row.down.abs().max(row.up.abs());
    rows.order_by(|a, b| swing(b).total_cmp(&swing(a)));
    Ok(rows)
}
