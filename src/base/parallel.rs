//! Parallel loops whose machinery is compiled once, where rayon's is compiled for every closure.
//! Results come back in order, whatever the number of threads.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::lanes::vectorised;

/// Enough rows to outweigh the cost of a task, and few enough to share among the threads.
const ROWS_PER_TASK: usize = 1 << 14;
const ROWS_PER_RUN: usize = 256;

/// One task for each number below `count`. A task should take a microsecond or more.
pub fn tasks<T: Send>(count: usize, task: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let slots: Vec<Mutex<Option<T>>> = (0..count).map(|_| Mutex::new(None)).collect();
    run(count, &|index| {
        let result = task(index);
        *slots[index].lock().unwrap_or_else(PoisonError::into_inner) = Some(result);
    });
    slots.into_iter().filter_map(|slot| slot.into_inner().ok().flatten()).collect()
}

/// One task for each item.
pub fn map<'a, I: Sync, T: Send>(items: &'a [I], task: impl Fn(&'a I) -> T + Sync) -> Vec<T> {
    tasks(items.len(), |index| task(&items[index]))
}

/// The same, giving each item away.
pub fn map_owned<I: Send, T: Send>(items: Vec<I>, task: impl Fn(I) -> T + Sync) -> Vec<T> {
    let mut items: Vec<Option<I>> = items.into_iter().map(Some).collect();
    fill(&mut items, 1, |_, item| item[0].take().map(&task)).into_iter().flatten().collect()
}

/// One task for each run of `size` rows.
pub fn blocks<T: Send>(
    rows: usize,
    size: usize,
    task: impl Fn(Range<usize>) -> T + Sync,
) -> Vec<T> {
    tasks(rows.div_ceil(size), |block| task(block * size..rows.min((block + 1) * size)))
}

/// What `value` gives for each row that has one.
pub fn filter_map<T: Send>(rows: usize, value: impl Fn(usize) -> Option<T> + Sync) -> Vec<T> {
    let parts = blocks(rows, ROWS_PER_TASK, |block| {
        // A plain loop, into which `value` is inlined where an adaptor would call it.
        let mut found = Vec::new();
        for row in block {
            if let Some(value) = value(row) {
                found.push(value);
            }
        }
        found
    });
    let mut all = Vec::with_capacity(parts.iter().map(Vec::len).sum());
    for mut part in parts {
        all.append(&mut part);
    }
    all
}

/// The numbers of the rows that pass a test.
pub fn rows_where(rows: usize, passes: impl Fn(usize) -> bool + Sync) -> Vec<u32> {
    filter_map(rows, |row| passes(row).then_some(row as u32))
}

/// The same where few do. `may_hold` looks at a run of rows at once, in vector lanes, and says
/// whether any of them might pass.
pub fn rare_rows(
    rows: usize,
    may_hold: impl Fn(Range<usize>) -> bool + Sync,
    passes: &(dyn Fn(usize) -> bool + Sync),
) -> Vec<u32> {
    let in_block = |block: Range<usize>| {
        let mut found = Vec::new();
        for first in block.clone().step_by(ROWS_PER_RUN) {
            let run = first..block.end.min(first + ROWS_PER_RUN);
            if vectorised(
                #[inline(always)]
                || may_hold(run.clone()),
            ) {
                found.extend(run.filter(|&row| passes(row)).map(|row| row as u32));
            }
        }
        found
    };
    blocks(rows, ROWS_PER_TASK, in_block).concat()
}

/// A column whose runs of rows are each worked out at once, in vector lanes.
pub fn column_in_lanes<T>(rows: usize, work: impl Fn(Range<usize>, &mut [T]) + Sync) -> Vec<T>
where
    T: Clone + Default + Send,
{
    let mut values = vec![T::default(); rows];
    fill(&mut values, ROWS_PER_TASK / 8, |first, run| {
        vectorised(
            #[inline(always)]
            || work(first..first + run.len(), run),
        );
    });
    values
}

/// A column with one value for each row.
pub fn column<T>(rows: usize, value: impl Fn(usize) -> T + Sync) -> Vec<T>
where
    T: Clone + Default + Send,
{
    let mut values = vec![T::default(); rows];
    fill(&mut values, ROWS_PER_TASK, |first, block| {
        for (offset, cell) in block.iter_mut().enumerate() {
            *cell = value(first + offset);
        }
    });
    values
}

/// One task for each run of `size` values, which it may change. It is told the first one's place.
pub fn fill<V: Send, T: Send>(
    values: &mut [V],
    size: usize,
    task: impl Fn(usize, &mut [V]) -> T + Sync,
) -> Vec<T> {
    let runs: Vec<Mutex<&mut [V]>> = values.chunks_mut(size).map(Mutex::new).collect();
    tasks(runs.len(), |run| {
        task(run * size, &mut runs[run].lock().unwrap_or_else(PoisonError::into_inner))
    })
}

fn run(count: usize, task: &(dyn Fn(usize) + Sync)) {
    (0..count).into_par_iter().with_max_len(count.div_ceil(256).max(1)).for_each(task);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_keep_the_order_of_the_rows_across_tasks() {
        for rows in [0, 1, ROWS_PER_TASK, 3 * ROWS_PER_TASK + 5] {
            assert_eq!(column(rows, |row| 2 * row), (0..rows).map(|r| 2 * r).collect::<Vec<_>>());
            let thirds: Vec<u32> = (0..rows as u32).step_by(3).collect();
            assert_eq!(rows_where(rows, |row| row % 3 == 0), thirds);
            let rare = |row: usize| row % 1000 == 999;
            assert_eq!(rare_rows(rows, |mut run| run.any(rare), &rare), rows_where(rows, rare));
        }
    }
}
