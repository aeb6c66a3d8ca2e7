//! A value by two variables. Signs say how far it is from the centre, so that colour is not needed.

use std::ops::Range;

use ratatui::style::{Color, Style};

use super::data::Data;
use super::legend::Legend;
use super::scale::Scale;
use crate::base::order::Order;
use crate::base::table::Unit;
use crate::base::table::query::round_step;
use crate::base::text::natural_order;
use crate::tui::look::{FAINT, PLAIN, SELECTED, STRONG};
use crate::tui::words::{Surface, right, scrolled, width};

/// Far from the centre a cell is filled, in colours that read on any theme.
const STYLES: [Style; 5] = [
    PLAIN.fg(Color::Black).bg(Color::Cyan),
    PLAIN.fg(Color::Cyan),
    FAINT,
    PLAIN.fg(Color::Red),
    PLAIN.fg(Color::White).bg(Color::Red),
];
const SIGNS: [&str; 5] = ["--", "-", "·", "+", "++"];
/// For cells so narrow that double signs would run into their neighbours.
const NARROW_SIGNS: [&str; 5] = ["▼", "-", "·", "+", "▲"];
/// Where each shade after the first starts, in steps from the centre.
const EDGES: [f64; 4] = [-3.0, -1.0, 1.0, 3.0];
/// The screen is wider than it is tall, so a map with more lines than this may be turned.
const MOST_UNTURNED_LINES: usize = 8;

/// One of the two variables.
pub struct Side<'a> {
    pub title: &'a str,
    /// Its distinct labels, in order.
    pub names: Vec<String>,
    /// For each row of the data, its place in `names`.
    classes: Vec<usize>,
}

impl<'a> Side<'a> {
    fn of(data: &Data, title: &'a str) -> Side<'a> {
        let labels = data.texts(title);
        let mut names = labels.clone();
        names.order_by(|a, b| natural_order(a, b));
        names.dedup();
        let class =
            |label: &String| names.partition_point(|name| natural_order(name, label).is_lt());
        Side { title, classes: labels.iter().map(class).collect(), names }
    }
}

pub struct Cells<'a> {
    pub across: Side<'a>,
    pub down: Side<'a>,
    pub values: Vec<Option<f64>>,
    /// For each line of the map, its cells in order: a column, and a place among the data's rows.
    lines: Vec<Vec<(usize, usize)>>,
}

impl<'a> Cells<'a> {
    pub fn of(data: &Data, x: &'a str, y: &'a str, value: &str) -> Cells<'a> {
        let mut across = Side::of(data, x);
        let mut down = Side::of(data, y);
        if down.names.len() > across.names.len().max(MOST_UNTURNED_LINES) {
            std::mem::swap(&mut across, &mut down);
        }
        let mut lines = vec![Vec::new(); down.names.len()];
        for (place, (&line, &column)) in down.classes.iter().zip(&across.classes).enumerate() {
            lines[line].push((column, place));
        }
        lines.iter_mut().for_each(|cells| cells.order_by_key(|cell| cell.0));
        Cells { across, down, values: data.numbers(value), lines }
    }

    /// The heading, each line of the map, a spare one and the legend.
    pub fn lines_wanted(&self) -> usize {
        self.lines.len() + 3
    }

    /// A line's cells within these columns.
    pub fn places(
        &self,
        line: usize,
        columns: Range<usize>,
    ) -> impl Iterator<Item = (usize, usize)> {
        let cells = &self.lines[line];
        let start = cells.partition_point(|cell| cell.0 < columns.start);
        cells[start..].iter().copied().take_while(move |cell| cell.0 < columns.end)
    }

    pub fn label_width(&self, surface: &Surface) -> usize {
        let names = self.down.names.iter().map(|name| width(name));
        names.fold(width(self.down.title), usize::max).min(surface.width() / 4)
    }
}

/// The distance from the centre that separates shades.
fn shade_step(values: &[Option<f64>], centre: f64) -> Option<f64> {
    let mut distances: Vec<_> = values.iter().flatten().map(|it| (it - centre).abs()).collect();
    distances.order_by(f64::total_cmp);
    // The farthest cells are often thin ones, so they do not set the shades.
    let step = round_step(distances.get(distances.len() * 3 / 4)?.max(1e-9) / 4.0);
    // A ratio cannot fall below 0, so the lowest shade must start above it.
    Some(if centre > 0.0 { step.min(centre / 4.0) } else { step })
}

pub fn draw(
    cells: &Cells,
    centre: f64,
    unit: Unit,
    selected: Option<usize>,
    surface: &mut Surface,
) -> Option<()> {
    let Cells { across, down, values, .. } = cells;
    let step = shade_step(values, centre)?;
    let shade = |value: f64| EDGES.into_iter().filter(|edge| value - centre > edge * step).count();
    let scale = Scale { low: centre - 3.0 * step, high: centre + 3.0 * step, unit };
    let labels = cells.label_width(surface);
    let room = surface.width() - labels - 1;
    let cell = (room / across.names.len()).clamp(2, 8);
    let signs = if cell > 2 { SIGNS } else { NARROW_SIGNS };
    let mut legend = Legend::default();
    for ((shade, side), edge) in [(0, '<'), (1, '<'), (3, '>'), (4, '>')].into_iter().zip(EDGES) {
        let edge = scale.label(centre + edge * step, step);
        legend.add(signs[shade], STYLES[shade], format!("{side}{edge}"));
    }
    legend.add("x:", FAINT, across.title);
    let lines = legend.draw(surface).checked_sub(1)?;

    let shown = room / cell;
    let first_in_view = |side: &Side, room: usize| {
        scrolled(0, selected.map_or(0, |place| side.classes[place]), side.names.len(), room)
    };
    let top = first_in_view(down, lines);
    let first = first_in_view(across, shown);
    surface.put(0, 0, &right(down.title, labels), FAINT);
    let mut free = labels + 1;
    for (column, name) in across.names.iter().skip(first).take(shown).enumerate() {
        let start = (labels + 1 + (column + 1) * cell).checked_sub(width(name));
        if let Some(start) = start.filter(|&start| start >= free) {
            free = surface.put(start, 0, name, STRONG) + 1;
        }
    }
    let figure = |value: f64| scale.label(value, step.min(scale.high.abs() / 20.0));
    let has_figures = values.iter().flatten().all(|&value| width(&figure(value)) + 2 < cell);
    for (line, name) in down.names.iter().enumerate().skip(top).take(lines) {
        surface.put(0, 1 + line - top, &right(name, labels), STRONG);
        for (column, place) in cells.places(line, first..first + shown) {
            let Some(value) = values[place] else { continue };
            let sign = signs[shade(value)];
            let text =
                if has_figures { format!("{}{sign:<2}", figure(value)) } else { sign.into() };
            let style = if Some(place) == selected { SELECTED } else { STYLES[shade(value)] };
            let x = labels + 1 + (column - first) * cell;
            surface.put(x, 1 + line - top, &right(&text, cell), style);
        }
    }
    let all_lines = down.names.len();
    let all_columns = across.names.len();
    if all_lines > lines || all_columns > shown {
        let in_view = format!("{}×{}", lines.min(all_lines), shown.min(all_columns));
        let size = format!(" {in_view} of {all_lines}×{all_columns} ");
        surface.put_right(surface.height() - 1, &size, FAINT);
    }
    Some(())
}
