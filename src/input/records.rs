//! An ordinary table, such as model points or a law, in which any bad cell or row is an error.

use std::fmt;
use std::sync::Arc;

use super::{ColumnType, FileOptions, Frame, Reader, TableFile};
use crate::base::error::{Error, Result, bail};
use crate::base::order::Order;
use crate::base::progress::{Progress, lock};
use crate::base::table::{Labels, Texts, Values};
use crate::base::text::folded;

pub struct Records {
    reader: Reader,
    /// The rows, with the first column as text.
    frame: Frame,
    progress: Progress,
}

impl Records {
    /// Fails if the file has no rows, or one that does not fit its header.
    pub fn open(file: impl Into<TableFile>, progress: &Progress) -> Result<Records> {
        let reader = Reader::open(vec![file.into()], &FileOptions::default(), "", progress)?;
        let first_column =
            Vec::from_iter((!reader.names().is_empty()).then_some((0, ColumnType::Text)));
        let records = Records {
            frame: reader.read(&first_column, progress)?,
            reader,
            progress: progress.clone(),
        };
        if let Some((row, reason)) = records.frame.malformed.first() {
            return Err(records.error(*row as usize, reason));
        }
        if records.len() == 0 {
            bail!("{}: the file has no rows under its header", records.name());
        }
        records.refuse_total_row()?;
        Ok(records)
    }

    /// A sum left under the rows would count everything twice.
    fn refuse_total_row(&self) -> Result<()> {
        const TOTALS: [&str; 7] =
            ["total", "totals", "grand total", "totaux", "total général", "sum", "somme"];
        let (Some(column), last @ 1..) = (self.frame.columns.first(), self.len() - 1) else {
            return Ok(());
        };
        let label = column.values.cell(last);
        let is_total = TOTALS.contains(&folded(label.plain().trim_end_matches(':')).as_str());
        if is_total && (0..last).all(|row| column.values.cell(row) != label) {
            let advice = "remove it, or give it another name if it is a row like the others";
            return Err(self.error(
                last,
                format_args!("\"{}\" looks like a row of totals; {advice}", label.plain()),
            ));
        }
        Ok(())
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
        let mut warnings: Vec<_> = kept
            .values()
            .flat_map(|kept| &kept.warnings)
            .chain(&self.frame.warnings)
            .cloned()
            .collect();
        warnings.order();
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
        let requests: Vec<_> = columns
            .iter()
            .filter_map(|&(name, kind)| Some((self.reader.find(name)?, kind)))
            .collect();
        self.reader.read(&requests, &self.progress).map(drop)
    }

    /// An empty cell is `NaN`.
    pub fn numbers(&self, name: &str) -> Result<Arc<Vec<f64>>> {
        let Values::Numbers(numbers) = self.column(name, ColumnType::Number)? else {
            unreachable!("read as numbers")
        };
        Ok(numbers)
    }

    /// An empty cell is an error.
    pub fn filled_numbers(&self, name: &str) -> Result<Arc<Vec<f64>>> {
        let numbers = self.numbers(name)?;
        match numbers.iter().position(|number| number.is_nan()) {
            Some(row) => {
                Err(self.error(row, format_args!("column \"{name}\" is empty, and needs a number")))
            }
            None => Ok(numbers),
        }
    }

    /// `default` stands for an empty cell, or for the whole column if the file lacks it.
    pub fn numbers_or(&self, name: &str, default: f64) -> Result<Arc<Vec<f64>>> {
        if !self.has(name) {
            return Ok(Arc::new(vec![default; self.len()]));
        }
        Ok(Arc::new(
            self.numbers(name)?
                .iter()
                .map(|&number| if number.is_nan() { default } else { number })
                .collect(),
        ))
    }

    pub fn labels(&self, name: &str) -> Result<Arc<Labels>> {
        let Values::Labels(labels) = self.column(name, ColumnType::Label)? else {
            unreachable!("read as labels")
        };
        Ok(labels)
    }

    pub fn texts(&self, name: &str) -> Result<Arc<Texts>> {
        let Values::Texts(texts) = self.column(name, ColumnType::Text)? else {
            unreachable!("read as texts")
        };
        Ok(texts)
    }

    fn column(&self, name: &str, kind: ColumnType) -> Result<Values> {
        let column = self
            .reader
            .read(&[(self.reader.require(name)?, kind)], &self.progress)?
            .columns
            .swap_remove(0);
        match column.unreadable.first() {
            Some((row, text)) => Err(self.error(
                *row as usize,
                format_args!("column \"{name}\" has \"{text}\", which is not a number"),
            )),
            None => Ok(column.values),
        }
    }
}
