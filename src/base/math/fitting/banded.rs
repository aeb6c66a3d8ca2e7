//! Systems (W + λD′D)x = b, where W is diagonal and D takes differences. They are banded, so the
//! work is linear.

use super::envelope::Envelope;

/// The roughness ‖Dx‖² of a series.
pub struct Penalty {
    /// The weights of one difference, such as 1, −2, 1.
    stencil: Vec<f64>,
    /// The lower band of D′D: row `i` holds the columns `i − order ..= i`.
    band: Vec<f64>,
}

/// LDL′, laid out like the band, with 1/D in place of L's unit diagonal.
pub struct Factors {
    order: usize,
    band: Vec<f64>,
}

impl Penalty {
    pub fn new(len: usize, order: usize) -> Penalty {
        let mut stencil = vec![1.0];
        for _ in 0..order {
            let earlier = std::iter::once(&0.0).chain(&stencil);
            stencil = earlier.zip(stencil.iter().chain(&[0.0])).map(|(a, b)| a - b).collect();
        }
        let mut band = vec![0.0; len * (order + 1)];
        for first in 0..len.saturating_sub(order) {
            for row in 0..=order {
                for column in 0..=row {
                    band[(first + row) * (order + 1) + order - (row - column)] +=
                        stencil[row] * stencil[column];
                }
            }
        }
        Penalty { stencil, band }
    }

    /// ‖Dx‖².
    pub fn roughness(&self, series: &[f64]) -> f64 {
        self.differences(series).map(|difference| difference * difference).sum()
    }

    /// Takes λD′Dx from `target`. Going through Dx keeps the precision when λ is large.
    pub fn subtract_pull(&self, lambda: f64, series: &[f64], target: &mut [f64]) {
        for (first, difference) in self.differences(series).enumerate() {
            for (target, weight) in target[first..].iter_mut().zip(&self.stencil) {
                *target -= lambda * difference * weight;
            }
        }
    }

    /// Adds λD′D to a larger matrix, in which `place` gives the row of each term of the series.
    pub fn add_to(&self, matrix: &mut Envelope, lambda: f64, place: &dyn Fn(usize) -> usize) {
        for (row, cells) in self.band.chunks(self.stencil.len()).enumerate() {
            for (column, cell) in (0..=row).rev().zip(cells.iter().rev()) {
                matrix.add(place(row), place(column), lambda * cell);
            }
        }
    }

    /// Factors diag(weights) + λD′D, unless it is singular.
    pub fn factor(&self, lambda: f64, weights: &[f64]) -> Option<Factors> {
        let width = self.stencil.len();
        let order = width - 1;
        let mut band: Vec<f64> = self.band.iter().map(|cell| lambda * cell).collect();
        let mut times_pivot = vec![0.0; order];
        for (row, weight) in weights.iter().enumerate() {
            let (above, rest) = band.split_at_mut(row * width);
            let own = &mut rest[..width];
            let first = order.saturating_sub(row);
            let mut pivot = own[order] + weight;
            for place in first..order {
                let earlier = &above[(row + place - order) * width..][..width];
                let known: f64 = (first..place)
                    .map(|left| times_pivot[left] * earlier[order + left - place])
                    .sum();
                times_pivot[place] = own[place] - known;
                own[place] = times_pivot[place] * earlier[order];
                pivot -= times_pivot[place] * own[place];
            }
            if !(pivot > 0.0 && pivot.is_finite()) {
                return None;
            }
            own[order] = 1.0 / pivot;
        }
        Some(Factors { order, band })
    }

    fn differences(&self, series: &[f64]) -> impl Iterator<Item = f64> {
        series
            .windows(self.stencil.len())
            .map(|run| run.iter().zip(&self.stencil).map(|(x, weight)| x * weight).sum())
    }
}

impl Factors {
    /// Replaces b with x.
    pub fn solve(&self, values: &mut [f64]) {
        let order = self.order;
        for row in 0..values.len() {
            let known: f64 = (row.saturating_sub(order)..row)
                .map(|left| self.lower(row, left) * values[left])
                .sum();
            values[row] -= known;
        }
        for row in (0..values.len()).rev() {
            let later = (row + 1..values.len().min(row + order + 1)).rev();
            let known: f64 = later.map(|below| self.lower(below, row) * values[below]).sum();
            values[row] = values[row] * self.lower(row, row) - known;
        }
    }

    pub fn log_determinant(&self) -> f64 {
        -(0..self.len()).map(|row| self.lower(row, row).ln()).sum::<f64>()
    }

    /// The trace of (W + λD′D)⁻¹W: how many parameters the smoothing is worth.
    pub fn effective_parameters(&self, weights: &[f64]) -> f64 {
        weights.iter().zip(self.inverse_diagonal()).map(|(weight, cell)| weight * cell).sum()
    }

    /// Takahashi's recurrence gives the band of the inverse without the rest.
    pub fn inverse_diagonal(&self) -> Vec<f64> {
        let len = self.len();
        let width = self.order + 1;
        let place = |a: usize, b: usize| a.min(b) * width + a.abs_diff(b);
        let mut inverse = vec![0.0; len * width];
        for row in (0..len).rev() {
            let end = len.min(row + width);
            for column in (row..end).rev() {
                let known: f64 = (row + 1..end)
                    .map(|below| self.lower(below, row) * inverse[place(below, column)])
                    .sum();
                inverse[place(row, column)] =
                    if row == column { self.lower(row, row) - known } else { -known };
            }
        }
        (0..len).map(|row| inverse[place(row, row)]).collect()
    }

    fn len(&self) -> usize {
        self.band.len() / (self.order + 1)
    }

    #[inline]
    fn lower(&self, row: usize, column: usize) -> f64 {
        self.band[(row + 1) * self.order + column]
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::{DMatrix, DVector};

    use super::*;

    #[test]
    fn agrees_with_dense_algebra() {
        let weights = [2.0, 0.5, 0.0, 1.0, 3.0, 0.25, 1.5, 0.0, 4.0];
        let values = [1.0, -2.0, 0.5, 3.0, 0.0, 1.0, 2.0, -1.0, 0.25];
        let diagonal = DMatrix::from_diagonal(&DVector::from_row_slice(&weights));
        let mut differences = DMatrix::<f64>::identity(9, 9);
        for order in 1..=4 {
            differences = differences.rows(1, 9 - order) - differences.rows(0, 9 - order);
            let dense = &diagonal + differences.transpose() * &differences * 7.0;
            let inverse = dense.clone().try_inverse().unwrap();
            let factors = Penalty::new(9, order).factor(7.0, &weights).unwrap();
            let mut solution = values;
            factors.solve(&mut solution);
            assert!(
                (DVector::from_row_slice(&solution) - &inverse * DVector::from_row_slice(&values))
                    .amax()
                    < 1e-11
            );
            assert!((factors.log_determinant() - dense.determinant().ln()).abs() < 1e-10);
            assert!(
                (factors.effective_parameters(&weights) - (inverse * &diagonal).trace()).abs()
                    < 1e-10
            );
        }
    }
}
