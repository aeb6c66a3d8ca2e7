//! Borders and their captions.

use ratatui::style::Style;
use ratatui::widgets::{Block, Clear};

use crate::tui::look::{FAINT, PLAIN, STRONG};
use crate::tui::words::{Surface, cut, width};

/// Clears the surface and draws a border round it, under a title. Gives the place after the title.
pub fn frame(surface: &mut Surface, title: &str, has_focus: bool) -> usize {
    surface.widget(Clear);
    surface.widget(Block::bordered().border_style(border(has_focus)));
    let room = surface.width().saturating_sub(4);
    surface.put(1, 0, &format!(" {} ", cut(title, room)), if has_focus { STRONG } else { PLAIN })
}

pub fn border(has_focus: bool) -> Style {
    if has_focus { PLAIN } else { FAINT }
}

/// Writes text at the right end of a border, if it fits after `taken`.
pub fn caption(surface: &mut Surface, y: usize, taken: usize, text: &str, style: Style) {
    if let Some(x) =
        surface.width().checked_sub(width(text) + 3).filter(|&x| x >= taken && !text.is_empty())
    {
        surface.put(x, y, &format!(" {text} "), style);
    }
}

/// The inside of a frame.
pub fn inside<'a>(surface: &'a mut Surface) -> Surface<'a> {
    let width = surface.width().saturating_sub(2);
    let height = surface.height().saturating_sub(2);
    surface.part(1, 1, width, height)
}

/// Says which way a list goes on.
pub fn more(top: usize, room: usize, count: usize) -> &'static str {
    match (top > 0, top + room < count) {
        (true, true) => "↑↓ more",
        (true, false) => "↑ more",
        (false, true) => "↓ more",
        (false, false) => "",
    }
}
