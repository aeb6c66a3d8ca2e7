//! One module for each section: it reads settings and files, calls the pure functions, and lays out tables.

mod alm;
mod backtest;
mod capital;
mod data;
pub(super) mod extract;
mod given_laws;
mod lapse;
mod laws;
mod ledger;
mod mortality;
mod runoff;
mod scenarios;
mod shocks;
mod value;

use super::section::SectionSpec;

/// Every section, in the order in which a reader meets them: that of the chain, but the fund before its scenarios.
pub const SECTIONS: &[SectionSpec] = &[
    extract::SECTION,
    ledger::SECTION,
    lapse::SECTION,
    mortality::SECTION,
    backtest::SECTION,
    shocks::SECTION,
    value::SECTION,
    runoff::SECTION,
    alm::SECTION,
    scenarios::SECTION,
    capital::SECTION,
];
