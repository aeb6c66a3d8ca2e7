//! How many large lapses a year brings.

use statrs::distribution::{Binomial, DiscreteCDF, NegativeBinomial, Poisson};

use super::history::{Series, Year};
use crate::base::math::hypothesis::{Outcome, chi_square};
use crate::base::math::sample::{deviation, mean};

/// Leaves a degree of freedom to a law with two parameters.
const FEWEST_CLASSES: usize = 4;
const YEARS_PER_CLASS: usize = 5;

/// The yearly counts of large lapses, as if each year had had the last one's number of large
/// contracts.
#[derive(Clone, Debug)]
pub struct Counts {
    restated: Vec<f64>,
    pool: usize,
}

/// One law's fit to the counts.
#[derive(Clone, Debug)]
pub struct CountFit {
    pub law: &'static str,
    /// `NaN`, like the rest, when the law cannot have the counts' moments.
    pub variance: f64,
    pub degrees: Option<usize>,
    pub outcome: Outcome,
}

impl Counts {
    pub fn of(series: &Series) -> Counts {
        let pool = series.last().large_reserves.len();
        Counts { restated: series.each(|year| restated(year, pool)), pool }
    }

    pub fn restate(&self, year: &Year) -> f64 {
        restated(year, self.pool)
    }

    pub fn frequency(&self) -> f64 {
        mean(&self.restated)
    }

    pub fn variance(&self) -> f64 {
        deviation(&self.restated).powi(2)
    }

    /// The least count that the Poisson law stays within with this probability.
    pub fn quantile(&self, probability: f64) -> u64 {
        let Ok(law) = Poisson::new(self.frequency()) else { return 0 };
        // No level that a study can set lies ten deviations out.
        let start = (self.frequency() - 10.0 * self.frequency().sqrt()) as u64;
        (start..u64::MAX).find(|&count| law.cdf(count) >= probability).unwrap_or(start)
    }

    /// The frequency once a year at this quantile is added.
    pub fn frequency_after(&self, probability: f64) -> f64 {
        mean(&[&self.restated[..], &[self.quantile(probability) as f64]].concat())
    }

    /// The Poisson law, the binomial with one trial for each large contract, and the negative
    /// binomial by moments.
    pub fn fits(&self) -> [CountFit; 3] {
        let (frequency, variance) = (self.frequency(), self.variance());
        let chance = frequency / self.pool as f64;
        let binomial = Binomial::new(chance, self.pool as u64).ok().filter(|_| frequency > 0.0);
        let negative = NegativeBinomial::new(
            frequency * frequency / (variance - frequency),
            frequency / variance,
        );
        [
            self.fit("poisson", Poisson::new(frequency).ok(), frequency, 1),
            self.fit("binomial", binomial, frequency * (1.0 - chance), 1),
            self.fit(
                "negative-binomial",
                negative.ok().filter(|_| variance > frequency),
                variance,
                2,
            ),
        ]
    }

    fn fit(
        &self,
        name: &'static str,
        law: Option<impl DiscreteCDF<u64, f64>>,
        variance: f64,
        parameters: usize,
    ) -> CountFit {
        let Some(law) = law else {
            return CountFit {
                law: name,
                variance: f64::NAN,
                degrees: None,
                outcome: Outcome::UNDEFINED,
            };
        };
        let (tops, years) = (self.class_tops(), self.restated.len() as f64);
        let by_class = |up_to: &dyn Fn(u64) -> f64| -> Vec<f64> {
            let totals: Vec<f64> = [0.0]
                .into_iter()
                .chain(tops.iter().map(|&top| up_to(top)))
                .chain([years])
                .collect();
            totals.windows(2).map(|pair| pair[1] - pair[0]).collect()
        };
        let observed = by_class(&|top| {
            self.restated.iter().filter(|count| count.round() as u64 <= top).count() as f64
        });
        let expected = by_class(&|top| years * law.cdf(top));
        let degrees = tops.len().saturating_sub(parameters);
        CountFit {
            law: name,
            variance,
            degrees: Some(degrees),
            outcome: chi_square(&observed, &expected, degrees as f64),
        }
    }

    /// The highest count of each class but the last. Classes are as equally likely under the
    /// Poisson law as can be.
    fn class_tops(&self) -> Vec<u64> {
        let classes = FEWEST_CLASSES.max(self.restated.len() / YEARS_PER_CLASS);
        let mut tops: Vec<u64> =
            (1..classes).map(|class| self.quantile(class as f64 / classes as f64)).collect();
        tops.dedup();
        tops
    }
}

/// A year that opened with no large contract cannot be scaled, and keeps its count.
fn restated(year: &Year, pool: usize) -> f64 {
    match year.large_reserves.len() {
        0 => year.large_lapses.len() as f64,
        contracts => (year.large_lapses.len() * pool) as f64 / contracts as f64,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Maarek (2014), part 3: large lapses and large contracts from 2006 to 2013.
    fn published() -> Counts {
        let years =
            [(1, 107), (0, 111), (3, 109), (2, 107), (4, 112), (2, 120), (4, 129), (4, 136)];
        Counts {
            restated: years
                .map(|(lapses, large)| f64::from(lapses * 136) / f64::from(large))
                .to_vec(),
            pool: 136,
        }
    }

    #[test]
    fn the_published_counts_are_underdispersed() {
        let counts = published();
        assert_eq!(
            [counts.frequency(), counts.variance()].map(|moment| (100.0 * moment).round()),
            [286.0, 272.0]
        );
        assert_eq!([0.005, 0.5, 0.995].map(|probability| counts.quantile(probability)), [0, 3, 8]);
        // From SciPy, on the classes 0–2, 3, 4 and above, which hold 3, 1, 3 and 1 years.
        let [poisson, binomial, negative] = counts.fits();
        assert!((poisson.outcome.statistic - 2.845_158_6).abs() < 1e-6);
        assert!((poisson.outcome.p_value - 0.241_091_4).abs() < 1e-6);
        assert!((binomial.outcome.statistic - 2.789_838_2).abs() < 1e-6);
        assert!(negative.outcome.statistic.is_nan());
    }

    #[test]
    fn overdispersed_counts_have_a_negative_binomial() {
        let [.., negative] =
            Counts { restated: vec![0.0, 0.0, 1.0, 9.0, 2.0, 0.0, 7.0, 5.0], pool: 50 }.fits();
        assert!((negative.outcome.p_value - 0.147_047_4).abs() < 1e-6, "{negative:?}");
    }
}
