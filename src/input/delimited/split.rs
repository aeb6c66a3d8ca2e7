//! Finding the rows and fields of a block.

use std::iter::StepBy;
use std::ops::Range;

use super::blocks::{Block, LANES, Syntax, chunks, first_bits, matching};
use crate::base::lanes::vectorised;

/// This many marks of a group of bytes are written whether they exist or not, which is faster than
/// asking.
const UNROLLED: usize = 12;
/// Whole runs, enough for a group that is all marks.
const ROOM: usize = LANES.next_multiple_of(UNROLLED);

/// The separators and line ends of a block that are outside quotes. Its buffers serve for block
/// after block.
#[derive(Debug, Default)]
pub struct Marks {
    /// The place after each mark, with 0 first: field `n` runs from `starts[n]` to the byte before
    /// `starts[n + 1]`.
    starts: Vec<u32>,
    fields: usize,
    line_ends: usize,
    has_quoted_line_ends: bool,
}

#[derive(Clone, Debug)]
pub struct Row {
    /// The numbers of its fields in the block.
    pub fields: Range<usize>,
    /// Its bytes, without the line end.
    pub bytes: Range<usize>,
    /// Where the next row starts.
    pub next: usize,
    /// The lines that it takes: one, unless a quoted field has line ends.
    pub lines: u64,
}

#[derive(Clone, Copy)]
pub struct Fields<'a> {
    starts: &'a [u32],
}

impl Fields<'_> {
    #[inline(always)]
    pub fn get(self, number: usize) -> Option<Range<usize>> {
        let &[start, next] = self.starts.get(number..number + 2)? else { return None };
        Some(start as usize..next as usize - 1)
    }
}

impl Marks {
    pub fn find(&mut self, block: &Block, syntax: Syntax) {
        vectorised(
            #[inline(always)]
            || self.find_with_any_instructions(block, syntax),
        );
    }

    #[inline(always)]
    fn find_with_any_instructions(&mut self, block: &Block, syntax: Syntax) {
        let (mut count, mut line_ends, mut quoted_line_ends) = (1, 0, 0);
        let mut quoted = block.quoted.as_slice();
        if self.starts.len() < block.length + 1 + ROOM {
            self.starts = vec![0; block.buffer.len() + 1 + ROOM];
        }
        for (base, lanes) in chunks(&block.buffer, 0..block.length) {
            let within = first_bits(block.length - base);
            let inside = quoted_bits(&mut quoted, base);
            let ends = (matching(lanes, syntax.line_ends[0])
                | matching(lanes, syntax.line_ends[1]))
                & within;
            quoted_line_ends |= ends & inside;
            line_ends += ends.count_ones() as usize;
            let marks = (matching(lanes, syntax.separator) & within | ends) & !inside;
            count += write_places(&mut self.starts[count..count + ROOM], marks, base as u32 + 1);
        }
        self.fields = count - 1;
        self.line_ends = line_ends;
        self.has_quoted_line_ends = quoted_line_ends != 0;
    }

    /// The first field of each row, if every row takes one line, has `width` fields and `is_plain`.
    /// Nearly every block is such, and its rows then need no search.
    #[inline]
    pub fn regular_rows(
        &self,
        block: &Block,
        syntax: Syntax,
        width: usize,
        is_plain: impl Fn(&[u8]) -> bool,
    ) -> Option<StepBy<Range<u32>>> {
        let text = &block.buffer[..block.length];
        let [first, second] = syntax.line_ends;
        let is_paired = first != second && text.ends_with(b"\r\n");
        let stride = width + usize::from(is_paired);
        let rows = self.fields / stride;
        let is_regular = |starts: &[u32]| {
            let end = starts[width] as usize - 1;
            let ends_line = match is_paired {
                true => text[end..].starts_with(b"\r\n"),
                false => text[end] == first || text[end] == second,
            };
            ends_line && is_plain(&text[starts[0] as usize..end])
        };
        let adds_up = self.fields == rows * stride
            && self.line_ends == rows * (1 + usize::from(is_paired))
            && !self.has_quoted_line_ends;
        (adds_up && (0..rows).all(|row| is_regular(&self.starts[row * stride..][..=width])))
            .then(|| (0..self.fields as u32).step_by(stride))
    }

    #[inline]
    pub fn field(&self, number: usize) -> Range<usize> {
        self.starts[number] as usize..self.starts[number + 1] as usize - 1
    }

    /// The fields from this one on.
    pub fn fields_from(&self, number: usize) -> Fields<'_> {
        Fields { starts: &self.starts[number.min(self.fields)..=self.fields] }
    }

    #[inline]
    pub fn rows<'a>(&'a self, block: &'a Block, syntax: Syntax) -> impl Iterator<Item = Row> + 'a {
        let ends_line =
            move |&field: &usize| block.buffer[self.starts[field] as usize - 1] != syntax.separator;
        let mut ends = (1..self.fields + 1).filter(ends_line);
        let mut first = 0;
        let pairs_line_ends = syntax.line_ends[0] != syntax.line_ends[1];
        std::iter::from_fn(move || {
            let fields = first..ends.next()?;
            let bytes = self.starts[fields.start] as usize..self.starts[fields.end] as usize - 1;
            let is_pair =
                pairs_line_ends && block.buffer[bytes.end..block.length].starts_with(b"\r\n");
            first = if is_pair { ends.next()? } else { fields.end };
            let inner = if self.has_quoted_line_ends {
                syntax.count_lines(&block.buffer[bytes.clone()])
            } else {
                0
            };
            Some(Row {
                next: bytes.end + 1 + usize::from(is_pair),
                fields,
                bytes,
                lines: 1 + inner,
            })
        })
    }
}

/// The bits of the group at `base` that are inside quotes. Drops the spans that end in it.
#[inline(always)]
fn quoted_bits(spans: &mut &[Range<usize>], base: usize) -> u64 {
    let mut inside = 0;
    while let [span, later @ ..] = *spans
        && span.start < base + LANES
    {
        inside |= first_bits(span.end - base) & !first_bits(span.start.saturating_sub(base));
        if span.end >= base + LANES {
            break;
        }
        *spans = later;
    }
    inside
}

#[inline(always)]
fn write_places(places: &mut [u32], mut marks: u64, offset: u32) -> usize {
    let count = marks.count_ones() as usize;
    for run in places.as_chunks_mut::<UNROLLED>().0 {
        for place in run {
            *place = offset + marks.trailing_zeros();
            marks &= marks.wrapping_sub(1);
        }
        if marks == 0 {
            break;
        }
    }
    count
}
