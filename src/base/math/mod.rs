//! Solvers, laws of probability and tests, with no actuarial meaning.

pub mod distributions;
pub mod fitting;
pub mod hypothesis;
pub mod random;
pub mod sample;
