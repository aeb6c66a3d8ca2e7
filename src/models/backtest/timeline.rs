//! When the gap opened, and which cohorts left together. Months are counted from the year 0.

use std::collections::BTreeMap;

use statrs::function::gamma::gamma_lr;

use super::outcome::Outcome;
use super::periods::sum_pieces;
use super::pieces::{Cuts, Exposure, Trial, period_of};
use crate::base::error::Result;
use crate::base::math::distributions::normal_quantile;
use crate::base::order::Order;
use crate::base::progress::Progress;

/// The deviance that the best of many changes of level reaches by chance about once in 100
/// (Andrews, 1993).
const CHANGE_DEVIANCE: f64 = 13.0;
/// The chance of listing any cohort in a book where none left together.
const SPIKE_SIGNIFICANCE: f64 = 0.01;
/// In a large book a small misfit is beyond chance too, and is no spike.
const LEAST_SPIKE_RATIO: f64 = 3.0;
const FEWEST_SPIKE_EXITS: f64 = 5.0;
const DRYING_UP: f64 = 3.0;

/// The outcomes by month of issue and calendar month.
pub struct CohortMonths(BTreeMap<(i32, i32), Outcome>);

pub struct DriftMonth {
    pub month: i32,
    pub outcome: Outcome,
    /// Actual − expected, from the first month to this one.
    pub cumulative: f64,
    /// How far from 0 chance takes it, 95 times in 100.
    pub reach: f64,
}

/// A month from which the ratio is at another level.
pub struct Change {
    pub month: i32,
    pub before: Outcome,
    pub after: Outcome,
}

pub struct Drift {
    pub months: Vec<DriftMonth>,
    pub change: Option<Change>,
}

#[derive(Clone, Copy)]
pub struct Spike {
    pub issue_month: i32,
    pub exit_month: i32,
    pub outcome: Outcome,
}

impl CohortMonths {
    pub fn count(trial: &Trial, progress: &Progress) -> Result<CohortMonths> {
        let cutter = trial.cutter(Cuts { months: 1, other_axis_years: None }, Exposure::Central);
        sum_pieces(&cutter, progress, |_, life, piece| (period_of(life.issue, 1), piece.period))
            .map(CohortMonths)
    }

    pub fn total(&self) -> Outcome {
        self.0.values().sum()
    }

    fn by_month(&self) -> BTreeMap<i32, Outcome> {
        let mut months = BTreeMap::<i32, Outcome>::new();
        self.0.iter().for_each(|((_, month), cell)| *months.entry(*month).or_default() += *cell);
        months
    }

    pub fn drift(&self) -> Drift {
        let months: Vec<(i32, Outcome)> = self.by_month().into_iter().collect();
        let dispersion = dispersion_between_neighbours(&months, self.total());
        let mut so_far = Outcome::default();
        let cumulated = |&(month, outcome): &(i32, Outcome)| {
            so_far += outcome;
            let reach = normal_quantile(0.975) * (dispersion * so_far.expected).sqrt();
            DriftMonth { month, outcome, cumulative: so_far.excess(), reach }
        };
        Drift {
            months: months.iter().map(cumulated).collect(),
            change: change(&months, dispersion),
        }
    }

    /// The largest excess first.
    pub fn spikes(&self) -> Vec<Spike> {
        let months = self.by_month();
        let total = self.total();
        let overall = total.ratio().unwrap_or(1.0).max(1.0);
        let stands_out = |(&(issue_month, exit_month), &outcome): (&(i32, i32), &Outcome)| {
            // A month in which every cohort leaves says nothing of this one.
            let month = months[&exit_month];
            let others =
                (month.actual - outcome.actual) / (month.expected - outcome.expected + 1.0);
            let due = match outcome.expected > 0.0 {
                true => outcome.expected * overall.max(others),
                // Exits that the law rules out are its fault, and need not have come together.
                false => outcome.exposure * total.actual / total.exposure,
            };
            let is_spike = due > 0.0
                && outcome.actual >= FEWEST_SPIKE_EXITS.max(LEAST_SPIKE_RATIO * due)
                && gamma_lr(outcome.actual, due) < SPIKE_SIGNIFICANCE / self.0.len() as f64;
            is_spike.then_some(Spike { issue_month, exit_month, outcome })
        };
        let mut spikes: Vec<Spike> = self.0.iter().filter_map(stands_out).collect();
        spikes.order_by(|a, b| b.outcome.excess().total_cmp(&a.outcome.excess()));
        spikes
    }
}

/// Exits whose ratio falls so far are more often late in the file than absent.
pub fn has_dried_up(before: Option<f64>, after: Option<f64>) -> bool {
    before.zip(after).is_some_and(|(before, after)| DRYING_UP * after < before)
}

/// From the differences of successive months, which a drift hardly changes. At least 1.
fn dispersion_between_neighbours(months: &[(i32, Outcome)], total: Outcome) -> f64 {
    let ratio = total.ratio().unwrap_or(0.0);
    let (mut squares, mut due) = (0.0, 0.0);
    for pair in months.windows(2) {
        let (first, second) = (pair[0].1, pair[1].1);
        squares +=
            (second.actual - first.actual - ratio * (second.expected - first.expected)).powi(2);
        due += first.expected + second.expected;
    }
    if due > 0.0 { (squares / due).max(1.0) } else { 1.0 }
}

/// The month that best splits the window into two ratios, if they differ beyond chance.
fn change(months: &[(i32, Outcome)], dispersion: f64) -> Option<Change> {
    let total: Outcome = months.iter().map(|(_, outcome)| outcome).sum();
    let ratio = total.ratio()?;
    // The dispersion is measured on the expected exits, and the deviance on the actual ones.
    let least = CHANGE_DEVIANCE * (dispersion / ratio).max(1.0);
    let split = |place: usize| {
        let sum = |months: &[(i32, Outcome)]| months.iter().map(|(_, part)| part).sum::<Outcome>();
        let (before, after) = (sum(&months[..place]), sum(&months[place..]));
        let deviance = before.deviance(ratio) + after.deviance(ratio);
        let can_say = before.expected.min(after.expected) * ratio >= FEWEST_SPIKE_EXITS;
        (can_say && deviance > least)
            .then_some((deviance, Change { month: months[place].0, before, after }))
    };
    let best = (1..months.len()).filter_map(split).max_by(|a, b| a.0.total_cmp(&b.0));
    best.map(|(_, change)| change)
}
