//! Finding rows by identifier, in any order and of any spelling. The search for repeats, the
//! reconciliation and the ledger's joins all use it.

mod hashed;
mod keys;
mod numbering;

use hashed::{HashIndex, ROWS_AT_A_TIME};
pub use keys::{Keys, RowTest};
use numbering::Numbering;

use crate::base::parallel;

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
pub fn repeats(keys: Keys, counts: RowTest) -> Vec<(u32, u32)> {
    match Numbering::of(keys, counts, MARKED_PLACES_PER_ROW) {
        Some(_) => Vec::new(),
        None => hashed::repeats(keys, counts),
    }
}

/// The first row of each key.
pub enum RowIndex<'a> {
    /// The row at each place, counted from 1, or 0. The last place stands for any other key.
    Numbered(Numbering<'a>, Vec<u32>),
    Hashed(HashIndex<'a>),
}

impl<'a> RowIndex<'a> {
    /// Indexes the rows that `counts` accepts.
    pub fn new(keys: Keys<'a>, counts: RowTest) -> RowIndex<'a> {
        let Some(numbering) = Numbering::of(keys, counts, LISTED_PLACES_PER_ROW) else {
            return RowIndex::Hashed(HashIndex::new(keys, counts));
        };
        let mut rows = vec![0; numbering.places() + 1];
        numbering.visit(&keys, 0..keys.ids.len(), |row, place| {
            if counts(row) {
                rows[place] = row as u32 + 1;
            }
        });
        rows[numbering.places()] = 0;
        RowIndex::Numbered(numbering, rows)
    }

    /// For each row of `wanted`, the row here that has its key.
    pub fn rows_of(&self, wanted: Keys) -> MatchedRows {
        let mut rows = MatchedRows::none(wanted.ids.len());
        parallel::fill(&mut rows.0, ROWS_PER_TASK, |first, rows| {
            let firsts = (first..).step_by(ROWS_AT_A_TIME);
            for (first, found) in firsts.zip(rows.chunks_mut(ROWS_AT_A_TIME)) {
                self.look_up(&wanted, first, found);
            }
        });
        rows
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
                found.iter_mut().for_each(|found| *found = rows[*found as usize]);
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
        assert_eq!(repeats(Keys::of(&own), &counts), expected);
        let found = RowIndex::new(Keys::of(&own), &counts).rows_of(Keys::of(&wanted));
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
            let index = RowIndex::new(Keys::of(&own), &|row| row != 5);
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
            let index = RowIndex::new(Keys::of(&own), &|_| true);
            assert_eq!(matches!(index, RowIndex::Numbered(..)), width <= 16);
            let found = index.rows_of(Keys::of(&wanted));
            assert!(
                (0..1000).all(|row| found.get(row) == (row >= 100).then_some(999 - row as u32))
            );
        }
    }

    #[test]
    fn a_number_repeats_only_within_its_year() {
        let ids: Texts = ["9", "10", "9", "10", "9"].into_iter().collect();
        let keys = Keys { ids: &ids, years: Some(&[2020, 2020, 2021, 2021, 2021]) };
        assert_eq!(repeats(keys, &|_| true), [(4, 2)]);
        assert_eq!(repeats(keys, &|row| row < 4), []);
        let wanted = Keys { ids: &ids, years: Some(&[2021, 2019, 2022, 2020, 2020]) };
        let found = RowIndex::new(keys, &|row| row < 4).rows_of(wanted);
        assert_eq!(
            [0, 1, 2, 3, 4].map(|row| found.get(row)),
            [Some(2), None, None, Some(1), Some(0)]
        );
    }
}
