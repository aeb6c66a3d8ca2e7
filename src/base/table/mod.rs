//! The one kind of result. Grids, charts, exports and comparisons are written once, for any table.

mod build;
mod chart;
mod convert;
mod dictionary;
mod emphasis;
pub(crate) mod query;
mod sampled;
mod spread;
mod texts;
mod values;

use std::fmt;
use std::sync::Arc;

pub(crate) use build::Builder;
pub(crate) use chart::{Chart, Lines, Plot, waterfall_cut};
pub(crate) use dictionary::{Key, number_rows};
use emphasis::Emphasis;
pub(crate) use emphasis::{Switch, SwitchKind};
pub(crate) use sampled::Sampled;
pub(crate) use spread::spread;
pub(crate) use texts::Texts;
pub(crate) use values::{Cell, Labels, Values};

use crate::base::error::{Result, bail};
use crate::base::progress::Progress;

/// Named columns of equal length. Cloning shares the cells.
#[derive(Clone, Debug)]
pub struct Table {
    name: String,
    columns: Vec<Column>,
    emphasis: Emphasis,
    notes: Vec<String>,
    warnings: Vec<String>,
    charts: Vec<Chart>,
    drill: Option<Drill>,
    adoptions: Arc<[Adoption]>,
}

#[derive(Clone, Debug)]
pub(crate) struct Column {
    pub name: String,
    pub unit: Unit,
    /// One line on what the column means.
    pub help: String,
    /// Key columns identify a row, so that it can be matched with the baseline's.
    pub is_key: bool,
    /// A main figure stays in view however narrow the screen.
    pub is_main: bool,
    pub values: Values,
    /// The same numbers with their sampling errors, if they were simulated.
    pub samples: Option<Arc<[Sampled]>>,
}

/// How people read a column. Scripts always get full precision.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unit {
    /// A fraction, shown in per cent.
    Rate,
    /// Money.
    Amount,
    /// Contracts, events or exposure.
    Count,
    /// A statistic or a parameter.
    Number,
    /// A year, an age or a line number, shown as it is.
    Index,
    Text,
}

/// Settings to change, each a dotted key and a TOML value.
pub(crate) type Adoption = Vec<(String, String)>;

type DrillFn = dyn Fn(usize, &Progress) -> Result<Table> + Send + Sync;

/// Computes the table behind a row: its contracts, or its scenario's accounts.
#[derive(Clone)]
struct Drill(Arc<DrillFn>);

impl fmt::Debug for Drill {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Drill")
    }
}

impl Column {
    pub fn new(name: &str, unit: Unit, help: &str, values: Values) -> Column {
        Column {
            name: name.to_owned(),
            unit,
            help: help.to_owned(),
            is_key: false,
            is_main: false,
            values,
            samples: None,
        }
    }

    /// Sparklines are for the eye only.
    pub fn is_exported(&self) -> bool {
        !matches!(self.values, Values::Trends(_))
    }
}

impl Table {
    /// The table's name, such as `lapse.law`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.columns.first().map_or(0, |column| column.values.len())
    }

    /// Whether the table has no rows.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The names of the columns, as CSV and JSON have them.
    pub fn column_names(&self) -> impl Iterator<Item = &str> {
        self.columns.iter().filter(|column| column.is_exported()).map(|column| column.name.as_str())
    }

    /// The number in a cell, rates being fractions. `None` if the cell is empty, is text or does
    /// not exist.
    pub fn number(&self, row: usize, column: &str) -> Option<f64> {
        self.cell(row, column).number()
    }

    /// Any cell as text, at full precision. `None` if the cell is empty or does not exist.
    pub fn text(&self, row: usize, column: &str) -> Option<String> {
        Some(self.cell(row, column).plain()).filter(|text| !text.is_empty())
    }

    /// What went wrong on the way to this result without stopping it, such as rejected rows.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

impl Table {
    /// Starts a table with one row for each of `rows`.
    pub(crate) fn of<'a, R>(name: &'a str, rows: &'a [R]) -> Builder<'a, R> {
        Builder::new(name, rows)
    }

    pub(crate) fn from_columns(name: &str, columns: Vec<Column>) -> Result<Table> {
        let mut seen = foldhash::HashSet::default();
        if let Some(twice) = columns.iter().find(|column| !seen.insert(&column.name)) {
            bail!(
                "{name} would have two columns named \"{}\": segment by a column or a band with \
                 another name",
                twice.name
            );
        }
        let (notes, warnings, charts) = (Vec::new(), Vec::new(), Vec::new());
        Ok(Table {
            name: name.to_owned(),
            columns,
            emphasis: Emphasis::default(),
            notes,
            warnings,
            charts,
            drill: None,
            adoptions: Arc::default(),
        })
    }

    /// Adds a line on how to read the table, such as its basis.
    pub(crate) fn with_note(mut self, note: impl Into<String>) -> Table {
        self.notes.push(note.into());
        self
    }

    pub(crate) fn with_warnings(mut self, warnings: Vec<String>) -> Table {
        self.warnings = warnings;
        self
    }

    pub(crate) fn with_chart(mut self, chart: Chart) -> Table {
        self.charts.push(chart);
        self
    }

    /// Says what lies behind each row. It is only computed when the user asks.
    pub(crate) fn with_drill(
        mut self,
        drill: impl Fn(usize, &Progress) -> Result<Table> + Send + Sync + 'static,
    ) -> Table {
        self.drill = Some(Drill(Arc::new(drill)));
        self
    }

    /// Says which settings would make each row the study's choice.
    pub(crate) fn with_adoption(mut self, settings_of: impl Fn(usize) -> Adoption) -> Table {
        self.adoptions = (0..self.len()).map(settings_of).collect();
        self
    }

    pub(crate) fn adoption(&self, row: usize) -> Option<Adoption> {
        self.adoptions.get(row).filter(|settings| !settings.is_empty()).cloned()
    }

    /// The given rows, in the given order, without what hangs on row numbers (drills, adoptions)
    /// or speaks of all the rows (the lead, the total, the tree).
    pub(crate) fn select(&self, rows: &[u32]) -> Table {
        let select = |column: &Column| Column {
            values: column.values.select(rows),
            samples: (column.samples.as_ref())
                .map(|all| rows.iter().map(|&row| all[row as usize].clone()).collect()),
            ..column.clone()
        };
        Table {
            columns: self.columns.iter().map(select).collect(),
            emphasis: self.emphasis.select(rows),
            drill: None,
            adoptions: Arc::default(),
            ..self.clone()
        }
    }

    pub(crate) fn columns(&self) -> &[Column] {
        &self.columns
    }

    pub(crate) fn column(&self, name: &str) -> Option<&Column> {
        self.columns.iter().find(|column| column.name == name)
    }

    pub(crate) fn cell(&self, row: usize, column: &str) -> Cell<'_> {
        self.column(column)
            .filter(|_| row < self.len())
            .map_or(Cell::Empty, |column| column.values.cell(row))
    }

    pub(crate) fn notes(&self) -> &[String] {
        &self.notes
    }

    pub(crate) fn charts(&self) -> &[Chart] {
        &self.charts
    }

    pub(crate) fn can_drill(&self) -> bool {
        self.drill.is_some()
    }

    /// The table behind `row`.
    pub(crate) fn drill(&self, row: usize, progress: &Progress) -> Result<Table> {
        match &self.drill {
            Some(drill) if row < self.len() => drill.0(row, progress),
            _ => bail!("nothing lies behind this row of {}", self.name),
        }
    }
}
