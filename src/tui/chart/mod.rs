//! Charts in characters. Series differ by their marks as well as by their colours.

mod bars;
mod canvas;
mod heat;
mod histogram;
mod lines;
mod scale;

use ratatui::style::Style;

use super::look::{FAINT, Look, PLAIN};
use super::sheet::Sheet;
use super::words::{Surface, width};
use crate::base::table::query::row_like;
use crate::base::table::{Chart, Plot, Table, Unit};
use crate::report::format_cell;

/// More rows than this would make each key slow.
const MOST_ROWS: usize = 2_000_000;

/// The rows of a table that one picture shows.
struct Data<'a> {
    table: &'a Table,
    rows: Vec<usize>,
}

impl Data<'_> {
    fn of<'a>(chart: &'a Chart, owner: &'a Table, row: usize) -> Data<'a> {
        let (table, rows) = chart.rows_for(owner, row);
        Data { table, rows }
    }

    /// `None` for an empty cell, so that no `NaN` is ever drawn.
    fn numbers(&self, column: &str) -> Vec<Option<f64>> {
        let values = self.table.column(column).map(|column| &column.values);
        self.rows
            .iter()
            .map(|&row| values?.cell(row).number().filter(|number| number.abs() < 1e300))
            .collect()
    }

    fn texts(&self, column: &str) -> Vec<String> {
        let Some(column) = self.table.column(column) else {
            return vec![String::new(); self.rows.len()];
        };
        self.rows.iter().map(|&row| format_cell(column.values.cell(row), column.unit)).collect()
    }

    fn unit(&self, column: &str) -> Unit {
        self.table.column(column).map_or(Unit::Number, |column| column.unit)
    }
}

/// The current chart, for the selected row.
pub struct Picture<'a> {
    pub title: String,
    plot: &'a Plot,
    data: Data<'a>,
    baseline: Option<Data<'a>>,
    /// The place among the data's rows of the one under the cursor.
    selected: Option<usize>,
}

impl<'a> Picture<'a> {
    pub fn of(sheet: &'a Sheet) -> Option<Picture<'a>> {
        let (owner, charts, row) = (&sheet.table, sheet.table.charts(), sheet.row()?);
        let chart = charts.get(sheet.chart % charts.len().max(1))?;
        if chart.data.as_ref().unwrap_or(owner).len() > MOST_ROWS {
            return None;
        }
        let data = Data::of(chart, owner, row);
        let own_keys = owner
            .columns()
            .iter()
            .filter(|column| column.is_key && !chart.by.contains(&column.name));
        let selected = match &chart.data {
            None => data.rows.iter().position(|&other| other == row),
            Some(table) if own_keys.clone().all(|key| table.column(&key.name).is_none()) => None,
            Some(table) => row_like(table, data.rows.iter().copied(), owner, row),
        };
        let baseline = sheet.comparison.as_ref().and_then(|comparison| {
            let earlier =
                comparison.baseline.charts().iter().find(|earlier| earlier.title == chart.title)?;
            let row = if earlier.by.is_empty() { 0 } else { comparison.baseline_row(row)? };
            Some(Data::of(earlier, &comparison.baseline, row))
        });
        let segment = sheet.name_by(row, chart.by.iter().filter_map(|name| owner.column(name)));
        let title = if segment.is_empty() {
            chart.title.clone()
        } else {
            format!("{segment}: {}", chart.title)
        };
        Some(Picture { title, plot: &chart.plot, data, baseline, selected })
    }

    /// More lines than these would stay empty.
    pub fn lines_wanted(&self) -> usize {
        match self.plot {
            Plot::Bars { values, .. } => {
                self.data.rows.len() * values.len() + usize::from(values.len() > 1)
            }
            Plot::Tornado { .. } | Plot::Waterfall { .. } => self.data.rows.len() + 1,
            Plot::HeatMap { y, .. } => heat::lines_wanted(&self.data, y),
            Plot::Lines(_) | Plot::Histogram { .. } => usize::MAX,
        }
    }

    pub fn draw(&self, look: Look, surface: &mut Surface) {
        let (data, selected) = (&self.data, self.selected);
        let drawn = match self.plot {
            _ if surface.width() < 16 || surface.height() < 4.min(self.lines_wanted()) => return,
            Plot::Lines(plot) => lines::draw(plot, self, look, surface),
            Plot::Bars { labels, values } => {
                bars::bars(data, labels, values).draw(selected, surface)
            }
            Plot::Tornado { label, low, high } => {
                bars::tornado(data, label, low, high).draw(selected, surface)
            }
            Plot::Waterfall { label, value } => {
                bars::waterfall(data, label, value).draw(selected, surface)
            }
            Plot::Histogram { x, count } => histogram::draw(data, x, count, surface),
            Plot::HeatMap { x, y, value, centre } => {
                heat::draw(data, [x, y, value], *centre, selected, surface)
            }
        };
        if drawn.is_none() {
            surface.put(1, 0, "Nothing to draw for this row.", FAINT);
        }
    }
}

/// Marks and what they stand for.
#[derive(Default)]
struct Legend(Vec<(String, Style, String)>);

impl Legend {
    fn add(&mut self, mark: impl Into<String>, style: Style, name: impl Into<String>) {
        self.0.push((mark.into(), style, name.into()));
    }

    /// Where each entry goes, as a column and a line.
    fn places(&self, room: usize) -> Vec<(usize, usize)> {
        let (mut x, mut y) = (1, 0);
        let mut places = Vec::new();
        for (mark, _, name) in &self.0 {
            let needs = width(mark) + 1 + width(name);
            if x > 1 && x + needs > room {
                (x, y) = (1, y + 1);
            }
            places.push((x, y));
            x += needs + 2;
        }
        places
    }

    fn lines(&self, room: usize) -> usize {
        self.places(room).last().map_or(0, |(_, y)| y + 1)
    }

    /// Draws at the bottom, and gives the number of lines left above.
    fn draw(&self, surface: &mut Surface) -> usize {
        let places = self.places(surface.width());
        let lines = self.lines(surface.width()).min((surface.height() / 4).max(1));
        let top = surface.height().saturating_sub(lines);
        for ((mark, style, name), (x, y)) in self.0.iter().zip(places) {
            let x = surface.put(x, top + y, mark, *style);
            surface.put(x + 1, top + y, name, PLAIN);
        }
        top
    }
}
