//! Parquet files, read column by column.

use std::cmp::Ordering;
use std::fmt::Display;
use std::io::{BufReader, Seek, SeekFrom};

use parquet::basic::{ConvertedType, LogicalType, TimeUnit};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::{AsBytes, DataType};
use parquet::errors::ParquetError;
use parquet::file::reader::{ChunkReader, FileReader, Length, SerializedFileReader};
use parquet::schema::types::ColumnDescriptor;
use rayon::prelude::*;

use super::ColumnType;
use super::batch::Batch;
use super::cells::{Collector, plain_text};
use super::contain::{self, contained};
use super::format::{Extent, Format, Outline};
use super::limits::{self, TextAllowance};
use super::source::{Bytes, Cursor};
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::base::table::Cell;

const FORMAT: &str = "Parquet";
const ROWS_AT_A_TIME: usize = 8192;
const MILLISECONDS_IN_A_DAY: i64 = 86_400_000;

fn corrupt(detail: impl Display) -> Error {
    contain::corrupt(FORMAT, detail)
}

pub struct Parquet {
    file: SerializedFileReader<Bytes>,
    /// The columns that have one value in each row, as opposed to a list.
    leaves: Vec<usize>,
    rows: usize,
    size: u64,
}

impl Parquet {
    pub fn open(bytes: &Bytes) -> Result<(Parquet, Outline)> {
        contained(FORMAT, || {
            let file = SerializedFileReader::new(bytes.clone()).map_err(corrupt)?;
            let metadata = file.metadata().file_metadata();
            let groups = file.metadata().row_groups();
            let columns = metadata.schema_descr().columns();
            limits::check_columns(columns.len())?;
            let rows = groups
                .iter()
                .try_fold(0_usize, |sum, group| sum.checked_add(group.num_rows().try_into().ok()?));
            let rows = rows.filter(|&rows| i64::try_from(rows) == Ok(metadata.num_rows()));
            let rows = rows.ok_or_else(|| corrupt("its counts of rows disagree"))?;
            let leaves: Vec<_> =
                (0..columns.len()).filter(|&leaf| columns[leaf].max_rep_level() == 0).collect();
            let lists = columns.len() - leaves.len();
            let remark = if lists > 0 {
                format!(", without its columns of lists ({lists})")
            } else {
                String::new()
            };
            let names = leaves.iter().map(|&leaf| columns[leaf].path().string()).collect();
            let outline =
                Outline { names, summary: format!("Parquet{remark}"), ..Outline::default() };
            Ok((Parquet { file, leaves, rows, size: bytes.size }, outline))
        })
    }

    fn read_column(
        &self,
        leaf: usize,
        rows: usize,
        collector: &mut Collector,
        progress: &Progress,
    ) -> Result<()> {
        let descriptor = self.file.metadata().file_metadata().schema_descr().column(leaf);
        let mut sink = Sink {
            meaning: ParquetType::of(&descriptor),
            filled_level: descriptor.max_def_level(),
            allowance: TextAllowance::new(self.size),
            progress,
            whole: collector,
        };
        let mut left = rows;
        for (place, group) in self.file.metadata().row_groups().iter().enumerate() {
            let count = left.min(group.num_rows() as usize);
            if group.column(leaf).uncompressed_size() as u64 > limits::expanded_bytes(self.size) {
                return Err(limits::expansion_error());
            }
            if count > 0 {
                let reader =
                    self.file.get_row_group(place).and_then(|group| group.get_column_reader(leaf));
                sink.pour(reader.map_err(corrupt)?, count)?;
            }
            left -= count;
        }
        Ok(())
    }
}

impl Format for Parquet {
    fn scan(
        &self,
        columns: &[usize],
        batch: &mut Batch,
        extent: Extent,
        progress: &Progress,
    ) -> Result<()> {
        limits::check_cells(self.rows, columns.len(), self.size)?;
        let rows = self.rows.min(extent.most_rows());
        batch.layout.push_rows(1, rows);
        progress.begin(progress.status().label, (rows * columns.len()) as u64);
        let read = |(collector, &column): (&mut Collector, &usize)| {
            contained(FORMAT, || self.read_column(self.leaves[column], rows, collector, progress))
        };
        // Collected first, so that the error is that of the first bad column on any number of
        // threads.
        batch
            .collectors
            .par_iter_mut()
            .zip(columns)
            .map(read)
            .collect::<Vec<_>>()
            .into_iter()
            .collect()
    }
}

/// What the stored integers or bytes of a column stand for.
#[derive(Clone, Copy, PartialEq)]
enum ParquetType {
    Itself,
    Unsigned,
    Decimal { scale: i32 },
    Days,
    Timestamp { ticks_in_a_day: i64, is_utc: bool },
    HalfFloat,
    Uuid,
}

impl ParquetType {
    fn of(column: &ColumnDescriptor) -> ParquetType {
        let timestamp = |ticks: i64, is_utc| ParquetType::Timestamp {
            ticks_in_a_day: ticks * MILLISECONDS_IN_A_DAY,
            is_utc,
        };
        match (column.logical_type_ref(), column.converted_type()) {
            (Some(LogicalType::Timestamp(kind)), _) => match kind.unit {
                TimeUnit::MILLIS => timestamp(1, kind.is_adjusted_to_u_t_c),
                TimeUnit::MICROS => timestamp(1000, kind.is_adjusted_to_u_t_c),
                TimeUnit::NANOS => timestamp(1_000_000, kind.is_adjusted_to_u_t_c),
            },
            (Some(LogicalType::Float16), _) => ParquetType::HalfFloat,
            (Some(LogicalType::Uuid), _) => ParquetType::Uuid,
            (_, ConvertedType::TIMESTAMP_MILLIS) => timestamp(1, true),
            (_, ConvertedType::TIMESTAMP_MICROS) => timestamp(1000, true),
            (_, ConvertedType::DATE) => ParquetType::Days,
            (_, ConvertedType::DECIMAL) => ParquetType::Decimal { scale: column.type_scale() },
            (_, ConvertedType::UINT_32 | ConvertedType::UINT_64) => ParquetType::Unsigned,
            _ => ParquetType::Itself,
        }
    }

    fn push_integer(self, stored: i128, collector: &mut Collector) {
        const EXACT: u128 = 1_000_000_000_000_000;
        match self {
            ParquetType::Days => collector.push_day(stored as f64),
            ParquetType::Timestamp { ticks_in_a_day, is_utc } => {
                collector.evidence.has_utc_times |= is_utc && stored as i64 % ticks_in_a_day != 0;
                collector.push_day((stored as i64).div_euclid(ticks_in_a_day) as f64);
            }
            ParquetType::Decimal { scale: scale @ 1..=15 } if stored.unsigned_abs() < EXACT => {
                collector
                    .push(Cell::Number(stored as i64 as f64 / 10_i64.pow(scale as u32) as f64));
            }
            ParquetType::Decimal { scale } if scale != 0 => {
                let text = format!("{stored}e{}", -i64::from(scale));
                collector.push(text.parse().map_or(Cell::Text(&text), Cell::Number));
            }
            _ if stored.unsigned_abs() < EXACT => {
                collector.push(Cell::Number(stored as i64 as f64))
            }
            // A long identifier keeps all its digits.
            _ => collector.push(Cell::Text(&stored.to_string())),
        }
    }

    fn push_bytes(self, stored: &[u8], collector: &mut Collector) {
        match self {
            ParquetType::Decimal { .. } if (1..=16).contains(&stored.len()) => {
                let sign = i128::from(stored[0] as i8) >> 7;
                self.push_integer(
                    stored.iter().fold(sign, |sum, &byte| sum << 8 | i128::from(byte)),
                    collector,
                );
            }
            ParquetType::Uuid => collector.push(Cell::Text(&hexadecimal(stored))),
            ParquetType::Decimal { .. } | ParquetType::HalfFloat => {
                collector.push(Cell::Text(&format!("0x{}", hexadecimal(stored))));
            }
            _ => collector.push(Cell::Text(&plain_text(stored))),
        }
    }
}

fn hexadecimal(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Where the values of one column go.
struct Sink<'a> {
    meaning: ParquetType,
    /// The definition level of a value that is not null.
    filled_level: i16,
    allowance: TextAllowance,
    progress: &'a Progress,
    whole: &'a mut Collector,
}

impl Sink<'_> {
    fn pour(&mut self, reader: ColumnReader, rows: usize) -> Result<()> {
        let (meaning, is_unsigned) = (self.meaning, self.meaning == ParquetType::Unsigned);
        match reader {
            ColumnReader::BoolColumnReader(reader) => {
                self.drain(reader, rows, |&truth, collector| {
                    collector.push(Cell::Text(if truth { "true" } else { "false" }));
                })
            }
            ColumnReader::Int32ColumnReader(reader) => {
                self.drain(reader, rows, |&stored, collector| {
                    meaning.push_integer(
                        if is_unsigned { (stored as u32).into() } else { stored.into() },
                        collector,
                    );
                })
            }
            ColumnReader::Int64ColumnReader(reader) => {
                self.drain(reader, rows, |&stored, collector| {
                    meaning.push_integer(
                        if is_unsigned { (stored as u64).into() } else { stored.into() },
                        collector,
                    );
                })
            }
            ColumnReader::Int96ColumnReader(reader) => {
                self.drain(reader, rows, |stored, collector| {
                    let meaning = ParquetType::Timestamp {
                        ticks_in_a_day: MILLISECONDS_IN_A_DAY,
                        is_utc: true,
                    };
                    meaning.push_integer(stored.to_millis().into(), collector);
                })
            }
            // Through its shortest decimal, so that 0.035 is not read as 0.03500000014901161.
            ColumnReader::FloatColumnReader(reader) => {
                self.drain(reader, rows, |stored, collector| {
                    collector.push(stored.to_string().parse().map_or(Cell::Empty, Cell::Number));
                })
            }
            ColumnReader::DoubleColumnReader(reader) => {
                self.drain(reader, rows, |&stored, collector| collector.push(Cell::Number(stored)))
            }
            ColumnReader::ByteArrayColumnReader(reader) => {
                self.drain(reader, rows, |stored, collector| {
                    meaning.push_bytes(stored.data(), collector)
                })
            }
            ColumnReader::FixedLenByteArrayColumnReader(reader) => {
                self.drain(reader, rows, |stored, collector| {
                    meaning.push_bytes(stored.data(), collector)
                })
            }
        }
    }

    fn drain<T: DataType>(
        &mut self,
        mut reader: ColumnReaderImpl<T>,
        mut left: usize,
        push: impl Fn(&T::T, &mut Collector),
    ) -> Result<()> {
        let mut levels = Vec::new();
        let mut values = Vec::new();
        while left > 0 {
            levels.clear();
            values.clear();
            let read =
                reader.read_records(left.min(ROWS_AT_A_TIME), Some(&mut levels), None, &mut values);
            let (rows @ 1.., ..) = read.map_err(corrupt)? else {
                return Err(corrupt("a column ends early"));
            };
            // A dictionary can repeat a long text for nothing, and only `Text` stores each
            // repetition.
            if self.whole.kind() == ColumnType::Text {
                values.iter().try_for_each(|value| self.allowance.spend(value.as_bytes().len()))?;
            }
            levels.resize(rows, self.filled_level);
            let mut part = self.whole.blank();
            let mut filled = values.iter();
            for &level in &levels {
                match level.cmp(&self.filled_level) {
                    Ordering::Less if level >= 0 => part.push(Cell::Empty),
                    Ordering::Equal => {
                        push(filled.next().ok_or_else(|| corrupt("a value is lost"))?, &mut part)
                    }
                    _ => return Err(corrupt("a null is badly marked")),
                }
            }
            self.whole.append(part)?;
            self.progress.advance(rows as u64)?;
            left -= rows;
        }
        Ok(())
    }
}

impl Length for Bytes {
    fn len(&self) -> u64 {
        self.size
    }
}

impl ChunkReader for Bytes {
    type T = BufReader<Cursor>;

    fn get_read(&self, start: u64) -> parquet::errors::Result<Self::T> {
        let mut cursor = self.cursor();
        cursor.seek(SeekFrom::Start(start))?;
        Ok(BufReader::new(cursor))
    }

    fn get_bytes(&self, start: u64, length: usize) -> parquet::errors::Result<bytes::Bytes> {
        let slice =
            self.slice(start, length).map_err(|error| ParquetError::External(Box::new(error)))?;
        if slice.len() == length {
            Ok(slice.into())
        } else {
            Err(ParquetError::EOF("a part ends early".to_owned()))
        }
    }
}
