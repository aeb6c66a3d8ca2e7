//! From a file's bytes to the reader of its format.

use std::io::Read;

use super::delimited::Delimited;
use super::excel::Excel;
use super::format::{Format, Outline};
use super::options::{FileOptions, OptionsKey};
use super::parquet::Parquet;
use super::sas::Sas;
use super::signature::Signature;
use super::source::{Bytes, spool, unreadable};
use crate::base::error::{Result, bail};
use crate::base::progress::Progress;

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
    section: &OptionsKey,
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
                "it is {what}; the formats that can be read are delimited text, .gz, .xlsx, \
                 .parquet and .sas7bdat"
            )
        }
    }
}
