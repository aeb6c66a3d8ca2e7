//! The actuarial formulas: typed settings in, typed results out. No files and no terminals.

pub mod alm;
pub mod backtest;
pub mod capital;
pub mod experience;
pub mod runoff;
pub mod scenarios;
pub mod shocks;
pub mod value;
