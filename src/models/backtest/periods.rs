//! Actual and expected exits by month or by quarter.

use std::collections::BTreeMap;
use std::hash::Hash;

use foldhash::HashMap;

use super::breakdown::{RowKey, Rows, Time};
use super::outcome::{Outcome, Outcomes};
use super::pieces::{Cuts, Cutter, Exposure, Piece, Trial};
use crate::base::calendar::Date;
use crate::base::error::Result;
use crate::base::parallel;
use crate::base::progress::Progress;
use crate::law::Axis;
use crate::models::experience::lives::Life;

/// The work is always cut alike, so that sums do not depend on the threads.
const MOST_TASKS: usize = 32;
const FEWEST_LIVES_PER_TASK: usize = 1 << 12;

/// A segment, a date of issue and a first day.
type Cohort = (usize, Date, Date);

/// The rows of a breakdown by quarter or month.
pub struct PeriodRows {
    pub trial: Trial,
    pub rows: Rows,
    pub months: i32,
}

impl PeriodRows {
    pub fn outcomes(&self, progress: &Progress) -> Result<Outcomes> {
        sum_pieces(&self.cutter(), progress, |segment, _, piece| self.key(segment, piece))
    }

    /// The rows of the extract that have exposure in a row of the table.
    pub fn contracts(&self, key: RowKey) -> Vec<u32> {
        let cutter = self.cutter();
        parallel::rows_where(self.trial.lives.rows(), |row| {
            let own = cutter.row(row).filter(|(segment, _)| self.rows.holds(key, *segment));
            own.is_some_and(|(segment, life)| {
                let mut is_in_row = false;
                let cut = cutter
                    .cut(segment, life, |piece| is_in_row |= self.key(segment, &piece) == key);
                cut.is_ok() && is_in_row
            })
        })
    }

    fn cutter(&self) -> Cutter<'_> {
        let other = if self.trial.law.axis == Axis::Age { Time::Duration } else { Time::Age };
        let other_axis_years = self.rows.breakdown.has(other).then_some(1);
        self.trial.cutter(Cuts { months: self.months, other_axis_years }, Exposure::Central)
    }

    #[inline]
    fn key(&self, segment: usize, piece: &Piece) -> RowKey {
        self.rows.key(segment, |time| match time {
            Time::Year | Time::Quarter | Time::Month => piece.period,
            time if time == self.trial.law.axis.into() => piece.step,
            _ => piece.other_axis,
        })
    }
}

/// Adds up the pieces of all the lives under `key`, which is given each one's segment and life.
pub fn sum_pieces<K: Ord + Hash + Send>(
    cutter: &Cutter,
    progress: &Progress,
    key: impl Fn(usize, &Life, &Piece) -> K + Sync,
) -> Result<BTreeMap<K, Outcome>> {
    let cohorts = staying_cohorts(cutter, progress)?;
    let last_day = cutter.trial.window.to;
    let lives_at = |place: usize| match cohorts.get(place) {
        Some(&((segment, issue, first_day), count)) => {
            let life = Life { issue, birth: Date::MISSING, first_day, last_day, event: false };
            Some((segment, life, f64::from(count)))
        }
        None => {
            let (segment, life) = cutter.row(place - cohorts.len())?;
            (!stays(cutter, life)).then_some((segment, life, 1.0))
        }
    };
    let places = cohorts.len() + cutter.trial.lives.rows();
    progress.begin("Counting by period", places as u64);
    let size = places.div_ceil(MOST_TASKS).max(FEWEST_LIVES_PER_TASK);
    let parts = parallel::blocks(places, size, |block| {
        let mut sums = HashMap::<K, Outcome>::default();
        for (segment, life, count) in block.clone().filter_map(&lives_at) {
            cutter.cut(segment, life, |piece| {
                let piece = Piece { exposure: count * piece.exposure, ..piece };
                *sums.entry(key(segment, &life, &piece)).or_default() += piece.outcome();
            })?;
        }
        progress.advance(block.len() as u64).map(|()| sums)
    });
    let mut sums = BTreeMap::<K, Outcome>::new();
    for part in parts {
        part?.into_iter().for_each(|(key, outcome)| *sums.entry(key).or_default() += outcome);
    }
    Ok(sums)
}

/// Whether a life is cut like any other of its cohort. Most are, and are cut once for all.
#[inline(always)]
fn stays(cutter: &Cutter, life: Life) -> bool {
    !life.event && life.last_day == cutter.trial.window.to && !cutter.needs_birth()
}

fn staying_cohorts(cutter: &Cutter, progress: &Progress) -> Result<Vec<(Cohort, u32)>> {
    let mark = |segment, life, marks: &mut Vec<Cohort>| {
        let life = cutter.tested(life).filter(|&life| stays(cutter, life));
        marks.extend(life.map(|life| (segment, life.issue, life.first_day)));
    };
    let count = |counts: &mut HashMap<Cohort, u32>, cohort| *counts.entry(cohort).or_default() += 1;
    let trial = cutter.trial;
    let shares = trial.lives.accumulate(
        &trial.segments,
        trial.window,
        progress,
        mark,
        HashMap::default,
        count,
    )?;
    let mut cohorts: Vec<(Cohort, u32)> = shares.into_iter().flatten().collect();
    cohorts.sort_unstable();
    cohorts.dedup_by(|later, first| {
        let is_same = later.0 == first.0;
        first.1 += if is_same { later.1 } else { 0 };
        is_same
    });
    Ok(cohorts)
}
