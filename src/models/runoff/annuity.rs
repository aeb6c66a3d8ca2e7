//! The price of a life annuity, on the run-off's conventions: payments at mid-year, simple interest
//! within a year.

use crate::law::Rates;

/// Whatever the table says, the price assumes that nobody outlives this age.
const LAST_AGE: usize = 150;

/// The tariff of a pension point.
#[derive(Clone, Debug, PartialEq)]
pub struct Annuity {
    /// The technical rate of the annuity.
    pub rate: f64,
    /// The years before payments start.
    pub deferral: usize,
    /// The reserve for a yearly payment of 1, after each number of years.
    factors: Vec<f64>,
}

impl Annuity {
    /// For someone now aged `age`. Fails with an age at which the table has no rate.
    pub fn new(table: &Rates, age: usize, deferral: usize, rate: f64) -> Result<Annuity, usize> {
        let years = LAST_AGE.saturating_sub(age).max(deferral);
        let mut factors = vec![0.5 / (1.0 + rate / 2.0); years + 1];
        for elapsed in (0..years).rev() {
            let death = table.at(age + elapsed).ok_or(age + elapsed)?;
            let payment = if elapsed < deferral { 0.0 } else { 1.0 - death / 2.0 };
            factors[elapsed] =
                payment / (1.0 + rate / 2.0) + (1.0 - death) * factors[elapsed + 1] / (1.0 + rate);
        }
        Ok(Annuity { rate, deferral, factors })
    }

    /// The reserve for a yearly payment of 1 to someone alive after `elapsed` years.
    pub fn factor(&self, elapsed: usize) -> f64 {
        self.factors[elapsed.min(self.factors.len() - 1)]
    }
}
