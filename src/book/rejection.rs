//! What the extract and the ledger share: rows set aside, counted and listed, and rows found by
//! their identifier.

use std::hash::{BuildHasher, Hash};

use rayon::prelude::*;

use crate::base::error::{Result, bail};
use crate::base::parallel;
use crate::base::progress::Progress;
use crate::base::table::Table;
use crate::base::text::grouped;
use crate::input::{Frame, Reader};

pub const OUTSIDE_THE_FILTER: &str = "outside the filter";

/// A row that takes no part in the study.
pub struct RejectedRow {
    pub line: u64,
    pub id: String,
    pub reason: String,
    pub file: String,
}

impl RejectedRow {
    pub fn new(frame: &Frame, row: usize, id: &str, reason: String) -> RejectedRow {
        RejectedRow {
            line: frame.line(row),
            id: id.to_owned(),
            reason,
            file: frame.short_name(row).to_owned(),
        }
    }
}

/// Every column of some rows of a file, after their line.
pub fn listing(
    name: &str,
    reader: &Reader,
    frame: &Frame,
    rows: &[u32],
    progress: &Progress,
) -> Result<Table> {
    let selected = reader.table(name, progress)?.select(rows);
    if selected.column("line").is_some() {
        return Ok(selected);
    }
    let lines = Table::of(name, rows)
        .index("line", "The row's line in its file.", |&row| frame.line(row as usize));
    let lines = match frame.file_rows().len() > 1 && selected.column("file").is_none() {
        true => lines.label("file", "Its file.", |&row| frame.short_name(row as usize)),
        false => lines,
    }
    .done()?;
    Table::from_columns(name, [lines.columns(), selected.columns()].concat())
}

/// How many rows of one file each rule set aside.
#[derive(Clone, Debug, Default)]
pub struct Tally {
    pub file: String,
    pub read: usize,
    pub filtered: usize,
    pub rejected_by: Vec<(&'static str, usize)>,
    /// Rows that are set aside through no fault of theirs, and not held against the limit.
    pub excused: Vec<(&'static str, usize)>,
}

impl Tally {
    pub fn rejected(&self) -> usize {
        self.rejected_by.iter().map(|(_, rows)| rows).sum()
    }

    pub fn kept(&self) -> usize {
        self.considered() - self.rejected()
    }

    fn considered(&self) -> usize {
        self.read - self.filtered - self.excused.iter().map(|(_, rows)| rows).sum::<usize>()
    }

    /// Whether no row is left, or more than `limit` of them were rejected.
    pub fn is_over(&self, limit: f64) -> bool {
        self.kept() == 0 || self.rejected() as f64 / self.considered() as f64 > limit
    }

    /// Each rule that set rows aside, with their number.
    pub fn set_aside(&self) -> impl Iterator<Item = (&'static str, usize)> {
        let others = self.excused.iter().chain(&self.rejected_by).copied();
        [(OUTSIDE_THE_FILTER, self.filtered)]
            .into_iter()
            .chain(others)
            .filter(|(_, rows)| *rows > 0)
    }

    /// Fails if no row is left, or if more than `limit` of them were rejected. `first` gives the
    /// first of those.
    pub fn check(
        &self,
        limit: f64,
        section: &str,
        first: impl FnOnce() -> Option<RejectedRow>,
    ) -> Result<()> {
        let file = &self.file;
        let considered = self.considered();
        if self.read == 0 {
            bail!("{file}: there is no row under the header");
        }
        if considered == 0 {
            bail!(
                "{file}: {section}.where keeps none of its {} rows",
                grouped(self.read as f64, 0)
            );
        }
        if self.is_over(limit) {
            let rules = self
                .rejected_by
                .iter()
                .filter(|(_, rows)| *rows > 0)
                .map(|(rule, rows)| format!("{rule}: {rows}"));
            let is_of_dates = |(rule, rows): &(&str, usize)| {
                rule.ends_with("issue date") && 2 * rows > considered
            };
            let remedy = match self.rejected_by.iter().any(is_of_dates) {
                true => format!(
                    "check the mapping, or give the dates' pattern in {section}.date_format"
                ),
                false => "correct the file or the mapping, or raise the limit".to_owned(),
            };
            bail!(
                "{file}: {} of {} rows are rejected ({}), and {section}.reject_limit is {limit}. \
                 The first is at {}. \
                 The table data.rejected lists them; {remedy}",
                grouped(self.rejected() as f64, 0),
                grouped(considered as f64, 0),
                rules.collect::<Vec<_>>().join(", "),
                first().map(|row| format!("line {}, {}", row.line, row.reason)).unwrap_or_default()
            );
        }
        Ok(())
    }

    pub fn summary(&self) -> String {
        format!(
            "{}: {} rows read, {} kept.",
            self.file,
            grouped(self.read as f64, 0),
            grouped(self.kept() as f64, 0)
        )
    }

    pub fn warning(&self) -> Option<String> {
        let rejected = grouped(self.rejected() as f64, 0);
        let read = grouped(self.read as f64, 0);
        (self.rejected() > 0).then(|| {
            format!("{}: {rejected} of {read} rows rejected; data.rejected lists them", self.file)
        })
    }
}

/// Rows sorted by a hash of their key: eight bytes a row, built in parallel.
pub struct RowIndex(Vec<(u32, u32)>);

fn hash_of(key: &impl Hash) -> u32 {
    (foldhash::quality::FixedState::default().hash_one(key) >> 32) as u32
}

impl RowIndex {
    /// Indexes the rows that have a key. The other methods must be given the same keys, or fewer.
    pub fn new<K: Hash>(rows: usize, key: impl Fn(usize) -> Option<K> + Sync) -> RowIndex {
        const NO_KEY: (u32, u32) = (u32::MAX, u32::MAX);
        let mut entries: Vec<_> = (0..rows)
            .into_par_iter()
            .map(|row| key(row).map_or(NO_KEY, |key| (hash_of(&key), row as u32)))
            .collect();
        entries.par_sort_unstable_by_key(|&(hash, row)| u64::from(hash) << 32 | u64::from(row));
        entries.truncate(entries.partition_point(|&entry| entry != NO_KEY));
        RowIndex(entries)
    }

    /// The first row with this key.
    pub fn find<K: Hash + Eq>(&self, wanted: K, key: impl Fn(usize) -> Option<K>) -> Option<u32> {
        let hash = hash_of(&wanted);
        let alike = self.0[self.0.partition_point(|entry| entry.0 < hash)..]
            .iter()
            .take_while(|entry| entry.0 == hash);
        alike.map(|entry| entry.1).find(|&row| key(row as usize).as_ref() == Some(&wanted))
    }

    /// Pairs of a row here and a row of `other` with the same key, in blocks. Only the rows that
    /// count are paired.
    pub fn pairs(
        &self,
        counts: &(dyn Fn(usize) -> bool + Sync),
        other: &RowIndex,
        other_counts: &(dyn Fn(usize) -> bool + Sync),
        is_same: &(impl Fn(usize, usize) -> bool + Sync),
    ) -> Vec<Vec<(u32, u32)>> {
        parallel::blocks(self.0.len(), 1 << 16, |block| {
            let mut next = other.0.partition_point(|entry| entry.0 < self.0[block.start].0);
            let mut pairs = Vec::with_capacity(block.len());
            for &(hash, row) in &self.0[block] {
                next += other.0[next..].iter().take_while(|entry| entry.0 < hash).count();
                if counts(row as usize) {
                    let alike = other.0[next..].iter().take_while(|entry| entry.0 == hash);
                    pairs.extend(
                        alike
                            .filter(|entry| other_counts(entry.1 as usize))
                            .map(|entry| (row, entry.1)),
                    );
                }
            }
            // In a loop of its own, the keys' scattered reads overlap.
            pairs.retain(|&(row, theirs)| is_same(row as usize, theirs as usize));
            pairs
        })
    }

    /// Each row that repeats a key, with the first row that has it, in the order of the rows.
    pub fn repeats<K: Eq>(&self, key: impl Fn(usize) -> Option<K>) -> Vec<(u32, u32)> {
        let mut repeats = Vec::new();
        for alike in self.0.chunk_by(|a, b| a.0 == b.0).filter(|alike| alike.len() > 1) {
            let mut firsts: Vec<u32> = Vec::new();
            for &(_, row) in alike.iter().filter(|entry| key(entry.1 as usize).is_some()) {
                match firsts.iter().find(|&&first| key(first as usize) == key(row as usize)) {
                    Some(&first) => repeats.push((row, first)),
                    None => firsts.push(row),
                }
            }
        }
        repeats.sort_unstable();
        repeats
    }
}

/// What is noted against a row, in a list that is in the order of the rows.
pub fn noted<T>(notes: &[(u32, T)], row: usize) -> Option<&T> {
    notes.binary_search_by_key(&(row as u32), |note| note.0).ok().map(|place| &notes[place].1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn repeats_point_to_the_first_row_even_when_hashes_collide() {
        // Among 200,000 keys a few 32-bit hashes are equal.
        let key = |row: usize| (row != 5).then_some(row % 200_000);
        let index = RowIndex::new(200_007, key);
        let expected: Vec<_> = [0, 1, 2, 3, 4, 6].map(|first| (first + 200_000, first)).into();
        assert_eq!(index.repeats(key), expected);
        assert_eq!(
            [3, 5, 200_000].map(|wanted| index.find(wanted, key)),
            [Some(3), Some(200_005), None]
        );
    }
}
