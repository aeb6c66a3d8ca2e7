//! Counts in bins, as upright bars.

use ratatui::style::Style;

use super::data::Data;
use super::legend::Legend;
use super::scale::{self, Scale};
use crate::tui::look::{self, FAINT};
use crate::tui::words::Surface;

/// Fills a share of a column from the bottom. Anything above zero shows.
pub fn draw_column(x: usize, share: f64, style: Style, surface: &mut Surface) {
    const EIGHTHS: [char; 8] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
    let lines = surface.height();
    let eighths =
        ((share.min(1.0) * 8.0 * lines as f64).round() as usize).max(usize::from(share > 0.0));
    for line in (0..lines).filter(|line| eighths > 8 * line) {
        surface.put_char(x, lines - 1 - line, EIGHTHS[(eighths - 8 * line).min(8) - 1], style);
    }
}

pub fn draw(data: &Data, x: &str, count: &str, surface: &mut Surface) -> Option<()> {
    let pairs = data.numbers(x).into_iter().zip(data.numbers(count));
    let bins: Vec<_> = pairs.filter_map(|(x, count)| Some((x?, count.unwrap_or(0.0)))).collect();
    let first = bins.first()?.0;
    let last = bins.last()?.0;
    let mut legend = Legend::default();
    legend.add("█", look::series(0), count);
    legend.add("x:", FAINT, x);
    let lines = legend.draw(surface).checked_sub(1)?;

    // Neighbours are added up when there are more bins than columns.
    let merged = bins.len().div_ceil(surface.width().saturating_sub(8).max(1));
    let bars: Vec<f64> =
        bins.chunks(merged).map(|bins| bins.iter().map(|bin| bin.1).sum()).collect();
    let tallest = bars.iter().copied().fold(0.0, f64::max);
    let up = Scale::over([0.0, tallest], data.unit(count))?;
    let ticks = [(
        lines.checked_sub(1)?,
        up.label(tallest, tallest / 10.0).trim_end_matches(".0").to_owned(),
    )];
    let left = scale::draw_vertical(&ticks, lines, surface);
    let columns = surface.width().saturating_sub(left + 1).clamp(1, 12 * bars.len());
    let mut plot = surface.part(left, 0, columns, lines);
    for column in 0..columns {
        draw_column(
            column,
            up.share(bars[column * bars.len() / columns]),
            look::series(0),
            &mut plot,
        );
    }

    let bin = if bins.len() > 1 { (last - first) / (bins.len() - 1) as f64 } else { 1.0 };
    let across = Scale::over(
        [first - bin / 2.0, first + bin * ((bars.len() * merged) as f64 - 0.5)],
        data.unit(x),
    )?;
    let place = |x| (across.share(x) * columns as f64) as usize;
    scale::draw_horizontal(across, place, &mut surface.part(left, lines, columns, 1));
    Some(())
}
