//! Two extracts of one book, matched contract by contract.

mod changes;
mod movements;
mod records;
mod side;
mod sifting;

use std::sync::Arc;

pub use changes::{Cells, Change, ComparedField};
pub use movements::{Movement, MovementTotal};
pub use side::{Side, Standing};
pub use sifting::{JUMP, Stayers, is_jump};
use sifting::{Leavers, Sifted, sift};

use super::contracts::Contracts;
use super::examined::Examined;
use super::settings::Part;
use crate::base::error::{Result, bail};
use crate::base::parallel;
use crate::base::progress::Progress;
use crate::base::row_set::RowSet;
use crate::book::row_index::MatchedRows;

pub struct Reconciliation {
    pub before: Side,
    pub now: Side,
    /// How many ids both extracts have.
    pub matched: usize,
    pub fields: Vec<ComparedField>,
    pub stayers: Stayers,
    leavers: Leavers,
    /// For each row of this extract, the previous one's row with its id.
    row_before: MatchedRows,
    /// The rows that only this extract has.
    arrived: Vec<Pair>,
    /// The pairs that differ by more than a reserve or a new exit, and then the rows that only the
    /// previous extract has.
    changed: Vec<Pair>,
}

/// A contract's row in each extract.
#[derive(Clone, Copy, Debug)]
pub struct Pair {
    pub before: Option<u32>,
    pub now: Option<u32>,
}

impl Reconciliation {
    pub fn new(
        before: Arc<Contracts>,
        now: Arc<Contracts>,
        progress: &Progress,
    ) -> Result<Reconciliation> {
        now.require(Part::Id)?;
        let examined_before = Examined::read(&before, progress)?;
        let examined_now = Examined::read(&now, progress)?;
        progress.begin("Matching the extracts", 0);
        let fields = changes::fields((&before, &examined_before), (&now, &examined_now));
        let before = Side::new(before, &examined_before);
        let now = Side::new(now, &examined_now);
        let (Some(ids), Some(ids_before)) = (&now.contracts.ids, &before.contracts.ids) else {
            bail!("{} has no id column", before.contracts.variables.reader.name());
        };
        let [speaking, speaking_before] = [&now, &before].map(Side::speaking_rows);
        let mut row_before = ids.matches(&speaking, ids_before, &speaking_before);
        let mut taken = RowSet::none(before.contracts.len());
        for &earlier in row_before.counted_from_one().iter().filter(|&&earlier| earlier > 0) {
            taken.insert(earlier as usize - 1);
        }
        // A contract that has crossed the filter has neither vanished nor appeared.
        let crossings = [
            now.filtered_rows().map(|outside| ids.matches(&outside, ids_before, &speaking_before)),
            before.filtered_rows().map(|outside| ids.matches(&speaking, ids_before, &outside)),
        ];
        for crossed in crossings.iter().flatten() {
            for row in 0..now.contracts.len() {
                if let (None, Some(earlier)) = (row_before.get(row), crossed.get(row))
                    && !taken.has(earlier as usize)
                {
                    row_before.set(row, Some(earlier));
                    taken.insert(earlier as usize);
                }
            }
        }
        let is_in_order = ids.is_in_step_with(ids_before);
        let Sifted { stayers, leavers, arrived, mut changed } =
            sift([&before, &now], &fields, &row_before, is_in_order);
        let gone = |row: usize| Pair { before: Some(row as u32), now: None };
        changed.extend(taken.others(before.contracts.len()).map(gone));
        progress.check()?;
        Ok(Reconciliation {
            before,
            now,
            matched: taken.len(),
            fields,
            stayers,
            leavers,
            row_before,
            arrived,
            changed,
        })
    }

    pub fn id(&self, pair: Pair) -> &str {
        match pair.now {
            Some(row) => self.now.contracts.id(row as usize),
            None => pair.before.map_or("", |row| self.before.contracts.id(row as usize)),
        }
    }

    #[inline]
    pub fn standings(&self, pair: Pair) -> (Standing, Standing) {
        (self.before.standing(pair.before), self.now.standing(pair.now))
    }

    /// The rows of this extract come first, then those that only the previous one has.
    pub fn pairs_where(&self, is_wanted: &(dyn Fn(Pair) -> bool + Sync)) -> Vec<Pair> {
        let mut pairs = parallel::filter_map(self.now.contracts.len(), |row| {
            let pair = Pair { before: self.row_before.get(row), now: Some(row as u32) };
            is_wanted(pair).then_some(pair)
        });
        let gone = &self.changed[self.changed.partition_point(|pair| pair.now.is_some())..];
        pairs.extend(gone.iter().filter(|&&pair| is_wanted(pair)));
        pairs
    }

    /// The same among the contracts that are gone, or differ by more than a reserve or an exit.
    pub fn changed_where(&self, is_wanted: impl Fn(Pair) -> bool + Sync) -> Vec<Pair> {
        let changed = self.changed.as_slice();
        parallel::filter_map(changed.len(), |at| is_wanted(changed[at]).then_some(changed[at]))
    }
}
