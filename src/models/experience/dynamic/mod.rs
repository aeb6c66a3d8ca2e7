//! Dynamic lapses, estimated from the company's own years:
//!
//! hazard = structural law × a year's own noise + slope × max(0, gap − threshold).
//!
//! The structural shape is learnt within years, and the slope between them. So however many the
//! contracts, the slope is only as sure as the years allow.

mod regression;
mod structure;

use regression::{Line, Year, Years};
use structure::Structure;

use super::crude::{CrudeRate, Z_95};
use super::smooth::Fit;
use super::smooth::band::{hazard_of, rate_of};
use crate::base::math::sample::sorted;

/// A level, a slope, a threshold and a trend leave two degrees of freedom to these.
pub const LEAST_YEARS: usize = 6;
/// A slope drawn through fewer years above the threshold would be an anecdote.
const LEAST_YEARS_ABOVE: usize = 3;
const THRESHOLDS: usize = 120;
/// The shape and the slope barely depend on each other, but durations and years overlap.
const ROUNDS: usize = 40;
/// Of a law's hazard, what is left to the structural part at the least.
const LEAST_STRUCTURAL_SHARE: f64 = 0.05;

/// One segment at one duration in one calendar year.
#[derive(Clone, Copy, Debug)]
pub struct DatedCell {
    pub segment: usize,
    /// In years.
    pub duration: usize,
    pub year: i32,
    pub events: f64,
    /// The time observed, in years.
    pub exposure: f64,
    /// Market less served, in the year before.
    pub gap: f64,
    pub market: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DynamicLaw {
    pub slope: f64,
    pub threshold: f64,
    /// The 95% interval of the slope.
    pub interval: [f64; 2],
}

pub struct DynamicFit {
    pub years: Vec<YearExcess>,
    /// The lowest and highest gaps of any segment.
    pub gaps: [f64; 2],
    pub laws: Result<Laws, Obstacle>,
}

#[derive(Clone, Copy, Debug)]
pub struct Laws {
    pub plain: DynamicLaw,
    /// The same, if the structural level may drift linearly with the years.
    pub with_trend: Option<DynamicLaw>,
    /// The standard deviation of a year's own noise, as a share of the structural law.
    pub noise: f64,
}

/// Why no slope can be estimated at all.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Obstacle {
    TooFewYears,
    NoEvents,
    TooFewGaps,
}

/// A year's surrenders beyond the structural law, as yearly hazards.
#[derive(Clone, Copy, Debug)]
pub struct YearExcess {
    pub year: i32,
    /// This and the market's rate are means, weighted by exposure.
    pub gap: f64,
    pub market: f64,
    pub events: f64,
    pub exposure: f64,
    pub structural: f64,
    /// Half the width of a 95% interval, for the contracts' chance and the year's own noise.
    pub margin: f64,
    pub fitted: Option<f64>,
}

impl DynamicLaw {
    pub fn hazard(&self, gap: f64) -> f64 {
        self.slope * (gap - self.threshold).max(0.0)
    }
}

impl YearExcess {
    pub fn excess(&self) -> f64 {
        self.events / self.exposure - self.structural
    }
}

impl DynamicFit {
    /// The law, if its slope is above 0 with and without a trend.
    pub fn identified(&self) -> Option<DynamicLaw> {
        let Laws { plain, with_trend, .. } = self.laws.ok()?;
        (plain.interval[0] > 0.0 && with_trend?.interval[0] > 0.0).then_some(plain)
    }
}

/// `cells` are not empty. The threshold is fitted unless it is given.
pub fn fit_dynamic(cells: &[DatedCell], threshold: Option<f64>) -> DynamicFit {
    let gaps = cells.iter().fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], cell| {
        [low.min(cell.gap), high.max(cell.gap)]
    });
    let mut structure = Structure::new(cells);
    let by_year = |value: &dyn Fn(&DatedCell) -> f64| structure.by_year(cells, value);
    let events = by_year(&|cell| cell.events);
    let exposure = by_year(&|cell| cell.exposure);
    let weighted_gaps = by_year(&|cell| cell.exposure * cell.gap);
    let mean_gaps: Vec<f64> =
        weighted_gaps.iter().zip(&exposure).map(|(sum, all)| sum / all).collect();
    let weighted_markets = by_year(&|cell| cell.exposure * cell.market);
    let candidates = thresholds(&mean_gaps, gaps[0], threshold);
    let beyond = |&threshold: &f64| {
        (threshold, by_year(&|cell| cell.exposure * (cell.gap - threshold).max(0.0)))
    };
    let beyond: Vec<(f64, Vec<f64>)> = candidates.iter().map(beyond).collect();

    let mut line = Line::FLAT;
    let mut dynamic: Vec<f64> = vec![0.0; events.len()];
    let mut expected: Vec<f64> = Vec::new();
    let mut laws = Err(Obstacle::TooFewGaps);
    for _ in 0..ROUNDS {
        structure.improve(cells, &|gap| line.slope.max(0.0) * (gap - line.threshold).max(0.0));
        expected = structure.by_year(cells, &|cell| cell.exposure * structure.hazard(cell));
        let year = |place: usize| Year {
            place,
            year: structure.years[place],
            events: events[place],
            structural: expected[place],
            expected: line.level * expected[place] + dynamic[place].max(0.0),
        };
        let informative = (0..events.len()).filter(|&place| expected[place] > 0.0);
        let years = Years { years: informative.map(year).collect(), beyond: &beyond };
        let fitted = years.fit(false, line.noise).filter(|_| years.years.len() >= LEAST_YEARS);
        let Some((found, plain)) = fitted else {
            line = Line::FLAT;
            laws = Err(match years.years.len() {
                0 => Obstacle::NoEvents,
                1..LEAST_YEARS => Obstacle::TooFewYears,
                _ => Obstacle::TooFewGaps,
            });
            dynamic.fill(0.0);
            break;
        };
        line = found;
        dynamic = structure.by_year(cells, &|cell| cell.exposure * plain.hazard(cell.gap));
        let with_trend = years.fit(true, line.noise).map(|(_, law)| law);
        laws = Ok(Laws { plain, with_trend, noise: line.noise / line.level });
    }
    let excess = |place: usize| {
        let structural = line.level * expected[place];
        let variance =
            structural + dynamic[place].max(0.0) + (line.noise * expected[place]).powi(2);
        YearExcess {
            year: structure.years[place],
            gap: mean_gaps[place],
            market: weighted_markets[place] / exposure[place],
            events: events[place],
            exposure: exposure[place],
            structural: structural / exposure[place],
            margin: Z_95 * variance.sqrt() / exposure[place],
            fitted: laws.is_ok().then(|| dynamic[place] / exposure[place]),
        }
    };
    DynamicFit { years: (0..events.len()).map(excess).collect(), gaps, laws }
}

/// From the lowest gap, below which a threshold only moves the level, to where few years are above.
fn thresholds(yearly_gaps: &[f64], lowest: f64, given: Option<f64>) -> Vec<f64> {
    let gaps = sorted(yearly_gaps);
    let Some(last_below) = gaps.len().checked_sub(LEAST_YEARS_ABOVE + 1) else { return Vec::new() };
    // Gaps are differences of rates, so equal ones may differ by rounding.
    let has_enough_above = |threshold: &f64| gaps[last_below + 1] > threshold + 1e-9;
    let step = (gaps[last_below] - lowest) / THRESHOLDS as f64;
    let grid = (0..=THRESHOLDS).map(|place| lowest + step * place as f64);
    given
        .map_or_else(|| grid.collect(), |given| vec![given])
        .into_iter()
        .filter(has_enough_above)
        .collect()
}

/// A segment's crude rates without their dynamic part. `dynamic` gives the mean hazard that this
/// added to a step, and `law` is the law with that part in it.
pub fn net_of_dynamic(
    crude: &[CrudeRate],
    law: &Fit,
    dynamic: &dyn Fn(usize) -> f64,
) -> Vec<CrudeRate> {
    let net = |point: &CrudeRate| {
        let whole = law.rate(point.step).map(hazard_of).filter(|&whole| whole > 0.0);
        let share = whole.map_or(1.0, |whole| 1.0 - dynamic(point.step) / whole);
        let share = share.max(LEAST_STRUCTURAL_SHARE);
        let [rate, lower, upper] =
            [point.rate, point.lower, point.upper].map(|rate| rate_of(share * hazard_of(rate)));
        // The events taken out no longer run on to the end of the step.
        let run_on = point.exposure - point.central_exposure;
        let exposure = point.central_exposure + share * run_on;
        CrudeRate { events: share * point.events, exposure, rate, lower, upper, ..*point }
    };
    let mut survival = 1.0;
    let surviving = |point: CrudeRate| {
        survival *= 1.0 - point.rate;
        CrudeRate { survival, ..point }
    };
    crude.iter().map(net).map(surviving).collect()
}
