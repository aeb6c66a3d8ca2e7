//! Charts as SVG, to stand inside a web page.

mod axis;
mod bars;
mod canvas;
mod curves;
mod data;
mod heat;
#[cfg(test)]
mod tests;

use axis::Axis;
use canvas::{Canvas, Mark, colour};
use data::{Data, runs};

use crate::base::table::{Plot, Table, Unit};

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
