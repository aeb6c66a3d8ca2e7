//! What the life shocks apply to: model points, or products known only by their flows.

use std::sync::Arc;

use super::imported::shocked_flows;
use crate::base::text::same_name;
use crate::book::points::PointKind;
use crate::models::runoff::{Book, Flows, Stress};

/// Cheap to clone.
#[derive(Clone)]
pub enum Liabilities {
    Points(Arc<Book>),
    /// Each product stands as one point, and as one segment.
    Imported(Arc<Vec<(String, Flows)>>),
}

/// A model point, or an imported product.
#[derive(Clone, Copy)]
pub struct Holder<'a> {
    pub id: &'a str,
    pub product: usize,
    pub segment: usize,
    pub reserve: f64,
    pub can_lapse: bool,
}

impl Liabilities {
    pub fn holders(&self) -> Vec<Holder<'_>> {
        match self {
            Liabilities::Points(book) => (book.points.iter())
                .map(|point| Holder {
                    id: &point.id,
                    product: point.product,
                    segment: point.segment,
                    reserve: point.holding.reserve,
                    can_lapse: !point.pays_annuity_in(1),
                })
                .collect(),
            Liabilities::Imported(products) => (products.iter().enumerate())
                .map(|(place, (name, flows))| Holder {
                    id: name,
                    product: place,
                    segment: place,
                    reserve: flows[0].reserve,
                    can_lapse: true,
                })
                .collect(),
        }
    }

    pub fn products(&self) -> Vec<&str> {
        match self {
            Liabilities::Points(book) => book.products.iter().map(String::as_str).collect(),
            Liabilities::Imported(products) => {
                products.iter().map(|(name, _)| name.as_str()).collect()
            }
        }
    }

    pub fn are_all_units(&self) -> bool {
        let Liabilities::Points(book) = self else { return false };
        book.points.iter().all(|point| point.holding.kind == PointKind::UnitLinked)
    }

    pub(super) fn segments(&self) -> usize {
        match self {
            Liabilities::Points(book) => book.segments.len(),
            Liabilities::Imported(products) => products.len(),
        }
    }

    /// A point's label in a segment column, if the liabilities have that column.
    pub(super) fn label(&self, place: usize, column: &str) -> Option<&str> {
        match self {
            Liabilities::Points(book) => book.label(&book.points[place], column),
            Liabilities::Imported(products) => {
                same_name(column, "product").then(|| products[place].0.as_str())
            }
        }
    }

    pub(super) fn flows(&self, place: usize, stress: &Stress) -> Flows {
        match self {
            Liabilities::Points(book) => book.flows(&book.points[place], stress),
            Liabilities::Imported(products) => shocked_flows(&products[place].1, stress),
        }
    }

    /// Each product's flows, with each point under the stress for its place.
    pub(super) fn flows_by_product(&self, stress_of: impl Fn(usize) -> Stress) -> Vec<Flows> {
        match self {
            Liabilities::Points(book) => {
                book.flows_by_product(stress_of).into_iter().map(|(_, flows)| flows).collect()
            }
            Liabilities::Imported(products) => {
                (0..products.len()).map(|at| self.flows(at, &stress_of(at))).collect()
            }
        }
    }
}
