//! What every file format offers, and telling formats apart.

use super::batch::Batch;
use super::cells::Epoch;
use super::limits::SAMPLE_ROWS;
use crate::base::error::Result;
use crate::base::progress::Progress;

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
    /// What to add to an error about its columns, if the table may be elsewhere in the file.
    pub hint: String,
    /// The sheet that is read, then those with its columns that are not. Empty if there are none.
    pub sheets_alike: Vec<String>,
}

pub trait Format: Send + Sync {
    /// Pours the cells of `columns` into the collectors of `batch`, which is empty, and notes where
    /// each row is.
    /// Progress is counted in bytes of the file, unless the format begins a count of its own.
    fn scan(
        &self,
        columns: &[usize],
        batch: &mut Batch,
        extent: Extent,
        progress: &Progress,
    ) -> Result<()>;
}
