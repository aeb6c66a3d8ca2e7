//! A study's settings and files at one moment: all that a stage may depend on.

use std::any::Any;
use std::collections::BTreeMap;
use std::sync::Arc;

use super::files::Files;
use crate::base::currency::Currency;
use crate::base::error::Result;
use crate::base::settings::{Fields, Setting};

/// Settings that stand under a name of their own in the study file.
pub trait Named: Setting + Default {
    const NAME: &str;
}

#[derive(Clone, Default)]
pub struct Snapshot {
    /// Also those that the study lacks, if its format gives them other defaults than they declare.
    pub sections: BTreeMap<&'static str, Arc<dyn Any + Send + Sync>>,
    /// The sections that the study has, with every default written out.
    pub resolved: Fields,
    /// The settings that the study spells out itself.
    pub stated: Fields,
    pub currency: Currency,
    pub files: Files,
    pub revise: Option<Revise>,
}

/// Gives the same study with some settings changed, each a dotted key and a TOML value.
pub type Revise = Arc<dyn Fn(&[(String, String)]) -> Result<Snapshot> + Send + Sync>;

impl Snapshot {
    pub fn revised(&self, settings: &[(String, String)]) -> Result<Snapshot> {
        match &self.revise {
            Some(revise) if !settings.is_empty() => revise(settings),
            _ => Ok(self.clone()),
        }
    }

    pub fn has<S: Named>(&self) -> bool {
        self.resolved.contains_key(S::NAME)
    }

    /// Looks at a section, or at its defaults if the study lacks it.
    pub fn view<S: Named, T>(&self, look: impl FnOnce(&S) -> T) -> T {
        match self.sections.get(S::NAME).and_then(|settings| settings.downcast_ref()) {
            Some(settings) => look(settings),
            None => look(&S::default()),
        }
    }
}
