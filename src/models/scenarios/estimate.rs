//! A Monte Carlo mean and its standard error.

use super::sobol::SCRAMBLINGS;

/// Takes one value for each scenario, in order. Only what is independent counts as a draw: a
/// scenario, a mirrored pair, or a whole scrambling of Sobol points.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Estimate {
    design: SampleDesign,
    first_of_pair: Option<f64>,
    draws: f64,
    mean: f64,
    squares: f64,
    by_scrambling: [f64; SCRAMBLINGS],
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum SampleDesign {
    /// The deterministic run, which has no sampling error.
    #[default]
    Exact,
    Independent,
    Paired,
    Scrambled,
}

impl Estimate {
    pub(super) fn new(design: SampleDesign) -> Estimate {
        Estimate { design, ..Estimate::default() }
    }

    pub fn push(&mut self, value: f64) {
        self.by_scrambling[self.draws as usize % SCRAMBLINGS] += value;
        let mean = match self.first_of_pair.take() {
            Some(first) => (first + value) / 2.0,
            None if self.design == SampleDesign::Paired => return self.first_of_pair = Some(value),
            None => value,
        };
        self.merge(&Estimate { draws: 1.0, mean, ..Estimate::default() });
    }

    /// Takes in the scenarios that come next. This side holds whole rounds of the scramblings.
    pub fn merge(&mut self, next: &Estimate) {
        let (gap, draws) = (next.mean - self.mean, self.draws + next.draws);
        let weight = next.draws / draws.max(1.0);
        self.squares += next.squares + gap * gap * self.draws * weight;
        self.mean += gap * weight;
        self.draws = draws;
        self.by_scrambling.iter_mut().zip(next.by_scrambling).for_each(|(sum, part)| *sum += part);
    }

    pub fn mean(&self) -> f64 {
        self.mean
    }

    /// The standard error of the mean: `NaN` after a single random draw.
    pub fn error(&self) -> f64 {
        match self.design {
            SampleDesign::Exact => 0.0,
            SampleDesign::Scrambled => self.error_over_scramblings(),
            _ => (self.squares / (self.draws - 1.0) / self.draws).sqrt(),
        }
    }

    fn error_over_scramblings(&self) -> f64 {
        let square = |(scrambling, sum): (usize, &f64)| {
            let size = ((self.draws - scrambling as f64) / SCRAMBLINGS as f64).ceil();
            (sum - size * self.mean).powi(2)
        };
        let squares: f64 = self.by_scrambling.iter().enumerate().map(square).sum();
        let groups = self.independent_draws();
        (squares * groups / (groups - 1.0)).sqrt() / self.draws
    }

    fn independent_draws(&self) -> f64 {
        match self.design {
            SampleDesign::Scrambled => self.draws.min(SCRAMBLINGS as f64),
            _ => self.draws,
        }
    }

    /// Whether the mean is further from `expected` than chance and `rounding` explain. Four
    /// standard errors are passed about once in 16,000 sound runs; small samples get more room, as
    /// Student's law asks.
    pub fn departs_from(&self, expected: f64, rounding: f64) -> bool {
        let errors = 4.0 * (1.0 + 8.0 / (self.independent_draws() - 1.0).max(1.0));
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
    fn sobol_errors_are_taken_over_scramblings() {
        // The eight scramblings have means 4, 5, …, 11, whose squares about 7.5 add up to 42.
        let values: Vec<f64> = (0..16).map(f64::from).collect();
        let mut whole = estimate(SampleDesign::Scrambled, &values[..8]);
        whole.merge(&estimate(SampleDesign::Scrambled, &values[8..]));
        assert!((whole.error() - (42.0f64 / 7.0 / 8.0).sqrt()).abs() < 1e-14);
        // With one point in each, they are independent draws.
        let few = [SampleDesign::Scrambled, SampleDesign::Independent]
            .map(|design| estimate(design, &values[..3]).error());
        assert!((few[0] - few[1]).abs() < 1e-14);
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
