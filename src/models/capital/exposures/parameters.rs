//! The parameters of spread, concentration and default risk, as settings.

use super::super::published::published;
use crate::base::error::Result;
use crate::base::settings::{Key, Kind, Setting, Value, settings};
use crate::book::assets::CreditStep;

settings! {
    pub struct SpreadShocks {
        /// The bands of duration for credit quality step 0.
        step0: DurationBands = published("shocks.spread.step0"),
        /// For step 1.
        step1: DurationBands = published("shocks.spread.step1"),
        /// For step 2.
        step2: DurationBands = published("shocks.spread.step2"),
        /// For step 3.
        step3: DurationBands = published("shocks.spread.step3"),
        /// For step 4.
        step4: DurationBands = published("shocks.spread.step4"),
        /// For steps 5 and 6.
        step5: DurationBands = published("shocks.spread.step5"),
        /// For unrated lines.
        unrated: DurationBands = published("shocks.spread.unrated"),
        /// For covered bonds of step 0.
        covered0: DurationBands = published("shocks.spread.covered0"),
        /// For covered bonds of step 1.
        covered1: DurationBands = published("shocks.spread.covered1"),
    }
}

settings! {
    pub struct ConcentrationShocks {
        /// The share of assets that one issuer may have before it is charged.
        threshold: ByStep = published("shocks.concentration.threshold") => 0..=1,
        /// The share of the excess that is lost.
        factor: ByStep = published("shocks.concentration.factor") => 0..=1,
        /// The step that an unrated line counts as.
        unrated_step: usize = published("shocks.concentration.unrated_step") => 0..=6,
        /// The threshold for one issuer's covered bonds of steps 0 and 1.
        covered_threshold: f64 = published("shocks.concentration.covered_threshold") => 0..=1,
        /// The threshold for one building.
        property_threshold: f64 = published("shocks.concentration.property_threshold") => 0..=1,
        /// The share of a building's excess that is lost.
        property_factor: f64 = published("shocks.concentration.property_factor") => 0..=1,
    }
}

settings! {
    pub struct DefaultShocks {
        /// The probability that a bank defaults within a year.
        probability: ByStep = published("shocks.default.probability") => 0..=1,
        /// The same for an unrated bank.
        unrated_probability: f64 = published("shocks.default.unrated_probability") => 0..=1,
    }
}

/// One figure for each credit quality step.
#[derive(Clone, Debug, PartialEq)]
pub struct ByStep([f64; CreditStep::COUNT]);

/// Each band's start, the loss there, and the loss for each further year.
#[derive(Clone, Debug, PartialEq)]
pub struct DurationBands(Vec<[f64; 3]>);

impl ByStep {
    pub(super) fn of(&self, step: CreditStep) -> f64 {
        self.0[step.number()]
    }
}

impl DurationBands {
    /// A band includes its upper end.
    pub(super) fn loss(&self, duration: f64) -> f64 {
        let band = self.0.iter().rfind(|[start, ..]| *start < duration);
        band.map_or(0.0, |[start, base, slope]| (base + slope * (duration - start)).min(1.0))
    }
}

impl Setting for ByStep {
    fn kind() -> Kind {
        Kind::Other("seven numbers, for the credit quality steps 0 to 6")
    }

    fn read(value: &Value, key: &Key) -> Result<Self> {
        let numbers = Vec::<f64>::read(value, key)?;
        numbers.try_into().map(ByStep).map_err(|_| key.expected::<Self>(value))
    }

    fn write(&self) -> Option<Value> {
        self.0.to_vec().write()
    }
}

impl Setting for DurationBands {
    fn kind() -> Kind {
        Kind::Other("rising bands from duration 0, each [start, loss, loss for each further year]")
    }

    fn read(value: &Value, key: &Key) -> Result<Self> {
        let is_share = |share: f64| (0.0..=1.0).contains(&share);
        let mut bands: Vec<[f64; 3]> = Vec::new();
        for row in Vec::<Vec<f64>>::read(value, key)? {
            let follows = |start: f64| bands.last().map_or(start == 0.0, |last| start > last[0]);
            match row[..] {
                [start, base, slope] if follows(start) && is_share(base) && is_share(slope) => {
                    bands.push([start, base, slope]);
                }
                _ => return Err(key.expected::<Self>(value)),
            }
        }
        if bands.is_empty() { Err(key.expected::<Self>(value)) } else { Ok(DurationBands(bands)) }
    }

    fn write(&self) -> Option<Value> {
        self.0.iter().map(|band| band.to_vec()).collect::<Vec<_>>().write()
    }
}
