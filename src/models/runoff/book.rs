//! Model points with their laws, ready to be projected many times.

use std::sync::Arc;

use super::projection::project;
use super::{Annuity, Flows, Stress, Year};

use crate::base::settings::{choices, settings};
use crate::base::text::same_name;
use crate::models::value::{Ahead, YearlyRate};

choices! {
    pub enum Decrements { Independent = "independent", Dependent = "dependent" }
}

choices! {
    pub enum PointKind {
        Savings = "savings",
        /// Savings that buy a life annuity at retirement.
        Rpd = "rpd",
        /// A deferred annuity: each premium buys its part at once, and death before retirement pays nothing.
        Rvd = "rvd",
        /// An annuity in payment.
        Annuity = "annuity",
    }
}

settings! {
    /// What all points share.
    pub struct Basis {
        /// The number of years projected.
        years: usize = 30 => 1..=150,
        /// Whether death and surrender rates are each measured as if alone ("independent"), or stand as given.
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
    /// The tariff of a pension.
    pub annuity: Option<Arc<Annuity>>,
}

#[derive(Clone, Debug)]
pub struct Book {
    pub basis: Basis,
    /// The names of the segment variables.
    pub columns: Vec<String>,
    /// For each segment, its label in each column.
    pub segments: Vec<Vec<String>>,
    pub products: Vec<String>,
    pub points: Vec<Point>,
}

impl Book {
    /// The point's label in a segment column, if the book has that column.
    pub fn label(&self, point: &Point, column: &str) -> Option<&str> {
        let place = self.columns.iter().position(|name| same_name(name, column))?;
        Some(&self.segments[point.segment][place])
    }

    /// The present value of the point's margins, less its expenses.
    pub fn value(&self, point: &Point, stress: &Stress) -> f64 {
        project(point, &self.basis, stress, |_, _| {}).value
    }

    /// The part of the book's value that is a gain on the mortality of annuitants, if it has any.
    pub fn mortality_result(&self) -> Option<f64> {
        let pensions = self.points.iter().filter(|point| point.annuity.is_some());
        let results = pensions
            .map(|point| project(point, &self.basis, &Stress::NONE, |_, _| {}).mortality_result);
        results.reduce(|total, result| total + result)
    }

    /// One point's flows. A mass lapse at time 0 shows as the surrenders of year 0, whose reserve is what it leaves.
    pub fn flows(&self, point: &Point, stress: &Stress) -> Flows {
        let mut flows = self.no_flows();
        project(point, &self.basis, stress, |year, own| flows[year] = *own);
        flows
    }

    /// Each product's name and flows. `stress_of` is given each point's place in `points`.
    pub fn flows_by_product(&self, stress_of: impl Fn(usize) -> Stress) -> Vec<(String, Flows)> {
        let mut products: Vec<_> =
            self.products.iter().map(|name| (name.clone(), self.no_flows())).collect();
        for (place, point) in self.points.iter().enumerate() {
            let (_, flows) = &mut products[point.product];
            project(point, &self.basis, &stress_of(place), |year, own| flows[year] += own);
        }
        products
    }

    /// Each product's best-estimate value.
    pub fn value_by_product(&self) -> Vec<f64> {
        let mut values = vec![0.0; self.products.len()];
        self.points
            .iter()
            .for_each(|point| values[point.product] += self.value(point, &Stress::NONE));
        values
    }

    fn no_flows(&self) -> Flows {
        vec![Year::default(); self.basis.years + 1]
    }
}
