//! Large lapses: a Poisson number of the largest contracts, drawn at random.

use rand::RngExt;
use rand_distr::Poisson;
use statrs::distribution::DiscreteCDF;

use super::frequency::Counts;
use super::history::{LargeLapse, Series};
use super::method::{Method, Portfolio, Severity};
use super::shock::Shock;
use super::simulation::{Distribution, Purpose, pick, simulate};
use crate::base::error::{Result, bail};
use crate::base::math::random::Stream;
use crate::base::math::sample::{mean, sorted};
use crate::base::progress::Progress;
use crate::base::text::grouped;

/// Contracts drawn over all paths. More means that the threshold takes in ordinary business.
const MOST_PICKS: f64 = 2e9;

#[derive(Clone, Debug)]
pub struct LargeModel {
    pub counts: Counts,
    /// The last year's large reserves, sorted so that the order of the ledger does not change the
    /// draws.
    pool: Vec<f64>,
    /// The shares of its reserve that a lapse can take, all equally likely.
    severities: Vec<f64>,
    last_reserve: f64,
    method: Method,
}

impl LargeModel {
    pub fn fit(series: &Series, method: &Method) -> LargeModel {
        let severities = match method.severity {
            Severity::Constant(share) => vec![share],
            Severity::Observed => observed_severities(series),
        };
        let (pool, last_reserve) = (sorted(&series.last().large_reserves), series.last().base);
        LargeModel {
            counts: Counts::of(series),
            pool,
            severities,
            last_reserve,
            method: method.clone(),
        }
    }

    pub fn mean_severity(&self) -> f64 {
        mean(&self.severities)
    }

    /// The expected rate of a path.
    pub fn mean(&self) -> f64 {
        self.mean_at(self.counts.frequency())
    }

    /// A Poisson number of draws among N contracts hits each a Poisson number of times, so the mean
    /// needs no simulation.
    fn mean_at(&self, frequency: f64) -> f64 {
        if self.pool.is_empty() || frequency == 0.0 {
            return 0.0;
        }
        let hits = frequency * self.horizon() / self.pool.len() as f64;
        let lapses = match self.method.portfolio {
            Portfolio::Closed => -(-hits).exp_m1(),
            Portfolio::Distinct => {
                mean_capped(frequency * self.horizon(), self.pool.len() as u64)
                    / self.pool.len() as f64
            }
            Portfolio::Open => hits,
        };
        self.yearly_rate(lapses * self.mean_severity() * self.pool.iter().sum::<f64>())
    }

    /// The distribution of a path's yearly rate.
    pub fn simulate(&self, progress: &Progress) -> Result<Distribution> {
        if self.picks_per_path() * self.method.draws as f64 > MOST_PICKS {
            bail!(
                "{} large lapses a year would pass the limit of {} simulated lapses: raise \
                 shocks.large, or lower shocks.draws",
                grouped(self.counts.frequency(), 0),
                grouped(MOST_PICKS, 0)
            );
        }
        let rates = match Poisson::new(self.picks_per_path()) {
            Ok(picks) if !self.pool.is_empty() => {
                simulate(Purpose::LargeLapses, &self.method, progress, || self.path_sampler(picks))?
            }
            _ => vec![0.0; self.method.draws],
        };
        Ok(Distribution::of(&rates, self.method.level))
    }

    /// The years of a path are alike, so their counts are drawn as one sum.
    fn path_sampler(&self, picks: Poisson<f64>) -> impl FnMut(&mut Stream) -> f64 {
        let portfolio = self.method.portfolio;
        let mut pool = self.pool.clone();
        let mut last_path_of = vec![0u32; pool.len()];
        let mut path = 0u32;
        move |stream| {
            path += 1;
            let mut lapses = stream.sample(picks) as usize;
            if portfolio == Portfolio::Distinct {
                lapses = lapses.min(pool.len());
            }
            let mut total = 0.0;
            for drawn in 0..lapses {
                let reserve = if portfolio == Portfolio::Distinct {
                    // Those already drawn are kept at the front, out of reach.
                    let contract = stream.random_range(drawn..pool.len());
                    pool.swap(drawn, contract);
                    pool[drawn]
                } else {
                    let contract = stream.random_range(0..pool.len());
                    let is_repeat = std::mem::replace(&mut last_path_of[contract], path) == path;
                    if is_repeat && portfolio == Portfolio::Closed { 0.0 } else { pool[contract] }
                };
                let severity = if let [constant] = self.severities[..] {
                    constant
                } else {
                    pick(&self.severities, stream)
                };
                total += severity * reserve;
            }
            self.yearly_rate(total)
        }
    }

    /// The shock of the whole series, from that of its ordinary part.
    pub fn added_to(&self, ordinary: &Shock, paths: &Distribution, best_estimate: f64) -> Shock {
        let new_frequency =
            self.counts.frequency_after(ordinary.side.probability(self.method.level));
        Shock {
            best_estimate,
            mean_quantile: ordinary.mean_quantile.plus(*paths.quantiles.on(ordinary.side)),
            model_mean: ordinary.model_mean + self.mean(),
            new_mean: ordinary.new_mean + self.mean_at(new_frequency),
            ..*ordinary
        }
    }

    fn horizon(&self) -> f64 {
        self.method.years.into()
    }

    fn picks_per_path(&self) -> f64 {
        self.counts.frequency() * self.horizon()
    }

    fn yearly_rate(&self, total: f64) -> f64 {
        total / self.horizon() / self.last_reserve
    }
}

/// The mean of min(K, cap), where K is Poisson: Σ k·P(K = k) below the cap is mean × P(K ≤ cap −
/// 2).
fn mean_capped(mean: f64, cap: u64) -> f64 {
    let Ok(law) = statrs::distribution::Poisson::new(mean) else { return 0.0 };
    let below = cap.checked_sub(2).map_or(0.0, |most| mean * law.cdf(most));
    below + cap as f64 * law.sf(cap - 1)
}

fn observed_severities(series: &Series) -> Vec<f64> {
    sorted(
        &series
            .years()
            .iter()
            .flat_map(|year| &year.large_lapses)
            .map(LargeLapse::severity)
            .collect::<Vec<_>>(),
    )
}

/// Where the series does not suit the model.
pub fn caveats(series: &Series) -> Vec<String> {
    let lapsed = || series.years().iter().filter(|year| !year.large_lapses.is_empty());
    if series.last().large_reserves.is_empty() && lapsed().next().is_some() {
        let last = series.last().year;
        return vec![format!(
            "it had large lapses but has no large contract in {last}, so none is simulated"
        )];
    }
    let unscaled = lapsed().filter(|year| year.large_reserves.is_empty());
    unscaled
        .map(|year| {
            format!("{} opened with no large contract, so its count is not restated", year.year)
        })
        .collect()
}
