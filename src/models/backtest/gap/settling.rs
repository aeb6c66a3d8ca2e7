//! Fitting several causes together, on the table of their combinations.
//!
//! A sweep scales each in turn to its actual exits. Variables that overlap, as duration and year of
//! issue do, would need thousands of sweeps, and stopping early misjudges the variables that are
//! tested next. So the last few sweeps are extrapolated, by Anderson's method.

use nalgebra::{DMatrix, DVector};

use super::cut_book::Crossed;
use super::significance::Group;

const MOST_SWEEPS: usize = 100;
/// About the deviance that a sweep gains.
const SETTLED: f64 = 1e-5;
const SWEEPS_REMEMBERED: usize = 6;
/// Of the logarithm of a factor.
const LONGEST_LEAP: f64 = 2.0;

/// A variable that has a factor for each of its groups.
#[derive(Clone, Copy)]
pub struct Cause<'a> {
    /// The exits of each level.
    pub actual: &'a [f64],
    pub groups: &'a [Group],
}

/// Each has a number for each level of each cause.
struct Sweep {
    /// The logarithms of the factors after it.
    position: Vec<f64>,
    /// What it added to them, in standard errors.
    step: Vec<f64>,
}

impl Cause<'_> {
    /// What gives each level, which now expects these exits, its share of the actual ones.
    pub fn changes(self, expected: &[f64]) -> Vec<f64> {
        let overall = self.actual.iter().sum::<f64>() / expected.iter().sum::<f64>();
        let mut changes = vec![1.0; self.actual.len()];
        for group in self.groups {
            let actual: f64 = group.iter().map(|&level| self.actual[level]).sum();
            let due = overall * group.iter().map(|&level| expected[level]).sum::<f64>();
            if due > 0.0 {
                group.iter().for_each(|&level| changes[level] = actual / due);
            }
        }
        changes
    }
}

/// By how much each level of each cause must be scaled.
pub fn settle(Crossed { mut exits, levels }: Crossed, causes: &[Cause]) -> Vec<Vec<f64>> {
    let actual: Vec<f64> = causes.iter().flat_map(|cause| cause.actual).copied().collect();
    let mut factors = vec![1.0; actual.len()];
    let mut position = vec![0.0; actual.len()];
    let mut sweeps: Vec<Sweep> = Vec::new();
    for _ in 0..MOST_SWEEPS {
        let mut changes = Vec::new();
        for (cause, levels) in causes.iter().zip(&levels) {
            let own = cause.changes(&by_level(&exits, levels, cause.actual.len()));
            scale(&mut exits, levels, &own);
            changes.extend(own);
        }
        let mut step = Vec::new();
        for (at, &change) in changes.iter().enumerate() {
            // A level with no exit gets a factor of 0 at once, and keeps it.
            let moved = if change > 0.0 { change.ln() } else { 0.0 };
            factors[at] *= change;
            position[at] += moved;
            step.push(moved * actual[at].sqrt());
        }
        if !changes.contains(&0.0) && dot(&step, &step) < SETTLED {
            break;
        }
        sweeps.drain(..sweeps.len().saturating_sub(SWEEPS_REMEMBERED - 1));
        sweeps.push(Sweep { position: position.clone(), step });

        let Some(leap) = leap(&sweeps) else { continue };
        let changes: Vec<f64> = leap.iter().map(|leap| leap.exp()).collect();
        let mut tried = exits.clone();
        for (levels, own) in levels.iter().zip(by_cause(&changes, causes)) {
            scale(&mut tried, levels, own);
        }
        let growth = tried.iter().sum::<f64>() / exits.iter().sum::<f64>();
        let is_likelier = dot(&actual, &leap) > causes[0].actual.iter().sum::<f64>() * growth.ln();
        if is_likelier {
            exits = tried;
            factors.iter_mut().zip(&changes).for_each(|(factor, change)| *factor *= change);
            position.iter_mut().zip(&leap).for_each(|(position, leap)| *position += leap);
        }
    }
    by_cause(&factors, causes).map(<[f64]>::to_vec).collect()
}

/// From the last position to the mixture of these sweeps whose step would be least.
fn leap(sweeps: &[Sweep]) -> Option<Vec<f64>> {
    let (last, earlier) = sweeps.split_last().filter(|(_, earlier)| !earlier.is_empty())?;
    let from_last = |sweep: &Sweep| last.step.iter().zip(&sweep.step).map(|(a, b)| a - b).collect();
    let gaps: Vec<Vec<f64>> = earlier.iter().map(from_last).collect();
    let product =
        |a: usize, b: usize| dot(&gaps[a], &gaps[b]) * if a == b { 1.0 + 1e-10 } else { 1.0 };
    let weights = DMatrix::from_fn(gaps.len(), gaps.len(), product)
        .cholesky()?
        .solve(&DVector::from_fn(gaps.len(), |gap, _| dot(&gaps[gap], &last.step)));
    let mut leap = vec![0.0; last.position.len()];
    for (sweep, weight) in earlier.iter().zip(weights.iter()) {
        for (at, leap) in leap.iter_mut().enumerate() {
            *leap += weight * (sweep.position[at] - last.position[at]);
        }
    }
    leap.iter().all(|leap| leap.abs() <= LONGEST_LEAP).then_some(leap)
}

fn by_cause<'a>(mut all: &'a [f64], causes: &[Cause]) -> impl Iterator<Item = &'a [f64]> {
    causes.iter().map(move |cause| all.split_off(..cause.actual.len()).unwrap_or_default())
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Neighbours often have one level, so they add to sums of their own and need not wait.
fn by_level(exits: &[f64], levels: &[u16], count: usize) -> Vec<f64> {
    let mut sums = vec![[0.0; 4]; count];
    for at in 0..exits.len().min(levels.len()) {
        sums[usize::from(levels[at])][at % 4] += exits[at];
    }
    sums.iter().map(|sums| sums.iter().sum()).collect()
}

fn scale(exits: &mut [f64], levels: &[u16], factors: &[f64]) {
    for (exits, &level) in exits.iter_mut().zip(levels) {
        *exits *= factors[usize::from(level)];
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Over three years, each year of issue has four durations. The exits are exactly those of
    /// known factors, so the fit must give them back, though the factors are not unique.
    #[test]
    fn overlapping_causes_are_fitted_to_the_end() {
        let mut crossed = Crossed { exits: Vec::new(), levels: vec![Vec::new(); 2] };
        let (mut truth, mut actual) = (Vec::new(), [vec![0.0; 25], vec![0.0; 28]]);
        for (issue, duration) in (0..25).flat_map(|issue| (0..4).map(move |at| (issue, issue + at)))
        {
            let effect =
                if duration == 9 { 0.0 } else { (0.08 * (duration as f64 - issue as f64)).exp() };
            truth.push(400.0 * effect);
            crossed.exits.push(if duration == 4 { 1e-9 } else { 300.0 });
            for (cause, level) in [issue, duration].into_iter().enumerate() {
                crossed.levels[cause].push(level as u16);
                actual[cause][level] += 400.0 * effect;
            }
        }
        let groups = [25, 28].map(|count| (0..count).map(|level| vec![level]).collect::<Vec<_>>());
        let causes = [0, 1].map(|at| Cause { actual: &actual[at], groups: &groups[at] });
        let (mut fitted, levels) = (crossed.exits.clone(), crossed.levels.clone());
        for (levels, factors) in levels.iter().zip(settle(crossed, &causes)) {
            scale(&mut fitted, levels, &factors);
        }
        let overall = truth.iter().sum::<f64>() / fitted.iter().sum::<f64>();
        for (fitted, truth) in fitted.iter().zip(truth) {
            assert!((overall * fitted - truth).abs() < 0.1, "{} for {truth}", overall * fitted);
        }
    }
}
