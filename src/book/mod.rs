//! From columns to contracts, ledgers and model points, and what is wrong with them.

pub mod assets;
pub mod counts;
pub mod curve_file;
pub mod extract;
pub mod flows;
pub mod flows_file;
mod ids;
pub mod ledger;
pub mod market_data;
pub mod points;
pub mod policies;
pub mod rate_history;
pub mod rejection;
pub mod row_index;
pub mod rows;
pub mod scenario_file;
mod totals;
