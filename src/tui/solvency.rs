//! The solvency ratio that the last line of every pane shows.

use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::base::table::{Cell, Unit};
use crate::report::{format_cell, format_sampled_change};
use crate::study::Study;

const TABLE: &str = "capital.summary";
const COLUMN: &str = "ratio";

pub struct SolvencyStatus {
    pub ratio: String,
    /// Why the ratio is provisional, if it is.
    pub provisional: Option<String>,
    /// From the baseline, with its error.
    pub change: Option<String>,
}

impl SolvencyStatus {
    /// `None` if the study has no ratio. A baseline that fails only leaves the change out.
    pub fn of(
        study: &Study,
        baseline: Option<&Study>,
        progress: &Progress,
    ) -> Result<Option<SolvencyStatus>> {
        let table = study.compute(TABLE, progress)?.table;
        let Some(ratio) = table.sampled(0, COLUMN) else { return Ok(None) };
        let earlier = baseline.and_then(|baseline| baseline.compute(TABLE, progress).ok());
        let earlier = earlier.and_then(|earlier| earlier.table.sampled(0, COLUMN));
        Ok(Some(SolvencyStatus {
            ratio: format_cell(Cell::Number(ratio.value), Unit::Rate),
            provisional: table.provisional().map(str::to_owned),
            change: earlier
                .map(|earlier| format_sampled_change(&ratio.since(&earlier), Unit::Rate)),
        }))
    }
}
