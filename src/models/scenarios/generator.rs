//! Draws paths from the exact law of each half-year.

use rand::RngExt;
use rand_distr::StandardNormal;

use super::market::{Market, Path, State};
use super::rates::{Pair, dot, over_step};
use super::settings::Index;
use super::sobol::{MOTIONS, Sobol};
use super::{Draws, Dynamics, STEP, Sampling};
use crate::base::math::random::stream;

/// The shocks of one step: to the short rate, the long factor and ∫r, then the equity and property
/// Brownian motions.
const SHOCKS: usize = 5;
type Matrix = [[f64; SHOCKS]; SHOCKS];

#[derive(Debug)]
pub struct Generator {
    seed: u64,
    antithetic: bool,
    sobol: Option<Sobol>,
    /// How the factors bear on the next short rate, long factor and ∫r.
    transition: [Pair; 3],
    /// The lower triangular root of the shocks' covariance.
    root: Matrix,
    equity: Regimes,
    property: Regimes,
    inflation_persistence: f64,
    inflation_shock: f64,
    /// For each step after the opening, the convexity of rates and the trend of the price index.
    trends: Vec<(f64, f64)>,
}

/// The calm and turbulent laws of a deflated index.
#[derive(Debug)]
struct Regimes {
    /// A step is turbulent when a uniform 32-bit draw is below this.
    threshold: u64,
    /// Each regime's volatility, and the drift that goes with it.
    calm: (f64, f64),
    turbulent: (f64, f64),
}

impl Generator {
    pub fn new(market: &Market, sampling: &Sampling, years: usize) -> Generator {
        let (dynamics, rates) = (&market.dynamics, &market.dynamics.rates);
        let trend = |step| (market.loadings.convexity[step], market.inflation.trend(step));
        Generator {
            seed: sampling.seed,
            antithetic: sampling.antithetic && sampling.draws == Draws::Random,
            sobol: (sampling.draws == Draws::Sobol).then(|| Sobol::new(sampling.seed, 2 * years)),
            transition: [rates.on_short(STEP), rates.on_long(STEP), rates.on_integral(STEP)],
            root: lower_root(&covariance(dynamics)),
            equity: Regimes::new(dynamics, &dynamics.equity.index),
            property: Regimes::new(dynamics, &dynamics.property.index),
            inflation_persistence: market.inflation.persistence,
            inflation_shock: market.inflation.shock,
            trends: (1..=2 * years).map(trend).collect(),
        }
    }

    /// Fills `path` with the scenario of this number, from 0.
    pub fn draw(&self, number: usize, path: &mut Path) {
        let mirrored = self.antithetic && number % 2 == 1;
        let sign = if mirrored { -1.0 } else { 1.0 };
        let mut random = stream(self.seed, (number - usize::from(mirrored)) as u64);
        let (mut normals, regimes): (Vec<[f64; MOTIONS]>, Vec<u64>) = (self.trends.iter())
            .map(|_| {
                let normals =
                    std::array::from_fn(|_| sign * random.sample::<f64, _>(StandardNormal));
                (normals, random.random::<u64>())
            })
            .unzip();
        if let Some(sobol) = &self.sobol {
            sobol.steer(number, &mut normals);
        }
        let (mut factors, mut inflation_gap) = ([0.0; 2], 0.0);
        let (mut rate_integral, mut log_equity, mut log_property, mut inflation_integral) =
            (0.0, 0.0, 0.0, 0.0);
        path.states.clear();
        path.states.push(State::OPENING);
        for (step, &(convexity, inflation_trend)) in self.trends.iter().enumerate() {
            let [market @ .., inflation] = normals[step];
            let [short, long, integral, equity, property] = self.correlated(market);
            inflation_gap =
                self.inflation_persistence * inflation_gap + self.inflation_shock * inflation;
            inflation_integral += inflation_gap * STEP;
            rate_integral += dot(self.transition[2], factors) + integral;
            factors =
                [dot(self.transition[0], factors) + short, dot(self.transition[1], factors) + long];
            let regimes = regimes[step];
            log_equity += self.equity.log_return(regimes >> 32, equity);
            log_property += self.property.log_return(regimes & 0xFFFF_FFFF, property);
            path.states.push(State {
                factors,
                short_gap: factors[0],
                discount: (-rate_integral - convexity).exp(),
                equity: f64::exp(log_equity),
                property: f64::exp(log_property),
                price_index: (inflation_trend + inflation_integral).exp(),
                inflation_gap,
            });
        }
    }

    fn correlated(&self, normals: [f64; SHOCKS]) -> [f64; SHOCKS] {
        let mut shocks = [0.0; SHOCKS];
        for (row, shock) in shocks.iter_mut().enumerate() {
            *shock = (0..=row).map(|column| self.root[row][column] * normals[column]).sum();
        }
        shocks
    }
}

impl Regimes {
    fn new(dynamics: &Dynamics, index: &Index) -> Regimes {
        let law = |volatility: f64, premium: f64| {
            (volatility, (premium - volatility * volatility / 2.0) * STEP)
        };
        let [calm_premium, turbulent_premium] = dynamics.premiums(index);
        let (probability, turbulent) =
            index.turbulent.as_ref().map_or((0.0, 0.0), |t| (t.probability, t.volatility));
        Regimes {
            threshold: (probability * 2f64.powi(32)) as u64,
            calm: law(index.volatility, calm_premium),
            turbulent: law(turbulent, turbulent_premium),
        }
    }

    fn log_return(&self, uniform: u64, motion: f64) -> f64 {
        let (volatility, drift) = if uniform < self.threshold { self.turbulent } else { self.calm };
        drift + volatility * motion
    }
}

/// The path on which everything earns forward rates. `market` has no volatility.
pub fn forward_path(market: &Market, years: usize) -> Path {
    let state = |step| State { price_index: market.inflation.trend(step).exp(), ..State::OPENING };
    Path { states: (0..=2 * years).map(state).collect(), ..Path::default() }
}

fn covariance(dynamics: &Dynamics) -> Matrix {
    let (rates, equity, property) =
        (&dynamics.rates, &dynamics.equity.index, &dynamics.property.index);
    // How each shock depends on the two rate motions, `s` years before the end of the step.
    let bearings = |s: f64| {
        let [short, long, integral] = [rates.on_short(s), rates.on_long(s), rates.on_integral(s)];
        let tied = |index: &Index| [index.correlation_short, index.correlation_long];
        [
            rates.shocked(short),
            rates.shocked(long),
            rates.shocked(integral),
            tied(equity),
            tied(property),
        ]
    };
    let entry =
        |row: usize, column: usize| over_step(|s| dot(bearings(s)[row], bearings(s)[column]));
    let mut matrix: Matrix =
        std::array::from_fn(|row| std::array::from_fn(|column| entry(row, column)));
    let [own_equity, own_property] =
        [equity, property].map(|index| (1.0 - index.explained()).max(0.0) * STEP);
    matrix[3][3] += own_equity;
    matrix[4][4] += own_property;
    matrix[4][3] += dynamics.property.correlation_equity * (own_equity * own_property).sqrt();
    matrix
}

/// Cholesky's factor, from the lower triangle. A shock that the earlier ones determine, as when a
/// volatility is 0, gets no draw of its own.
fn lower_root(covariance: &Matrix) -> Matrix {
    let mut root = [[0.0; SHOCKS]; SHOCKS];
    for column in 0..SHOCKS {
        let left = |root: &Matrix, row: usize| {
            covariance[row][column]
                - (0..column).map(|k| root[row][k] * root[column][k]).sum::<f64>()
        };
        let variance = left(&root, column);
        if variance > 1e-12 * covariance[column][column] {
            for row in column..SHOCKS {
                root[row][column] = left(&root, row) / variance.sqrt();
            }
        }
    }
    root
}
