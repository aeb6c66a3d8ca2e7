//! Whittaker-Henderson smoothing of log hazards in two dimensions.

use nalgebra::DMatrix;

use super::band::Banded;
use super::series::{Failure, Part};
use super::whittaker::{SHORT_STEP, poisson_likelihood};
use crate::base::math::fitting::{
    Concave, Envelope, EnvelopeFactors, Penalty, Summit, ascend, highest_in_plane,
};
use crate::base::progress::Progress;

const ORDER: usize = 2;
/// The diagonal of DD′ for second differences, and the cells beside it.
const PRODUCTS_OF_DIFFERENCES: [f64; ORDER + 1] = [6.0, -4.0, 1.0];
const BOUNDS: [[f64; 2]; 2] = [[1e-2; 2], [1e8; 2]];
const STARTS: [[f64; 2]; 2] = [[1e4; 2], [1e2; 2]];
/// Empty corners move far for little gain, so the search for λ settles for less than in one
/// dimension.
const SHORT_STEP_IN_SEARCH: f64 = 3e-3;

/// Counts on a rectangle of steps, then of the other axis.
pub struct Rectangle {
    sizes: [usize; 2],
    pub events: Vec<f64>,
    pub exposure: Vec<f64>,
}

pub struct Surface {
    pub lambda: [f64; 2],
    /// In the order of [`Rectangle::cell`].
    pub rates: Vec<Banded>,
}

impl Rectangle {
    pub fn empty(sizes: [usize; 2]) -> Rectangle {
        let zeros = vec![0.0; sizes[0] * sizes[1]];
        Rectangle { sizes, events: zeros.clone(), exposure: zeros }
    }

    /// The shorter axis runs fastest, which keeps the band of the matrix narrow.
    pub fn cell(&self, place: [usize; 2]) -> usize {
        let short = self.short_axis();
        place[1 - short] * self.sizes[short] + place[short]
    }

    fn short_axis(&self) -> usize {
        usize::from(self.sizes[1] < self.sizes[0])
    }

    /// The cells along an axis, at one place on the other.
    fn line(&self, axis: usize, at: usize) -> Vec<usize> {
        let place = |along: usize| if axis == 0 { [along, at] } else { [at, along] };
        (0..self.sizes[axis]).map(|along| self.cell(place(along))).collect()
    }

    /// `jump` is the place of the step that has a term of its own.
    pub fn smooth(
        &self,
        lambda: Option<[f64; 2]>,
        jump: Option<usize>,
        progress: &Progress,
    ) -> Result<Surface, Failure> {
        let events: f64 = self.events.iter().sum();
        let mut jump = jump.map_or(Vec::new(), |step| self.line(1, step));
        let at_jump: f64 = jump.iter().map(|&cell| self.events[cell]).sum();
        if events == at_jump {
            return Err(Failure::NoEvents(Part::Whole));
        } else if at_jump == 0.0 {
            jump.clear();
        }
        let lines = [0, 1].map(|axis| (0..self.sizes[1 - axis]).map(move |at| self.line(axis, at)));
        let frame = Frame {
            counts: self,
            penalties: self.sizes.map(|size| Penalty::new(size, ORDER)),
            lines: lines.map(Iterator::collect),
            jump,
        };
        let mut at = vec![(events / self.exposure.iter().sum::<f64>()).ln(); self.events.len()];
        at.extend((!frame.jump.is_empty()).then_some(0.0));
        let lambda = lambda.or_else(|| frame.best_lambda(&mut at, progress));
        let model = Hazards { frame: &frame, lambda: lambda.ok_or(Failure::NoConvergence)? };
        let summit = ascend(&model, at, SHORT_STEP).ok_or(Failure::NoConvergence)?;

        let covariance = summit.curvature.inverse();
        let cells = self.events.len();
        let mut variances: Vec<f64> = (0..cells).map(|cell| covariance.get(cell, cell)).collect();
        for &cell in &frame.jump {
            variances[cell] += 2.0 * covariance.get(cell, cells) + covariance.get(cells, cells);
        }
        let rates = frame.log_hazards(&summit.at).into_iter().zip(variances);
        let rates = rates.map(|(mean, variance)| Banded::of_log_hazard(mean, variance)).collect();
        Ok(Surface { lambda: model.lambda, rates })
    }
}

/// What does not depend on λ. The parameters are the cells' θ, then the jump's term if any.
struct Frame<'a> {
    counts: &'a Rectangle,
    penalties: [Penalty; 2],
    /// For each axis, every line of cells along it.
    lines: [Vec<Vec<usize>>; 2],
    jump: Vec<usize>,
}

struct Hazards<'a> {
    frame: &'a Frame<'a>,
    lambda: [f64; 2],
}

impl Frame<'_> {
    fn log_hazards(&self, at: &[f64]) -> Vec<f64> {
        let cells = self.counts.events.len();
        let mut log_hazards = at[..cells].to_vec();
        self.jump.iter().for_each(|&cell| log_hazards[cell] += at[cells]);
        log_hazards
    }

    /// Leaves `at` near the fit of that λ.
    fn best_lambda(&self, at: &mut Vec<f64>, progress: &Progress) -> Option<[f64; 2]> {
        let short = self.counts.short_axis();
        let eigenvalues = eigenvalues(self.counts.sizes[short]);
        let logs = |point: [f64; 2]| point.map(f64::ln);
        let best = highest_in_plane(&STARTS.map(logs), BOUNDS.map(logs), &mut |point| {
            progress.check().ok()?;
            let lambda = point.map(f64::exp);
            let model = Hazards { frame: self, lambda };
            let Summit { at: found, value, curvature, .. } =
                ascend(&model, at.clone(), SHORT_STEP_IN_SEARCH)?;
            *at = found;
            let of_line = |eigenvalue: &f64| {
                let long = self.counts.sizes[1 - short];
                log_determinant(long, lambda[1 - short], lambda[short] * eigenvalue)
            };
            let of_penalty = eigenvalues.iter().map(of_line).sum::<Option<f64>>()?;
            Some(value + 0.5 * (of_penalty - curvature.log_determinant()))
        })?;
        Some(best.map(f64::exp))
    }
}

/// Of D′D, for a series of this length. Those that are not 0 are those of DD′.
fn eigenvalues(len: usize) -> Vec<f64> {
    let rank = len.saturating_sub(ORDER);
    let cell = |a: usize, b: usize| *PRODUCTS_OF_DIFFERENCES.get(a.abs_diff(b)).unwrap_or(&0.0);
    let mut eigenvalues = vec![0.0; len - rank];
    if rank > 0 {
        eigenvalues.extend(DMatrix::from_fn(rank, rank, cell).symmetric_eigenvalues().iter());
    }
    eigenvalues
}

/// Σ log(λsᵢ + shift) over the eigenvalues sᵢ of D′D, leaving out the terms that are log 0. It is a
/// banded determinant, so the long axis needs no eigenvalues.
fn log_determinant(len: usize, lambda: f64, shift: f64) -> Option<f64> {
    let rank = len.saturating_sub(ORDER);
    let mut matrix = Envelope::zeros(rank, &|row| row.saturating_sub(ORDER));
    for row in 0..rank {
        matrix.add(row, row, shift);
        for (column, cell) in (0..=row).rev().zip(PRODUCTS_OF_DIFFERENCES) {
            matrix.add(row, column, lambda * cell);
        }
    }
    let of_null_space = if shift > 0.0 { (len - rank) as f64 * shift.ln() } else { 0.0 };
    Some(matrix.factor()?.log_determinant() + of_null_space)
}

impl Concave for Hazards<'_> {
    /// The events expected in each cell.
    type Point = Vec<f64>;
    type Curvature = EnvelopeFactors;

    fn evaluate(&self, at: &[f64]) -> (f64, Vec<f64>) {
        let Frame { counts, penalties, lines, .. } = self.frame;
        let (mut value, expected) =
            poisson_likelihood(&counts.events, &counts.exposure, &self.frame.log_hazards(at));
        for axis in [0, 1] {
            for line in &lines[axis] {
                let series: Vec<f64> = line.iter().map(|&cell| at[cell]).collect();
                value -= 0.5 * self.lambda[axis] * penalties[axis].roughness(&series);
            }
        }
        (value, expected)
    }

    fn newton_step(&self, at: &[f64], expected: &Vec<f64>) -> Option<(Vec<f64>, EnvelopeFactors)> {
        let Frame { counts, penalties, lines, jump } = self.frame;
        let cells = expected.len();
        let band = ORDER * counts.sizes[counts.short_axis()];
        let first_column = |row: usize| if row < cells { row.saturating_sub(band) } else { 0 };
        let mut matrix = Envelope::zeros(at.len(), &first_column);
        let mut step = vec![0.0; at.len()];
        for cell in 0..cells {
            step[cell] = counts.events[cell] - expected[cell];
            matrix.add(cell, cell, expected[cell]);
        }
        for &cell in jump {
            step[cells] += step[cell];
            matrix.add(cells, cell, expected[cell]);
            matrix.add(cells, cells, expected[cell]);
        }
        for axis in [0, 1] {
            for line in &lines[axis] {
                let series: Vec<f64> = line.iter().map(|&cell| at[cell]).collect();
                let mut pull = vec![0.0; line.len()];
                penalties[axis].subtract_pull(self.lambda[axis], &series, &mut pull);
                line.iter().zip(pull).for_each(|(&cell, pull)| step[cell] += pull);
                penalties[axis].add_to(&mut matrix, self.lambda[axis], &|place| line[place]);
            }
        }
        let factors = matrix.factor()?;
        factors.solve(&mut step);
        Some((step, factors))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_banded_determinant_is_the_sum_over_eigenvalues() {
        for shift in [0.0, 0.3] {
            let terms = eigenvalues(9).into_iter().map(|eigenvalue| 7.0 * eigenvalue + shift);
            let sum: f64 = terms.filter(|&term| term > 0.0).map(f64::ln).sum();
            assert!((log_determinant(9, 7.0, shift).unwrap() - sum).abs() < 1e-10);
        }
        // D′D for three points is dd′ with d = (1, −2, 1).
        assert_eq!(eigenvalues(3), [0.0, 0.0, 6.0]);
    }
}
