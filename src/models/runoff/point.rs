//! A model point, its laws, and the basis on which it is projected.

use std::sync::Arc;

use super::Annuity;
use crate::base::settings::{choices, settings};
use crate::book::points::PointKind;
use crate::models::value::{Ahead, YearlyRate};

choices! {
    pub enum Decrements { Independent = "independent", Dependent = "dependent" }
}

settings! {
    /// What all points share.
    pub struct Basis {
        /// The number of years projected.
        years: usize = 30 => 1..=150,
        /// Whether death and surrender rates are each measured as if alone ("independent"), or
        /// stand as given.
        decrements: Decrements = Decrements::Independent,
        /// Yearly expenses, as a share of the opening reserve.
        expense_rate: f64 = 0.0 => 0..=1,
        /// Yearly expenses for each contract in force at the start of the year.
        expense_per_contract: f64 = 0.0 => 0.0..=1e9,
        /// The yearly growth of the expenses per contract.
        expense_inflation: f64 = 0.0 => -0.5..=0.5,
        /// The rate at which margins are discounted, or one for each projection year.
        discount: YearlyRate = YearlyRate::flat(0.0) => -0.5..=0.5,
    }
}

/// What a contract, or a group of them, holds on the valuation date.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Holding {
    pub kind: PointKind,
    pub reserve: f64,
    pub count: f64,
    /// Completed years.
    pub duration: usize,
    /// Completed years.
    pub age: usize,
    pub birth_year: Option<i32>,
    pub technical_rate: f64,
    /// A year's premiums, if every contract stays.
    pub premium: f64,
    /// The years left: to maturity for savings, to retirement for pensions.
    pub term: Option<usize>,
    pub margin: f64,
    /// The part of the reserve, the count and the premium that is unit-linked.
    pub units: UnitHolding,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct UnitHolding {
    pub reserve: f64,
    pub count: f64,
    pub premium: f64,
}

/// Those of a point who retire in the same year.
#[derive(Clone, Debug)]
pub struct Cohort {
    pub share: f64,
    pub annuity: Arc<Annuity>,
}

#[derive(Clone, Debug)]
pub struct Laws {
    pub lapse: Ahead,
    pub partial: Ahead,
    pub mortality: Ahead,
}

#[derive(Clone, Debug)]
pub struct Point {
    pub id: String,
    /// Its place in [`Book::segments`].
    pub segment: usize,
    /// Its place in [`Book::products`].
    pub product: usize,
    pub holding: Holding,
    /// They have a rate for every year in which the point needs one.
    pub laws: Laws,
    /// The same under a second mortality table, for a shock.
    pub second_laws: Option<Box<Laws>>,
    /// Empty unless it is a pension. The shares add up to 1.
    pub cohorts: Vec<Cohort>,
}
