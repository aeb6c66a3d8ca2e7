//! One module for each section: it reads settings and files, calls the pure functions, and lays out
//! tables.

mod alm;
mod backtest;
mod capital;
mod data;
pub mod examples;
mod experience;
pub mod extract;
pub mod records;

mod lapse;
mod ledger;
mod mortality;
mod runoff;
mod scenarios;
mod shocks;
mod value;

use crate::engine::SectionSpec;

/// Every section, in the order of the chain.
pub const SECTIONS: &[SectionSpec] = &[
    extract::section::SECTION,
    ledger::section::SECTION,
    lapse::section::SECTION,
    mortality::section::SECTION,
    backtest::section::SECTION,
    shocks::section::SECTION,
    value::section::SECTION,
    runoff::section::SECTION,
    scenarios::section::SECTION,
    alm::section::SECTION,
    capital::section::SECTION,
];
