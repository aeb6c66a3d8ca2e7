//! Charts as SVG, to stand inside a web page.

mod axis;
mod bars;
mod canvas;
mod curves;
mod heat;
#[cfg(test)]
mod tests;

use axis::Axis;
use canvas::{Canvas, Mark, Point, colour};

use super::format_cell;
use crate::base::table::{Cell, Plot, Table, Unit};

/// The rows of a table that one picture shows.
struct Data<'a> {
    table: &'a Table,
    rows: &'a [usize],
}

/// A picture and its height.
type Drawing = (Canvas, f64);

/// `None` if these rows hold nothing to draw.
pub fn draw(plot: &Plot, table: &Table, rows: &[usize], title: &str) -> Option<String> {
    let data = &Data { table, rows };
    let (canvas, height) = match plot {
        Plot::Lines(lines) => curves::lines(data, lines),
        Plot::Histogram { x, count } => curves::histogram(data, x, count),
        Plot::Bars { labels, values } => bars::grouped(data, labels, values),
        Plot::Tornado { label, low, high } => bars::tornado(data, label, low, high),
        Plot::Waterfall { label, value } => bars::waterfall(data, label, value),
        Plot::HeatMap { x, y, value, centre } => heat::map(data, x, y, value, *centre),
    }?;
    Some(canvas.finish(height, title))
}

/// Rises from zero, or from the lowest value if that is negative.
pub fn sparkline(values: &[f64]) -> String {
    let across = Axis::over([0.0, values.len() as f64 - 1.0], Unit::Index, (3.0, 107.0));
    let (Some(across), Some(up)) =
        (across, Axis::over(values.iter().copied().chain([0.0]), Unit::Number, (18.0, 2.0)))
    else {
        return String::new();
    };
    let places: Vec<_> = (0..values.len()).map(|place| place as f64).collect();
    let mut canvas = Canvas::default();
    for run in runs(&places, values, &across, &up) {
        let ground = [run[run.len() - 1], run[0]].map(|(x, _)| (x, up.place(0.0)));
        canvas.plot(&[&run[..], &ground].concat(), Mark::Area(colour(0), 0.15));
        if run.len() > 1 {
            canvas.stroke(&run, colour(0), 1.1)
        } else {
            canvas.plot(&run, Mark::Dot(colour(0)))
        }
    }
    format!("<svg width=\"110\" height=\"20\" aria-hidden=\"true\">{}</svg>", canvas.into_marks())
}

/// The unbroken stretches of a series: a line does not cross an undefined value.
fn runs(xs: &[f64], ys: &[f64], across: &Axis, up: &Axis) -> Vec<Vec<Point>> {
    let points: Vec<_> = xs.iter().copied().zip(ys.iter().copied()).collect();
    let stretches =
        points.split(|(x, y)| !x.is_finite() || !y.is_finite()).filter(|run| !run.is_empty());
    stretches
        .map(|run| run.iter().map(|&(x, y)| (across.place(x), up.place(y))).collect())
        .collect()
}

impl Data<'_> {
    /// `NaN` for an empty cell. Dates are in years.
    fn numbers(&self, column: &str) -> Vec<f64> {
        let number = |&row: &usize| match self.table.cell(row, column) {
            Cell::Date(date) => 1970.0 + f64::from(date.0) / 365.2425,
            cell => cell.number().unwrap_or(f64::NAN),
        };
        self.rows.iter().map(number).collect()
    }

    fn labels(&self, column: &str) -> Vec<String> {
        self.rows
            .iter()
            .map(|&row| format_cell(self.table.cell(row, column), self.unit(column)))
            .collect()
    }

    fn unit(&self, column: &str) -> Unit {
        self.table.column(column).map_or(Unit::Number, |column| column.unit)
    }
}

/// What an axis in this unit measures.
fn measure(unit: Unit) -> &'static str {
    match unit {
        Unit::Rate => "per cent",
        Unit::Amount => "amount",
        Unit::Count => "number",
        Unit::Number | Unit::Index | Unit::Text => "",
    }
}
