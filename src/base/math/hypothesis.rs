//! Tests of normality, trend and independence. A sample that is too small or does not vary gives
//! `NaN`.

use statrs::distribution::{ContinuousCDF, StudentsT};

use super::distributions::{chi_square_tail, normal_cdf, normal_quantile};
use super::sample::{deviation, mean, sorted};

/// The approximations of the normality tests' p-values hold from this size.
const SMALLEST_SAMPLE: usize = 5;

#[derive(Clone, Copy, Debug)]
pub struct Outcome {
    pub statistic: f64,
    pub p_value: f64,
}

impl Outcome {
    pub const UNDEFINED: Outcome = Outcome { statistic: f64::NAN, p_value: f64::NAN };
}

/// Whether the values are all finite, and differ by more than rounding.
pub fn varies(values: &[f64]) -> bool {
    deviation(values) > 1e-12 * mean(values).abs()
}

/// Where the order statistics of a normal sample of this size are expected, by Blom's formula.
pub fn normal_scores(size: usize) -> Vec<f64> {
    (1..=size).map(|rank| normal_quantile((rank as f64 - 0.375) / (size as f64 + 0.25))).collect()
}

/// W, with the weights and the p-value of Royston (1992).
pub fn shapiro_wilk(values: &[f64]) -> Outcome {
    let Some(standard) = standardised(values) else { return Outcome::UNDEFINED };
    let n = values.len() as f64;
    let weighted: f64 =
        royston_weights(values.len()).iter().zip(&standard).map(|(weight, z)| weight * z).sum();
    let statistic = (weighted * weighted / (n - 1.0)).min(1.0);
    let log_gap = (1.0 - statistic).ln();
    let (transformed, centre, log_spread) = if values.len() <= 11 {
        (
            -(polynomial(&[-2.273, 0.459], n) - log_gap).max(0.0).ln(),
            polynomial(&[0.5440, -0.39978, 0.025054, -0.0006714], n),
            polynomial(&[1.3822, -0.77857, 0.062767, -0.0020322], n),
        )
    } else {
        (
            log_gap,
            polynomial(&[-1.5861, -0.31082, -0.083751, 0.0038915], n.ln()),
            polynomial(&[-0.4803, -0.082676, 0.0030302], n.ln()),
        )
    };
    Outcome { statistic, p_value: normal_cdf((centre - transformed) / log_spread.exp()) }
}

/// The normal scores, scaled to unit length, with one or two corrected at each end.
fn royston_weights(size: usize) -> Vec<f64> {
    const CORRECTIONS: [[f64; 6]; 2] = [
        [0.0, 0.221157, -0.147981, -2.071190, 4.434685, -2.706056],
        [0.0, 0.042981, -0.293762, -1.752461, 5.682633, -3.582633],
    ];
    let squares = |values: &[f64]| values.iter().map(|value| value * value).sum::<f64>();
    let scores = normal_scores(size);
    let corrected = |end: usize| {
        -scores[end] / squares(&scores).sqrt()
            + polynomial(&CORRECTIONS[end], (size as f64).sqrt().recip())
    };
    let ends: Vec<f64> = (0..if size > 5 { 2 } else { 1 }).map(corrected).collect();
    let inner = &scores[ends.len()..size - ends.len()];
    let scale = ((1.0 - 2.0 * squares(&ends)) / squares(inner)).sqrt();
    let lowest = ends.iter().map(|weight| -weight);
    lowest
        .chain(inner.iter().map(|score| score * scale))
        .chain(ends.iter().rev().copied())
        .collect()
}

/// The Kolmogorov-Smirnov distance to the fitted normal law.
pub fn lilliefors(values: &[f64]) -> Outcome {
    let Some(standard) = standardised(values) else { return Outcome::UNDEFINED };
    let n = values.len() as f64;
    let gap = |(below, &z): (usize, &f64)| {
        let excess = normal_cdf(z) - below as f64 / n;
        excess.max(1.0 / n - excess)
    };
    let statistic = standard.iter().enumerate().map(gap).fold(0.0, f64::max);
    Outcome { statistic, p_value: lilliefors_tail(statistic, n) }
}

/// Dallal and Wilkinson's formula up to 10%, where it holds, and above that polynomials in
/// Stephens's modified statistic.
fn lilliefors_tail(distance: f64, n: f64) -> f64 {
    let size = n.min(100.0);
    let scaled = distance * (n / size).powf(0.49) * (size + 2.78019).sqrt();
    let constant = polynomial(&[-0.122119, 0.974598, 1.67997], size.sqrt().recip());
    let tail = polynomial(&[constant, 2.99587, -7.01256], scaled).exp();
    match (n.sqrt() - 0.01 + 0.85 / n.sqrt()) * distance {
        ..=0.302 => 1.0,
        _ if tail <= 0.1 => tail,
        modified @ ..=0.5 => {
            polynomial(&[2.76773, -19.828315, 80.709644, -138.55152, 81.218052], modified).min(1.0)
        }
        modified => {
            polynomial(&[-4.901232, 40.662806, -97.490286, 94.029866, -32.355711], modified)
                .max(0.1)
        }
    }
}

/// A² with its correction for small samples, and the p-value of D'Agostino and Stephens (1986).
pub fn anderson_darling(values: &[f64]) -> Outcome {
    let Some(standard) = standardised(values) else { return Outcome::UNDEFINED };
    let n = values.len() as f64;
    let term = |(below, (&low, &high)): (usize, (&f64, &f64))| {
        (2 * below + 1) as f64 * (normal_cdf(low).ln() + normal_cdf(-high).ln())
    };
    let sum: f64 = standard.iter().zip(standard.iter().rev()).enumerate().map(term).sum();
    let statistic = (-n - sum / n) * (1.0 + 0.75 / n + 2.25 / (n * n));
    let p_value = match statistic {
        ..0.2 => 1.0 - polynomial(&[-13.436, 101.14, -223.73], statistic).exp(),
        ..0.34 => 1.0 - polynomial(&[-8.318, 42.796, -59.938], statistic).exp(),
        ..0.6 => polynomial(&[0.9177, -4.279, -1.38], statistic).exp(),
        // The parabola turns back up far beyond 10.
        _ => polynomial(&[1.2937, -5.709, 0.0186], statistic.min(10.0)).exp(),
    };
    Outcome { statistic, p_value }
}

/// S ÷ √var S, allowing for ties and with no continuity correction. Positive when the series rises;
/// two-sided.
pub fn mann_kendall(series: &[f64]) -> Outcome {
    if !varies(series) {
        return Outcome::UNDEFINED;
    }
    let balance = |(place, value): (usize, &f64)| {
        series[..place].iter().map(|earlier| value.total_cmp(earlier) as i64).sum()
    };
    let score: i64 = series.iter().enumerate().map::<i64, _>(balance).sum();
    let spread = |count: usize| (count * (count - 1) * (2 * count + 5)) as f64 / 18.0;
    let ties: f64 = sorted(series).chunk_by(f64::eq).map(|tied| spread(tied.len())).sum();
    let statistic = score as f64 / (spread(series.len()) - ties).sqrt();
    Outcome { statistic, p_value: 2.0 * normal_cdf(-statistic.abs()) }
}

/// The correlation of ranks, ties sharing their mean rank, with a two-sided p-value from Student's
/// law.
pub fn spearman(first: &[f64], second: &[f64]) -> Outcome {
    let degrees = first.len() as f64 - 2.0;
    let Some(law) = student(degrees).filter(|_| varies(first) && varies(second)) else {
        return Outcome::UNDEFINED;
    };
    let first = centred_ranks(first);
    let second = centred_ranks(second);
    let product = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let statistic =
        product(&first, &second) / (product(&first, &first) * product(&second, &second)).sqrt();
    let unexplained = 1.0 - statistic * statistic;
    let p_value = if unexplained > 0.0 {
        2.0 * law.sf(statistic.abs() * (degrees / unexplained).sqrt())
    } else {
        0.0
    };
    Outcome { statistic, p_value }
}

fn centred_ranks(values: &[f64]) -> Vec<f64> {
    let rank = |value: &f64| {
        values.iter().map(|other| f64::from(value.total_cmp(other) as i8)).sum::<f64>() / 2.0
    };
    values.iter().map(rank).collect()
}

/// Pearson's χ² between the observed and the expected counts of some classes.
pub fn chi_square(observed: &[f64], expected: &[f64], degrees: f64) -> Outcome {
    let statistic =
        observed.iter().zip(expected).map(|(seen, due)| (seen - due).powi(2) / due).sum();
    Outcome { statistic, p_value: chi_square_tail(statistic, degrees) }
}

pub fn student_quantile(level: f64, degrees: f64) -> f64 {
    student(degrees)
        .filter(|_| (0.0..=1.0).contains(&level))
        .map_or(f64::NAN, |law| law.inverse_cdf(level))
}

fn student(degrees: f64) -> Option<StudentsT> {
    StudentsT::new(0.0, 1.0, degrees).ok()
}

/// The values in order, in standard deviations from their mean.
fn standardised(values: &[f64]) -> Option<Vec<f64>> {
    let centre = mean(values);
    let spread = deviation(values);
    (values.len() >= SMALLEST_SAMPLE && varies(values))
        .then(|| sorted(values).iter().map(|value| (value - centre) / spread).collect())
}

/// The constant comes first.
fn polynomial(coefficients: &[f64], x: f64) -> f64 {
    coefficients.iter().rev().fold(0.0, |sum, coefficient| sum * x + coefficient)
}

#[cfg(test)]
mod tests {
    use super::*;

    const FIVE: &[f64] = &[2.1, 3.4, 1.9, 5.6, 2.8];
    const EIGHT: &[f64] = &[4.1, 2.4, 5.6, 3.8, 2.6, 1.9, 2.0, 2.4];
    const SKEWED: &[f64] =
        &[1.0, 2.0, 2.0, 3.0, 3.0, 4.0, 4.0, 5.0, 6.0, 7.0, 9.0, 12.0, 15.0, 22.0];
    const BELL: &[f64] = &[9.8, 10.4, 11.9, 8.3, 10.1, 9.1, 10.9, 9.6, 11.2, 8.9, 10.0, 10.6];

    /// The p-value may differ by this share of itself.
    #[track_caller]
    fn assert_outcome(found: Outcome, statistic: f64, p_value: f64, share: f64) {
        assert!((found.statistic - statistic).abs() < 1e-7, "{found:?}");
        assert!((found.p_value / p_value - 1.0).abs() < share, "{found:?}");
    }

    #[test]
    fn shapiro_wilk_agrees_with_scipy() {
        assert_outcome(shapiro_wilk(FIVE), 0.868_635_217, 0.260_941_326, 1e-6);
        assert_outcome(shapiro_wilk(EIGHT), 0.859_025_902, 0.117_418_297, 1e-6);
        assert_outcome(shapiro_wilk(SKEWED), 0.833_468_311, 0.013_348_130, 1e-6);
        assert_outcome(shapiro_wilk(BELL), 0.995_227_770, 0.999_999_584, 1e-6);
    }

    /// The references are from SciPy's `goodness_of_fit`, which simulates 99,999 samples.
    #[test]
    fn approximate_p_values_are_near_simulated_ones() {
        assert_outcome(lilliefors(FIVE), 0.235_915_958, 0.4789, 0.07);
        assert_outcome(lilliefors(EIGHT), 0.276_019_831, 0.0732, 0.07);
        assert_outcome(lilliefors(SKEWED), 0.199_891_807, 0.1306, 0.07);
        assert_outcome(lilliefors(BELL), 0.078_338_168, 0.9997, 0.01);
        assert_outcome(anderson_darling(FIVE), 0.467_766_932, 0.2836, 0.13);
        assert_outcome(anderson_darling(EIGHT), 0.601_752_693, 0.1224, 0.07);
        assert_outcome(anderson_darling(SKEWED), 0.944_549_019, 0.0176, 0.07);
        assert_outcome(anderson_darling(BELL), 0.095_147_941, 1.0, 0.01);
    }

    #[test]
    fn a_trend_with_a_tie_worked_by_hand() {
        // 7 pairs rise, 20 fall and one is tied. The variance is (8·7·21 − 2·1·9) ÷ 18.
        assert_outcome(mann_kendall(EIGHT), -13.0 / (1158.0f64 / 18.0).sqrt(), 0.105_063_823, 1e-6);
    }

    #[test]
    fn rank_correlation_with_ties_agrees_with_scipy() {
        let counts = [1.0, 0.0, 3.0, 2.0, 4.0, 2.0, 4.0, 4.0];
        assert_outcome(spearman(EIGHT, &counts), -0.160_542_773, 0.704_114_590, 1e-6);
        assert_eq!(spearman(FIVE, FIVE).p_value, 0.0);
    }

    #[test]
    fn published_quantiles_of_students_law() {
        assert!((student_quantile(0.975, 7.0) - 2.364_624_25).abs() < 1e-7);
        assert!((student_quantile(0.995, 7.0) - 3.499_483_30).abs() < 1e-7);
    }

    #[test]
    fn a_flat_or_infinite_sample_has_no_outcome() {
        for sample in [[0.1; 7], [0.0; 7], [1.0, 2.0, f64::NEG_INFINITY, 4.0, 5.0, 6.0, 7.0]] {
            for test in [shapiro_wilk, lilliefors, anderson_darling, mann_kendall] {
                assert!(test(&sample).p_value.is_nan());
            }
        }
    }
}
