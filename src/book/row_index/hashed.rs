//! Rows by keys of any spelling.
//!
//! Each key is hashed once. Its hash sends it to one of 256 partitions, whose small tables are
//! built in parallel and within a core's cache.

use std::hash::{BuildHasher, Hasher};

use super::keys::Keys;
use crate::base::parallel;
use crate::base::row_set::RowSet;

const PARTITIONS: usize = 256;
const ROWS_PER_TASK: usize = 1 << 15;
/// Rows are looked up this many at a time, so that their reads from memory overlap.
pub const ROWS_AT_A_TIME: usize = 256;
const NO_ROW: u32 = u32::MAX;

impl Keys<'_> {
    #[inline(always)]
    fn hash(&self, row: usize) -> Option<KeyHash> {
        let id = self.ids.bytes(row);
        let mut hasher = foldhash::quality::FixedState::default().build_hasher();
        hasher.write(id);
        hasher.write_u16(self.year(row));
        let hash = hasher.finish();
        (!id.is_empty()).then_some(KeyHash { partition: (hash >> 56) as u8, rest: hash as u32 })
    }

    #[inline(always)]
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

/// The first row of each key.
pub struct HashIndex<'a> {
    keys: Keys<'a>,
    /// Open-addressed tables. A slot holds a row in the bits of `row_mask`, and some bits of its
    /// hash in the others, which spare nearly all comparisons of unequal keys.
    tables: Vec<Vec<u32>>,
    row_mask: u32,
}

/// Each row that repeats a key, with the first row that has it, in the order of the rows.
pub fn repeats(keys: Keys, counts: &RowSet) -> Vec<(u32, u32)> {
    let (index, spread) = (HashIndex::empty(keys), Spread::of(keys, counts));
    let mut repeats = parallel::tasks(PARTITIONS, |part| index.table(&spread, part).1).concat();
    repeats.sort_unstable();
    repeats
}

impl<'a> HashIndex<'a> {
    fn empty(keys: Keys<'a>) -> HashIndex<'a> {
        let row_mask = u32::MAX >> (keys.ids.len() as u32).max(1).leading_zeros();
        HashIndex { keys, tables: Vec::new(), row_mask }
    }

    /// Indexes the rows that `counts` accepts.
    pub fn new(keys: Keys<'a>, counts: &RowSet) -> HashIndex<'a> {
        let (index, spread) = (HashIndex::empty(keys), Spread::of(keys, counts));
        HashIndex {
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
    #[inline(always)]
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

    /// The row of each of the `wanted` from `first` on, counted from 1, or 0. Each step has a loop
    /// of its own, in which no read waits for another.
    pub fn look_up(&self, wanted: &Keys, first: usize, rows: &mut [u32]) {
        let mut hashes = [None; ROWS_AT_A_TIME];
        let hashes = &mut hashes[..rows.len()];
        for (offset, hash) in hashes.iter_mut().enumerate() {
            *hash = wanted.hash(first + offset);
        }
        let table_of = |hash: KeyHash| self.tables[usize::from(hash.partition)].as_slice();
        let touch_slot = |hash: KeyHash| table_of(hash)[home(hash.rest, table_of(hash))];
        std::hint::black_box(hashes.iter().flatten().fold(0, |all, &hash| all ^ touch_slot(hash)));
        for (row, hash) in rows.iter_mut().zip(&*hashes) {
            let Some(hash) = *hash else { continue };
            *row = self.search(table_of(hash), hash.rest, |_| true).map_or(0, |row| row + 1);
        }
        let touch_key = |row: u32| self.keys.ids.bytes(row.checked_sub(1)? as usize).first();
        std::hint::black_box(rows.iter().filter_map(|&row| touch_key(row)).fold(0, |a, b| a ^ b));
        for (offset, (row, hash)) in rows.iter_mut().zip(&*hashes).enumerate() {
            let is_same = |row| self.keys.is_same(row, wanted, first + offset);
            if let Some(hash) = *hash
                && *row > 0
                && !self.keys.is_same(*row as usize - 1, wanted, first + offset)
            {
                *row = self.search(table_of(hash), hash.rest, is_same).map_or(0, |row| row + 1);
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
    fn of(keys: Keys, counts: &RowSet) -> Spread {
        let mut entries = vec![[0; 2]; keys.ids.len()];
        let starts = parallel::fill(&mut entries, ROWS_PER_TASK, |first, entries| {
            let hash = |row: usize| if counts.has(row) { keys.hash(row) } else { None };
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
