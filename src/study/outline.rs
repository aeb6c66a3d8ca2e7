//! A mapping tried against its extract: what the mapping form offers, and what it warns of.

use super::Study;
use crate::base::error::Result;
use crate::base::order::Order;
use crate::base::progress::Progress;
use crate::base::table::{Column, Unit};
pub use crate::book::extract::CauseValue;
use crate::book::extract::{Extract, Part, cause_values};
use crate::engine::Context;
use crate::input::ColumnType;
use crate::sections::extract;

/// More distinct values than this are not causes, and would drown the mapping form.
const MOST_CAUSES: usize = 200;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Outline {
    pub columns: Vec<String>,
    /// The values of the mapped cause column, the most frequent first.
    pub causes: Vec<CauseValue>,
    /// Whether an exit date is mapped, against which causes are tested.
    pub has_exit_dates: bool,
    /// What the data say against the mapping.
    pub objections: Vec<String>,
}

impl Study {
    /// Needs no more of the mapping than is given, so that a wrong one can be mended.
    pub(crate) fn extract_outline(&self, progress: &Progress) -> Result<Outline> {
        let cx = Context::new(&self.snapshot, &self.cache, progress);
        let reader = extract::reader(&cx)?;
        let settings = cx.section::<Extract>();
        let column = |part, kind| {
            let place = settings.columns.find(part, &reader).ok()??;
            let values =
                reader.read(&[(place, kind)], progress).ok()?.columns.swap_remove(0).values;
            Some(Column::new(&reader.names()[place], Unit::Text, "", values))
        };
        let objections = self.mapping_trial(progress);
        let issues = column(Part::IssueDate, ColumnType::Date);
        let exits = column(Part::ExitDate, ColumnType::Date);
        let causes = column(Part::Cause, ColumnType::Label)
            .filter(|_| settings.flags.named().next().is_none());
        let mut causes = causes
            .map_or(Vec::new(), |causes| cause_values(&causes, issues.as_ref(), exits.as_ref()));
        causes.order_by_key(|cause| std::cmp::Reverse(cause.rows));
        causes.truncate(MOST_CAUSES);
        progress.check()?;
        Ok(Outline {
            columns: reader.names().to_vec(),
            causes,
            has_exit_dates: exits.is_some(),
            objections,
        })
    }

    /// What would stop a run on the extract, or else what a run would warn of.
    pub(crate) fn mapping_trial(&self, progress: &Progress) -> Vec<String> {
        let cx = Context::new(&self.snapshot, &self.cache, progress);
        match extract::contracts(&cx) {
            Ok(_) => cx.into_trace().warnings,
            Err(error) => vec![format!("the study does not run yet: {error}")],
        }
    }
}
