//! A fund's assets and liabilities, projected together through economic scenarios.

mod accounts;
mod assembly;
mod assets;
mod bonds;
mod central;
mod comparison;
mod conditions;
mod contracts;
mod corridor;
mod coverage;
mod distribution;
mod flexing;
mod fund;
mod halves;
mod history;
mod holding;
mod lapses;
mod liabilities;
mod model;
mod opening;
mod outcome;
mod past_lapses;
mod portfolio;
mod prices;
mod projection;
mod reinvestment;
mod revaluation;
mod sensitivity;
mod settings;
#[cfg(test)]
mod tests;
mod trading;
mod trials;
mod units;
mod valuation;
mod year_end;

pub use accounts::Accounts;
pub use assets::{Class, EquityType, Line};
pub use comparison::{Bonuses, Variant, compare, value};
pub use coverage::coverage;
pub use distribution::{Distribution, FANS, Replay, distribution, replay};
pub use halves::Half;
pub use liabilities::{Product, lock_annuities};
pub use model::Model;
pub use opening::opening_assets;
pub use past_lapses::{lapses_after, shares_beyond};
pub use revaluation::ValuedLine;
pub use sensitivity::{sensitivities, standard_stresses, stress};
pub use settings::{Provisions, Rules, Sales, StressPath, Terms};
pub use trials::Trials;
pub use units::UNIT_BOND_YEARS;
pub use valuation::Valuation;

/// Gaps up to this share of the opening reserve come from rounding in the files.
const ROUNDING: f64 = 1e-6;
/// Shares this small come from rounding in the arithmetic.
const DUST: f64 = 1e-12;

/// As the book runs out, a quotient by 0 is 0.
fn quotient(numerator: f64, denominator: f64) -> f64 {
    if denominator == 0.0 { 0.0 } else { numerator / denominator }
}

/// The entry for a year from 1, in a list whose last entry carries on.
#[inline(always)]
fn during(by_year: &[f64], year: usize) -> Option<f64> {
    by_year.get(year - 1).or(by_year.last()).copied()
}
