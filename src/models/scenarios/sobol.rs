//! Spreads the scenarios evenly over the slow movements of the markets, with scrambled Sobol
//! points.
//!
//! A path starts as independent normal draws. Their sum along each of a few orthonormal directions
//! is then replaced by a coordinate of the scenario's Sobol point. Each scenario keeps exactly the
//! law that it had, and only the set is more even.

use std::f64::consts::PI;

use rand::RngExt;

use super::STEP;
use crate::base::lanes::{LANES, Lanes};
use crate::base::math::distributions::normal_quantile;
use crate::base::math::random::stream;
use crate::base::order::Order;

/// Scenario `n` belongs to scrambling `n % SCRAMBLINGS`. Points of one scrambling depend on one
/// another, so a standard error comes from the differences between scramblings.
pub const SCRAMBLINGS: usize = 8;
/// The short rate, the long factor, ∫r, equity, property and inflation.
pub const MOTIONS: usize = 6;
/// How much each motion usually bears on a fund's value. It only orders the dimensions.
const IMPORTANCE: [f64; MOTIONS] = [0.6, 1.0, 0.0, 1.0, 0.4, 0.1];
const DIMENSIONS: usize = 64;
/// A run-off's value lies in its early years, and the directions follow it there.
const WEIGHTED_YEARS: f64 = 20.0;
/// A longer set carries on with a fresh scrambling.
const POINTS_PER_SEQUENCE: usize = 1 << 16;
/// Half the spacing of the generator's numbers, which keeps them from 0.
const HALF_CELL: f64 = 1.0 / (1 << 24) as f64;

#[derive(Debug)]
pub struct Sobol {
    seed: u64,
    /// Orthonormal, each with an entry for each step, the slowest first.
    directions: Vec<Vec<f64>>,
    /// The motion and the direction that each dimension sets, the most important first.
    dimensions: Vec<(usize, usize)>,
}

impl Sobol {
    pub fn new(seed: u64, steps: usize) -> Sobol {
        let mut dimensions: Vec<_> =
            (0..steps).flat_map(|rank| (0..MOTIONS).map(move |motion| (motion, rank))).collect();
        let importance =
            |&(motion, rank): &(usize, usize)| IMPORTANCE[motion] / (rank as f64 + 0.5);
        dimensions.order_by(|a, b| importance(b).total_cmp(&importance(a)));
        dimensions.truncate(DIMENSIONS);
        let needed = dimensions.iter().map(|&(_, rank)| rank + 1).max().unwrap_or(0);
        Sobol { seed, directions: principal_components(steps, needed), dimensions }
    }

    /// The coordinates of the scenarios from this number on, one in each lane.
    pub fn points(&self, first: usize) -> Vec<Lanes> {
        let mut points = vec![Lanes::ZERO; self.dimensions.len()];
        for lane in 0..LANES {
            points
                .iter_mut()
                .zip(self.point(first + lane))
                .for_each(|(all, own)| all.0[lane] = own);
        }
        points
    }

    /// Steers independent normal draws, step by step, through these points.
    #[inline(always)]
    pub fn steer(&self, points: &[Lanes], normals: &mut [[Lanes; MOTIONS]]) {
        for (&(motion, rank), &wanted) in self.dimensions.iter().zip(points) {
            let mut lacking = wanted;
            for (step, &part) in normals.iter().zip(&self.directions[rank]) {
                lacking -= step[motion] * part;
            }
            for (step, &part) in normals.iter_mut().zip(&self.directions[rank]) {
                step[motion] += lacking * part;
            }
        }
    }

    /// The scenario's point, as standard normal coordinates.
    fn point(&self, number: usize) -> impl Iterator<Item = f64> {
        let place = number / SCRAMBLINGS;
        let sequence = place / POINTS_PER_SEQUENCE * SCRAMBLINGS + number % SCRAMBLINGS;
        // Counted down from the last stream, as the scenarios' own count up from the first.
        let scrambling: u32 = stream(self.seed, u64::MAX - sequence as u64).random();
        let index = (place % POINTS_PER_SEQUENCE) as u32;
        (0..self.dimensions.len().div_ceil(4) as u32)
            .flat_map(move |four| sobol_burley::sample_4d(index, four, scrambling))
            .map(|uniform| normal_quantile(f64::from(uniform) + HALF_CELL))
    }
}

/// The first principal components of a Brownian path's increments are cosines. These run on a
/// clock that slows with time, and are made orthonormal by the Gram-Schmidt process.
fn principal_components(steps: usize, count: usize) -> Vec<Vec<f64>> {
    let clock = |step: f64| (step * STEP / WEIGHTED_YEARS).ln_1p();
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let mut directions: Vec<Vec<f64>> = Vec::new();
    for rank in 0..count {
        let entry = |step: usize| {
            let (from, to) = (clock(step as f64), clock(step as f64 + 1.0));
            let time = (from + to) / 2.0 / clock(steps as f64);
            (to - from).sqrt() * ((rank as f64 + 0.5) * PI * time).cos()
        };
        let mut direction: Vec<f64> = (0..steps).map(entry).collect();
        // A second pass removes what rounding left of the first.
        for earlier in directions.iter().chain(&directions) {
            let shared = dot(&direction, earlier);
            direction.iter_mut().zip(earlier).for_each(|(own, other)| *own -= shared * other);
        }
        let length = dot(&direction, &direction).sqrt();
        directions.push(direction.iter().map(|entry| entry / length).collect());
    }
    directions
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_directions_are_orthonormal_at_any_horizon() {
        for steps in (1..=20).chain([30, 150]).map(|years| 2 * years) {
            let directions = Sobol::new(1, steps).directions;
            for (i, a) in directions.iter().enumerate() {
                for (j, b) in directions.iter().enumerate() {
                    let dot: f64 = a.iter().zip(b).map(|(a, b)| a * b).sum();
                    assert!((dot - f64::from(i == j)).abs() < 1e-12, "{i}, {j} of {steps}");
                }
            }
        }
    }

    #[test]
    fn each_scrambling_has_one_point_in_each_quartile() {
        let sobol = Sobol::new(7, 60);
        for scrambling in 0..SCRAMBLINGS {
            let quartile = |place: usize| {
                let z = sobol.point(place * SCRAMBLINGS + scrambling).nth(5).unwrap();
                [-0.674_489_75, 0.0, 0.674_489_75].iter().filter(|&&edge| z > edge).count()
            };
            let mut quartiles = [0, 1, 2, 3].map(quartile);
            quartiles.order();
            assert_eq!(quartiles, [0, 1, 2, 3]);
        }
    }
}
