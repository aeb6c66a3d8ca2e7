//! The settings form. What the study gives is bold, and defaults are faint.

use super::frame::{caption, frame, inside, more};
use crate::base::settings::Kind;
use crate::tui::app::{App, Focus};
use crate::tui::form::{Row, typed_form};
use crate::tui::look::{ALERT, FAINT, PLAIN, SELECTED, STRONG};
use crate::tui::words::{Surface, cut, scrolled, width};

pub fn draw(app: &App, surface: &mut Surface) {
    let has_focus = app.focus == Focus::Settings;
    frame(surface, "Settings", has_focus);
    let (rows, place) = app.form();
    let room = surface.height().saturating_sub(2);
    let top = scrolled(app.pane().form_top.get(), place, rows.len(), room);
    app.pane().form_top.set(top);
    caption(surface, room + 1, 0, more(top, room, rows.len()), FAINT);
    let blamed = app.pane().error.as_ref().and_then(|error| error.setting_key());
    let mut form = inside(surface);
    let longest = rows
        .iter()
        .filter(|row| !row.holds_settings())
        .map(|row| indent(row) + width(&row.name))
        .max();
    let values_at = (longest.unwrap_or(0) + 1).min(form.width() / 2);
    for (y, row) in rows.iter().skip(top).take(room).enumerate() {
        let mut line = form.rows(y, 1);
        draw_row(row, values_at, blamed == Some(&row.key), &mut line);
        if has_focus && top + y == place {
            line.tint(SELECTED);
        }
    }
}

fn indent(row: &Row) -> usize {
    row.depth.saturating_sub(1)
}

fn draw_row(row: &Row, values_at: usize, is_blamed: bool, line: &mut Surface) {
    let value = shown_value(row);
    let name = if is_blamed { format!("! {}", row.name) } else { row.name.clone() };
    // A long name and a long value share the line; a cut number would mislead, so it is the name
    // that gives way.
    let is_number = row
        .value
        .as_ref()
        .is_some_and(|value| value.is_float() || value.is_integer() || value.is_datetime());
    let kept = if is_number { width(&value) } else { width(&value).min(line.width() / 2) };
    let name = cut(&name, line.width().saturating_sub(indent(row) + kept + 1));
    let name_style = match row.depth {
        _ if is_blamed => ALERT,
        0 => STRONG,
        _ => PLAIN,
    };
    let end = line.put(indent(row), 0, &name, name_style);
    let value = end_of_path(row, value, line.width().saturating_sub(end + 1));
    let x = values_at.min(line.width().saturating_sub(width(&value))).max(end + 1);
    line.put(x, 0, &value, if row.is_given && !row.holds_settings() { STRONG } else { FAINT });
}

/// The end of a path says more than its start.
fn end_of_path(row: &Row, value: String, room: usize) -> String {
    match value.rsplit_once('/') {
        Some((_, name)) if width(&value) > room && !matches!(row.kind, Kind::Text) => {
            format!(".../{name}")
        }
        _ => value,
    }
}

fn shown_value(row: &Row) -> String {
    match (&row.kind, &row.value) {
        (Kind::Group(_), None) if row.depth == 0 => "+ add".into(),
        (Kind::Group(_), None) => "off".into(),
        (Kind::Group(_), Some(_)) => String::new(),
        (Kind::Map(_) | Kind::Overrides(_), _) => "+ add".into(),
        (_, value) => {
            value.as_ref().map(typed_form).filter(|text| !text.is_empty()).unwrap_or("-".into())
        }
    }
}
