//! Drawing the state. Only what is in view is looked at, however long the table.

mod body;
mod columns;
mod commentary;
mod dialogs;
mod empty;
mod form;
mod frame;
mod grid;
mod mapping;
mod record;
mod results;
mod status;

use ratatui::Frame;

use super::app::{App, Focus};
use super::look::{FAINT, PLAIN, SELECTED, STRONG};
use super::session::is_demo;
use super::words::{Surface, cut};
use crate::study::Topic;

/// Below this width only the side that has the focus is drawn.
const WIDTH_FOR_BOTH: usize = 64;
/// Below this width the settings fold away while the table has the focus.
const WIDTH_FOR_UNFOLDED: usize = 110;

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
    let settings = match (pane.width(), app.focus) {
        _ if app.zoom.is_some() => 0,
        (..WIDTH_FOR_UNFOLDED, Focus::Table) => 0,
        (all @ ..WIDTH_FOR_BOTH, Focus::Settings) => all,
        (all, _) => (all / 4).clamp(34, 44),
    };
    form::draw(app, &mut pane.part(0, 0, settings, usize::MAX));
    results::draw(app, settings == 0, &mut pane.part(settings, 0, usize::MAX, usize::MAX));
}
