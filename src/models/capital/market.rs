//! Shocks to interest rates, equities and property.

use std::cell::Cell;

use super::modules::Module;
use super::regulation::{AssetShocks, RateShocks};
use super::runs::{Fund, Run};
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::models::alm::{Class, EquityType, Line, Model};
use crate::models::scenarios::{Curve, MAX_YEARS};

/// The model needs a positive market value, however great the fall.
const LEAST_LEFT: f64 = 1e-9;

pub fn rate_runs(fund: Fund, shocks: &RateShocks, progress: &Progress) -> Result<Vec<Run>> {
    let on = |curve: Curve| Some(fund.model.with_curve(&curve));
    let curve = fund.model.economy().curve();
    let shocked =
        [(Module::RateUp, on(shocks.raised(curve))), (Module::RateDown, on(shocks.lowered(curve)))];
    fund.runs(&shocked, "Rate shocks", progress)
}

/// `adjustment` is the symmetric adjustment, which is added to the fall in equities that are not
/// strategic.
pub fn asset_runs(
    fund: Fund,
    shocks: &AssetShocks,
    adjustment: f64,
    progress: &Progress,
) -> Result<Vec<Run>> {
    let equities = |kind: EquityType, fall: f64| {
        after_fall(fund.model, |line| match line.class {
            Class::Equity | Class::EquityFund if line.equity_type == kind => fall + adjustment,
            Class::StrategicEquity if line.equity_type == kind => shocks.strategic_equity,
            _ => 0.0,
        })
    };
    let is_property =
        |line: &Line| matches!(line.class, Class::Property | Class::OperatingProperty);
    let shocked = [
        (Module::EquityType1, equities(EquityType::One, shocks.equity_type1)),
        (Module::EquityType2, equities(EquityType::Two, shocks.equity_type2)),
        (
            Module::Property,
            after_fall(fund.model, |line| if is_property(line) { shocks.property } else { 0.0 }),
        ),
    ];
    fund.runs(&shocked, "Equity and property shocks", progress)
}

/// `None` if no line falls.
fn after_fall(model: &Model, fall: impl Fn(&Line) -> f64) -> Option<Model> {
    let any_falls = Cell::new(false);
    let shocked = model.with_market_values(|line| {
        let left = (1.0 - fall(line)).clamp(LEAST_LEFT, 1.0);
        any_falls.set(any_falls.get() || left < 1.0);
        left
    });
    any_falls.get().then_some(shocked)
}

impl RateShocks {
    pub(super) fn raised(&self, curve: &Curve) -> Curve {
        moved(curve, |maturity, rate| {
            rate + (rate * self.size(&self.up, maturity)).max(self.least_rise)
        })
    }

    pub(super) fn lowered(&self, curve: &Curve) -> Curve {
        moved(curve, |maturity, rate| rate - rate.max(0.0) * self.size(&self.down, maturity))
    }

    /// Linear between whole years, and from the last of the list to the ultimate maturity. Flat at
    /// either end.
    fn size(&self, by_year: &[f64], maturity: f64) -> f64 {
        let listed = (1..).map(f64::from).zip(by_year.iter().copied());
        let ultimate = (self.ultimate_maturity.max(by_year.len() + 1) as f64, self.ultimate);
        let mut before = (0.0, by_year.first().copied().unwrap_or(self.ultimate));
        for (knot, size) in listed.chain([ultimate]) {
            if maturity <= knot {
                return size + (before.1 - size) * (knot - maturity) / (knot - before.0);
            }
            before = (knot, size);
        }
        self.ultimate
    }
}

/// Moves the zero rate at the curve's own maturities and at each year that a projection can look
/// ahead to.
fn moved(curve: &Curve, shocked: impl Fn(f64, f64) -> f64) -> Curve {
    let mut maturities: Vec<f64> =
        (1..=2 * MAX_YEARS).map(|year| year as f64).chain(curve.maturities()).collect();
    maturities.sort_unstable_by(f64::total_cmp);
    maturities.dedup();
    Curve::from_rates(
        maturities.into_iter().map(|maturity| (maturity, shocked(maturity, curve.rate(maturity)))),
    )
}
