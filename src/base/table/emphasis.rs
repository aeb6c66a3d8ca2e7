//! What a table says beside its cells: its answer, its total, and which rows to look at.
//! People see these on screen and in reports. CSV and JSON leave them out.
#![allow(dead_code)]

use std::sync::Arc;

use super::{Adoption, Table};
use crate::base::progress::Progress;

#[derive(Clone, Debug, Default)]
pub(super) struct Emphasis {
    lead: Option<String>,
    provisional: Option<String>,
    total: Option<Arc<Table>>,
    switches: Vec<Switch>,
    /// For each row, why it stands out. Empty if no row was examined.
    pub flags: Arc<[Option<String>]>,
    /// For each row, its depth in a tree. Empty if the rows are a plain list.
    pub depths: Arc<[usize]>,
}

/// Other ways to compute a table, one key away.
#[derive(Clone, Debug)]
pub(crate) struct Switch {
    pub kind: SwitchKind,
    /// Each has a name, and the settings that choose it.
    pub choices: Vec<(String, Adoption)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SwitchKind {
    /// Which variables make the rows.
    Regroup,
    /// Which law is tested or used.
    Law,
}

impl Emphasis {
    pub fn select(&self, rows: &[u32]) -> Emphasis {
        Emphasis {
            provisional: self.provisional.clone(),
            switches: self.switches.clone(),
            flags: rows.iter().filter_map(|&row| self.flags.get(row as usize).cloned()).collect(),
            ..Emphasis::default()
        }
    }
}

impl Table {
    /// Gives the table's answer in one plain sentence, shown above the grid.
    pub(crate) fn with_lead(mut self, sentence: impl Into<String>) -> Table {
        self.emphasis.lead = Some(sentence.into());
        self
    }

    /// Marks the table's figures as provisional wherever they are shown.
    pub(crate) fn with_provisional(mut self, reason: impl Into<String>) -> Table {
        self.emphasis.provisional = Some(reason.into());
        self
    }

    /// Pins the one row of `total` under the grid. Its columns are matched by name, and may be few.
    pub(crate) fn with_total(mut self, total: Table) -> Table {
        self.emphasis.total = (!total.is_empty()).then(|| Arc::new(total));
        self
    }

    /// A table has at most one switch of each kind.
    pub(crate) fn with_switch(mut self, switch: Switch) -> Table {
        self.emphasis.switches.retain(|other| other.kind != switch.kind);
        self.emphasis.switches.push(switch);
        self
    }

    /// Lets the workbench show this table while a fuller one of the same name is being computed.
    pub(crate) fn show_early(&self, progress: &Progress) {
        progress.offer_early(Box::new(self.clone()));
    }

    pub(crate) fn lead(&self) -> Option<&str> {
        self.emphasis.lead.as_deref()
    }

    /// Why the figures are provisional, if they are.
    pub(crate) fn provisional(&self) -> Option<&str> {
        self.emphasis.provisional.as_deref()
    }

    pub(crate) fn total(&self) -> Option<&Table> {
        self.emphasis.total.as_deref()
    }

    pub(crate) fn switch(&self, kind: SwitchKind) -> Option<&Switch> {
        let mut switches = self.emphasis.switches.iter();
        switches.find(|switch| switch.kind == kind && !switch.choices.is_empty())
    }

    /// Why the row stands out, if it does.
    pub(crate) fn flag(&self, row: usize) -> Option<&str> {
        self.emphasis.flags.get(row)?.as_deref()
    }

    pub(crate) fn is_alert(&self, row: usize) -> bool {
        self.flag(row).is_some()
    }

    /// The branches that lead to `row` in a tree, such as `│ └ `. Nothing for a root or a list.
    pub(crate) fn branches(&self, row: usize) -> String {
        let depths = &self.emphasis.depths;
        let Some(&depth) = depths.get(row) else { return String::new() };
        let goes_on =
            |level: usize| depths[row + 1..].iter().find(|&&d| d <= level) == Some(&level);
        let branch = |level| match (level == depth, goes_on(level)) {
            (true, true) => "├ ",
            (true, false) => "└ ",
            (false, true) => "│ ",
            (false, false) => "  ",
        };
        (1..=depth).map(branch).collect()
    }
}
