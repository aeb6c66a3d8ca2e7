//! The frame round a pane's results: the table's name and its neighbours above, the cursor's place
//! and the filter or the settings below.

use super::frame::{caption, frame, inside};
use super::{body, empty};
use crate::base::text::grouped;
use crate::tui::app::{App, Focus};
use crate::tui::form::{self, Row};
use crate::tui::look::{ALERT, FAINT, PLAIN, STRONG};
use crate::tui::pane;
use crate::tui::sheet::Sheet;
use crate::tui::words::{Surface, cut, width};

/// `is_alone` says that the settings are not beside it.
pub fn draw(app: &App, is_alone: bool, surface: &mut Surface) {
    let pane = app.pane();
    let sheet = pane.sheet();
    let is_stale = sheet.is_some() && !pane.is_current && pane.stack.is_empty();
    draw_title(app, is_stale, surface);
    let Some(sheet) = sheet else {
        let width = surface.width().saturating_sub(4);
        let height = surface.height().saturating_sub(3);
        empty::draw(app, &mut surface.part(2, 2, width, height));
        if is_alone {
            draw_settings(app, surface.width(), surface);
        }
        return;
    };
    let extent = body::draw(app, sheet, surface);
    let room = draw_footer(sheet, &extent, surface);
    if is_alone && sheet.arrangement.filter.is_none() {
        draw_settings(app, room, surface);
    }
    if is_stale {
        inside(surface).tint(FAINT);
    }
}

fn draw_title(app: &App, is_stale: bool, surface: &mut Surface) {
    let (pane, tables) = (app.pane(), pane::tables(app.topic, app.study()));
    let name = pane.table(app.topic, app.study()).map_or("", |table| table.name);
    let trail: Vec<_> =
        [name].into_iter().chain(pane.stack.iter().map(|sheet| sheet.title.as_str())).collect();
    let fits = |skipped: &usize| width(&trail[*skipped..].join(" › ")) + 8 <= surface.width();
    let skipped = (0..trail.len()).find(fits).unwrap_or(trail.len() - 1);
    let title =
        format!("{}{}", if skipped > 0 { "… › " } else { "" }, trail[skipped..].join(" › "));
    let mut x = frame(surface, &title, app.focus == Focus::Table);
    if is_stale {
        x = surface.put(x, 0, "(stale) ", ALERT);
    } else if pane.sheet().is_some_and(|sheet| sheet.is_partial) {
        x = surface.put(x, 0, "(more to come) ", STRONG);
    }
    let Some(place) =
        tables.iter().position(|table| table.name == name).filter(|_| pane.stack.is_empty())
    else {
        return;
    };
    let position = format!("< {}/{} >", place + 1, tables.len());
    let section = name.split_inclusive('.').next().unwrap_or_default();
    for table in &tables[place + 1..] {
        let next = table.name.strip_prefix(section).unwrap_or(table.name);
        if x + next.len() + position.len() + 6 > surface.width() {
            break;
        }
        x = surface.put(x, 0, &format!(" {next} "), FAINT);
    }
    caption(surface, 0, x, &position, PLAIN);
}

/// Gives the width that is left before the position.
fn draw_footer(sheet: &Sheet, extent: &str, surface: &mut Surface) -> usize {
    let y = surface.height().saturating_sub(1);
    let count = |count: usize| grouped(count as f64, 0);
    let mut position = format!(
        "row {}/{}",
        count(sheet.row().map_or(0, |_| sheet.place + 1)),
        count(sheet.rows.len())
    );
    if sheet.rows.len() < sheet.table.len() {
        position += &format!(" of {}", count(sheet.table.len()));
    }
    let position = match sheet.is_record() {
        true => extent.to_owned(),
        false if extent.is_empty() || sheet.arrangement.filter.is_some() => position,
        false => format!("{position}  {extent}"),
    };
    caption(surface, y, 0, &position, PLAIN);
    if let Some(filter) = &sheet.arrangement.filter {
        let room = surface.width().saturating_sub(width(&position) + 9);
        surface.put(1, y, &format!(" & {} ", cut(filter, room)), STRONG);
    }
    surface.width().saturating_sub(width(&position) + 3)
}

/// In place of the folded form: as many of the settings that the study gives as fit in `room`.
fn draw_settings(app: &App, room: usize, surface: &mut Surface) {
    const KEY: &str = " Tab: ";
    let rows = app.section_in_view().map(|it| form::section_rows(it, app.study()));
    let is_shown = |row: &&Row| row.is_given && row.depth == 1 && !row.holds_settings();
    let mut text = String::new();
    for row in rows.iter().flatten().filter(is_shown) {
        let value = row.value.as_ref().map(form::typed_form).unwrap_or_default();
        let value = value.rsplit('/').next().filter(|_| row.name == "path").unwrap_or(&value);
        let entry = format!("{} {value}  ", row.name);
        if !value.is_empty() && KEY.len() + width(&text) + width(&entry) < room {
            text += &entry;
        }
    }
    let text = if text.is_empty() { "settings" } else { text.trim_end() };
    if KEY.len() + width(text) + 2 <= room {
        let y = surface.height().saturating_sub(1);
        let x = surface.put(1, y, KEY, STRONG);
        surface.put(x, y, &format!("{text} "), FAINT);
    }
}
