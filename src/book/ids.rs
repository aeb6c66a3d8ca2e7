//! Rows that share an identifier, within an extract or between two.

use std::cmp::Ordering;
use std::ops::Range;
use std::sync::Arc;

use crate::base::parallel;
use crate::base::row_set::RowSet;
use crate::base::table::Texts;
use crate::book::row_index::{Keys, MatchedRows, Numbering, RowIndex, numbering_or_repeats};

const ROWS_PER_TASK: usize = 1 << 16;

pub struct Ids {
    pub texts: Arc<Texts>,
    /// Most extracts are sorted by id, and need no index.
    are_sorted: bool,
    /// What the search for repeats found, if it did.
    numbering: Option<Numbering>,
}

/// Shorter ids first, so that numbers are in order with or without leading zeros.
#[inline(always)]
fn order((a, length): (&[u8], usize), (b, other_length): (&[u8], usize)) -> Ordering {
    match (a.first_chunk(), b.first_chunk()) {
        _ if length != other_length => length.cmp(&other_length),
        (Some(&a), Some(&b)) if (1..=8).contains(&length) => {
            let leading = |bytes| u64::from_be_bytes(bytes) >> (64 - 8 * length);
            leading(a).cmp(&leading(b))
        }
        _ => order_of_long(&a[..length], &b[..length]),
    }
}

#[inline(always)]
fn order_of_long(a: &[u8], b: &[u8]) -> Ordering {
    let ends = |id: &[u8]| {
        Some((u64::from_be_bytes(*id.first_chunk()?), u64::from_be_bytes(*id.last_chunk()?)))
    };
    match (ends(a), ends(b)) {
        (Some(own), Some(other)) if a.len() <= 16 => own.cmp(&other),
        _ => a.cmp(b),
    }
}

impl Ids {
    pub fn new(texts: Arc<Texts>) -> Ids {
        let rises = |block: Range<usize>| {
            let mut last = texts.onward(block.start.saturating_sub(1));
            for row in block.start.max(1)..block.end {
                let id = texts.onward(row);
                if order(std::mem::replace(&mut last, id), id).is_ge() {
                    return false;
                }
            }
            true
        };
        let are_sorted = !parallel::blocks(texts.len(), ROWS_PER_TASK, rises).contains(&false);
        Ids { are_sorted, texts, numbering: None }
    }

    /// Among the rows that count, each that repeats an id, with the first that has it.
    pub fn repeats(&mut self, counts: impl Fn(usize) -> bool + Sync) -> Vec<(u32, u32)> {
        if self.are_sorted {
            return Vec::new();
        }
        let rows = RowSet::of(self.texts.len(), counts);
        let found = numbering_or_repeats(Keys::of(&self.texts), &rows);
        self.numbering = found.as_ref().ok().cloned();
        found.err().unwrap_or_default()
    }

    /// Whether the rows that [`Ids::matches`] finds only rise.
    pub fn is_in_step_with(&self, other: &Ids) -> bool {
        self.are_sorted && other.are_sorted
    }

    /// For each of the `rows` here, the one of `other_rows` with the same id.
    pub fn matches(&self, rows: &RowSet, other: &Ids, other_rows: &RowSet) -> MatchedRows {
        let (own, theirs) = (&*self.texts, &*other.texts);
        let mut found = match self.is_in_step_with(other) {
            true => MatchedRows::found(own.len(), &|first, found| {
                merge(own, first, theirs, other_rows, found);
            }),
            false => RowIndex::with_hint(Keys::of(theirs), other_rows, other.numbering.as_ref())
                .rows_of(Keys::of(own)),
        };
        rows.others(own.len()).for_each(|row| found.set(row, None));
        found
    }
}

/// Finds the rows from `start` on among those of `other`, counted from 1. Both are sorted.
fn merge(own: &Texts, start: usize, other: &Texts, other_rows: &RowSet, found: &mut [u32]) {
    let first = own.onward(start);
    let mut range = 0..other.len();
    while !range.is_empty() {
        let middle = range.start.midpoint(range.end);
        match order(other.onward(middle), first) {
            Ordering::Less => range.start = middle + 1,
            _ => range.end = middle,
        }
    }
    let mut theirs = range.start;
    for (row, found) in (start..).zip(found) {
        let id @ (_, length) = own.onward(row);
        while theirs < other.len() {
            match order(id, other.onward(theirs)) {
                Ordering::Less => break,
                Ordering::Greater => theirs += 1,
                Ordering::Equal => {
                    *found =
                        if length > 0 && other_rows.has(theirs) { theirs as u32 + 1 } else { 0 };
                    theirs += 1;
                    break;
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn ids_are_ordered_by_length_and_then_by_bytes(
            a in "a{0,12}[ab]{0,7}", b in "a{0,12}[ab]{0,7}", after in "[abc]{0,9}",
        ) {
            let (own, other) = (a.clone() + &after, b.clone() + "cccccccc");
            let found = order((own.as_bytes(), a.len()), (other.as_bytes(), b.len()));
            prop_assert_eq!(found, (a.len(), a).cmp(&(b.len(), b)));
        }
    }
}
