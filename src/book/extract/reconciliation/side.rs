//! One of the two extracts, and where each of its contracts stands on its own date.

use std::hint::select_unpredictable;
use std::ops::Range;
use std::sync::Arc;

use crate::base::parallel;
use crate::base::row_set::RowSet;
use crate::book::extract::contracts::Contracts;
use crate::book::extract::examined::Examined;
use crate::book::extract::fate::{Fate, Rule};
use crate::book::extract::settings::Cause;

pub struct Side {
    pub contracts: Arc<Contracts>,
    pub reserves: Option<Arc<Vec<f64>>>,
    /// Each row's place in [`STANDINGS`]. Loops compare numbers without a branch, and not variants.
    pub(super) standings: Vec<u8>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Standing {
    InForce,
    Out(Cause),
    /// In the file, but left out by the filter.
    Outside,
    /// Not in the file, rejected, or not yet issued.
    Absent,
}

/// The first are in the order of the causes.
const STANDINGS: [Standing; 6] = [
    Standing::Out(Cause::Surrender),
    Standing::Out(Cause::Death),
    Standing::Out(Cause::Other),
    Standing::InForce,
    Standing::Outside,
    Standing::Absent,
];
pub(super) const IN_FORCE: u8 = Cause::InForce as u8;
const OUTSIDE: u8 = IN_FORCE + 1;
const ABSENT: u8 = IN_FORCE + 2;

impl Side {
    pub(super) fn new(contracts: Arc<Contracts>, examined: &Examined) -> Side {
        let standings = parallel::column_in_lanes(
            contracts.len(),
            #[inline(always)]
            |rows, standings: &mut [u8]| stand(&contracts, rows, standings),
        );
        Side { standings, reserves: examined.reserves().cloned(), contracts }
    }

    #[inline]
    pub(super) fn standing(&self, row: Option<u32>) -> Standing {
        row.map_or(Standing::Absent, |row| STANDINGS[usize::from(self.standings[row as usize])])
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

    /// The one row that stands for each id.
    pub(super) fn speaking_rows(&self) -> RowSet {
        let fates = self.contracts.fates.as_slice();
        let speaks = |fate: Fate| fate.is_wanted() && fate != Fate::Rejected(Rule::RepeatedId);
        RowSet::of(fates.len(), |row| fates[row].is_kept() || speaks(fates[row]))
    }

    pub(super) fn filtered_rows(&self) -> Option<RowSet> {
        let is_outside = |row: usize| self.standings[row] == OUTSIDE;
        (self.contracts.tally.filtered > 0).then(|| RowSet::of(self.standings.len(), is_outside))
    }
}

#[inline(always)]
fn stand(contracts: &Contracts, rows: Range<usize>, standings: &mut [u8]) {
    let (as_of, shift) = (contracts.as_of.0, contracts.exit_shift);
    let count = standings.len();
    let fates = &contracts.fates[rows.clone()][..count];
    let issues = &contracts.issue.dates[rows.clone()][..count];
    let exits = &contracts.exit.dates[rows][..count];
    for at in 0..count {
        let (is_issued, is_past) =
            (issues[at].0 <= as_of, exits[at].0.wrapping_sub(shift) <= as_of);
        standings[at] = match fates[at] {
            Fate::Kept(cause) if is_issued => select_unpredictable(is_past, cause as u8, IN_FORCE),
            Fate::Filtered => OUTSIDE,
            _ => ABSENT,
        };
    }
}
