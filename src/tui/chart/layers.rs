//! What a chart of lines is made of: its series, the heights that they reach, and their legend.

use ratatui::style::Style;

use super::data::Data;
use super::legend::Legend;
use super::scale::Scale;
use crate::base::order::Order;
use crate::base::table::{Lines, Unit};
use crate::tui::look::{self, FAINT, Glyphs, PLAIN, STRONG};

/// Points on less than this share of the largest volume are too noisy to set the scale.
const THIN: f64 = 0.02;
/// How far above the lines and points a band may stretch the scale.
const BAND_REACH: f64 = 1.15;
const POINT_MARKS: [char; 3] = ['•', 'x', '@'];
/// For the lines after the first. None looks like a point, a band or the volume, even in ASCII.
const LINE_MARKS: [char; 5] = ['+', '*', '~', '%', '&'];
const BASELINE_MARK: char = 'b';
/// Draws the part of a line that rests on no data.
pub const DASH: char = '-';

/// In the order of x. `None` breaks a line.
pub type Points = Vec<(f64, Option<f64>)>;

pub struct Series {
    pub name: String,
    pub points: Points,
    /// The stretches that rest on no data, each joined to its neighbours in `points`.
    pub unsupported: Points,
    /// Tells the series from others without colour. The first line needs none.
    pub mark: Option<char>,
    pub style: Style,
}

pub struct Layers {
    pub lines: Vec<Series>,
    pub points: Vec<Series>,
    /// Lower and upper edges, the widest band first.
    pub bands: Vec<[Series; 2]>,
    pub volume: Option<Series>,
    /// What says how solid each point is: the volume, or else the support.
    weights: Option<Points>,
    volume_unit: Unit,
}

fn known(points: &Points) -> impl Iterator<Item = (f64, f64)> {
    points.iter().filter_map(|&(x, y)| Some((x, y?)))
}

fn points(data: &Data, x: &str, y: &str) -> Points {
    let pairs = data.numbers(x).into_iter().zip(data.numbers(y));
    let mut points: Vec<_> = pairs.filter_map(|(x, y)| Some((x?, y))).collect();
    points.order_by(|a, b| a.0.total_cmp(&b.0));
    points
}

impl Series {
    fn of(data: &Data, plot: &Lines, column: &str, mark: Option<char>, style: Style) -> Series {
        let points = points(data, &plot.x, column);
        Series { name: column.to_owned(), points, unsupported: Vec::new(), mark, style }
    }

    /// Sets apart the stretches that rest on no data.
    fn split(mut self, data: &Data, plot: &Lines) -> Series {
        let Some(support) = &plot.support else { return self };
        let support = points(data, &plot.x, support);
        let lacks = |place: usize| support.get(place).is_some_and(|it| it.1.unwrap_or(0.0) <= 0.0);
        for (place, (x, y)) in self.points.iter_mut().enumerate() {
            let is_near_gap = (place.saturating_sub(1)..=place + 1).any(lacks);
            self.unsupported.push((*x, y.filter(|_| is_near_gap)));
            *y = y.filter(|_| !lacks(place));
        }
        self
    }

    pub fn known(&self) -> impl Iterator<Item = (f64, f64)> {
        known(&self.points).chain(known(&self.unsupported))
    }

    fn is_drawn(&self) -> bool {
        self.known().next().is_some()
    }
}

impl Layers {
    pub fn of(plot: &Lines, data: &Data, baseline: Option<&Data>) -> Layers {
        let line = |(number, name): (usize, &String)| {
            let mark = number.checked_sub(1).map(|other| LINE_MARKS[other % LINE_MARKS.len()]);
            Series::of(data, plot, name, mark, look::series(number).patch(STRONG)).split(data, plot)
        };
        let mut lines: Vec<_> = plot.lines.iter().enumerate().map(line).collect();
        if let Some((baseline, first)) = baseline.zip(plot.lines.first()) {
            let earlier = Series::of(baseline, plot, first, Some(BASELINE_MARK), PLAIN);
            if earlier.points != points(data, &plot.x, first) {
                lines.push(Series { name: "baseline".into(), ..earlier });
            }
        }
        let dots = |(number, name): (usize, &String)| {
            Series::of(data, plot, name, Some(POINT_MARKS[number % POINT_MARKS.len()]), PLAIN)
        };
        let band = |(lower, upper): &(String, String)| {
            [lower, upper].map(|name| Series::of(data, plot, name, None, look::series(0)))
        };
        let volume = plot.volume.as_ref().map(|name| Series::of(data, plot, name, None, FAINT));
        let weights = plot.volume.as_ref().or(plot.support.as_ref());
        Layers {
            lines: lines.into_iter().filter(Series::is_drawn).collect(),
            points: plot.points.iter().enumerate().map(dots).filter(Series::is_drawn).collect(),
            bands: plot
                .bands
                .iter()
                .map(band)
                .filter(|it| it.iter().all(Series::is_drawn))
                .collect(),
            volume: volume.filter(Series::is_drawn),
            weights: weights.map(|name| points(data, &plot.x, name)),
            volume_unit: data.unit(plot.volume.as_deref().unwrap_or("")),
        }
    }

    /// One column of each segment, numbered from 1, with the selected segment in bold.
    pub fn overlaid(
        plot: &Lines,
        column: &str,
        segments: &[(String, Data)],
        selected: usize,
    ) -> Layers {
        let line = |(number, (name, data)): (usize, &(String, Data))| {
            let style = look::series(number).patch(if number == selected { STRONG } else { PLAIN });
            let mark = char::from_digit(number as u32 + 1, 10);
            Series {
                name: name.clone(),
                ..Series::of(data, plot, column, mark, style).split(data, plot)
            }
        };
        Layers {
            lines: segments.iter().enumerate().map(line).filter(Series::is_drawn).collect(),
            points: Vec::new(),
            bands: Vec::new(),
            volume: None,
            weights: None,
            volume_unit: Unit::Count,
        }
    }

    pub fn all(&self) -> impl Iterator<Item = &Series> {
        self.lines.iter().chain(&self.points).chain(self.bands.iter().flatten())
    }

    pub fn largest_volume(&self) -> f64 {
        self.volume.iter().flat_map(Series::known).map(|(_, volume)| volume).fold(0.0, f64::max)
    }

    /// The values that the vertical axis must cover.
    pub fn heights(&self) -> Vec<f64> {
        let Some(weights) = &self.weights else {
            return self.all().flat_map(Series::known).map(|(_, y)| y).collect();
        };
        let least = THIN * known(weights).map(|(_, weight)| weight).fold(0.0, f64::max);
        let solid = |series: &Series| -> Vec<f64> {
            let pairs = series.points.iter().zip(weights);
            let solid = pairs.filter(|(_, weight)| weight.1.is_some_and(|weight| weight >= least));
            solid.filter_map(|(point, _)| point.1).collect()
        };
        let lines = self.lines.iter().flat_map(Series::known).map(|(_, y)| y);
        let mut heights: Vec<_> = lines.chain(self.points.iter().flat_map(solid)).collect();
        let reach = BAND_REACH * heights.iter().fold(0.0, |most: f64, it| most.max(it.abs()));
        let within_reach = |edge: f64| if reach > 0.0 { edge.clamp(-reach, reach) } else { edge };
        heights.extend(self.bands.iter().flatten().flat_map(solid).map(within_reach));
        heights
    }

    /// How many columns apart the dots of a band's edges are: the wider the band, the sparser.
    pub fn dot_spacing(&self, band: usize) -> usize {
        self.bands.len() - band
    }

    /// The volume's scale is left out if it would cost the plot a line.
    pub fn legend(&self, x: &str, glyphs: Glyphs, room: usize) -> Legend {
        let largest = self.largest_volume();
        let scale = Scale { low: 0.0, high: largest, unit: self.volume_unit };
        let full =
            self.keys(x, glyphs, &format!(", up to {}", scale.label(largest, largest / 10.0)));
        let short = self.keys(x, glyphs, "");
        if full.lines(room) > short.lines(room) { short } else { full }
    }

    fn keys(&self, x: &str, glyphs: Glyphs, volume_scale: &str) -> Legend {
        let (stroke, dot) = match glyphs {
            Glyphs::Braille => ("⠒⠒", "⠐"),
            Glyphs::Blocks => ("▀▀", "."),
            Glyphs::Ascii => ("--", "."),
        };
        let mut legend = Legend::default();
        for series in self.points.iter().chain(&self.lines) {
            legend.add(series.mark.map_or(stroke.into(), String::from), series.style, &series.name);
        }
        if let Some(line) = self.lines.iter().find(|it| known(&it.unsupported).next().is_some()) {
            legend.add(format!("{DASH} {DASH}"), line.style, "no data");
        }
        for (number, [lower, upper]) in self.bands.iter().enumerate() {
            let sample = format!("{dot}{}{dot}", " ".repeat(self.dot_spacing(number) - 1));
            legend.add(sample, lower.style, band_name(&lower.name, &upper.name));
        }
        if let Some(volume) = &self.volume {
            legend.add("█", volume.style, format!("{}{volume_scale}", volume.name));
        }
        legend.add("x:", FAINT, x);
        legend
    }
}

fn band_name(lower: &str, upper: &str) -> String {
    match lower.strip_suffix("lower").filter(|&name| upper.strip_suffix("upper") == Some(name)) {
        Some(name) => format!("{}band", name.replace('_', " ")),
        None => format!("{lower}..{upper}"),
    }
}
