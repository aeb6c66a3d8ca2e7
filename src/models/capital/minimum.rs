//! The minimum capital requirement (art. 248 to 251).

use super::published::published;
use crate::base::settings::settings;

settings! {
    pub struct MinimumFactors {
        /// The factor on the guaranteed benefits of business with profit sharing.
        guaranteed: f64 = published("mcr.guaranteed") => 0..=1,
        /// The factor on its future bonuses, which is deducted.
        discretionary: f64 = published("mcr.discretionary") => 0..=1,
        /// The factor on unit-linked provisions.
        unit_linked: f64 = published("mcr.unit_linked") => 0..=1,
        /// The factor on the capital at risk.
        at_risk: f64 = published("mcr.at_risk") => 0..=1,
        /// The least that the MCR can be, as a share of the SCR.
        least: f64 = published("mcr.least") => 0..=1,
        /// The most that it can be, as a share of the SCR, unless mcr_floor is higher.
        most: f64 = published("mcr.most") => 0..=1,
    }
}

/// The best estimate, by kind of obligation.
#[derive(Clone, Copy, Debug)]
pub struct Obligations {
    pub guaranteed: f64,
    pub discretionary: f64,
    pub unit_linked: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Minimum {
    pub linear: f64,
    pub cap: f64,
    pub floor: f64,
    pub combined: f64,
    pub absolute_floor: f64,
    pub mcr: f64,
}

impl Obligations {
    pub fn total(&self) -> f64 {
        self.guaranteed + self.discretionary + self.unit_linked
    }
}

impl MinimumFactors {
    pub(super) fn minimum(
        &self,
        obligations: Obligations,
        at_risk: f64,
        scr: f64,
        absolute_floor: f64,
    ) -> Minimum {
        // Article 251.
        let linear = self.guaranteed * obligations.guaranteed.max(0.0)
            - self.discretionary * obligations.discretionary.max(0.0)
            + self.unit_linked * obligations.unit_linked.max(0.0)
            + self.at_risk * at_risk;
        // Article 248.
        let floor = self.least * scr;
        let cap = self.most * scr;
        let combined = linear.max(floor).min(cap);
        Minimum { linear, cap, floor, combined, absolute_floor, mcr: combined.max(absolute_floor) }
    }
}
