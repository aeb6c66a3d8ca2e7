//! Seeded parallel draws, and what is read from them.

use rand::RngExt;

use super::method::Method;
use super::side::Sides;
use crate::base::error::Result;
use crate::base::math::random::{Stream, stream};
use crate::base::math::sample::{deviation, mean, quantile, sorted};
use crate::base::parallel;
use crate::base::progress::Progress;

/// Each block has a stream of its own, so that no draw depends on which thread makes it.
const DRAWS_PER_BLOCK: usize = 250;
const BINS: usize = 30;
const CHECKPOINTS: usize = 20;

/// Keeps the simulations of one seed independent of each other.
#[derive(Clone, Copy)]
pub enum Purpose {
    Bootstrap,
    LargeLapses,
    Coverage,
}

/// Makes `method.draws` draws. Each block gets its own sampler, which may keep a buffer between
/// draws.
pub fn simulate<T: Send, Sampler: FnMut(&mut Stream) -> T>(
    purpose: Purpose,
    method: &Method,
    progress: &Progress,
    new_sampler: impl Fn() -> Sampler + Sync,
) -> Result<Vec<T>> {
    let block = |block: usize| {
        let mut stream = stream(method.seed, (purpose as u64) << 32 | block as u64);
        let mut sampler = new_sampler();
        let size = DRAWS_PER_BLOCK.min(method.draws - block * DRAWS_PER_BLOCK);
        progress.check().map(|()| (0..size).map(|_| sampler(&mut stream)).collect())
    };
    let blocks: Vec<Vec<T>> = parallel::tasks(method.draws.div_ceil(DRAWS_PER_BLOCK), block)
        .into_iter()
        .collect::<Result<_>>()?;
    Ok(blocks.into_iter().flatten().collect())
}

/// One of `values`, which must not be empty.
#[inline]
pub fn pick(values: &[f64], stream: &mut Stream) -> f64 {
    values[stream.random_range(0..values.len())]
}

/// A figure and its Monte Carlo standard error.
#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    pub value: f64,
    pub error: f64,
}

impl Estimate {
    pub fn exact(value: f64) -> Estimate {
        Estimate { value, error: 0.0 }
    }

    /// The sum of two independent estimates.
    pub fn plus(self, other: Estimate) -> Estimate {
        Estimate { value: self.value + other.value, error: self.error.hypot(other.error) }
    }

    /// The frequency of an event seen `times` in `draws`.
    pub fn frequency(times: usize, draws: usize) -> Estimate {
        let value = times as f64 / draws as f64;
        Estimate { value, error: (value * (1.0 - value) / draws as f64).sqrt() }
    }

    /// The rank of a quantile is binomial, so its error is read between the order statistics two
    /// deviations each side.
    fn quantile(sorted: &[f64], probability: f64) -> Estimate {
        let reach = 2.0 * (probability * (1.0 - probability) / sorted.len() as f64).sqrt();
        let (low, high) = ((probability - reach).max(0.0), (probability + reach).min(1.0));
        let slope = (quantile(sorted, high) - quantile(sorted, low)) / (high - low);
        Estimate { value: quantile(sorted, probability), error: slope * reach / 2.0 }
    }
}

/// What is kept of a simulation of rates.
#[derive(Clone, Debug)]
pub struct Distribution {
    pub mean: Estimate,
    pub quantiles: Sides<Estimate>,
    /// The middle of each bin, and the draws in it.
    pub histogram: Vec<(f64, usize)>,
    /// The quantiles after so many draws.
    pub convergence: Vec<(usize, Sides<Estimate>)>,
}

impl Distribution {
    pub fn of(draws: &[f64], level: f64) -> Distribution {
        let quantiles = |sorted: &[f64]| {
            Sides::each(|side| Estimate::quantile(sorted, side.probability(level)))
        };
        let mut so_far = Vec::with_capacity(draws.len());
        let mut convergence = Vec::new();
        for batch in draws.chunks(draws.len().div_ceil(CHECKPOINTS).max(1)) {
            so_far.extend(sorted(batch));
            // The stable sort finds the two runs and only merges them.
            so_far.sort_by(f64::total_cmp);
            convergence.push((so_far.len(), quantiles(&so_far)));
        }
        Distribution {
            mean: Estimate {
                value: mean(draws),
                error: deviation(draws) / (draws.len() as f64).sqrt(),
            },
            quantiles: quantiles(&so_far),
            histogram: histogram(&so_far),
            convergence,
        }
    }
}

fn histogram(sorted: &[f64]) -> Vec<(f64, usize)> {
    let (lowest, highest) = (quantile(sorted, 0.0), quantile(sorted, 1.0));
    let width = (highest - lowest) / BINS as f64;
    if width == 0.0 {
        return vec![(lowest, sorted.len())];
    }
    let mut bins: Vec<_> = (0..BINS).map(|bin| (lowest + (bin as f64 + 0.5) * width, 0)).collect();
    for draw in sorted {
        bins[(((draw - lowest) / width) as usize).min(BINS - 1)].1 += 1;
    }
    bins
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn uniform_draws_have_the_errors_of_theory() {
        let method = Method { draws: 10_001, ..Method::default() };
        let uniform = || |stream: &mut Stream| stream.random::<f64>();
        let draws = simulate(Purpose::Bootstrap, &method, &Progress::default(), uniform).unwrap();
        let found = Distribution::of(&draws, 0.9);
        // The density is 1, so the 90% quantile's error is √(0.9 × 0.1 ÷ 10,000); the mean's is √(1
        // ÷ 12 ÷ 10,000).
        assert!((found.quantiles.up.error / 0.003 - 1.0).abs() < 0.25, "{:?}", found.quantiles);
        assert!((found.quantiles.down.value - 0.1).abs() < 0.01);
        assert!((found.mean.error / 0.002_887 - 1.0).abs() < 0.02);
        assert_eq!(found.histogram.iter().map(|(_, count)| count).sum::<usize>(), 10_001);
        assert_eq!(found.convergence.last().unwrap().0, 10_001);
    }
}
