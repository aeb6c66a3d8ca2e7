//! Symmetric matrices whose rows begin with zeros, as banded and bordered ones do. Cholesky's
//! factors keep those zeros, so the work follows what is left.

/// A variable with less than this share of its diagonal to itself depends on the earlier ones.
const LEAST_OWN_SHARE: f64 = 1e-9;

/// The lower triangle, each row from its first column that may not be zero.
#[derive(Clone)]
pub struct Envelope {
    first: Vec<usize>,
    /// Where each row begins among the cells, and where the last one ends.
    starts: Vec<usize>,
    cells: Vec<f64>,
}

/// L of LL′, with the reciprocals of its diagonal.
pub struct EnvelopeFactors(Envelope);

impl Envelope {
    pub fn zeros(len: usize, first_column: &dyn Fn(usize) -> usize) -> Envelope {
        let first: Vec<usize> = (0..len).map(first_column).collect();
        let mut starts = vec![0];
        for row in 0..len {
            starts.push(starts[row] + row + 1 - first[row]);
        }
        Envelope { cells: vec![0.0; starts[len]], first, starts }
    }

    /// Either order of the two indices gives the same cell, which must be within the envelope.
    #[inline]
    pub fn get(&self, a: usize, b: usize) -> f64 {
        self.cells[self.place(a, b)]
    }

    #[inline]
    pub fn add(&mut self, a: usize, b: usize, value: f64) {
        let place = self.place(a, b);
        self.cells[place] += value;
    }

    /// Nothing unless the matrix is positive definite.
    pub fn factor(mut self) -> Option<EnvelopeFactors> {
        for row in 0..self.len() {
            let pivot = self.eliminate(row);
            if !(pivot > 0.0 && pivot.is_finite()) {
                return None;
            }
            self.cells[self.starts[row + 1] - 1] = pivot.sqrt().recip();
        }
        Some(EnvelopeFactors(self))
    }

    /// Of a matrix X′X: whether each column of X is independent of those before it.
    pub fn independent_columns(mut self) -> Vec<bool> {
        let mut independent = Vec::new();
        for row in 0..self.len() {
            let diagonal = self.get(row, row);
            let pivot = self.eliminate(row);
            independent.push(pivot > LEAST_OWN_SHARE * diagonal);
            let reciprocal = if independent[row] { pivot.sqrt().recip() } else { 0.0 };
            self.cells[self.starts[row + 1] - 1] = reciprocal;
        }
        independent
    }

    /// Replaces a row with that of L, left of the diagonal, and gives the square of the diagonal.
    fn eliminate(&mut self, row: usize) -> f64 {
        let first = self.first[row];
        let (above, rest) = self.cells.split_at_mut(self.starts[row]);
        let own = &mut rest[..=row - first];
        for column in first..row {
            let earlier = &above[self.starts[column]..self.starts[column + 1]];
            let shared = column - first.max(self.first[column]);
            let (diagonal, place) = (earlier.len() - 1, column - first);
            let known = dot(&own[place - shared..place], &earlier[diagonal - shared..diagonal]);
            own[place] = (own[place] - known) * earlier[diagonal];
        }
        let left = &own[..row - first];
        own[row - first] - dot(left, left)
    }

    fn len(&self) -> usize {
        self.first.len()
    }

    /// A row without its diagonal, and the diagonal.
    #[inline]
    fn row(&self, row: usize) -> (&[f64], f64) {
        let diagonal = self.starts[row + 1] - 1;
        (&self.cells[self.starts[row]..diagonal], self.cells[diagonal])
    }

    #[inline]
    fn place(&self, a: usize, b: usize) -> usize {
        let row = a.max(b);
        debug_assert!(a.min(b) >= self.first[row]);
        self.starts[row + 1] - 1 - a.abs_diff(b)
    }
}

impl EnvelopeFactors {
    /// Replaces b with x.
    pub fn solve(&self, values: &mut [f64]) {
        let factors = &self.0;
        for row in 0..factors.len() {
            let (left, reciprocal) = factors.row(row);
            values[row] = (values[row] - dot(left, &values[factors.first[row]..row])) * reciprocal;
        }
        for row in (0..factors.len()).rev() {
            let (left, reciprocal) = factors.row(row);
            values[row] *= reciprocal;
            let solved = values[row];
            for (value, cell) in values[factors.first[row]..row].iter_mut().zip(left) {
                *value -= cell * solved;
            }
        }
    }

    pub fn log_determinant(&self) -> f64 {
        -2.0 * (0..self.0.len()).map(|row| self.0.row(row).1.ln()).sum::<f64>()
    }

    /// The cells of the inverse that lie within the envelope, by Takahashi's recurrence.
    pub fn inverse(&self) -> Envelope {
        let factors = &self.0;
        let len = factors.len();
        let mut rows_below = vec![Vec::new(); len];
        for row in 0..len {
            (factors.first[row]..row).for_each(|column| rows_below[column].push(row));
        }
        let mut inverse = factors.clone();
        // Column `column` of L, zero where it has no cell, and the inverse times that.
        let mut below = vec![0.0; len];
        let mut product = vec![0.0; len];
        for column in (0..len).rev() {
            let rows = &rows_below[column];
            let reciprocal = factors.row(column).1;
            for &row in rows {
                below[row] = factors.get(row, column);
                product[row] = 0.0;
            }
            // Rows that reach this column mostly come in one or two unbroken runs.
            let runs: Vec<_> = rows.chunk_by(|a, b| a + 1 == *b).collect();
            for &row in rows {
                let (left, diagonal) = inverse.row(row);
                let own = below[row];
                let mut sum = diagonal * own;
                for run in runs.iter().filter(|run| run[0] < row) {
                    let span = run[0]..row.min(run[0] + run.len());
                    let cells = &left[span.start - factors.first[row]..][..span.len()];
                    sum += dot(cells, &below[span.clone()]);
                    product[span].iter_mut().zip(cells).for_each(|(sum, cell)| *sum += cell * own);
                }
                product[row] += sum;
            }
            let mut variance = 1.0;
            for &row in rows {
                let place = inverse.place(row, column);
                inverse.cells[place] = -reciprocal * product[row];
                variance += below[row] * product[row];
            }
            let place = inverse.place(column, column);
            inverse.cells[place] = variance * reciprocal * reciprocal;
        }
        inverse
    }
}

/// Four running sums, so that the compiler may use vector instructions.
#[inline]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let (fours_a, rest_a) = a.as_chunks::<4>();
    let (fours_b, rest_b) = b.as_chunks::<4>();
    let mut sums = [0.0; 4];
    for (a, b) in fours_a.iter().zip(fours_b) {
        sums = [
            sums[0] + a[0] * b[0],
            sums[1] + a[1] * b[1],
            sums[2] + a[2] * b[2],
            sums[3] + a[3] * b[3],
        ];
    }
    let mut sum = (sums[0] + sums[2]) + (sums[1] + sums[3]);
    for (a, b) in rest_a.iter().zip(rest_b) {
        sum += a * b;
    }
    sum
}

#[cfg(test)]
mod tests {
    use nalgebra::{DMatrix, DVector};
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn any_envelope_agrees_with_dense_algebra(
            widths in prop::collection::vec(0..12usize, 1..12),
            cells in prop::collection::vec(-1.0..1.0f64, 144),
        ) {
            let len = widths.len();
            let first = |row: usize| row.saturating_sub(widths[row]);
            let within = || (0..len).flat_map(|row| (first(row)..=row).map(move |at| (row, at)));
            let mut matrix = Envelope::zeros(len, &first);
            let mut dense = DMatrix::zeros(len, len);
            for (row, column) in within() {
                let cell = cells[12 * row + column] + if row == column { 13.0 } else { 0.0 };
                matrix.add(column, row, cell);
                dense[(row, column)] = cell;
                dense[(column, row)] = cell;
            }
            let factors = matrix.factor().unwrap();
            prop_assert!((factors.log_determinant() - dense.determinant().ln()).abs() < 1e-11);
            let inverse = dense.try_inverse().unwrap();
            let mut solution = cells[..len].to_vec();
            factors.solve(&mut solution);
            let expected = &inverse * DVector::from_row_slice(&cells[..len]);
            prop_assert!((DVector::from_vec(solution) - expected).amax() < 1e-13);
            let found = factors.inverse();
            prop_assert!(within().all(|(a, b)| (found.get(a, b) - inverse[(a, b)]).abs() < 1e-13));
        }
    }
}
