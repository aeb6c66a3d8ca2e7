//! The present values of a scenario's flows.

use super::conditions::HalfYear;
use super::units::UnitAccounts;
use crate::base::lanes::Lanes;

#[derive(Clone, Copy, Debug, Default)]
pub struct Outcome<R = f64> {
    pub best_estimate: R,
    pub tax: R,
    pub pvfp: R,
    /// The opening units less the insurer's result on them: a steady estimate of their provisions.
    pub unit_provisions: R,
    /// That, less the same from their own flows.
    pub unit_leakage: R,
    /// Who takes what at the horizon, in money of that time.
    pub to_policyholders: R,
    pub to_shareholders: R,
}

impl Outcome<Lanes> {
    /// Counts in the units' year, apart from their part in the best estimate and the profit.
    #[inline(always)]
    pub fn count_units(&mut self, units: &UnitAccounts, middle: &HalfYear, end: &HalfYear) {
        self.unit_provisions -= units.result * end.deflator;
        self.unit_leakage -=
            units.outgo * middle.deflator + (units.result + units.converted) * end.deflator;
    }

    pub fn lane(&self, lane: usize) -> Outcome {
        Outcome {
            best_estimate: self.best_estimate.0[lane],
            tax: self.tax.0[lane],
            pvfp: self.pvfp.0[lane],
            unit_provisions: self.unit_provisions.0[lane],
            unit_leakage: self.unit_leakage.0[lane],
            to_policyholders: self.to_policyholders.0[lane],
            to_shareholders: self.to_shareholders.0[lane],
        }
    }
}
