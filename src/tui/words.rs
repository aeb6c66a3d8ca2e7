//! Fitting text into cells, by the width that it takes on screen.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::base::text::printable;

pub fn width(text: &str) -> usize {
    printable(text).width()
}

/// The longest start of the text that fits.
fn start_of(text: &str, room: usize) -> &str {
    let mut used = 0;
    let overflows = |c: char| {
        used += c.width().unwrap_or(1);
        used > room
    };
    &text[..text.find(overflows).unwrap_or(text.len())]
}

/// The text, ending in an ellipsis if it is too wide.
pub fn cut(text: &str, room: usize) -> String {
    let text = printable(text);
    match room {
        _ if text.width() <= room => text.into_owned(),
        0 => String::new(),
        _ => format!("{}…", start_of(&text, room - 1)),
    }
}

pub fn left(text: &str, room: usize) -> String {
    let text = cut(text, room);
    format!("{text}{}", " ".repeat(room.saturating_sub(text.width())))
}

pub fn right(text: &str, room: usize) -> String {
    let text = cut(text, room);
    format!("{}{text}", " ".repeat(room.saturating_sub(text.width())))
}

/// Lines of at most `room` cells, broken at spaces where there are some.
pub fn wrap(text: &str, room: usize) -> Vec<String> {
    let mut lines = Vec::new();
    for paragraph in text.split('\n').map(printable) {
        let mut rest = paragraph.trim_end();
        loop {
            let fitting = start_of(rest, room.max(2));
            if fitting.len() == rest.len() || fitting.is_empty() {
                break;
            }
            let at_space = rest[fitting.len()..].starts_with(' ');
            let end =
                fitting.rfind(' ').filter(|&space| space > 0 && !at_space).unwrap_or(fitting.len());
            lines.push(rest[..end].to_owned());
            rest = rest[end..].trim_start();
        }
        lines.push(rest.to_owned());
    }
    lines
}

/// A part of the screen. Whatever is written outside it is lost, so no window is too small.
pub struct Surface<'a> {
    buffer: &'a mut Buffer,
    pub area: Rect,
}

impl<'a> Surface<'a> {
    pub fn new(buffer: &'a mut Buffer) -> Surface<'a> {
        Surface { area: buffer.area, buffer }
    }

    pub fn width(&self) -> usize {
        self.area.width.into()
    }

    pub fn height(&self) -> usize {
        self.area.height.into()
    }

    pub fn part(&mut self, x: usize, y: usize, width: usize, height: usize) -> Surface<'_> {
        let x = x.min(self.width());
        let y = y.min(self.height());
        let width = width.min(self.width() - x);
        let height = height.min(self.height() - y);
        let area =
            Rect::new(self.area.x + x as u16, self.area.y + y as u16, width as u16, height as u16);
        Surface { buffer: self.buffer, area }
    }

    pub fn rows(&mut self, y: usize, height: usize) -> Surface<'_> {
        self.part(0, y, usize::MAX, height)
    }

    /// Writes text, cut at the right edge, and gives the place after it.
    pub fn put(&mut self, x: usize, y: usize, text: &str, style: Style) -> usize {
        let room = self.width().saturating_sub(x);
        let text = cut(text, room);
        if y < self.height() && room > 0 {
            let style = Style::reset().patch(style);
            self.buffer.set_stringn(
                self.area.x + x as u16,
                self.area.y + y as u16,
                &text,
                room,
                style,
            );
        }
        x + text.width()
    }

    pub fn put_char(&mut self, x: usize, y: usize, glyph: char, style: Style) {
        self.put(x, y, glyph.encode_utf8(&mut [0; 4]), style);
    }

    /// Writes text against the right edge, and gives the place where it starts.
    pub fn put_right(&mut self, y: usize, text: &str, style: Style) -> usize {
        let x = self.width().saturating_sub(width(text));
        self.put(x, y, text, style);
        x
    }

    /// Writes wrapped text, and gives the line after it.
    pub fn paragraph(&mut self, y: usize, text: &str, style: Style) -> usize {
        let lines = wrap(text, self.width());
        for (number, line) in lines.iter().enumerate() {
            self.put(0, y + number, line, style);
        }
        y + lines.len()
    }

    /// Adds a style to all that is there.
    pub fn tint(&mut self, style: Style) {
        self.buffer.set_style(self.area, style);
    }

    /// Puts a glyph in each cell that is still blank.
    pub fn fill_blanks(&mut self, glyph: char, style: Style) {
        for position in self.area.positions() {
            if self.buffer[position].symbol() == " " {
                self.buffer[position].set_char(glyph).set_style(style);
            }
        }
    }

    pub fn widget(&mut self, widget: impl ratatui::widgets::Widget) {
        if !self.area.is_empty() {
            widget.render(self.area, self.buffer);
        }
    }
}

/// The first item in view: `top` moved as little as will show `cursor`, and leave no room unused.
pub fn scrolled(top: usize, cursor: usize, count: usize, room: usize) -> usize {
    top.min(cursor).max((cursor + 1).saturating_sub(room.max(1))).min(count.saturating_sub(room))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wide_characters_take_two_cells() {
        assert_eq!(left("東京海上", 6), "東京… ");
        assert_eq!(right("東京", 5), " 東京");
    }

    #[test]
    fn lines_break_at_spaces_or_else_anywhere() {
        assert_eq!(wrap("one two three\nabcdefghij", 7), ["one two", "three", "abcdefg", "hij"]);
    }
}
