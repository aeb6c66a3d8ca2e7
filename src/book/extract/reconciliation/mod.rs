//! Two extracts of one book, matched contract by contract.

mod changes;
mod movements;

use std::hint::black_box;
use std::ops::Range;
use std::sync::Arc;

pub use changes::{Change, ComparedField};
pub use movements::{Movement, MovementTotal};

use super::contracts::Contracts;
use super::examined::Examined;
use super::fate::{Fate, Rule};
use super::settings::{Cause, Part};
use crate::base::error::{Result, bail};
use crate::base::parallel;
use crate::base::progress::Progress;
use crate::book::row_index::RowTest;

const NO_ROW: u32 = u32::MAX;
const ROWS_AT_A_TIME: usize = 256;
const ROWS_PER_TASK: usize = 1 << 16;

pub struct Reconciliation {
    pub before: Side,
    pub now: Side,
    /// How many ids both extracts have.
    pub matched: usize,
    pub fields: Vec<ComparedField>,
    /// For each row of this extract, the previous one's row with its id.
    row_before: Vec<u32>,
    /// The rows of the previous extract whose id this one lacks.
    unmatched_before: Vec<u32>,
}

/// One of the two extracts.
pub struct Side {
    pub contracts: Arc<Contracts>,
    pub reserves: Option<Arc<Vec<f64>>>,
    standings: Vec<Standing>,
}

/// A contract's row in each extract.
#[derive(Clone, Copy, Debug)]
pub struct Pair {
    pub before: Option<u32>,
    pub now: Option<u32>,
}

/// Where a contract stands on its extract's own date.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Standing {
    InForce,
    Out(Cause),
    /// In the file, but left out by the filter.
    Outside,
    /// Not in the file, rejected, or not yet issued.
    #[default]
    Absent,
}

impl Side {
    fn new(contracts: Arc<Contracts>, examined: &Examined) -> Side {
        let as_of = contracts.as_of;
        let standing = |row| match contracts.get(row) {
            Some(contract) if contract.issue > as_of => Standing::Absent,
            Some(contract) if contract.exit().is_some_and(|exit| exit <= as_of) => {
                Standing::Out(contract.cause)
            }
            Some(_) => Standing::InForce,
            None if contracts.fates[row] == Fate::Filtered => Standing::Outside,
            None => Standing::Absent,
        };
        let standings = parallel::column(contracts.len(), standing);
        Side { standings, reserves: examined.reserves().cloned(), contracts }
    }

    #[inline]
    fn standing(&self, row: Option<u32>) -> Standing {
        row.map_or(Standing::Absent, |row| self.standings[row as usize])
    }

    #[inline]
    pub fn reserve(&self, row: Option<u32>) -> Option<f64> {
        Some(self.reserves.as_ref()?[row? as usize]).filter(|reserve| reserve.is_finite())
    }

    /// A contract's standing, in words.
    pub fn state(&self, row: Option<u32>) -> String {
        let Some(place) = row.map(|row| row as usize) else { return "absent".to_owned() };
        match self.standing(row) {
            Standing::InForce => "in force".to_owned(),
            Standing::Out(cause) => format!("{cause} {}", self.contracts.exit.shown(place)),
            Standing::Outside | Standing::Absent => {
                self.contracts.reason(place).unwrap_or_else(|| "not yet issued".to_owned())
            }
        }
    }

    /// The one row that stands for its id.
    fn speaks_for_its_id(&self, row: usize) -> bool {
        let fate = self.contracts.fates[row];
        fate.is_wanted() && fate != Fate::Rejected(Rule::RepeatedId)
    }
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
        let mut row_before = vec![NO_ROW; now.contracts.len()];
        let mut is_matched = vec![false; before.contracts.len()];
        let mut join = |counts: RowTest, counts_before: RowTest| {
            for (row, earlier) in ids.pairs(counts, ids_before, counts_before).into_iter().flatten()
            {
                if row_before[row as usize] == NO_ROW && !is_matched[earlier as usize] {
                    row_before[row as usize] = earlier;
                    is_matched[earlier as usize] = true;
                }
            }
        };
        join(&|row| now.speaks_for_its_id(row), &|row| before.speaks_for_its_id(row));
        // A contract that has crossed the filter has neither vanished nor appeared.
        if now.contracts.tally.filtered > 0 {
            join(&|row| now.standings[row] == Standing::Outside, &|row| {
                before.speaks_for_its_id(row)
            });
        }
        if before.contracts.tally.filtered > 0 {
            join(&|row| now.speaks_for_its_id(row), &|row| {
                before.standings[row] == Standing::Outside
            });
        }
        let unmatched_before = parallel::rows_where(is_matched.len(), |row| !is_matched[row]);
        let matched = is_matched.len() - unmatched_before.len();
        progress.check()?;
        Ok(Reconciliation { before, now, matched, fields, row_before, unmatched_before })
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

    pub fn pairs_where(&self, is_wanted: &(impl Fn(Pair) -> bool + Sync)) -> Vec<Pair> {
        let in_block = |block| {
            let mut pairs = Vec::new();
            self.visit(block, |pair| {
                pairs.extend(Some(pair).filter(|&pair| is_wanted(pair)));
            });
            pairs
        };
        parallel::blocks(self.len(), ROWS_PER_TASK, in_block).concat()
    }

    /// Visits the pairs at these places. The previous extract may be in any order, so what a few
    /// pairs will need of it is first read in a loop whose reads do not wait for one another.
    #[inline]
    fn visit(&self, places: Range<usize>, mut visit: impl FnMut(Pair)) {
        let last = self.before.standings.len().saturating_sub(1);
        let reserves = self.before.reserves.as_deref().map_or(&[][..], Vec::as_slice);
        let touch = |row: usize| {
            (self.before.standings[row] == Standing::InForce)
                & reserves.get(row).is_some_and(|it| *it > 0.0)
        };
        for first in places.clone().step_by(ROWS_AT_A_TIME) {
            let batch = first..places.end.min(first + ROWS_AT_A_TIME);
            let rows = self.row_before.get(batch.clone()).filter(|_| last > 0).unwrap_or_default();
            black_box(rows.iter().fold(false, |any, &row| any | touch(last.min(row as usize))));
            batch.for_each(|place| visit(self.pair(place)));
        }
    }

    fn len(&self) -> usize {
        self.row_before.len() + self.unmatched_before.len()
    }

    /// The rows of this extract come first, then those that only the previous one has.
    #[inline]
    fn pair(&self, place: usize) -> Pair {
        match self.row_before.get(place) {
            Some(&before) => {
                Pair { before: (before != NO_ROW).then_some(before), now: Some(place as u32) }
            }
            None => Pair {
                before: Some(self.unmatched_before[place - self.row_before.len()]),
                now: None,
            },
        }
    }
}
