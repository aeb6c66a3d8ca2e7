//! The economy, one scenario's path through it, and the prices at each moment of that path.

use std::sync::Arc;

use super::inflation::Outlook;
use super::rates::{Loadings, Pair, dot};
use super::{Curve, Dynamics, LAST_STEP, Measure, years_of};
use crate::base::error::Result;

/// The opening curve and the laws of all that moves. Cheap to clone.
#[derive(Clone, Debug)]
pub struct Economy {
    /// The prices along drawn or imported scenarios.
    pub uncertain: Arc<Market>,
    /// The same with no volatility, where everything earns forward rates.
    pub certain: Arc<Market>,
}

/// All that turns a [`State`] into prices, by step.
#[derive(Debug)]
pub struct Market {
    pub dynamics: Dynamics,
    pub curve: Curve,
    /// Whether the curve was given, rather than being the rate model's own.
    fitted: bool,
    pub(super) loadings: Arc<Loadings>,
    pub(super) inflation: Arc<Outlook>,
    opening_prices: Vec<f64>,
    /// The mean of −∫r, which holds the shift that makes the model reprice the curve.
    drifts: Vec<f64>,
}

/// Where a scenario stands, measured from the opening curve so that the same draws serve on any
/// curve.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct State {
    /// The short rate and the long factor, less their means.
    pub factors: Pair,
    /// The short rate less its mean. It is the first factor unless the path was made elsewhere.
    pub short_gap: f64,
    /// The deflator over the opening price of the same date.
    pub discount: f64,
    /// The deflated indices, income included.
    pub equity: f64,
    pub property: f64,
    pub price_index: f64,
    pub inflation_gap: f64,
}

/// One scenario, from step 0.
#[derive(Clone, Debug, Default)]
pub struct Path {
    pub(super) states: Vec<State>,
    /// Maturities in steps at which the curve departs from the model's shape. Drawn paths have
    /// none.
    pub(super) bent_at: Vec<usize>,
    /// What is added to the log price at each of those maturities, step after step.
    pub(super) bends: Vec<f64>,
}

/// The market at one step of one scenario.
#[derive(Clone, Copy)]
pub struct Moment<'a> {
    market: &'a Market,
    path: &'a Path,
    state: &'a State,
    pub step: usize,
}

/// What 1 has become since an earlier moment, income included.
pub struct Growth {
    pub cash: f64,
    pub equity: f64,
    pub property: f64,
}

impl State {
    pub const OPENING: State = State {
        factors: [0.0; 2],
        short_gap: 0.0,
        discount: 1.0,
        equity: 1.0,
        property: 1.0,
        price_index: 1.0,
        inflation_gap: 0.0,
    };
}

impl Economy {
    /// Without a curve, the rate model's own prices stand.
    pub fn new(dynamics: &Dynamics, curve: Option<Curve>) -> Result<Economy> {
        dynamics.check()?;
        let uncertain = Market::new(dynamics.clone(), curve);
        let mut still = Dynamics { measure: Measure::RiskNeutral, ..dynamics.clone() };
        (still.rates.volatility_short, still.rates.volatility_long, still.inflation.volatility) =
            (0.0, 0.0, 0.0);
        let certain = Market::new(still, Some(uncertain.curve.clone()));
        Ok(Economy { uncertain: Arc::new(uncertain), certain: Arc::new(certain) })
    }

    pub fn curve(&self) -> &Curve {
        &self.certain.curve
    }

    /// The same laws, fitted to another curve.
    pub fn with_curve(&self, curve: &Curve) -> Economy {
        let refit = |market: &Market| {
            let (loadings, inflation) = (market.loadings.clone(), market.inflation.clone());
            Arc::new(Market::fit(market.dynamics.clone(), Some(curve.clone()), loadings, inflation))
        };
        Economy { uncertain: refit(&self.uncertain), certain: refit(&self.certain) }
    }
}

impl Market {
    fn new(dynamics: Dynamics, curve: Option<Curve>) -> Market {
        let (loadings, inflation) = (dynamics.rates.loadings(), Outlook::new(&dynamics.inflation));
        Market::fit(dynamics, curve, Arc::new(loadings), Arc::new(inflation))
    }

    fn fit(
        dynamics: Dynamics,
        curve: Option<Curve>,
        loadings: Arc<Loadings>,
        inflation: Arc<Outlook>,
    ) -> Market {
        let fitted = curve.is_some();
        let curve = curve.unwrap_or_else(|| dynamics.rates.curve(&loadings));
        let log_prices: Vec<f64> =
            (0..=LAST_STEP).map(|step| curve.log_price(years_of(step))).collect();
        let drifts = log_prices
            .iter()
            .zip(&loadings.convexity)
            .map(|(log, convexity)| log - convexity)
            .collect();
        let opening_prices = log_prices.into_iter().map(f64::exp).collect();
        Market { dynamics, curve, fitted, loadings, inflation, opening_prices, drifts }
    }

    pub fn at<'a>(&'a self, path: &'a Path, step: usize) -> Moment<'a> {
        Moment { market: self, path, state: &path.states[step], step }
    }

    /// Time 0, which all scenarios share.
    pub fn opening(&self) -> Moment<'_> {
        static STRAIGHT: Path = Path { states: Vec::new(), bent_at: Vec::new(), bends: Vec::new() };
        Moment { market: self, path: &STRAIGHT, state: &State::OPENING, step: 0 }
    }

    /// The price today of 1 paid at `step`.
    pub fn opening_price(&self, step: usize) -> f64 {
        self.opening_prices[step]
    }

    pub(super) fn log_price(&self, step: usize, factors: Pair, ahead: usize) -> f64 {
        let Loadings { factors: loadings, convexity } = &*self.loadings;
        self.drifts[step + ahead] - self.drifts[step] + convexity[ahead]
            - dot(loadings[ahead], factors)
    }

    pub(super) fn mean_short_rate(&self, step: usize) -> f64 {
        let (rates, time) = (&self.dynamics.rates, years_of(step));
        if self.fitted {
            self.curve.intensity(time) + rates.convexity_slope(time)
        } else {
            rates.expected_short_rate(time)
        }
    }
}

impl Path {
    /// Linear between the bent maturities, then a constant spread.
    fn bend(&self, step: usize, ahead: usize) -> f64 {
        let count = self.bent_at.len();
        let bends = &self.bends[step * count..][..count];
        let knot = |place: usize| (self.bent_at[place] as f64, bends[place]);
        let next = self.bent_at.partition_point(|&at| at < ahead);
        let before = if next == 0 || next == count { (0.0, 0.0) } else { knot(next - 1) };
        let after = knot(next.min(count - 1));
        before.1 + (after.1 - before.1) * (ahead as f64 - before.0) / (after.0 - before.0)
    }
}

impl Moment<'_> {
    /// What 1 paid now is worth at time 0, in this scenario.
    pub fn deflator(&self) -> f64 {
        self.market.opening_prices[self.step] * self.state.discount
    }

    /// The price of 1 paid `ahead` steps from now.
    pub fn price(&self, ahead: usize) -> f64 {
        self.log_price(ahead).exp()
    }

    pub fn log_price(&self, ahead: usize) -> f64 {
        let shaped = self.market.log_price(self.step, self.state.factors, ahead);
        if self.path.bent_at.is_empty() {
            shaped
        } else {
            shaped + self.path.bend(self.step, ahead)
        }
    }

    /// The annual zero rate.
    pub fn rate(&self, years: usize) -> f64 {
        (-self.log_price(2 * years) / years as f64).exp() - 1.0
    }

    pub fn short_rate(&self) -> f64 {
        self.market.mean_short_rate(self.step) + self.state.short_gap
    }

    /// The index, income included.
    pub fn equity(&self) -> f64 {
        self.state.equity / self.deflator()
    }

    /// The index, income included.
    pub fn property(&self) -> f64 {
        self.state.property / self.deflator()
    }

    pub fn growth_since(&self, before: &Moment) -> Growth {
        let cash = before.deflator() / self.deflator();
        let (now, before) = (self.state, before.state);
        Growth {
            cash,
            equity: cash * (now.equity / before.equity),
            property: cash * (now.property / before.property),
        }
    }

    pub fn price_index(&self) -> f64 {
        self.state.price_index
    }

    /// The price index expected `ahead` steps from now. Times the nominal price, it gives the real
    /// one.
    pub fn forward_index(&self, ahead: usize) -> f64 {
        let outlook = &self.market.inflation;
        let trend = outlook.trend(self.step + ahead) - outlook.trend(self.step);
        let spread =
            self.state.inflation_gap * outlook.loadings[ahead] + outlook.variances[ahead] / 2.0;
        self.state.price_index * (trend + spread).exp()
    }

    /// The variance of the log of the price index `ahead` steps from now.
    pub fn index_variance(&self, ahead: usize) -> f64 {
        self.market.inflation.variances[ahead]
    }
}
