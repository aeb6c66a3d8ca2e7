//! Systems (Q + W)x = b, where W is diagonal and Q is the precision of an autoregressive series.

/// A stationary Gaussian series of mean 0, in which each term leans on the one before.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Autoregression {
    pub deviation: f64,
    /// Between neighbours.
    pub correlation: f64,
}

/// LDL′ of Q + W.
pub struct Tridiagonal {
    /// Minus L's cell left of the diagonal, for each row. The first is 0.
    links: Vec<f64>,
    /// 1/D.
    reciprocals: Vec<f64>,
}

impl Autoregression {
    /// x′Qx.
    pub fn roughness(self, series: &[f64]) -> f64 {
        let first = series.first().map_or(0.0, |first| (first / self.deviation).powi(2));
        let surprises =
            series.windows(2).map(|pair| (pair[1] - self.correlation * pair[0]).powi(2));
        first + self.surprise_precision() * surprises.sum::<f64>()
    }

    /// Takes Qx from `target`.
    pub fn subtract_pull(self, series: &[f64], target: &mut [f64]) {
        let precision = self.surprise_precision();
        target[0] -= series[0] / self.deviation.powi(2);
        for place in 1..series.len() {
            let pull = precision * (series[place] - self.correlation * series[place - 1]);
            target[place] -= pull;
            target[place - 1] += self.correlation * pull;
        }
    }

    /// Of Q, for a series of this length.
    pub fn log_determinant(self, len: usize) -> f64 {
        (len - 1) as f64 * self.surprise_precision().ln() - 2.0 * self.deviation.ln()
    }

    pub fn factor(self, weights: &[f64]) -> Tridiagonal {
        let precision = self.surprise_precision();
        let coupling = self.correlation * precision;
        let mut links = vec![0.0; weights.len()];
        let mut reciprocals = vec![0.0; weights.len()];
        for (row, weight) in weights.iter().enumerate() {
            let mut pivot = weight + if row == 0 { self.deviation.powi(-2) } else { precision };
            if row + 1 < weights.len() {
                pivot += self.correlation * coupling;
            }
            if row > 0 {
                links[row] = coupling * reciprocals[row - 1];
                pivot -= links[row] * coupling;
            }
            reciprocals[row] = 1.0 / pivot;
        }
        Tridiagonal { links, reciprocals }
    }

    /// 1 ÷ the variance of a term given the one before.
    fn surprise_precision(self) -> f64 {
        1.0 / (self.deviation.powi(2) * (1.0 - self.correlation.powi(2)))
    }
}

impl Tridiagonal {
    /// Replaces b with x.
    pub fn solve(&self, values: &mut [f64]) {
        let mut carried = 0.0;
        for (value, link) in values.iter_mut().zip(&self.links) {
            carried = *value + link * carried;
            *value = carried;
        }
        carried = 0.0;
        for row in (0..values.len()).rev() {
            values[row] = values[row] * self.reciprocals[row] + carried;
            carried = self.links[row] * values[row];
        }
    }

    pub fn log_determinant(&self) -> f64 {
        // Pivots are far from the limits of a float, so eight share one logarithm.
        -self.reciprocals.chunks(8).map(|run| run.iter().product::<f64>().ln()).sum::<f64>()
    }

    pub fn inverse_diagonal(&self) -> Vec<f64> {
        let mut diagonal = self.reciprocals.clone();
        for row in (1..diagonal.len()).rev() {
            diagonal[row - 1] += self.links[row].powi(2) * diagonal[row];
        }
        diagonal
    }

    /// Takes W(Q + W)⁻¹W from a lower triangle stored row after row.
    pub fn subtract_sandwich(&self, weights: &[f64], triangle: &mut [f64]) {
        let diagonal = self.inverse_diagonal();
        // Each weight, times the links from its row down to the current one.
        let mut reach = weights.to_vec();
        for row in 0..weights.len() {
            let cells = &mut triangle[row * (row + 1) / 2..][..=row];
            let scale = weights[row] * diagonal[row];
            let link = self.links[row];
            for (cell, reach) in cells.iter_mut().zip(&mut reach[..row]) {
                *reach *= link;
                *cell -= scale * *reach;
            }
            cells[row] -= scale * weights[row];
        }
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::{DMatrix, DVector};

    use super::*;

    #[test]
    fn agrees_with_the_dense_covariance() {
        let series = Autoregression { deviation: 0.3, correlation: 0.8 };
        let covariance = DMatrix::from_fn(5, 5, |a, b| 0.09 * 0.8f64.powi(a.abs_diff(b) as i32));
        let precision = covariance.try_inverse().unwrap();
        let weights = [2.0, 0.0, 30.0, 1.0, 7.0];
        let x = DVector::from_row_slice(&[0.1, -0.2, 0.4, 0.0, 0.3]);
        assert!((series.roughness(x.as_slice()) - x.dot(&(&precision * &x))).abs() < 1e-10);
        assert!((series.log_determinant(5) - precision.determinant().ln()).abs() < 1e-10);
        let mut pull = DVector::zeros(5);
        series.subtract_pull(x.as_slice(), pull.as_mut_slice());
        assert!((pull + &precision * &x).amax() < 1e-10);

        let diagonal = DMatrix::from_diagonal(&DVector::from_row_slice(&weights));
        let inverse = (precision + &diagonal).try_inverse().unwrap();
        let factors = series.factor(&weights);
        let mut solution = x.clone();
        factors.solve(solution.as_mut_slice());
        assert!((solution - &inverse * x).amax() < 1e-12);
        assert!((factors.log_determinant() + inverse.determinant().ln()).abs() < 1e-10);
        let mut triangle = [0.0; 15];
        factors.subtract_sandwich(&weights, &mut triangle);
        let sandwich = &diagonal * inverse * &diagonal;
        let cells = (0..5).flat_map(|row| (0..=row).map(move |column| (row, column)));
        assert!(cells.zip(triangle).all(|(cell, found)| (found + sandwich[cell]).abs() < 1e-10));
    }
}
