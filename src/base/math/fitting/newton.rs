//! Newton's method for a smooth maximum.

use std::ops::Range;

use nalgebra::{Cholesky, DMatrix, DVector, Dyn};

const MOST_STEPS: usize = 200;
const MOST_HALVINGS: usize = 40;
/// Convergence is quadratic, so the step after one this short would be lost in rounding.
const SHORT_STEP: f64 = 1e-7;
/// A sum of many terms may seem to fall by this share through rounding alone.
const ROUNDING: f64 = 1e-11;
/// A parameter with less than this share of its information to itself is not determined by the
/// data.
const LEAST_OWN_INFORMATION: f64 = 1e-11;

/// A function near a point.
pub struct Local {
    pub value: f64,
    pub gradient: DVector<f64>,
    /// Minus the second derivatives.
    pub information: DMatrix<f64>,
}

pub struct Peak {
    pub at: Vec<f64>,
    /// The inverse of the information.
    pub covariance: DMatrix<f64>,
}

/// Why the search stopped without a maximum.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NoPeak {
    /// The function keeps rising, or cannot be computed.
    NotReached,
    /// Several values of the parameters do equally well.
    NotUnique,
}

impl Local {
    pub fn zero(parameters: usize) -> Local {
        Local {
            value: 0.0,
            gradient: DVector::zeros(parameters),
            information: DMatrix::zeros(parameters, parameters),
        }
    }

    /// Adds the derivatives of a term that depends on Σ coefficient × parameter over `terms`.
    pub fn add_linear(&mut self, terms: &[(usize, f64)], slope: f64, information: f64) {
        for &(row, x) in terms {
            self.gradient[row] += slope * x;
            for &(column, y) in terms {
                self.information[(row, column)] += information * x * y;
            }
        }
    }

    fn is_finite(&self) -> bool {
        self.value.is_finite()
            && self.gradient.iter().chain(self.information.iter()).all(|x| x.is_finite())
    }
}

impl Peak {
    pub fn standard_error(&self, parameter: usize) -> f64 {
        self.covariance[(parameter, parameter)].sqrt()
    }

    /// Wald's χ² for the hypothesis that these parameters are all zero.
    pub fn wald(&self, parameters: Range<usize>) -> Option<f64> {
        let first = parameters.start;
        let len = Some(parameters.len()).filter(|&len| len > 0)?;
        let values = DVector::from_row_slice(&self.at[parameters]);
        let covariance = self.covariance.view((first, first), (len, len)).into_owned();
        Some(covariance.cholesky()?.solve(&values).dot(&values))
    }
}

/// Climbs from `start`, moving no parameter by more than `longest_step` at a time.
pub fn maximise(
    start: Vec<f64>,
    longest_step: f64,
    local: impl Fn(&[f64]) -> Local,
) -> Result<Peak, NoPeak> {
    let mut at = DVector::from_vec(start);
    let mut here = Some(local(at.as_slice())).filter(Local::is_finite).ok_or(NoPeak::NotReached)?;
    for _ in 0..MOST_STEPS {
        let exact = determined(here.information.clone());
        let mut step = match &exact {
            Some(factors) => factors.solve(&here.gradient),
            None => damped(&here.information).ok_or(NoPeak::NotReached)?.solve(&here.gradient),
        };
        if step.iter().zip(at.iter()).all(|(step, at)| step.abs() < SHORT_STEP * (1.0 + at.abs())) {
            let covariance = exact.ok_or(NoPeak::NotUnique)?.inverse();
            return Ok(Peak { at: (at + step).as_slice().to_vec(), covariance });
        }
        step *= (longest_step / step.amax()).min(1.0);
        let floor = here.value - ROUNDING * here.value.abs();
        let mut trials = (0..MOST_HALVINGS).map(|halvings| {
            let next = &at + &step * 0.5f64.powi(halvings as i32);
            let there = local(next.as_slice());
            (next, there)
        });
        (at, here) = trials
            .find(|(_, there)| there.is_finite() && there.value >= floor)
            .ok_or(NoPeak::NotReached)?;
    }
    Err(NoPeak::NotReached)
}

fn determined(information: DMatrix<f64>) -> Option<Cholesky<f64, Dyn>> {
    let diagonal = information.diagonal();
    let factors = information.cholesky()?;
    let own = factors.l_dirty().diagonal();
    own.iter()
        .zip(diagonal.iter())
        .all(|(own, all)| own * own > LEAST_OWN_INFORMATION * all)
        .then_some(factors)
}

/// Away from a peak the curvature may point the wrong way: Levenberg's ridge turns the step uphill.
fn damped(information: &DMatrix<f64>) -> Option<Cholesky<f64, Dyn>> {
    let identity = DMatrix::identity(information.nrows(), information.ncols());
    (-6..=3).find_map(|power| {
        determined(information + &identity * (information.amax() * 10f64.powi(power)))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn follows_rosenbrocks_valley() {
        let upturned = |at: &[f64]| {
            let x = at[0];
            let y = at[1];
            Local {
                value: -(1.0 - x).powi(2) - 100.0 * (y - x * x).powi(2),
                gradient: DVector::from_vec(vec![
                    2.0 * (1.0 - x) + 400.0 * x * (y - x * x),
                    -200.0 * (y - x * x),
                ]),
                information: DMatrix::from_vec(
                    2,
                    2,
                    vec![2.0 - 400.0 * y + 1200.0 * x * x, -400.0 * x, -400.0 * x, 200.0],
                ),
            }
        };
        let peak = maximise(vec![-1.2, 3.0], 2.0, upturned).unwrap();
        assert!(peak.at.iter().all(|x| (x - 1.0).abs() < 1e-9), "{:?}", peak.at);
    }

    #[test]
    fn says_why_there_is_no_peak() {
        let rising = |at: &[f64]| {
            let tail = (-at[0]).exp();
            Local {
                value: -tail,
                gradient: DVector::from_vec(vec![tail]),
                information: DMatrix::from_element(1, 1, tail),
            }
        };
        assert_eq!(maximise(vec![0.0], 2.0, rising).err(), Some(NoPeak::NotReached));
        let ridge = |at: &[f64]| {
            let mut local = Local { value: -(at[0] + at[1]).powi(2), ..Local::zero(2) };
            local.add_linear(&[(0, 1.0), (1, 1.0)], -2.0 * (at[0] + at[1]), 2.0);
            local
        };
        assert_eq!(maximise(vec![1.0, 2.0], 2.0, ridge).err(), Some(NoPeak::NotUnique));
    }
}
