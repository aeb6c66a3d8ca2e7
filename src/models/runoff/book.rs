//! Model points with their laws, ready to be projected many times.

use super::point::{Basis, Point};
use super::projection::project;
use super::{Flows, Stress, Year};
use crate::base::text::same_name;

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

    /// With the laws that the same points have in `other` as their second ones.
    pub fn with_second_laws(&self, other: Book) -> Book {
        let mut book = self.clone();
        for (point, other) in book.points.iter_mut().zip(other.points) {
            point.second_laws = Some(Box::new(other.laws));
        }
        book
    }

    /// The present value of the point's margins, less its expenses.
    pub fn value(&self, point: &Point, stress: &Stress) -> f64 {
        project(point, &self.basis, stress, &mut |_, _| {}).value
    }

    /// The part of the book's value that is a gain on the mortality of annuitants, if it has any.
    pub fn mortality_result(&self) -> Option<f64> {
        let pensions = self.points.iter().filter(|point| !point.cohorts.is_empty());
        let results = pensions.map(|point| {
            project(point, &self.basis, &Stress::NONE, &mut |_, _| {}).mortality_result
        });
        results.reduce(|total, result| total + result)
    }

    /// One point's flows. A mass lapse at time 0 shows as the surrenders of year 0, whose reserve
    /// is what it leaves.
    pub fn flows(&self, point: &Point, stress: &Stress) -> Flows {
        let mut flows = self.no_flows();
        project(point, &self.basis, stress, &mut |year, own| flows[year] += own);
        flows
    }

    /// For each year from 1, the point's opening reserve in annuities that are in payment.
    pub fn reserves_in_payment(&self, point: &Point, stress: &Stress) -> Vec<f64> {
        let mut reserves = vec![0.0; self.basis.years];
        for part in point.parts() {
            part.project(&self.basis, stress, &mut |elapsed, own| {
                if elapsed < self.basis.years && part.paying(elapsed + 1).is_some() {
                    reserves[elapsed] += own.reserve;
                }
            });
        }
        reserves
    }

    /// Each product's name and flows. `stress_of` is given each point's place in `points`.
    pub fn flows_by_product(&self, stress_of: impl Fn(usize) -> Stress) -> Vec<(String, Flows)> {
        let mut products: Vec<_> =
            self.products.iter().map(|name| (name.clone(), self.no_flows())).collect();
        for (place, point) in self.points.iter().enumerate() {
            let (_, flows) = &mut products[point.product];
            project(point, &self.basis, &stress_of(place), &mut |year, own| flows[year] += own);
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
