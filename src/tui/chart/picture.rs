//! One picture of a chart: its rows, the baseline and the selection.

use super::data::Data;
use super::{bars, heat, histogram, lines};
use crate::base::table::Plot;
use crate::base::table::query::row_like;
use crate::tui::look::{FAINT, Look};
use crate::tui::sheet::Sheet;
use crate::tui::words::Surface;

/// More rows than this would make each key slow.
const MOST_ROWS: usize = 2_000_000;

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
        let owner = &sheet.table;
        let charts = sheet.table.charts();
        let row = sheet.row()?;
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
        let data = &self.data;
        let selected = self.selected;
        let drawn = match self.plot {
            _ if surface.width() < 16 || surface.height() < 4.min(self.lines_wanted()) => return,
            Plot::Lines(plot) => {
                lines::draw(plot, data, self.baseline.as_ref(), selected, look, surface)
            }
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
