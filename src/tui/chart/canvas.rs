//! A grid of dots finer than the screen's cells: braille, half blocks, or three heights of ASCII.

use ratatui::style::Style;

use crate::tui::look::{Glyphs, PLAIN};
use crate::tui::words::Surface;

/// A place on the plot: 0 is the middle of the first column or the lowest line, and 1 that of the
/// last.
pub type Point = (f64, f64);

pub struct Canvas {
    glyphs: Glyphs,
    columns: usize,
    lines: usize,
    /// For each cell, a bit for each of its dots, and the style of the last one set.
    cells: Vec<(u8, Style)>,
}

impl Canvas {
    pub fn new(glyphs: Glyphs, surface: &Surface) -> Canvas {
        let columns = surface.width();
        let lines = surface.height();
        Canvas { glyphs, columns, lines, cells: vec![(0, PLAIN); columns * lines] }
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
            // The nudge keeps rounding from choosing between two dots.
            (share * (cells as f64 - 1.0) + 0.5) * grain as f64 + 1e-6
        };
        (dot(x, self.columns, across), dot(1.0 - y.clamp(-9.0, 9.0), self.lines, down))
    }

    pub fn dot(&mut self, point: Point, style: Style) {
        self.line(point, point, style);
    }

    pub fn line(&mut self, from: Point, to: Point, style: Style) {
        let (x0, y0) = self.dot_at(from);
        let (x1, y1) = self.dot_at(to);
        let steps = (x1 - x0).abs().max((y1 - y0).abs()).ceil().clamp(1.0, 1e4);
        for step in 0..=steps as usize {
            let share = step as f64 / steps;
            self.set(x0 + (x1 - x0) * share, y0 + (y1 - y0) * share, style);
        }
    }

    fn set(&mut self, x: f64, y: f64, style: Style) {
        let (across, down) = self.grain();
        let column = x as usize;
        let line = y as usize;
        if x >= 0.0 && y >= 0.0 && column / across < self.columns && line / down < self.lines {
            let cell = &mut self.cells[line / down * self.columns + column / across];
            *cell = (cell.0 | 1 << (line % down * across + column % across), style);
        }
    }

    /// Draws each cell that has dots, as the glyph that `glyph` gives for them.
    pub fn paint(&self, glyph: &dyn Fn(u8) -> char, surface: &mut Surface) {
        for (place, &(dots, style)) in self.cells.iter().enumerate().filter(|(_, it)| it.0 != 0) {
            surface.put_char(place % self.columns, place / self.columns, glyph(dots), style);
        }
    }
}

/// The glyph that shows a cell's dots as part of a line.
pub fn line_glyph(glyphs: Glyphs, dots: u8) -> char {
    /// Braille numbers its dots down the left side first, and the lowest pair last.
    const BRAILLE_BITS: [u32; 8] = [0x01, 0x08, 0x02, 0x10, 0x04, 0x20, 0x40, 0x80];
    match glyphs {
        Glyphs::Braille => {
            let bits: u32 =
                (0..8).filter(|dot| dots >> dot & 1 == 1).map(|dot| BRAILLE_BITS[dot]).sum();
            char::from_u32(0x2800 + bits).unwrap_or('.')
        }
        Glyphs::Blocks => [' ', '▀', '▄', '█'][usize::from(dots & 3)],
        Glyphs::Ascii => [' ', '"', '-', '-', '_', '|', '-', '|'][usize::from(dots & 7)],
    }
}

/// The glyph that shows an ASCII canvas's dots as the edges of a band.
pub fn edge_glyph(dots: u8) -> char {
    match dots {
        0b001 => '\'',
        0b010 | 0b100 => '.',
        _ => ':',
    }
}
