//! Yield curves and economic scenarios, by half-year steps.

pub mod calibration;
mod curve;
mod estimate;
mod exchange;
mod extrapolation;
mod generator;
mod inflation;
mod market;
mod martingale;
mod rates;
mod set;
mod settings;
mod smith_wilson;
mod sobol;
mod stress;
#[cfg(test)]
mod tests;

pub use curve::{Curve, RATE_LIMITS};
pub use estimate::Estimate;
pub use exchange::{import, opening_curve, quotes};
pub use extrapolation::{Extrapolation, ExtrapolationMethod, extrapolate};
pub use market::{Economy, Growth, Market, Moment, Path};
pub use martingale::martingale_tests;
pub use set::Scenarios;
pub use settings::{Draws, Dynamics, Measure, Sampling};
pub use stress::{MarketMoves, stressed_path};

pub use crate::book::scenario_file::{MAX_SCENARIOS, MAX_YEARS, Quotes};

/// The length of a step in years. Year `n` has its middle at step `2n − 1` and its end at step
/// `2n`.
const STEP: f64 = 0.5;
/// The longest maturity, seen from the end of the longest projection.
const LAST_STEP: usize = 4 * MAX_YEARS;

pub fn years_of(steps: usize) -> f64 {
    steps as f64 * STEP
}
