//! Non-linear least squares within bounds, by the method of Levenberg and Marquardt.

use nalgebra::{DMatrix, DVector};

const MOST_STEPS: usize = 60;
const FIRST_DAMPING: f64 = 1e-3;
/// With this much damping, a step that still does not help is lost in rounding.
const MOST_DAMPING: f64 = 1e8;
/// The search stops when a step takes less than this share off the sum of squares.
const LEAST_GAIN: f64 = 1e-7;
/// For the slopes. Parameters should be of the order of 1.
const NUDGE: f64 = 1e-6;

pub struct LeastSquares {
    pub at: Vec<f64>,
    pub sum_of_squares: f64,
}

/// The nearest minimum downhill from `start`. Each parameter stays within its `[low, high]`.
pub fn least_squares(
    start: &[f64],
    bounds: &[[f64; 2]],
    residuals: &dyn Fn(&[f64]) -> Vec<f64>,
) -> LeastSquares {
    let mut at = start.to_vec();
    let mut current = residuals(&at);
    let mut damping = FIRST_DAMPING;
    for _ in 0..MOST_STEPS {
        let slopes = free_slopes(&at, &current, bounds, residuals);
        let before = dot(&current, &current);
        while damping < MOST_DAMPING {
            let mut trial = at.clone();
            for ((place, _), shift) in slopes.iter().zip(step(&slopes, &current, damping)) {
                let [low, high] = bounds[*place];
                trial[*place] = (at[*place] + shift).clamp(low, high);
            }
            let found = residuals(&trial);
            if dot(&found, &found) < before {
                at = trial;
                current = found;
                damping /= 5.0;
                break;
            }
            damping *= 5.0;
        }
        if dot(&current, &current) >= before * (1.0 - LEAST_GAIN) {
            break;
        }
    }
    LeastSquares { at, sum_of_squares: dot(&current, &current) }
}

/// The place of each parameter that matters and is not held by a bound, and its slopes.
fn free_slopes(
    at: &[f64],
    current: &[f64],
    bounds: &[[f64; 2]],
    residuals: &dyn Fn(&[f64]) -> Vec<f64>,
) -> Vec<(usize, Vec<f64>)> {
    let mut free = Vec::new();
    for (place, &[low, high]) in bounds.iter().enumerate() {
        let nudge = if at[place] + NUDGE > high { -NUDGE } else { NUDGE };
        let mut nudged = at.to_vec();
        nudged[place] += nudge;
        let slope = |(after, before): (f64, &f64)| (after - before) / nudge;
        let slopes: Vec<f64> = residuals(&nudged).into_iter().zip(current).map(slope).collect();
        let rise = dot(&slopes, current);
        if (rise > 0.0 && at[place] > low) || (rise < 0.0 && at[place] < high) {
            free.push((place, slopes));
        }
    }
    free
}

/// Empty if the equations cannot be solved, which more damping cures.
fn step(slopes: &[(usize, Vec<f64>)], current: &[f64], damping: f64) -> Vec<f64> {
    let size = slopes.len();
    let normal = DMatrix::from_fn(size, size, |row, column| {
        dot(&slopes[row].1, &slopes[column].1) * if row == column { 1.0 + damping } else { 1.0 }
    });
    let downhill = DVector::from_fn(size, |row, _| -dot(&slopes[row].1, current));
    normal.cholesky().map_or(Vec::new(), |factors| factors.solve(&downhill).as_slice().to_vec())
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_follows_rosenbrocks_valley_to_the_bottom_or_to_a_bound() {
        let valley = |at: &[f64]| vec![10.0 * (at[1] - at[0] * at[0]), 1.0 - at[0]];
        for (high, expected) in [(2.0, [1.0, 1.0]), (0.5, [0.5, 0.25])] {
            let found = least_squares(&[-1.2, 1.0], &[[-2.0, high], [-2.0, 2.0]], &valley).at;
            assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-5), "{found:?}");
        }
    }
}
