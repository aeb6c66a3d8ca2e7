//! The log-rank test of one variable, with late entries.

use foldhash::HashMap;
use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use super::design::levels;
use crate::models::experience::count::Movement;

/// An eigenvalue below this share of the largest is a zero.
const NEGLIGIBLE: f64 = 1e-10;

/// χ² and its degrees of freedom, for the variable at `place` in the groups' labels.
pub fn test(
    labels: &[Vec<String>],
    place: usize,
    movements: &[Vec<Movement>],
) -> Result<(f64, usize), &'static str> {
    let level_of: HashMap<&String, usize> = levels(labels, place).into_iter().zip(0..).collect();
    let mut timeline: Vec<(usize, &Movement)> = Vec::new();
    for (labels, own) in labels.iter().zip(movements) {
        let level = level_of[&labels[place]];
        timeline.extend(own.iter().map(|movement| (level, movement)));
    }
    let age = |(_, movement): &(usize, &Movement)| (movement.step, movement.ticks);
    timeline.par_sort_by_key(age);

    let count = level_of.len();
    let mut at_risk = DVector::zeros(count);
    let mut excess = DVector::zeros(count);
    let mut covariance = DMatrix::zeros(count, count);
    for same_age in timeline.chunk_by(|a, b| age(a) == age(b)) {
        let (d, n): (f64, f64) =
            (same_age.iter().map(|(_, movement)| f64::from(movement.events)).sum(), at_risk.sum());
        if d > 0.0 {
            excess.axpy(-d / n, &at_risk, 1.0);
            let spread = d * (n - d) / (n - 1.0).max(1.0) / (n * n);
            covariance.ger(-spread, &at_risk, &at_risk, 1.0);
            (0..count).for_each(|level| covariance[(level, level)] += spread * n * at_risk[level]);
        }
        for &(level, movement) in same_age {
            excess[level] += f64::from(movement.events);
            at_risk[level] += f64::from(movement.entries)
                - f64::from(movement.censored)
                - f64::from(movement.events);
        }
    }
    if timeline.iter().all(|(_, movement)| movement.events == 0) {
        return Err("no events");
    }
    // The excesses add up to zero, and levels may never be at risk together, so the covariance is
    // singular.
    let eigen = covariance.symmetric_eigen();
    let floor = NEGLIGIBLE * eigen.eigenvalues.amax().max(1.0);
    let directions = eigen
        .eigenvalues
        .iter()
        .zip(eigen.eigenvectors.column_iter())
        .filter(|(value, _)| **value > floor);
    let terms: Vec<f64> =
        directions.map(|(value, vector)| vector.dot(&excess).powi(2) / value).collect();
    if terms.is_empty() {
        Err("no two values are at risk together")
    } else {
        Ok((terms.iter().sum(), terms.len()))
    }
}
