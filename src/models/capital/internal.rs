//! An internal model's own aggregation of life risks, and its own shocks (Maarek, part 2, ch. 3).

use std::ops::Deref;

use super::correlations::Matrix;
use super::modules::Module;
use crate::base::error::Result;
use crate::base::settings::{Key, Kind, Setting, Value, choices, settings};
use crate::law::LawSource;

choices! {
    pub enum Scope { Ratio = "ratio", Impact = "impact" }
}

settings! {
    pub struct InternalSettings {
        /// The modules that `life` is made of, in place of the standard formula's.
        modules: Vec<LifeModule> = Vec::new(),
        /// Their correlations, in that order.
        correlations: Option<Matrix> = None => -1..=1,
        /// The shocks that fall on all points, and not only on those that they hurt.
        all_points: Vec<LifeModule> = Vec::new(),
        /// The mortality under the longevity shock, in place of a fall in the rates.
        longevity_table: Option<LawSource> = None,
        /// "impact" tries the model in capital.impact, and leaves the ratio to the standard
        /// formula.
        scope: Scope = Scope::Ratio,
    }
}

/// Settings whose correlations fit their modules. By default it departs from nothing.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct InternalModel(InternalSettings);

/// A module under `life`, by its short name.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LifeModule(Module);

const LIFE_MODULES: [&str; 10] = [
    "mortality",
    "longevity",
    "disability",
    "expense",
    "revision",
    "lapse",
    "lapse_up",
    "lapse_down",
    "lapse_mass",
    "catastrophe",
];

impl InternalModel {
    pub fn aggregates_life(&self) -> bool {
        !self.modules.is_empty()
    }

    pub fn departs(&self) -> bool {
        self.aggregates_life() || !self.all_points.is_empty() || self.longevity_table.is_some()
    }

    /// Whether the shock of this module spares no point.
    pub fn shocks_all_points(&self, module: Module) -> bool {
        self.all_points.iter().any(|LifeModule(listed)| listed.covers(module))
    }

    pub(super) fn life_parts(&self) -> Vec<Module> {
        self.modules.iter().map(|LifeModule(module)| *module).collect()
    }

    /// √(x′Cx), for the amounts of [`InternalModel::life_parts`].
    pub(super) fn combine(&self, amounts: &[f64]) -> f64 {
        self.correlations.as_ref().map_or(0.0, |matrix| matrix.combine(amounts))
    }
}

impl Deref for InternalModel {
    type Target = InternalSettings;

    fn deref(&self) -> &InternalSettings {
        &self.0
    }
}

impl Setting for InternalModel {
    fn kind() -> Kind {
        InternalSettings::kind()
    }

    fn read(value: &Value, key: &Key) -> Result<Self> {
        let model = InternalModel(InternalSettings::read(value, key)?);
        let parts = model.life_parts();
        for (place, &module) in parts.iter().enumerate() {
            let overlaps = |other: &&Module| other.covers(module) || module.covers(**other);
            if let Some(other) = parts[..place].iter().find(overlaps) {
                let [one, other] = [module, *other].map(Module::short_name);
                let fault = format!("{one} and {other} would count the same risk twice");
                return Err(key.child("modules").error(fault));
            }
        }
        // A list and its matrix are set one after the other, so either may stand alone for now.
        if let Some(matrix) = model.correlations.as_ref().filter(|_| model.aggregates_life()) {
            matrix.check_for(&parts, &key.child("correlations"))?;
        }
        Ok(model)
    }

    fn write(&self) -> Option<Value> {
        self.0.write()
    }
}

impl InternalModel {
    /// Fails if only one of the list of modules and their matrix is given.
    pub(super) fn check_complete(&self) -> Result<()> {
        let key = Key::new("capital.internal");
        match (self.modules.len(), &self.correlations) {
            (0, Some(_)) => Err(key.child("modules").error("name the rows of the correlations")),
            (size @ 1.., None) => Err(key
                .child("correlations")
                .error(format_args!("the modules need {size} rows of {size} correlations"))),
            _ => Ok(()),
        }
    }
}

impl Setting for LifeModule {
    fn kind() -> Kind {
        Kind::Choice(&LIFE_MODULES)
    }

    fn read(value: &Value, key: &Key) -> Result<Self> {
        let name = value.as_str().map(|name| name.trim().trim_start_matches("life."));
        let module = name.and_then(|name| Module::from_word(&format!("life.{name}")));
        module.map(LifeModule).ok_or_else(|| key.expected::<Self>(value))
    }

    fn write(&self) -> Option<Value> {
        Some(self.0.short_name().into())
    }
}
