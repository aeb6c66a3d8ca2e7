//! The settings of the corridor of dynamic lapses: a shape, or the company's fitted law.

use std::ops::Deref;

use crate::base::error::Result;
use crate::base::settings::{Fields, Key, Kind, Setting, Value, choices, settings};
use crate::base::text::same_name;

/// The settings that still have a meaning when the law is fitted.
const OF_A_FITTED_LAW: [&str; 2] = ["fitted", "maximum"];

choices! {
    pub enum Expectation { Target = "target", Reference = "reference", TenYear = "10-year" }
}

settings! {
    /// The defaults lie midway between the supervisor's floor and ceiling.
    pub struct CorridorShape {
        /// The gap, rate served less rate expected, below which lapses are at their maximum.
        alpha: f64 = -0.05 => -0.2..=0.2,
        /// The gap below which lapses start to rise.
        beta: f64 = -0.01 => -0.2..=0.2,
        /// The gap above which lapses start to fall.
        gamma: f64 = 0.01 => -0.2..=0.2,
        /// The gap above which lapses are at their minimum.
        delta: f64 = 0.03 => -0.2..=0.2,
        /// The most that is added to the surrender rate.
        maximum: f64 = 0.3 => 0..=1,
        /// The most that is taken off it, as a negative rate.
        minimum: f64 = -0.05 => -1..=0,
        /// The rate that policyholders expect: the target, the reference rate or the 10-year rate.
        expected: Expectation = Expectation::Target,
        /// Whether `lapse.dynamic` gives the law, up to `maximum`. So does corridor = "fitted".
        fitted: bool = false,
    }
}

/// A shape, which a study may also write as the word "fitted".
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Corridor(pub CorridorShape);

impl Corridor {
    /// The line that rises by `slope` as the 10-year rate passes the rate served by more than
    /// `threshold`, up to this corridor's maximum.
    pub fn with_line(&self, slope: f64, threshold: f64) -> Corridor {
        let beta = -threshold;
        Corridor(CorridorShape {
            alpha: beta - self.maximum / slope,
            beta,
            gamma: beta,
            delta: beta,
            maximum: self.maximum,
            minimum: 0.0,
            expected: Expectation::TenYear,
            fitted: false,
        })
    }
}

impl Deref for Corridor {
    type Target = CorridorShape;

    fn deref(&self) -> &CorridorShape {
        &self.0
    }
}

impl Setting for Corridor {
    fn kind() -> Kind {
        CorridorShape::kind()
    }

    fn read(value: &Value, key: &Key) -> Result<Self> {
        if value.as_str().is_some_and(|word| same_name(word, "fitted")) {
            return Ok(Corridor(CorridorShape { fitted: true, ..CorridorShape::default() }));
        }
        let shape = CorridorShape::read(value, key)?;
        let mut given = value.as_table().into_iter().flat_map(Fields::keys);
        match given.find(|name| shape.fitted && !OF_A_FITTED_LAW.contains(&name.as_str())) {
            Some(name) => Err(key.child(name).error("a fitted law only takes a maximum")),
            None => Ok(Corridor(shape)),
        }
    }

    fn write(&self) -> Option<Value> {
        let mut written = self.0.write()?;
        if self.fitted {
            written.as_table_mut()?.retain(|name, _| OF_A_FITTED_LAW.contains(&name));
        }
        Some(written)
    }
}
