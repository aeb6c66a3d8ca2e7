//! Each segment's log hazards in a fitted pool, with their variances.

use super::design::{Design, Level, Role};
use super::likelihood::{Counts, Layout};
use crate::base::math::fitting::{Autoregression, Envelope, Tridiagonal};

pub struct Posterior {
    pub design: Design,
    pub counts: Counts,
    pub layout: Layout,
    pub lambda: f64,
    pub deviations: Option<Autoregression>,
    /// All the parameters.
    pub at: Vec<f64>,
    pub expected: Vec<f64>,
    /// Of the common parameters.
    pub covariance: Envelope,
}

/// One value for each step of the pool.
pub struct LogHazards {
    pub means: Vec<f64>,
    pub variances: Vec<f64>,
    /// The weight that the segment's δ gives to the shape of its own data, from 0 to 1.
    pub own_weight: f64,
}

impl Posterior {
    pub fn log_hazards(&self, segment: usize) -> LogHazards {
        let cells = self.counts.of(segment);
        let has_events = self.counts.events[cells.clone()].iter().any(|&events| events > 0.0);
        let (levels, level, doubt) = self.levels(segment);
        let of_step = &self.layout.of_step;
        let mut means: Vec<f64> = of_step.iter().map(|&own| self.at[own] + level).collect();
        let with_levels = |own: usize| -> f64 {
            levels.iter().map(|&level| self.covariance.get(own, level)).sum()
        };
        let of_levels: f64 = levels.iter().map(|&level| with_levels(level)).sum();
        let of_steps: Vec<f64> = of_step.iter().map(|&own| with_levels(own)).collect();
        let covariance = |a: usize, b: usize| {
            self.covariance.get(of_step[a], of_step[b]) + of_steps[a] + of_steps[b] + of_levels
        };
        let Some(law) = self.deviations.filter(|_| has_events) else {
            let unknown = doubt + self.deviations.map_or(0.0, |law| law.deviation.powi(2));
            let variances = (0..means.len()).map(|step| covariance(step, step) + unknown).collect();
            return LogHazards { means, variances, own_weight: 0.0 };
        };
        let own = &self.at[self.layout.len..][cells.clone()];
        means.iter_mut().zip(own).for_each(|(mean, own)| *mean += own);
        let expected = &self.expected[cells];
        let factors = law.factor(expected);
        LogHazards {
            means,
            variances: variances(&factors, expected, &covariance),
            own_weight: share_of_a_tilt(&factors, expected),
        }
    }

    /// The root mean square of δ, weighted by the events expected.
    pub fn departure(&self) -> f64 {
        let cells = self.at[self.layout.len..].iter().zip(&self.expected);
        let squares: f64 = cells.map(|(delta, due)| due * delta * delta).sum();
        (squares / self.expected.iter().sum::<f64>()).sqrt()
    }

    pub fn beta(&self, role: Role) -> f64 {
        self.layout.of_level(role).map_or(0.0, |parameter| self.at[parameter])
    }

    /// A segment's β, their sum, and the variance that it gains from its levels with no events.
    /// Such a level is taken to be like the others: at their mean, give or take their spread.
    fn levels(&self, segment: usize) -> (Vec<usize>, f64, f64) {
        let mut parameters = self.layout.of_segment[segment].clone();
        let mut sum: f64 = parameters.iter().map(|&level| self.at[level]).sum();
        let mut doubt = 0.0;
        let variables = self.design.levels.iter().zip(self.design.roles(segment));
        for (levels, _) in variables.filter(|(_, role)| *role == Role::NoEvents) {
            let known = || levels.iter().filter(|level| level.events > 0.0);
            let mean_of = |value: &dyn Fn(&Level) -> f64| {
                known().map(|level| level.exposure * value(level)).sum::<f64>()
                    / known().map(|level| level.exposure).sum::<f64>()
            };
            let mean = mean_of(&|level| self.beta(level.role));
            sum += mean;
            doubt += mean_of(&|level| (self.beta(level.role) - mean).powi(2));
            let best_known = known().max_by(|a, b| a.events.total_cmp(&b.events));
            parameters.extend(best_known.and_then(|level| self.layout.of_level(level.role)));
        }
        (parameters, sum, doubt)
    }
}

/// How much of a steady rise of the segment's events along the steps δ would follow. A general rise
/// would not do: the factors can follow that too, so the data say little of δ's part in it.
fn share_of_a_tilt(factors: &Tridiagonal, expected: &[f64]) -> f64 {
    let cells = || (0..).map(f64::from).zip(expected);
    let middle = cells().map(|(step, due)| step * due).sum::<f64>() / expected.iter().sum::<f64>();
    let tilt: Vec<f64> = cells().map(|(step, due)| (step - middle) * due).collect();
    let whole: f64 = cells().map(|(step, due)| (step - middle).powi(2) * due).sum();
    let mut followed = tilt.clone();
    factors.solve(&mut followed);
    let part: f64 = followed.iter().zip(&tilt).map(|(followed, tilt)| followed * tilt).sum();
    if whole > 1e-9 { part / whole } else { 0.0 }
}

/// The diagonal of A⁻¹ + TCT′, where A = Q + W, and T = I − A⁻¹W is what δ lets through of an error
/// in the common parameters, whose covariance by step is C.
fn variances(
    factors: &Tridiagonal,
    expected: &[f64],
    covariance: &dyn Fn(usize, usize) -> f64,
) -> Vec<f64> {
    let steps = expected.len();
    let mut absorbed = vec![0.0; steps];
    let mut let_through = |errors: &mut [f64]| {
        for step in 0..steps {
            absorbed[step] = expected[step] * errors[step];
        }
        factors.solve(&mut absorbed);
        errors.iter_mut().zip(&absorbed).for_each(|(error, absorbed)| *error -= absorbed);
    };
    let mut rows = vec![0.0; steps * steps];
    for (step, row) in rows.chunks_mut(steps).enumerate() {
        row.iter_mut().enumerate().for_each(|(other, cell)| *cell = covariance(step, other));
        let_through(row);
    }
    let mut variances = factors.inverse_diagonal();
    let mut column = vec![0.0; steps];
    for (step, variance) in variances.iter_mut().enumerate() {
        column.iter_mut().zip(rows.chunks(steps)).for_each(|(cell, row)| *cell = row[step]);
        let_through(&mut column);
        *variance += column[step];
    }
    variances
}
