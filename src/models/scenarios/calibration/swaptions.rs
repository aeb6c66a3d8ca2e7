//! The model's swaption prices, and the rates that best give a market's.

use std::f64::consts::TAU;

use super::super::rates::{Pair, dot};
use super::super::settings::Rates;
use super::super::{Curve, Dynamics};
use super::{Calibration, FactorCovariance, RATE_VOLATILITIES, Repriced, SPEEDS};
use crate::base::error::{Result, bail};
use crate::base::math::distributions::normal_cdf;
use crate::base::math::fitting::least_squares;
use crate::book::market_data::Swaption;

/// Five-point Gauss-Hermite, for the mean over a standard normal variable.
const NODES: [(f64, f64); 5] = [
    (-2.856_970_013_872_805_6, 0.011_257_411_327_720_69),
    (-1.355_626_179_974_266, 0.222_075_922_005_612_6),
    (0.0, 0.533_333_333_333_333_3),
    (1.355_626_179_974_266, 0.222_075_922_005_612_6),
    (2.856_970_013_872_805_6, 0.011_257_411_327_720_69),
];
const MOST_NEWTON_STEPS: usize = 30;
/// The short and long speeds from which the search starts.
const STARTS: [Pair; 5] = [[0.1, 0.01], [0.35, 0.08], [1.0, 0.03], [1.0, 0.3], [3.0, 0.1]];
/// Volatilities are searched in this unit, which makes them of the order of 1.
const VOLATILITY_UNIT: f64 = 0.01;
const PARAMETERS: usize = 4;
/// A yearly volatility is seldom lower, and a daily one seldom higher.
const LEAST_USUAL_VOLATILITY: f64 = 0.001;

/// A swap's fixed leg with its notional, as a bond that is worth 1 forward.
struct FixedLeg {
    expiry: f64,
    /// The forward value of each yearly payment.
    payments: Vec<f64>,
    annuity: f64,
}

#[derive(Clone, Copy)]
enum Pricing {
    /// The swap rate is taken as normal. That is close, and much faster.
    Normal,
    Exact,
}

/// The normal volatility that the model gives each swaption.
pub fn reprice_swaptions(dynamics: &Dynamics, curve: &Curve, quotes: &[Swaption]) -> Vec<Repriced> {
    let repriced = |(model, &Swaption { expiry, tenor, volatility }): (f64, &Swaption)| Repriced {
        expiry,
        tenor: Some(tenor),
        market: volatility,
        model,
    };
    let model = volatilities(&dynamics.rates, &fixed_legs(curve, quotes), Pricing::Exact);
    model.into_iter().zip(quotes).map(repriced).collect()
}

/// The two speeds and the two volatilities, by least squares on the quoted volatilities.
pub fn fit_swaptions(curve: &Curve, quotes: &[Swaption]) -> Result<Calibration> {
    if quotes.len() < PARAMETERS {
        bail!("four parameters cannot be fitted to {} swaptions; give more", quotes.len());
    }
    let legs = fixed_legs(curve, quotes);
    let search = |start: &[f64], pricing| {
        let variances = RATE_VOLATILITIES.map(|volatility| (volatility / VOLATILITY_UNIT).powi(2));
        least_squares(start, &[SPEEDS.map(f64::ln), [0.0, 1.0], variances, variances], &|at| {
            let model = volatilities(&rates_at(at), &legs, pricing).into_iter().zip(quotes);
            model.map(|(model, quote)| (model - quote.volatility) / VOLATILITY_UNIT).collect()
        })
    };
    let quoted = quotes.iter().map(|quote| quote.volatility).sum::<f64>() / quotes.len() as f64;
    let variance = (quoted / VOLATILITY_UNIT).powi(2);
    let rough = STARTS.map(|[short, long]| {
        let share = (short / long).ln() / (SPEEDS[1] / long).ln();
        search(&[long.ln(), share, variance, variance], Pricing::Normal)
    });
    let best = rough.iter().min_by(|a, b| a.sum_of_squares.total_cmp(&b.sum_of_squares));
    let found = search(&best.unwrap_or(&rough[0]).at, Pricing::Exact);
    let rates = rates_at(&found.at);
    let mut calibration = Calibration::default();
    calibration.doubt_expiries(quotes.iter().map(|quote| quote.expiry));
    if quoted < LEAST_USUAL_VOLATILITY {
        let doubt = "the volatilities average under 10 bp; they must be yearly, not daily";
        calibration.doubts.push(doubt.to_owned());
    }
    calibration.add("rates.speed_short", rates.speed_short, SPEEDS);
    calibration.add("rates.speed_long", rates.speed_long, SPEEDS);
    calibration.add("rates.volatility_short", rates.volatility_short, RATE_VOLATILITIES);
    calibration.add("rates.volatility_long", rates.volatility_long, RATE_VOLATILITIES);
    // The short speed is also held by the long one.
    calibration.parameters[0].is_on_bound |= found.at[1] == 0.0;
    Ok(calibration)
}

/// The search is over the log of the long speed, the share of the way from there to the greatest
/// speed at which the short one lies, and the two variances. So the short speed stays the faster.
fn rates_at(at: &[f64]) -> Rates {
    let speed_long = at[0].exp();
    Rates {
        speed_long,
        speed_short: speed_long * (SPEEDS[1] / speed_long).powf(at[1]),
        volatility_short: VOLATILITY_UNIT * at[2].sqrt(),
        volatility_long: VOLATILITY_UNIT * at[3].sqrt(),
        ..Rates::default()
    }
}

fn fixed_legs(curve: &Curve, quotes: &[Swaption]) -> Vec<FixedLeg> {
    let leg = |&Swaption { expiry, tenor, .. }: &Swaption| {
        let forward = |year: usize| curve.price(expiry + year as f64) / curve.price(expiry);
        let annuity: f64 = (1..=tenor).map(forward).sum();
        let strike = (1.0 - forward(tenor)) / annuity;
        let payment = |year| (strike + f64::from(year == tenor)) * forward(year);
        FixedLeg { expiry, payments: (1..=tenor).map(payment).collect(), annuity }
    };
    quotes.iter().map(leg).collect()
}

fn volatilities(rates: &Rates, legs: &[FixedLeg], pricing: Pricing) -> Vec<f64> {
    let longest = legs.iter().map(|leg| leg.payments.len()).max().unwrap_or(0);
    let loadings: Vec<Pair> = (1..=longest).map(|year| rates.on_integral(year as f64)).collect();
    let mut volatilities = Vec::with_capacity(legs.len());
    for same_expiry in legs.chunk_by(|a, b| a.expiry == b.expiry) {
        let covariance = FactorCovariance::after(rates, same_expiry[0].expiry);
        volatilities.extend(same_expiry.iter().map(|leg| {
            let price = leg.option_price(&loadings, &covariance, pricing);
            // Bachelier's formula at the money.
            price / leg.annuity * (TAU / leg.expiry).sqrt()
        }));
    }
    volatilities
}

impl FixedLeg {
    /// The forward price of the right to sell the leg for 1, which is a payer swaption.
    ///
    /// At expiry each payment is lognormal in the two factors. They are turned so that the first
    /// carries the leg's own movement, where the price has a closed form, and the little that the
    /// second adds is integrated.
    fn option_price(&self, loadings: &[Pair], factors: &FactorCovariance, pricing: Pricing) -> f64 {
        let mut whole = [0.0; 2];
        for (payment, loading) in self.payments.iter().zip(loadings) {
            whole = [whole[0] + payment * loading[0], whole[1] + payment * loading[1]];
        }
        let deviation = factors.between(whole, whole).max(0.0).sqrt();
        if matches!(pricing, Pricing::Normal) || deviation == 0.0 {
            return deviation / TAU.sqrt();
        }
        let area = (factors.short * factors.long - factors.both * factors.both).max(0.0).sqrt();
        let turned = |&loading: &Pair| {
            let across = area * dot(loading, [whole[1], -whole[0]]);
            [factors.between(loading, whole) / deviation, across / deviation]
        };
        let bearings: Vec<Pair> = loadings[..self.payments.len()].iter().map(turned).collect();
        NODES.iter().map(|&(second, weight)| weight * self.price_given(second, &bearings)).sum()
    }

    fn price_given(&self, second: f64, bearings: &[Pair]) -> f64 {
        let mean = |(payment, &[along, across]): (&f64, &Pair)| {
            (payment * (-across * second - across * across / 2.0).exp(), along)
        };
        let means: Vec<(f64, f64)> = self.payments.iter().zip(bearings).map(mean).collect();
        // The value of the first factor above which the leg is worth less than 1.
        let mut boundary = 0.0;
        for _ in 0..MOST_NEWTON_STEPS {
            let mut excess = -1.0;
            let mut fall = 0.0;
            for &(mean, along) in &means {
                let value = mean * f64::exp(-along * boundary - along * along / 2.0);
                excess += value;
                fall += along * value;
            }
            boundary += excess / fall;
            // The price is flat in the boundary, so its error is the square of this.
            if (excess / fall).abs() < 1e-6 {
                break;
            }
        }
        let given_up: f64 =
            means.iter().map(|(mean, along)| mean * normal_cdf(-boundary - along)).sum();
        normal_cdf(-boundary) - given_up
    }
}
