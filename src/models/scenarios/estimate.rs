//! A Monte Carlo mean and its standard error.

/// Takes one value for each scenario, in order. Mirrored scenarios are not independent, so a pair
/// counts as one draw.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Estimate {
    design: SampleDesign,
    first_of_pair: Option<f64>,
    draws: f64,
    mean: f64,
    squares: f64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum SampleDesign {
    /// The deterministic run, which has no sampling error.
    #[default]
    Exact,
    Independent,
    Paired,
}

impl Estimate {
    pub(super) fn new(design: SampleDesign) -> Estimate {
        Estimate { design, ..Estimate::default() }
    }

    pub fn push(&mut self, value: f64) {
        let mean = match self.first_of_pair.take() {
            Some(first) => (first + value) / 2.0,
            None if self.design == SampleDesign::Paired => return self.first_of_pair = Some(value),
            None => value,
        };
        self.merge(&Estimate { draws: 1.0, mean, ..Estimate::default() });
    }

    /// Takes in the scenarios that come next. Both sides hold whole pairs.
    pub fn merge(&mut self, next: &Estimate) {
        let (gap, draws) = (next.mean - self.mean, self.draws + next.draws);
        let weight = next.draws / draws.max(1.0);
        self.squares += next.squares + gap * gap * self.draws * weight;
        self.mean += gap * weight;
        self.draws = draws;
    }

    pub fn mean(&self) -> f64 {
        self.mean
    }

    /// The standard error of the mean: `NaN` after a single random draw.
    pub fn error(&self) -> f64 {
        if self.design == SampleDesign::Exact {
            0.0
        } else {
            (self.squares / (self.draws - 1.0) / self.draws).sqrt()
        }
    }

    /// Whether the mean is further from `expected` than chance and `rounding` explain. Four
    /// standard errors are passed about once in 16,000 sound runs; small samples get more room, as
    /// Student's law asks.
    pub fn departs_from(&self, expected: f64, rounding: f64) -> bool {
        let errors = 4.0 * (1.0 + 8.0 / (self.draws - 1.0).max(1.0));
        (self.mean - expected).abs() > errors * self.error() + rounding
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn estimate(design: SampleDesign, values: &[f64]) -> Estimate {
        let mut estimate = Estimate::new(design);
        values.iter().for_each(|&value| estimate.push(value));
        estimate
    }

    #[test]
    fn errors_are_taken_over_pairs() {
        // Alone, the squares about 5 are 16 + 0 + 1 + 9 = 26. The pairs have means 3 and 7.
        let values = [1.0, 5.0, 6.0, 8.0];
        let mut halves = estimate(SampleDesign::Independent, &values[..2]);
        halves.merge(&estimate(SampleDesign::Independent, &values[2..]));
        assert_eq!((halves.mean(), halves.error()), (5.0, (26.0f64 / 3.0 / 4.0).sqrt()));
        let paired = estimate(SampleDesign::Paired, &values);
        assert_eq!((paired.mean(), paired.error()), (5.0, 2.0));
        assert!(estimate(SampleDesign::Independent, &[1.0]).error().is_nan());
    }
}
