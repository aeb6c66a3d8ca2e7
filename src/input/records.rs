//! An ordinary table, such as model points or a law, in which any bad cell or row is an error.

use std::fmt;
use std::sync::Arc;

use super::{ColumnType, FileOptions, Frame, Reader, Source};
use crate::error::{Error, Result, bail};
use crate::progress::{Progress, lock};
use crate::table::{Labels, Texts, Values};

pub struct Records {
    reader: Reader,
    /// The rows, with no column.
    frame: Frame,
    progress: Progress,
}

impl Records {
    /// Fails if the file has no rows, or one that does not fit its header.
    pub fn open(source: Source, progress: &Progress) -> Result<Records> {
        let reader = Reader::open(vec![source], &FileOptions::default(), "", progress)?;
        let records = Records { frame: reader.read(&[], progress)?, reader, progress: progress.clone() };
        if let Some((row, reason)) = records.frame.malformed.first() {
            return Err(records.error(*row as usize, reason));
        }
        if records.len() == 0 {
            bail!("{}: the file has no rows under its header", records.name());
        }
        Ok(records)
    }

    pub fn len(&self) -> usize {
        self.frame.rows
    }

    pub fn name(&self) -> &str {
        self.reader.name()
    }

    pub fn names(&self) -> &[String] {
        self.reader.names()
    }

    pub fn has(&self, name: &str) -> bool {
        self.reader.find(name).is_some()
    }

    /// What the user should know about how the file and the columns asked for so far were read.
    pub fn warnings(&self) -> Vec<String> {
        let kept = lock(&self.reader.kept);
        let mut warnings: Vec<_> =
            kept.values().flat_map(|kept| &kept.warnings).chain(&self.frame.warnings).cloned().collect();
        warnings.sort();
        warnings.dedup();
        warnings
    }

    pub fn place(&self, row: usize) -> String {
        self.frame.place(row)
    }

    pub fn error(&self, row: usize, message: impl fmt::Display) -> Error {
        Error::new(format!("{}: {message}", self.place(row)))
    }

    /// Reads in one pass those of these columns that exist, which is worth it for a large file.
    pub fn prefetch(&self, columns: &[(&str, ColumnType)]) -> Result<()> {
        let requests: Vec<_> =
            columns.iter().filter_map(|&(name, kind)| Some((self.reader.find(name)?, kind))).collect();
        self.reader.read(&requests, &self.progress).map(drop)
    }

    /// An empty cell is `NaN`.
    pub fn numbers(&self, name: &str) -> Result<Arc<Vec<f64>>> {
        let Values::Numbers(numbers) = self.column(name, ColumnType::Number)? else { unreachable!("read as numbers") };
        Ok(numbers)
    }

    /// An empty cell is an error.
    pub fn filled_numbers(&self, name: &str) -> Result<Arc<Vec<f64>>> {
        let numbers = self.numbers(name)?;
        match numbers.iter().position(|number| number.is_nan()) {
            Some(row) => Err(self.error(row, format_args!("column \"{name}\" is empty, and needs a number"))),
            None => Ok(numbers),
        }
    }

    /// `default` stands for an empty cell, or for the whole column if the file lacks it.
    pub fn numbers_or(&self, name: &str, default: f64) -> Result<Arc<Vec<f64>>> {
        if !self.has(name) {
            return Ok(Arc::new(vec![default; self.len()]));
        }
        Ok(Arc::new(self.numbers(name)?.iter().map(|&number| if number.is_nan() { default } else { number }).collect()))
    }

    pub fn labels(&self, name: &str) -> Result<Arc<Labels>> {
        let Values::Labels(labels) = self.column(name, ColumnType::Label)? else { unreachable!("read as labels") };
        Ok(labels)
    }

    pub fn texts(&self, name: &str) -> Result<Arc<Texts>> {
        let Values::Texts(texts) = self.column(name, ColumnType::Text)? else { unreachable!("read as texts") };
        Ok(texts)
    }

    fn column(&self, name: &str, kind: ColumnType) -> Result<Values> {
        let column = self.reader.read(&[(self.reader.require(name)?, kind)], &self.progress)?.columns.swap_remove(0);
        match column.unreadable.first() {
            Some((row, text)) => {
                Err(self.error(*row as usize, format_args!("column \"{name}\" has \"{text}\", which is not a number")))
            }
            None => Ok(column.values),
        }
    }
}
