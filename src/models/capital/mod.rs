//! Capital charges, their aggregation and the solvency ratio.
//!
//! Articles are those of Delegated Regulation (EU) 2015/35, unless another text is named.

mod aggregation;
mod balance_sheet;
mod correlations;
mod exposures;
mod given;
mod impact;
mod imported;
mod internal;
mod lapse;
mod liabilities;
mod life;
mod market;
mod minimum;
mod modules;
mod published;
mod rates;
mod regulation;
mod rulebook;
mod runs;
mod solvency;
mod templates;
#[cfg(test)]
mod tests;

pub use aggregation::{Node, Provenance};
pub use balance_sheet::BalanceSheet;
pub use exposures::{Exposure, LineLosses, exposures, line_losses};
pub use given::{Dotted, Given};
pub use impact::{ImpactItem, Significance, Thresholds, changes, overall};
pub use internal::{InternalModel, Scope};
pub use lapse::{
    LapseOptions, LapseShock, SegmentShock, calibrated_lapse_shocks, own_lapse_shocks,
    standard_lapse_shocks,
};
pub use liabilities::Liabilities;
pub use life::{LifeShock, life_runs_on_fund, life_runs_on_runoff, other_life_shocks};
pub use market::{PriceShocks, loss_runs, price_runs, rate_runs};
pub use modules::{Charge, Module};
pub use rates::ShockedCurves;
pub use regulation::{Regulation, RuleSet};
pub use rulebook::Rulebook;
pub use runs::{Estimator, Fund, GrossMethod, Run};
pub use solvency::{Company, Formula, Solvency};
pub use templates::template_cells;
