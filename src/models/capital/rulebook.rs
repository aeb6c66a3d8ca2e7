//! The rules of 2016 or of 2027, with the parameters that a study overrides.

use super::published::RULES_2027;
use super::regulation::{Regulation, RuleSet};
use crate::base::error::Result;
use crate::base::settings::{Key, Kind, Overrides, Setting, Value};

/// Reads as a [`Regulation`] whose defaults follow its `rules`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Rulebook {
    pub in_force: Regulation,
    overrides: Overrides<Regulation>,
}

/// The rules so far, on the way from 2016 to 2027.
pub struct ReformStep {
    pub name: &'static str,
    pub regulation: Regulation,
}

type TakeOver = fn(&mut Regulation, &Regulation);

const REFORM: [(&str, TakeOver); 7] = [
    ("rules of 2016", |_, _| {}),
    ("cost of capital", |rules, new| rules.cost_of_capital = new.cost_of_capital),
    ("risk margin taper", |rules, new| {
        rules.taper = new.taper;
        rules.taper_floor = new.taper_floor;
    }),
    ("rate shocks", |rules, new| {
        let ufr_shift = rules.shocks.rates.ufr_shift;
        rules.shocks.rates = new.shocks.rates.clone();
        rules.shocks.rates.ufr_shift = ufr_shift;
    }),
    ("extrapolation", |rules, new| rules.shocks.rates.ufr_shift = new.shocks.rates.ufr_shift),
    ("rate-spread correlation", |rules, new| rules.correlations = new.correlations.clone()),
    ("symmetric adjustment", |rules, new| {
        rules.symmetric_adjustment_limit = new.symmetric_adjustment_limit;
        rules.rules = new.rules;
    }),
];

impl Rulebook {
    /// The study's overrides hold under either rules.
    pub fn under(&self, rules: RuleSet) -> Result<Regulation> {
        let published = match rules {
            RuleSet::Of2016 => Regulation::default(),
            RuleSet::Of2027 => Regulation::read(&RULES_2027, &Key::default())?,
        };
        Ok(Regulation { rules, ..self.overrides.applied_to(&published)? })
    }

    /// The first step is the rules of 2016, and the last completes those of 2027.
    pub fn reform(&self) -> Result<Vec<ReformStep>> {
        let mut regulation = self.under(RuleSet::Of2016)?;
        let reformed = self.under(RuleSet::Of2027)?;
        let step = |&(name, take_over): &(&'static str, TakeOver)| {
            take_over(&mut regulation, &reformed);
            ReformStep { name, regulation: regulation.clone() }
        };
        Ok(REFORM.iter().map(step).collect())
    }
}

impl Setting for Rulebook {
    fn kind() -> Kind {
        Regulation::kind()
    }

    fn read(value: &Value, key: &Key) -> Result<Self> {
        let mut value = value.clone();
        // TOML reads a bare 2027 as a number.
        if let Some(rules) = value.get_mut("rules").filter(|rules| rules.is_integer()) {
            *rules = rules.to_string().into();
        }
        let stated = Regulation::read(&value, key)?;
        let mut rulebook = Rulebook { in_force: stated, overrides: Overrides::read(&value, key)? };
        let in_force = rulebook.under(rulebook.in_force.rules);
        rulebook.in_force = in_force.map_err(|error| key.child("rules").error(error))?;
        Ok(rulebook)
    }

    fn write(&self) -> Option<Value> {
        self.in_force.write()
    }
}
