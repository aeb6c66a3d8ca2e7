//! Columns that record how a contract ended. They would explain any gap, and foresee nothing.

use foldhash::HashMap;

use super::banding::position;
use crate::base::calendar::Date;
use crate::base::row_set::RowSet;
use crate::base::table::{Cell, Labels, Values};
use crate::models::experience::lives::{Life, Lives};

/// One share is negligible beside another below this part of it, which allows for stray rows.
const NEGLIGIBLE: f64 = 0.03;
/// The contracts that would be expected where none is found, before their absence counts.
const ENOUGH: f64 = 10.0;
/// Nothing known at issue tells the day of exit this well.
const TELLING_CORRELATION: f64 = 0.8;
const MOST_SAMPLED: usize = 5_000;

/// Samples of the contracts that left by the cause studied, and of those still in force.
pub struct Fates {
    leavers: Vec<(usize, Life)>,
    stayers: Vec<usize>,
    /// The leavers for each stayer, in the whole book.
    odds: f64,
}

impl Fates {
    /// `end` is the last day of the data.
    pub fn sample(lives: &Lives, end: Date) -> Fates {
        let leavers = RowSet::of(lives.rows(), |row| lives.get(row).is_some_and(|life| life.event));
        let stays = |life: Life| life.last_day.0 > end.0;
        let stayers =
            RowSet::of(lives.rows(), |row| lives.get(row).is_some_and(stays)).without(&leavers);
        let sampled = leavers.spaced(MOST_SAMPLED).into_iter();
        Fates {
            leavers: sampled.filter_map(|row| Some((row, lives.get(row)?))).collect(),
            stayers: stayers.spaced(MOST_SAMPLED),
            odds: leavers.len() as f64 / stayers.len().max(1) as f64,
        }
    }

    /// `labels` are the levels that the values are tested by.
    pub fn is_recorded_by(&self, values: &Values, labels: &Labels, is_amount: bool) -> bool {
        self.is_filled_or_cleared_at_exit(values, is_amount)
            || self.is_told_by(labels)
            || self.is_dated_by(values)
    }

    /// Whether no contract of this level is in force, where several would be.
    pub fn has_no_stayers(&self, labels: &Labels, code: u32) -> bool {
        let (leavers, stayers) = self.shares(&|row| labels.codes[row] == code);
        self.is_absent_from_stayers(leavers, stayers)
    }

    /// The shares of the leavers and of the stayers that pass a test.
    fn shares(&self, passes: &dyn Fn(usize) -> bool) -> (f64, f64) {
        let leavers = self.leavers.iter().filter(|(row, _)| passes(*row)).count();
        let stayers = self.stayers.iter().filter(|row| passes(**row)).count();
        let share = |count: usize, of: usize| count as f64 / of.max(1) as f64;
        (share(leavers, self.leavers.len()), share(stayers, self.stayers.len()))
    }

    fn is_absent_from_stayers(&self, leavers: f64, stayers: f64) -> bool {
        stayers <= NEGLIGIBLE * leavers && leavers * self.stayers.len() as f64 >= ENOUGH
    }

    fn is_absent_from_leavers(&self, leavers: f64, stayers: f64) -> bool {
        leavers <= NEGLIGIBLE * stayers && stayers * self.leavers.len() as f64 >= ENOUGH
    }

    /// A reason written at exit, or a reserve set to 0, even if only for some of the exits.
    fn is_filled_or_cleared_at_exit(&self, values: &Values, is_amount: bool) -> bool {
        let is_blank = |row| matches!(values.cell(row), Cell::Empty | Cell::Number(0.0));
        let (leavers, stayers) = self.shares(&is_blank);
        self.is_absent_from_stayers(1.0 - leavers, 1.0 - stayers)
            || self.is_absent_from_stayers(leavers, stayers)
            || (is_amount && self.is_absent_from_leavers(1.0 - leavers, 1.0 - stayers))
    }

    /// A status: nearly all the leavers have levels that hardly any contract in force has. A
    /// product that cannot be surrendered is not one, since the others still have stayers.
    fn is_told_by(&self, labels: &Labels) -> bool {
        let mut counts = HashMap::<u32, (f64, f64)>::default();
        self.leavers
            .iter()
            .for_each(|(row, _)| counts.entry(labels.codes[*row]).or_default().0 += 1.0);
        self.stayers.iter().for_each(|row| counts.entry(labels.codes[*row]).or_default().1 += 1.0);
        let per_leaver = self.odds * self.stayers.len() as f64 / self.leavers.len().max(1) as f64;
        let has_mostly_left = |row: usize| {
            let (leavers, stayers) = counts[&labels.codes[row]];
            leavers >= 2.0 && per_leaver * leavers >= 4.0 * stayers
        };
        let (leavers, stayers) = self.shares(&has_mostly_left);
        leavers >= 1.0 - NEGLIGIBLE && stayers <= 0.2 && self.leavers.len() as f64 >= ENOUGH
    }

    /// A last premium's date, a duration or an age at exit: it follows the day of exit, beyond
    /// what the dates of issue and birth tell of both.
    fn is_dated_by(&self, values: &Values) -> bool {
        let filled = |(row, life): &(usize, Life)| Some((position(values.cell(*row))?, *life));
        let rows: Vec<(f64, Life)> = self.leavers.iter().filter_map(filled).collect();
        if (rows.len() as f64) < 2.0 * ENOUGH {
            return false;
        }
        let days = |day: fn(&Life) -> Date| {
            let days = rows.iter().map(|(_, life)| day(life).known().map_or(0, |day| day.0));
            days.map(f64::from).collect::<Vec<f64>>()
        };
        let mut known = Vec::new();
        for column in [vec![1.0; rows.len()], days(|life| life.issue), days(|life| life.birth)] {
            known.extend(unexplained(column, &known));
        }
        let own = unexplained(rows.iter().map(|(value, _)| *value).collect(), &known);
        let exits = unexplained(days(|life| life.last_day), &known);
        own.zip(exits).is_some_and(|(own, exits)| dot(&own, &exits).abs() > TELLING_CORRELATION)
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// What is left of a column off some orthonormal ones, scaled to length 1, unless it is rounding.
fn unexplained(mut column: Vec<f64>, known: &[Vec<f64>]) -> Option<Vec<f64>> {
    let whole = dot(&column, &column).sqrt();
    for other in known {
        let along = dot(&column, other);
        column.iter_mut().zip(other).for_each(|(value, other)| *value -= along * other);
    }
    let length = dot(&column, &column).sqrt();
    (length > 1e-9 * whole).then(|| column.iter().map(|value| value / length).collect())
}
