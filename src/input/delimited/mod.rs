//! Delimited text, parsed in parallel.

mod assembly;
mod blocks;
mod dialect;
mod fixed;
mod split;
mod stream;
#[cfg(test)]
mod tests;

use std::sync::Mutex;

use assembly::{Assembly, Parsed};
use blocks::{Block, Blocks, Fault};
use dialect::{Dialect, HEAD_BYTES};
use fixed::FixedColumns;
use split::{Marks, Row};
use stream::Text;
pub use stream::unmarked_utf16;

use super::batch::{Batch, Layout};
use super::cells::{excerpt, field_text};
use super::limits;
use super::options::{EmptyRows, FileOptions, OptionsKey};
use super::source::Bytes;
use crate::base::error::{Result, bail};
use crate::base::progress::{Progress, lock};
use crate::input::format::{Extent, Format, Outline};
use crate::input::signature::Signature;

/// A block and its marks stay in a core's own cache. Small ones lead the fuzzer to their edges.
const BLOCK_BYTES: usize = if cfg!(fuzzing) { 64 } else { 1 << 18 };
/// Stands for the first field of a row whose fields are not to be trusted.
const MALFORMED: u32 = u32::MAX;

pub struct Delimited {
    text: Text,
    dialect: Dialect,
    empty_rows: EmptyRows,
    block_bytes: usize,
}

/// The buffers of one thread.
#[derive(Default)]
struct Workspace {
    block: Block,
    marks: Marks,
    first_fields: Vec<u32>,
}

impl Delimited {
    pub fn open(
        bytes: &Bytes,
        options: &FileOptions,
        section: &OptionsKey,
    ) -> Result<(Delimited, Outline)> {
        let mut text = Text::open(bytes, options.text_encoding(section)?)?;
        let head = text.start(HEAD_BYTES)?;
        if Signature::of(&head) != Signature::Text {
            bail!(
                "it is compressed twice, or holds a format that cannot be read: decompress it first"
            );
        }
        let dialect = find_dialect(&mut text, &head, options, section)?;
        if head[..dialect.body.0.min(head.len())].contains(&0) {
            bail!("it is not text, nor a sound archive, workbook, .parquet or .sas7bdat file");
        }
        let foreign =
            text.encoding.is_none().then(|| stream::foreign_encoding(&head)).flatten().map(
                |guess| {
                    let advice = section.advice("encoding", "its encoding", "save it as UTF-8");
                    format!(
                        "it is read as Windows-1252, but looks more like {}; {advice}",
                        guess.name()
                    )
                },
            );
        let outline = Outline {
            names: dialect.names.clone(),
            summary: summary(&text, &dialect, &head),
            warnings: dialect.warning.iter().cloned().chain(foreign).collect(),
            has_lines: true,
            is_comma_separated: dialect.syntax.separator == b',',
            ..Outline::default()
        };
        Ok((
            Delimited { text, dialect, empty_rows: options.empty_rows, block_bytes: BLOCK_BYTES },
            outline,
        ))
    }

    fn parse(
        &self,
        space: &mut Workspace,
        columns: &[usize],
        mut batch: Batch,
        most_rows: usize,
    ) -> Parsed {
        let Workspace { block, marks, first_fields } = space;
        marks.find(block, self.dialect.syntax);
        first_fields.clear();
        batch.layout.is_unterminated = block.is_unterminated;
        let is_plain = |row: &[u8]| {
            row.len() <= limits::LINE_BYTES && !self.is_empty(row) && !self.is_header(row)
        };
        let line = match marks.regular_rows(
            block,
            self.dialect.syntax,
            self.dialect.names.len(),
            is_plain,
        ) {
            Some(rows) if rows.len() > 0 => {
                first_fields.extend(rows.take(most_rows));
                batch.layout.push_rows(0, first_fields.len());
                first_fields.len() as u64
            }
            _ => self.sort_rows(block, marks, first_fields, &mut batch.layout, most_rows)?,
        };
        if batch.layout.malformed.len() > limits::most_malformed_rows(columns.len()) {
            // It will be refused when it is joined, and its cells could fill the memory before
            // that.
            return Ok((batch, line));
        }
        for (collector, &column) in batch.collectors.iter_mut().zip(columns) {
            let (firsts, fields) = (first_fields.as_slice(), marks.fields_from(column));
            // A malformed row's first field is beyond them all.
            let field = move |row: usize| fields.get(firsts[row] as usize).unwrap_or(0..0);
            collector.extend(&block.buffer, firsts.len(), field);
        }
        Ok((batch, line))
    }

    /// Goes through a block whose rows are not all alike. Returns the lines that they take.
    fn sort_rows(
        &self,
        block: &Block,
        marks: &Marks,
        first_fields: &mut Vec<u32>,
        layout: &mut Layout,
        most_rows: usize,
    ) -> Result<u64, Fault> {
        let width = self.dialect.names.len();
        let mut line = 0;
        for row in marks.rows(block, self.dialect.syntax).take(most_rows) {
            let bytes = &block.buffer[row.bytes.clone()];
            if bytes.len() > limits::LINE_BYTES {
                return Err(Fault::LongLine(line));
            }
            let is_empty = self.is_empty(bytes);
            let is_cut =
                row.fields.len() < width && block.is_unterminated && row.next == block.length;
            if is_cut && !is_empty {
                return Err(Fault::CutRow { line, fields: row.fields.len(), expected: width });
            }
            let is_plain = row.fields.len() == width && !is_empty && !self.is_header(bytes);
            if !is_empty || self.empty_rows == EmptyRows::Reject {
                match if is_plain { None } else { self.flaw(&row, is_empty, block, marks) } {
                    None => {
                        first_fields.push(row.fields.start as u32);
                        layout.push_rows(line, 1);
                    }
                    Some(reason) => {
                        first_fields.push(MALFORMED);
                        layout.push_malformed(line, reason);
                    }
                }
            }
            line += row.lines;
        }
        Ok(line)
    }

    #[inline]
    fn is_empty(&self, row: &[u8]) -> bool {
        let separator = self.dialect.syntax.separator;
        row.iter().all(|&byte| byte == separator || byte == b'"' || byte.is_ascii_whitespace())
    }

    #[inline]
    fn is_header(&self, row: &[u8]) -> bool {
        let header = self.dialect.header_bytes.as_slice();
        row.first_chunk::<2>() == header.first_chunk() && row == header
    }

    /// What is wrong with a row that is not plainly right, if anything is.
    #[cold]
    fn flaw(&self, row: &Row, is_empty: bool, block: &Block, marks: &Marks) -> Option<String> {
        let bytes = &block.buffer[row.bytes.clone()];
        let count = row.fields.len();
        let width = self.dialect.names.len();
        if is_empty {
            return Some("the row is empty".to_owned());
        }
        if self.is_header(bytes) {
            return Some("the header is repeated".to_owned());
        }
        let is_blank = |field| field_text(&block.buffer[marks.field(field)]).is_empty();
        let only_trails = (width..=self.dialect.most_fields).contains(&count)
            && row.fields.clone().skip(width).all(is_blank);
        let fields = if count == 1 { "field" } else { "fields" };
        (!only_trails).then(|| {
            format!(
                "{count} {fields} where the header has {width}: {}",
                excerpt(&field_text(bytes))
            )
        })
    }
}

impl Format for Delimited {
    fn scan(
        &self,
        columns: &[usize],
        batch: &mut Batch,
        extent: Extent,
        progress: &Progress,
    ) -> Result<()> {
        let (offset, first_line) = self.dialect.body;
        let blocks =
            Blocks::new(self.text.stream(offset, progress)?, self.dialect.syntax, self.block_bytes);
        let (threads, most_blocks) = match extent {
            Extent::Sample => (1, 1),
            Extent::Whole => (rayon::current_num_threads(), usize::MAX),
        };
        let model = batch.blank();
        let supply = Mutex::new((blocks, 0..most_blocks));
        let assembly = Assembly::new(batch, first_line);
        let take = |block: &mut Block| {
            let (blocks, numbers) = &mut *lock(&supply);
            let number = numbers.next().filter(|_| !assembly.has_failed())?;
            Some((number, blocks.next(block)?))
        };
        let work = || {
            let mut space = Workspace::default();
            while let Some((number, cut)) = take(&mut space.block) {
                assembly.deliver(
                    number,
                    cut.and_then(|()| {
                        self.parse(&mut space, columns, model.blank(), extent.most_rows())
                    }),
                );
            }
        };
        rayon::in_place_scope(|scope| {
            (1..threads).for_each(|_| scope.spawn(|_| work()));
            work();
        });
        assembly.finish()
    }
}

/// Text is taken as fixed-width if the options give widths, or if no separator makes a table of it
/// and its columns stand aligned.
fn find_dialect(
    text: &mut Text,
    head: &[u8],
    options: &FileOptions,
    section: &OptionsKey,
) -> Result<Dialect> {
    let (columns, header_line) = match &options.widths {
        Some(widths) => (FixedColumns::of_widths(widths), options.header_line),
        None => {
            let dialect = Dialect::detect(head, options, section)?;
            let is_open =
                !dialect.is_table && options.separator.is_none() && options.names.is_none();
            match is_open.then(|| FixedColumns::detect(head, options.header_line)).flatten() {
                Some((columns, line)) => (columns, Some(line)),
                None => return Ok(dialect),
            }
        }
    };
    text.fixed = Some(columns);
    let separator = Some(char::from(fixed::SEPARATOR).to_string());
    let options = FileOptions { separator, header_line, ..options.clone() };
    Dialect::detect(&text.start(HEAD_BYTES)?, &options, section)
}

fn summary(text: &Text, dialect: &Dialect, head: &[u8]) -> String {
    let is_utf8 = str::from_utf8(head).err().is_none_or(|error| error.error_len().is_none());
    let encoding = match text.encoding {
        Some(encoding) => encoding.name(),
        None if is_utf8 => "UTF-8".to_owned(),
        None => "Windows-1252".to_owned(),
    };
    let separator = match dialect.syntax.separator {
        _ if text.fixed.is_some() => "in columns of fixed width".to_owned(),
        _ if dialect.most_fields == 1 => "one column".to_owned(),
        b'\t' => "separated by tabs".to_owned(),
        other => format!("separated by \"{}\"", char::from(other)),
    };
    let compression = if text.is_gzip { "gzip, " } else { "" };
    let header = match dialect.header_line {
        0 => "no header".to_owned(),
        line => format!("header on line {line}"),
    };
    format!("{compression}{encoding} text, {separator}, {header}")
}
