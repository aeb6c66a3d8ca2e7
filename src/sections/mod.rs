//! One module for each section: it reads settings and files, calls the pure functions, and lays out tables.

mod alm;
mod backtest;
mod capital;
mod data;
mod experience;
pub mod extract;
mod given_laws;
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
    extract::SECTION,
    ledger::SECTION,
    lapse::SECTION,
    mortality::SECTION,
    backtest::SECTION,
    shocks::SECTION,
    value::SECTION,
    runoff::SECTION,
    scenarios::SECTION,
    alm::SECTION,
    capital::SECTION,
];
