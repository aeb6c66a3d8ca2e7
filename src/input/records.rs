//! An ordinary table, such as model points or a law, in which any bad cell or row is an error.

use std::fmt;
use std::sync::{Arc, Mutex};

use super::missing::{MissingWord, is_total_word};
use super::{ColumnType, FileOptions, Frame, ReadColumn, Reader, TableFile, loose_name};
use crate::base::error::{Error, Result, bail};
use crate::base::order::Order;
use crate::base::progress::{Progress, lock};
use crate::base::table::{Labels, Texts, Values};

pub struct Records {
    reader: Reader,
    /// The rows, with the first column as text.
    frame: Frame,
    /// What was read as empty, though it may not be.
    gaps: Mutex<Vec<String>>,
    progress: Progress,
}

impl Records {
    /// Fails if the file has no rows, or one that does not fit its header.
    pub fn open(file: impl Into<TableFile>, progress: &Progress) -> Result<Records> {
        let reader = Reader::open(vec![file.into()], &FileOptions::default(), "", progress)?;
        let first_column =
            Vec::from_iter((!reader.names().is_empty()).then_some((0, ColumnType::Text)));
        let records = Records {
            frame: reader.frame(
                &reader
                    .resolve(&first_column, progress)?
                    .into_iter()
                    .collect::<Result<Vec<_>>>()?,
                progress,
            )?,
            reader,
            gaps: Mutex::default(),
            progress: progress.clone(),
        };
        if let Some((row, reason)) = records.frame.malformed.first() {
            return Err(records.error(*row as usize, reason));
        }
        if records.len() == 0 {
            bail!("{}: the file has no rows under its header{}", records.name(), records.hint());
        }
        records.refuse_total_row()?;
        Ok(records)
    }

    /// A sum left under the rows would count everything twice.
    fn refuse_total_row(&self) -> Result<()> {
        let (Some(column), last @ 1..) = (self.frame.columns.first(), self.len() - 1) else {
            return Ok(());
        };
        let label = column.values.cell(last);
        if is_total_word(&label.plain()) && (0..last).all(|row| column.values.cell(row) != label) {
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

    /// What to add to an error about the columns, if the table may be on another sheet.
    pub fn hint(&self) -> &str {
        self.reader.hint()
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
        warnings.extend(lock(&self.gaps).iter().cloned());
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

    /// An empty cell is `NaN`. One that says that the value is unknown is an error, so that no
    /// default takes its place.
    pub fn numbers(&self, name: &str) -> Result<Arc<Vec<f64>>> {
        let column = self.column(name, ColumnType::Number)?;
        if let Some(&(row, word)) = column.unknown.first() {
            let word = word.text();
            let advice = self.reader.advice("empty", &format!("\"{word}\""), "empty the cell");
            let message = format!(
                "column \"{name}\" is \"{word}\", which is unknown; give a number or, if none \
                 applies, {advice}"
            );
            return Err(self.error(row as usize, message));
        }
        Ok(numbers_of(column))
    }

    /// For a column in which `NaN` means that no value applies, and never stands for a number. Any
    /// spelling of a missing value is `NaN`.
    pub fn numbers_with_gaps(&self, name: &str) -> Result<Arc<Vec<f64>>> {
        let column = self.column(name, ColumnType::Number)?;
        self.warn_of_gaps(name, &column.unknown);
        Ok(numbers_of(column))
    }

    fn warn_of_gaps(&self, name: &str, unknown: &[(u32, MissingWord)]) {
        let mut doubtful = unknown.iter().filter(|(_, word)| !word.is_null());
        if let Some(&(row, word)) = doubtful.next() {
            lock(&self.gaps).push(format!(
                "{}: column \"{name}\" is \"{}\", and is read as empty (cells like it: {})",
                self.place(row as usize),
                word.text(),
                1 + doubtful.count()
            ));
        }
    }

    /// For a column that the file may lack, and in which an empty cell takes a default. So does
    /// `#N/A`, with a warning.
    pub fn optional_labels(&self, name: &str) -> Result<Option<Arc<Labels>>> {
        let Some(place) = self.reader.find(name) else { return Ok(None) };
        let labels = self.labels(name)?;
        if labels.names.iter().any(String::is_empty) {
            // Only a reading as numbers keeps the spelling of what is missing.
            let read = self.reader.resolve(&[(place, ColumnType::Number)], &self.progress)?;
            lock(&self.reader.kept).remove(&(place, ColumnType::Number));
            let mut unknown = Vec::new();
            read.iter().flatten().for_each(|kept| unknown.extend(kept.column.unknown.iter()));
            unknown.retain(|&(row, _)| labels.get(row as usize).is_empty());
            self.warn_of_gaps(name, &unknown);
        }
        Ok(Some(labels))
    }

    /// Warns of each of these optional columns that is absent while one that has not been read
    /// looks like it, as `counts` or `modified_duration` does.
    pub fn warn_of_misnamed(&self, optional: &[&str]) {
        let read: Vec<usize> = lock(&self.reader.kept).keys().map(|request| request.0).collect();
        let unread = || self.names().iter().enumerate().filter(|(place, _)| !read.contains(place));
        for name in optional.iter().filter(|name| !self.has(name)) {
            if let Some((_, own)) = unread().find(|(_, own)| looks_like(own, name)) {
                lock(&self.gaps).push(format!(
                    "{}: the column \"{own}\" is not read; rename it if it is \"{name}\"",
                    self.name()
                ));
            }
        }
    }

    /// An empty cell is an error.
    pub fn filled_numbers(&self, name: &str) -> Result<Arc<Vec<f64>>> {
        let column = self.column(name, ColumnType::Number)?;
        let numbers = numbers_of(column.clone());
        match numbers.iter().position(|number| number.is_nan()) {
            Some(row) => {
                let found =
                    column.written(row).map_or("empty".to_owned(), |word| format!("\"{word}\""));
                Err(self
                    .error(row, format_args!("column \"{name}\" is {found}, and needs a number")))
            }
            None => Ok(numbers),
        }
    }

    /// `default` stands for an empty cell, or for the whole column if the file lacks it.
    pub fn numbers_or(&self, name: &str, default: f64) -> Result<Arc<Vec<f64>>> {
        if !self.has(name) {
            return Ok(Arc::new(vec![default; self.len()]));
        }
        if default.is_nan() {
            return self.numbers_with_gaps(name);
        }
        Ok(Arc::new(
            self.numbers(name)?
                .iter()
                .map(|&number| if number.is_nan() { default } else { number })
                .collect(),
        ))
    }

    /// Dates, as days from 1970. An empty cell is an error.
    pub fn days(&self, name: &str) -> Result<Vec<f64>> {
        let Values::Dates(dates) = self.column(name, ColumnType::Date)?.values else {
            unreachable!("read as dates")
        };
        match dates.iter().position(|date| date.known().is_none()) {
            Some(row) => Err(self.error(row, format_args!("column \"{name}\" needs a date"))),
            None => Ok(dates.iter().map(|date| f64::from(date.0)).collect()),
        }
    }

    pub fn labels(&self, name: &str) -> Result<Arc<Labels>> {
        let Values::Labels(labels) = self.column(name, ColumnType::Label)?.values else {
            unreachable!("read as labels")
        };
        Ok(labels)
    }

    /// The labels of the column at this place, even if another column has its name.
    pub fn labels_at(&self, column: usize) -> Result<Arc<Labels>> {
        let kept =
            self.reader.resolve(&[(column, ColumnType::Label)], &self.progress)?.remove(0)?;
        Ok(kept.column.values.to_labels())
    }

    pub fn texts(&self, name: &str) -> Result<Arc<Texts>> {
        let Values::Texts(texts) = self.column(name, ColumnType::Text)?.values else {
            unreachable!("read as texts")
        };
        Ok(texts)
    }

    fn column(&self, name: &str, kind: ColumnType) -> Result<ReadColumn> {
        let column = self
            .reader
            .read(&[(self.reader.require(name)?, kind)], &self.progress)?
            .columns
            .swap_remove(0);
        let wanted = if kind == ColumnType::Date { "date" } else { "number" };
        match column.unreadable.first() {
            Some((row, text)) => Err(self.error(
                *row as usize,
                format_args!("column \"{name}\" has \"{text}\", which is not a {wanted}"),
            )),
            None => Ok(column),
        }
    }
}

fn looks_like(header: &str, name: &str) -> bool {
    let (header, name) = (loose_name(header), loose_name(name));
    let slips = if name.len() < 6 { 1 } else { 2 };
    let stem = [" name", " code"].iter().find_map(|tail| header.strip_suffix(tail));
    strsim::damerau_levenshtein(stem.unwrap_or(&header), &name) <= slips
        || header.ends_with(&format!(" {name}"))
}

fn numbers_of(column: ReadColumn) -> Arc<Vec<f64>> {
    let Values::Numbers(numbers) = column.values else { unreachable!("read as numbers") };
    numbers
}
