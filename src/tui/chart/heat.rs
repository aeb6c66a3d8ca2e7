//! A value by two variables. Signs say how far it is from the centre, so that colour is not needed.

use std::collections::BTreeMap;

use ratatui::style::{Color, Style};

use super::data::Data;
use super::legend::Legend;
use super::scale::Scale;
use crate::base::order::Order;
use crate::base::text::natural_order;
use crate::tui::look::{FAINT, PLAIN, SELECTED, STRONG};
use crate::tui::words::{Surface, right, scrolled, width};

const BELOW: Style = PLAIN.fg(Color::Cyan);
const ABOVE: Style = PLAIN.fg(Color::Red);
const SHADES: [(&str, Style); 5] =
    [("--", BELOW), ("-", BELOW), ("·", FAINT), ("+", ABOVE), ("++", ABOVE)];
/// For cells so narrow that double signs would run into their neighbours.
const NARROW_SHADES: [(&str, Style); 5] =
    [("▼", BELOW), ("-", BELOW), ("·", FAINT), ("+", ABOVE), ("▲", ABOVE)];

/// The distinct labels in order, and each row's place among them.
fn axis(labels: Vec<String>) -> (Vec<String>, Vec<usize>) {
    let mut names = labels.clone();
    names.order_by(|a, b| natural_order(a, b));
    names.dedup();
    let places = labels
        .iter()
        .map(|label| names.partition_point(|name| natural_order(name, label).is_lt()))
        .collect();
    (names, places)
}

/// The heading, a line for each `y`, a spare one and the legend.
pub fn lines_wanted(data: &Data, y: &str) -> usize {
    axis(data.texts(y)).0.len() + 3
}

pub fn draw(
    data: &Data,
    [x, y, value]: [&String; 3],
    centre: f64,
    selected: Option<usize>,
    surface: &mut Surface,
) -> Option<()> {
    let values = data.numbers(value);
    let mut distances: Vec<_> =
        values.iter().flatten().map(|value| (value - centre).abs()).collect();
    distances.sort_unstable_by(f64::total_cmp);
    // The farthest cells are often thin ones, so they do not set the shades.
    let step = crate::base::table::query::round_step(
        distances.get(distances.len() * 3 / 4)?.max(1e-9) / 4.0,
    );
    // A ratio cannot fall below 0, so the lowest shade must start above it.
    let step = if centre > 0.0 { step.min(centre / 4.0) } else { step };
    let shade = |value: f64| {
        [-3.0, -1.0, 1.0, 3.0].into_iter().filter(|edge| value - centre > edge * step).count()
    };
    let scale =
        Scale { low: centre - 3.0 * step, high: centre + 3.0 * step, unit: data.unit(value) };
    let ((across, columns_of), (down, lines_of)) = (axis(data.texts(x)), axis(data.texts(y)));
    let labels = down.iter().chain([y]).map(|name| width(name)).max()?.min(surface.width() / 4);
    let room = surface.width() - labels - 1;
    let cell = (room / across.len()).clamp(2, 8);
    let shades = if cell > 2 { SHADES } else { NARROW_SHADES };
    let mut legend = Legend::default();
    for (place, sign, edge) in [(0, '<', -3.0), (1, '<', -1.0), (3, '>', 1.0), (4, '>', 3.0)] {
        legend.add(
            shades[place].0,
            shades[place].1,
            format!("{sign}{}", scale.label(centre + edge * step, step)),
        );
    }
    legend.add("x:", FAINT, x);
    let lines = legend.draw(surface).checked_sub(1)?;

    let shown = room / cell;
    let top = scrolled(0, selected.map_or(0, |place| lines_of[place]), down.len(), lines);
    let first = scrolled(0, selected.map_or(0, |place| columns_of[place]), across.len(), shown);
    surface.put(0, 0, &right(y, labels), FAINT);
    let mut free = labels + 1;
    for (column, name) in across.iter().skip(first).take(shown).enumerate() {
        if let Some(start) = (labels + 1 + (column + 1) * cell)
            .checked_sub(width(name))
            .filter(|&start| start >= free)
        {
            free = surface.put(start, 0, name, STRONG) + 1;
        }
    }
    let figure = |value: f64| scale.label(value, step.min(scale.high.abs() / 20.0));
    let has_figures = values.iter().flatten().all(|&value| width(&figure(value)) + 2 < cell);
    let cells: BTreeMap<_, _> =
        (0..values.len()).map(|place| ((lines_of[place], columns_of[place]), place)).collect();
    for (line, name) in down.iter().enumerate().skip(top).take(lines) {
        surface.put(0, 1 + line - top, &right(name, labels), STRONG);
        for (&(_, column), &place) in cells.range((line, first)..(line, first + shown)) {
            let Some(value) = values[place] else { continue };
            let (sign, style) = shades[shade(value)];
            let text = right(
                &if has_figures { format!("{}{sign:<2}", figure(value)) } else { sign.to_owned() },
                cell,
            );
            let style = if Some(place) == selected { style.patch(SELECTED) } else { style };
            surface.put(labels + 1 + (column - first) * cell, 1 + line - top, &text, style);
        }
    }
    if down.len() > lines || across.len() > shown {
        let size = format!(
            " {}×{} of {}×{} ",
            lines.min(down.len()),
            shown.min(across.len()),
            down.len(),
            across.len()
        );
        surface.put_right(lines, &size, FAINT);
    }
    Some(())
}
