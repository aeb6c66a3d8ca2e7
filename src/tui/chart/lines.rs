//! Lines, points and bands against a number, with a strip of volumes under them.
//!
//! A band is drawn as two dotted edges: on a few lines of text, shading would hide what it holds.

use super::canvas::{Canvas, edge_glyph, line_glyph};
use super::data::Data;
use super::histogram::draw_column;
use super::layers::{DASH, Layers, Points, Series};
use super::scale::{self, Scale};
use crate::base::table::Lines;
use crate::tui::look::{FAINT, Glyphs};
use crate::tui::words::Surface;

/// The least number of columns between two marks on a line.
const MARK_SPACING: usize = 9;

/// `cursor` is the value of x in the selected row.
pub fn draw(
    plot: &Lines,
    layers: &Layers,
    data: &Data,
    cursor: Option<f64>,
    glyphs: Glyphs,
    surface: &mut Surface,
) -> Option<()> {
    let xs = layers.all().flat_map(Series::known).map(|(x, _)| x);
    let across = Scale::over(xs, data.unit(&plot.x))?;
    let lower_edges = plot.bands.iter().map(|band| &band.0);
    let measure = plot.lines.iter().chain(&plot.points).chain(lower_edges).next()?;
    let up = Scale::over(layers.heights(), data.unit(measure))?.grounded();
    let axis = layers.legend(&plot.x, glyphs, surface.width()).draw(surface).checked_sub(1)?;
    let strip = if layers.volume.is_some() && axis >= 6 { (axis / 7).max(1) } else { 0 };
    let lines = axis - strip;
    let (up, ticks) = up.fitted_to(lines);
    let left = scale::draw_vertical(&ticks, lines, surface);
    let columns = surface.width().checked_sub(left + 1).filter(|&columns| columns > 1)?;

    PlotArea { across, up, glyphs, surface: surface.part(left, 0, columns, lines) }.draw(layers);
    if let Some(volume) = &layers.volume {
        let mut strip = surface.part(left, lines, columns, strip);
        let largest = layers.largest_volume();
        for column in 0..columns {
            let share = sampled(&volume.points, across, column, columns).unwrap_or(0.0) / largest;
            draw_column(column, share, volume.style, &mut strip);
        }
    }
    let mut line = surface.part(left, axis, columns, 1);
    scale::draw_horizontal(across, |x| across.place(x, columns), &mut line);
    if let Some(column) = cursor.map(|x| across.place(x, columns)).filter(|&column| column > 0) {
        surface.part(left + column, 0, 1, lines).fill_blanks('│', FAINT);
    }
    Some(())
}

/// A series' value at a column of the plot: between two points, on the line that joins them.
fn sampled(points: &Points, across: Scale, column: usize, columns: usize) -> Option<f64> {
    let x = across.low + (across.high - across.low) * column as f64 / (columns - 1) as f64;
    let next = points.partition_point(|point| point.0 < x);
    let before = next.checked_sub(1).and_then(|place| points.get(place));
    match (before, points.get(next)) {
        (Some(&(x0, Some(y0))), Some(&(x1, Some(y1)))) => {
            Some(y0 + (y1 - y0) * (x - x0) / (x1 - x0))
        }
        (before, after) => (before.into_iter().chain(after))
            .filter(|point| across.place(point.0, columns) == column)
            .find_map(|point| point.1),
    }
}

struct PlotArea<'a> {
    across: Scale,
    up: Scale,
    glyphs: Glyphs,
    surface: Surface<'a>,
}

impl PlotArea<'_> {
    fn draw(&mut self, layers: &Layers) {
        // Where points are dense they would hide the lines; where they are few the lines would hide
        // them.
        let most_on_top = self.surface.width() / 2;
        let are_few = layers.points.iter().all(|series| series.known().count() <= most_on_top);
        layers.points.iter().filter(|_| !are_few).for_each(|series| self.points(series));
        match self.glyphs {
            Glyphs::Braille => self.fine_lines(layers),
            Glyphs::Blocks | Glyphs::Ascii => self.coarse_lines(layers),
        }
        layers.lines.iter().rev().for_each(|series| self.dashes(series));
        layers.points.iter().filter(|_| are_few).for_each(|series| self.points(series));
    }

    /// Braille lets lines and bands share a cell. Each line bears its mark here and there.
    fn fine_lines(&mut self, layers: &Layers) {
        let mut canvas = Canvas::new(Glyphs::Braille, &self.surface);
        self.trace_bands(layers, &mut canvas);
        layers.lines.iter().rev().for_each(|series| self.trace(series, &mut canvas));
        canvas.paint(&|dots| line_glyph(Glyphs::Braille, dots), &mut self.surface);
        let spacing = MARK_SPACING.max(4 * layers.lines.len());
        for (number, series) in layers.lines.iter().enumerate() {
            let Some(mark) = series.mark else { continue };
            let offset = number * (spacing / layers.lines.len());
            for column in (offset..self.surface.width()).step_by(spacing) {
                self.put_on(&series.points, column, mark, series);
            }
        }
    }

    fn coarse_lines(&mut self, layers: &Layers) {
        let mut edges = Canvas::new(Glyphs::Ascii, &self.surface);
        self.trace_bands(layers, &mut edges);
        edges.paint(&edge_glyph, &mut self.surface);
        let glyphs = self.glyphs;
        for series in layers.lines.iter().rev() {
            let mut canvas = Canvas::new(glyphs, &self.surface);
            self.trace(series, &mut canvas);
            canvas
                .paint(&|dots| series.mark.unwrap_or(line_glyph(glyphs, dots)), &mut self.surface);
        }
    }

    fn trace(&self, series: &Series, canvas: &mut Canvas) {
        let mut previous = None;
        for &(x, y) in &series.points {
            let point = y.map(|y| (self.across.share(x), self.up.share(y)));
            if let Some(point) = point {
                canvas.line(previous.unwrap_or(point), point, series.style);
            }
            previous = point;
        }
    }

    fn trace_bands(&self, layers: &Layers, canvas: &mut Canvas) {
        let columns = self.surface.width();
        for (number, band) in layers.bands.iter().enumerate() {
            for column in (0..columns).step_by(layers.dot_spacing(number)) {
                for edge in band {
                    let Some(y) = sampled(&edge.points, self.across, column, columns) else {
                        continue;
                    };
                    canvas
                        .dot((column as f64 / (columns - 1) as f64, self.up.share(y)), edge.style);
                }
            }
        }
    }

    fn dashes(&mut self, series: &Series) {
        for column in (0..self.surface.width()).step_by(2) {
            self.put_on(&series.unsupported, column, DASH, series);
        }
    }

    /// Puts a glyph where the points cross a column, if they do.
    fn put_on(&mut self, points: &Points, column: usize, glyph: char, series: &Series) {
        if let Some(y) = sampled(points, self.across, column, self.surface.width()) {
            self.surface.put_char(column, self.line_of(y), glyph, series.style);
        }
    }

    fn line_of(&self, y: f64) -> usize {
        self.surface.height().saturating_sub(1 + self.up.place(y, self.surface.height()))
    }

    fn points(&mut self, series: &Series) {
        for (x, y) in series.known() {
            let mark = match self.up.share(y) {
                1.05.. => '↑',
                ..-0.05 => '↓',
                _ => series.mark.unwrap_or('•'),
            };
            let column = self.across.place(x, self.surface.width());
            self.surface.put_char(column, self.line_of(y), mark, series.style);
        }
    }
}
