//! The marks that every chart is made of.

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::axis::Axis;
use crate::report::markup::escaped;

pub const WIDTH: f64 = 540.0;
/// About that of a character at the page's size of text.
pub const LETTER: f64 = 7.2;
pub const LINE: f64 = 16.0;
pub const INK: &str = "#5a6775";
const GRID: &str = "#e3e8ed";

/// Told apart by readers who are colour-blind.
const COLOURS: [&str; 7] =
    ["#1f5a96", "#d9730d", "#1b8a6b", "#a8488c", "#4ba3d9", "#8a6d1b", "#444c55"];

pub type Point = (f64, f64);

pub fn colour(series: usize) -> &'static str {
    COLOURS[series % COLOURS.len()]
}

#[derive(Clone, Copy)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

/// How a series is drawn, in the plot and in the legend.
#[derive(Clone, Copy)]
pub enum Mark {
    Line(&'static str),
    /// A line that rests on no data.
    Dashes(&'static str),
    Dot(&'static str),
    /// With its opacity.
    Area(&'static str, f64),
}

#[derive(Default)]
pub struct Canvas(String);

impl Canvas {
    pub fn finish(self, height: f64, title: &str) -> String {
        format!(
            "<svg viewBox=\"0 0 {WIDTH} {height:.0}\" role=\"img\" aria-label=\"{}\">{}</svg>",
            escaped(title),
            self.0
        )
    }

    pub fn into_marks(self) -> String {
        self.0
    }

    /// `y` is the middle of the letters.
    pub fn text(&mut self, (x, y): Point, anchor: Anchor, text: &str) {
        let anchor = match anchor {
            Anchor::Start => "start",
            Anchor::Middle => "middle",
            Anchor::End => "end",
        };
        self.0 += &format!(
            "<text x=\"{x:.1}\" y=\"{:.1}\" text-anchor=\"{anchor}\">{}</text>",
            y + 4.0,
            escaped(text)
        );
    }

    /// Between two opposite corners. `hint` is shown under the pointer.
    pub fn bar(&mut self, a: Point, b: Point, colour: &str, opacity: f64, hint: &str) {
        let x = a.0.min(b.0);
        let y = a.1.min(b.1);
        let width = (a.0 - b.0).abs();
        let height = (a.1 - b.1).abs();
        self.0 += &format!(
            "<rect x=\"{x:.1}\" y=\"{y:.1}\" width=\"{width:.1}\" height=\"{height:.1}\" "
        );
        self.0 += &format!("fill=\"{colour}\" opacity=\"{opacity:.2}\"");
        self.0 += &if hint.is_empty() {
            "/>".to_owned()
        } else {
            format!("><title>{}</title></rect>", escaped(hint))
        };
    }

    pub fn stroke(&mut self, points: &[Point], colour: &str, width: f64) {
        self.path(
            points,
            &format!(
                "fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width}\" \
                 stroke-linejoin=\"round\""
            ),
        );
    }

    pub fn plot(&mut self, points: &[Point], mark: Mark) {
        match mark {
            Mark::Line(colour) if points.len() > 1 => self.stroke(points, colour, 1.8),
            Mark::Dashes(colour) => self.path(
                points,
                &format!(
                    "fill=\"none\" stroke=\"{colour}\" stroke-width=\"1.4\" \
                     stroke-dasharray=\"4 3\""
                ),
            ),
            Mark::Line(colour) | Mark::Dot(colour) => {
                let size = if points.len() > 60 { 3.0 } else { 5.0 };
                let dots: String =
                    points.iter().map(|(x, y)| format!("M{x:.1} {y:.1}h0")).collect();
                self.0 += &format!(
                    "<path d=\"{dots}\" stroke=\"{colour}\" stroke-width=\"{size}\" \
                     stroke-linecap=\"round\"/>"
                );
            }
            // The outline keeps a band of one point in sight.
            Mark::Area(colour, opacity) => {
                let outline = if points.len() == 2 { 6 } else { 0 };
                let paint = format!(
                    "fill=\"{colour}\" stroke=\"{colour}\" stroke-width=\"{outline}\" \
                     opacity=\"{opacity}\""
                );
                self.path(points, &paint);
            }
        }
    }

    fn path(&mut self, points: &[Point], paint: &str) {
        let points: Vec<_> = points.iter().map(|(x, y)| format!("{x:.1} {y:.1}")).collect();
        self.0 += &format!("<path d=\"M{}\" {paint}/>", points.join(" "));
    }

    /// Draws a legend from `top` down, on as many lines as it takes, and gives where it ends.
    pub fn legend(&mut self, top: f64, entries: &[(Mark, String)]) -> f64 {
        let mut x = 0.0;
        let mut y = top + LINE / 2.0;
        for (mark, name) in entries {
            let name = shortened(name, 60);
            let width = 32.0 + LETTER * name.width() as f64;
            if x > 0.0 && x + width > WIDTH {
                x = 0.0;
                y += LINE;
            }
            match *mark {
                Mark::Line(_) | Mark::Dashes(_) => self.plot(&[(x, y), (x + 14.0, y)], *mark),
                Mark::Dot(_) => self.plot(&[(x + 7.0, y)], *mark),
                Mark::Area(colour, opacity) => {
                    self.bar((x, y - 5.0), (x + 14.0, y + 5.0), colour, opacity, "")
                }
            }
            self.text((x + 19.0, y), Anchor::Start, &name);
            x += width;
        }
        y + LINE / 2.0
    }

    /// A level rule at each tick, labelled on the left.
    pub fn upright_axis(&mut self, axis: &Axis, (left, right): (f64, f64)) {
        for (y, label) in axis.ticks() {
            self.stroke(&[(left, y), (right, y)], GRID, 1.0);
            self.text((left - 6.0, y), Anchor::End, &label);
        }
        if axis.covers(0.0) {
            self.stroke(&[(left, axis.place(0.0)), (right, axis.place(0.0))], INK, 0.8);
        }
    }

    /// An upright rule at each tick, labelled below. Gives where its title ends.
    pub fn level_axis(&mut self, axis: &Axis, (top, bottom): (f64, f64), title: &str) -> f64 {
        for (x, label) in axis.ticks() {
            self.stroke(&[(x, top), (x, bottom + 4.0)], GRID, 1.0);
            self.text((x, bottom + 13.0), Anchor::Middle, &label);
        }
        let middle = (axis.place(f64::MIN) + axis.place(f64::MAX)) / 2.0;
        self.text((middle, bottom + 13.0 + LINE), Anchor::Middle, &shortened(title, 60));
        bottom + 23.0 + LINE
    }
}

pub fn shortened(text: &str, most_letters: usize) -> String {
    if text.width() <= most_letters {
        return text.to_owned();
    }
    let mut width = 0;
    let fits = |letter: &char| {
        width += letter.width().unwrap_or(1);
        width < most_letters
    };
    text.chars().take_while(fits).chain(['…']).collect()
}

/// The room that the widest of these labels takes.
pub fn room_for<'a>(labels: impl IntoIterator<Item = &'a String>) -> f64 {
    LETTER * labels.into_iter().map(|label| label.width()).max().unwrap_or(0) as f64 + 12.0
}
