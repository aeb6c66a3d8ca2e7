//! Text with many distinct values, such as identifiers, stored end to end.

use std::collections::TryReserveError;
use std::ops::Range;

/// While all texts have one length, as identifiers mostly do, nothing is stored but their bytes.
#[derive(Clone, Debug, Default)]
pub struct Texts {
    joined: String,
    count: usize,
    /// The length of every text, if `ends` is empty.
    width: usize,
    /// The low 32 bits of where each text ends.
    ends: Vec<u32>,
    /// For each multiple of 2³² bytes, the first row that ends at or beyond it.
    wraps: Vec<usize>,
}

impl Texts {
    /// `joined`, cut into texts of these lengths.
    pub fn cut(joined: String, lengths: &[u32]) -> Texts {
        let width = lengths.first().map_or(0, |&length| length as usize);
        let mut texts = Texts { joined, width, ..Texts::default() };
        if lengths.iter().all(|&length| length as usize == width) {
            texts.count = lengths.len();
        } else {
            let mut end = 0;
            for &length in lengths {
                end += length as usize;
                texts.push_end(end);
            }
        }
        texts
    }

    pub fn len(&self) -> usize {
        self.count
    }

    #[inline]
    pub fn get(&self, row: usize) -> &str {
        &self.joined[self.range(row)]
    }

    #[inline(always)]
    pub fn bytes(&self, row: usize) -> &[u8] {
        &self.joined.as_bytes()[self.range(row)]
    }

    /// A text's bytes with all that follows them, and its length.
    #[inline(always)]
    pub fn onward(&self, row: usize) -> (&[u8], usize) {
        let range = self.range(row);
        (&self.joined.as_bytes()[range.start..], range.len())
    }

    /// If all texts have one length, the bytes from this row on, and that length.
    pub fn uniform_from(&self, row: usize) -> Option<(&[u8], usize)> {
        self.ends.is_empty().then(|| (&self.joined.as_bytes()[row * self.width..], self.width))
    }

    pub fn has_empty(&self) -> bool {
        match self.ends.is_empty() {
            true => self.count > 0 && self.width == 0,
            false => self.ends[0] == 0 || self.ends.windows(2).any(|ends| ends[0] == ends[1]),
        }
    }

    #[inline(always)]
    fn range(&self, row: usize) -> Range<usize> {
        if self.ends.is_empty() {
            return row * self.width..(row + 1) * self.width;
        }
        row.checked_sub(1).map_or(0, |before| self.end(before))..self.end(row)
    }

    #[inline(always)]
    fn end(&self, row: usize) -> usize {
        let wraps = if self.wraps.is_empty() { 0 } else { self.wraps_before(row) };
        wraps << 32 | self.ends[row] as usize
    }

    #[cold]
    fn wraps_before(&self, row: usize) -> usize {
        self.wraps.partition_point(|&first| first <= row)
    }

    #[inline]
    pub fn push(&mut self, text: &str) {
        self.joined.push_str(text);
        if self.keeps_width(text.len()) {
            self.count += 1;
        } else {
            self.spell_out_ends();
            self.push_end(self.joined.len());
        }
    }

    #[inline]
    fn keeps_width(&mut self, width: usize) -> bool {
        if self.count == 0 {
            self.width = width;
        }
        self.ends.is_empty() && self.width == width
    }

    #[inline]
    fn spell_out_ends(&mut self) {
        if self.ends.is_empty() {
            let count = std::mem::take(&mut self.count);
            (1..=count).for_each(|rows| self.push_end(rows * self.width));
        }
    }

    #[inline]
    fn push_end(&mut self, end: usize) {
        while self.wraps.len() < end >> 32 {
            self.wraps.push(self.count);
        }
        self.ends.push(end as u32);
        self.count += 1;
    }

    /// Adds all of `later`, or fails if memory is short.
    pub fn append(&mut self, later: &Texts) -> Result<(), TryReserveError> {
        let shift = self.joined.len();
        self.joined.try_reserve(later.joined.len())?;
        if later.count == 0 || (later.ends.is_empty() && self.keeps_width(later.width)) {
            self.count += later.count;
        } else {
            self.ends.try_reserve(self.count - self.ends.len() + later.count)?;
            self.spell_out_ends();
            (0..later.count).for_each(|row| self.push_end(shift + later.range(row).end));
        }
        self.joined.push_str(&later.joined);
        Ok(())
    }
}

impl<S: AsRef<str>> FromIterator<S> for Texts {
    fn from_iter<I: IntoIterator<Item = S>>(cells: I) -> Self {
        let mut texts = Texts::default();
        cells.into_iter().for_each(|cell| texts.push(cell.as_ref()));
        texts
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn parts_of_any_widths_read_back(
            parts in prop::collection::vec(prop::collection::vec("[ab]{2}|é|[ab]{2}|", 0..4), 0..5),
        ) {
            let mut whole = Texts::default();
            for (place, part) in parts.iter().enumerate() {
                let lengths: Vec<u32> = part.iter().map(|text| text.len() as u32).collect();
                let ways = [Texts::cut(part.concat(), &lengths), part.iter().collect()];
                whole.append(&ways[place % 2]).unwrap();
            }
            let found: Vec<&str> = (0..whole.len()).map(|row| whole.get(row)).collect();
            prop_assert_eq!(found, parts.concat());
        }
    }
}
