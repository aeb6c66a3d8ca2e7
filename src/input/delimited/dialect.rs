//! Finding a file's separator and header from its first rows.

use super::blocks::{Block, Blocks, Fault, Syntax};
use super::split::Marks;
use crate::base::error::{Error, Result, bail};
use crate::base::order::Order;
use crate::input::cells::field_text;
use crate::input::header::{self, TOP_ROWS, TopRow};
use crate::input::limits;
use crate::input::options::{FileOptions, LineEnd, OptionsKey};

/// Enough to see that the first line is too long.
pub const HEAD_BYTES: usize = limits::LINE_BYTES + (1 << 17);

/// In order of preference: a comma is the most likely to be part of a value.
const SEPARATORS: [u8; 4] = [b'\t', b';', b'|', b','];

#[derive(Clone, Debug)]
pub struct Dialect {
    pub syntax: Syntax,
    pub names: Vec<String>,
    /// The fields that a row may have: those beyond the names come from trailing separators, and
    /// must be empty.
    pub most_fields: usize,
    pub header_line: u64,
    pub header_bytes: Vec<u8>,
    /// Where the rows start, in bytes of text and in lines.
    pub body: (usize, u64),
    pub warning: Option<String>,
    /// Whether the separator gives several columns under a row of words.
    pub is_table: bool,
}

/// The first rows, as one separator splits them.
struct Top {
    syntax: Syntax,
    rows: Vec<TopRow>,
    /// For each row, its bytes, and the offset and line at which the next starts.
    extents: Vec<(std::ops::Range<usize>, (usize, u64))>,
    fault: Option<Error>,
}

/// From worst to best. A lone column of decimal commas must not be split on them.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Likeness {
    Nothing,
    Lines,
    DoubtfulTable,
    ColumnOfFigures,
    Table,
}

impl Dialect {
    /// `head` is the start of the text, up to [`HEAD_BYTES`].
    pub fn detect(head: &[u8], options: &FileOptions, section: &OptionsKey) -> Result<Dialect> {
        let line_ends = match options.line_end {
            None => *b"\r\n",
            Some(LineEnd::Lf | LineEnd::CrLf) => *b"\n\n",
            Some(LineEnd::Cr) => *b"\r\r",
        };
        let (declared, start) = declared_separator(head).unzip();
        let given = options.separator_byte(section)?.or(declared);
        let first_line = options.header_line.map_or(0, u64::from);
        let candidates = given.map_or(SEPARATORS.to_vec(), |separator| vec![separator]);
        let tops = candidates.into_iter().rev().map(|separator| {
            let top =
                Top::read(head, start.unwrap_or(0), first_line, Syntax { separator, line_ends });
            let header =
                if first_line > 0 || options.names.is_some() { 0 } else { top.find_header() };
            (top, header)
        });
        let Some((top, header)) = tops.max_by_key(|(top, header)| top.score(*header)) else {
            bail!("it is empty")
        };
        match (top.rows.get(header), &top.fault) {
            (Some(row), _) if first_line == 0 || row.line == first_line => match &options.names {
                Some(names) => top.into_headless(names, section),
                None => top.into_dialect(head, header),
            },
            (_, Some(fault)) => Err(fault.clone()),
            _ if first_line > 0 => {
                Err(section.error("header_line", format_args!("line {first_line} has no names")))
            }
            _ => bail!("the file is empty"),
        }
    }
}

/// Excel's `sep=;` line, and its length.
fn declared_separator(head: &[u8]) -> Option<(u8, usize)> {
    let quotes = usize::from(head.starts_with(b"\""));
    let (key, rest) = head[quotes..].split_at_checked(4)?;
    let (&separator, rest) = rest.split_first()?;
    let end = memchr::memchr2(b'\r', b'\n', rest)?;
    let is_alone = rest[..end].iter().all(|&byte| byte == separator || byte == b'"');
    let is_declared =
        key.eq_ignore_ascii_case(b"sep=") && is_alone && !b"\"\r\n".contains(&separator);
    is_declared.then_some((separator, quotes + 5 + end))
}

impl Top {
    fn read(head: &[u8], start: usize, first_line: u64, syntax: Syntax) -> Top {
        let mut top = Top { syntax, rows: Vec::new(), extents: Vec::new(), fault: None };
        let mut block = Block::default();
        let mut marks = Marks::default();
        let mut blocks = Blocks::new(&head[start..], syntax, 1 << 12);
        let (mut offset, mut line) = (start, 1);
        while let Some(outcome) = blocks.next(&mut block).filter(|_| top.rows.len() < TOP_ROWS) {
            if let Err(fault) = outcome {
                top.fault = Some(fault.into_error(line));
                break;
            }
            marks.find(&block, syntax);
            for row in marks.rows(&block, syntax) {
                if row.bytes.len() > limits::LINE_BYTES {
                    top.fault = Some(Fault::LongLine(0).into_error(line));
                    return top;
                }
                let cell = |field| field_text(&block.buffer[marks.field(field)]).into_owned();
                let top_row = TopRow { line, cells: row.fields.map(cell).collect() };
                line += row.lines;
                if top_row.reach() > 0 && top_row.line >= first_line {
                    top.rows.push(top_row);
                    top.extents.push((
                        offset + row.bytes.start..offset + row.bytes.end,
                        (offset + row.next, line),
                    ));
                }
            }
            offset += block.length;
        }
        top
    }

    fn find_header(&self) -> usize {
        header::find(&self.rows)
    }

    /// How much the result looks like a table, then how many rows agree with its header.
    fn score(&self, header: usize) -> (Likeness, i64) {
        let Some(names) = self.rows.get(header) else { return (Likeness::Nothing, 0) };
        let agrees =
            |row: &TopRow| row.cells.len() >= names.reach() && row.reach() <= names.cells.len();
        let rows = &self.rows[header..self.rows.len().min(TOP_ROWS).max(header)];
        let agreement = rows.iter().map(|row| if agrees(row) { 1 } else { -1 }).sum();
        let likeness = match names.cells.len() {
            1 if rows.get(1).is_some_and(TopRow::has_figures) => Likeness::ColumnOfFigures,
            1 => Likeness::Lines,
            _ if names.has_figures() || agreement < 0 => Likeness::DoubtfulTable,
            _ => Likeness::Table,
        };
        (likeness, agreement)
    }

    /// Every row is data, under the names given.
    fn into_headless(self, names: &[String], section: &OptionsKey) -> Result<Dialect> {
        let first = &self.rows[0];
        if names.is_empty() || !(first.reach()..=first.cells.len()).contains(&names.len()) {
            let (line, fields) = (first.line, first.cells.len());
            return Err(section.error(
                "names",
                format_args!("it lists {}, and line {line} has {fields} fields", names.len()),
            ));
        }
        limits::check_columns(names.len())?;
        Ok(Dialect {
            syntax: self.syntax,
            names: names.to_vec(),
            most_fields: first.cells.len(),
            header_line: 0,
            header_bytes: Vec::new(),
            body: (self.extents[0].0.start, first.line),
            warning: None,
            is_table: names.len() > 1,
        })
    }

    fn into_dialect(self, head: &[u8], header: usize) -> Result<Dialect> {
        let (row, below) = (&self.rows[header], &self.rows[header + 1..]);
        let width = below
            .iter()
            .map(TopRow::reach)
            .filter(|&reach| reach <= row.cells.len())
            .fold(row.reach(), usize::max);
        limits::check_columns(width)?;
        let mut lengths: Vec<usize> = below.iter().map(|row| row.cells.len()).collect();
        lengths.order();
        let all_trail = below.iter().all(|row| row.reach() <= width);
        let usual = lengths.get(lengths.len().saturating_sub(1) / 2).copied().filter(|_| all_trail);
        let (bytes, body) = self.extents[header].clone();
        Ok(Dialect {
            syntax: self.syntax,
            names: row.cells[..width].to_vec(),
            most_fields: row.cells.len().max(usual.unwrap_or(0)),
            header_line: row.line,
            header_bytes: head[bytes].to_vec(),
            body,
            warning: header::skipped_figures(&self.rows, header),
            is_table: self.score(header).0 == Likeness::Table,
        })
    }
}
