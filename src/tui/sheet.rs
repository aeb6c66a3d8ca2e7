//! A table on screen: its rows as filtered and sorted, its change from the baseline, and the
//! cursor.

use std::cell::Cell as Scroll;

use super::keys::Motion;
use super::words::width;
use crate::base::error::Result;
use crate::base::order::Order;
use crate::base::progress::Progress;
use crate::base::table::query::{self, Comparison, Direction, Rows, Search};
use crate::base::table::{Adoption, Cell, Chart, Column, Table};
use crate::input::filter::{Filter, matching_rows};
use crate::report::{format_cell, format_sampled_change};

/// The cursor only looks this far for the row that it was on before.
const MOST_FOLLOWED_ROWS: usize = 200_000;
const ROWS_OF_A_SCREEN: usize = 20;
/// A longer text would push the figures of a list apart.
const LONGEST_LISTED_TEXT: usize = 14;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Arrangement {
    pub filter: Option<String>,
    pub sort: Option<(String, Direction)>,
}

impl Arrangement {
    pub fn rows_of(&self, table: &Table, progress: &Progress) -> Result<Rows> {
        let rows = match &self.filter {
            Some(text) => filtered(table, text, progress)?.into(),
            None => Rows::All(table.len()),
        };
        match self
            .sort
            .as_ref()
            .and_then(|(name, direction)| Some((table.column(name)?, *direction)))
        {
            Some((column, direction)) => query::sorted(&column.values, &rows, direction, progress),
            None => Ok(rows),
        }
    }
}

/// The condition that a filter states, or `None` for plain text to look for.
fn condition(text: &str) -> Result<Option<Filter>> {
    match Filter::parse(text) {
        Err(_) if !text.contains(['=', '<', '>']) => Ok(None),
        parsed => parsed.map(Some),
    }
}

/// Finds a filter's faults without looking at any row.
pub fn check_filter(table: &Table, text: &str) -> Result<()> {
    filtered(&table.select(&[]), text, &Progress::default()).map(drop)
}

fn filtered(table: &Table, text: &str, progress: &Progress) -> Result<Vec<u32>> {
    progress.begin("filtering", table.len() as u64);
    if let Some(condition) = condition(text)? {
        return matching_rows(table, &condition, progress);
    }
    let search = Search::new(table, text, format_cell);
    Rows::All(table.len()).keep(|row| search.column_in(row).is_some(), progress)
}

pub fn adoption_in_words(settings: &Adoption) -> String {
    let settings: Vec<_> = settings.iter().map(|(key, value)| format!("{key} = {value}")).collect();
    settings.join(", ")
}

#[derive(Clone)]
pub struct Sheet {
    pub title: String,
    /// With the columns of changes, if there is a baseline.
    pub table: Table,
    pub comparison: Option<Comparison>,
    /// What the user should know about this view of the table.
    pub remarks: Vec<String>,
    pub arrangement: Arrangement,
    pub rows: Rows,
    /// The cursor's place among `rows`.
    pub place: usize,
    pub column: usize,
    pub chart: usize,
    /// Whether the chart shows all segments at once.
    pub is_overlaid: bool,
    /// Whether the table was shown early, and some of its figures have yet to come.
    pub is_partial: bool,
    /// Only the view knows how much fits, so it keeps these.
    pub top: Scroll<usize>,
    pub left: Scroll<usize>,
    pub page: Scroll<usize>,
}

impl Sheet {
    pub fn new(table: Table) -> Sheet {
        Sheet {
            title: table.name().to_owned(),
            rows: Rows::All(table.len()),
            column: table.columns().iter().position(|column| column.is_main).unwrap_or(0),
            place: table.opening_row(),
            table,
            comparison: None,
            remarks: Vec::new(),
            arrangement: Arrangement::default(),
            chart: 0,
            is_overlaid: false,
            is_partial: false,
            top: Scroll::new(0),
            left: Scroll::new(0),
            page: Scroll::new(10),
        }
    }

    /// A table beside its baseline's, if there is a baseline.
    pub fn compared(
        table: Table,
        baseline: Option<Result<Table>>,
        progress: &Progress,
    ) -> Result<Sheet> {
        progress.check()?;
        Ok(match baseline {
            None => Sheet::new(table),
            Some(Err(error)) => Sheet {
                remarks: vec![format!("Not compared with the baseline: {error}")],
                ..Sheet::new(table)
            },
            Some(Ok(baseline)) => {
                let (table, comparison) = query::compare(&table, baseline, progress)?;
                let table = comparison.without_changes_of_errors(&table);
                let remarks = comparison.remark().into_iter().collect();
                Sheet { remarks, comparison: Some(comparison), ..Sheet::new(table) }
            }
        })
    }

    /// Keeps an earlier version's filter and sort, as far as they still apply.
    pub fn arranged_as(
        mut self,
        mut arrangement: Arrangement,
        progress: &Progress,
    ) -> Result<Sheet> {
        arrangement.sort.take_if(|(name, _)| self.table.column(name).is_none());
        if arrangement == Arrangement::default() {
            return Ok(self);
        }
        match arrangement.rows_of(&self.table, progress) {
            Ok(rows) => self.arrange(arrangement, rows),
            Err(error) => self.remarks.push(format!("The filter was dropped: {error}")),
        }
        progress.check().map(|()| self)
    }

    pub fn arrange(&mut self, arrangement: Arrangement, rows: Rows) {
        self.arrangement = arrangement;
        self.rows = rows;
        self.place = 0;
    }

    /// Puts the cursor where it was in an earlier version of the table, or on the same segment of
    /// another table, unless that one opens on its answer.
    pub fn follow(&mut self, earlier: &Sheet) {
        let rows = (0..self.rows.len().min(MOST_FOLLOWED_ROWS)).map(|place| self.rows.at(place));
        let alike =
            earlier.row().and_then(|row| query::row_like(&self.table, rows, &earlier.table, row));
        let answer = Some(self.place).filter(|&place| place > 0);
        if self.table.name() != earlier.table.name() {
            self.place = answer.or(alike).unwrap_or(0);
            return;
        }
        // In a list of things to do, one that is done moves away and the next takes its place.
        let was_flagged = earlier.row().is_some_and(|row| earlier.table.is_alert(row));
        let is_flagged =
            |place| place < self.rows.len() && self.table.is_alert(self.rows.at(place));
        let is_done =
            |&place: &usize| was_flagged && !is_flagged(place) && is_flagged(earlier.place);
        let alike = alike.filter(|place| !is_done(place));
        let place = alike.or(answer).unwrap_or(earlier.place);
        self.place = place.min(self.rows.len().saturating_sub(1));
        let name = earlier.selected_column().map(|column| &column.name);
        let column = self.table.columns().iter().position(|column| Some(&column.name) == name);
        self.column = column.unwrap_or(self.column);
        self.is_overlaid = earlier.is_overlaid;
        self.chart = earlier.chart;
        self.top = earlier.top.clone();
        self.left = earlier.left.clone();
    }

    /// The table's warnings, without those that say again that it is provisional, or why one of its
    /// first rows has its `!`.
    pub fn warnings(&self) -> Vec<&String> {
        let first_rows =
            (0..self.rows.len().min(ROWS_OF_A_SCREEN)).map(|place| self.rows.at(place));
        let reasons: Vec<_> = first_rows.filter_map(|row| self.table.flag(row)).collect();
        let repeats = |warning: &str| {
            self.table.provisional().is_some() && warning.contains("is provisional")
                || warning.split_once(": ").is_some_and(|(_, rest)| reasons.contains(&rest))
        };
        self.table.warnings().iter().filter(|warning| !repeats(warning)).collect()
    }

    /// The table's notes, without those that repeat a warning.
    pub fn notes(&self) -> impl Iterator<Item = &String> {
        let repeats = |note: &str| {
            self.table.warnings().iter().any(|warning| warning.eq_ignore_ascii_case(note))
        };
        self.table.notes().iter().filter(move |note| !repeats(note.trim_end_matches('.')))
    }

    /// The table's row under the cursor.
    pub fn row(&self) -> Option<usize> {
        (self.place < self.rows.len()).then(|| self.rows.at(self.place))
    }

    pub fn selected_column(&self) -> Option<&Column> {
        self.table.columns().get(self.column)
    }

    /// A lone row of figures reads better as a list.
    pub fn is_record(&self) -> bool {
        self.table.len() == 1
            && self.rows.len() == 1
            && self.table.columns().iter().all(Column::is_exported)
    }

    pub fn is_change(&self, column: &Column) -> bool {
        self.comparison.as_ref().is_some_and(|comparison| comparison.is_change(column))
    }

    /// The columns of a lone row, in the order of its list: main figures first and long texts
    /// last. Changes stand beside their columns. A name with nothing after it would read as a
    /// remark, so empty cells are left out, unless they are main figures or have changed.
    pub fn listed_columns(&self) -> Vec<usize> {
        let columns = self.table.columns();
        let is_listed = |&place: &usize| {
            let column = &columns[place];
            let has_changed = columns.get(place + 1).is_some_and(|next| self.is_change(next));
            let text = self.shown(0, column);
            let is_new = !text.is_empty() && Some(&*text) != self.table.provisional();
            let says_something = column.is_main || has_changed || is_new;
            !self.is_change(column) && (says_something || place == self.column)
        };
        let mut places: Vec<_> = (0..columns.len()).filter(is_listed).collect();
        places.order_by_key(|&place| {
            (self.is_listed_apart(place), !columns[place].is_key, !columns[place].is_main)
        });
        places
    }

    /// The width of a cell of words, and 0 for any other.
    pub fn text_width(&self, row: usize, column: usize) -> usize {
        match self.table.columns()[column].values.cell(row) {
            Cell::Text(text) => width(text),
            _ => 0,
        }
    }

    /// Whether a lone row's cell gets a line of its own, after the figures.
    pub fn is_listed_apart(&self, column: usize) -> bool {
        self.text_width(0, column) > LONGEST_LISTED_TEXT
    }

    pub fn current_chart(&self) -> Option<&Chart> {
        let charts = self.table.charts();
        charts.get(self.chart % charts.len().max(1))
    }

    /// A cell, with its branches if the rows form a tree. A filter or a sort takes the tree apart.
    pub fn shown_in_grid(&self, row: usize, column: usize) -> String {
        let text = self.shown(row, &self.table.columns()[column]);
        match self.rows {
            Rows::All(_) if self.table.tree_column() == Some(column) => {
                self.table.branches(row) + &text
            }
            _ => text,
        }
    }

    /// A column's cell in the line of the total, which is that of all the rows, filtered or not.
    pub fn shown_total(&self, place: usize) -> Option<String> {
        let column = &self.table.columns()[place];
        match self.table.total()?.column(&column.name) {
            _ if place == 0 && column.is_key && self.arrangement.filter.is_some() => {
                Some("unfiltered".to_owned())
            }
            Some(change) if self.is_change(change) => Some(self.shown(0, change)),
            _ => Some(format_cell(self.table.total_cell(place), column.unit)),
        }
    }

    pub fn shown(&self, row: usize, column: &Column) -> String {
        match column.values.cell(row) {
            Cell::Number(0.0) if self.is_change(column) => "=".to_owned(),
            Cell::Number(_) if self.is_change(column) => {
                let change = column.sampled(row);
                change.map(|change| format_sampled_change(&change, column.unit)).unwrap_or_default()
            }
            cell => format_cell(cell, column.unit),
        }
    }

    /// The cells of a row in these columns, such as `Agency, year 2009`.
    pub fn name_by<'a>(&self, row: usize, columns: impl Iterator<Item = &'a Column>) -> String {
        let named = |column: &Column| match column.values.cell(row) {
            Cell::Number(_) => format!("{} {}", column.name, self.shown(row, column)),
            _ => self.shown(row, column),
        };
        columns.map(named).collect::<Vec<_>>().join(", ")
    }

    pub fn move_cursor(&mut self, motion: Motion) {
        if self.is_record() {
            let columns = self.listed_columns();
            let place = columns.iter().position(|&column| column == self.column).unwrap_or(0);
            let place = motion.sideways().unwrap_or(motion).down_list(
                place,
                columns.len(),
                self.page.get(),
            );
            self.column = columns.get(place).copied().unwrap_or(0);
        } else if let Some(motion) = motion.sideways() {
            self.column = motion.down_list(self.column, self.table.columns().len(), 1);
        } else {
            self.place = motion.down_list(self.place, self.rows.len(), self.page.get());
        }
    }

    /// The table without its columns of changes.
    pub fn own_table(&self) -> Table {
        self.comparison.as_ref().map_or_else(
            || self.table.clone(),
            |comparison| comparison.without_changes(&self.table),
        )
    }

    /// The rows of `table` that are in view, in their order.
    pub fn in_view(&self, table: Table) -> Table {
        match &self.rows {
            Rows::All(_) => table,
            Rows::Listed(rows) => table.select(rows),
        }
    }
}
