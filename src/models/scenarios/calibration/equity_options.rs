//! The model's implied equity volatilities, which include those of interest rates.

use super::super::rates::dot;
use super::super::settings::{Index, Rates};
use super::super::{Dynamics, STEP};
use super::regimes::binomial;
use super::{Calibration, INDEX_VOLATILITIES, Repriced, over_span, square};
use crate::base::math::distributions::{normal_cdf, normal_quantile};
use crate::base::math::fitting::highest_point;
use crate::book::market_data::EquityOption;

/// What interest rates add to the variance of the index's forward, up to an expiry.
struct RateEffect {
    expiry: f64,
    own_variance: f64,
    /// Twice the covariance with an index of volatility 1.
    shared: f64,
}

/// Black's volatility of an option at the forward.
pub fn reprice_equity_options(dynamics: &Dynamics, quotes: &[EquityOption]) -> Vec<Repriced> {
    let index = &dynamics.equity.index;
    let repriced = |&EquityOption { expiry, volatility }: &EquityOption| {
        let effect = RateEffect::new(&dynamics.rates, index, expiry);
        Repriced {
            expiry,
            tenor: None,
            market: volatility,
            model: effect.implied(index, index.volatility),
        }
    };
    quotes.iter().map(repriced).collect()
}

/// The index's own volatility, in calm periods if it has turbulent ones, by least squares.
pub fn fit_equity_options(dynamics: &Dynamics, quotes: &[EquityOption]) -> Calibration {
    let index = &dynamics.equity.index;
    let effects: Vec<_> =
        quotes.iter().map(|quote| RateEffect::new(&dynamics.rates, index, quote.expiry)).collect();
    let closeness = |volatility: f64| {
        let error = |(effect, quote): (&RateEffect, &EquityOption)| {
            (effect.implied(index, volatility) - quote.volatility).powi(2)
        };
        Some(-effects.iter().zip(quotes).map(error).sum::<f64>())
    };
    let best = highest_point(INDEX_VOLATILITIES, 20, 1e-8, closeness);
    let mut calibration = Calibration::default();
    calibration.doubt_expiries(quotes.iter().map(|quote| quote.expiry));
    calibration.add("equity.volatility", best.unwrap_or(0.0), INDEX_VOLATILITIES);
    calibration
}

impl RateEffect {
    fn new(rates: &Rates, index: &Index, expiry: f64) -> RateEffect {
        let pieces = (expiry / STEP).ceil();
        let span = expiry / pieces;
        let integral = |f: &dyn Fn(f64) -> f64| {
            (0..pieces as usize).map(|piece| over_span(piece as f64 * span, span, f)).sum::<f64>()
        };
        let bond = |s| rates.shocked(rates.on_integral(s));
        let correlations = [index.correlation_short, index.correlation_long];
        RateEffect {
            expiry,
            own_variance: integral(&|s| square(bond(s))),
            shared: 2.0 * integral(&|s| dot(bond(s), correlations)),
        }
    }

    /// The price is a mean over the number of turbulent half-years.
    fn implied(&self, index: &Index, calm: f64) -> f64 {
        let (probability, turbulent) =
            index.turbulent.as_ref().map_or((0.0, 0.0), |it| (it.probability, it.volatility));
        let steps = (self.expiry / STEP).ceil() as usize;
        let price = |(count, chance): (usize, f64)| {
            let share = count as f64 / steps as f64;
            let mean = calm + share * (turbulent - calm);
            let mean_square = calm * calm + share * (turbulent * turbulent - calm * calm);
            let variance = mean_square * self.expiry + mean * self.shared + self.own_variance;
            chance * normal_cdf(variance.max(0.0).sqrt() / 2.0)
        };
        let chances = binomial(steps, probability).into_iter().enumerate();
        2.0 * normal_quantile(chances.map(price).sum()) / self.expiry.sqrt()
    }
}
