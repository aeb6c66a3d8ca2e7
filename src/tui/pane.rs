//! One of the seven panes: its form, the table that it shows, and those opened over it.

use std::cell::Cell;
use std::collections::BTreeSet;

use super::guide::projects_extract;
use super::sheet::Sheet;
use crate::base::error::{Error, Result};
use crate::base::order::Order;
use crate::base::progress::Progress;
use crate::study::{SECTIONS, SectionSpec, Study, TableSpec, Topic, sections_of, table_spec};

const FINDINGS: &str = "data.findings";

/// The section that lists a table: one that the study has, if several do.
pub fn section_of(table: &TableSpec, study: &Study) -> Option<&'static SectionSpec> {
    let listing = SECTIONS
        .iter()
        .filter(|section| section.tables.iter().any(|other| other.name == table.name));
    listing.min_by_key(|section| !study.has(section.name))
}

/// The sections that the study has for this pane, or else the first that it could have.
pub fn sections_in_use(topic: Topic, study: &Study) -> Vec<&'static SectionSpec> {
    let mut sections: Vec<_> = sections_of(topic).collect();
    // An extract's contracts are savings, which [runoff] values; [value] needs a file of its own.
    if projects_extract(study) || study.has("extract") && !study.has("value") {
        sections.order_by_key(|section| section.name != "runoff");
    }
    if sections.iter().any(|section| study.has(section.name)) {
        sections.retain(|section| study.has(section.name));
    } else {
        sections.truncate(1);
    }
    // A curve alone is a step on the way to the ALM model, and not what its pane is for.
    if topic == Topic::Alm && !study.has("alm") && study.has("runoff") {
        return sections_of(topic).collect();
    }
    sections
}

/// The Data pane's answer: the findings if there are some, and otherwise the rows. A study whose
/// findings fail has a mapping to mend, for which the rows are needed.
pub fn opening_of_data(study: &Study, progress: &Progress) -> Result<&'static TableSpec> {
    let has_findings = study.compute(FINDINGS, progress).is_ok_and(|it| !it.table.is_empty());
    progress.check()?;
    table_spec(if has_findings { FINDINGS } else { "data.rows" })
}

pub fn tables(topic: Topic, study: &Study) -> Vec<&'static TableSpec> {
    tables_of(sections_in_use(topic, study))
}

/// The pane's tables, and then those of the sections that it could have.
pub fn all_tables(topic: Topic, study: &Study) -> Vec<&'static TableSpec> {
    tables_of(sections_in_use(topic, study).into_iter().chain(sections_of(topic)))
}

fn tables_of(sections: impl IntoIterator<Item = &'static SectionSpec>) -> Vec<&'static TableSpec> {
    let mut seen = BTreeSet::new();
    let tables = sections.into_iter().flat_map(|section| section.tables);
    tables.filter(|table| seen.insert(table.name)).collect()
}

#[derive(Default)]
pub struct Pane {
    /// The table that the user chose, if any.
    pub chosen: Option<&'static TableSpec>,
    /// The revision of the study and the table that were last asked for.
    pub asked: Option<(u64, &'static str)>,
    /// The last result. It stays in view, as stale, until the next one comes.
    pub result: Option<Sheet>,
    /// Whether `result` answers `asked`.
    pub is_current: bool,
    pub error: Option<Error>,
    /// Drill-downs and frequency tables, the one in view last.
    pub stack: Vec<Sheet>,
    /// The key of the selected setting.
    pub setting: String,
    pub form_top: Cell<usize>,
}

impl Pane {
    pub fn table(&self, topic: Topic, study: &Study) -> Option<&'static TableSpec> {
        self.chosen.or_else(|| tables(topic, study).first().copied())
    }

    /// A failure hides the result that it makes obsolete; a cancellation leaves it in view.
    pub fn hides_result(&self) -> bool {
        let is_other_table =
            |sheet: &Sheet| self.asked.is_some_and(|(_, name)| name != sheet.title);
        self.error.as_ref().is_some_and(|error| *error != Error::cancelled())
            || self.result.as_ref().is_some_and(is_other_table)
    }

    pub fn sheet(&self) -> Option<&Sheet> {
        self.stack.last().or(self.result.as_ref().filter(|_| !self.hides_result()))
    }

    pub fn sheet_mut(&mut self) -> Option<&mut Sheet> {
        let is_hidden = self.hides_result();
        self.stack.last_mut().or(self.result.as_mut().filter(|_| !is_hidden))
    }

    pub fn scroll_form_to(&mut self, key: String) {
        self.setting = key;
        // From the far end, the view scrolls back until the selected row is its first.
        self.form_top.set(usize::MAX);
    }

    pub fn receive(&mut self, mut sheet: Sheet) {
        if let Some(earlier) = &self.result {
            sheet.follow(earlier);
        }
        self.result = Some(sheet);
        self.is_current = true;
        self.error = None;
    }
}
