//! Moments and quantiles of a sample. Too few values give `NaN`, which a table shows as an empty
//! cell.

pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The standard deviation, with n − 1 degrees of freedom.
pub fn deviation(values: &[f64]) -> f64 {
    let centre = mean(values);
    let squares: f64 = values.iter().map(|value| (value - centre).powi(2)).sum();
    (squares / values.len().saturating_sub(1) as f64).sqrt()
}

pub fn sorted(values: &[f64]) -> Vec<f64> {
    let mut values = values.to_vec();
    values.sort_unstable_by(f64::total_cmp);
    values
}

/// Linear between order statistics, as in R and NumPy.
pub fn quantile(sorted: &[f64], level: f64) -> f64 {
    let Some(last) = sorted.len().checked_sub(1) else { return f64::NAN };
    let place = level.clamp(0.0, 1.0) * last as f64;
    let below = place as usize;
    sorted[below] + place.fract() * (sorted[last.min(below + 1)] - sorted[below])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sample_worked_by_hand() {
        // Squares about the mean of 5: 9 + 1 + 0 + 16 = 26.
        let values = sorted(&[9.0, 2.0, 5.0, 4.0]);
        assert_eq!((mean(&values), deviation(&values)), (5.0, (26.0f64 / 3.0).sqrt()));
        assert_eq!(
            [0.0, 0.5, 0.75, 1.0].map(|level| quantile(&values, level)),
            [2.0, 4.5, 6.0, 9.0]
        );
    }
}
