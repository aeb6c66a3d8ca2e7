//! Charts against a numeric axis: lines with their bands, points and volumes, and histograms.

use super::axis::Axis;
use super::canvas::{Anchor, Canvas, INK, Mark, WIDTH, colour};
use super::data::{Data, Drawing, measure, runs};
use crate::base::order::Order;
use crate::base::table::{Cell, Lines};
use crate::report::format_cell;

const SIDES: (f64, f64) = (56.0, WIDTH - 18.0);
const TOP: f64 = 26.0;
const BOTTOM: f64 = 216.0;
/// The strip of volumes under the plot.
const VOLUME: (f64, f64) = (BOTTOM + 14.0, BOTTOM + 46.0);
const VOLUME_MARK: Mark = Mark::Area(INK, 0.35);
/// A band may stretch the axis by this many times the range of the lines and points; beyond that it
/// is cut.
const BAND_REACH: f64 = 1.0;

pub fn lines(data: &Data, plot: &Lines) -> Option<Drawing> {
    let mut rows = data.rows.to_vec();
    let position = |row: &usize| data.table.number(*row, &plot.x).unwrap_or(0.0);
    rows.order_by(|a, b| position(a).total_cmp(&position(b)));
    let data = &Data { rows: &rows, ..*data };
    let xs = data.numbers(&plot.x);
    let half_step = if plot.volume.is_some() { smallest_gap(&xs) / 2.0 } else { 0.0 };
    let across = Axis::over(
        xs.iter().flat_map(|x| [x - half_step, x + half_step]),
        data.unit(&plot.x),
        SIDES,
    )?;
    let (up, mut measured) = upright(data, plot)?;

    let mut canvas = Canvas::default();
    let volume =
        plot.volume.as_ref().filter(|name| data.numbers(name).iter().any(|volume| *volume > 0.0));
    let end = canvas.level_axis(
        &across,
        (TOP, if volume.is_some() { VOLUME.1 } else { BOTTOM }),
        &plot.x,
    );
    canvas.upright_axis(&up, SIDES);
    let mut legend = Vec::new();
    for (lower, upper) in &plot.bands {
        let mark = Mark::Area(colour(0), 0.16);
        let edges = [data.numbers(lower), data.numbers(upper)];
        let both: Vec<_> =
            (0..xs.len()).map(|row| xs[row] + 0.0 * edges[0][row] * edges[1][row]).collect();
        let [below, above] = edges.each_ref().map(|edge| runs(&both, edge, &across, &up));
        for (below, above) in below.iter().zip(&above) {
            canvas.plot(&below.iter().chain(above.iter().rev()).copied().collect::<Vec<_>>(), mark);
        }
        if edges.iter().flatten().any(|edge| edge.is_finite() && !up.covers(*edge)) {
            measured = format!("{measured} ({lower} to {upper} is cut at the frame)");
        }
        // Each band lies over the wider ones.
        let shade = Mark::Area(colour(0), 1.0 - 0.84f64.powi(legend.len() as i32 + 1));
        legend.extend((!below.is_empty()).then(|| (shade, format!("{lower} to {upper}"))));
    }
    let mut no_data = None;
    let dots = plot
        .points
        .iter()
        .zip(plot.lines.len()..)
        .map(|(name, series)| (name, Mark::Dot(colour(series))));
    for (name, mark) in dots
        .chain(plot.lines.iter().zip(0..).map(|(name, series)| (name, Mark::Line(colour(series)))))
    {
        let mut ys = data.numbers(name);
        if let (Mark::Line(colour), Some(support)) = (mark, &plot.support) {
            let unsupported = take_unsupported(&mut ys, &data.numbers(support));
            let dashed = runs(&xs, &unsupported, &across, &up);
            dashed.iter().for_each(|run| canvas.plot(run, Mark::Dashes(colour)));
            no_data = no_data.or((!dashed.is_empty()).then_some(Mark::Dashes(colour)));
        }
        let runs = runs(&xs, &ys, &across, &up);
        match mark {
            Mark::Dot(_) => canvas.plot(&runs.concat(), mark),
            _ => runs.iter().for_each(|run| canvas.plot(run, mark)),
        }
        legend.extend((!runs.is_empty()).then(|| (mark, name.clone())));
    }
    legend.extend(no_data.map(|mark| (mark, "no data".to_owned())));
    legend.extend(volume.and_then(|name| volumes(&mut canvas, data, name, &xs, &across)));
    canvas.text((0.0, 10.0), Anchor::Start, &measured);
    let height = canvas.legend(end, &legend);
    Some((canvas, height))
}

/// Takes out of a line the values that rest on no data, and gives them with their neighbours.
fn take_unsupported(ys: &mut [f64], support: &[f64]) -> Vec<f64> {
    let lacks = |place: usize| support.get(place).is_some_and(|it| it.is_nan() || *it <= 0.0);
    let split = |(place, y): (usize, &mut f64)| {
        let is_near_gap = (place.saturating_sub(1)..=place + 1).any(lacks);
        let taken = if is_near_gap { *y } else { f64::NAN };
        if lacks(place) {
            *y = f64::NAN;
        }
        taken
    };
    ys.iter_mut().enumerate().map(split).collect()
}

/// The axis of the series, and what it measures.
fn upright(data: &Data, plot: &Lines) -> Option<(Axis, String)> {
    let edges = || plot.bands.iter().flat_map(|(lower, upper)| [lower, upper]);
    let series = || plot.lines.iter().chain(&plot.points);
    let unit = data.unit(series().chain(edges()).next()?);
    let mut values: Vec<_> =
        series().flat_map(|name| data.numbers(name)).filter(|value| value.is_finite()).collect();
    // The interval of a rate with hardly any exposure would flatten all the rest.
    let (low, high) = values
        .iter()
        .fold((0.0f64, 0.0f64), |(low, high), &value| (low.min(value), high.max(value)));
    let reach = if high > low && (plot.volume.is_some() || plot.support.is_some()) {
        BAND_REACH * (high - low)
    } else {
        f64::INFINITY
    };
    values.extend(
        edges()
            .flat_map(|name| data.numbers(name))
            .map(|edge| edge.clamp(low - reach, high + reach)),
    );
    Some((Axis::over(values, unit, (BOTTOM, TOP))?.near_zero().rounded(), measure(unit).to_owned()))
}

/// Draws the strip of volumes, and gives its entry in the legend.
fn volumes(
    canvas: &mut Canvas,
    data: &Data,
    name: &str,
    xs: &[f64],
    across: &Axis,
) -> Option<(Mark, String)> {
    let volumes = data.numbers(name);
    let unit = data.unit(name);
    let up = Axis::over(volumes.iter().copied().chain([0.0]), unit, (VOLUME.1, VOLUME.0))?;
    let half = smallest_gap(xs) * if xs.len() > 60 { 0.5 } else { 0.42 };
    let corners = |(&x, &volume): (&f64, &f64)| {
        [(x - half, 0.0), (x - half, volume), (x + half, volume), (x + half, 0.0)]
            .map(|(x, y)| (across.place(x), up.place(y)))
    };
    let outline: Vec<_> =
        xs.iter().zip(&volumes).filter(|(x, y)| (*x + *y).is_finite()).flat_map(corners).collect();
    canvas.plot(&outline, VOLUME_MARK);
    let most = format_cell(Cell::Number(volumes.into_iter().fold(0.0, f64::max)), unit);
    Some((VOLUME_MARK, format!("{name}, up to {most}")))
}

pub fn histogram(data: &Data, x: &str, count: &str) -> Option<Drawing> {
    let xs = data.numbers(x);
    let counts = data.numbers(count);
    let half = smallest_gap(&xs) / 2.0;
    let across = Axis::over(xs.iter().flat_map(|x| [x - half, x + half]), data.unit(x), SIDES)?;
    let up =
        Axis::over(counts.iter().copied().chain([0.0]), data.unit(count), (BOTTOM, TOP))?.rounded();
    let mut canvas = Canvas::default();
    let height = canvas.level_axis(&across, (TOP, BOTTOM), x);
    canvas.upright_axis(&up, SIDES);
    canvas.text((0.0, 10.0), Anchor::Start, count);
    for ((x, count), hint) in
        xs.iter().zip(&counts).zip(data.labels(count)).filter(|((x, y), _)| (*x + *y).is_finite())
    {
        let left = across.place(x - 0.94 * half);
        let right = across.place(x + 0.94 * half);
        canvas.bar((left, up.place(0.0)), (right, up.place(*count)), colour(0), 0.85, &hint);
    }
    Some((canvas, height))
}

/// Between neighbours; a lone value gets a width that suits its size.
fn smallest_gap(xs: &[f64]) -> f64 {
    let gaps = xs.windows(2).map(|pair| (pair[1] - pair[0]).abs()).filter(|gap| *gap > 0.0);
    gaps.reduce(f64::min)
        .unwrap_or_else(|| xs.first().filter(|x| **x != 0.0).map_or(1.0, |x| x.abs().min(1.0)))
}
