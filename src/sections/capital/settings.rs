//! The settings of `[capital]`.

use crate::base::settings::{Flat, choices, settings};
use crate::engine::Named;
use crate::models::capital::{
    Company, Dotted, Estimator, Given, GrossMethod, InternalModel, LapseOptions, LapseShock,
    Rulebook, Thresholds,
};

choices! {
    pub enum ValueBasis { Alm = "alm", Runoff = "runoff" }
}

settings! {
    pub struct Capital {
        /// The lapse shocks: the regulation's, those of [shocks], or your own.
        lapse_shock: LapseShock = LapseShock::Standard,
        /// What is added to the fall in equities, as EIOPA publishes it each month.
        symmetric_adjustment: f64 = 0.0 => -0.13..=0.13,
        /// What lies outside the model.
        company: Flat<Company> = Flat::default(),
        /// The regulation's parameters.
        regulation: Flat<Rulebook> = Flat::default(),
        /// The model whose value is shocked; by default the first that the study has.
        basis: Option<ValueBasis> = None,
        /// Whether a charge is read from the profits and tax, which is steadier, or from the
        /// liabilities' own flows.
        estimator: Estimator = Estimator::Profits,
        /// Whether a gross charge keeps the value of future bonuses, as the regulation asks, or
        /// their rates.
        gross: GrossMethod = GrossMethod::Value,
        /// Whether spread, concentration, currency and default are computed from alm.assets.
        asset_modules: bool = true,
        /// How the lapse shocks apply.
        lapse: Flat<LapseOptions> = Flat::default(),
        /// An internal model's departures from the standard formula for life risks.
        internal: InternalModel = InternalModel::default(),
        /// The relative changes above which `capital.impact` calls a change of model major.
        major: Thresholds = Thresholds::default(),
        /// Modules and items of the summary that are supplied, in place of any computed ones.
        given: Dotted<Given> = Dotted::default(),
    }
}

impl Named for Capital {
    const NAME: &str = "capital";
}
