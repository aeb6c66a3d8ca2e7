//! Rows that share an identifier, within an extract or between two.

use std::cmp::Ordering;
use std::sync::Arc;

use crate::base::parallel;
use crate::base::table::Texts;
use crate::book::rejection::RowIndex;

const ROWS_PER_TASK: usize = 1 << 16;

pub type RowTest<'a> = &'a (dyn Fn(usize) -> bool + Sync);

pub struct Ids {
    pub texts: Arc<Texts>,
    /// Most extracts are sorted by id, and need no index.
    index: Option<RowIndex>,
}

/// Shorter ids first, so that numbers are in order with or without leading zeros.
fn order(a: &str, b: &str) -> Ordering {
    a.len().cmp(&b.len()).then_with(|| a.cmp(b))
}

fn index_of(texts: &Texts) -> RowIndex {
    RowIndex::new(texts.len(), |row| Some(texts.get(row)).filter(|id| !id.is_empty()))
}

impl Ids {
    pub fn new(texts: Arc<Texts>) -> Ids {
        let rises = |row: usize| row == 0 || order(texts.get(row - 1), texts.get(row)).is_lt();
        let blocks = parallel::blocks(texts.len(), ROWS_PER_TASK, |mut block| block.all(rises));
        Ids { index: blocks.contains(&false).then(|| index_of(&texts)), texts }
    }

    /// Among the rows that count, each that repeats an id, with the first that has it.
    pub fn repeats(&self, counts: &dyn Fn(usize) -> bool) -> Vec<(u32, u32)> {
        let key = |row| counts(row).then(|| self.texts.get(row));
        self.index.as_ref().map_or(Vec::new(), |index| index.repeats(key))
    }

    /// Pairs of a row here and a row of `other` with the same id, in blocks. Only the rows that
    /// each test accepts are paired.
    pub fn pairs(
        &self,
        counts: RowTest,
        other: &Ids,
        other_counts: RowTest,
    ) -> Vec<Vec<(u32, u32)>> {
        if self.index.is_none() && other.index.is_none() {
            return sorted_pairs(&self.texts, &other.texts, &|own, theirs| {
                counts(own) && other_counts(theirs)
            });
        }
        let built = [self, other].map(|ids| ids.index.is_none().then(|| index_of(&ids.texts)));
        let own = self.index.iter().chain(&built[0]);
        let theirs = other.index.iter().chain(&built[1]);
        let is_same = |own: usize, theirs: usize| self.texts.get(own) == other.texts.get(theirs);
        let pairs =
            |(own, theirs): (&RowIndex, _)| own.pairs(counts, theirs, other_counts, &is_same);
        own.zip(theirs).next().map(pairs).unwrap_or_default()
    }
}

fn sorted_pairs(
    own: &Texts,
    other: &Texts,
    count: &(dyn Fn(usize, usize) -> bool + Sync),
) -> Vec<Vec<(u32, u32)>> {
    let in_block = |block: std::ops::Range<usize>| {
        let first = own.get(block.start);
        let mut range = 0..other.len();
        while !range.is_empty() {
            let middle = range.start.midpoint(range.end);
            match order(other.get(middle), first) {
                Ordering::Less => range.start = middle + 1,
                _ => range.end = middle,
            }
        }
        let mut pairs = Vec::with_capacity(block.len());
        let mut row = block.start;
        let mut theirs = range.start;
        while row < block.end && theirs < other.len() {
            let found = order(own.get(row), other.get(theirs));
            if found.is_eq() && !own.get(row).is_empty() && count(row, theirs) {
                pairs.push((row as u32, theirs as u32));
            }
            row += usize::from(found.is_le());
            theirs += usize::from(found.is_ge());
        }
        pairs
    };
    parallel::blocks(own.len(), ROWS_PER_TASK, in_block)
}
