//! How much more than chance the calendar years differ. Contracts do not leave independently.

use super::outcome::Outcome;
use crate::base::math::distributions::chi_square_tail;
use crate::base::math::hypothesis::student_quantile;

const SIGNIFICANCE: f64 = 0.01;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Dispersion {
    /// Pearson's χ² of the years about the overall ratio, over its degrees. Chance gives about 1.
    pub factor: f64,
    degrees: f64,
}

impl Dispersion {
    /// Nothing with fewer than two years, or with no events.
    pub fn between(years: &[Outcome]) -> Option<Dispersion> {
        let years = || years.iter().filter(|year| year.expected > 0.0);
        let ratio = years().sum::<Outcome>().ratio()?;
        let degrees = years().count() as f64 - 1.0;
        let squared_residual = |year: &Outcome| {
            let due = ratio * year.expected;
            (year.actual - due).powi(2) / due
        };
        (degrees > 0.0 && ratio > 0.0).then(|| Dispersion {
            factor: years().map(squared_residual).sum::<f64>() / degrees,
            degrees,
        })
    }

    /// The 95% interval that the years alone give. It needs no unit, so it serves amounts too.
    pub fn interval(&self, total: &Outcome) -> Option<[f64; 2]> {
        let reach = student_quantile(0.975, self.degrees) * (self.factor / total.actual).sqrt();
        (total.actual > 0.0).then(|| [total.actual * (-reach).exp(), total.actual * reach.exp()])
    }

    pub fn is_beyond_chance(&self) -> bool {
        chi_square_tail(self.factor * self.degrees, self.degrees) < SIGNIFICANCE
    }
}

/// The 95% interval of the mean number of events: exact, unless the years differ beyond chance.
pub fn interval(total: &Outcome, dispersion: Option<Dispersion>) -> [f64; 2] {
    let beyond_chance = dispersion.filter(Dispersion::is_beyond_chance);
    beyond_chance.and_then(|it| it.interval(total)).unwrap_or_else(|| total.count_interval())
}
