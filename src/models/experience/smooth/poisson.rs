//! Poisson regression of the events on a polynomial of the step.

use std::fmt;

use super::{Failure, Graduation, Parameters, Series};
use crate::base::math::fitting::{Family, Observation, regress};
use crate::models::experience::crude::CrudeRate;

/// The log of the rate, in powers of x = (step − centre) / scale.
#[derive(Clone, Debug)]
pub struct Polynomial {
    centre: f64,
    scale: f64,
    coefficients: Vec<f64>,
}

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
    polynomial.coefficients = regress(Family::Poisson, degree + 1, &observations)?.at;
    let rates = (series.first_step()..series.end).map(|step| Some(polynomial.rate(step))).collect();
    let parameters = Parameters {
        count: (degree + 1) as f64,
        polynomial: Some(polynomial),
        ..Parameters::default()
    };
    Ok(Graduation { rates, parameters })
}

impl Polynomial {
    fn powers(&self, step: usize) -> impl Iterator<Item = f64> {
        let x = (step as f64 - self.centre) / self.scale;
        std::iter::successors(Some(1.0), move |power| Some(power * x))
    }

    fn rate(&self, step: usize) -> f64 {
        self.coefficients
            .iter()
            .zip(self.powers(step))
            .map(|(coefficient, power)| coefficient * power)
            .sum::<f64>()
            .exp()
    }
}

impl fmt::Display for Polynomial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("log rate =")?;
        for (power, coefficient) in self.coefficients.iter().enumerate() {
            match power {
                0 => write!(f, " {coefficient}")?,
                _ => write!(f, " {coefficient:+} x^{power}")?,
            }
        }
        write!(f, " with x = (step - {}) / {}", self.centre, self.scale)
    }
}
