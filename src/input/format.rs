//! What every file format offers, and telling formats apart.

use std::io::Read;

use super::batch::Batch;
use super::cells::Epoch;
use super::delimited::Delimited;
use super::excel::Excel;
use super::options::{FileOptions, Section};
use super::parquet::Parquet;
use super::sas::Sas;
use super::source::{Bytes, spool, unreadable};
use crate::base::error::{Result, bail};
use crate::base::progress::Progress;

/// Enough rows to guess a column's type and spelling.
pub const SAMPLE_ROWS: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    /// Up to [`SAMPLE_ROWS`] rows from the top.
    Sample,
    Whole,
}

impl Extent {
    pub fn most_rows(self) -> usize {
        if self == Extent::Sample { SAMPLE_ROWS } else { usize::MAX }
    }
}

/// What is known of a file once its header is read.
#[derive(Clone, Debug, Default)]
pub struct Outline {
    pub names: Vec<String>,
    /// What was detected, in words.
    pub summary: String,
    pub warnings: Vec<String>,
    /// Whether places are lines of text, or else rows.
    pub has_lines: bool,
    /// Where commas separate fields, a point is a decimal mark unless something says otherwise.
    pub is_comma_separated: bool,
    /// How the format itself counts days.
    pub epoch: Option<Epoch>,
}

pub trait Format: Send + Sync {
    /// Pours the cells of `columns` into the collectors of `batch`, which is empty, and notes where each row is.
    /// Progress is counted in bytes of the file, unless the format begins a count of its own.
    fn scan(
        &self,
        columns: &[usize],
        batch: &mut Batch,
        extent: Extent,
        progress: &Progress,
    ) -> Result<()>;
}

/// What the first bytes of a file say that it is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signature {
    Text,
    Gzip,
    Zip,
    Parquet,
    Sas,
    Unsupported(&'static str),
}

impl Signature {
    pub fn of(start: &[u8]) -> Signature {
        const SAS: &[u8] = b"\xc2\xea\x81\x60\xb3\x14\x11\xcf\xbd\x92\x08\x00";
        match start {
            [0x1f, 0x8b, ..] => Signature::Gzip,
            [b'P', b'K', 3, 4, ..] => Signature::Zip,
            [b'P', b'A', b'R', b'1', next, ..]
                if next.is_ascii_control() && !next.is_ascii_whitespace() =>
            {
                Signature::Parquet
            }
            _ if start.get(12..24) == Some(SAS) => Signature::Sas,
            [0xd0, 0xcf, 0x11, 0xe0, ..] => {
                Signature::Unsupported("an old .xls workbook, or one with a password")
            }
            [0x28, 0xb5, 0x2f, 0xfd, ..] => Signature::Unsupported("compressed with Zstandard"),
            [0xfd, b'7', b'z', b'X', b'Z', ..] => Signature::Unsupported("compressed with xz"),
            [b'B', b'Z', b'h', _, b'1', b'A', b'Y', ..] => {
                Signature::Unsupported("compressed with bzip2")
            }
            [b'%', b'P', b'D', b'F', ..] => Signature::Unsupported("a PDF document"),
            [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
                Signature::Unsupported("text in UTF-32")
            }
            _ => Signature::Text,
        }
    }
}

/// A binary format in gzip is decompressed once, since it is not read from start to end as text is.
pub fn unwrapped(bytes: Bytes, progress: &Progress) -> Result<Bytes> {
    if Signature::of(&bytes.slice(0, 2)?) != Signature::Gzip {
        return Ok(bytes);
    }
    let mut start = Vec::new();
    bytes.inflated(progress).take(32).read_to_end(&mut start).map_err(unreadable)?;
    let is_binary =
        matches!(Signature::of(&start), Signature::Zip | Signature::Parquet | Signature::Sas);
    if is_binary { spool(bytes.inflated(progress), progress) } else { Ok(bytes) }
}

/// Reads the header. The content decides the format, whatever the file's name.
pub fn open(
    bytes: &Bytes,
    options: &FileOptions,
    section: &Section,
    progress: &Progress,
) -> Result<(Box<dyn Format>, Outline)> {
    fn boxed((format, outline): (impl Format + 'static, Outline)) -> (Box<dyn Format>, Outline) {
        (Box::new(format), outline)
    }
    match Signature::of(&bytes.slice(0, 32)?) {
        Signature::Text | Signature::Gzip => Delimited::open(bytes, options, section).map(boxed),
        Signature::Zip => Excel::open(bytes, options, section, progress).map(boxed),
        Signature::Parquet => Parquet::open(bytes).map(boxed),
        Signature::Sas => Sas::open(bytes, options, section).map(boxed),
        Signature::Unsupported(what) => {
            bail!(
                "it is {what}; the formats that can be read are delimited text, .gz, .xlsx, .parquet and .sas7bdat"
            )
        }
    }
}
