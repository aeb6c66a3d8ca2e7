//! Charts of lying bars: plain bars, tornadoes and waterfalls.

use super::axis::Axis;
use super::canvas::{Anchor, Canvas, INK, LINE, Mark, WIDTH, colour, room_for, shortened};
use super::data::{Data, Drawing, measure};
use crate::base::order::Order;
use crate::base::table::{Cell, Unit, waterfall_cut};
use crate::report::{format_cell, format_change};

const MOST_ROWS: usize = 40;
const MOST_LABEL_LETTERS: usize = 30;
const TOP: f64 = 8.0;
const GAP: f64 = 8.0;
const FALL: &str = "#b3261e";

struct Bar {
    from: f64,
    to: f64,
    colour: &'static str,
    figure: String,
}

/// Groups of bars, each with its label. An undefined bar keeps its place in the group.
struct Rows {
    rows: Vec<(String, Vec<Option<Bar>>)>,
    unit: Unit,
    legend: Vec<(Mark, String)>,
    /// Where the axis starts, if not at zero.
    cut_at: Option<f64>,
}

pub fn grouped(data: &Data, labels: &[String], values: &[String]) -> Option<Drawing> {
    side_by_side(data, labels, values, |value, unit| format_cell(Cell::Number(value), unit))?.draw()
}

/// The widest swing first.
pub fn tornado(data: &Data, label: &str, low: &str, high: &str) -> Option<Drawing> {
    let mut chart =
        side_by_side(data, &[label.to_owned()], &[low.to_owned(), high.to_owned()], format_change)?;
    let swing =
        |bars: &[Option<Bar>]| bars.iter().flatten().map(|bar| bar.to.abs()).fold(0.0, f64::max);
    chart.rows.order_by(|a, b| swing(&b.1).total_cmp(&swing(&a.1)));
    chart.draw()
}

pub fn waterfall(data: &Data, label: &str, value: &str) -> Option<Drawing> {
    let unit = data.unit(value);
    let last = data.rows.len().checked_sub(1)?;
    let mut level = 0.0;
    let total = colour(0);
    let rise = colour(2);
    let bar = |(place, value): (usize, f64)| {
        let bar = match value {
            _ if !value.is_finite() => return vec![None],
            _ if place == 0 || place == last => Bar {
                from: 0.0,
                to: value,
                colour: total,
                figure: format_cell(Cell::Number(value), unit),
            },
            _ => {
                let colour = if value < 0.0 { FALL } else { rise };
                Bar { from: level, to: level + value, colour, figure: format_change(value, unit) }
            }
        };
        level = bar.to;
        vec![Some(bar)]
    };
    let mut bars: Vec<_> = data.numbers(value).into_iter().enumerate().map(bar).collect();
    let levels: Vec<_> = bars.iter().flatten().flatten().map(|bar| bar.to).collect();
    // With no first level the steps start from zero, which must then be on the axis.
    let cut_at = waterfall_cut(&levels).filter(|_| bars[0][0].is_some());
    for bar in bars.iter_mut().flatten().flatten().filter(|bar| bar.from == 0.0) {
        bar.from = cut_at.unwrap_or(0.0);
    }
    let rows = data.labels(label).into_iter().zip(bars).collect();
    let legend = [(total, "level"), (rise, "rise"), (FALL, "fall")];
    Rows {
        rows,
        unit,
        cut_at,
        legend: legend.map(|(colour, name)| (Mark::Area(colour, 1.0), name.to_owned())).into(),
    }
    .draw()
}

fn side_by_side(
    data: &Data,
    labels: &[String],
    values: &[String],
    shown: fn(f64, Unit) -> String,
) -> Option<Rows> {
    let labels: Vec<_> = labels.iter().map(|name| data.labels(name)).collect();
    let columns: Vec<_> = values.iter().map(|name| (data.numbers(name), data.unit(name))).collect();
    let row = |row: usize| {
        let bar = |(series, (numbers, unit)): (usize, &(Vec<f64>, Unit))| {
            let to = numbers[row];
            to.is_finite().then(|| Bar {
                from: 0.0,
                to,
                colour: colour(series),
                figure: shown(to, *unit),
            })
        };
        let label: Vec<_> =
            labels.iter().map(|labels| labels[row].as_str()).filter(|it| !it.is_empty()).collect();
        (label.join(", "), columns.iter().enumerate().map(bar).collect())
    };
    let legend = values
        .iter()
        .enumerate()
        .map(|(series, name)| (Mark::Area(colour(series), 1.0), name.clone()))
        .collect();
    Some(Rows {
        rows: (0..data.rows.len()).map(row).collect(),
        unit: columns.first()?.1,
        legend,
        cut_at: None,
    })
}

impl Rows {
    fn draw(&self) -> Option<Drawing> {
        let rows = &self.rows[..self.rows.len().min(MOST_ROWS)];
        let bars = || rows.iter().flat_map(|(_, bars)| bars.iter().flatten());
        let labels: Vec<_> =
            rows.iter().map(|(label, _)| shortened(label, MOST_LABEL_LETTERS)).collect();
        let sides = (
            room_for(&labels).max(24.0),
            WIDTH - room_for(bars().map(|bar| &bar.figure)).max(24.0),
        );
        let across = Axis::over(bars().flat_map(|bar| [bar.from, bar.to]), self.unit, sides)?;
        let series = rows.first()?.1.len();
        let thickness = if series == 1 { LINE } else { 13.0 };
        let pitch = thickness * series as f64 + GAP;
        let bottom = TOP + pitch * rows.len() as f64;

        let mut canvas = Canvas::default();
        let mut title = measure(self.unit).to_owned();
        if rows.len() < self.rows.len() {
            title += &format!(" (the first {MOST_ROWS} of {} rows)", self.rows.len());
        }
        if self.cut_at.is_some() {
            title += " (the axis is cut: bars do not start at zero)";
        }
        let end = canvas.level_axis(&across, (TOP, bottom), &title);
        for (place, (label, (_, bars))) in labels.iter().zip(rows).enumerate() {
            let top = TOP + pitch * place as f64;
            canvas.text((sides.0 - 8.0, top + pitch / 2.0), Anchor::End, label);
            for (slot, bar) in
                bars.iter().enumerate().filter_map(|(slot, bar)| Some((slot, bar.as_ref()?)))
            {
                let y = top + GAP / 2.0 + thickness * slot as f64;
                let left = across.place(bar.from.min(bar.to));
                let right = across.place(bar.from.max(bar.to));
                canvas.bar(
                    (left, y),
                    (right.max(left + 0.8), y + thickness - 1.0),
                    bar.colour,
                    1.0,
                    "",
                );
                if Some(bar.from) == self.cut_at {
                    draw_break(&mut canvas, left, (y, y + thickness - 1.0));
                }
                canvas.text((right + 5.0, y + thickness / 2.0 - 0.5), Anchor::Start, &bar.figure);
            }
        }
        if self.cut_at.is_none() {
            canvas.stroke(&[(across.place(0.0), TOP), (across.place(0.0), bottom)], INK, 0.8);
        }
        let height = canvas.legend(end, &self.legend);
        Some((canvas, height))
    }
}

/// A slanted gap through a bar that starts at `left`.
fn draw_break(canvas: &mut Canvas, left: f64, (top, bottom): (f64, f64)) {
    let slant = |x: f64| [(left + x, bottom + 2.0), (left + x + 6.0, top - 2.0)];
    canvas.stroke(&slant(14.0), "#fff", 5.0);
    canvas.stroke(&slant(11.0), INK, 1.0);
    canvas.stroke(&slant(17.0), INK, 1.0);
}
