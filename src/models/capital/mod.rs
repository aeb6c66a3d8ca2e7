//! Capital charges, their aggregation and the solvency ratio.

mod aggregation;
mod correlations;
mod given;
mod impact;
mod imported;
mod lapse;
mod liabilities;
mod life;
mod market;
mod modules;
mod precision;
mod published;
mod regulation;
mod runs;
mod solvency;
#[cfg(test)]
mod tests;

pub use aggregation::{Node, Provenance, aggregate};
pub use given::{Dotted, Given};
pub use impact::{ImpactItem, Significance, Thresholds, changes, overall};
pub use lapse::{
    LapseOptions, LapseShock, SegmentShock, calibrated_lapse_shocks, own_lapse_shocks,
    standard_lapse_shocks,
};
pub use liabilities::Liabilities;
pub use life::{LifeShock, life_runs_on_fund, life_runs_on_runoff, other_life_shocks};
pub use market::{asset_runs, rate_runs};
pub use modules::{Charge, Module};
pub use precision::standard_error;
pub use regulation::Regulation;
pub use runs::{Fund, Run};
pub use solvency::{BalanceSheet, Company, Solvency};
