//! Fitting the laws of the scenarios to option prices and to history.

mod equity_options;
mod history;
mod regimes;
mod swaptions;
#[cfg(test)]
mod tests;

pub use equity_options::{fit_equity_options, reprice_equity_options};
pub use history::{HistoryOptions, fit_history};
pub use swaptions::{fit_swaptions, reprice_swaptions};

use super::rates::{Pair, dot, over_step};
use super::settings::Rates;
use super::{Dynamics, STEP};
use crate::base::error::Result;
use crate::base::settings::{Fields, Key, Overrides, Setting, Value};

/// The limits of the settings, which a fit must respect.
const SPEEDS: [f64; 2] = [0.001, 5.0];
const RATE_VOLATILITIES: [f64; 2] = [0.0, 0.05];
const INDEX_VOLATILITIES: [f64; 2] = [0.0, 1.0];
/// An option at the money is then mispriced by about as much.
const POOR_FIT: f64 = 0.1;
/// In years.
const LONGEST_USUAL_EXPIRY: f64 = 50.0;

/// One fitted setting of `[scenarios]`.
#[derive(Clone, Debug, PartialEq)]
pub struct FittedParameter {
    /// Dotted, such as `rates.speed_short`.
    pub key: String,
    /// To six digits, so that the study gives the same figures once they are written into it.
    pub value: f64,
    /// Whether the data would take it further than it can go.
    pub is_on_bound: bool,
}

/// The parameters that one kind of data gives, and any doubts about them.
#[derive(Clone, Debug, Default)]
pub struct Calibration {
    pub parameters: Vec<FittedParameter>,
    pub doubts: Vec<String>,
}

/// A quoted volatility beside the model's.
#[derive(Clone, Copy, Debug)]
pub struct Repriced {
    pub expiry: f64,
    /// Only a swaption has one.
    pub tenor: Option<usize>,
    pub market: f64,
    pub model: f64,
}

/// How far the model is from some quotes.
pub struct Misfit {
    /// The root mean square of the errors.
    pub typical: f64,
    pub worst: f64,
    /// `typical` over the mean quote.
    pub share: f64,
}

impl Repriced {
    pub fn error(&self) -> f64 {
        self.model - self.market
    }

    pub fn is_poor(&self) -> bool {
        self.error().abs() > POOR_FIT * self.market
    }
}

impl Misfit {
    pub fn of(quotes: &[Repriced]) -> Misfit {
        let mean =
            |of: fn(&Repriced) -> f64| quotes.iter().map(of).sum::<f64>() / quotes.len() as f64;
        let typical = mean(|quote| quote.error().powi(2)).sqrt();
        let worst = quotes.iter().map(|quote| quote.error().abs()).fold(0.0, f64::max);
        Misfit { typical, worst, share: typical / mean(|quote| quote.market) }
    }

    pub fn is_poor(&self) -> bool {
        self.share > POOR_FIT
    }
}

impl Calibration {
    fn add(&mut self, key: impl Into<String>, value: f64, [low, high]: [f64; 2]) {
        let value = format!("{:.5e}", value.clamp(low, high)).parse().unwrap_or(value);
        let is_on_bound = value <= low || value >= high;
        self.parameters.push(FittedParameter { key: key.into(), value, is_on_bound });
    }

    fn doubt_expiries(&mut self, expiries: impl Iterator<Item = f64>) {
        let longest = expiries.fold(0.0, f64::max);
        if longest > LONGEST_USUAL_EXPIRY {
            self.doubts
                .push(format!("an expiry is {longest} years; if it is months, write {longest}M"));
        }
    }

    pub fn applied_to(&self, dynamics: &Dynamics) -> Result<Dynamics> {
        let mut fields = Fields::new();
        for FittedParameter { key, value, .. } in &self.parameters {
            let (parents, name) = key.rsplit_once('.').unwrap_or_default();
            let parent = parents.split('.').try_fold(&mut fields, |table, parent| {
                table.entry(parent).or_insert_with(|| Fields::new().into()).as_table_mut()
            });
            if let Some(parent) = parent {
                parent.insert(name.to_owned(), Value::Float(*value));
            }
        }
        Overrides::read(&fields.into(), &Key::new("scenarios"))?.applied_to(dynamics)
    }
}

/// The covariance of the short rate and the long factor, some years from a known state.
#[derive(Clone, Copy)]
struct FactorCovariance {
    short: f64,
    both: f64,
    long: f64,
}

impl FactorCovariance {
    /// Integrates over a span of at most one step, then doubles it up to `years`.
    fn after(rates: &Rates, years: f64) -> FactorCovariance {
        let doublings = (years / STEP).log2().ceil().max(0.0) as i32;
        let mut span = years / 2f64.powi(doublings);
        let short = |s| rates.shocked(rates.on_short(s));
        let long = |s| rates.shocked(rates.on_long(s));
        let mut covariance = FactorCovariance {
            short: over_span(0.0, span, |s| square(short(s))),
            both: over_span(0.0, span, |s| dot(short(s), long(s))),
            long: over_span(0.0, span, |s| square(long(s))),
        };
        for _ in 0..doublings {
            let [short, long] = [rates.on_short(span), rates.on_long(span)];
            covariance = FactorCovariance {
                short: covariance.short + covariance.between(short, short),
                both: covariance.both + covariance.between(short, long),
                long: covariance.long + covariance.between(long, long),
            };
            span *= 2.0;
        }
        covariance
    }

    /// The covariance of two things that the factors bear on.
    fn between(&self, a: Pair, b: Pair) -> f64 {
        a[0] * dot([self.short, self.both], b) + a[1] * dot([self.both, self.long], b)
    }
}

fn square(pair: Pair) -> f64 {
    dot(pair, pair)
}

/// The integral over a span of at most one step.
fn over_span(start: f64, span: f64, f: impl Fn(f64) -> f64) -> f64 {
    over_step(|s| f(start + s * span / STEP)) * span / STEP
}
