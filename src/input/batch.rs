//! Consecutive rows of a file: the columns collected from them, and where they are.

use super::cells::Collector;
use super::limits;
use crate::base::error::{Result, bail};
use crate::base::text::grouped;

pub struct Batch {
    pub collectors: Vec<Collector>,
    pub layout: Layout,
}

impl Batch {
    pub fn new(collectors: Vec<Collector>) -> Batch {
        Batch { collectors, layout: Layout::default() }
    }

    /// An empty batch that collects the same columns in the same way.
    pub fn blank(&self) -> Batch {
        Batch::new(self.collectors.iter().map(Collector::blank).collect())
    }

    /// Adds the rows of `next`, whose lines were counted from `line_offset`.
    pub fn append(&mut self, next: Batch, line_offset: u64) -> Result<()> {
        self.layout.append(next.layout, line_offset)?;
        let most = limits::most_malformed_rows(self.collectors.len());
        if let Some((row, reason)) =
            self.layout.malformed.first().filter(|_| self.layout.malformed.len() > most)
        {
            let most = grouped(most as f64, 0);
            let line = self.layout.line(*row as usize);
            bail!(
                "more than {most} rows do not fit the header, which is the limit; the first is \
                 line {line}: {reason}"
            );
        }
        self.collectors
            .iter_mut()
            .zip(next.collectors)
            .try_for_each(|(whole, part)| whole.append(part))
    }
}

/// The line of each row, and the rows that do not fit the header.
#[derive(Clone, Debug, Default)]
pub struct Layout {
    pub rows: usize,
    /// A row and its line, wherever that is not the line after the previous row's.
    jumps: Vec<(u32, u64)>,
    next_line: u64,
    pub malformed: Vec<(u32, String)>,
    /// Whether the text ends with no line end.
    pub is_unterminated: bool,
}

impl Layout {
    /// Adds `count` rows on consecutive lines.
    #[inline]
    pub fn push_rows(&mut self, first_line: u64, count: usize) {
        if first_line != self.next_line || self.rows == 0 {
            self.jumps.push((self.rows as u32, first_line));
        }
        self.rows += count;
        self.next_line = first_line + count as u64;
    }

    pub fn push_malformed(&mut self, line: u64, reason: String) {
        self.malformed.push((self.rows as u32, reason));
        self.push_rows(line, 1);
    }

    pub fn line(&self, row: usize) -> u64 {
        let after = self.jumps.partition_point(|&(start, _)| start as usize <= row);
        self.jumps[..after].last().map_or(0, |&(start, line)| line + (row - start as usize) as u64)
    }

    pub fn append(&mut self, next: Layout, line_offset: u64) -> Result<()> {
        if self.rows + next.rows > limits::ROWS {
            bail!("it has more than {} rows, which is the limit", grouped(limits::ROWS as f64, 0));
        }
        let shift = self.rows as u32;
        limits::reserve(&mut self.jumps, next.jumps.len())?;
        self.jumps.extend(next.jumps.iter().map(|&(row, line)| (row + shift, line + line_offset)));
        self.malformed
            .extend(next.malformed.into_iter().map(|(row, reason)| (row + shift, reason)));

        self.rows += next.rows;
        self.next_line = 0;
        self.is_unterminated = next.is_unterminated;
        Ok(())
    }
}
