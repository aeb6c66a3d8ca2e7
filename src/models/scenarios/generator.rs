//! Draws paths from the exact law of each half-year.

use rand::RngExt;
use rand_distr::StandardNormal;

use super::market::{Market, Path, State};
use super::rates::{Pair, dot, over_step};
use super::settings::Index;
use super::sobol::{MOTIONS, Sobol};
use super::{Draws, Dynamics, STEP, Sampling};
use crate::base::lanes::{LANES, Lanes, Real, vectorised};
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
    threshold: f64,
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

    /// Fills `path` with the scenarios from this number on, one in each lane.
    pub fn draw(&self, first: usize, path: &mut Path<Lanes>) {
        let (mut normals, regimes) = self.noise(first);
        let point = self.sobol.as_ref().map(|sobol| (sobol, sobol.points(first)));
        path.states.clear();
        path.states.reserve(self.trends.len() + 1);
        path.states.push(State::opening());
        vectorised(
            #[inline(always)]
            || {
                if let Some((sobol, points)) = &point {
                    sobol.steer(points, &mut normals);
                }
                self.follow(&normals, &regimes, &mut path.states);
            },
        );
    }

    /// For each step, independent normal draws, and the uniform ones that choose the regimes of
    /// equity and property. Each scenario has a stream of its own.
    fn noise(&self, first: usize) -> (Vec<[Lanes; MOTIONS]>, Vec<[Lanes; 2]>) {
        let mut normals = vec![[Lanes::ZERO; MOTIONS]; self.trends.len()];
        let mut regimes = vec![[Lanes::ZERO; 2]; self.trends.len()];
        for lane in 0..LANES {
            let mirrored = self.antithetic && (first + lane) % 2 == 1;
            let sign = if mirrored { -1.0 } else { 1.0 };
            let mut random = stream(self.seed, (first + lane - usize::from(mirrored)) as u64);
            for (normals, [equity, property]) in normals.iter_mut().zip(&mut regimes) {
                for normal in normals {
                    normal.0[lane] = sign * random.sample::<f64, _>(StandardNormal);
                }
                let bits: u64 = random.random();
                equity.0[lane] = f64::from((bits >> 32) as u32);
                property.0[lane] = f64::from(bits as u32);
            }
        }
        (normals, regimes)
    }

    #[inline(always)]
    fn follow(
        &self,
        normals: &[[Lanes; MOTIONS]],
        regimes: &[[Lanes; 2]],
        states: &mut Vec<State<Lanes>>,
    ) {
        let [on_short, on_long, on_integral] = self.transition;
        let [mut short, mut long, mut rate_integral] = [Lanes::ZERO; 3];
        let [mut log_equity, mut log_property] = [Lanes::ZERO; 2];
        let [mut inflation_gap, mut inflation_integral] = [Lanes::ZERO; 2];
        for (step, &(convexity, inflation_trend)) in self.trends.iter().enumerate() {
            let [market @ .., inflation] = &normals[step];
            let [to_short, to_long, to_integral, to_equity, to_property] = self.correlated(market);
            inflation_gap =
                self.inflation_persistence * inflation_gap + self.inflation_shock * *inflation;
            inflation_integral += inflation_gap * STEP;
            rate_integral += on_integral[0] * short + on_integral[1] * long + to_integral;
            short = on_short[0] * short + on_short[1] * long + to_short;
            long = on_long[1] * long + to_long;
            log_equity += self.equity.log_return(regimes[step][0], to_equity);
            log_property += self.property.log_return(regimes[step][1], to_property);
            states.push(State {
                factors: [short, long],
                short_gap: short,
                discount: (-rate_integral - convexity).exp(),
                equity: log_equity.exp(),
                property: log_property.exp(),
                price_index: (inflation_trend + inflation_integral).exp(),
                inflation_gap,
            });
        }
    }

    #[inline(always)]
    fn correlated(&self, normals: &[Lanes; SHOCKS]) -> [Lanes; SHOCKS] {
        let mut shocks = [Lanes::ZERO; SHOCKS];
        for (row, shock) in shocks.iter_mut().enumerate() {
            for (&weight, &normal) in self.root[row][..=row].iter().zip(normals) {
                *shock += weight * normal;
            }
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
            threshold: (probability * 2f64.powi(32)).floor(),
            calm: law(index.volatility, calm_premium),
            turbulent: law(turbulent, turbulent_premium),
        }
    }

    #[inline(always)]
    fn log_return(&self, uniform: Lanes, motion: Lanes) -> Lanes {
        let calm = self.calm.1 + self.calm.0 * motion;
        let turbulent = self.turbulent.1 + self.turbulent.0 * motion;
        uniform.is_below(self.threshold).select(turbulent, calm)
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
