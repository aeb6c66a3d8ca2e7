//! The economy, one scenario's path through it, and the prices at each moment of that path.

use std::sync::Arc;

use super::inflation::Outlook;
use super::rates::Loadings;
use super::{Curve, Dynamics, LAST_STEP, Measure, years_of};
use crate::base::error::Result;
use crate::base::lanes::{LANES, Lanes, Real};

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
pub(super) struct State<R = f64> {
    /// The short rate and the long factor, less their means.
    pub factors: [R; 2],
    /// The short rate less its mean. It is the first factor unless the path was made elsewhere.
    pub short_gap: R,
    /// The deflator over the opening price of the same date.
    pub discount: R,
    /// The deflated indices, income included.
    pub equity: R,
    pub property: R,
    pub price_index: R,
    pub inflation_gap: R,
}

/// One scenario from step 0, or a bundle of them with one in each lane.
#[derive(Clone, Debug, Default)]
pub struct Path<R = f64> {
    pub(super) states: Vec<State<R>>,
    /// Maturities in steps at which the curve departs from the model's shape. Drawn paths have
    /// none.
    pub(super) bent_at: Vec<usize>,
    /// What is added to the log price at each of those maturities, step after step.
    pub(super) bends: Vec<R>,
}

/// The market at one step of one scenario.
#[derive(Clone, Copy)]
pub struct Moment<'a, R = f64> {
    market: &'a Market,
    path: &'a Path<R>,
    state: &'a State<R>,
    pub step: usize,
}

/// What 1 has become since an earlier moment, income included.
#[derive(Clone, Copy, Default)]
pub struct Growth<R> {
    pub cash: R,
    pub equity: R,
    pub property: R,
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

impl<R: Copy> State<R> {
    /// The state whose every figure is `convert` of the way to pick that figure from another state.
    fn converted<T: Copy>(convert: impl Fn(fn(&State<T>) -> T) -> R) -> State<R> {
        State {
            factors: [convert(|it| it.factors[0]), convert(|it| it.factors[1])],
            short_gap: convert(|it| it.short_gap),
            discount: convert(|it| it.discount),
            equity: convert(|it| it.equity),
            property: convert(|it| it.property),
            price_index: convert(|it| it.price_index),
            inflation_gap: convert(|it| it.inflation_gap),
        }
    }
}

impl State<Lanes> {
    pub fn opening() -> State<Lanes> {
        State::converted(|pick: fn(&State) -> f64| Lanes::from(pick(&State::OPENING)))
    }
}

impl Path<Lanes> {
    /// The paths are of one set, and so have the same length and bent maturities.
    pub(super) fn bundle(paths: [&Path; LANES]) -> Path<Lanes> {
        let state = |step: usize| {
            State::converted(|pick: fn(&State) -> f64| {
                Lanes::of(|lane| pick(&paths[lane].states[step]))
            })
        };
        let bend = |place: usize| Lanes::of(|lane| paths[lane].bends[place]);
        Path {
            states: (0..paths[0].states.len()).map(state).collect(),
            bent_at: paths[0].bent_at.clone(),
            bends: (0..paths[0].bends.len()).map(bend).collect(),
        }
    }

    pub fn lane(&self, lane: usize) -> Path {
        let state = |state: &State<Lanes>| {
            State::converted(|pick: fn(&State<Lanes>) -> Lanes| pick(state).0[lane])
        };
        Path {
            states: self.states.iter().map(state).collect(),
            bent_at: self.bent_at.clone(),
            bends: self.bends.iter().map(|bend| bend.0[lane]).collect(),
        }
    }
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

    #[inline(always)]
    pub fn at<'a, R>(&'a self, path: &'a Path<R>, step: usize) -> Moment<'a, R> {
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

    #[inline(always)]
    pub(super) fn log_price<R: Real>(&self, step: usize, factors: [R; 2], ahead: usize) -> R {
        let Loadings { factors: loadings, convexity } = &*self.loadings;
        let at_means = self.drifts[step + ahead] - self.drifts[step] + convexity[ahead];
        R::from(at_means) - (factors[0] * loadings[ahead][0] + factors[1] * loadings[ahead][1])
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

impl<R: Real> Path<R> {
    /// Linear between the bent maturities, then a constant spread.
    fn bend(&self, step: usize, ahead: usize) -> R {
        let count = self.bent_at.len();
        let bends = &self.bends[step * count..][..count];
        let knot = |place: usize| (self.bent_at[place] as f64, bends[place]);
        let next = self.bent_at.partition_point(|&at| at < ahead);
        let before = if next == 0 || next == count { (0.0, R::default()) } else { knot(next - 1) };
        let after = knot(next.min(count - 1));
        before.1 + (after.1 - before.1) * (ahead as f64 - before.0) / (after.0 - before.0)
    }
}

impl<R: Real> Moment<'_, R> {
    /// What 1 paid now is worth at time 0, in this scenario.
    #[inline(always)]
    pub fn deflator(&self) -> R {
        self.state.discount * self.market.opening_prices[self.step]
    }

    /// The price of 1 paid `ahead` steps from now.
    #[inline(always)]
    pub fn price(&self, ahead: usize) -> R {
        self.log_price(ahead).exp()
    }

    #[inline(always)]
    pub fn log_price(&self, ahead: usize) -> R {
        let shaped = self.market.log_price(self.step, self.state.factors, ahead);
        if self.path.bent_at.is_empty() {
            shaped
        } else {
            shaped + self.path.bend(self.step, ahead)
        }
    }

    /// The annual zero rate.
    #[inline(always)]
    pub fn rate(&self, years: usize) -> R {
        (-self.log_price(2 * years) / years as f64).exp() - 1.0
    }

    pub fn short_rate(&self) -> R {
        self.state.short_gap + self.market.mean_short_rate(self.step)
    }

    /// The index, income included.
    pub fn equity(&self) -> R {
        self.state.equity / self.deflator()
    }

    /// The index, income included.
    pub fn property(&self) -> R {
        self.state.property / self.deflator()
    }

    #[inline(always)]
    pub fn growth_since(&self, before: &Self) -> Growth<R> {
        let cash = before.deflator() / self.deflator();
        let (now, before) = (self.state, before.state);
        Growth {
            cash,
            equity: cash * (now.equity / before.equity),
            property: cash * (now.property / before.property),
        }
    }

    #[inline(always)]
    pub fn price_index(&self) -> R {
        self.state.price_index
    }

    /// The price index expected `ahead` steps from now. Times the nominal price, it gives the real
    /// one.
    #[inline(always)]
    pub fn forward_index(&self, ahead: usize) -> R {
        let outlook = &self.market.inflation;
        let trend = outlook.trend(self.step + ahead) - outlook.trend(self.step);
        let spread =
            self.state.inflation_gap * outlook.loadings[ahead] + outlook.variances[ahead] / 2.0;
        self.state.price_index * (spread + trend).exp()
    }

    /// The variance of the log of the price index `ahead` steps from now.
    pub fn index_variance(&self, ahead: usize) -> f64 {
        self.market.inflation.variances[ahead]
    }
}
