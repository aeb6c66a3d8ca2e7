//! Drawing the state. Only what is in view is looked at, however long the table.

mod dialogs;
mod form;
mod grid;
mod record;
mod results;
mod status;

use ratatui::Frame;
use ratatui::style::Style;
use ratatui::widgets::{Block, Clear};

use super::app::{App, Focus};
use super::look::{FAINT, PLAIN, SELECTED, STRONG};
use super::session::is_demo;
use super::words::{Surface, cut, width};
use crate::study::Topic;

/// Below this width only the side that has the focus is drawn.
const WIDTH_FOR_BOTH: usize = 64;

pub fn draw(app: &App, frame: &mut Frame) {
    let mut screen = Surface::new(frame.buffer_mut());
    let advice = status::advice(app, screen.width(), screen.height());
    let body = screen.height().saturating_sub(2 + advice.len());
    draw_tabs(app, &mut screen.rows(0, 1));
    draw_pane(app, &mut screen.rows(1, body));
    for (number, (line, style)) in advice.iter().enumerate() {
        screen.put(1, 1 + body + number, line, *style);
    }
    status::draw(app, &mut screen.rows(1 + body + advice.len(), 1));
    for dialog in &app.dialogs {
        dialogs::draw(
            app,
            dialog,
            &mut screen.rows(1, body + usize::from(advice.iter().all(|line| line.0.is_empty()))),
        );
    }
    app.look.finish(frame.buffer_mut());
}

fn draw_tabs(app: &App, line: &mut Surface) {
    let label = |topic: Topic| format!(" {} {} ", topic as usize + 1, topic.title());
    let all_fit =
        Topic::ALL.into_iter().map(|topic| label(topic).len()).sum::<usize>() <= line.width();
    let mut x = 0;
    for topic in Topic::ALL {
        x = match topic == app.topic {
            true => line.put(x, 0, &label(topic), SELECTED.patch(STRONG)),
            false if all_fit => line.put(x, 0, &label(topic), PLAIN),
            false => line.put(x, 0, &format!(" {}", topic as usize + 1), PLAIN),
        };
    }
    let file =
        app.session.path().and_then(|path| path.file_name()).map(|name| name.to_string_lossy());
    let name = file.unwrap_or(if is_demo(app.study()) { "demo" } else { "new study" }.into());
    let mark = if app.session.is_unsaved() { "*" } else { "" };
    let room = line.width().saturating_sub(x + 2);
    if room > 3 {
        line.put_right(0, &format!("{}{mark} ", cut(&name, room - mark.len())), FAINT);
    }
}

fn draw_pane(app: &App, pane: &mut Surface) {
    let (all, in_settings) = (pane.width(), app.focus == Focus::Settings);
    let settings = match all {
        _ if app.zoom.is_some() => 0,
        ..WIDTH_FOR_BOTH => {
            if in_settings {
                all
            } else {
                0
            }
        }
        WIDTH_FOR_BOTH..110 => {
            if in_settings {
                34
            } else {
                24
            }
        }
        _ => (all / 4).clamp(34, 44),
    };
    form::draw(app, &mut pane.part(0, 0, settings, usize::MAX));
    results::draw(app, &mut pane.part(settings, 0, usize::MAX, usize::MAX));
}

/// Clears the surface and draws a border round it, under a title. Gives the place after the title.
fn frame(surface: &mut Surface, title: &str, has_focus: bool) -> usize {
    surface.widget(Clear);
    surface.widget(Block::bordered().border_style(border(has_focus)));
    let room = surface.width().saturating_sub(4);
    surface.put(1, 0, &format!(" {} ", cut(title, room)), if has_focus { STRONG } else { PLAIN })
}

fn border(has_focus: bool) -> Style {
    if has_focus { PLAIN } else { FAINT }
}

/// Writes text at the right end of a border, if it fits after `taken`.
fn caption(surface: &mut Surface, y: usize, taken: usize, text: &str, style: Style) {
    if let Some(x) =
        surface.width().checked_sub(width(text) + 3).filter(|&x| x >= taken && !text.is_empty())
    {
        surface.put(x, y, &format!(" {text} "), style);
    }
}

/// The inside of a frame.
fn inside<'a>(surface: &'a mut Surface) -> Surface<'a> {
    let (width, height) = (surface.width().saturating_sub(2), surface.height().saturating_sub(2));
    surface.part(1, 1, width, height)
}

/// Says which way a list goes on.
fn more(top: usize, room: usize, count: usize) -> &'static str {
    match (top > 0, top + room < count) {
        (true, true) => "↑↓ more",
        (true, false) => "↑ more",
        (false, true) => "↓ more",
        (false, false) => "",
    }
}
