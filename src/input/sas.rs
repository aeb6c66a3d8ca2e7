//! SAS data sets. The crate finds and decompresses the rows; their cells are decoded here.

use std::fmt::Display;
use std::ops::{ControlFlow, Range};

use encoding_rs::UTF_8;
use sas7bdat::{
    ColumnMeta, CompressionKind, Dataset, Endianness, IoBackendPreference, LogicalType, OpenOptions,
};

use super::batch::Batch;
use super::cells::{Collector, Epoch, plain_text};
use super::code_page::CodePage;
use super::contain::{self, contained};
use super::format::{Extent, Format, Outline};
use super::limits;
use super::options::{FileOptions, OptionsKey};
use super::source::Bytes;
use crate::base::error::{Error, Result, bail};
use crate::base::progress::Progress;
use crate::base::table::Cell;

const FORMAT: &str = "SAS";
const ROWS_AT_A_TIME: usize = 8192;
const DAYS_FROM_1960_TO_1970: f64 = 3653.0;
const SECONDS_IN_A_DAY: f64 = 86_400.0;

fn corrupt(detail: impl Display) -> Error {
    contain::corrupt(FORMAT, detail)
}

pub struct Sas {
    dataset: Dataset,
    columns: Vec<(Range<usize>, SasType)>,
    /// With none, text is UTF-8 or else Windows-1252.
    encoding: Option<CodePage>,
    size: u64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum SasType {
    Text,
    Number,
    Days,
    Seconds,
}

impl Sas {
    pub fn open(
        bytes: &Bytes,
        options: &FileOptions,
        section: &OptionsKey,
    ) -> Result<(Sas, Outline)> {
        let dataset = contained(FORMAT, || {
            let buffered = OpenOptions::builder().io_backend(IoBackendPreference::Buffered).build();
            let dataset = match bytes.path() {
                Some(path) => Dataset::open_with(path, buffered),
                None => Dataset::from_reader(bytes.cursor()),
            };
            dataset.map_err(|error| match error {
                sas7bdat::Error::Unsupported(_) => Error::new(format!(
                    "this SAS file cannot be read ({error}); save it again in UTF-8, or as CSV"
                )),
                error => corrupt(error),
            })
        })?;
        let metadata = dataset.metadata();
        if metadata.page_count.saturating_mul(metadata.page_size.into()) >= bytes.size {
            return Err(corrupt(format_args!(
                "it is too short for its {} pages",
                metadata.page_count
            )));
        }
        limits::check_columns(dataset.columns().len())?;
        if dataset.columns().is_empty() {
            bail!("the data set has no columns");
        }
        let declared = metadata.encoding.as_deref().unwrap_or_default();
        let own = CodePage::named(declared);
        let encoding = options.text_encoding(section)?.or(own.filter(|&own| !own.is(UTF_8)));
        let compression = match metadata.compression {
            CompressionKind::Row => ", character compression",
            CompressionKind::Binary => ", binary compression",
            CompressionKind::None | CompressionKind::Unknown => "",
        };
        let name = encoding.map_or(declared.to_owned(), CodePage::name);
        let advice = section.advice("encoding", "the nearest one", "save it as UTF-8");
        let warning = format!("its encoding, {declared}, is read as Windows-1252; {advice}");
        let outline = Outline {
            names: dataset.columns().iter().map(|column| column.name.clone()).collect(),
            summary: format!("SAS data set, {name}{compression}"),
            warnings: Vec::from_iter((own.is_none() && encoding.is_none()).then_some(warning)),
            epoch: Some(Epoch::Sas),
            ..Outline::default()
        };
        let place = |column: &ColumnMeta| {
            column.offset as usize..column.offset as usize + column.physical_width as usize
        };
        let meaning = |column: &ColumnMeta| {
            SasType::of(column.logical_type, column.format.as_deref().unwrap_or(""))
        };
        let columns =
            dataset.columns().iter().map(|column| (place(column), meaning(column))).collect();
        Ok((Sas { dataset, columns, encoding, size: bytes.stored_size }, outline))
    }

    fn push_row(&self, row: &[u8], columns: &[usize], batch: &mut Batch) -> Result<()> {
        for (collector, &column) in batch.collectors.iter_mut().zip(columns) {
            let (place, meaning) = &self.columns[column];
            self.push_cell(
                row.get(place.clone()).ok_or_else(|| corrupt("a row is short"))?,
                *meaning,
                collector,
            );
        }
        batch.layout.push_rows(batch.layout.rows as u64 + 1, 1);
        Ok(())
    }

    fn push_cell(&self, stored: &[u8], meaning: SasType, collector: &mut Collector) {
        let number = || number(stored, self.dataset.metadata().endianness);
        match meaning {
            SasType::Text => {
                let stored =
                    stored[..memchr::memchr(0, stored).unwrap_or(stored.len())].trim_ascii_end();
                let decode = |encoding: CodePage| encoding.decode(stored);
                collector
                    .push(Cell::Text(&self.encoding.map_or_else(|| plain_text(stored), decode)));
            }
            SasType::Number if is_plain_missing(number()) => collector.push(Cell::Empty),
            SasType::Number => collector.push(Cell::Number(number())),
            SasType::Days => collector.push_day(number().floor() - DAYS_FROM_1960_TO_1970),
            SasType::Seconds => {
                collector.push_day((number() / SECONDS_IN_A_DAY).floor() - DAYS_FROM_1960_TO_1970)
            }
        }
    }
}

impl Format for Sas {
    fn scan(
        &self,
        columns: &[usize],
        batch: &mut Batch,
        extent: Extent,
        progress: &Progress,
    ) -> Result<()> {
        let metadata = self.dataset.metadata();
        let declared = metadata.row_count.saturating_sub(metadata.deleted_row_count) as usize;
        limits::check_cells(declared, columns.len(), self.size)?;
        let expected = declared.min(extent.most_rows());
        progress.begin(progress.status().label, expected as u64);
        let mut part = batch.blank();
        let mut outcome = Ok(());
        let mut take = |row: &[u8]| {
            self.push_row(row, columns, &mut part)?;
            if part.layout.rows == ROWS_AT_A_TIME
                || batch.layout.rows + part.layout.rows == expected
            {
                progress.advance(part.layout.rows as u64)?;
                batch.append(
                    std::mem::replace(&mut part, batch.blank()),
                    batch.layout.rows as u64,
                )?;
            }
            Ok(batch.layout.rows < expected)
        };
        contained(FORMAT, || {
            let scan = self.dataset.scan();
            let scan = if extent == Extent::Sample { scan.limit(expected as u64) } else { scan };
            let visit = |row: sas7bdat::RawRow| {
                let goes_on = take(row.bytes).unwrap_or_else(|error| {
                    outcome = Err(error);
                    false
                });
                Ok(if goes_on { ControlFlow::Continue(()) } else { ControlFlow::Break(()) })
            };
            scan.visit_raw_rows(visit).map_err(corrupt)
        })?;
        outcome?;
        if batch.layout.rows != expected {
            return Err(corrupt(format_args!(
                "it does not hold the {declared} rows that it announces"
            )));
        }
        Ok(())
    }
}

/// SAS keeps the leading bytes of a double. Every kind of missing value is a `NaN`.
fn number(stored: &[u8], endianness: Endianness) -> f64 {
    let mut leading = [0; 8];
    match endianness {
        Endianness::Big => {
            leading.iter_mut().zip(stored).for_each(|(byte, stored)| *byte = *stored)
        }
        Endianness::Little => {
            leading.iter_mut().zip(stored.iter().rev()).for_each(|(byte, stored)| *byte = *stored)
        }
    }
    f64::from_be_bytes(leading)
}

/// `.` is SAS's empty cell, and `.A` to `.Z` give a reason for a value that is not known. The third
/// byte is the complement of that letter, or of its number.
fn is_plain_missing(number: f64) -> bool {
    number.is_nan() && matches!(!number.to_be_bytes()[2], 1 | b'.')
}

impl SasType {
    /// The crate knows the English formats; the national ones, such as `FRADFDD` and `NLDATE`, are
    /// added here.
    fn of(known: LogicalType, format: &str) -> SasType {
        const NATIONAL_DAYS: &[&str] =
            &["DFDD", "DFDE", "DFDN", "DFDWN", "DFMN", "DFMY", "DFWDX", "DFWKX"];
        const OTHER_DAYS: &[&str] = &["NLDATE", "YYWEEK", "HDATE", "HEBDATE", "JDATE", "JNENGO"];
        const OTHER_SECONDS: &[&str] =
            &["NLDATM", "B8601DX", "B8601LX", "E8601DX", "E8601LX", "IS8601DN"];
        let format = format
            .trim()
            .trim_end_matches(|c: char| c.is_ascii_digit() || c == '.')
            .to_ascii_uppercase();
        let after_language = format.get(3..).unwrap_or_default();
        let starts_with_any = |names: &[&str]| names.iter().any(|name| format.starts_with(name));
        match known {
            LogicalType::String | LogicalType::Bytes => SasType::Text,
            LogicalType::Date => SasType::Days,
            LogicalType::DateTime => SasType::Seconds,
            _ if after_language == "DFDT" || starts_with_any(OTHER_SECONDS) => SasType::Seconds,
            _ if NATIONAL_DAYS.contains(&after_language) || starts_with_any(OTHER_DAYS) => {
                SasType::Days
            }
            _ => SasType::Number,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn short_numbers_keep_their_leading_bytes() {
        // 100 is 0x4059000000000000, and SAS's "." is 0xFFFFFE0000000000.
        assert_eq!(number(&[0x00, 0x59, 0x40], Endianness::Little), 100.0);
        assert_eq!(number(&[0x40, 0x59, 0x00], Endianness::Big), 100.0);
        assert!(number(&[0, 0, 0, 0, 0, 0xfe, 0xff, 0xff], Endianness::Little).is_nan());
    }

    #[test]
    fn national_date_formats_are_dates() {
        let meanings = ["FRADFDD", "eurdfde9.", "NLDATEW", "FRADFDT", "NLDATM", "BEST", "EURO"];
        let meanings = meanings.map(|format| SasType::of(LogicalType::Float, format));
        use SasType::{Days, Number, Seconds};
        assert_eq!(meanings, [Days, Days, Days, Seconds, Seconds, Number, Number]);
    }
}
