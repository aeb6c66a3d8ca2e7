//! The settings of `[alm]`.

use std::collections::BTreeMap;

use crate::base::settings::{FilePath, Flat, Overrides, settings};
use crate::engine::Named;
use crate::models::alm::{Provisions, Rules, StressPath, Terms};
use crate::models::scenarios::MAX_SCENARIOS;

settings! {
    pub struct Alm {
        /// What the products promise, and how their holders react.
        terms: Flat<Terms> = Flat::default(),
        /// How the fund is managed.
        rules: Flat<Rules> = Flat::default(),
        /// The opening provisions.
        provisions: Flat<Provisions> = Flat::default(),
        /// A file of `class, book_value, market_value, nominal, coupon, maturity`, and
        /// `equity_type` if needed.
        assets: Option<FilePath> = None,
        /// Whether to scale all the amounts of `assets` so that the balance sheet balances.
        scale_assets: bool = false,
        /// A file with the columns of `runoff.flows`, and `product` if needed; by default the
        /// study's run-off.
        liabilities: Option<FilePath> = None,
        /// The terms of the products that differ from the rest, under their names.
        products: BTreeMap<String, Overrides<Terms>> = BTreeMap::new(),
        /// The paths of `alm.stress`, under names of your choice; by default five standard ones.
        stresses: BTreeMap<String, StressPath> = BTreeMap::new(),
        /// The scenario whose accounts `alm.accounts` shows.
        scenario: usize = 1 => 1..=MAX_SCENARIOS as u32,
        /// How many scenarios `alm.worst` lists.
        worst: usize = 20 => 1..=1000,
    }
}

impl Named for Alm {
    const NAME: &str = "alm";
}
