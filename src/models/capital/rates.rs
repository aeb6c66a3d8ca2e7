//! The shocked yield curves (art. 166 and 167).

use super::published::published;
use crate::base::settings::{choices, settings};
use crate::models::scenarios::Curve;

choices! {
    pub enum RateFormula {
        /// Rates move in proportion to themselves.
        Relative = "relative",
        /// They also move by a fixed amount, whatever their sign.
        Shifted = "shifted",
    }
}

settings! {
    pub struct RateShocks {
        /// "relative" spares negative rates and has a least rise; "shifted", from 2027, does not.
        formula: RateFormula = published("shocks.rates.formula"),
        /// The relative rise of the zero rate at 1, 2, … years.
        up: Vec<f64> = published("shocks.rates.up") => 0..=5,
        /// Its relative fall at 1, 2, … years.
        down: Vec<f64> = published("shocks.rates.down") => 0..=1,
        /// The relative move that both lists lead to, in a straight line.
        ultimate: f64 = published("shocks.rates.ultimate") => 0..=1,
        /// The maturity at which they reach it.
        ultimate_maturity: usize = published("shocks.rates.ultimate_maturity") => 1..=150,
        /// The least rise of a rate under the "relative" formula: 0.01 is 1 point.
        least_rise: f64 = published("shocks.rates.least_rise") => 0.0..=0.1,
        /// What is added to the rise at 1, 2, … years.
        added_up: Vec<f64> = Vec::new() => 0.0..=0.1,
        /// What is added to the fall at 1, 2, … years.
        added_down: Vec<f64> = Vec::new() => 0.0..=0.1,
        /// The maturity at which the added parts reach 0, in a straight line.
        added_until: usize = published("shocks.rates.added_until") => 1..=150,
        /// The least rate after a fall.
        floor: Option<RateFloor> = None,
        /// If set, a curve made by the method "forward" is extrapolated again once shocked, with
        /// its ufr moved by this much.
        ufr_shift: Option<f64> = None => 0.0..=0.05,
    }
}

settings! {
    pub struct RateFloor {
        /// The floor at short maturities.
        short: f64 = published("shocks.rates.floor.short") => -0.1..=0.1,
        /// The last of those maturities.
        short_until: usize = published("shocks.rates.floor.short_until") => 1..=150,
        /// The floor at long maturities. It is linear in between.
        long: f64 = published("shocks.rates.floor.long") => -0.1..=0.1,
        /// The first of those maturities.
        long_from: usize = published("shocks.rates.floor.long_from") => 1..=150,
    }
}

/// The curves on which the fund is valued again.
#[derive(Clone, Debug, PartialEq)]
pub struct ShockedCurves {
    pub up: Curve,
    pub down: Curve,
}

impl RateShocks {
    /// The shocks move the basic curve, and any volatility adjustment is added back.
    pub fn curves(&self, curve: &Curve) -> ShockedCurves {
        let basic = curve.basic();
        let up = self.moved(basic, 1.0, &|maturity, rate| self.raised(maturity, rate));
        let mut down = self.moved(basic, -1.0, &|maturity, rate| self.lowered(maturity, rate));
        if let Some(floor) = &self.floor {
            down = down.with_rates(&|maturity, rate| rate.max(floor.at(maturity)));
        }
        ShockedCurves { up: up.adjusted_like(curve), down: down.adjusted_like(curve) }
    }

    fn moved(&self, basic: &Curve, sign: f64, shocked: &dyn Fn(f64, f64) -> f64) -> Curve {
        match basic.forward_method().zip(self.ufr_shift) {
            Some((method, shift)) => {
                method.applied_to(method.liquid.with_rates(shocked), method.ufr + sign * shift)
            }
            None => basic.with_rates(shocked),
        }
    }

    fn raised(&self, maturity: f64, rate: f64) -> f64 {
        let rise = rate * self.relative(&self.up, maturity) + self.added(&self.added_up, maturity);
        match self.formula {
            RateFormula::Relative => rate + rise.max(self.least_rise),
            RateFormula::Shifted => rate + rise,
        }
    }

    fn lowered(&self, maturity: f64, rate: f64) -> f64 {
        let exposed = match self.formula {
            RateFormula::Relative => rate.max(0.0),
            RateFormula::Shifted => rate,
        };
        let added = self.added(&self.added_down, maturity);
        rate - exposed * self.relative(&self.down, maturity) - added
    }

    fn relative(&self, by_year: &[f64], maturity: f64) -> f64 {
        interpolated(by_year, (self.ultimate_maturity, self.ultimate), maturity)
    }

    fn added(&self, by_year: &[f64], maturity: f64) -> f64 {
        interpolated(by_year, (self.added_until, 0.0), maturity)
    }
}

impl RateFloor {
    fn at(&self, maturity: f64) -> f64 {
        let span = self.long_from.saturating_sub(self.short_until).max(1) as f64;
        let share = ((maturity - self.short_until as f64) / span).clamp(0.0, 1.0);
        self.short + (self.long - self.short) * share
    }
}

/// Linear between whole years, and from the last of the list to `end`. Flat on either side.
fn interpolated(by_year: &[f64], (end, ultimate): (usize, f64), maturity: f64) -> f64 {
    let listed = (1..).map(f64::from).zip(by_year.iter().copied());
    let mut before = (0.0, by_year.first().copied().unwrap_or(ultimate));
    for (knot, size) in listed.chain([(end.max(by_year.len() + 1) as f64, ultimate)]) {
        if maturity <= knot {
            return size + (before.1 - size) * (knot - maturity) / (knot - before.0);
        }
        before = (knot, size);
    }
    ultimate
}
