//! The whole picture of a run: mean accounts, quantiles by year, every scenario's value, and any
//! one's accounts.

use std::ops::{AddAssign, Range};

use super::accounts::{Accounts, ProductYear};
use super::central::Central;
use super::conditions::{Conditions, Marking};
use super::history::{ClosedYear, History};
use super::model::Model;
use super::opening::Opening;
use super::outcome::Outcome;
use super::projection::{Policy, Projection, ScenarioRun};
use super::valuation::Valuation;
use crate::base::error::Result;
use crate::base::lanes::{LANES, Lanes};
use crate::base::math::sample::{quantile, sorted};
use crate::base::order::Order;
use crate::base::parallel;
use crate::base::progress::Progress;
use crate::models::scenarios::{Path, Quotes, Scenarios, quotes};

/// Quantiles by year come from this many scenarios at most, so that memory does not grow with the
/// run.
const FAN_SCENARIOS: usize = 4000;
const FAN_LEVELS: [f64; 5] = [0.05, 0.25, 0.5, 0.75, 0.95];

/// A figure whose quantiles are followed year by year.
pub struct Fan {
    pub title: &'static str,
    pub is_rate: bool,
    figure: fn(&Accounts) -> f64,
}

pub const FANS: [Fan; 6] = [
    Fan { title: "Profit", is_rate: false, figure: |year| year.profit },
    Fan { title: "Rate served", is_rate: true, figure: Accounts::served_rate },
    Fan { title: "Dynamic lapses", is_rate: true, figure: |year| year.dynamic_lapse },
    Fan { title: "Reserve", is_rate: false, figure: |year| year.flows.reserve },
    Fan { title: "Profit-sharing fund", is_rate: false, figure: |year| year.fund },
    Fan { title: "Market value", is_rate: false, figure: |year| year.market_value },
];

pub struct Distribution {
    pub valuation: Valuation,
    /// From year 1.
    pub means: Vec<Accounts>,
    /// Year after year, each product's.
    pub product_means: Vec<ProductYear>,
    /// For each of [`FANS`] and each year, the quantiles at 5, 25, 50, 75 and 95%.
    pub fans: Vec<Vec<[f64; 5]>>,
    /// How many scenarios the fans come from.
    pub fanned: usize,
    /// Each scenario's indicator.
    pub indicators: Vec<f64>,
}

/// One scenario in full.
pub struct Replay {
    pub years: Vec<ReplayedYear>,
    pub outcome: Outcome,
    /// The shareholders' flows, discounted at the assets' own return.
    pub indicator: f64,
}

pub struct ReplayedYear {
    pub year: usize,
    pub accounts: Accounts,
    pub market: Quotes,
    /// The book values of bonds and linkers, of the other assets, and of cash.
    pub bonds: f64,
    pub others: f64,
    pub cash: f64,
}

/// Sums and samples over some scenarios.
#[derive(Clone)]
struct Sampled {
    valuation: Valuation,
    years: Vec<Accounts>,
    products: Vec<ProductYear>,
    /// Scenario after scenario, each year's.
    samples: Vec<[f64; FANS.len()]>,
    indicators: Vec<f64>,
}

pub fn distribution(
    model: &Model,
    scenarios: &Scenarios,
    progress: &Progress,
) -> Result<Distribution> {
    let opening = Opening::new(model, scenarios, Marking::Yearly);
    let central = Central::of_model(&opening);
    let empty = Sampled {
        valuation: Valuation::new(&opening, scenarios),
        years: vec![Accounts::default(); opening.years],
        products: vec![ProductYear::default(); opening.years * model.products.len()],
        samples: Vec::new(),
        indicators: Vec::new(),
    };
    let mut total = empty.clone();
    scenarios.sweep_bundles(
        "ALM",
        progress,
        || (empty.clone(), Box::<Projection>::default(), Conditions::default()),
        |(sampled, projection, conditions), numbers, path| {
            conditions.update(opening.market, path, &opening.needs);
            let run = ScenarioRun {
                opening: &opening,
                central: &central,
                conditions,
                policy: Policy::Managed,
            };
            let (_, indicators) =
                sampled.valuation.add(&run, projection, scenarios, numbers.clone());
            sampled.add(&projection.history, indicators.unwrap_or_default(), numbers);
        },
        |(sampled, ..)| sampled,
        |sampled| {
            total.merge(sampled);
            total.valuation.report(progress);
        },
    )?;
    total.valuation.check()?;
    let count = scenarios.count() as f64;
    Ok(Distribution {
        means: total.years.iter().map(|sum| sum.divided(count)).collect(),
        product_means: total.products.iter().map(|sum| sum.divided(count)).collect(),
        fans: (0..FANS.len()).map(|fan| total.quantiles(fan)).collect(),
        fanned: scenarios.count().min(FAN_SCENARIOS),
        valuation: total.valuation,
        indicators: total.indicators,
    })
}

impl Sampled {
    fn add(&mut self, history: &History, indicators: Lanes, numbers: Range<usize>) {
        for (lane, number) in numbers.enumerate() {
            for (sum, closed) in self.years.iter_mut().zip(&history.years) {
                let accounts = closed.accounts.lane(lane);
                *sum += &accounts;
                if number < FAN_SCENARIOS {
                    self.samples.push(FANS.map(|fan| (fan.figure)(&accounts)));
                }
            }
            for (sum, own) in self.products.iter_mut().zip(&history.products) {
                *sum += &own.lane(lane);
            }
            self.indicators.push(indicators.0[lane]);
        }
    }

    fn merge(&mut self, next: Sampled) {
        fn add_up<T: for<'a> AddAssign<&'a T>>(sums: &mut [T], parts: &[T]) {
            sums.iter_mut().zip(parts).for_each(|(sum, part)| *sum += part);
        }
        self.valuation.merge(&next.valuation);
        add_up(&mut self.years, &next.years);
        add_up(&mut self.products, &next.products);
        self.samples.extend(next.samples);
        self.indicators.extend(next.indicators);
    }

    fn quantiles(&self, fan: usize) -> Vec<[f64; 5]> {
        let of_year = |year: usize| {
            let values =
                self.samples[year..].iter().step_by(self.years.len()).map(|sample| sample[fan]);
            let values = sorted(&values.filter(|value| !value.is_nan()).collect::<Vec<_>>());
            FAN_LEVELS.map(|level| quantile(&values, level))
        };
        parallel::tasks(self.years.len(), of_year)
    }
}

impl Distribution {
    /// The numbers, from 0, of the scenarios with the lowest indicator, the worst first.
    pub fn worst(&self, count: usize) -> Vec<usize> {
        let mut numbers: Vec<usize> = (0..self.indicators.len()).collect();
        numbers.order_by(|&a, &b| self.indicators[a].total_cmp(&self.indicators[b]));
        numbers.truncate(count);
        numbers
    }

    /// The middles of equal bins of the indicator, and their counts. The end bins also take the
    /// half per cent of scenarios beyond them, so that a few extremes do not flatten the picture.
    pub fn histogram(&self) -> Vec<(f64, usize)> {
        let values = sorted(&self.indicators);
        let (low, high) = (quantile(&values, 0.005), quantile(&values, 0.995));
        let bins = if high > low { values.len().isqrt().clamp(2, 40) } else { 1 };
        let width = (high - low) / bins as f64;
        let mut counts: Vec<_> =
            (0..bins).map(|bin| (low + width * (bin as f64 + 0.5), 0)).collect();
        for value in values {
            counts[(((value - low) / width) as usize).min(bins - 1)].1 += 1;
        }
        counts
    }
}

/// Runs the scenario of this number, from 0, again.
pub fn replay(model: &Model, scenarios: &Scenarios, number: usize) -> Replay {
    let opening = Opening::new(model, scenarios, Marking::Yearly);
    let lane = number % LANES;
    let mut room = Path::default();
    let bundle = scenarios.bundle(number - lane, &mut room);
    let mut conditions = Conditions::default();
    conditions.update(opening.market, bundle, &opening.needs);
    let mut projection = Projection::default();
    let outcome = projection.run(&ScenarioRun {
        opening: &opening,
        central: &Central::of_model(&opening),
        conditions: &conditions,
        policy: Policy::Managed,
    });
    let path = bundle.lane(lane);
    let replayed = |(year, closed): (usize, &ClosedYear)| ReplayedYear {
        year,
        accounts: closed.accounts.lane(lane),
        market: quotes(&opening.market.at(&path, 2 * year)),
        bonds: closed.bonds.0[lane],
        others: closed.others.0[lane],
        cash: closed.cash.0[lane],
    };
    Replay {
        years: (1..).zip(&projection.history.years).map(replayed).collect(),
        outcome: outcome.lane(lane),
        indicator: projection.history.indicator(&conditions, &outcome, opening.assets).0[lane],
    }
}

impl Replay {
    pub fn lowest(&self, figure: fn(&ReplayedYear) -> f64) -> f64 {
        self.years.iter().map(figure).fold(f64::NAN, f64::min)
    }

    pub fn highest(&self, figure: fn(&ReplayedYear) -> f64) -> f64 {
        self.years.iter().map(figure).fold(f64::NAN, f64::max)
    }
}
