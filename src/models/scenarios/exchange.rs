//! Scenarios as other systems see them: deflators, zero rates and indices.

use super::market::State;
use super::{Curve, Economy, Market, Moment, Path, Scenarios, years_of};
use crate::base::error::Result;
use crate::base::order::Order;
use crate::book::scenario_file::{Excerpt, Observation, Quotes};

pub fn quotes(now: &Moment) -> Quotes {
    Quotes {
        deflator: now.deflator(),
        short_rate: now.short_rate(),
        rate_1y: now.rate(1),
        rate_10y: now.rate(10),
        equity: now.equity(),
        property: now.property(),
        inflation: now.price_index(),
    }
}

/// The curve through the set's rates at time 0, if it has them.
pub fn opening_curve(set: &Excerpt) -> Option<Curve> {
    let rates = set.at(0, 0)?.rates(set.other_maturities());
    Some(Curve::from_rates(rates.into_iter().map(|(years, rate)| (years as f64, rate))))
}

/// Every quote is kept exactly. Between the quoted maturities, curves take the shape of the
/// economy's rate model.
pub fn import(set: &Excerpt, economy: &Economy, antithetic: bool) -> Result<Scenarios> {
    let market = if set.count() == 1 { &economy.certain } else { &economy.uncertain };
    let paths = (0..set.count()).map(|scenario| imported_path(set, scenario, market)).collect();
    Scenarios::given(paths, set.years(), antithetic)
}

fn imported_path(set: &Excerpt, scenario: usize, market: &Market) -> Path {
    let others = set.other_maturities();
    let mut bent_at: Vec<usize> = others.iter().map(|years| 2 * years).collect();
    if !bent_at.is_empty() {
        bent_at.extend([2, 20]);
        bent_at.order();
    }
    let mut path = Path { states: vec![State::OPENING], bends: vec![0.0; bent_at.len()], bent_at };
    let mut last_seen = 0;
    for step in 1..=2 * set.years() {
        let seen = set.at(scenario, step);
        let inflation_gap = match &seen {
            Some(seen) => {
                inflation_gap(market, &path, std::mem::replace(&mut last_seen, step), seen)
            }
            None => market.inflation.persistence * path.states[step - 1].inflation_gap,
        };
        let seen = seen.unwrap_or_else(|| rolled_forward(&market.at(&path, step - 1), others));
        extend(&mut path, market, &seen, others, inflation_gap);
    }
    path
}

/// A half-year in which everything earns forward rates. Unlike an interpolation, it does not look
/// ahead, so it leaves a risk-neutral set risk-neutral.
fn rolled_forward(before: &Moment, others: &[usize]) -> Observation {
    let growth = 1.0 / before.price(1);
    let rate = |years: usize| {
        ((before.log_price(1) - before.log_price(2 * years + 1)) / years as f64).exp_m1()
    };
    let quotes = Quotes {
        deflator: before.deflator() / growth,
        short_rate: f64::NAN,
        rate_1y: rate(1),
        rate_10y: rate(10),
        equity: before.equity() * growth,
        property: before.property() * growth,
        inflation: before.forward_index(1),
    };
    Observation { quotes, other_rates: others.iter().copied().map(rate).collect() }
}

/// The mean gap between inflation and its trend, from step `since` to the step that is being added.
fn inflation_gap(market: &Market, path: &Path, since: usize, seen: &Observation) -> f64 {
    let step = path.states.len();
    let growth = (seen.quotes.inflation / path.states[since].price_index).ln();
    (growth - market.inflation.trend(step) + market.inflation.trend(since)) / years_of(step - since)
}

fn extend(
    path: &mut Path,
    market: &Market,
    seen: &Observation,
    others: &[usize],
    inflation_gap: f64,
) {
    let (step, quotes) = (path.states.len(), &seen.quotes);
    let excess = |factors, (years, rate): (usize, f64)| {
        market.log_price(step, factors, 2 * years) + years as f64 * rate.ln_1p()
    };
    // The two factors are those that give the 1-year and 10-year rates.
    let [near, far] =
        [(1, quotes.rate_1y), (10, quotes.rate_10y)].map(|rate| excess([0.0; 2], rate));
    let ([a, b], [c, d]) = (market.loadings.factors[2], market.loadings.factors[20]);
    let factors =
        [near * d - b * far, a * far - c * near].map(|numerator| numerator / (a * d - b * c));
    if !others.is_empty() {
        path.bends.extend(seen.rates(others).into_iter().map(|rate| -excess(factors, rate)));
    }
    path.states.push(State {
        factors,
        short_gap: quotes.short_rate - market.mean_short_rate(step),
        discount: quotes.deflator / market.opening_price(step),
        equity: quotes.deflator * quotes.equity,
        property: quotes.deflator * quotes.property,
        price_index: quotes.inflation,
        inflation_gap,
    });
}

impl Observation {
    /// Maturities in years and their rates, shortest first.
    fn rates(&self, others: &[usize]) -> Vec<(usize, f64)> {
        let others = others.iter().copied().zip(self.other_rates.iter().copied());
        let mut rates: Vec<_> =
            others.chain([(1, self.quotes.rate_1y), (10, self.quotes.rate_10y)]).collect();
        rates.order_by_key(|rate| rate.0);
        rates
    }
}
