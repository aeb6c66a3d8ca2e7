//! What a study writes where a setting takes a law.

use super::adjustment::Adjustment;
use crate::base::error::Result;
use crate::base::settings::{FilePath, Key, Kind, Setting, Value, settings};
use crate::base::text::folded;

settings! {
    struct AdjustedLaw {
        /// The law to adjust.
        law: Option<LawSource> = None,
        /// What its rates are multiplied by. They stay at most 1.
        factor: f64 = 1.0 => 0..=1000,
        /// The years added to an age or a duration before the law is read.
        shift: i32 = 0 => -100..=100,
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum LawSource {
    /// From duration or age 0. A single number is a list of one.
    Rates(Vec<f64>),
    /// The study's own law.
    Fitted,
    /// A built-in table, or else a file.
    Named(FilePath),
    Adjusted(Box<LawSource>, Adjustment),
}

impl LawSource {
    pub fn zero() -> LawSource {
        LawSource::Rates(vec![0.0])
    }

    /// The law before any factor or shift.
    pub fn unadjusted(&self) -> &LawSource {
        match self {
            LawSource::Adjusted(law, _) => law.unadjusted(),
            law => law,
        }
    }
}

impl Setting for LawSource {
    fn kind() -> Kind {
        Kind::Other(
            "a law: a rate, a list of rates, a file, a built-in table, \"fitted\", or \
             { law, factor, shift }",
        )
    }

    fn read(value: &Value, key: &Key) -> Result<Self> {
        if value.as_str().is_some_and(|name| folded(name) == "fitted") {
            return Ok(LawSource::Fitted);
        }
        if ["law", "factor", "shift"].iter().any(|name| value.get(name).is_some()) {
            let AdjustedLaw { law, factor, shift } = AdjustedLaw::read(value, key)?;
            let example = "say which law to adjust, as in { law = \"TD88-90\", factor = 0.5 }";
            let law = law.ok_or_else(|| key.child("law").error(example))?;
            return Ok(LawSource::Adjusted(Box::new(law), Adjustment { factor, shift }));
        }
        if value.is_str() || value.is_table() {
            return FilePath::read(value, key).map(LawSource::Named);
        }
        let rates = Vec::<f64>::read(value, key)
            .ok()
            .filter(|rates| !rates.is_empty())
            .ok_or_else(|| key.expected::<Self>(value))?;
        match rates.iter().find(|rate| !(0.0..=1.0).contains(*rate)) {
            Some(rate) => Err(key.error(format_args!(
                "the rate {rate} is outside 0 to 1; rates are fractions, so 15% is 0.15"
            ))),
            None => Ok(LawSource::Rates(rates)),
        }
    }

    fn write(&self) -> Option<Value> {
        match self {
            LawSource::Rates(rates) if rates.len() == 1 => rates[0].write(),
            LawSource::Rates(rates) => rates.write(),
            LawSource::Fitted => Some("fitted".into()),
            LawSource::Named(name) => name.write(),
            LawSource::Adjusted(law, Adjustment { factor, shift }) => {
                AdjustedLaw { law: Some(*law.clone()), factor: *factor, shift: *shift }.write()
            }
        }
    }
}
