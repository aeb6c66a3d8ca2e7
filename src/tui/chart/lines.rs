//! Lines, points and bands against a number, with a strip of volumes under them.

use ratatui::style::Style;

use super::canvas::{self, Canvas};
use super::data::Data;
use super::histogram::draw_column;
use super::legend::Legend;
use super::scale::{self, Scale};
use crate::base::order::Order;
use crate::base::table::Lines;
use crate::tui::look::{self, FAINT, Glyphs, Look, PLAIN, STRONG};
use crate::tui::words::Surface;

/// Points on less than this share of the largest volume are too noisy to set the scale.
const THIN: f64 = 0.02;
const POINT_MARKS: [char; 3] = ['•', 'x', '@'];
/// For the lines after the first. None looks like a point, a band or the volume, even in ASCII.
const LINE_MARKS: [char; 5] = ['+', '*', '~', '%', '&'];
const BAND_MARKS: [char; 3] = ['░', '▒', '▓'];

struct Series {
    name: String,
    /// In the order of x. `None` breaks a line.
    points: Vec<(f64, Option<f64>)>,
    /// `None` for the finest dots that the terminal has.
    mark: Option<char>,
    style: Style,
}

impl Series {
    fn known(&self) -> impl Iterator<Item = (f64, f64)> {
        self.points.iter().filter_map(|&(x, y)| Some((x, y?)))
    }
}

fn points(data: &Data, x: &str, y: &str) -> Vec<(f64, Option<f64>)> {
    let mut points: Vec<_> = data
        .numbers(x)
        .into_iter()
        .zip(data.numbers(y))
        .filter_map(|(x, y)| Some((x?, y)))
        .collect();
    points.order_by(|a, b| a.0.total_cmp(&b.0));
    points
}

struct Layers {
    lines: Vec<Series>,
    points: Vec<Series>,
    bands: Vec<[Series; 2]>,
    volume: Option<Series>,
}

impl Layers {
    fn of(plot: &Lines, data: &Data, baseline: Option<&Data>) -> Layers {
        let series = |name: &String, mark, style| Series {
            name: name.clone(),
            points: points(data, &plot.x, name),
            mark,
            style,
        };
        let line = |(number, name): (usize, _)| {
            let mark = number.checked_sub(1).map(|other| LINE_MARKS[other % LINE_MARKS.len()]);
            series(name, mark, look::series(number).patch(STRONG))
        };
        let mut lines: Vec<_> = plot.lines.iter().enumerate().map(line).collect();
        if let (Some(baseline), Some(first)) = (baseline, lines.first()) {
            let earlier = points(baseline, &plot.x, &first.name);
            if earlier != first.points {
                lines.push(Series {
                    name: "baseline".into(),
                    points: earlier,
                    mark: Some('·'),
                    style: PLAIN,
                });
            }
        }
        let point =
            |(number, name)| series(name, Some(POINT_MARKS[number % POINT_MARKS.len()]), PLAIN);
        let band = |(number, (lower, upper)): (usize, &(String, String))| {
            [lower, upper]
                .map(|name| series(name, Some(BAND_MARKS[number % BAND_MARKS.len()]), FAINT))
        };
        let is_drawn = |series: &Series| series.known().next().is_some();
        Layers {
            lines: lines.into_iter().filter(is_drawn).collect(),
            points: plot.points.iter().enumerate().map(point).filter(is_drawn).collect(),
            bands: plot
                .bands
                .iter()
                .enumerate()
                .map(band)
                .filter(|band| band.iter().all(is_drawn))
                .collect(),
            volume: plot.volume.as_ref().map(|name| series(name, None, FAINT)).filter(is_drawn),
        }
    }

    fn all(&self) -> impl Iterator<Item = &Series> {
        self.lines.iter().chain(&self.points).chain(self.bands.iter().flatten())
    }

    fn largest_volume(&self) -> f64 {
        self.volume.iter().flat_map(Series::known).map(|(_, volume)| volume).fold(0.0, f64::max)
    }

    /// The values that the vertical axis must cover.
    fn heights(&self) -> Vec<f64> {
        let Some(volume) = &self.volume else {
            return self.all().flat_map(Series::known).map(|(_, y)| y).collect();
        };
        let least = THIN * self.largest_volume();
        let solid = |series: &Series| -> Vec<f64> {
            let pairs = series.points.iter().zip(&volume.points);
            pairs
                .filter(|(_, volume)| volume.1.is_some_and(|volume| volume >= least))
                .filter_map(|(point, _)| point.1)
                .collect()
        };
        let lines = self.lines.iter().flat_map(Series::known).map(|(_, y)| y);
        let mut heights: Vec<_> = lines.chain(self.points.iter().flat_map(solid)).collect();
        let reach = heights.iter().fold(0.0, |reach: f64, height| reach.max(1.3 * height.abs()));
        let within_reach = |edge: f64| if reach > 0.0 { edge.clamp(-reach, reach) } else { edge };
        heights.extend(self.bands.iter().flatten().flat_map(solid).map(within_reach));
        heights
    }

    /// The volume's scale is left out if it would cost the plot a line.
    fn legend(&self, plot: &Lines, data: &Data, look: Look, room: usize) -> Legend {
        let legend = |volume_scale: &str| {
            let mut legend = Legend::default();
            for series in self.points.iter().chain(&self.lines) {
                let mark = series.mark.unwrap_or(canvas::sample(look.glyphs));
                legend.add(mark, series.style, &series.name);
            }
            for [lower, upper] in &self.bands {
                legend.add(
                    lower.mark.unwrap_or(' '),
                    lower.style,
                    band_name(&lower.name, &upper.name),
                );
            }
            if let Some(volume) = &self.volume {
                legend.add("█", volume.style, format!("{}{volume_scale}", volume.name));
            }
            legend.add("x:", FAINT, &plot.x);
            legend
        };
        let largest = self.largest_volume();
        let unit = data.unit(plot.volume.as_deref().unwrap_or(""));
        let full = legend(&format!(
            ", up to {}",
            Scale { low: 0.0, high: largest, unit }.label(largest, largest / 10.0)
        ));
        if full.lines(room) > legend("").lines(room) { legend("") } else { full }
    }
}

fn band_name(lower: &str, upper: &str) -> String {
    match lower.strip_suffix("lower").filter(|&name| upper.strip_suffix("upper") == Some(name)) {
        Some(name) => format!("{}band", name.replace('_', " ")),
        None => format!("{lower}..{upper}"),
    }
}

pub fn draw(
    plot: &Lines,
    data: &Data,
    baseline: Option<&Data>,
    selected: Option<usize>,
    look: Look,
    surface: &mut Surface,
) -> Option<()> {
    let (data, layers) = (data, Layers::of(plot, data, baseline));
    let across =
        Scale::over(layers.all().flat_map(Series::known).map(|(x, _)| x), data.unit(&plot.x))?;
    let measure = plot
        .lines
        .iter()
        .chain(&plot.points)
        .chain(plot.bands.iter().map(|band| &band.0))
        .next()?;
    let up = Scale::over(layers.heights(), data.unit(measure))?.grounded();
    let axis = layers.legend(plot, data, look, surface.width()).draw(surface).checked_sub(1)?;
    let strip = if layers.volume.is_some() && axis >= 6 { (axis / 7).max(1) } else { 0 };
    let lines = axis - strip;
    let (up, ticks) = up.fitted_to(lines);
    let left = scale::draw_vertical(&ticks, lines, surface);
    let columns = surface.width().checked_sub(left + 1).filter(|&columns| columns > 1)?;

    let mut frame = Frame { across, up, surface: surface.part(left, 0, columns, lines) };
    layers.bands.iter().for_each(|band| frame.band(band));
    // Where points are dense they would hide the lines; where they are few the lines would hide
    // them.
    let are_few = layers.points.iter().all(|series| series.known().count() <= columns / 2);
    layers.points.iter().filter(|_| !are_few).for_each(|series| frame.points(series));
    layers.lines.iter().rev().for_each(|series| frame.line(series, look.glyphs));
    layers.points.iter().filter(|_| are_few).for_each(|series| frame.points(series));

    if let Some(volume) = &layers.volume {
        let mut strip = surface.part(left, lines, columns, strip);
        let largest = layers.largest_volume();
        for column in 0..columns {
            let share = sampled(volume, across, column, columns).unwrap_or(0.0) / largest;
            draw_column(column, share, volume.style, &mut strip);
        }
    }
    let mut line = surface.part(left, axis, columns, 1);
    scale::draw_horizontal(across, |x| across.place(x, columns), &mut line);
    let cursor =
        selected.and_then(|place| data.numbers(&plot.x)[place]).map(|x| across.place(x, columns));
    if let Some(column) = cursor.filter(|&column| column > 0) {
        surface.part(left + column, 0, 1, lines).fill_blanks('│', FAINT);
    }
    Some(())
}

/// The series' value at a column of the plot: between two points, the line that joins them.
fn sampled(series: &Series, across: Scale, column: usize, columns: usize) -> Option<f64> {
    let x = across.low + (across.high - across.low) * column as f64 / (columns - 1) as f64;
    let after = series.points.partition_point(|point| point.0 < x);
    let before = after.checked_sub(1).and_then(|place| series.points.get(place));
    let after = series.points.get(after);
    match (before, after) {
        (Some(&(x0, Some(y0))), Some(&(x1, Some(y1)))) => {
            Some(y0 + (y1 - y0) * (x - x0) / (x1 - x0))
        }
        _ => before
            .into_iter()
            .chain(after)
            .filter(|point| across.place(point.0, columns) == column)
            .find_map(|point| point.1),
    }
}

struct Frame<'a> {
    across: Scale,
    up: Scale,
    surface: Surface<'a>,
}

impl Frame<'_> {
    fn line_of(&self, y: f64) -> usize {
        self.surface.height().saturating_sub(1 + self.up.place(y, self.surface.height()))
    }

    fn band(&mut self, [lower, upper]: &[Series; 2]) {
        let columns = self.surface.width();
        for column in 0..columns {
            let edge =
                |series| sampled(series, self.across, column, columns).map(|y| self.line_of(y));
            let Some((bottom, top)) = edge(lower).zip(edge(upper)) else { continue };
            (top..=bottom).for_each(|y| {
                self.surface.put_char(column, y, lower.mark.unwrap_or(' '), lower.style)
            });
        }
    }

    fn points(&mut self, series: &Series) {
        for (x, y) in series.known() {
            let mark = match self.up.share(y) {
                1.05.. => '↑',
                ..-0.05 => '↓',
                _ => series.mark.unwrap_or('•'),
            };
            self.surface.put_char(
                self.across.place(x, self.surface.width()),
                self.line_of(y),
                mark,
                series.style,
            );
        }
    }

    fn line(&mut self, series: &Series, glyphs: Glyphs) {
        let mut canvas = Canvas::new(glyphs, &self.surface);
        let mut previous = None;
        for &(x, y) in &series.points {
            let point = y.map(|y| (self.across.share(x), self.up.share(y)));
            if let Some(point) = point {
                canvas.line(previous.unwrap_or(point), point);
            }
            previous = point;
        }
        canvas.paint(series.mark, series.style, &mut self.surface);
    }
}
