//! Deterministic paths that leave the forward rates by given moves.

use super::generator::forward_path;
use super::{Economy, Path, STEP};
use crate::base::settings::settings;

settings! {
    pub struct MarketMoves {
        /// Parallel moves of the curve at the start of years 1, 2, …, in continuous rates. They add
        /// up and last.
        rates: Vec<f64> = Vec::new() => -0.2..=0.2,
        /// Jumps of the equity index at the start of years 1, 2, …: -0.3 is a fall of 30%.
        equity: Vec<f64> = Vec::new() => -0.99..=1.0,
        /// Jumps of the property index at the start of years 1, 2, ….
        property: Vec<f64> = Vec::new() => -0.99..=1.0,
    }
}

/// Each move comes as a surprise. Between moves, everything earns the forward rates of the moved
/// curve.
pub fn stressed_path(economy: &Economy, moves: &MarketMoves, years: usize) -> Path {
    let mut path =
        Path { bent_at: vec![1], bends: vec![0.0], ..forward_path(&economy.certain, years) };
    let (mut shift, mut discount, mut equity, mut property) = (0.0, 1.0, 1.0, 1.0);
    for (year, halves) in path.states[1..].chunks_mut(2).enumerate() {
        let this_year = |moves: &[f64]| moves.get(year).copied().unwrap_or(0.0);
        shift += this_year(&moves.rates);
        equity *= 1.0 + this_year(&moves.equity);
        property *= 1.0 + this_year(&moves.property);
        for state in halves {
            discount *= f64::exp(-shift * STEP);
            (state.short_gap, state.discount, state.equity, state.property) =
                (shift, discount, equity, property);
            path.bends.push(-shift * STEP);
        }
    }
    path
}
