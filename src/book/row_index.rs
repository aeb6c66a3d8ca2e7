//! Finding rows by identifier, in any order and of any spelling. The search for repeats, the
//! reconciliation and the ledger's joins all use it.
//!
//! Each key is hashed once. Its hash sends it to one of 256 partitions, whose small tables are
//! built in parallel and within a core's cache.

use std::hash::{BuildHasher, Hasher};

use crate::base::parallel;
use crate::base::table::Texts;

const PARTITIONS: usize = 256;
const ROWS_PER_TASK: usize = 1 << 15;
/// Rows are looked up this many at a time, so that their reads from memory overlap.
const ROWS_AT_A_TIME: usize = 256;
const NO_ROW: u32 = u32::MAX;

/// Each row's identifier, and its year if that is part of the key. An empty identifier is no key.
#[derive(Clone, Copy)]
pub struct Keys<'a> {
    pub ids: &'a Texts,
    pub years: Option<&'a [u16]>,
}

impl<'a> Keys<'a> {
    pub fn of(ids: &'a Texts) -> Keys<'a> {
        Keys { ids, years: None }
    }

    #[inline]
    fn year(&self, row: usize) -> u16 {
        self.years.map_or(0, |years| years[row])
    }

    #[inline]
    fn hash(&self, row: usize) -> Option<KeyHash> {
        let id = self.ids.bytes(row);
        let mut hasher = foldhash::quality::FixedState::default().build_hasher();
        hasher.write(id);
        hasher.write_u16(self.year(row));
        let hash = hasher.finish();
        (!id.is_empty()).then_some(KeyHash { partition: (hash >> 56) as u8, rest: hash as u32 })
    }

    #[inline]
    fn is_same(&self, row: usize, other: &Keys, other_row: usize) -> bool {
        let (own, theirs) = (self.ids.bytes(row), other.ids.bytes(other_row));
        // Two words cover the usual identifier, and spare a call for each row.
        let is_same_id = match own.len() == theirs.len() && (8..=16).contains(&own.len()) {
            true => {
                own.first_chunk::<8>() == theirs.first_chunk()
                    && own.last_chunk::<8>() == theirs.last_chunk()
            }
            false => own == theirs,
        };
        is_same_id && self.year(row) == other.year(other_row)
    }
}

#[derive(Clone, Copy, Default)]
struct KeyHash {
    partition: u8,
    rest: u32,
}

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

/// The first row of each key.
pub struct RowIndex<'a> {
    keys: Keys<'a>,
    /// Open-addressed tables. A slot holds a row in the bits of `row_mask`, and some bits of its
    /// hash in the others, which spare nearly all comparisons of unequal keys.
    tables: Vec<Vec<u32>>,
    row_mask: u32,
}

/// Each row that repeats a key, with the first row that has it, in the order of the rows.
pub fn repeats(keys: Keys, counts: &(dyn Fn(usize) -> bool + Sync)) -> Vec<(u32, u32)> {
    let (index, spread) = (RowIndex::empty(keys), Spread::of(keys, counts));
    let mut repeats = parallel::tasks(PARTITIONS, |part| index.table(&spread, part).1).concat();
    repeats.sort_unstable();
    repeats
}

impl<'a> RowIndex<'a> {
    fn empty(keys: Keys<'a>) -> RowIndex<'a> {
        let row_mask = u32::MAX >> (keys.ids.len() as u32).max(1).leading_zeros();
        RowIndex { keys, tables: Vec::new(), row_mask }
    }

    /// Indexes the rows that `counts` accepts.
    pub fn new(keys: Keys<'a>, counts: &(dyn Fn(usize) -> bool + Sync)) -> RowIndex<'a> {
        let (index, spread) = (RowIndex::empty(keys), Spread::of(keys, counts));
        RowIndex {
            tables: parallel::tasks(PARTITIONS, |part| index.table(&spread, part).0),
            ..index
        }
    }

    /// One partition's table, and its repeats.
    fn table(&self, spread: &Spread, partition: usize) -> (Vec<u32>, Vec<(u32, u32)>) {
        let count: usize = spread.runs(partition).map(<[_]>::len).sum();
        let (mut table, mut repeats) = (vec![NO_ROW; 2 * count + 1], Vec::new());
        for &[hash, row] in spread.runs(partition).flatten() {
            let is_same = |first| self.keys.is_same(first, &self.keys, row as usize);
            match self.search(&table, hash, is_same) {
                Ok(first) => repeats.push((row, first)),
                Err(free) => table[free] = self.tag(hash) | row,
            }
        }
        (table, repeats)
    }

    #[inline]
    fn tag(&self, hash: u32) -> u32 {
        hash.swap_bytes() & !self.row_mask
    }

    /// The first row with this hash that `is_wanted`, or else the free slot where it would be.
    #[inline]
    fn search(
        &self,
        table: &[u32],
        hash: u32,
        is_wanted: impl Fn(usize) -> bool,
    ) -> Result<u32, usize> {
        let (mut place, tag) = (home(hash, table), self.tag(hash));
        while table[place] != NO_ROW {
            let row = table[place] ^ tag;
            if row <= self.row_mask && is_wanted(row as usize) {
                return Ok(row);
            }
            place = if place + 1 == table.len() { 0 } else { place + 1 };
        }
        Err(place)
    }

    /// For each row of `wanted`, the row here that has its key.
    pub fn rows_of(&self, wanted: Keys) -> MatchedRows {
        let mut rows = MatchedRows::none(wanted.ids.len());
        self.complete(&mut rows, wanted);
        rows
    }

    /// The same for those of `rows` that have no match yet.
    pub fn complete(&self, rows: &mut MatchedRows, wanted: Keys) {
        if self.tables.iter().all(|table| table.len() == 1) {
            return;
        }
        parallel::fill(&mut rows.0, ROWS_PER_TASK, |first, rows| {
            for (batch, rows) in rows.chunks_mut(ROWS_AT_A_TIME).enumerate() {
                self.look_up(&wanted, first + batch * ROWS_AT_A_TIME, rows);
            }
        });
    }

    /// Each step has a loop of its own, in which no read waits for another.
    fn look_up(&self, wanted: &Keys, first: usize, rows: &mut [u32]) {
        let mut hashes = [None; ROWS_AT_A_TIME];
        for (offset, hash) in hashes.iter_mut().enumerate().take(rows.len()) {
            *hash = wanted.hash(first + offset);
        }
        let table_of = |hash: KeyHash| self.tables[usize::from(hash.partition)].as_slice();
        let touch_slot = |hash: KeyHash| table_of(hash)[home(hash.rest, table_of(hash))];
        std::hint::black_box(hashes.iter().flatten().fold(0, |all, &hash| all ^ touch_slot(hash)));
        let candidates = hashes.map(|hash| {
            hash.and_then(|hash| self.search(table_of(hash), hash.rest, |_| true).ok())
        });
        let touch_key = |row: u32| self.keys.ids.bytes(row as usize)[0];
        std::hint::black_box(candidates.iter().flatten().fold(0, |all, &row| all ^ touch_key(row)));
        for (offset, found) in rows.iter_mut().enumerate() {
            let (Some(hash), Some(candidate)) = (hashes[offset], candidates[offset]) else {
                continue;
            };
            let is_same = |row| self.keys.is_same(row, wanted, first + offset);
            let row = match is_same(candidate as usize) {
                true => Some(candidate),
                false => self.search(table_of(hash), hash.rest, is_same).ok(),
            };
            if let Some(row) = row.filter(|_| *found == 0) {
                *found = row + 1;
            }
        }
    }
}

#[inline]
fn home(hash: u32, table: &[u32]) -> usize {
    ((u64::from(hash) * table.len() as u64) >> 32) as usize
}

/// Each row's hash and number, grouped by partition within each block of rows.
struct Spread {
    entries: Vec<[u32; 2]>,
    /// For each block, where each partition starts, and where the last one ends.
    starts: Vec<Vec<u32>>,
}

impl Spread {
    fn of(keys: Keys, counts: &(dyn Fn(usize) -> bool + Sync)) -> Spread {
        let mut entries = vec![[0; 2]; keys.ids.len()];
        let starts = parallel::fill(&mut entries, ROWS_PER_TASK, |first, entries| {
            let hash = |row: usize| if counts(row) { keys.hash(row) } else { None };
            let hashes: Vec<_> = (first..first + entries.len()).map(hash).collect();
            let mut starts = vec![0; PARTITIONS + 1];
            hashes.iter().flatten().for_each(|hash| starts[usize::from(hash.partition) + 1] += 1);
            (0..PARTITIONS).for_each(|partition| starts[partition + 1] += starts[partition]);
            let mut next = starts.clone();
            for (row, hash) in (first as u32..).zip(hashes) {
                if let Some(KeyHash { partition, rest }) = hash {
                    let place = &mut next[usize::from(partition)];
                    entries[*place as usize] = [rest, row];
                    *place += 1;
                }
            }
            starts
        });
        Spread { entries, starts }
    }

    /// A partition's entries, in the order of the rows.
    fn runs(&self, partition: usize) -> impl Iterator<Item = &[[u32; 2]]> {
        let blocks = self.entries.chunks(ROWS_PER_TASK).zip(&self.starts);
        blocks.map(move |(block, starts)| {
            &block[starts[partition] as usize..starts[partition + 1] as usize]
        })
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use rand::RngExt;

    use super::*;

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
}
