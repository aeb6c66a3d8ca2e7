//! The workbench.

use crate::error::{Result, bail};
use crate::study::Study;

/// How the workbench starts.
pub struct Launch {
    pub study: Study,
    /// The study was guessed from an extract, and the user has yet to confirm its mapping.
    pub confirm_mapping: bool,
    pub ascii: bool,
    /// Charts in block characters, for fonts that lack braille.
    pub blocks: bool,
}

pub fn run(_launch: Launch) -> Result<()> {
    bail!("the workbench is not built yet; use `lapselab run`")
}
