//! One cell as people read it.

use crate::base::table::{Cell, Sampled, Unit};
use crate::base::text::{grouped, printable};

/// Rounded, in its unit, and safe for a terminal. A trend gives nothing: draw it with
/// [`sparkline`].
pub fn format_cell(cell: Cell, unit: Unit) -> String {
    match cell {
        Cell::Number(number) => format_number(number, unit),
        Cell::Text(text) => printable(text).into_owned(),
        Cell::Empty | Cell::Date(_) | Cell::Trend(_) => cell.plain(),
    }
}

/// A signed difference. That of two rates is in points, so it has no per cent sign.
pub fn format_change(change: f64, unit: Unit) -> String {
    if !change.is_finite() {
        return String::new();
    }
    let size = format_number(change.abs(), unit);
    let size = size.trim_end_matches('%');
    match change {
        _ if !size.contains(|digit| matches!(digit, '1'..='9')) => "0".to_owned(),
        ..0.0 => format!("-{size}"),
        _ => format!("+{size}"),
    }
}

/// A change with its standard error, if it was simulated: `+1.02 ±0.05`, or `+0.31 ±1.10 noise`.
pub fn format_sampled_change(change: &Sampled, unit: Unit) -> String {
    let size = format_change(change.value, unit);
    let Some(error) = change.error().filter(|&error| error > 0.0) else { return size };
    let noise = if change.is_noise() { " noise" } else { "" };
    let error = match unit {
        Unit::Amount if error >= 10.0 => grouped(error, 0),
        _ => format_change(error, unit),
    };
    format!("{size} ±{}{noise}", error.trim_start_matches('+'))
}

fn format_number(number: f64, unit: Unit) -> String {
    let size = number.abs();
    match unit {
        _ if size >= 1e15 => format!("{number:.3e}"),
        Unit::Rate => percent(100.0 * number),
        Unit::Amount => grouped(number, if size >= 1000.0 || size == 0.0 { 0 } else { 2 }),
        Unit::Count => grouped(
            number,
            if size >= 100.0 || number.fract() == 0.0 { 0 } else { decimals_for(size, 3).min(3) },
        ),
        Unit::Number if number.fract() == 0.0 => grouped(number, 0),
        Unit::Number if size < 1e-4 => format!("{number:.1e}"),
        Unit::Number => grouped(number, decimals_for(size, 4)),
        Unit::Index | Unit::Text => Cell::Number(number).plain(),
    }
}

fn percent(points: f64) -> String {
    let decimals = match points.abs() {
        ..1e-5 | 0.1..100.0 => 2,
        100.0.. => 1,
        small => decimals_for(small, 2),
    };
    grouped(points, decimals) + "%"
}

fn decimals_for(size: f64, significant: i32) -> usize {
    (significant - 1 - size.log10().floor() as i32).clamp(0, 12) as usize
}

/// At most `width` characters, rising from zero or from the lowest value if that is negative. Gaps
/// are spaces.
pub fn sparkline(values: &[f64], width: usize, ascii: bool) -> String {
    // Short of a full block, so that the sparklines of neighbouring rows never touch.
    let levels = if ascii {
        ['_', '.', '-', '=', '*', '#']
    } else {
        ['▁', '▂', '▃', '▄', '▅', '▆']
    };
    let width = width.min(values.len());
    // The largest of each group, so that a one-month jump survives the squeeze.
    let peak = |place: usize| {
        let group = &values[place * values.len() / width..(place + 1) * values.len() / width];
        group
            .iter()
            .copied()
            .filter(|value| value.is_finite())
            .max_by(|a, b| a.abs().total_cmp(&b.abs()))
    };
    let peaks: Vec<_> = (0..width).map(peak).collect();
    let (low, high) = peaks
        .iter()
        .flatten()
        .fold((0.0f64, f64::MIN), |(low, high), &peak| (low.min(peak), high.max(peak)));
    let level = |peak: f64| {
        if high > low { ((peak - low) / (high - low) * 5.0).round() as usize } else { 0 }
    };
    peaks.iter().map(|peak| peak.map_or(' ', |peak| levels[level(peak).min(5)])).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_shown_in_their_unit() {
        let shown = |number, unit| format_cell(Cell::Number(number), unit);
        assert_eq!(
            [0.0512, 2.1234, 0.000153, 0.0].map(|rate| shown(rate, Unit::Rate)),
            ["5.12%", "212.3%", "0.015%", "0.00%"]
        );
        assert_eq!(
            [8439.71, 0.4986, 12.0].map(|count| shown(count, Unit::Count)),
            ["8,440", "0.499", "12"]
        );
        assert_eq!(
            [-1.23718, 3e-9].map(|number| shown(number, Unit::Number)),
            ["-1.237", "3.0e-9"]
        );
        assert_eq!(shown(2012.0, Unit::Index), "2012");
    }

    #[test]
    fn changes_are_signed() {
        assert_eq!(
            [0.003, -0.031, 1e-17].map(|change| format_change(change, Unit::Rate)),
            ["+0.30", "-3.10", "0"]
        );
    }

    #[test]
    fn a_sparkline_keeps_a_jump_and_a_gap() {
        assert_eq!(
            sparkline(&[1.0, 1.0, 1.0, 7.0, f64::NAN, f64::NAN, 2.0, 0.0], 4, false),
            "▂▆ ▂"
        );
        assert_eq!(sparkline(&[], 4, true), "");
    }
}
