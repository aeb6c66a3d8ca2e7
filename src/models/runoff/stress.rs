//! The life shocks that a model point can be projected under.

use crate::base::settings::choices;

choices! {
    /// When a mass lapse happens.
    pub enum MassTiming {
        /// That share of reserve, count and premium leaves at time 0.
        AtOnce = "at-once",
        /// It is added to the first year's surrender rate.
        FirstYear = "first-year",
    }
}

/// Changes to the best estimate, such as `Stress { lapse: 0.5, ..Stress::NONE }`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stress {
    /// The relative change in surrender rates, which stay within 0 and 1.
    pub lapse: f64,
    /// The most by which such a rate may fall: 0.2 is 20 points.
    pub largest_lapse_fall: f64,
    /// Whether `lapse` moves the partial rate too.
    pub partials: bool,
    /// The share that surrenders in a mass lapse.
    pub mass: f64,
    pub mass_timing: MassTiming,
    /// The relative change in death rates. A rate of 1 stays 1.
    pub mortality: f64,
    /// Whether a point follows its second mortality table, if it has one.
    pub second_table: bool,
    /// Added to the first year's death rate.
    pub catastrophe: f64,
    /// The relative change in expenses.
    pub expenses: f64,
    /// Added to the yearly inflation of expenses.
    pub expense_inflation: f64,
}

impl Stress {
    pub const NONE: Stress = Stress {
        lapse: 0.0,
        largest_lapse_fall: 1.0,
        partials: false,
        mass: 0.0,
        mass_timing: MassTiming::AtOnce,
        mortality: 0.0,
        second_table: false,
        catastrophe: 0.0,
        expenses: 0.0,
        expense_inflation: 0.0,
    };

    pub fn mass_at(&self, timing: MassTiming) -> f64 {
        if self.mass_timing == timing { self.mass.clamp(0.0, 1.0) } else { 0.0 }
    }

    pub fn surrender_rate(&self, rate: f64, year: usize) -> f64 {
        let mass = if year == 1 { self.mass_at(MassTiming::FirstYear) } else { 0.0 };
        (self.moved(rate) + mass).min(1.0)
    }

    pub fn partial_rate(&self, rate: f64) -> f64 {
        if self.partials { self.moved(rate) } else { rate }
    }

    pub(super) fn death_rate(&self, rate: f64, year: usize) -> f64 {
        let catastrophe = if year == 1 { self.catastrophe } else { 0.0 };
        if rate == 1.0 {
            1.0
        } else {
            (rate * (1.0 + self.mortality) + catastrophe).clamp(0.0, 1.0)
        }
    }

    fn moved(&self, rate: f64) -> f64 {
        (rate + (rate * self.lapse).max(-self.largest_lapse_fall)).clamp(0.0, 1.0)
    }
}
