//! Whittaker-Henderson smoothing, of the rates by least squares or of the log hazard by penalised
//! likelihood.

use super::band::Banded;
use super::series::{Failure, Graduation, Parameters, Series};
use super::settings::{Lambda, Smoothing, Weights};
use crate::base::math::fitting::{Concave, Factors, Penalty, ascend, highest_point};
use crate::models::experience::crude::CrudeRate;

/// The powers of ten within which λ is sought. The stiff end comes first, as each fit starts from
/// the one before.
const LAMBDA_POWERS: [f64; 2] = [8.0, -2.0];
const LAMBDA_INTERVALS: usize = 20;
const LAMBDA_TOLERANCE: f64 = 1e-3;

/// Newton's error is about the square of its last step. Comparing values of λ needs less than the
/// law itself.
pub const SHORT_STEP_IN_SEARCH: f64 = 1e-4;
pub const SHORT_STEP: f64 = 1e-7;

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
    law.rates[place] = Banded::crude(&series.points[place]);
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
        Some((rates, factors.effective_parameters(&weights), factors))
    };
    let observed = series.exposed().count() as f64;
    let mean_weight = weights.iter().sum::<f64>() / observed;
    let cross_validation = |lambda: f64| {
        let (rates, parameters, _) = smooth(lambda * mean_weight)?;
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
    let (rates, count, factors) = smooth(lambda).ok_or(Failure::NoConvergence)?;
    let variances = variances_of_smoothing(series, &rates, &weights, &factors);
    let banded = |(&rate, variance)| Some(Banded::normal(rate, variance, |rate| rate));
    Ok(graduation(rates.iter().zip(variances).map(banded).collect(), lambda, count))
}

/// The smoothed rates are linear in the crude ones, which are taken as binomial and independent.
fn variances_of_smoothing(
    series: Series,
    rates: &[f64],
    weights: &[f64],
    factors: &Factors,
) -> Vec<f64> {
    // Half an event in all the exposure, so that a rate smoothed down to 0 keeps some doubt.
    let least_rate = (0.5 / series.exposed().map(|point| point.exposure).sum::<f64>()).min(0.5);
    let mut variances = vec![0.0; rates.len()];
    for (place, point) in series.points.iter().enumerate().filter(|it| it.1.exposure > 0.0) {
        let mut influence = vec![0.0; rates.len()];
        influence[place] = weights[place];
        factors.solve(&mut influence);
        let rate = rates[place].clamp(least_rate, 1.0 - least_rate);
        let own = rate * (1.0 - rate) / point.exposure;
        variances.iter_mut().zip(influence).for_each(|(sum, share)| *sum += own * share * share);
    }
    variances
}

pub fn likelihood(series: Series, smoothing: &Smoothing) -> Result<Graduation, Failure> {
    series.require(smoothing.order + 1)?;
    let events: Vec<f64> = series.points.iter().map(|point| point.events).collect();
    let exposure: Vec<f64> = series.points.iter().map(|it| smoothing.exposure.of(it)).collect();
    let penalty = Penalty::new(events.len(), smoothing.order);
    let level = (events.iter().sum::<f64>() / exposure.iter().sum::<f64>()).ln();
    let flat = vec![level; events.len()];

    let mut tried: Vec<(f64, Vec<f64>)> = Vec::new();
    let mut climb = |lambda: f64, short_step: f64| {
        let distance = |other: f64| (other / lambda).ln().abs();
        let nearest = tried.iter().min_by(|a, b| distance(a.0).total_cmp(&distance(b.0)));
        let start = nearest.map_or(&flat, |(_, log_hazards)| log_hazards).clone();
        let model = Hazards { events: &events, exposure: &exposure, penalty: &penalty, lambda };
        let summit = ascend(&model, start, short_step)?;
        tried.push((lambda, summit.at.clone()));
        Some(summit)
    };
    let rank = (events.len() - smoothing.order) as f64;
    let lambda = match smoothing.lambda {
        Lambda::Given(lambda) => lambda,
        Lambda::Auto => best_lambda(|lambda| {
            let summit = climb(lambda, SHORT_STEP_IN_SEARCH)?;
            Some(summit.value - 0.5 * summit.curvature.log_determinant() + 0.5 * rank * lambda.ln())
        })?,
    };
    let summit = climb(lambda, SHORT_STEP).ok_or(Failure::NoConvergence)?;
    let banded = |(&log_hazard, variance)| Some(Banded::of_log_hazard(log_hazard, variance));
    let rates = summit.at.iter().zip(summit.curvature.inverse_diagonal()).map(banded).collect();
    Ok(graduation(rates, lambda, summit.curvature.effective_parameters(&summit.point)))
}

pub fn best_lambda(mut merit: impl FnMut(f64) -> Option<f64>) -> Result<f64, Failure> {
    let power = highest_point(LAMBDA_POWERS, LAMBDA_INTERVALS, LAMBDA_TOLERANCE, |power| {
        merit(10f64.powf(power))
    });
    power.map(|power| 10f64.powf(power)).ok_or(Failure::NoConvergence)
}

fn graduation(rates: Vec<Option<Banded>>, lambda: f64, count: f64) -> Graduation {
    let parameters = Parameters { count, lambda: Some(lambda), ..Parameters::default() };
    Graduation { rates, parameters }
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
    events: &'a [f64],
    exposure: &'a [f64],
    penalty: &'a Penalty,
    lambda: f64,
}

impl Concave for Hazards<'_> {
    /// The events that the hazards expect.
    type Point = Vec<f64>;
    type Curvature = Factors;

    fn evaluate(&self, at: &[f64]) -> (f64, Vec<f64>) {
        let (fidelity, expected) = poisson_likelihood(self.events, self.exposure, at);
        (fidelity - 0.5 * self.lambda * self.penalty.roughness(at), expected)
    }

    fn newton_step(&self, at: &[f64], expected: &Vec<f64>) -> Option<(Vec<f64>, Factors)> {
        let factors = self.penalty.factor(self.lambda, expected)?;
        let mut step: Vec<f64> =
            self.events.iter().zip(expected).map(|(seen, due)| seen - due).collect();
        self.penalty.subtract_pull(self.lambda, at, &mut step);
        factors.solve(&mut step);
        Some((step, factors))
    }
}

/// Σ(dθ − e·exp θ), and the events that each cell expects.
pub fn poisson_likelihood(
    events: &[f64],
    exposure: &[f64],
    log_hazards: &[f64],
) -> (f64, Vec<f64>) {
    let mut expected = vec![0.0; events.len()];
    let mut sum = 0.0;
    for cell in (0..events.len()).filter(|&cell| exposure[cell] > 0.0) {
        expected[cell] = exposure[cell] * log_hazards[cell].exp();
        sum += events[cell] * log_hazards[cell] - expected[cell];
    }
    (sum, expected)
}
