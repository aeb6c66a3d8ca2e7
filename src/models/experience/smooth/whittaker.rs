//! Whittaker-Henderson smoothing, of the rates by least squares or of the log hazard by penalised
//! likelihood.

use super::series::{Failure, Graduation, Parameters, Series, observed_rate};
use super::settings::{Lambda, Smoothing, Weights};
use crate::base::math::fitting::{Factors, Penalty, highest_point};
use crate::models::experience::crude::CrudeRate;

/// The powers of ten within which λ is sought. The stiff end comes first, as each fit starts from
/// the one before.
const LAMBDA_POWERS: [f64; 2] = [8.0, -2.0];
const LAMBDA_INTERVALS: usize = 20;
const LAMBDA_TOLERANCE: f64 = 1e-3;
const MOST_STEPS: usize = 100;
const MOST_HALVINGS: usize = 30;
/// Newton's error is about the square of its last step. Comparing values of λ needs less than the
/// law itself.
const SHORT_STEP_IN_SEARCH: f64 = 1e-4;
const SHORT_STEP: f64 = 1e-7;

type Smoother = fn(Series, &Smoothing) -> Result<Graduation, Failure>;

/// Smooths with no weight on the step of the jump, which keeps its crude rate.
pub fn around_jump(
    series: Series,
    smoothing: &Smoothing,
    smoother: Smoother,
) -> Result<Graduation, Failure> {
    let jump = smoothing.jump_step(series.step);
    let Some(place) =
        series.points.iter().position(|point| Some(point.step) == jump && point.exposure > 0.0)
    else {
        return smoother(series, smoothing);
    };
    let mut points = series.points.to_vec();
    points[place] = CrudeRate { step: points[place].step, ..CrudeRate::default() };
    let mut law = smoother(Series { points: &points, ..series }, smoothing)?;
    law.rates[place] = observed_rate(&series.points[place]);
    law.parameters.count += 1.0;
    law.parameters.ends_on_jump = place + 1 == points.len();
    Ok(law)
}

pub fn least_squares(series: Series, smoothing: &Smoothing) -> Result<Graduation, Failure> {
    series.require(smoothing.order + 1)?;
    let weights = weights(series.points, smoothing.weights);
    let penalty = Penalty::new(weights.len(), smoothing.order);
    let smooth = |lambda: f64| {
        let factors = penalty.factor(lambda, &weights)?;
        let mut rates: Vec<f64> =
            series.points.iter().zip(&weights).map(|(point, weight)| weight * point.rate).collect();
        factors.solve(&mut rates);
        Some((rates, factors.effective_parameters(&weights)))
    };
    let observed = series.exposed().count() as f64;
    let mean_weight = weights.iter().sum::<f64>() / observed;
    let cross_validation = |lambda: f64| {
        let (rates, parameters) = smooth(lambda * mean_weight)?;
        let errors =
            series.points.iter().zip(&rates).map(|(point, rate)| (point.rate - rate).powi(2));
        Some(
            -errors.zip(&weights).map(|(error, weight)| error * weight).sum::<f64>()
                / (observed - parameters).powi(2),
        )
    };
    let lambda = match smoothing.lambda {
        Lambda::Given(lambda) => lambda,
        Lambda::Auto => mean_weight * best_lambda(cross_validation)?,
    };
    let (rates, count) = smooth(lambda).ok_or(Failure::NoConvergence)?;
    Ok(graduation(rates, lambda, count))
}

pub fn likelihood(series: Series, smoothing: &Smoothing) -> Result<Graduation, Failure> {
    series.require(smoothing.order + 1)?;
    let model = Hazards {
        points: series.points,
        penalty: Penalty::new(series.points.len(), smoothing.order),
    };
    let total = |of: fn(&CrudeRate) -> f64| series.points.iter().map(of).sum::<f64>();
    let level = (total(|point| point.events) / total(|point| point.central_exposure)).ln();
    let flat = vec![level; series.points.len()];

    let mut tried: Vec<(f64, Vec<f64>)> = Vec::new();
    let mut climb = |lambda: f64, short_step: f64| {
        let distance = |other: f64| (other / lambda).ln().abs();
        let nearest = tried.iter().min_by(|a, b| distance(a.0).total_cmp(&distance(b.0)));
        let start = nearest.map_or(&flat, |(_, log_hazards)| log_hazards).clone();
        let (peak, factors) = model.climb(start, lambda, short_step)?;
        tried.push((lambda, peak.log_hazards.clone()));
        Some((peak, factors))
    };
    let rank = (series.points.len() - smoothing.order) as f64;
    let lambda = match smoothing.lambda {
        Lambda::Given(lambda) => lambda,
        Lambda::Auto => best_lambda(|lambda| {
            let (peak, factors) = climb(lambda, SHORT_STEP_IN_SEARCH)?;
            Some(peak.value - 0.5 * factors.log_determinant() + 0.5 * rank * lambda.ln())
        })?,
    };
    let (peak, factors) = climb(lambda, SHORT_STEP).ok_or(Failure::NoConvergence)?;
    let rates = peak.log_hazards.iter().map(|log_hazard| -(-log_hazard.exp()).exp_m1()).collect();
    Ok(graduation(rates, lambda, factors.effective_parameters(&peak.expected)))
}

fn best_lambda(mut merit: impl FnMut(f64) -> Option<f64>) -> Result<f64, Failure> {
    let power = highest_point(LAMBDA_POWERS, LAMBDA_INTERVALS, LAMBDA_TOLERANCE, |power| {
        merit(10f64.powf(power))
    });
    power.map(|power| 10f64.powf(power)).ok_or(Failure::NoConvergence)
}

fn graduation(rates: Vec<f64>, lambda: f64, count: f64) -> Graduation {
    let parameters = Parameters { count, lambda: Some(lambda), ..Parameters::default() };
    Graduation { rates: rates.into_iter().map(Some).collect(), parameters }
}

fn weights(points: &[CrudeRate], kind: Weights) -> Vec<f64> {
    let total: f64 = points.iter().map(|point| point.exposure).sum();
    let weight = |point: &CrudeRate| match kind {
        Weights::Exposure => point.exposure / total * points.len() as f64,
        Weights::Share => point.exposure / total,
        Weights::Equal => f64::from(point.exposure > 0.0),
    };
    points.iter().map(weight).collect()
}

/// The penalised Poisson likelihood of log hazards.
struct Hazards<'a> {
    points: &'a [CrudeRate],
    penalty: Penalty,
}

struct Trial {
    log_hazards: Vec<f64>,
    /// The events that these hazards expect.
    expected: Vec<f64>,
    value: f64,
}

impl Hazards<'_> {
    fn trial(&self, log_hazards: Vec<f64>, lambda: f64) -> Trial {
        let pairs = || self.points.iter().zip(&log_hazards);
        let expect = |(point, log_hazard): (&CrudeRate, &f64)| {
            if point.exposure > 0.0 { point.central_exposure * log_hazard.exp() } else { 0.0 }
        };
        let expected: Vec<f64> = pairs().map(expect).collect();
        let fidelity: f64 = pairs()
            .zip(&expected)
            .map(|((point, log_hazard), expected)| point.events * log_hazard - expected)
            .sum();
        let value = fidelity - 0.5 * lambda * self.penalty.roughness(&log_hazards);
        Trial { log_hazards, expected, value }
    }

    /// Newton's method, which gives the maximum and the factors of the curvature there.
    fn climb(&self, start: Vec<f64>, lambda: f64, short_step: f64) -> Option<(Trial, Factors)> {
        let mut here = self.trial(start, lambda);
        let mut arrived = false;
        for _ in 0..MOST_STEPS {
            let factors = self.penalty.factor(lambda, &here.expected)?;
            if arrived {
                return Some((here, factors));
            }
            let mut step: Vec<f64> = self
                .points
                .iter()
                .zip(&here.expected)
                .map(|(point, expected)| point.events - expected)
                .collect();
            self.penalty.subtract_pull(lambda, &here.log_hazards, &mut step);
            factors.solve(&mut step);
            arrived = step
                .iter()
                .zip(&here.log_hazards)
                .all(|(step, at)| step.abs() < short_step * (1.0 + at.abs()));
            let floor = here.value - 1e-10 * (1.0 + here.value.abs());
            let mut trials = (0..MOST_HALVINGS).map(|halvings| {
                let share = 0.5f64.powi(halvings as i32);
                self.trial(
                    here.log_hazards
                        .iter()
                        .zip(&step)
                        .map(|(at, step)| at + share * step)
                        .collect(),
                    lambda,
                )
            });
            here = trials.find(|there| arrived || there.value >= floor)?;
        }
        None
    }
}
