//! Typed columns, with the place of each row in its file.

use std::ops::Range;
use std::sync::Arc;

use super::batch::Layout;
use super::column::ReadColumn;

/// Columns of equal length, in the order in which they were asked for.
#[derive(Clone, Debug)]
pub struct Frame {
    pub rows: usize,
    pub columns: Vec<ReadColumn>,
    /// Rows that do not fit the header, in order, each with the reason. All their cells are empty.
    pub malformed: Vec<(u32, String)>,
    /// What the user should know about how these columns were read.
    pub warnings: Vec<String>,
    pub(super) places: Arc<Places>,
}

impl Frame {
    /// The row's line in its own file, from 1.
    pub fn line(&self, row: usize) -> u64 {
        self.places.layout.line(row)
    }

    /// `contracts.csv, line 12`.
    pub fn place(&self, row: usize) -> String {
        format!("{} {}", self.file_of(row).map_or("line", |file| &file.prefix), self.line(row))
    }

    /// The name of the row's file, without folders.
    pub fn short_name(&self, row: usize) -> &str {
        self.file_of(row).map_or("", |file| &file.short_name)
    }

    /// The rows of each file or sheet, in order.
    pub fn file_rows(&self) -> Vec<Range<usize>> {
        let starts = self.places.files.iter().map(|file| file.first_row);
        starts
            .clone()
            .zip(starts.skip(1).chain([self.rows]))
            .map(|(start, end)| start..end)
            .collect()
    }

    fn file_of(&self, row: usize) -> Option<&FileStart> {
        let files = &self.places.files;
        files[..files.partition_point(|file| file.first_row <= row)].last()
    }
}

/// The rows of all the files, end to end.
#[derive(Debug, Default)]
pub struct Places {
    pub layout: Layout,
    pub files: Vec<FileStart>,
    pub warnings: Vec<String>,
}

#[derive(Debug)]
pub struct FileStart {
    pub first_row: usize,
    pub short_name: String,
    /// What comes before the number in a place.
    pub prefix: String,
}
