//! The band of a Weibull law, by the delta method on the logarithms of λ and γ.

use nalgebra::{Matrix2, Vector2};

use super::band::{Banded, rate_of};
use super::series::Series;
use super::settings::Criterion;
use super::shapes::Weibull;
use crate::models::experience::crude::CrudeRate;

/// A fitted law, with time counted from the step `origin`.
pub struct FittedWeibull<'a> {
    pub law: Weibull,
    pub series: Series<'a>,
    pub origin: usize,
    /// The step at whose start the fitted survival is 1.
    pub anchor: usize,
}

impl FittedWeibull<'_> {
    /// From the series' first step to its end.
    pub fn rates(&self, criterion: Criterion) -> Vec<Option<Banded>> {
        let covariance = match criterion {
            Criterion::Likelihood => self.covariance_of_likelihood(),
            Criterion::Survival => self.covariance_of_least_squares(),
        };
        let banded = |step: usize| {
            let slopes = self.slopes(step, step + 1);
            let hazard = slopes.x;
            let band = covariance.and_then(|covariance| {
                let variance = slopes.dot(&(covariance * slopes)) / hazard.powi(2);
                Banded::of_log_hazard(hazard.ln(), variance).band
            });
            Some(Banded { rate: rate_of(hazard), band })
        };
        (self.series.first_step()..self.series.end).map(banded).collect()
    }

    /// The derivatives of the hazard between the starts of two steps. The first is that hazard.
    fn slopes(&self, from: usize, to: usize) -> Vector2<f64> {
        let Weibull { lambda, gamma } = self.law;
        let by_shape = |step: usize| {
            let years = (step - self.origin) as f64 / self.series.step.per_year() as f64;
            if years > 0.0 { lambda * gamma * years.powf(gamma) * years.ln() } else { 0.0 }
        };
        let hazard = self.law.hazard(self.series, from - self.origin, to - self.origin);
        Vector2::new(hazard, by_shape(to) - by_shape(from))
    }

    /// Of a step's crude hazard, if the law is right.
    fn variance(&self, point: &CrudeRate) -> f64 {
        self.slopes(point.step, point.step + 1).x.exp_m1() / point.exposure
    }

    fn covariance_of_likelihood(&self) -> Option<Matrix2<f64>> {
        let information = |point: &CrudeRate| {
            let slopes = self.slopes(point.step, point.step + 1);
            slopes * slopes.transpose() / self.variance(point)
        };
        self.series.exposed().map(information).sum::<Matrix2<f64>>().try_inverse()
    }

    /// An error in one step's hazard moves the crude survival of every later step.
    fn covariance_of_least_squares(&self) -> Option<Matrix2<f64>> {
        let fitted = self.series.first_step()..=self.series.points.last()?.step;
        let mut normal = Matrix2::zeros();
        let mut noise = Matrix2::zeros();
        let mut influence = Vector2::zeros();
        let counts = |point: &&CrudeRate| (self.anchor..=*fitted.end()).contains(&point.step);
        for point in self.series.observed.iter().rev().filter(counts) {
            if fitted.contains(&point.step) {
                let slopes = self.slopes(self.anchor, point.step + 1);
                let squared_survival = (-2.0 * slopes.x).exp();
                normal += slopes * slopes.transpose() * squared_survival;
                influence += slopes * squared_survival;
            }
            noise += influence * influence.transpose() * self.variance(point);
        }
        let inverse = normal.try_inverse()?;
        Some(inverse * noise * inverse)
    }
}
