//! How well a law foresaw the exits of a window, and which of several laws to prefer.

use super::gap::{REPLICATES, replicate_of};
use super::outcome::{Outcome, Outcomes};
use super::pieces::{Cuts, Exposure, Trial};
use crate::base::calendar::Step;
use crate::base::error::Result;
use crate::base::math::hypothesis::student_quantile;
use crate::base::math::sample::deviation;
use crate::base::parallel;
use crate::base::progress::Progress;
use crate::models::experience::smooth::band::rate_for_step;

const ROWS_PER_TASK: usize = 1 << 16;
/// A rate of 0 or 1 would let one contract decide, so rates are kept this far from both.
const LEAST_RATE: f64 = 1e-6;

#[derive(Clone, Copy, Default)]
pub struct Score {
    pub outcome: Outcome,
    /// Binomial, for the contracts issued in each month of the year.
    log_likelihoods: [f64; REPLICATES],
}

/// The fall in deviance from one law to another.
#[derive(Clone, Copy)]
pub struct Gain {
    pub deviance: f64,
    /// Its standard error, from how the months of issue differ: cohorts may leave together.
    pub error: f64,
}

impl Score {
    /// Where the law has no rate it is given `fallback`, a yearly one, so that a gap in a law
    /// neither helps nor sinks it. Laws by month, year, age or duration can be compared.
    pub fn of(trial: &Trial, fallback: f64, progress: &Progress) -> Result<Score> {
        let cutter = trial.cutter(Cuts { months: 12, other_axis_years: None }, Exposure::Initial);
        let step = trial.law.step;
        let fallback = rate_for_step(fallback.min(1.0), step);
        progress.begin("Scoring a law", trial.lives.rows() as u64);
        let parts = parallel::blocks(trial.lives.rows(), ROWS_PER_TASK, |rows| {
            let mut score = Score::default();
            for (segment, life) in rows.clone().filter_map(|row| cutter.row(row)) {
                let sum = &mut score.log_likelihoods[replicate_of(&life)];
                cutter.cut(segment, life, |piece| {
                    score.outcome += piece.outcome();
                    let events = f64::from(u8::from(piece.event));
                    *sum += log_likelihood(
                        piece.exposure,
                        events,
                        piece.rate.unwrap_or(fallback),
                        step,
                    );
                })?;
            }
            progress.advance(rows.len() as u64).map(|()| score)
        });
        let mut whole = Score::default();
        for part in parts {
            let part = part?;
            whole.outcome += part.outcome;
            let sums = whole.log_likelihoods.iter_mut().zip(part.log_likelihoods);
            sums.for_each(|(sum, more)| *sum += more);
        }
        Ok(whole)
    }

    /// The same from counts, by segment and step. Years of the law's axis stand in for the months
    /// of issue.
    pub fn of_cells(cells: &Outcomes, step: Step, fallback: f64) -> Score {
        let fallback = rate_for_step(fallback.min(1.0), step);
        let mut score = Score { outcome: cells.values().sum(), ..Score::default() };
        for (key, cell) in cells {
            let (exposure, events, expected) = cell.shown();
            let rate = expected.filter(|_| exposure > 0.0).map_or(fallback, |it| it / exposure);
            score.log_likelihoods[key.times[0] as usize / step.per_year() % REPLICATES] +=
                log_likelihood(exposure, events, rate, step);
        }
        score
    }

    pub fn gain_over(&self, other: &Score) -> Gain {
        let pairs = self.log_likelihoods.iter().zip(other.log_likelihoods);
        let gains: Vec<f64> = pairs.map(|(own, other)| 2.0 * (own - other)).collect();
        Gain { deviance: gains.iter().sum(), error: deviation(&gains) * (REPLICATES as f64).sqrt() }
    }
}

/// Binomial, with each event as a yearly density, so that months and years compare.
#[inline]
fn log_likelihood(exposure: f64, events: f64, rate: f64, step: Step) -> f64 {
    let rate = rate.clamp(LEAST_RATE, 1.0 - LEAST_RATE);
    let of_events = if events > 0.0 { events * (rate * step.per_year() as f64).ln() } else { 0.0 };
    (exposure - events) * (-rate).ln_1p() + of_events
}

impl Gain {
    /// A smaller change of deviance is not worth a change of law, however steady.
    const LEAST: f64 = 2.0;

    pub fn is_better(&self) -> bool {
        self.deviance > self.margin()
    }

    pub fn is_worse(&self) -> bool {
        self.deviance < -self.margin()
    }

    /// One-sided, at 5%.
    fn margin(&self) -> f64 {
        (student_quantile(0.95, REPLICATES as f64 - 1.0) * self.error).max(Gain::LEAST)
    }
}

/// The law to recommend, among some that come simplest first, the one in place at their head.
///
/// That one gives way to a clear gain, or to any if the back-test rejects it. Among the others, a
/// more complex law must gain a standard error on a simpler one.
pub fn preferred(scores: &[Option<Score>], is_rejected: bool) -> Option<usize> {
    let scored =
        scores.iter().enumerate().filter_map(|(place, score)| Some((place, score.as_ref()?)));
    let better = |kept: (usize, &Score), next: (usize, &Score)| {
        let gain = next.1.gain_over(kept.1);
        match kept.0 {
            0 if is_rejected => gain.deviance > Gain::LEAST,
            0 => gain.is_better(),
            _ => gain.deviance > gain.error.max(Gain::LEAST),
        }
    };
    scored.reduce(|kept, next| if better(kept, next) { next } else { kept }).map(|(place, _)| place)
}
