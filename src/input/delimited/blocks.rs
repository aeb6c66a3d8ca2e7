//! Cutting a stream into blocks of whole rows, which can then be parsed in any order.
//!
//! Whether a line end is inside quotes depends on all that precedes it, so this one step is
//! sequential.

use std::io::{ErrorKind, Read};
use std::ops::Range;

use wide::u8x16;

use crate::base::error::Error;
use crate::input::limits;
use crate::input::source::unreadable;

/// Bytes are examined this many at a time, and a block has this many to spare after its text.
pub const LANES: usize = 64;
/// What DOS programs put at the end of a file.
const END_OF_FILE: u8 = 0x1a;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Syntax {
    pub separator: u8,
    /// Carriage return and line feed, or one of them twice.
    pub line_ends: [u8; 2],
}

impl Syntax {
    fn is_boundary(self, byte: u8) -> bool {
        byte == self.separator || self.line_ends.contains(&byte)
    }

    /// The number of line ends in `text`, a carriage return and its line feed being one.
    pub fn count_lines(self, text: &[u8]) -> u64 {
        let [first, second] = self.line_ends;
        let is_second_half = |place: usize| first != second && text[..=place].ends_with(b"\r\n");
        memchr::memchr2_iter(first, second, text).filter(|&place| !is_second_half(place)).count()
            as u64
    }
}

#[derive(Debug, Default)]
pub struct Block {
    /// The text, which ends with a line end, and then at least [`LANES`] bytes of no meaning.
    pub buffer: Vec<u8>,
    pub length: usize,
    /// From each opening quote to its closing quote.
    pub quoted: Vec<Range<usize>>,
    /// Whether the last line end was added because the file lacks it.
    pub is_unterminated: bool,
}

/// Why the text cannot be read. Lines are counted from 0 at the start of the block.
#[derive(Debug)]
pub enum Fault {
    Stream(Error),
    LongLine(u64),
    OpenQuote(u64),
    CutRow { line: u64, fields: usize, expected: usize },
}

impl Fault {
    pub fn into_error(self, first_line: u64) -> Error {
        let (line, problem) = match self {
            Fault::Stream(error) => return error,
            Fault::LongLine(line) => {
                (line, "is longer than 1 MiB, which is the limit for a line".to_owned())
            }
            Fault::OpenQuote(line) => (
                line,
                "opens a quote that is not closed: the file is cut, or the quote is a stray one"
                    .to_owned(),
            ),
            Fault::CutRow { line, fields, expected } => (
                line,
                format!(
                    "stops after {fields} of {expected} fields, with no line end: the file is cut"
                ),
            ),
        };
        Error::new(format!("line {} {problem}", first_line + line))
    }
}

pub struct Blocks<R> {
    stream: R,
    syntax: Syntax,
    size: usize,
    /// The start of the row that the last block left unfinished.
    carried: Vec<u8>,
    has_ended: bool,
    is_done: bool,
}

impl<R: Read> Blocks<R> {
    pub fn new(stream: R, syntax: Syntax, size: usize) -> Self {
        Blocks { stream, syntax, size, carried: Vec::new(), has_ended: false, is_done: false }
    }

    /// Refills `block`. `None` after the last block, or after a fault. The rows before a fault come
    /// first.
    pub fn next(&mut self, block: &mut Block) -> Option<Result<(), Fault>> {
        (!self.is_done).then(|| self.cut(block).inspect_err(|_| self.is_done = true))
    }

    fn cut(&mut self, block: &mut Block) -> Result<(), Fault> {
        let mut filled = self.carried.len();
        block.make_room(filled);
        block.buffer[..filled].copy_from_slice(&self.carried);
        loop {
            filled = self.fill(block, filled, filled + self.size.max(filled))?;
            let open = find_quotes(block, filled, self.syntax);
            if self.has_ended && open.is_none() {
                block.close(filled, self.syntax);
                self.is_done = true;
                return Ok(());
            }
            // A carriage return at the very end may be half of a line end.
            if let Some(end) = block.last_row_end(
                open.map_or(filled - 1, |quote| quote.place),
                filled,
                self.syntax,
            ) {
                self.carried.clear();
                self.carried.extend_from_slice(&block.buffer[end..filled]);
                (block.length, block.is_unterminated) = (end, false);
                return Ok(());
            }
            let line_of = |place: usize| self.syntax.count_lines(&block.buffer[..place]);
            let is_long = filled > limits::LINE_BYTES + 1;
            match open {
                Some(OpenQuote { place, .. }) if is_long && line_of(place) == line_of(filled) => {
                    return Err(Fault::LongLine(0));
                }
                Some(OpenQuote { place, is_stray }) if is_long || is_stray || self.has_ended => {
                    return Err(Fault::OpenQuote(line_of(place)));
                }
                None if is_long => return Err(Fault::LongLine(0)),
                _ => {}
            }
        }
    }

    fn fill(
        &mut self,
        block: &mut Block,
        mut filled: usize,
        target: usize,
    ) -> Result<usize, Fault> {
        block.make_room(target);
        while filled < target && !self.has_ended {
            match self.stream.read(&mut block.buffer[filled..target]) {
                Ok(0) => self.has_ended = true,
                Ok(count) => filled += count,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(Fault::Stream(unreadable(error))),
            }
        }
        Ok(filled)
    }
}

impl Block {
    fn make_room(&mut self, length: usize) {
        if self.buffer.len() <= length + LANES {
            self.buffer.resize(length + LANES + 1, 0);
        }
    }

    fn close(&mut self, length: usize, syntax: Syntax) {
        let length = length - usize::from(self.buffer[..length].ends_with(&[END_OF_FILE]));
        self.is_unterminated =
            self.buffer[..length].last().is_some_and(|last| !syntax.line_ends.contains(last));
        self.buffer[length] = syntax.line_ends[0];
        self.length = length + usize::from(self.is_unterminated);
    }

    /// Just after the last line end that starts before `limit`, outside quotes.
    fn last_row_end(&self, mut limit: usize, filled: usize, syntax: Syntax) -> Option<usize> {
        let [first, second] = syntax.line_ends;
        loop {
            let place = memchr::memrchr2(first, second, &self.buffer[..limit])?;
            match self.quoted[..self.quoted.partition_point(|span| span.start < place)].last() {
                Some(span) if span.end > place => limit = span.start,
                _ => {
                    return Some(
                        place
                            + 1
                            + usize::from(
                                first != second && self.buffer[place..filled].starts_with(b"\r\n"),
                            ),
                    );
                }
            }
        }
    }
}

#[derive(Clone, Copy)]
struct OpenQuote {
    place: usize,
    /// Whether it is known that no later quote closes it.
    is_stray: bool,
}

/// Lists the quoted spans of the first `length` bytes, up to a quote that is still open.
/// A quote opens a span only at the start of a field: elsewhere, as in `5" disk`, it is text.
fn find_quotes(block: &mut Block, length: usize, syntax: Syntax) -> Option<OpenQuote> {
    block.quoted.clear();
    let text = &block.buffer[..length];
    let first_quote = memchr::memchr(b'"', text)?;
    let is_solid = |byte: &&u8| syntax.is_boundary(**byte) || !byte.is_ascii_whitespace();
    let is_edge = |byte: Option<&u8>| {
        byte.is_none_or(|&byte| syntax.is_boundary(byte) || byte == END_OF_FILE)
    };
    let (mut open, mut escaped) = (None, usize::MAX);
    for (base, lanes) in chunks(&block.buffer, first_quote..length) {
        for place in bits(matching(lanes, b'"') & first_bits(length - base)).map(|bit| base + bit) {
            match open {
                None if is_edge(text[..place].iter().rfind(is_solid)) => open = Some(place),
                None => {}
                Some(_) if place == escaped => {}
                Some(_) if text.get(place + 1) == Some(&b'"') => escaped = place + 1,
                Some(start) => {
                    // A stray quote would swallow the rows up to the next quote, which then has
                    // text after it.
                    if !is_edge(text[place + 1..].iter().find(is_solid))
                        && syntax.count_lines(&text[start..place]) > 0
                    {
                        return Some(OpenQuote { place: start, is_stray: true });
                    }
                    block.quoted.push(start..place);
                    open = None;
                }
            }
        }
    }
    open.map(|place| OpenQuote { place, is_stray: false })
}

/// Groups of bytes that cover `range`, each with its place. The last may go beyond it.
#[inline]
pub fn chunks(buffer: &[u8], range: Range<usize>) -> impl Iterator<Item = (usize, &[u8; LANES])> {
    let (groups, _) = buffer[range.start..].as_chunks();
    range.step_by(LANES).zip(groups)
}

/// One bit for each byte that equals `byte`.
#[inline(always)]
pub fn matching(lanes: &[u8; LANES], byte: u8) -> u64 {
    let (quarters, _) = lanes.as_chunks::<16>();
    let mask = |quarter: usize| {
        u64::from(u8x16::from_array(quarters[quarter]).simd_eq(u8x16::splat(byte)).to_bitmask())
    };
    mask(0) | mask(1) << 16 | mask(2) << 32 | mask(3) << 48
}

#[inline]
pub fn first_bits(count: usize) -> u64 {
    if count >= LANES { u64::MAX } else { (1 << count) - 1 }
}

#[inline]
fn bits(mut mask: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        bit
    })
}
