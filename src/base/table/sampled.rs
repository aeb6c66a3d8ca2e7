//! Figures that come from simulation, and how much of a change in one is chance.

use super::{Column, Table};

/// A pure accident passes two standard errors about one time in twenty, and one a time in three.
const ERRORS_OF_NOISE: f64 = 2.0;

/// A figure, and how far it strays on each balanced half of the scenarios.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Sampled {
    pub value: f64,
    /// Empty if there are too few scenarios to tell.
    strays: Vec<f64>,
}

impl Sampled {
    pub fn new(value: f64, halves: &[f64]) -> Sampled {
        Sampled { value, strays: halves.iter().map(|half| half - value).collect() }
    }

    pub fn exact(value: f64) -> Sampled {
        Sampled { value, strays: vec![0.0] }
    }

    /// The figure on each half.
    pub fn halves(&self) -> Vec<f64> {
        self.strays.iter().map(|stray| self.value + stray).collect()
    }

    /// The standard error, if it is known.
    pub fn error(&self) -> Option<f64> {
        let squares: f64 = self.strays.iter().map(|stray| stray * stray).sum();
        Some((squares / self.strays.len() as f64).sqrt()).filter(|error| error.is_finite())
    }

    /// The change from `earlier`. Halves are paired, so what two runs on the same draws have in
    /// common cancels. Runs that are halved in different ways are taken as independent.
    pub fn since(&self, earlier: &Sampled) -> Sampled {
        let strays = if self.strays.len() == earlier.strays.len() {
            self.strays.iter().zip(&earlier.strays).map(|(now, before)| now - before).collect()
        } else {
            self.error().zip(earlier.error()).map(|(a, b)| a.hypot(b)).into_iter().collect()
        };
        Sampled { value: self.value - earlier.value, strays }
    }

    /// Whether this is a change that other draws could well have given by themselves.
    pub fn is_noise(&self) -> bool {
        let within = |error: f64| self.value.abs() <= ERRORS_OF_NOISE * error;
        self.value != 0.0 && self.error().is_some_and(within)
    }
}

impl Column {
    /// The number in a row, which is exact unless the column was simulated.
    pub fn sampled(&self, row: usize) -> Option<Sampled> {
        let value = self.values.cell(row).number()?;
        Some(self.samples.as_ref().map_or(Sampled::exact(value), |samples| samples[row].clone()))
    }
}

impl Table {
    pub(crate) fn sampled(&self, row: usize, column: &str) -> Option<Sampled> {
        self.column(column).filter(|_| row < self.len())?.sampled(row)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_change_on_the_same_draws_has_an_error_of_its_own() {
        let before = Sampled::new(10.0, &[13.0, 7.0]);
        let change = Sampled::new(11.0, &[14.25, 7.75]).since(&before);
        assert_eq!((before.error(), change.error()), (Some(3.0), Some(0.25)));
        assert!(!change.is_noise());
        let elsewhere = Sampled::new(11.0, &[15.0, 7.0, 15.0]).since(&before);
        assert_eq!((elsewhere.error(), elsewhere.is_noise()), (Some(5.0), true));
        assert_eq!(Sampled::new(11.0, &[]).since(&before).error(), None);
        assert!(!before.since(&before).is_noise());
    }
}
