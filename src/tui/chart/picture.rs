//! One picture of a chart: its rows, the baseline and the selection.

use super::data::Data;
use super::heat::Cells;
use super::layers::Layers;
use super::{bars, heat, histogram, levels, lines};
use crate::base::table::query::row_like;
use crate::base::table::{Chart, Plot};
use crate::tui::look::{FAINT, Look};
use crate::tui::sheet::Sheet;
use crate::tui::words::Surface;

/// More rows than this would make each key slow.
const MOST_ROWS: usize = 2_000_000;

/// More lines than these could not be told apart, nor numbered by one digit.
const MOST_OVERLAID: usize = 9;
/// How many rows are searched for segments to overlay.
const MOST_SEARCHED_ROWS: usize = 20_000;

/// The segments that are drawn together.
struct Overlay<'a> {
    segments: Vec<(String, Data<'a>)>,
    selected: usize,
    is_complete: bool,
}

impl<'a> Overlay<'a> {
    /// The first segments among the rows in view, and always the selected row's.
    fn of(sheet: &'a Sheet, chart: &'a Chart, selected_row: usize) -> Overlay<'a> {
        let by: Vec<_> = chart.by.iter().filter_map(|name| sheet.table.column(name)).collect();
        let is_same =
            |a: usize, b: usize| by.iter().all(|it| it.values.cell(a) == it.values.cell(b));
        let mut rows: Vec<usize> = Vec::new();
        for row in (0..sheet.rows.len().min(MOST_SEARCHED_ROWS)).map(|it| sheet.rows.at(it)) {
            if rows.len() <= MOST_OVERLAID && !rows.iter().any(|&other| is_same(row, other)) {
                rows.push(row);
            }
        }
        let is_complete = rows.len() <= MOST_OVERLAID && sheet.rows.len() <= MOST_SEARCHED_ROWS;
        rows.truncate(MOST_OVERLAID);
        let selected =
            rows.iter().position(|&row| is_same(row, selected_row)).unwrap_or_else(|| {
                rows.truncate(MOST_OVERLAID - 1);
                rows.push(selected_row);
                rows.len() - 1
            });
        let segment = |&row: &usize| {
            (sheet.name_by(row, by.iter().copied()), Data::of(chart, &sheet.table, row))
        };
        Overlay { segments: rows.iter().map(segment).collect(), selected, is_complete }
    }
}

/// The column that an overlay of this chart's segments would draw.
pub fn overlaid_column(chart: &Chart) -> Option<&String> {
    match &chart.plot {
        Plot::Lines(plot) if !chart.by.is_empty() => plot.lines.first().or(plot.points.first()),
        _ => None,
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
    /// With the column that it draws.
    overlay: Option<(&'a String, Overlay<'a>)>,
}

impl<'a> Picture<'a> {
    pub fn of(sheet: &'a Sheet) -> Option<Picture<'a>> {
        let owner = &sheet.table;
        let row = sheet.row()?;
        let chart = sheet.current_chart()?;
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
        let overlay = overlaid_column(chart).filter(|_| sheet.is_overlaid);
        let overlay = overlay.map(|column| (column, Overlay::of(sheet, chart, row)));
        let title = match &overlay {
            Some((column, overlay)) if overlay.is_complete => format!("All segments: {column}"),
            Some((column, _)) => format!("The first segments (& filters them): {column}"),
            None if segment.is_empty() => chart.title.clone(),
            None => format!("{segment}: {}", chart.title),
        };
        Some(Picture { title, plot: &chart.plot, data, baseline, selected, overlay })
    }

    /// Whether the picture can show some of its rows, around the selected one.
    pub fn scrolls(&self) -> bool {
        matches!(self.plot, Plot::Bars { .. })
    }

    pub fn is_overlay(&self) -> bool {
        self.overlay.is_some()
    }

    /// More lines than these would stay empty.
    pub fn lines_wanted(&self) -> usize {
        match self.plot {
            Plot::Bars { values, .. } => {
                self.data.rows.len() * values.len() + usize::from(values.len() > 1)
            }
            Plot::Tornado { .. } | Plot::Waterfall { .. } => self.data.rows.len() + 1,
            Plot::HeatMap { x, y, value, .. } => Cells::of(&self.data, x, y, value).lines_wanted(),
            Plot::Lines(_) | Plot::Histogram { .. } => usize::MAX,
        }
    }

    pub fn draw(&self, look: Look, surface: &mut Surface) {
        let data = &self.data;
        let selected = self.selected;
        let drawn = match self.plot {
            _ if surface.width() < 16 || surface.height() < 4.min(self.lines_wanted()) => return,
            Plot::Lines(plot) => {
                let layers = match &self.overlay {
                    Some((column, it)) => Layers::overlaid(plot, column, &it.segments, it.selected),
                    None => Layers::of(plot, data, self.baseline.as_ref()),
                };
                let cursor = selected.and_then(|place| data.numbers(&plot.x)[place]);
                lines::draw(plot, &layers, data, cursor, look.glyphs, surface)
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
                let cells = Cells::of(data, x, y, value);
                if *centre == 0.0 && cells.values.iter().flatten().all(|&value| value >= 0.0) {
                    levels::draw(&cells, data.unit(value), selected, surface)
                } else {
                    heat::draw(&cells, *centre, data.unit(value), selected, surface)
                }
            }
        };
        if drawn.is_none() {
            surface.put(1, 0, "Nothing to draw for this row.", FAINT);
        }
    }
}
