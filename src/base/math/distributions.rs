//! Tails and quantiles of the usual laws. Impossible arguments give `NaN`, never a panic.

use std::f64::consts::SQRT_2;

use statrs::distribution::{ChiSquared, ContinuousCDF};
use statrs::function::erf::{erfc, erfc_inv};

pub fn normal_cdf(z: f64) -> f64 {
    0.5 * erfc(-z / SQRT_2)
}

pub fn normal_quantile(level: f64) -> f64 {
    if (0.0..=1.0).contains(&level) { -SQRT_2 * erfc_inv(2.0 * level) } else { f64::NAN }
}

/// The chance that a χ² variable exceeds `statistic`.
pub fn chi_square_tail(statistic: f64, degrees: f64) -> f64 {
    ChiSquared::new(degrees)
        .ok()
        .filter(|_| !statistic.is_nan())
        .map_or(f64::NAN, |law| law.sf(statistic))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn published_critical_values() {
        assert!((normal_quantile(0.995) - 2.575_829_303_548_9).abs() < 1e-12);
        assert!((normal_cdf(1.959_963_984_540_054) - 0.975).abs() < 1e-10);
        assert!((chi_square_tail(18.307_038_053_275_146, 10.0) - 0.05).abs() < 1e-12);
    }
}
