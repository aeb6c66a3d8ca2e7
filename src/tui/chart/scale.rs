//! Axes: a range of values, round ticks in their unit, and the frame that they give a plot.

use crate::base::table::Unit;
use crate::base::table::query::round_step;
use crate::tui::look::{FAINT, PLAIN};
use crate::tui::words::{Surface, right, width};

#[derive(Clone, Copy, Debug)]
pub struct Scale {
    pub low: f64,
    pub high: f64,
    pub unit: Unit,
}

impl Scale {
    /// Covers the values, and is never of zero width.
    pub fn over(values: impl IntoIterator<Item = f64>, unit: Unit) -> Option<Scale> {
        let (low, high) = values
            .into_iter()
            .map(|value| (value, value))
            .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))?;
        if high - low > 1e-9 * high.abs().max(low.abs()).max(1e-200) {
            return Some(Scale { low, high, unit });
        }
        Some(match unit {
            Unit::Index => Scale { low: low - 1.0, high: high + 1.0, unit },
            _ if low.abs() < 1e-200 => Scale { low: 0.0, high: 1.0, unit },
            _ => Scale { low: low - low.abs() / 10.0, high: high + low.abs() / 10.0, unit },
        })
    }

    /// Starts at zero if that costs little room.
    pub fn grounded(self) -> Scale {
        if self.low > 0.0 && self.low < self.high / 3.0 { Scale { low: 0.0, ..self } } else { self }
    }

    /// 0 at the low end, 1 at the high end.
    pub fn share(self, value: f64) -> f64 {
        (value - self.low) / (self.high - self.low)
    }

    /// The nearest of `count` places, the first being the low end and the last the high end.
    pub fn place(self, value: f64, count: usize) -> usize {
        (self.share(value).clamp(0.0, 1.0) * count.saturating_sub(1) as f64).round() as usize
    }

    /// Widens the scale so that round values fall on whole lines. Gives those lines, from the
    /// lowest, with their labels.
    pub fn fitted_to(self, lines: usize) -> (Scale, Vec<(usize, String)>) {
        let intervals = lines.saturating_sub(1).max(1);
        let spacings = if intervals < 4 { 1..=1 } else { 2..=(intervals - 2).min(5) };
        let fits = spacings.map(|apart| self.with_ticks_apart(apart, intervals));
        let span = |fitted: &(Scale, _)| fitted.0.high - fitted.0.low;
        let fits = fits.filter(|(_, ticks)| ticks.len() >= 2.max(lines / 5));
        let (scale, mut ticks) =
            fits.min_by(|a, b| span(a).total_cmp(&span(b))).unwrap_or((self, vec![]));
        ticks.retain(|(line, _)| *line < lines);
        (scale, ticks)
    }

    /// The narrowest such scale that has a tick every `apart` lines.
    fn with_ticks_apart(self, apart: usize, intervals: usize) -> (Scale, Vec<(usize, String)>) {
        let range = self.high - self.low;
        let mut step = self.fine_step(range * apart as f64 / intervals as f64);
        loop {
            let line_height = step / apart as f64;
            let lowest = (self.low / line_height + 1e-9).floor();
            let high = (lowest + intervals as f64) * line_height;
            // Two lines cannot hold values on both sides of zero, however large the step.
            if high < self.high - step * 1e-9 && step <= 4.0 * range && high.is_finite() {
                step = self.fine_step(step * 1.01);
                continue;
            }
            if high < self.high - step * 1e-9 || !high.is_finite() {
                return (self, Vec::new());
            }
            let scale = Scale { low: lowest * line_height, high, ..self };
            let first = (-lowest).rem_euclid(apart as f64) as usize;
            let tick =
                |line: usize| (line, scale.label((lowest + line as f64) * line_height, step));
            return (scale, (first..=intervals).step_by(apart).map(tick).collect());
        }
    }

    fn step(self, least: f64) -> f64 {
        round_step(if self.unit == Unit::Index { least.max(1.0) } else { least })
    }

    /// A step of one significant digit. A few lines of text have no room to spare for a rounder
    /// one.
    fn fine_step(self, least: f64) -> f64 {
        let round = self.step(least);
        let decade = 10f64.powf((round * 0.99).log10().floor());
        let mut finer = [3.0, 4.0, 6.0, 8.0].into_iter().map(|digit| digit * decade);
        let is_enough = |step: &f64| *step >= least && (self.unit != Unit::Index || *step >= 1.0);
        finer.find(is_enough).map_or(round, |step| step.min(round))
    }

    /// About `most` round values within the scale.
    pub fn ticks(self, most: usize) -> Vec<(f64, String)> {
        let step = self.step((self.high - self.low) / most.max(1) as f64);
        let first = (self.low / step - 1e-9).ceil();
        let values = (0..=most).map(|count| (first + count as f64) * step);
        values
            .filter(|value| *value <= self.high + step * 1e-9)
            .map(|value| (value, self.label(value, step)))
            .collect()
    }

    /// A short form of the value, precise enough to tell it from one that is `step` away.
    pub fn label(self, value: f64, step: f64) -> String {
        let (factor, suffix) = match (self.unit, self.low.abs().max(self.high.abs())) {
            (_, 1e15..) => return format!("{value:.1e}"),
            (Unit::Rate, _) => (0.01, "%"),
            (Unit::Index, _) => (1.0, ""),
            (_, 1e9..) => (1e9, "bn"),
            (_, 1e6..) => (1e6, "M"),
            (_, 1e4..) => (1e3, "k"),
            _ => (1.0, ""),
        };
        let decimals = (-(step / factor).log10() - 1e-9).ceil().clamp(0.0, 9.0) as usize;
        if value.abs() < step * 1e-6 {
            "0".to_owned()
        } else {
            format!("{:.decimals$}{suffix}", value / factor)
        }
    }
}

/// Draws the vertical axis over the first `lines` lines, and gives the column where the plot
/// starts.
pub fn draw_vertical(ticks: &[(usize, String)], lines: usize, surface: &mut Surface) -> usize {
    let labels = ticks.iter().map(|(_, label)| width(label)).max().unwrap_or(0);
    (0..lines).for_each(|y| surface.put_char(labels, y, '│', FAINT));
    for (line, label) in ticks {
        surface.put(0, lines - 1 - line, &right(label, labels), PLAIN);
        surface.put_char(labels, lines - 1 - line, '┤', FAINT);
    }
    labels + 1
}

/// Draws the horizontal axis, with its values set into it, on a line as wide as the plot.
pub fn draw_horizontal(scale: Scale, place: impl Fn(f64) -> usize, line: &mut Surface) {
    line.put(0, 0, &"─".repeat(line.width()), FAINT);
    let mut free = 0;
    for (value, label) in scale.ticks((line.width() / 7).clamp(2, 12)) {
        let x = place(value)
            .saturating_sub(width(&label) / 2)
            .min(line.width().saturating_sub(width(&label)));
        if x >= free {
            free = line.put(x, 0, &label, PLAIN) + 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_are_round_and_true_to_their_line() {
        let (scale, ticks) = Scale { low: 0.0, high: 0.113, unit: Unit::Rate }.fitted_to(7);
        assert!((scale.high - 0.12).abs() < 1e-12);
        assert_eq!(
            ticks,
            [(0, "0"), (2, "4%"), (4, "8%"), (6, "12%")]
                .map(|(line, label)| (line, label.to_owned()))
        );
    }

    #[test]
    fn a_little_below_zero_costs_one_line() {
        let (scale, ticks) = Scale { low: -40.0, high: 211.0, unit: Unit::Count }.fitted_to(7);
        assert_eq!((scale.low, scale.high), (-50.0, 250.0));
        assert_eq!(ticks, [(1, "0"), (3, "100"), (5, "200")].map(|it| (it.0, it.1.to_owned())));
    }

    #[test]
    fn years_are_whole_and_amounts_short() {
        let labels = |low, high, unit| {
            Scale { low, high, unit }.ticks(6).into_iter().map(|tick| tick.1).collect::<Vec<_>>()
        };
        assert_eq!(labels(2007.0, 2009.0, Unit::Index), ["2007", "2008", "2009"]);
        assert_eq!(labels(-0.6e6, 1.2e6, Unit::Amount), ["-0.5M", "0", "0.5M", "1.0M"]);
    }
}
