//! Poisson regression of the events on a polynomial of the step.

use nalgebra::DVector;

use super::band::Banded;
use super::series::{Failure, Graduation, Parameters, Series};
use super::shapes::Polynomial;
use crate::base::math::fitting::{Family, Observation, regress};
use crate::models::experience::crude::CrudeRate;

pub fn regression(series: Series, degree: usize) -> Result<Graduation, Failure> {
    series.require(degree + 1)?;
    // Centring on the events keeps the powers apart where the information is.
    let events: f64 = series.points.iter().map(|point| point.events).sum();
    let mean = |of: &dyn Fn(f64) -> f64| {
        series.points.iter().map(|point| point.events * of(point.step as f64)).sum::<f64>() / events
    };
    let centre = mean(&|step| step).round();
    let scale = (2.0 * mean(&|step| (step - centre).powi(2)).sqrt()).round().max(1.0);
    let mut polynomial = Polynomial { centre, scale, coefficients: Vec::new() };
    let observation = |point: &CrudeRate| Observation {
        terms: polynomial.powers(point.step).take(degree + 1).enumerate().collect(),
        events: point.events,
        exposure: point.exposure,
    };
    let observations: Vec<Observation> = series.exposed().map(observation).collect();
    let peak = regress(Family::Poisson, degree + 1, &observations)?;
    polynomial.coefficients = peak.at;
    let banded = |step: usize| {
        let powers = DVector::from_vec(polynomial.powers(step).take(degree + 1).collect());
        let variance = powers.dot(&(&peak.covariance * &powers));
        Some(Banded::normal(polynomial.log_rate(step), variance, f64::exp))
    };
    let rates = (series.first_step()..series.end).map(banded).collect();
    let parameters = Parameters {
        count: (degree + 1) as f64,
        polynomial: Some(polynomial),
        ..Parameters::default()
    };
    Ok(Graduation { rates, parameters })
}
