//! A grid of dots finer than the screen's cells: braille, half blocks, or three heights of ASCII.

use ratatui::style::Style;

use crate::tui::look::Glyphs;
use crate::tui::words::Surface;

/// A place on the plot: 0 is the middle of the first column or the lowest line, and 1 that of the
/// last.
pub type Point = (f64, f64);

pub struct Canvas {
    glyphs: Glyphs,
    columns: usize,
    lines: usize,
    /// For each cell, a bit for each of its dots.
    cells: Vec<u8>,
}

impl Canvas {
    pub fn new(glyphs: Glyphs, surface: &Surface) -> Canvas {
        let columns = surface.width();
        let lines = surface.height();
        Canvas { glyphs, columns, lines, cells: vec![0; columns * lines] }
    }

    /// Dots across and down in a cell.
    fn grain(&self) -> (usize, usize) {
        match self.glyphs {
            Glyphs::Braille => (2, 4),
            Glyphs::Blocks => (1, 2),
            Glyphs::Ascii => (1, 3),
        }
    }

    fn dot_at(&self, (x, y): Point) -> Point {
        let (across, down) = self.grain();
        let dot = |share: f64, cells: usize, grain: usize| {
            (share * (cells as f64 - 1.0) + 0.5) * grain as f64
        };
        (dot(x, self.columns, across), dot(1.0 - y.clamp(-9.0, 9.0), self.lines, down))
    }

    pub fn line(&mut self, from: Point, to: Point) {
        let ((x0, y0), (x1, y1)) = (self.dot_at(from), self.dot_at(to));
        let steps = (x1 - x0).abs().max((y1 - y0).abs()).ceil().clamp(1.0, 1e4);
        for step in 0..=steps as usize {
            let share = step as f64 / steps;
            self.set(x0 + (x1 - x0) * share, y0 + (y1 - y0) * share);
        }
    }

    fn set(&mut self, x: f64, y: f64) {
        let ((across, down), column, line) = (self.grain(), x as usize, y as usize);
        if x >= 0.0 && y >= 0.0 && column / across < self.columns && line / down < self.lines {
            self.cells[line / down * self.columns + column / across] |=
                1 << (line % down * across + column % across);
        }
    }

    /// Draws the dots, or `mark` in each cell that has some.
    pub fn paint(&self, mark: Option<char>, style: Style, surface: &mut Surface) {
        for (place, &dots) in self.cells.iter().enumerate().filter(|(_, dots)| **dots != 0) {
            surface.put_char(
                place % self.columns,
                place / self.columns,
                mark.unwrap_or(self.glyph(dots)),
                style,
            );
        }
    }

    fn glyph(&self, dots: u8) -> char {
        /// Braille numbers its dots down the left side first, and the lowest pair last.
        const BRAILLE_BITS: [u32; 8] = [0x01, 0x08, 0x02, 0x10, 0x04, 0x20, 0x40, 0x80];
        match self.glyphs {
            Glyphs::Braille => {
                let bits: u32 =
                    (0..8).filter(|dot| dots >> dot & 1 == 1).map(|dot| BRAILLE_BITS[dot]).sum();
                char::from_u32(0x2800 + bits).unwrap_or('.')
            }
            Glyphs::Blocks => [' ', '▀', '▄', '█'][usize::from(dots & 3)],
            Glyphs::Ascii => [' ', '"', '-', '-', '_', '|', '-', '|'][usize::from(dots & 7)],
        }
    }
}

/// How a line drawn in dots looks in a legend.
pub fn sample(glyphs: Glyphs) -> char {
    match glyphs {
        Glyphs::Braille => '⠒',
        Glyphs::Blocks => '▀',
        Glyphs::Ascii => '-',
    }
}
