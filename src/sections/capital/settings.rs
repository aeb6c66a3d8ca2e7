//! The settings of `[capital]`.

use crate::base::settings::{Flat, choices, settings};
use crate::engine::Named;
use crate::models::capital::{
    Company, Dotted, Given, LapseOptions, LapseShock, Regulation, Thresholds,
};

choices! {
    pub enum ValueBasis { Alm = "alm", Runoff = "runoff" }
}

settings! {
    pub struct Capital {
        /// The lapse shocks: the regulation's, those of [shocks], or your own.
        lapse_shock: LapseShock = LapseShock::Standard,
        /// What lies outside the model.
        company: Flat<Company> = Flat::default(),
        /// What is added to the fall in equities, as EIOPA publishes it each month.
        symmetric_adjustment: f64 = 0.0 => -0.13..=0.13,
        /// The model whose value is shocked; by default the first that the study has.
        basis: Option<ValueBasis> = None,
        /// How the lapse shocks apply.
        lapse: Flat<LapseOptions> = Flat::default(),
        /// The regulation's parameters.
        regulation: Flat<Regulation> = Flat::default(),
        /// The relative changes above which `capital.impact` calls a change of model major.
        major: Thresholds = Thresholds::default(),
        /// Modules and items of the summary that are supplied, in place of any computed ones.
        given: Dotted<Given> = Dotted::default(),
    }
}

impl Named for Capital {
    const NAME: &str = "capital";
}
