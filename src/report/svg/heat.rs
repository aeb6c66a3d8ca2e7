//! Heat maps.

use std::collections::HashMap;

use super::canvas::{Anchor, Canvas, LINE, Mark, WIDTH, colour, room_for, shortened};
use super::data::{Data, Drawing};
use crate::base::order::Order;
use crate::base::table::Cell;
use crate::base::text::natural_order;
use crate::report::format_cell;

const TOP: f64 = 22.0;
const TALLEST: f64 = 300.0;
const MOST_LABEL_LETTERS: usize = 18;
/// The share of cells that stay below the full shade, so that one wild cell does not wash out the
/// rest.
const UNSATURATED: f64 = 0.9;
const PALEST: f64 = 0.06;

pub fn map(data: &Data, x: &str, y: &str, value: &str, centre: f64) -> Option<Drawing> {
    let columns = Classes::of(data, x);
    let rows = Classes::of(data, y);
    let values = data.numbers(value);
    let mut gaps: Vec<_> =
        values.iter().map(|value| (value - centre).abs()).filter(|gap| gap.is_finite()).collect();
    gaps.sort_unstable_by(f64::total_cmp);
    let reach = gaps.get((UNSATURATED * gaps.len() as f64) as usize)?.max(1e-12);
    let shows_levels = centre == 0.0 && !values.iter().any(|&value| value < 0.0);
    let shade = |value: f64| {
        (
            colour(usize::from(value > centre && !shows_levels)),
            PALEST + (1.0 - PALEST) * ((value - centre).abs() / reach).min(1.0),
        )
    };

    let left = room_for(&rows.names);
    let width = ((WIDTH - 12.0 - left) / columns.names.len() as f64).min(80.0);
    let height = (TALLEST / rows.names.len() as f64).min(22.0);
    let bottom = TOP + height * rows.names.len() as f64;
    let mut canvas = Canvas::default();
    for (cell, figure) in
        data.labels(value).iter().enumerate().filter(|(cell, _)| values[*cell].is_finite())
    {
        let column = columns.places[cell];
        let row = rows.places[cell];
        let corner = (left + width * column as f64, TOP + height * row as f64);
        let (colour, opacity) = shade(values[cell]);
        let hint = format!("{x} {}, {y} {}: {figure}", columns.names[column], rows.names[row]);
        canvas.bar(
            corner,
            (corner.0 + 0.96 * width, corner.1 + 0.94 * height),
            colour,
            opacity,
            &hint,
        );
    }
    for (row, name) in rows.names.iter().enumerate().step_by((LINE / height).ceil() as usize) {
        canvas.text((left - 6.0, TOP + height * (row as f64 + 0.5)), Anchor::End, name);
    }
    for (column, name) in
        columns.names.iter().enumerate().step_by((room_for(&columns.names) / width).ceil() as usize)
    {
        canvas.text((left + width * (column as f64 + 0.5), bottom + 10.0), Anchor::Middle, name);
    }
    canvas.text((0.0, 10.0), Anchor::Start, y);
    canvas.text(
        (left + width * columns.names.len() as f64 / 2.0, bottom + 10.0 + LINE),
        Anchor::Middle,
        x,
    );

    let entry = |(at, words): (f64, &str)| {
        let (colour, opacity) = shade(at);
        (
            Mark::Area(colour, opacity),
            format!("{value} {}{words}", format_cell(Cell::Number(at), data.unit(value))),
        )
    };
    let lowest = values.iter().copied().fold(centre, f64::min).max(centre - reach);
    let highest = values.iter().copied().fold(centre, f64::max).min(centre + reach);
    let keys = [(lowest, " or less"), (centre, ""), (highest, " or more")];
    let legend: Vec<_> = keys
        .into_iter()
        .filter(|(at, words)| *at != centre || words.is_empty())
        .map(entry)
        .collect();
    let end = canvas.legend(bottom + 20.0 + LINE, &legend);
    Some((canvas, end))
}

/// The distinct values of a column, and each row's place among them.
struct Classes {
    names: Vec<String>,
    places: Vec<usize>,
}

impl Classes {
    /// Numbers are sorted; words keep the table's order.
    fn of(data: &Data, column: &str) -> Classes {
        let labels: Vec<_> =
            data.rows.iter().map(|&row| data.table.cell(row, column).plain()).collect();
        let mut seen = std::collections::HashSet::new();
        let mut names: Vec<_> = labels.iter().filter(|label| seen.insert(*label)).collect();
        if names.iter().all(|name| name.parse::<f64>().is_ok()) {
            names.order_by(|a, b| natural_order(a, b));
        }
        let place_of: HashMap<_, _> =
            names.iter().zip(0..).map(|(name, place)| (*name, place)).collect();
        Classes {
            places: labels.iter().map(|label| place_of[label]).collect(),
            names: names.iter().map(|name| shortened(name, MOST_LABEL_LETTERS)).collect(),
        }
    }
}
