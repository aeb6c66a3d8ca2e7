//! Experience studies: from contracts to crude rates, laws, their drivers and their back-tests.

pub mod amounts;
pub mod backtest;
pub mod breakdown;
pub mod cells;
mod clock;
pub mod completion;
pub mod count;
pub mod crude;
pub mod drivers;
pub mod goodness;
pub mod lives;
pub mod persons;
pub mod ranking;
pub mod smooth;
mod tally;
#[cfg(test)]
mod tests;
