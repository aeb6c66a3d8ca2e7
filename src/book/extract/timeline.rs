//! How many contracts began and ended on each day, and the extract's own date.

use std::ops::RangeInclusive;

use super::dates::PLAUSIBLE;
use crate::base::calendar::{Date, Step};
use crate::base::parallel;

/// Below this many rows, a late date is as good as any other.
const FEWEST_ROWS_FOR_STRAYS: usize = 100;
/// Dates after a long gap are strays if they concern no more than one row in this many.
const ROWS_PER_STRAY: u64 = 100;
const FEWEST_ROWS_PER_TASK: usize = 1 << 18;

/// A number of rows for each day.
#[derive(Clone, Debug, Default)]
pub struct DayCounts {
    first: i32,
    counts: Vec<u32>,
}

impl DayCounts {
    /// Counts `N` series in one pass. `marks` gives a row's dates, each after its series. Dates
    /// that are not plausible are passed over.
    pub fn of<const N: usize, const MARKS: usize>(
        rows: usize,
        marks: impl Fn(usize) -> Option<[(usize, Date); MARKS]> + Sync,
    ) -> [DayCounts; N] {
        let days = (PLAUSIBLE.end().0 - PLAUSIBLE.start().0 + 1) as usize;
        let size = rows.div_ceil(rayon::current_num_threads()).max(FEWEST_ROWS_PER_TASK);
        let parts = parallel::blocks(rows, size, |block| {
            let mut counts = [(); N].map(|()| vec![0u32; days]);
            for row in block {
                let Some(marks) = marks(row) else { continue };
                for (series, date) in marks {
                    let place = date.0.wrapping_sub(PLAUSIBLE.start().0) as u32 as usize;
                    if let Some(count) = counts[series].get_mut(place) {
                        *count += 1;
                    }
                }
            }
            counts.map(|counts| DayCounts::trimmed(&counts))
        });
        std::array::from_fn(|series| {
            DayCounts::sum(&parts.iter().map(|part| &part[series]).collect::<Vec<_>>())
        })
    }

    fn trimmed(counts: &[u32]) -> DayCounts {
        const EMPTY_RUN: [u32; 256] = [0; 256];
        let mut start = 0;
        let mut end = counts.len();
        while counts[start..end].starts_with(&EMPTY_RUN) {
            start += EMPTY_RUN.len();
        }
        while counts[start..end].ends_with(&EMPTY_RUN) {
            end -= EMPTY_RUN.len();
        }
        DayCounts { first: PLAUSIBLE.start().0 + start as i32, counts: counts[start..end].to_vec() }
    }

    pub fn sum(series: &[&DayCounts]) -> DayCounts {
        let spans = || series.iter().filter_map(|series| series.span());
        let first = spans().map(|span| span.start().0).min().unwrap_or(0);
        let last = spans().map(|span| span.end().0).max().unwrap_or(-1);
        let total = |day| series.iter().map(|series| series.on(Date(day))).sum();
        DayCounts { first, counts: (first..=last).map(total).collect() }
    }

    pub fn on(&self, day: Date) -> u32 {
        let place = usize::try_from(day.0 - self.first).ok();
        place.and_then(|place| self.counts.get(place)).copied().unwrap_or(0)
    }

    pub fn within(&self, days: RangeInclusive<Date>) -> u64 {
        let place = |day: i32| (day - self.first).clamp(0, self.counts.len() as i32) as usize;
        let counts = self.counts.get(place(days.start().0)..place(days.end().0 + 1));
        counts.into_iter().flatten().map(|&count| u64::from(count)).sum()
    }

    pub fn total(&self) -> u64 {
        self.within(PLAUSIBLE)
    }

    /// The days that have rows, in order, with their number.
    pub fn days(&self) -> impl DoubleEndedIterator<Item = (Date, u32)> {
        let filled = self.counts.iter().enumerate().filter(|(_, count)| **count > 0);
        filled.map(|(place, &count)| (Date(self.first + place as i32), count))
    }

    pub fn span(&self) -> Option<RangeInclusive<Date>> {
        Some(self.days().next()?.0..=self.days().next_back()?.0)
    }
}

/// The days of the contracts that are kept. An exit is counted on its last day in force.
#[derive(Debug, Default)]
pub struct Timeline {
    pub issues: DayCounts,
    pub surrenders: DayCounts,
    pub deaths: DayCounts,
    /// For any cause.
    pub exits: DayCounts,
    /// Each contract's last date: its issue, its exit, or the end that its duration gives.
    pub last_dates: DayCounts,
}

impl Timeline {
    /// The last date, leaving aside a few that come after more than a year with no issue or exit.
    pub fn apparent_end(&self, rows: usize) -> Option<Date> {
        let busy = DayCounts::sum(&[&self.issues, &self.last_dates]);
        let mut days = busy.days().rev().map(|(day, _)| day);
        let mut end = days.next()?;
        let mut later = end;
        let mut strays = 0;
        for day in days.take_while(|_| rows >= FEWEST_ROWS_FOR_STRAYS) {
            strays += u64::from(self.last_dates.on(later));
            if strays * ROWS_PER_STRAY > rows as u64 {
                break;
            }
            if later > day.anniversary(1, Step::Year) {
                end = day;
            }
            later = day;
        }
        Some(end)
    }
}
