//! The key under a chart.

use ratatui::style::Style;

use crate::tui::look::PLAIN;
use crate::tui::words::{Surface, width};

/// Marks and what they stand for.
#[derive(Default)]
pub struct Legend(pub Vec<(String, Style, String)>);

impl Legend {
    pub fn add(&mut self, mark: impl Into<String>, style: Style, name: impl Into<String>) {
        self.0.push((mark.into(), style, name.into()));
    }

    /// Where each entry goes, as a column and a line.
    fn places(&self, room: usize) -> Vec<(usize, usize)> {
        let mut x = 1;
        let mut y = 0;
        let mut places = Vec::new();
        for (mark, _, name) in &self.0 {
            let needs = width(mark) + 1 + width(name);
            if x > 1 && x + needs > room {
                x = 1;
                y += 1;
            }
            places.push((x, y));
            x += needs + 2;
        }
        places
    }

    pub fn lines(&self, room: usize) -> usize {
        self.places(room).last().map_or(0, |(_, y)| y + 1)
    }

    /// Draws at the bottom, and gives the number of lines left above.
    pub fn draw(&self, surface: &mut Surface) -> usize {
        let places = self.places(surface.width());
        let lines = self.lines(surface.width()).min((surface.height() / 4).max(1));
        let top = surface.height().saturating_sub(lines);
        for ((mark, style, name), (x, y)) in self.0.iter().zip(places) {
            let x = surface.put(x, top + y, mark, *style);
            surface.put(x + 1, top + y, name, PLAIN);
        }
        top
    }
}
