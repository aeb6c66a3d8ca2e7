//! Entries, exits and events at their exact ages, counted in one pass, and what they add up to in
//! each step.

use super::clock::Clock;
use super::lives::{Life, Lives, Window};
use super::tally::Tally;
use crate::base::calendar::{Age, Step};
use crate::base::error::{Result, bail};
use crate::base::parallel;
use crate::base::progress::Progress;
use crate::base::segments::Segments;
use crate::law::{Axis, MOST_YEARS};

const ENTRY: u32 = 0;
const CENSORING: u32 = 1;
const EVENT: u32 = 2;
const KINDS: u32 = 3;
/// A table of marks by day of origin pays only if lives far outnumber its days.
const ROWS_PER_TABULATED_DAY: usize = 16;
const TABULATED_DAYS: usize = 110 * 365;

/// When lives are observed, and how their time is measured.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Basis {
    pub window: Window,
    pub axis: Axis,
    pub step: Step,
}

impl Basis {
    /// The part of a life that is observed.
    #[inline(always)]
    pub fn observed(&self, life: Life) -> Option<Life> {
        if self.axis == Axis::Age { life.since_birth()? } else { life }.within(self.window)
    }

    pub(super) fn check_reach(&self, steps: usize) -> Result<()> {
        if steps >= MOST_YEARS * self.step.per_year() {
            let origin = if self.axis == Axis::Age { "birth" } else { "issue" };
            bail!(
                "a contract is observed {} years after its {origin} date, beyond the limit of \
                 {MOST_YEARS} years: correct that date, or leave the contract out with \
                 extract.where",
                steps / self.step.per_year()
            );
        }
        Ok(())
    }
}

/// What happens at one exact age. Exits come before entries.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Movement {
    pub step: u32,
    /// Since the step began.
    pub ticks: u32,
    pub entries: u32,
    pub censored: u32,
    pub events: u32,
}

/// All that the estimators need to know of one step.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct StepCount {
    pub step: usize,
    pub events: f64,
    pub exposure: f64,
    pub central_exposure: f64,
    /// At risk at the start, plus half of those who enter and less half of those censored within
    /// the step.
    pub actuarial_exposure: f64,
    /// Π(1 − d/n) over the event times.
    pub product_limit: f64,
    /// Σ d/(n(n − d)) over the same.
    pub greenwood: f64,
}

/// For each segment, the steps that have exposure within these parts of the window.
pub fn count_steps(
    lives: &Lives,
    segments: &Segments,
    basis: Basis,
    windows: &[Window],
    progress: &Progress,
) -> Result<Vec<Vec<StepCount>>> {
    let clock = Clock::of(basis.step);
    let tallies = tally(lives, segments, basis, windows, progress)?;
    Ok(parallel::map_owned(tallies, |tally| steps(&movements(tally, clock), clock)))
}

/// For each segment, the ages at which something happens, in order.
pub fn count_movements(
    lives: &Lives,
    segments: &Segments,
    basis: Basis,
    windows: &[Window],
    progress: &Progress,
) -> Result<Vec<Vec<Movement>>> {
    let tallies = tally(lives, segments, basis, windows, progress)?;
    Ok(parallel::map_owned(tallies, |tally| movements(tally, Clock::of(basis.step))))
}

fn tally(
    lives: &Lives,
    segments: &Segments,
    basis: Basis,
    windows: &[Window],
    progress: &Progress,
) -> Result<Vec<Tally>> {
    let clock = Clock::of(basis.step);
    let moments = clock.moments.len() as u32;
    let mark = |age: Age, kind: u32| {
        (age.steps as u32 * moments + clock.moment(age) as u32) * KINDS + kind
    };
    let start = |origin, day| mark(clock.at_start(origin, day), ENTRY);
    let end = |origin, day| mark(clock.at_end(origin, day), CENSORING);
    // Most lives are observed to the edges of a window, where their marks follow from their origin.
    let edges = |&window: &Window| {
        let of_origin = |earlier: usize| {
            let origin = window.to.plus_days(-(earlier as i32));
            [start(origin, origin.max(window.from)), end(origin, window.to)]
        };
        let origins = (lives.rows() / ROWS_PER_TABULATED_DAY).min(TABULATED_DAYS);
        (window, (0..origins).map(of_origin).collect::<Vec<_>>())
    };
    let windows: Vec<_> = windows.iter().map(edges).collect();
    let mark_ends = |segment: usize, life: Life, marks: &mut Vec<(usize, [u32; 2])>| {
        for (window, edges) in &windows {
            let Some(life) = (Basis { window: *window, ..basis }).observed(life) else { continue };
            let origin = life.origin(basis.axis);
            let edges = edges.get((window.to.0 - origin.0) as usize);
            let first = match edges {
                Some([first, _]) if life.first_day.0 <= origin.0.max(window.from.0) => *first,
                _ => start(origin, life.first_day),
            };
            let last = match edges {
                Some([_, last]) if life.last_day == window.to => *last,
                _ => end(origin, life.last_day),
            };
            marks.push((segment, [first, last + u32::from(life.event) * (EVENT - CENSORING)]));
        }
    };
    let empty = || vec![Tally::default(); segments.len()];
    let shares = lives.accumulate(
        segments,
        basis.window,
        progress,
        mark_ends,
        empty,
        |tallies, (segment, ends)| {
            ends.into_iter().for_each(|mark| tallies[segment].add(mark));
        },
    )?;
    let merge = |a: Vec<Tally>, b: Vec<Tally>| {
        parallel::map_owned(a.into_iter().zip(b).collect(), |(a, b)| a.merged(b))
    };
    let tallies = shares.into_iter().reduce(merge).unwrap_or_default();
    basis.check_reach(
        (tallies.iter().map(Tally::highest).max().unwrap_or(0) / KINDS / moments) as usize,
    )?;
    Ok(tallies)
}

fn movements(tally: Tally, clock: &Clock) -> Vec<Movement> {
    let moments = clock.moments.len() as u32;
    let mut movements: Vec<Movement> = Vec::new();
    for (mark, count) in tally.into_counts() {
        let step = mark / KINDS / moments;
        let ticks = clock.moments[(mark / KINDS % moments) as usize] as u32;
        let same_age = movements.pop_if(|last| (last.step, last.ticks) == (step, ticks));
        let mut movement = same_age.unwrap_or(Movement { step, ticks, ..Movement::default() });
        match mark % KINDS {
            ENTRY => movement.entries += count,
            CENSORING => movement.censored += count,
            _ => movement.events += count,
        }
        movements.push(movement);
    }
    movements
}

fn steps(movements: &[Movement], clock: &Clock) -> Vec<StepCount> {
    let mut counts = Vec::new();
    let mut at_risk = 0;
    let mut next_step = 0;
    for own in movements.chunk_by(|a, b| a.step == b.step) {
        let step = own[0].step as usize;
        if at_risk > 0 {
            counts.extend((next_step..step).map(|quiet| one_step(quiet, &[], &mut at_risk, clock)));
        }
        counts.push(one_step(step, own, &mut at_risk, clock));
        next_step = step + 1;
    }
    counts
}

fn one_step(step: usize, movements: &[Movement], at_risk: &mut i64, clock: &Clock) -> StepCount {
    let whole = clock.ticks_per_step;
    let mut count = StepCount {
        step,
        actuarial_exposure: *at_risk as f64,
        product_limit: 1.0,
        ..StepCount::default()
    };
    let mut exposure = *at_risk * whole;
    let mut after_events = 0;
    for movement in movements {
        let left = whole - i64::from(movement.ticks);
        let events = i64::from(movement.events);
        let net_entries = i64::from(movement.entries) - i64::from(movement.censored);
        if events > 0 {
            let d = events as f64;
            let n = *at_risk as f64;
            count.events += d;
            count.product_limit *= 1.0 - d / n;
            count.greenwood += d / (n * (n - d));
        }
        let share_of_step = match left {
            0 => 0.0,
            left if left == whole => 1.0,
            _ => 0.5,
        };
        count.actuarial_exposure += share_of_step * net_entries as f64;
        exposure += net_entries * left;
        after_events += events * left;
        *at_risk += net_entries - events;
    }
    StepCount {
        exposure: clock.in_steps(exposure),
        central_exposure: clock.in_steps(exposure - after_events),
        ..count
    }
}
