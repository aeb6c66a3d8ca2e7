//! Finding rows by identifier, in any order and of any spelling. The search for repeats, the
//! reconciliation and the ledger's joins all use it.

mod hashed;
mod keys;
mod numbering;

use std::ops::Range;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use hashed::{HashIndex, ROWS_AT_A_TIME};
pub use keys::Keys;
pub use numbering::Numbering;

use crate::base::parallel;
use crate::base::row_set::RowSet;

const ROWS_PER_TASK: usize = 1 << 15;
/// Beyond this many places for each row, a list of rows takes more room than hashing does.
const LISTED_PLACES_PER_ROW: u64 = 4;
/// The same for a set of places, which has one bit for each.
const MARKED_PLACES_PER_ROW: u64 = 16;

/// For each row of one table, a row of another, in four bytes.
pub struct MatchedRows(Vec<u32>);

impl MatchedRows {
    pub fn none(rows: usize) -> MatchedRows {
        MatchedRows(vec![0; rows])
    }

    /// `find` is given a first row, and writes the matches from there on, counted from 1.
    pub fn found(rows: usize, find: &(dyn Fn(usize, &mut [u32]) + Sync)) -> MatchedRows {
        let mut rows = MatchedRows::none(rows);
        parallel::fill(&mut rows.0, ROWS_PER_TASK, find);
        rows
    }

    /// With 0 for no match.
    #[inline]
    pub fn counted_from_one(&self) -> &[u32] {
        &self.0
    }

    #[inline]
    pub fn set(&mut self, row: usize, found: Option<u32>) {
        self.0[row] = found.map_or(0, |found| found + 1);
    }

    /// Rows are stored from 1, so that a new list costs no memory until it is written.
    #[inline]
    pub fn get(&self, row: usize) -> Option<u32> {
        self.0[row].checked_sub(1)
    }

    /// Forgets the pairs that `keeps` refuses.
    pub fn retain(&mut self, keeps: impl Fn(usize, usize) -> bool + Sync) {
        parallel::fill(&mut self.0, ROWS_PER_TASK, |first, rows| {
            for (row, found) in (first..).zip(rows) {
                if *found > 0 && !keeps(row, *found as usize - 1) {
                    *found = 0;
                }
            }
        });
    }
}

/// Each row that repeats a key, with the first row that has it, in the order of the rows.
pub fn repeats(keys: Keys, counts: &RowSet) -> Vec<(u32, u32)> {
    numbering_or_repeats(keys, counts).err().unwrap_or_default()
}

/// The same, unless the keys are serial numbers of which none repeats.
pub fn numbering_or_repeats(keys: Keys, counts: &RowSet) -> Result<Numbering, Vec<(u32, u32)>> {
    Numbering::of(keys, counts, MARKED_PLACES_PER_ROW)
        .filter(|numbering| numbering.places_taken(keys, counts) == numbering.keys)
        .ok_or_else(|| hashed::repeats(keys, counts))
}

/// The first row of each key.
pub enum RowIndex<'a> {
    /// The row at each place, counted from 1, or 0. The last place stands for any other key.
    Numbered(Numbering, Vec<AtomicU32>),
    Hashed(HashIndex<'a>),
}

impl<'a> RowIndex<'a> {
    /// Indexes the rows that `counts` accepts.
    pub fn new(keys: Keys<'a>, counts: &RowSet) -> RowIndex<'a> {
        let numbered = Numbering::of(keys, counts, LISTED_PLACES_PER_ROW)
            .and_then(|numbering| RowIndex::numbered(numbering.keys, numbering, keys, counts));
        numbered.unwrap_or_else(|| RowIndex::Hashed(HashIndex::new(keys, counts)))
    }

    /// The same, sooner if a numbering that is already known has a place for each of those rows.
    pub fn with_hint(keys: Keys<'a>, counts: &RowSet, hint: Option<&Numbering>) -> RowIndex<'a> {
        hint.filter(|it| it.places() as u64 <= LISTED_PLACES_PER_ROW * keys.ids.len() as u64)
            .and_then(|it| RowIndex::numbered(counts.len(), it.clone(), keys, counts))
            .unwrap_or_else(|| RowIndex::new(keys, counts))
    }

    /// Nothing unless `count` places are taken: of a key that repeats, any row could be left there.
    fn numbered(
        count: usize,
        numbering: Numbering,
        keys: Keys,
        counts: &RowSet,
    ) -> Option<RowIndex<'a>> {
        let places = numbering.places();
        let rows: Vec<AtomicU32> = vec![0; places + 1].into_iter().map(AtomicU32::new).collect();
        parallel::blocks(keys.ids.len(), ROWS_PER_TASK, |block| {
            numbering.visit(&keys, block, |row, place| {
                if counts.has(row) && place < places {
                    rows[place].store(row as u32 + 1, Relaxed);
                }
            });
        });
        let taken =
            |block: Range<usize>| rows[block].iter().filter(|it| it.load(Relaxed) > 0).count();
        let taken: usize = parallel::blocks(places, ROWS_PER_TASK, taken).iter().sum();
        (taken == count).then_some(RowIndex::Numbered(numbering, rows))
    }

    /// For each row of `wanted`, the row here that has its key.
    pub fn rows_of(&self, wanted: Keys) -> MatchedRows {
        MatchedRows::found(wanted.ids.len(), &|first, rows| {
            let firsts = (first..).step_by(ROWS_AT_A_TIME);
            for (first, found) in firsts.zip(rows.chunks_mut(ROWS_AT_A_TIME)) {
                self.look_up(&wanted, first, found);
            }
        })
    }

    /// The same for those of `rows` that have no match yet.
    pub fn complete(&self, rows: &mut MatchedRows, wanted: Keys) {
        parallel::fill(&mut rows.0, ROWS_PER_TASK, |first, rows| {
            let batches = (first..).step_by(ROWS_AT_A_TIME).zip(rows.chunks_mut(ROWS_AT_A_TIME));
            for (first, rows) in batches.filter(|(_, rows)| rows.contains(&0)) {
                let found = &mut [0; ROWS_AT_A_TIME][..rows.len()];
                self.look_up(&wanted, first, found);
                rows.iter_mut()
                    .zip(found)
                    .filter(|(row, _)| **row == 0)
                    .for_each(|(row, found)| *row = *found);
            }
        });
    }

    /// `found` starts as zeros.
    fn look_up(&self, wanted: &Keys, first: usize, found: &mut [u32]) {
        match self {
            RowIndex::Hashed(index) => index.look_up(wanted, first, found),
            RowIndex::Numbered(numbering, rows) => {
                // In two loops, so that the reads from memory overlap.
                let batch = first..first + found.len();
                numbering.visit(wanted, batch, |row, place| found[row - first] = place as u32);
                found.iter_mut().for_each(|found| *found = rows[*found as usize].load(Relaxed));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use rand::RngExt;

    use super::*;
    use crate::base::table::Texts;

    #[test]
    fn it_agrees_with_a_plain_map_whatever_the_spelling() {
        let mut random = crate::base::math::random::stream(1, 0);
        let mut ids = |rows: usize| -> Texts {
            let spell = |number: u32| match number % 4 {
                _ if number == 0 => String::new(),
                0 => number.to_string(),
                1 => format!("{number:09}"),
                2 => format!("contract n° {number:020}"),
                _ => format!("{:08}", number - 2),
            };
            (0..rows).map(|_| spell(random.random_range(0..50_000))).collect()
        };
        let (own, wanted) = (ids(ROWS_PER_TASK + 9000), ids(5000));
        let counts = |row: usize| !row.is_multiple_of(7);
        let (mut firsts, mut expected) = (HashMap::new(), Vec::new());
        for row in (0..own.len()).filter(|&row| counts(row) && !own.get(row).is_empty()) {
            let first = *firsts.entry(own.get(row)).or_insert(row as u32);
            expected.extend((first != row as u32).then_some((row as u32, first)));
        }
        assert_eq!(repeats(Keys::of(&own), &RowSet::of(own.len(), counts)), expected);
        let found = RowIndex::new(Keys::of(&own), &RowSet::of(own.len(), counts))
            .rows_of(Keys::of(&wanted));
        for row in 0..wanted.len() {
            assert_eq!(found.get(row), firsts.get(wanted.get(row)).copied());
        }
    }

    #[test]
    fn serial_numbers_are_listed_and_keep_their_spelling() {
        for prefix in ["", "POL-", "12345678"] {
            let spell =
                |id: &str| if id.is_empty() { String::new() } else { format!("{prefix}{id}") };
            let own: Texts = ["11", "07", "", "12", "05", "10"].map(spell).into_iter().collect();
            let wanted =
                ["12", "7", "07", "007", "", "13", "1x", "0?", "10", "05", "04"].map(spell);
            let wanted: Texts = wanted.into_iter().chain(["QOL-12".to_owned()]).collect();
            let index = RowIndex::new(Keys::of(&own), &RowSet::of(own.len(), |row| row != 5));
            assert!(matches!(index, RowIndex::Numbered(..)));
            let found = index.rows_of(Keys::of(&wanted));
            let pairs = (0..wanted.len()).filter_map(|row| Some((row, found.get(row)?)));
            assert_eq!(pairs.collect::<Vec<_>>(), [(0, 3), (2, 1), (9, 4)]);
        }
    }

    #[test]
    fn serial_numbers_are_found_in_any_order_and_at_any_width() {
        for width in [1, 4, 8, 9, 16, 17] {
            let spell = |row: usize| format!("{:0width$}", row * 7 % 1000);
            let (own, wanted): (Texts, Texts) =
                ((0..900).map(spell).collect(), (0..1000).rev().map(spell).collect());
            let index = RowIndex::new(Keys::of(&own), &RowSet::of(own.len(), |_| true));
            assert_eq!(matches!(index, RowIndex::Numbered(..)), width <= 16);
            let found = index.rows_of(Keys::of(&wanted));
            assert!(
                (0..1000).all(|row| found.get(row) == (row >= 100).then_some(999 - row as u32))
            );
        }
    }

    #[test]
    fn a_serial_number_that_repeats_is_found_at_its_first_row() {
        let ids: Texts = ["1", "2", "3", "2"].into_iter().collect();
        let found = RowIndex::new(Keys::of(&ids), &RowSet::of(4, |_| true)).rows_of(Keys::of(&ids));
        assert_eq!([0, 1, 2, 3].map(|row| found.get(row)), [0, 1, 2, 1].map(Some));
    }

    #[test]
    fn a_number_repeats_only_within_its_year() {
        let ids: Texts = ["9", "10", "9", "10", "9"].into_iter().collect();
        let keys = Keys { ids: &ids, years: Some(&[2020, 2020, 2021, 2021, 2021]) };
        assert_eq!(repeats(keys, &RowSet::of(5, |_| true)), [(4, 2)]);
        assert_eq!(repeats(keys, &RowSet::of(5, |row| row < 4)), []);
        let wanted = Keys { ids: &ids, years: Some(&[2021, 2019, 2022, 2020, 2020]) };
        let found = RowIndex::new(keys, &RowSet::of(5, |row| row < 4)).rows_of(wanted);
        assert_eq!(
            [0, 1, 2, 3, 4].map(|row| found.get(row)),
            [Some(2), None, None, Some(1), Some(0)]
        );
    }
}
