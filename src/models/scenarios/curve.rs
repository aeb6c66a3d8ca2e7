//! Zero-coupon prices, log-linear between maturities.

use std::sync::Arc;

use super::MAX_YEARS;
use super::extrapolation::ForwardMethod;
use crate::base::order::Order;
pub use crate::book::curve_file::RATE_LIMITS;

/// Beyond its last maturity, the last forward rate carries on.
#[derive(Clone, Debug, PartialEq)]
pub struct Curve {
    /// Maturities and log prices, from (0, 0).
    knots: Arc<[(f64, f64)]>,
    /// The same without the volatility adjustment, if it has one.
    basic: Option<Arc<Curve>>,
    /// How it was extrapolated, if that must be done again after a shock.
    forward_method: Option<Arc<ForwardMethod>>,
}

impl Curve {
    /// From at least one maturity and its annual zero rate. Maturities are positive and rise.
    pub fn from_rates(rates: impl IntoIterator<Item = (f64, f64)>) -> Curve {
        Curve::from_log_prices(
            rates.into_iter().map(|(maturity, rate)| (maturity, -maturity * rate.ln_1p())),
        )
    }

    pub(super) fn from_log_prices(log_prices: impl IntoIterator<Item = (f64, f64)>) -> Curve {
        let knots = [(0.0, 0.0)].into_iter().chain(log_prices).collect();
        Curve { knots, basic: None, forward_method: None }
    }

    pub(super) fn made_by(self, method: ForwardMethod) -> Curve {
        Curve { forward_method: Some(Arc::new(method)), ..self }
    }

    pub fn forward_method(&self) -> Option<&ForwardMethod> {
        self.forward_method.as_deref()
    }

    /// Says that this is `basic` with a volatility adjustment.
    pub fn adjusted_from(self, basic: Curve) -> Curve {
        Curve { basic: Some(Arc::new(basic)), ..self }
    }

    pub fn is_adjusted(&self) -> bool {
        self.basic.is_some()
    }

    /// The risk-free curve with no volatility adjustment.
    pub fn basic(&self) -> &Curve {
        self.basic.as_deref().unwrap_or(self)
    }

    /// With the volatility adjustment that `other` has at each maturity.
    pub fn adjusted_like(self, other: &Curve) -> Curve {
        let Some(basic) = &other.basic else { return self };
        self.with_rates(&|maturity, rate| rate + other.rate(maturity) - basic.rate(maturity))
            .adjusted_from(self)
    }

    /// Maps each maturity and its zero rate to another rate, at the curve's own maturities and at
    /// each year that a projection can look ahead to.
    pub fn with_rates(&self, moved: &dyn Fn(f64, f64) -> f64) -> Curve {
        let maturities = every_year_and(self.maturities()).into_iter();
        Curve::from_rates(maturities.map(|at| (at, moved(at, self.rate(at)))))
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

/// The whole years that a projection can look ahead to and these maturities, in rising order.
pub(super) fn every_year_and(others: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut maturities: Vec<f64> =
        (1..=2 * MAX_YEARS).map(|year| year as f64).chain(others).collect();
    maturities.order_by(f64::total_cmp);
    maturities.dedup();
    maturities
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
