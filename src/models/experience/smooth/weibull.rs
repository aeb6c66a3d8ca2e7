//! Weibull laws, with or without a jump.

use super::band::Banded;
use super::series::{Failure, Graduation, Parameters, Series};
use super::settings::Criterion;
use super::shapes::Weibull;
use super::weibull_band::FittedWeibull;
use crate::base::math::fitting::{Local, maximise};
use crate::models::experience::crude::{CrudeRate, wilson_interval};

/// In the logarithms of the parameters.
const LONGEST_STEP: f64 = 1.0;
const LEVEL: usize = 0;
const SHAPE: usize = 1;
const DROP: usize = 2;

/// A Weibull law's share of the data.
#[derive(Clone, Copy)]
struct Piece<'a> {
    series: Series<'a>,
    /// The step at which its time starts.
    origin: usize,
    /// The step at whose start its survival is 1, and the crude survival that stands for this.
    anchor: (usize, f64),
}

pub fn plain(series: Series, criterion: Criterion) -> Result<Graduation, Failure> {
    let piece = Piece { series, origin: 0, anchor: (series.first_observed(), 1.0) };
    let weibull = piece.fit(criterion)?;
    let parameters = Parameters { count: 2.0, weibull: Some(weibull), ..Parameters::default() };
    Ok(Graduation { rates: piece.rates(weibull, criterion), parameters })
}

/// With ρ free, the two sides of the jump have no parameter in common, and are fitted one after the
/// other.
pub fn with_jump(series: Series, jump: usize, criterion: Criterion) -> Result<Graduation, Failure> {
    let (before, after) = series.split_at(jump);
    let (mut law, survival) = match before {
        Some(before) => {
            let law = plain(before, criterion)?;
            let survival = law
                .parameters
                .weibull
                .map(|first| (-first.hazard(series, series.first_observed(), jump)).exp());
            (law, survival.unwrap_or(1.0))
        }
        None => (
            Graduation { rates: Vec::new(), parameters: Parameters::default() },
            crude_survival(series, jump),
        ),
    };
    let (weibull, rates, rho) = if after.first_step() == jump {
        let piece = Piece { series: after, origin: jump, anchor: (jump, survival) };
        let (weibull, rho) = piece.fit_with_drop(criterion)?;
        (weibull, piece.rates_with_drop(weibull, rho, criterion), Some(rho))
    } else {
        let (weibull, rates) = after_crude_jump(after, jump, criterion)?;
        (weibull, rates, None)
    };
    law.rates.extend(rates);
    let count = law.parameters.count + 2.0 + f64::from(rho.is_some());
    Ok(Graduation {
        parameters: Parameters { count, rho, after_jump: Some(weibull), ..law.parameters },
        ..law
    })
}

/// The law of steps that come after the jump's own, with time counted from the jump.
pub fn after_crude_jump(
    series: Series,
    jump: usize,
    criterion: Criterion,
) -> Result<(Weibull, Vec<Option<Banded>>), Failure> {
    let first = series.first_step().max(series.first_observed());
    let piece = Piece { series, origin: jump, anchor: (first, crude_survival(series, first)) };
    let weibull = piece.fit(criterion)?;
    Ok((weibull, piece.rates(weibull, criterion)))
}

/// At the start of a step.
fn crude_survival(series: Series, step: usize) -> f64 {
    series.observed.iter().rfind(|point| point.step < step).map_or(1.0, |point| point.survival)
}

impl Weibull {
    /// The cumulative hazard between the starts of two steps.
    pub fn hazard(self, series: Series, from: usize, to: usize) -> f64 {
        let power = |step: usize| (step as f64 / series.step.per_year() as f64).powf(self.gamma);
        self.lambda * (power(to) - power(from))
    }
}

impl Piece<'_> {
    /// From the series' first step to its end.
    fn rates(self, law: Weibull, criterion: Criterion) -> Vec<Option<Banded>> {
        FittedWeibull { law, series: self.series, origin: self.origin, anchor: self.anchor.0 }
            .rates(criterion)
    }

    /// A drop makes the first step a proportion of its own, and leaves the law to the later ones.
    fn rates_with_drop(self, law: Weibull, rho: f64, criterion: Criterion) -> Vec<Option<Banded>> {
        if rho == 1.0 {
            return self.rates(law, criterion);
        }
        let rate = 1.0 - rho * (-law.hazard(self.series, 0, 1)).exp();
        let band = wilson_interval(rate, self.series.points[0].exposure).into();
        let series = Series { points: &self.series.points[1..], ..self.series };
        let later = Piece { series, anchor: (self.origin + 1, 1.0), ..self };
        [vec![Some(Banded { rate, band: Some(band) })], later.rates(law, criterion)].concat()
    }

    fn fit(self, criterion: Criterion) -> Result<Weibull, Failure> {
        self.peak(criterion).map(|at| self.weibull(&at))
    }

    /// The logs of the level and the shape that suit the criterion best.
    fn peak(self, criterion: Criterion) -> Result<Vec<f64>, Failure> {
        self.series.require(2)?;
        let likeliest = self.climb(Criterion::Likelihood, self.exponential());
        match criterion {
            Criterion::Likelihood => likeliest,
            Criterion::Survival => {
                self.climb(criterion, likeliest.unwrap_or_else(|_| self.exponential()))
            }
        }
    }

    /// The law and ρ, the share that stays at its very start. That share is at most 1.
    fn fit_with_drop(self, criterion: Criterion) -> Result<(Weibull, f64), Failure> {
        let at_jump = self
            .series
            .points
            .first()
            .filter(|point| point.exposure > 0.0)
            .ok_or(Failure::JumpNotObserved)?;
        let later =
            Piece { series: Series { points: &self.series.points[1..], ..self.series }, ..self };
        later.series.require(2)?;
        let free = self.fit_with_free_drop(later, at_jump, criterion);
        if free.is_ok_and(|(_, rho)| rho <= 1.0) {
            return free;
        }
        // Rates that fall fast after the jump send a free ρ to infinity, and the best law has no
        // drop. It is the best only if adding a drop would not improve it.
        let at = self.peak(criterion)?;
        if free.is_err() && self.slope_in_drop(criterion, &at) > 0.0 {
            free
        } else {
            Ok((self.weibull(&at), 1.0))
        }
    }

    /// The same with no bound on ρ. `later` is the piece without its first step, `at_jump`.
    fn fit_with_free_drop(
        self,
        later: Self,
        at_jump: &CrudeRate,
        criterion: Criterion,
    ) -> Result<(Weibull, f64), Failure> {
        let likeliest = later.climb(Criterion::Likelihood, later.exponential());
        Ok(match criterion {
            Criterion::Likelihood => {
                let weibull = later.weibull(&likeliest?);
                let stay = (1.0 - at_jump.events / at_jump.exposure).max(0.0);
                (weibull, stay * weibull.hazard(self.series, 0, 1).exp())
            }
            Criterion::Survival => {
                let start = [likeliest.unwrap_or_else(|_| later.exponential()), vec![0.0]].concat();
                let at = self.climb(criterion, start)?;
                (self.weibull(&at), (-at[DROP]).exp())
            }
        })
    }

    /// How fast the criterion rises as a law with no drop is given one.
    fn slope_in_drop(self, criterion: Criterion, at: &[f64]) -> f64 {
        let weibull = self.weibull(at);
        let hazard =
            |point: &CrudeRate| weibull.hazard(self.series, 0, point.step + 1 - self.origin);
        let slope = |point: &CrudeRate| match criterion {
            Criterion::Likelihood if point.step == self.origin => binomial(point, hazard(point))[1],
            Criterion::Likelihood => 0.0,
            Criterion::Survival => square(point.survival / self.anchor.1, hazard(point))[1],
        };
        self.series.exposed().map(slope).sum()
    }

    /// Time is measured in units of the mean time of the events, which makes level and shape nearly
    /// independent.
    fn unit(&self) -> f64 {
        let time = |point: &CrudeRate| point.events * ((point.step - self.origin) as f64 + 0.5);
        self.series.points.iter().map(time).sum::<f64>() / self.total(|point| point.events)
    }

    fn total(&self, of: fn(&CrudeRate) -> f64) -> f64 {
        self.series.points.iter().map(of).sum()
    }

    fn exponential(&self) -> Vec<f64> {
        vec![
            (self.unit() * self.total(|point| point.events) / self.total(|point| point.exposure))
                .ln(),
            0.0,
        ]
    }

    fn weibull(&self, at: &[f64]) -> Weibull {
        let gamma = at[SHAPE].exp();
        Weibull {
            lambda: at[LEVEL].exp()
                * (self.series.step.per_year() as f64 / self.unit()).powf(gamma),
            gamma,
        }
    }

    /// Seeks the logs of the level and the shape and, if `start` has a third value, −log ρ.
    fn climb(&self, criterion: Criterion, start: Vec<f64>) -> Result<Vec<f64>, Failure> {
        let unit = self.unit();
        let local = |at: &[f64]| {
            // The cumulative hazard at the start of a step, and its two derivatives in the log of
            // the shape.
            let cumulative = |step: usize| {
                if step <= self.origin {
                    return [0.0; 3];
                }
                let power = at[SHAPE].exp() * ((step - self.origin) as f64 / unit).ln();
                let hazard = (at[LEVEL] + power).exp();
                [hazard, hazard * power, hazard * power * (1.0 + power)]
            };
            let mut local = Local::zero(at.len());
            for point in self.series.exposed() {
                let since =
                    if criterion == Criterion::Likelihood { point.step } else { self.anchor.0 };
                let from = cumulative(since);
                let to = cumulative(point.step + 1);
                let [hazard, by_shape, by_shape_twice] =
                    [0, 1, 2].map(|order| to[order] - from[order]);
                let [value, slope, information] = match criterion {
                    Criterion::Likelihood => binomial(point, hazard),
                    Criterion::Survival => square(
                        point.survival / self.anchor.1,
                        hazard + at.get(DROP).unwrap_or(&0.0),
                    ),
                };
                local.value += value;
                local.add_linear(
                    &[(LEVEL, hazard), (SHAPE, by_shape), (DROP, 1.0)][..at.len()],
                    slope,
                    information,
                );
                local.information[(LEVEL, LEVEL)] -= slope * hazard;
                local.information[(LEVEL, SHAPE)] -= slope * by_shape;
                local.information[(SHAPE, LEVEL)] -= slope * by_shape;
                local.information[(SHAPE, SHAPE)] -= slope * by_shape_twice;
            }
            local
        };
        Ok(maximise(start, LONGEST_STEP, local)?.at)
    }
}

/// A step's log-likelihood, its derivative in the hazard, and minus its second derivative.
fn binomial(point: &CrudeRate, hazard: f64) -> [f64; 3] {
    // A late entrant's event can outweigh the exposure of a thin step.
    let stayed = (point.exposure - point.events).max(0.0);
    if point.events == 0.0 {
        return [-stayed * hazard, -stayed, 0.0];
    }
    let rate = -(-hazard).exp_m1();
    let odds_of_staying = (1.0 - rate) / rate;
    [
        point.events * rate.ln() - stayed * hazard,
        point.events * odds_of_staying - stayed,
        point.events * odds_of_staying / rate,
    ]
}

/// The same for minus half the squared error on survival.
fn square(crude: f64, hazard: f64) -> [f64; 3] {
    let survival = (-hazard).exp();
    let error = survival - crude;
    [-0.5 * error * error, error * survival, survival * (survival + error)]
}
