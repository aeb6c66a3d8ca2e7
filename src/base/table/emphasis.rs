//! What a table says beside its cells: its answer, its total, and which rows to look at.
//! People see these on screen and in reports. CSV and JSON leave them out.

use std::sync::Arc;

use super::{Adoption, Cell, Column, Table, Values};
use crate::base::progress::Progress;

#[derive(Clone, Debug, Default)]
pub(super) struct Emphasis {
    lead: Option<String>,
    provisional: Option<String>,
    total: Option<Arc<Table>>,
    switches: Vec<Switch>,
    opening_row: usize,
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

    /// Starts the cursor on the row that is the answer, so that one key adopts it.
    pub(crate) fn opening_on(mut self, row: usize) -> Table {
        self.emphasis.opening_row = row;
        self
    }

    pub(crate) fn opening_row(&self) -> usize {
        self.emphasis.opening_row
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

    /// The total's cell under the column at `place`. A first key that it leaves empty says `total`.
    pub(crate) fn total_cell(&self, place: usize) -> Cell<'_> {
        let column = &self.columns[place];
        match self.total().map(|total| total.cell(0, &column.name)) {
            Some(Cell::Empty) if place == 0 && column.is_key => Cell::Text("total"),
            cell => cell.unwrap_or(Cell::Empty),
        }
    }

    pub(crate) fn switch(&self, kind: SwitchKind) -> Option<&Switch> {
        let mut switches = self.emphasis.switches.iter();
        switches.find(|switch| switch.kind == kind && !switch.choices.is_empty())
    }

    /// Why the row stands out, if it does.
    pub(crate) fn flag(&self, row: usize) -> Option<&str> {
        self.emphasis.flags.get(row)?.as_deref()
    }

    /// The reasons given for these rows, each once, with the rows that have it.
    pub(crate) fn flagged_rows(
        &self,
        rows: &mut dyn Iterator<Item = usize>,
    ) -> Vec<(&str, Vec<usize>)> {
        let mut groups: Vec<(&str, Vec<usize>)> = Vec::new();
        for row in rows {
            let Some(reason) = self.flag(row) else { continue };
            match groups.iter_mut().find(|group| group.0 == reason) {
                Some(group) => group.1.push(row),
                None => groups.push((reason, vec![row])),
            }
        }
        groups
    }

    /// The row's key cells, such as `Agency, year 2009`.
    pub(crate) fn row_name(&self, row: usize) -> String {
        let named = |column: &Column| match column.values.cell(row) {
            number @ Cell::Number(_) => format!("{} {}", column.name, number.plain()),
            cell => cell.plain(),
        };
        let keys = self.columns.iter().filter(|column| column.is_key);
        keys.map(named).filter(|name| !name.is_empty()).collect::<Vec<_>>().join(", ")
    }

    pub(crate) fn is_alert(&self, row: usize) -> bool {
        self.flag(row).is_some()
    }

    /// The place of the column that bears the branches, if the rows form a tree.
    pub(crate) fn tree_column(&self) -> Option<usize> {
        let is_label = |it: &Column| it.is_key && !matches!(it.values, Values::Numbers(_));
        self.columns.iter().position(is_label).filter(|_| !self.emphasis.depths.is_empty())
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
