//! Charts of lying bars: plain bars, tornadoes and waterfalls.

use super::data::Data;
use super::legend::Legend;
use super::scale::Scale;
use crate::base::order::Order;
use crate::base::table::{Cell, Unit, waterfall_cut};
use crate::report::{format_cell, format_change};
use crate::tui::look::{self, FAINT, PLAIN, STRONG};
use crate::tui::words::{Surface, left, right, scrolled, width};

const FILLS: [char; 3] = ['█', '░', '▒'];

/// Interrupts a bar that does not start at zero.
const BREAK: &str = "//";

struct Span {
    from: f64,
    to: f64,
    series: usize,
}

struct Bar {
    /// Its place among the data's rows.
    place: usize,
    label: String,
    spans: Vec<Span>,
    figure: String,
}

pub struct Bars {
    bars: Vec<Bar>,
    legend: Legend,
    has_axis: bool,
    /// Where the axis starts, if it is cut.
    cut_at: Option<f64>,
}

fn legend(names: &[&str]) -> Legend {
    let mut legend = Legend::default();
    for (series, name) in names.iter().enumerate().filter(|_| names.len() > 1) {
        legend.add(FILLS[series % FILLS.len()], look::series(series), *name);
    }
    legend
}

fn figure(value: Option<f64>, unit: Unit) -> String {
    format_cell(value.map_or(Cell::Empty, Cell::Number), unit)
}

pub fn bars(data: &Data, labels: &[String], values: &[String]) -> Bars {
    let labels: Vec<_> = labels.iter().map(|label| data.texts(label)).collect();
    let columns: Vec<_> = values.iter().map(|name| (data.numbers(name), data.unit(name))).collect();
    let mut bars = Vec::new();
    for place in 0..data.rows.len() {
        let parts =
            labels.iter().map(|texts| texts[place].as_str()).filter(|part| !part.is_empty());
        let mut label = parts.collect::<Vec<_>>().join(", ");
        for (series, (numbers, unit)) in columns.iter().enumerate() {
            let spans =
                numbers[place].map(|to| Span { from: 0.0, to, series }).into_iter().collect();
            bars.push(Bar {
                place,
                label: std::mem::take(&mut label),
                spans,
                figure: figure(numbers[place], *unit),
            });
        }
    }
    Bars {
        bars,
        legend: legend(&values.iter().map(String::as_str).collect::<Vec<_>>()),
        has_axis: false,
        cut_at: None,
    }
}

pub fn tornado(data: &Data, label: &str, low: &str, high: &str) -> Bars {
    let lows = data.numbers(low);
    let highs = data.numbers(high);
    let unit = data.unit(low);
    let reach = Scale::over(lows.iter().chain(&highs).flatten().copied().chain([0.0]), unit);
    let short = |change: Option<f64>| {
        let written =
            |(change, reach): (f64, Scale)| reach.label(change, (reach.high - reach.low) / 200.0);
        change.zip(reach).map_or("-".to_owned(), written)
    };
    let bar = |(place, label): (usize, String)| {
        let ends = [lows[place], highs[place]];
        let mut spans: Vec<_> = (0..2)
            .filter_map(|series| Some(Span { from: 0.0, to: ends[series]?, series }))
            .collect();
        // When both go the same way, the shorter is drawn over the longer.
        spans.order_by(|a, b| b.to.abs().total_cmp(&a.to.abs()));
        Bar { place, label, spans, figure: format!("{} {:>6}", short(ends[0]), short(ends[1])) }
    };
    Bars {
        bars: data.texts(label).into_iter().enumerate().map(bar).collect(),
        legend: legend(&[low, high]),
        has_axis: true,
        cut_at: None,
    }
}

pub fn waterfall(data: &Data, label: &str, value: &str) -> Bars {
    let values = data.numbers(value);
    let unit = data.unit(value);
    let is_level = |place: usize| place == 0 || place + 1 == values.len();
    let mut levels = Vec::new();
    for (place, value) in values.iter().map(|value| value.unwrap_or(0.0)).enumerate() {
        levels.push(if is_level(place) { value } else { levels.last().unwrap_or(&0.0) + value });
    }
    let cut_at = waterfall_cut(&levels);
    let origin = cut_at.unwrap_or(0.0);
    let bar = |(place, label): (usize, String)| {
        let (from, series, figure) = match values[place] {
            Some(step) if !is_level(place) => {
                (levels[place - 1], if step < 0.0 { 1 } else { 2 }, format_change(step, unit))
            }
            value => (origin, 0, figure(value, unit)),
        };
        Bar {
            place,
            label,
            spans: values[place]
                .map(|_| Span { from, to: levels[place], series })
                .into_iter()
                .collect(),
            figure,
        }
    };
    let bars = data.texts(label).into_iter().enumerate().map(bar).collect();
    let mut legend = legend(&["level", "fall", "rise"]);
    if cut_at.is_some() {
        legend.add(BREAK, PLAIN, "cut: not from zero");
    }
    Bars { bars, legend, has_axis: false, cut_at }
}

impl Bars {
    pub fn draw(&self, selected: Option<usize>, surface: &mut Surface) -> Option<()> {
        let ends =
            self.bars.iter().flat_map(|bar| &bar.spans).flat_map(|span| [span.from, span.to]);
        let scale = Scale::over(ends, Unit::Number)?;
        let surface = &mut surface.rows(0, self.bars.len() + self.legend.lines(surface.width()));
        let lines = self.legend.draw(surface);
        let widest = |part: fn(&Bar) -> &str| {
            self.bars.iter().map(|bar| width(part(bar))).max().unwrap_or(0)
        };
        let labels = widest(|bar| &bar.label).min(surface.width() * 9 / 20);
        let figures = widest(|bar| &bar.figure);
        let stub = self.cut_at.map(|_| format!("{0}{0} {BREAK} ", FILLS[0])).unwrap_or_default();
        let start = labels + 2 + width(&stub);
        let columns = surface.width().saturating_sub(start + figures + 2);
        let last = start + columns - 1;
        let edge = |value: f64| start + (scale.share(value) * columns as f64).round() as usize;

        let room = if self.bars.len() > lines && self.legend.0.is_empty() {
            lines.saturating_sub(1)
        } else {
            lines
        };
        let cursor = self.bars.iter().rposition(|bar| Some(bar.place) == selected).unwrap_or(0);
        let top = scrolled(0, cursor, self.bars.len(), room);
        for (y, bar) in self.bars.iter().skip(top).take(room).enumerate() {
            let style = if Some(bar.place) == selected { STRONG } else { PLAIN };
            surface.put(1, y, &left(&bar.label, labels), style);
            surface.put(last + 2, y, &right(&bar.figure, figures), style);
            if self.has_axis || scale.low < 0.0 {
                surface.put_char(edge(0.0).min(last), y, '│', FAINT);
            }
            if bar.spans.iter().any(|span| Some(span.from) == self.cut_at) {
                surface.put(labels + 2, y, &stub, look::series(0));
            }
            for span in bar.spans.iter().filter(|span| span.from != span.to) {
                let start = edge(span.from.min(span.to));
                let end = edge(span.from.max(span.to));
                let fill = FILLS[span.series % FILLS.len()].to_string().repeat(end - start);
                surface.put(
                    start.min(last),
                    y,
                    if fill.is_empty() { "│" } else { &fill },
                    look::series(span.series),
                );
            }
        }
        if self.bars.len() > room {
            surface.put_right(
                surface.height() - 1,
                &format!(" {} more ", self.bars.len() - room),
                FAINT,
            );
        }
        Some(())
    }
}
