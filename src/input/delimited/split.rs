//! Finding the rows and fields of a block.

use std::ops::Range;

use super::blocks::{Block, LANES, Syntax, bits, chunks, first_bits, matching};

/// This many marks of a group of bytes are written whether they exist or not, which is faster than
/// asking.
const UNROLLED: usize = 12;

/// The separators and line ends of a block that are outside quotes. Its buffers serve for block
/// after block.
#[derive(Debug, Default)]
pub struct Marks {
    /// The place after each mark, with 0 first: field `n` runs from `starts[n]` to the byte before
    /// `starts[n + 1]`.
    starts: Vec<u32>,
    /// For each line end, the number of fields up to it.
    row_ends: Vec<u32>,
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

impl Marks {
    pub fn find(&mut self, block: &Block, syntax: Syntax) {
        self.row_ends.clear();
        self.has_quoted_line_ends = false;
        let mut count = 1;
        let mut quoted = block.quoted.as_slice();
        for (base, lanes) in chunks(&block.buffer, 0..block.length) {
            let within = first_bits(block.length - base);
            let inside = quoted_bits(&mut quoted, base);
            let line_ends = (matching(lanes, syntax.line_ends[0])
                | matching(lanes, syntax.line_ends[1]))
                & within;
            self.has_quoted_line_ends |= line_ends & inside != 0;
            let marks = (matching(lanes, syntax.separator) & within | line_ends) & !inside;
            for bit in bits(line_ends & !inside) {
                self.row_ends.push(count as u32 + (marks & first_bits(bit)).count_ones());
            }
            if self.starts.len() < count + LANES {
                self.starts.resize(2 * (count + LANES), 0);
            }
            count += write_places(&mut self.starts[count..count + LANES], marks, base as u32 + 1);
        }
    }

    #[inline]
    pub fn field(&self, number: usize) -> Range<usize> {
        self.starts[number] as usize..self.starts[number + 1] as usize - 1
    }

    #[inline]
    pub fn rows<'a>(&'a self, block: &'a Block, syntax: Syntax) -> impl Iterator<Item = Row> + 'a {
        let mut ends = self.row_ends.iter();
        let mut first = 0;
        let pairs_line_ends = syntax.line_ends[0] != syntax.line_ends[1];
        std::iter::from_fn(move || {
            let fields = first..*ends.next()? as usize;
            let bytes = self.starts[fields.start] as usize..self.starts[fields.end] as usize - 1;
            let is_pair =
                pairs_line_ends && block.buffer[bytes.end..block.length].starts_with(b"\r\n");
            first = if is_pair { *ends.next()? as usize } else { fields.end };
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
#[inline]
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

#[inline]
fn write_places(places: &mut [u32], mut marks: u64, offset: u32) -> usize {
    let count = marks.count_ones() as usize;
    let mut write = |place: &mut u32| {
        *place = offset + marks.trailing_zeros();
        marks &= marks.wrapping_sub(1);
    };
    places[..UNROLLED].iter_mut().for_each(&mut write);
    if count > UNROLLED {
        places[UNROLLED..count].iter_mut().for_each(write);
    }
    count
}
