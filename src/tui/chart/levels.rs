//! A rate by two variables, whole in the room that there is: the denser the shade, the higher.

use std::ops::Range;

use super::heat::Cells;
use super::legend::Legend;
use super::scale::Scale;
use crate::base::table::Unit;
use crate::tui::look::{self, FAINT, SELECTED, STRONG};
use crate::tui::words::{Surface, right, width};

const SHADES: [char; 5] = ['·', '░', '▒', '▓', '█'];
/// The lowest shade ends at no less than this share of the highest value, or near-zero cells would
/// take most of the shades.
const DEEPEST: f64 = 1e-3;

/// Where each shade after the first starts. Rates span orders of magnitude, so each edge is a fixed
/// multiple of the one before.
fn edges(values: &[Option<f64>]) -> Option<[f64; SHADES.len() - 1]> {
    let positive = || values.iter().flatten().copied().filter(|&value| value > 0.0);
    let high = positive().reduce(f64::max)?;
    let low = positive().fold(high, f64::min).max(DEEPEST * high);
    let edge = |place: usize| low * (high / low).powf((place + 1) as f64 / SHADES.len() as f64);
    Some(std::array::from_fn(edge))
}

/// The classes that one of `room` places shows.
fn classes_at(place: usize, room: usize, classes: usize) -> Range<usize> {
    let start = place * classes / room;
    start..((place + 1) * classes / room).max(start + 1)
}

pub fn draw(
    cells: &Cells,
    unit: Unit,
    selected: Option<usize>,
    surface: &mut Surface,
) -> Option<()> {
    let edges = edges(&cells.values)?;
    let scale = Scale { low: 0.0, high: edges[edges.len() - 1], unit };
    let label = |edge: f64| scale.label(edge, edge / 10.0);
    let mut legend = Legend::default();
    legend.add(SHADES[0], look::series(0), format!("<{}", label(edges[0])));
    for (&shade, edge) in SHADES[1..].iter().zip(edges) {
        legend.add(shade, look::series(0), format!(">{}", label(edge)));
    }
    if selected.is_some() {
        legend.add('x', SELECTED, "this row");
    }
    legend.add("x:", FAINT, cells.across.title);
    let lines = legend.draw(surface).checked_sub(1)?.min(cells.down.names.len());
    let labels = cells.label_width(surface);
    let columns = (surface.width() - labels - 2).min(8 * cells.across.names.len());
    let across = |column| classes_at(column, columns, cells.across.names.len());

    surface.put(0, 0, &right(cells.down.title, labels), FAINT);
    let mut free = labels + 1;
    for column in (0..columns).filter(|&it| it == 0 || across(it).start != across(it - 1).start) {
        let name = &cells.across.names[across(column).start];
        if labels + 1 + column >= free && column + width(name) <= columns + 1 {
            free = surface.put(labels + 1 + column, 0, name, STRONG) + 2;
        }
    }
    for line in 0..lines {
        let down = classes_at(line, lines, cells.down.names.len());
        surface.put(0, 1 + line, &right(&cells.down.names[down.start], labels), STRONG);
        for column in 0..columns {
            let places = || down.clone().flat_map(|row| cells.places(row, across(column)));
            // The highest of the merged cells, so that a jump at one step survives.
            let values = places().filter_map(|(_, place)| cells.values[place]);
            let Some(value) = values.reduce(f64::max) else { continue };
            let shade = SHADES[edges.iter().filter(|&&edge| value > edge).count()];
            let is_selected = places().any(|(_, place)| Some(place) == selected);
            let (glyph, style) =
                if is_selected { ('x', SELECTED) } else { (shade, look::series(0)) };
            surface.put_char(labels + 1 + column, 1 + line, glyph, style);
        }
    }
    Some(())
}
