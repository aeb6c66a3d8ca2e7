//! Zero-coupon prices, log-linear between maturities.

use std::sync::Arc;

pub use crate::book::curve_file::RATE_LIMITS;

/// Beyond its last maturity, the last forward rate carries on.
#[derive(Clone, Debug, PartialEq)]
pub struct Curve {
    /// Maturities and log prices, from (0, 0).
    knots: Arc<[(f64, f64)]>,
}

impl Curve {
    /// From at least one maturity and its annual zero rate. Maturities are positive and rise.
    pub fn from_rates(rates: impl IntoIterator<Item = (f64, f64)>) -> Curve {
        Curve::from_log_prices(
            rates.into_iter().map(|(maturity, rate)| (maturity, -maturity * rate.ln_1p())),
        )
    }

    pub(super) fn from_log_prices(log_prices: impl IntoIterator<Item = (f64, f64)>) -> Curve {
        Curve { knots: [(0.0, 0.0)].into_iter().chain(log_prices).collect() }
    }

    pub fn price(&self, maturity: f64) -> f64 {
        self.log_price(maturity).exp()
    }

    /// The annual zero rate.
    pub fn rate(&self, maturity: f64) -> f64 {
        (-self.log_price(maturity) / maturity).exp_m1()
    }

    /// The rate for the year that ends at `maturity`.
    pub fn forward(&self, maturity: f64) -> f64 {
        (self.log_price(maturity - 1.0) - self.log_price(maturity)).exp_m1()
    }

    pub fn maturities(&self) -> impl Iterator<Item = f64> {
        self.knots[1..].iter().map(|knot| knot.0)
    }

    pub(super) fn log_price(&self, maturity: f64) -> f64 {
        let (start, log_price) = self.knots[self.piece(maturity)];
        log_price - self.intensity(maturity) * (maturity - start)
    }

    /// The instantaneous forward rate just after `maturity`.
    pub(super) fn intensity(&self, maturity: f64) -> f64 {
        let piece = self.piece(maturity);
        let (before, after) = (self.knots[piece], self.knots[piece + 1]);
        (before.1 - after.1) / (after.0 - before.0)
    }

    fn piece(&self, maturity: f64) -> usize {
        self.knots.partition_point(|knot| knot.0 <= maturity).clamp(1, self.knots.len() - 1) - 1
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn prices_are_log_linear_and_the_last_forward_carries_on() {
        let curve = Curve::from_rates([(1.0, -0.005), (3.0, 0.02)]);
        let (one, three): (f64, f64) = (1.0 / 0.995, 1.02f64.powi(-3));
        let wanted = [
            (0.0, 1.0),
            (0.5, one.sqrt()),
            (2.0, (one * three).sqrt()),
            (5.0, three * three / one),
        ];
        for (maturity, price) in wanted {
            assert!((curve.price(maturity) - price).abs() < 1e-15, "at {maturity}");
        }
        assert!((Curve::from_rates([(1.0, 0.04)]).rate(37.5) - 0.04).abs() < 1e-15);
    }
}
