//! Accelerated-failure-time models, log T = xβ + σW, with censoring and left truncation.
//!
//! A life adds log f or log S at its exit and takes away log S at its entry. The two ends need not
//! be paired, so the counts at each exact duration carry the whole likelihood.

use std::f64::consts::TAU;

use super::design::{Design, Group};
use crate::base::calendar::Step;
use crate::base::math::distributions::normal_cdf;
use crate::base::math::fitting::{Local, NoPeak, Peak, maximise};
use crate::base::parallel;
use crate::base::progress::Progress;
use crate::models::experience::clock::Clock;
use crate::models::experience::count::Movement;

const LONGEST_STEP: f64 = 2.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Distribution {
    Exponential,
    Weibull,
    Lognormal,
}

struct Point {
    log_time: f64,
    events: f64,
    /// Exits of any kind, less entries.
    leaving: f64,
}

pub struct Durations<'a> {
    design: &'a Design,
    /// For each group of the design.
    points: Vec<Vec<Point>>,
}

/// A group's log-likelihood, and sums of its derivatives in z = (log t − xβ)/σ, each times 1, z and
/// z².
#[derive(Default)]
struct Sums {
    value: f64,
    events: f64,
    slope: [f64; 2],
    curvature: [f64; 3],
}

impl Distribution {
    /// The exponential comes first, as the others start from it.
    pub const ALL: [Distribution; 3] =
        [Distribution::Exponential, Distribution::Weibull, Distribution::Lognormal];

    pub fn name(self) -> &'static str {
        ["exponential", "weibull", "lognormal"][self as usize]
    }

    /// events × log hazard + leaving × log survival of W at z, and its two derivatives.
    fn terms(self, z: f64, Point { events, leaving, .. }: &Point) -> [f64; 3] {
        if self != Distribution::Lognormal {
            let lost = leaving * z.exp();
            return [events * z - lost, events - lost, -lost];
        }
        let survival = normal_cdf(-z);
        let censored = leaving - events;
        let hazard = (-0.5 * z * z).exp() / TAU.sqrt() / survival;
        [
            censored * survival.ln() - 0.5 * events * z * z,
            -censored * hazard - events * z,
            -censored * hazard * (hazard - z) - events,
        ]
    }
}

impl<'a> Durations<'a> {
    pub fn new(design: &'a Design, movements: &[Vec<Movement>]) -> Durations<'a> {
        let point = |movement: &Movement| {
            let time =
                f64::from(movement.step) + Clock::of(Step::Year).in_steps(movement.ticks.into());
            let events = f64::from(movement.events);
            let leaving = events + f64::from(movement.censored) - f64::from(movement.entries);
            (time > 0.0).then(|| Point { log_time: time.ln(), events, leaving })
        };
        let points = parallel::map(&design.groups, |(group, _)| {
            movements[*group].iter().filter_map(point).collect()
        });
        Durations { design, points }
    }

    /// Gives β and then, unless the law is exponential, log σ.
    pub fn fit(
        &self,
        distribution: Distribution,
        exponential: Option<&Peak>,
        progress: &Progress,
    ) -> Result<Peak, NoPeak> {
        let mut start = exponential.map_or_else(
            || self.constant_hazard(),
            |peak| peak.at[..self.design.coefficients].to_vec(),
        );
        start.extend((distribution != Distribution::Exponential).then_some(0.0));
        maximise(start, LONGEST_STEP, |at| match progress.check() {
            Ok(()) => self.local(distribution, at),
            Err(_) => Local { value: f64::NAN, ..Local::zero(at.len()) },
        })
    }

    fn constant_hazard(&self) -> Vec<f64> {
        let total = |of: fn(&Point) -> f64| self.points.iter().flatten().map(of).sum::<f64>();
        let mut coefficients = vec![0.0; self.design.coefficients];
        coefficients[0] = (total(|point| point.leaving * point.log_time.exp())
            / total(|point| point.events))
        .ln();
        coefficients
    }

    fn local(&self, distribution: Distribution, at: &[f64]) -> Local {
        let scale = self.design.coefficients;
        let log_scale = at.get(scale).copied().unwrap_or(0.0);
        let precision = (-log_scale).exp();
        let sum = |((_, terms), points): (&Group, &Vec<Point>)| {
            let location: f64 = terms.iter().map(|&(place, x)| at[place] * x).sum();
            let mut sums = Sums::default();
            for point in points {
                let z = (point.log_time - location) * precision;
                sums.add(z, point.events, distribution.terms(z, point));
            }
            sums
        };
        let sums: Vec<Sums> = parallel::tasks(self.points.len(), |group| {
            sum((&self.design.groups[group], &self.points[group]))
        });

        let mut local = Local::zero(at.len());
        for ((_, terms), Sums { value, events, slope, curvature }) in
            self.design.groups.iter().zip(sums)
        {
            local.value += value - events * log_scale;
            local.add_linear(terms, -slope[0] * precision, -curvature[0] * precision * precision);
            if scale < at.len() {
                local.add_linear(&[(scale, 1.0)], -slope[1] - events, -slope[1] - curvature[2]);
                for &(place, x) in terms {
                    let shared = x * (slope[0] + curvature[1]) * precision;
                    local.information[(place, scale)] -= shared;
                    local.information[(scale, place)] -= shared;
                }
            }
        }
        local
    }
}

impl Sums {
    fn add(&mut self, z: f64, events: f64, [value, slope, curvature]: [f64; 3]) {
        self.value += value;
        self.events += events;
        self.slope[0] += slope;
        self.slope[1] += slope * z;
        self.curvature[0] += curvature;
        self.curvature[1] += curvature * z;
        self.curvature[2] += curvature * z * z;
    }
}
