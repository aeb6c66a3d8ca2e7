//! The company's own lapse shocks, calibrated on its yearly surrender rates.

pub mod calibration;
pub mod choice;
pub mod coverage;
pub mod frequency;
pub mod governance;
pub mod history;
pub mod large;
pub mod laws;
pub mod method;
pub mod shock;
pub mod side;
pub mod simulation;
#[cfg(test)]
mod tests;

/// The level at which every test rejects.
pub const SIGNIFICANCE: f64 = 0.05;
