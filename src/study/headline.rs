//! The few figures that sum a study up.

use crate::base::table::{Sampled, Table, Unit};

#[derive(Clone, Copy, Debug)]
pub struct Headline {
    pub title: &'static str,
    pub table: &'static str,
    /// The figure is the sum of this column.
    pub column: &'static str,
}

const RATIO: Headline =
    Headline { title: "Solvency ratio", table: "capital.summary", column: "ratio" };
const PVFP: Headline =
    Headline { title: "Value of future profits", table: "alm.value", column: "pvfp" };
const EMBEDDED: Headline =
    Headline { title: "Embedded value", table: "value.total", column: "embedded_value" };
const RUNOFF: Headline =
    Headline { title: "Run-off value", table: "runoff.summary", column: "value" };

/// What a waterfall explains: the first of these that both studies give.
pub const EXPLAINED: [Headline; 4] = [RATIO, PVFP, EMBEDDED, RUNOFF];

/// What a report opens with: those of these that the study gives.
pub const REPORTED: [Headline; 8] = [
    RATIO,
    Headline { title: "Own funds", table: "capital.summary", column: "own_funds" },
    Headline { title: "Capital requirement (SCR)", table: "capital.summary", column: "scr" },
    Headline { title: "Best estimate", table: "alm.value", column: "best_estimate" },
    PVFP,
    Headline { title: "Time value of options", table: "alm.value", column: "time_value" },
    EMBEDDED,
    RUNOFF,
];

impl Headline {
    /// The figure with its sampling error. Only tables of one row are simulated.
    pub fn sampled(&self, table: &Table) -> Option<(Sampled, Unit)> {
        let (total, unit) = self.read(table)?;
        let sampled = table.sampled(0, self.column).filter(|_| table.len() == 1);
        Some((sampled.unwrap_or(Sampled::exact(total)), unit))
    }

    /// The figure in its table, unless a cell of it is undefined.
    pub fn read(&self, table: &Table) -> Option<(f64, Unit)> {
        let unit = table.column(self.column).filter(|_| !table.is_empty())?.unit;
        Some((
            (0..table.len()).map(|row| table.number(row, self.column)).sum::<Option<f64>>()?,
            unit,
        ))
    }
}
