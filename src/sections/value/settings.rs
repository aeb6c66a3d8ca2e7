//! The settings of `[value]`.

use std::collections::BTreeMap;

use crate::base::settings::{FilePath, Flat, Overrides, settings};
use crate::engine::Named;
use crate::models::value::{Assumptions, Design, Sharing, Steps};

settings! {
    pub struct ProductSettings {
        /// What the product promises.
        design: Flat<Design> = Flat::default(),
        /// The assumptions in which it differs from the section.
        own: Flat<Overrides<Assumptions>> = Flat::default(),
    }
}

settings! {
    pub struct Value {
        /// The file of contracts: id, product, issue_age, term, duration, sum_assured and count.
        policies: Option<FilePath> = None,
        /// The assumptions of any product that has none of its own.
        assumptions: Flat<Assumptions> = Flat::default(),
        /// "company" shares the technical result of all products together, so that losses offset
        /// gains.
        sharing: Sharing = Sharing::Product,
        /// The result of reinsurance in each projection year, negative for a cost; nothing after
        /// the last.
        reinsurance: Vec<f64> = Vec::new() => -1e18..=1e18,
        /// The shareholders' net assets, which the embedded value adds to the value in force.
        net_assets: f64 = 0.0 => -1e18..=1e18,
        /// The id of the contract that value.contract projects.
        contract: Option<String> = None,
        /// How far value.sensitivity moves each assumption.
        sensitivity: Steps = Steps::default(),
        /// The products, under the names that the file gives them.
        products: BTreeMap<String, ProductSettings> = BTreeMap::new(),
    }
}

impl Named for Value {
    const NAME: &str = "value";
}
