//! Rows that share an identifier, within an extract or between two.

use std::cmp::Ordering;
use std::sync::Arc;

use crate::base::parallel;
use crate::base::table::Texts;
use crate::book::row_index::{self, Keys, RowIndex, RowTest};

const ROWS_PER_TASK: usize = 1 << 16;

pub struct Ids {
    pub texts: Arc<Texts>,
    /// Most extracts are sorted by id, and need no index.
    are_sorted: bool,
}

/// Shorter ids first, so that numbers are in order with or without leading zeros.
#[inline(always)]
fn order(a: &[u8], b: &[u8]) -> Ordering {
    match (a.first_chunk(), b.first_chunk()) {
        _ if a.len() != b.len() => a.len().cmp(&b.len()),
        (Some(&x), Some(&y)) if x != y => u64::from_be_bytes(x).cmp(&u64::from_be_bytes(y)),
        _ => a.cmp(b),
    }
}

impl Ids {
    pub fn new(texts: Arc<Texts>) -> Ids {
        let rises = |row: usize| row == 0 || order(texts.bytes(row - 1), texts.bytes(row)).is_lt();
        let blocks = parallel::blocks(texts.len(), ROWS_PER_TASK, |mut block| block.all(rises));
        Ids { are_sorted: !blocks.contains(&false), texts }
    }

    /// Among the rows that count, each that repeats an id, with the first that has it.
    pub fn repeats(&self, counts: RowTest) -> Vec<(u32, u32)> {
        if self.are_sorted { Vec::new() } else { row_index::repeats(Keys::of(&self.texts), counts) }
    }

    /// Pairs of a row here and a row of `other` with the same id, in blocks. Only the rows that
    /// each test accepts are paired.
    pub fn pairs(
        &self,
        counts: RowTest,
        other: &Ids,
        other_counts: RowTest,
    ) -> Vec<Vec<(u32, u32)>> {
        if self.are_sorted && other.are_sorted {
            return sorted_pairs(&self.texts, &other.texts, &|own, theirs| {
                counts(own) && other_counts(theirs)
            });
        }
        let found =
            RowIndex::new(Keys::of(&other.texts), other_counts).rows_of(Keys::of(&self.texts));
        let pair = |row: usize| Some((row as u32, found.get(row).filter(|_| counts(row))?));
        parallel::blocks(self.texts.len(), ROWS_PER_TASK, |rows| rows.filter_map(pair).collect())
    }
}

fn sorted_pairs(
    own: &Texts,
    other: &Texts,
    count: &(dyn Fn(usize, usize) -> bool + Sync),
) -> Vec<Vec<(u32, u32)>> {
    let in_block = |block: std::ops::Range<usize>| {
        let first = own.bytes(block.start);
        let mut range = 0..other.len();
        while !range.is_empty() {
            let middle = range.start.midpoint(range.end);
            match order(other.bytes(middle), first) {
                Ordering::Less => range.start = middle + 1,
                _ => range.end = middle,
            }
        }
        let mut pairs = Vec::with_capacity(block.len());
        let mut row = block.start;
        let mut theirs = range.start;
        while row < block.end && theirs < other.len() {
            let found = order(own.bytes(row), other.bytes(theirs));
            if found.is_eq() && !own.bytes(row).is_empty() && count(row, theirs) {
                pairs.push((row as u32, theirs as u32));
            }
            row += usize::from(found.is_le());
            theirs += usize::from(found.is_ge());
        }
        pairs
    };
    parallel::blocks(own.len(), ROWS_PER_TASK, in_block)
}
