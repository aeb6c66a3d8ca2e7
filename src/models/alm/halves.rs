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
    sums: Vec<Sums>,
    is_exact: bool,
}

#[derive(Clone, Copy, Debug, Default)]
struct Sums {
    count: f64,
    best_estimate: f64,
    tax: f64,
    pvfp: f64,
}

/// The mean present values of one half.
#[derive(Clone, Copy, Debug)]
pub struct Half {
    pub best_estimate: f64,
    pub tax: f64,
    pub pvfp: f64,
}

impl Sums {
    fn plus(self, other: &Sums) -> Sums {
        Sums {
            count: self.count + other.count,
            best_estimate: self.best_estimate + other.best_estimate,
            tax: self.tax + other.tax,
            pvfp: self.pvfp + other.pvfp,
        }
    }
}

impl Batches {
    pub fn new(scenarios: &Scenarios) -> Batches {
        Batches {
            sums: vec![Sums::default(); scenarios.batches()],
            is_exact: scenarios.is_deterministic(),
        }
    }

    pub fn push(&mut self, place: usize, outcome: &Outcome) {
        let Outcome { best_estimate, tax, pvfp, .. } = *outcome;
        self.sums[place] = self.sums[place].plus(&Sums { count: 1.0, best_estimate, tax, pvfp });
    }

    pub fn merge(&mut self, next: &Batches) {
        self.sums.iter_mut().zip(&next.sums).for_each(|(own, other)| *own = own.plus(other));
    }

    /// One half for each row of a Hadamard matrix but the first, so none if there is only one
    /// batch.
    /// The deterministic run has no sampling error, and is its own half.
    pub fn halves(&self) -> Vec<Half> {
        let half = |row: usize| {
            let chosen = self
                .sums
                .iter()
                .enumerate()
                .filter(|(place, _)| (row & place).count_ones().is_multiple_of(2));
            let Sums { count, best_estimate, tax, pvfp } =
                chosen.fold(Sums::default(), |all, (_, own)| all.plus(own));
            Half { best_estimate: best_estimate / count, tax: tax / count, pvfp: pvfp / count }
        };
        (usize::from(!self.is_exact)..self.sums.len()).map(half).collect()
    }
}
