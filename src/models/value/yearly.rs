//! A rate that may change from one projection year to the next.

use crate::base::error::Result;
use crate::base::settings::{Key, Kind, Setting, Value};

/// The rate that applies during each projection year, from year 1. The last one carries on.
#[derive(Clone, Debug, PartialEq)]
pub struct YearlyRate(Vec<f64>);

impl YearlyRate {
    pub fn flat(rate: f64) -> YearlyRate {
        YearlyRate(vec![rate])
    }

    /// The rate of projection year `year`, from 1.
    #[inline]
    pub fn during(&self, year: usize) -> f64 {
        self.0[year.clamp(1, self.0.len()) - 1]
    }

    pub fn shifted(&self, shift: f64) -> YearlyRate {
        YearlyRate(self.0.iter().map(|rate| rate + shift).collect())
    }
}

impl Setting for YearlyRate {
    fn kind() -> Kind {
        Kind::Other("a rate, or a list with the rate of each projection year")
    }

    fn read(value: &Value, key: &Key) -> Result<Self> {
        let rates = Vec::read(value, key).ok().filter(|rates| !rates.is_empty());
        rates.map(YearlyRate).ok_or_else(|| key.expected::<Self>(value))
    }

    fn write(&self) -> Option<Value> {
        match self.0[..] {
            [rate] => rate.write(),
            _ => self.0.write(),
        }
    }
}

/// The same by policy year, from the year of issue.
#[derive(Clone, Debug, PartialEq)]
pub struct PolicyYearRate(YearlyRate);

impl PolicyYearRate {
    pub fn flat(rate: f64) -> PolicyYearRate {
        PolicyYearRate(YearlyRate::flat(rate))
    }

    /// The rate once `duration` years are completed.
    #[inline]
    pub fn at(&self, duration: usize) -> f64 {
        self.0.during(duration + 1)
    }
}

impl Setting for PolicyYearRate {
    fn kind() -> Kind {
        Kind::Other("a rate, or a list with the rate of each policy year")
    }

    fn read(value: &Value, key: &Key) -> Result<Self> {
        YearlyRate::read(value, key).map(PolicyYearRate).map_err(|_| key.expected::<Self>(value))
    }

    fn write(&self) -> Option<Value> {
        self.0.write()
    }
}
