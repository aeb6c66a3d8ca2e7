//! Parquet files, read column by column.

mod types;
mod zones;

use std::cmp::Ordering;
use std::fmt::Display;
use std::io::{BufReader, Seek, SeekFrom};

use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::{AsBytes, DataType};
use parquet::errors::ParquetError;
use parquet::file::reader::{ChunkReader, FileReader, Length, SerializedFileReader};
use rayon::prelude::*;
use types::ParquetType;

use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::base::table::Cell;
use crate::input::ColumnType;
use crate::input::batch::Batch;
use crate::input::cells::{Collector, Zone};
use crate::input::contain::{self, contained};
use crate::input::format::{Extent, Format, Outline};
use crate::input::limits::{self, TextAllowance};
use crate::input::source::{Bytes, Cursor};

const FORMAT: &str = "Parquet";
const ROWS_AT_A_TIME: usize = 8192;

fn corrupt(detail: impl Display) -> Error {
    contain::corrupt(FORMAT, detail)
}

pub struct Parquet {
    file: SerializedFileReader<Bytes>,
    /// The columns that have one value in each row, as opposed to a list.
    leaves: Vec<usize>,
    /// The zones of the columns of instants that have one.
    zones: Vec<(String, String)>,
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
            let mut pairs = metadata.key_value_metadata().into_iter().flatten();
            let schema = pairs.find(|pair| pair.key == "ARROW:schema");
            let zones = schema
                .and_then(|pair| zones::column_zones(pair.value.as_ref()?))
                .unwrap_or_default();
            Ok((Parquet { file, leaves, zones, rows, size: bytes.stored_size }, outline))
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
        // Writers put UTC where they were given no zone, so it says nothing of the local day.
        let zone = self.zones.iter().find(|(column, _)| *column == descriptor.path().string());
        let zone = zone.filter(|(_, zone)| !matches!(zone.as_str(), "UTC" | "Etc/UTC" | "+00:00"));
        let zone = zone.and_then(|(_, zone)| Zone::named(zone));
        let mut sink = Sink {
            meaning: ParquetType::of(&descriptor, zone.as_ref()),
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

/// Where the values of one column go.
struct Sink<'a> {
    meaning: ParquetType<'a>,
    /// The definition level of a value that is not null.
    filled_level: i16,
    allowance: TextAllowance,
    progress: &'a Progress,
    whole: &'a mut Collector,
}

impl Sink<'_> {
    fn pour(&mut self, reader: ColumnReader, rows: usize) -> Result<()> {
        let (meaning, is_unsigned) = (self.meaning, matches!(self.meaning, ParquetType::Unsigned));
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
