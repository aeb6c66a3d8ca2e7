//! Present values over balanced halves of the scenarios.
//!
//! A figure worked out on half of the scenarios strays from the one on all of them as far as that
//! strays from the truth. This gives a standard error to figures that are not means, even those
//! that jump when a choice flips.

use super::outcome::Outcome;
use crate::models::scenarios::Scenarios;

/// Sums over each of the independent batches of the scenarios.
#[derive(Clone, Debug)]
pub struct Batches {
    /// How many scenarios each has, and the sums of their values.
    sums: Vec<(f64, Half)>,
    is_exact: bool,
}

/// Mean present values, over one half of the scenarios or over all of them.
#[derive(Clone, Copy, Debug, Default)]
pub struct Half {
    pub best_estimate: f64,
    pub tax: f64,
    pub pvfp: f64,
    /// The opening units less the insurer's result on them.
    pub unit_provisions: f64,
    /// That, less the units' part of `best_estimate`, which is far noisier.
    pub unit_leakage: f64,
}

impl Half {
    fn combined(self, other: &Half, apply: impl Fn(f64, f64) -> f64) -> Half {
        Half {
            best_estimate: apply(self.best_estimate, other.best_estimate),
            tax: apply(self.tax, other.tax),
            pvfp: apply(self.pvfp, other.pvfp),
            unit_provisions: apply(self.unit_provisions, other.unit_provisions),
            unit_leakage: apply(self.unit_leakage, other.unit_leakage),
        }
    }
}

fn add(total: &mut (f64, Half), (count, sums): &(f64, Half)) {
    *total = (total.0 + count, total.1.combined(sums, |a, b| a + b));
}

impl Batches {
    pub fn new(scenarios: &Scenarios) -> Batches {
        let sums = vec![Default::default(); scenarios.batches()];
        Batches { sums, is_exact: scenarios.is_deterministic() }
    }

    pub fn push(&mut self, batch: usize, outcome: &Outcome) {
        let Outcome { best_estimate, tax, pvfp, unit_provisions, unit_leakage, .. } = *outcome;
        let values = Half { best_estimate, tax, pvfp, unit_provisions, unit_leakage };
        add(&mut self.sums[batch], &(1.0, values));
    }

    pub fn merge(&mut self, next: &Batches) {
        self.sums.iter_mut().zip(&next.sums).for_each(|(own, other)| add(own, other));
    }

    pub fn mean_of(&self, is_chosen: &dyn Fn(usize) -> bool) -> Half {
        let mut total = Default::default();
        for (_, own) in self.sums.iter().enumerate().filter(|(batch, _)| is_chosen(*batch)) {
            add(&mut total, own);
        }
        let (count, sums) = total;
        sums.combined(&sums, |sum, _| sum / count)
    }

    /// One half for each row of a Hadamard matrix but the first, so none if there is only one
    /// batch. The deterministic run has no sampling error, and is its own half.
    pub fn halves(&self) -> Vec<Half> {
        let half = |row: usize| self.mean_of(&|batch| (row & batch).count_ones().is_multiple_of(2));
        (usize::from(!self.is_exact)..self.sums.len()).map(half).collect()
    }
}
