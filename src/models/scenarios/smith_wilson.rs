//! The Smith-Wilson extrapolation of zero rates, as EIOPA applies it.

use nalgebra::{DMatrix, DVector};

use super::curve::every_year_and;
use super::{Curve, Extrapolation};
use crate::base::error::{Error, Result};

const KEY: &str = "scenarios.extrapolate";
const SMALLEST_ALPHA: f64 = 0.05;
const BASIS_POINT: f64 = 1e-4;
const MAX_MATURITIES: usize = 400;

/// The extrapolated curve, and the alpha that it was made with.
pub fn extrapolate(given: &Curve, settings: &Extrapolation) -> Result<(Curve, f64)> {
    let last = settings.last_liquid.map_or(f64::INFINITY, |years| years as f64);
    let liquid: Vec<f64> = given.maturities().filter(|&maturity| maturity <= last).collect();
    if !(1..=MAX_MATURITIES).contains(&liquid.len()) {
        let found = liquid.len();
        return Err(Error::setting(
            KEY,
            format_args!("needs 1 to {MAX_MATURITIES} liquid rates, and found {found}"),
        ));
    }
    let fit = |alpha| Fit::new(given, &liquid, settings.ufr.ln_1p(), alpha);
    let alpha = match settings.alpha {
        Some(alpha) => alpha,
        None => {
            smallest_alpha(|alpha| Ok(fit(alpha)?.gap(settings.convergence as f64) <= BASIS_POINT))?
        }
    };
    let fit = fit(alpha)?;
    let maturities = every_year_and(liquid.iter().copied());
    let knots: Vec<_> =
        maturities.into_iter().map(|maturity| (maturity, fit.log_price(maturity))).collect();
    match knots.iter().find(|knot| !knot.1.is_finite()) {
        Some((at, _)) => Err(Error::setting(
            KEY,
            format_args!("the price at {at} years is negative: raise alpha"),
        )),
        None => Ok((Curve::from_log_prices(knots), alpha)),
    }
}

fn smallest_alpha(converges: impl Fn(f64) -> Result<bool>) -> Result<f64> {
    const STRIDE: f64 = 0.025;
    let (mut low, mut high) = (SMALLEST_ALPHA, SMALLEST_ALPHA);
    while !converges(high)? {
        (low, high) = (high, high + STRIDE);
        if high > 1.0 {
            return Err(Error::setting(
                KEY,
                "no alpha up to 1 brings the forward rate within 1 bp of ufr at convergence: \
                 put convergence well after the last given maturity, or set last_liquid",
            ));
        }
    }
    while high - low > 1e-9 {
        let middle = (low + high) / 2.0;
        if converges(middle)? { high = middle } else { low = middle }
    }
    Ok(high)
}

/// P(t) = e^(−ωt) (1 + Σ weight × H(t, u)), over the liquid maturities u.
struct Fit<'a> {
    liquid: &'a [f64],
    weights: DVector<f64>,
    omega: f64,
    alpha: f64,
}

impl<'a> Fit<'a> {
    fn new(given: &Curve, liquid: &'a [f64], omega: f64, alpha: f64) -> Result<Fit<'a>> {
        let size = liquid.len();
        let kernel =
            DMatrix::from_fn(size, size, |row, column| wilson(alpha, liquid[row], liquid[column]));
        let excess = DVector::from_iterator(
            size,
            liquid.iter().map(|&u| (given.log_price(u) + omega * u).exp_m1()),
        );
        let weights = kernel.lu().solve(&excess);
        let weights = weights
            .ok_or_else(|| Error::setting(KEY, "the given maturities are too close together"))?;
        Ok(Fit { liquid, weights, omega, alpha })
    }

    fn sum(&self, term: fn(f64, f64, f64) -> f64, t: f64) -> f64 {
        self.liquid
            .iter()
            .zip(&self.weights)
            .map(|(&u, weight)| weight * term(self.alpha, t, u))
            .sum()
    }

    fn log_price(&self, t: f64) -> f64 {
        self.sum(wilson, t).ln_1p() - self.omega * t
    }

    /// How far the forward intensity is from its limit.
    fn gap(&self, t: f64) -> f64 {
        (self.sum(wilson_slope, t) / (1.0 + self.sum(wilson, t))).abs()
    }
}

fn wilson(alpha: f64, t: f64, u: f64) -> f64 {
    let (near, far) = (alpha * t.min(u), alpha * t.max(u));
    near - (-far).exp() * near.sinh()
}

fn wilson_slope(alpha: f64, t: f64, u: f64) -> f64 {
    let (t, u) = (alpha * t, alpha * u);
    alpha * if t < u { 1.0 - (-u).exp() * t.cosh() } else { (-t).exp() * u.sinh() }
}
