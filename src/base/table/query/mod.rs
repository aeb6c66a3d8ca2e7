//! Searching, sorting, counting and comparing the rows of any table.

mod compare;
mod frequency;
mod search;
mod sort;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub use compare::{Comparison, compare, row_like};
pub use frequency::{frequency, round_step};
pub use search::Search;
pub use sort::{Direction, sorted};

use crate::base::error::Result;
use crate::base::parallel;
use crate::base::progress::Progress;

/// Rows handled between two looks at the progress.
const BATCH: usize = 1 << 16;

/// Some of a table's rows, in some order.
#[derive(Clone, Debug)]
pub enum Rows {
    All(usize),
    Listed(Arc<Vec<u32>>),
}

impl Rows {
    pub fn len(&self) -> usize {
        match self {
            Rows::All(count) => *count,
            Rows::Listed(rows) => rows.len(),
        }
    }

    /// The table's row that stands at `place`.
    #[inline]
    pub fn at(&self, place: usize) -> usize {
        match self {
            Rows::All(_) => place,
            Rows::Listed(rows) => rows[place] as usize,
        }
    }

    /// Those of the rows that pass a test.
    pub fn keep(
        &self,
        passes: impl Fn(usize) -> bool + Sync,
        progress: &Progress,
    ) -> Result<Vec<u32>> {
        let kept = |rows: &mut dyn Iterator<Item = usize>| {
            rows.filter(|&row| passes(row)).map(|row| row as u32).collect()
        };
        Ok(self.in_batches::<Vec<u32>>(kept, progress)?.concat())
    }

    /// The result of `work` on each batch of rows, in order.
    fn in_batches<T: Send>(
        &self,
        work: impl Fn(&mut dyn Iterator<Item = usize>) -> T + Sync,
        progress: &Progress,
    ) -> Result<Vec<T>> {
        let batch = |number: usize| {
            let places = number * BATCH..self.len().min((number + 1) * BATCH);
            progress.advance(places.len() as u64)?;
            Ok(work(&mut places.map(|place| self.at(place))))
        };
        parallel::tasks(self.len().div_ceil(BATCH), batch).into_iter().collect()
    }
}

impl From<Vec<u32>> for Rows {
    fn from(rows: Vec<u32>) -> Rows {
        Rows::Listed(Arc::new(rows))
    }
}
