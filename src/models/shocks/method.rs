//! The settings of one segment's calibration.

use crate::base::error::Result;
use crate::base::settings::{Key, Kind, Setting, Value, choices, settings};

choices! {
    pub enum LawSetting {
        Auto = "auto",
        Normal = "normal",
        Lognormal = "lognormal",
        Bootstrap = "bootstrap",
    }
}

choices! {
    /// How a lognormal law is fitted.
    pub enum Centring { Geometric = "geometric", Moments = "moments" }
}

choices! {
    pub enum Quantile { Normal = "normal", Student = "student" }
}

choices! {
    /// What happens when a path draws a contract that has already lapsed.
    pub enum Portfolio {
        /// Nothing lapses.
        Closed = "closed",
        /// Another is drawn, until none is left.
        Distinct = "distinct",
        /// It has been replaced, and lapses again.
        Open = "open",
    }
}

settings! {
    pub struct Method {
        /// The first year of the calibration; by default, the first with data.
        from: Option<i32> = None => 1800..=2200,
        /// The last year of the calibration. Later years are only monitored.
        to: Option<i32> = None => 1800..=2200,
        /// The law of the yearly rate; "auto" takes the more prudent of those that Shapiro-Wilk
        /// keeps.
        law: LawSetting = LawSetting::Auto,
        /// The probability that a shock is not exceeded.
        level: f64 = 0.995 => 0.5..=0.9999,
        /// Whether the lognormal is fitted to the logarithms, or to the mean and variance of the
        /// rates.
        lognormal: Centring = Centring::Geometric,
        /// "student" widens the shocks to allow for a variance estimated from few years.
        quantile: Quantile = Quantile::Normal,
        /// The amount from which one contract's surrender is a large lapse, modelled apart.
        large: Option<f64> = None => 1.0..=1e15,
        /// The share of its reserve that a large lapse takes, or "observed" to draw it from past
        /// ones.
        severity: Severity = Severity::Constant(1.0) => 0..=1,
        /// A large contract drawn twice counts once ("closed"), gives way to another ("distinct"),
        /// or counts again ("open").
        portfolio: Portfolio = Portfolio::Closed,
        /// The years over which large lapses are simulated.
        years: u32 = 20 => 1..=150,
        /// The number of draws of each simulation.
        draws: usize = 20_000 => 100..=1_000_000,
        /// The seed of the simulations.
        seed: u64 = 1,
    }
}

impl Method {
    /// Whether `year` lies between `from` and `to`.
    pub fn covers(&self, year: i32) -> bool {
        self.from.is_none_or(|from| from <= year) && self.to.is_none_or(|to| year <= to)
    }

    /// Whether `year` is `from` or `to` itself.
    pub fn names(&self, year: i32) -> bool {
        [self.from, self.to].contains(&Some(year))
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Severity {
    Constant(f64),
    Observed,
}

impl Setting for Severity {
    fn kind() -> Kind {
        Kind::Other("a share such as 0.4, or \"observed\"")
    }

    fn read(value: &Value, key: &Key) -> Result<Self> {
        match value.as_str() {
            Some(word) if crate::base::text::same_name(word, "observed") => Ok(Severity::Observed),
            _ => f64::read(value, key)
                .map(Severity::Constant)
                .map_err(|_| key.expected::<Self>(value)),
        }
    }

    fn write(&self) -> Option<Value> {
        match self {
            Severity::Constant(share) => share.write(),
            Severity::Observed => Some("observed".into()),
        }
    }
}
