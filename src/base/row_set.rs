//! Some of a table's rows, in one bit each.

use super::parallel;

const WORDS_PER_TASK: usize = 1 << 9;

pub struct RowSet {
    words: Vec<u64>,
}

impl RowSet {
    /// None of this many rows.
    pub fn none(rows: usize) -> RowSet {
        RowSet { words: vec![0; rows.div_ceil(64)] }
    }

    /// Those of this many rows that pass a test.
    pub fn of(rows: usize, passes: impl Fn(usize) -> bool + Sync) -> RowSet {
        let mut set = RowSet::none(rows);
        parallel::fill(&mut set.words, WORDS_PER_TASK, |first, words| {
            for (first, word) in (64 * first..).step_by(64).zip(words) {
                let mut bits = 0;
                for row in (first..rows.min(first + 64)).rev() {
                    bits = 2 * bits + u64::from(passes(row));
                }
                *word = bits;
            }
        });
        set
    }

    #[inline(always)]
    pub fn has(&self, row: usize) -> bool {
        self.words[row / 64] >> (row % 64) & 1 == 1
    }

    #[inline(always)]
    pub fn insert(&mut self, row: usize) {
        self.words[row / 64] |= 1 << (row % 64);
    }

    pub fn without(mut self, other: &RowSet) -> RowSet {
        self.words.iter_mut().zip(&other.words).for_each(|(word, other)| *word &= !other);
        self
    }

    pub fn len(&self) -> usize {
        self.words.iter().map(|word| word.count_ones() as usize).sum()
    }

    /// The rows below `rows` that it lacks, in order.
    pub fn others(&self, rows: usize) -> impl Iterator<Item = usize> {
        let lacking = |(place, &word): (usize, &u64)| {
            let later = |&bits: &u64| Some(bits & (bits - 1)).filter(|&bits| bits != 0);
            let words = std::iter::successors(Some(!word).filter(|&bits| bits != 0), later);
            words.map(move |bits| 64 * place + bits.trailing_zeros() as usize)
        };
        self.words.iter().enumerate().flat_map(lacking).filter(move |&row| row < rows)
    }

    /// At most this many of its rows, evenly spaced from the first.
    pub fn spaced(&self, most: usize) -> Vec<usize> {
        let stride = self.len().div_ceil(most).max(1);
        let (mut rows, mut to_skip) = (Vec::new(), 0);
        for (place, &word) in self.words.iter().enumerate() {
            let mut word = word;
            while to_skip < word.count_ones() as usize {
                (0..to_skip).for_each(|_| word &= word - 1);
                rows.push(64 * place + word.trailing_zeros() as usize);
                word &= word - 1;
                to_skip = stride - 1;
            }
            to_skip -= word.count_ones() as usize;
        }
        rows
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn it_agrees_with_a_plain_list(
            flags in prop::collection::vec(prop::bool::weighted(0.9), 0..400), most in 1..500usize,
        ) {
            let set = RowSet::of(flags.len(), |row| flags[row]);
            let (rows, others): (Vec<_>, Vec<_>) = (0..flags.len()).partition(|&row| flags[row]);
            prop_assert_eq!(set.len(), rows.len());
            prop_assert_eq!(set.others(flags.len()).collect::<Vec<_>>(), others);
            let spaced = rows.iter().copied().step_by(rows.len().div_ceil(most).max(1));
            prop_assert_eq!(set.spaced(most), spaced.collect::<Vec<_>>());
        }
    }
}
