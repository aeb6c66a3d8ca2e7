//! The parameters of the economic model.

use super::MAX_SCENARIOS;
use crate::base::error::{Error, Result};
use crate::base::settings::{Flat, choices, settings};

choices! {
    pub enum Measure { RiskNeutral = "risk-neutral", RealWorld = "real-world" }
}

choices! {
    pub enum Draws { Sobol = "sobol", Random = "random" }
}

settings! {
    pub struct Sampling {
        /// How many scenarios to draw; 0 is the deterministic run. A `file` gives all of its own
        /// unless this is 0.
        count: usize = 1000 => 0..=MAX_SCENARIOS as u32,
        /// The same seed gives the same scenarios.
        seed: u64 = 1,
        /// "sobol" spreads the scenarios evenly, and is steadiest when count is a power of 2.
        draws: Draws = Draws::Sobol,
        /// Whether each even scenario mirrors the one before it. Ignored with Sobol draws.
        antithetic: bool = false,
    }
}

settings! {
    pub struct Dynamics {
        /// "risk-neutral" gives market values; "real-world" adds the risk premiums.
        measure: Measure = Measure::RiskNeutral,
        /// The two-factor Vasicek model of interest rates.
        rates: Rates = Rates::default(),
        /// The equity index.
        equity: Equity = Equity::default(),
        /// The property index.
        property: Property = Property::default(),
        /// The price index.
        inflation: Inflation = Inflation::default(),
    }
}

settings! {
    pub struct Rates {
        /// How fast the short rate reverts to the long factor, per year.
        speed_short: f64 = 0.35 => 0.001..=5.0,
        /// How fast the long factor reverts to `level`, per year.
        speed_long: f64 = 0.08 => 0.001..=5.0,
        /// The yearly volatility of the short rate.
        volatility_short: f64 = 0.008 => 0.0..=0.05,
        /// The yearly volatility of the long factor.
        volatility_long: f64 = 0.005 => 0.0..=0.05,
        /// Where the long factor tends. Not used with a `curve`.
        level: f64 = 0.035 => -0.1..=0.5,
        /// The opening short rate. Not used with a `curve`.
        short: f64 = 0.02 => -0.1..=0.5,
        /// The opening long factor. Not used with a `curve`.
        long: f64 = 0.03 => -0.1..=0.5,
    }
}

settings! {
    pub struct Index {
        /// The yearly volatility, in calm periods if `turbulent` is set.
        volatility: f64 = 0.18 => 0..=1,
        /// The yearly return above cash, compounded continuously. Real-world scenarios only.
        premium: f64 = 0.04 => -1..=1,
        /// The correlation with the shocks to the short rate.
        correlation_short: f64 = 0.0 => -1..=1,
        /// The correlation with the shocks to the long factor.
        correlation_long: f64 = 0.0 => -1..=1,
        /// A second regime, which fattens the tails.
        turbulent: Option<Turbulence> = None,
    }
}

settings! {
    pub struct Turbulence {
        /// The chance that a half-year is turbulent.
        probability: f64 = 0.1 => 0..=1,
        /// The yearly volatility in a turbulent half-year.
        volatility: f64 = 0.4 => 0..=1,
        /// The premium in a turbulent half-year, if it differs. Real-world scenarios only.
        premium: Option<f64> = None => -1..=1,
    }
}

settings! {
    pub struct Equity {
        /// The law of the index.
        index: Flat<Index> = Flat::default(),
        /// The share of its market value that equity pays out each year.
        dividend: f64 = 0.025 => 0.0..=0.3,
    }
}

settings! {
    pub struct Property {
        /// The law of the index.
        index: Flat<Index> = Flat(Index { volatility: 0.1, premium: 0.02, ..Index::default() }),
        /// The share of its market value that property pays out each year.
        rent: f64 = 0.035 => 0.0..=0.3,
        /// The correlation with equity, between the parts of their shocks that rates do not
        /// explain.
        correlation_equity: f64 = 0.0 => -1..=1,
    }
}

settings! {
    pub struct Inflation {
        /// The annual rate that inflation reverts to.
        mean: f64 = 0.02 => -0.1..=0.5,
        /// The opening annual rate; by default the mean.
        start: Option<f64> = None => -0.1..=0.5,
        /// How fast inflation reverts, per year.
        speed: f64 = 0.3 => 0.001..=5.0,
        /// The yearly volatility of the rate of inflation.
        volatility: f64 = 0.008 => 0.0..=0.05,
    }
}

impl Dynamics {
    pub(super) fn check(&self) -> Result<()> {
        for (name, index) in [("equity", &self.equity.index), ("property", &self.property.index)] {
            if index.explained() > 1.0 + 1e-12 {
                return Err(Error::setting(
                    format!("scenarios.{name}.correlation_long"),
                    "the rate factors are independent, so the squares of correlation_short and \
                     correlation_long must add up to at most 1",
                ));
            }
        }
        Ok(())
    }

    /// The drift of an index above cash, in a calm half-year and in a turbulent one.
    pub(super) fn premiums(&self, index: &Index) -> [f64; 2] {
        let turbulent = index.turbulent.as_ref().and_then(|regime| regime.premium);
        match self.measure {
            Measure::RealWorld => [index.premium, turbulent.unwrap_or(index.premium)],
            Measure::RiskNeutral => [0.0; 2],
        }
    }
}

impl Index {
    /// The share of its variance that comes from the rate factors.
    pub(super) fn explained(&self) -> f64 {
        self.correlation_short.powi(2) + self.correlation_long.powi(2)
    }
}
