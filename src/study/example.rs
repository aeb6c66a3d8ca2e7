//! Examples of the files that a study needs.

use super::Study;
use super::format::StudyFormat;
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::engine::{Context, Files};
pub use crate::sections::examples::{Example, ExampleKind, SWAPTIONS};

impl Study {
    /// An example that fits this study. Sizing the assets may take a projection of the run-off.
    pub(crate) fn example(&self, kind: ExampleKind, progress: &Progress) -> Result<Example> {
        kind.example(&Context::new(&self.snapshot, &self.cache, progress))
    }

    /// A study with no section, for an example that fits none in particular.
    pub(crate) fn blank() -> Result<Study> {
        Study::from_text(&format!("format = {}", StudyFormat::NEWEST.0), Files::default())
    }
}
