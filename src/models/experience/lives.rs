//! Who is observed, from when to when, and how it ends.

use std::fmt;
use std::hint::select_unpredictable;
use std::ops::Range;
use std::sync::Arc;

use crate::base::calendar::{Date, Step};
use crate::base::error::Result;
use crate::base::parallel;
use crate::base::progress::Progress;
use crate::base::segments::Segments;
use crate::book::extract::{Cause, Contracts, OPEN_ENDED};
use crate::law::Axis;

const ROWS_PER_TASK: usize = 1 << 15;
/// A write whose address takes long to work out stalls the reads behind it, so marks are added in
/// batches.
const ROWS_PER_BATCH: usize = 512;

/// The days observed. Both ends count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Window {
    pub from: Date,
    pub to: Date,
}

impl Window {
    /// Stands for the time of counts that have no years.
    pub const UNDATED: Window = Window { from: Date(-700_000), to: Date(-700_000) };

    /// The parts that none of `excluded` covers, in order.
    pub fn without(self, excluded: &[Window]) -> Vec<Window> {
        excluded.iter().fold(vec![self], |parts, gap| {
            let before = Window { from: self.from, to: gap.from.plus_days(-1) };
            let after = Window { from: gap.to.plus_days(1), to: self.to };
            parts
                .iter()
                .flat_map(|part| [part.overlap(before), part.overlap(after)])
                .flatten()
                .collect()
        })
    }

    pub fn year(year: i32) -> Window {
        Window { from: Date::first_of(year), to: Date::last_of(year) }
    }

    pub fn overlap(self, other: Window) -> Option<Window> {
        let common = Window { from: self.from.max(other.from), to: self.to.min(other.to) };
        (common.from <= common.to).then_some(common)
    }

    pub fn holds_year(self, year: i32) -> bool {
        self.overlap(Window::year(year)) == Some(Window::year(year))
    }

    /// What comes before the last twelve months, and those months.
    pub fn split_last_year(self) -> Option<(Window, Window)> {
        let cut = self.to.plus_days(1).anniversary(-1, Step::Year);
        (self.from < cut)
            .then_some((Window { to: cut.plus_days(-1), ..self }, Window { from: cut, ..self }))
    }
}

impl fmt::Display for Window {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Window::UNDATED => f.write_str("the whole file"),
            _ => write!(f, "{} to {}", self.from, self.to),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Life {
    pub issue: Date,
    /// [`Date::MISSING`] if it is not known.
    pub birth: Date,
    pub first_day: Date,
    pub last_day: Date,
    /// Whether it ends with the cause studied.
    pub event: bool,
}

impl Life {
    const NONE: Life = Life {
        issue: Date::MISSING,
        birth: Date::MISSING,
        first_day: OPEN_ENDED,
        last_day: Date::MISSING,
        event: false,
    };

    #[inline]
    pub fn origin(&self, axis: Axis) -> Date {
        match axis {
            Axis::Duration => self.issue,
            Axis::Age => self.birth,
        }
    }

    #[inline]
    pub fn within(self, window: Window) -> Option<Life> {
        let first_day =
            select_unpredictable(self.first_day < window.from, window.from, self.first_day);
        let last_day = select_unpredictable(self.last_day > window.to, window.to, self.last_day);
        (first_day <= last_day).then_some(Life {
            first_day,
            last_day,
            event: self.event & (last_day == self.last_day),
            ..self
        })
    }

    /// The part that has an age.
    #[inline]
    pub fn since_birth(self) -> Option<Life> {
        self.within(Window { from: self.birth.known()?, to: OPEN_ENDED })
    }
}

/// A life that meets a window.
#[derive(Clone, Copy)]
pub struct Met {
    pub row: u32,
    pub segment: u16,
    pub life: Life,
}

/// At most one life for each row of the extract.
pub enum Lives {
    Contracts { contracts: Arc<Contracts>, studied: Cause },
    Listed(Vec<Option<Life>>),
}

impl Lives {
    pub fn rows(&self) -> usize {
        match self {
            Lives::Contracts { contracts, .. } => contracts.len(),
            Lives::Listed(lives) => lives.len(),
        }
    }

    #[inline(always)]
    pub fn get(&self, row: usize) -> Option<Life> {
        match self {
            Lives::Contracts { contracts, studied } => contracts.get(row).map(|contract| Life {
                issue: contract.issue,
                birth: contract.birth.unwrap_or(Date::MISSING),
                first_day: contract.entry,
                last_day: contract.last_day,
                event: contract.cause == *studied,
            }),
            Lives::Listed(lives) => lives[row],
        }
    }

    /// The same lives, each taken to be exactly of its issue age on the day of issue.
    pub fn born_by_issue_age(&self, issue_ages: &[f64]) -> Lives {
        let born = |(row, age): (usize, &f64)| {
            let life = self.get(row)?;
            Some(Life {
                birth: life.issue.anniversary(-(12.0 * age).round() as i32, Step::Month),
                ..life
            })
        };
        Lives::Listed(parallel::column(issue_ages.len(), |row| born((row, &issue_ages[row]))))
    }

    /// Turns each life that meets `window`, with its segment, into marks, and adds those to one of
    /// a few accumulators, one for each thread. How the lives are shared out depends on the
    /// threads, so accumulate whole numbers only.
    pub fn accumulate<A: Send, M>(
        &self,
        segments: &Segments,
        window: Window,
        progress: &Progress,
        mark: impl Fn(usize, Life, &mut Vec<M>) + Sync,
        empty: impl Fn() -> A + Sync,
        add: impl Fn(&mut A, M) + Sync,
    ) -> Result<Vec<A>> {
        let rows = self.rows();
        let threads = rayon::current_num_threads().min(rows.div_ceil(ROWS_PER_TASK)).max(1);
        progress.begin("Counting contracts", rows as u64);
        let share = |thread: usize| {
            let mut accumulator = empty();
            let mut marks = Vec::new();
            let mut lives = Vec::new();
            for first in (thread * ROWS_PER_TASK..rows).step_by(threads * ROWS_PER_TASK) {
                let task = first..rows.min(first + ROWS_PER_TASK);
                for first in task.clone().step_by(ROWS_PER_BATCH) {
                    let batch = first..task.end.min(first + ROWS_PER_BATCH);
                    for met in self.meeting(window, segments, batch, &mut lives) {
                        mark(met.segment.into(), met.life, &mut marks);
                    }
                    marks.drain(..).for_each(|mark| add(&mut accumulator, mark));
                }
                progress.advance(task.len() as u64)?;
            }
            Ok(accumulator)
        };
        parallel::tasks(threads, share).into_iter().collect()
    }

    /// Which lives meet a window cannot be predicted, so each is written, and kept or overwritten.
    pub fn meeting<'a>(
        &self,
        window: Window,
        segments: &Segments,
        rows: Range<usize>,
        room: &'a mut Vec<Met>,
    ) -> &'a [Met] {
        room.resize(rows.len(), Met { row: 0, segment: 0, life: Life::NONE });
        let room = room.as_mut_slice();
        let mut kept = 0;
        for row in rows {
            if let (Some(segment), Some(life)) = (segments.of(row), self.get(row)) {
                room[kept] = Met { row: row as u32, segment: segment as u16, life };
                kept += usize::from(
                    (life.first_day.0 <= window.to.0) & (life.last_day.0 >= window.from.0),
                );
            }
        }
        &room[..kept]
    }
}
