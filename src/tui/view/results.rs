//! The right side of a pane: the table, its warnings and notes, and the chart of the selected row.

use ratatui::style::Style;

use super::frame::{border, caption, frame, inside};
use super::{grid, record, status};
use crate::base::error::{Error, ErrorKind};
use crate::base::text::grouped;
use crate::study::sections_of;
use crate::tui::app::{App, Focus, Zoom};
use crate::tui::chart::picture::Picture;
use crate::tui::look::{ALERT, FAINT, PLAIN, STRONG};
use crate::tui::sheet::Sheet;
use crate::tui::words::{Surface, cut, width, wrap};
use crate::tui::work::Lane;
use crate::tui::{form, pane};

/// With fewer lines for both, the chart is only drawn when zoomed.
const LINES_FOR_BOTH: usize = 14;
/// A chart shrinks to this to let a whole table show.
const CHART_LINES: usize = 9;

pub fn draw(app: &App, surface: &mut Surface) {
    let pane = app.pane();
    let sheet = pane.sheet();
    let is_stale = sheet.is_some() && !pane.is_current && pane.stack.is_empty();
    draw_title(app, is_stale, surface);
    let Some(sheet) = sheet else {
        let width = surface.width().saturating_sub(4);
        let height = surface.height().saturating_sub(3);
        return draw_absence(app, &mut surface.part(2, 2, width, height));
    };
    draw_sheet(app, sheet, surface);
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

fn draw_absence(app: &App, surface: &mut Surface) {
    let Some(error) = &app.pane().error else {
        let Some((Lane::Pane(_), status, _)) = app.jobs.foremost(app.topic) else { return };
        surface.put(
            0,
            0,
            if status.label.is_empty() { "Computing…" } else { &status.label },
            PLAIN,
        );
        surface.put(
            0,
            1,
            &status.fraction.map(|fraction| status::bar(fraction, 24)).unwrap_or_default(),
            PLAIN,
        );
        surface.paragraph(3, &status.estimate.unwrap_or_default(), STRONG);
        return;
    };
    let style = if error.kind() == ErrorKind::Invalid { ALERT } else { PLAIN };
    let y = surface.paragraph(0, &sentence(error), style);
    let enter = if app.focus == Focus::Settings { "Tab, then Enter," } else { "Enter" };
    let advice = match form::setting_named_by(error) {
        _ if error.kind() == ErrorKind::Cancelled => "r runs it again.".to_owned(),
        Some(key) if key.contains('.') || app.study().has(&key) => {
            format!("{enter} goes to {key}; t picks another table.")
        }
        Some(section) => format!("{enter} adds [{section}]; t picks another table."),
        None if app.focus == Focus::Settings => {
            "r reads the files again; t picks another table.".to_owned()
        }
        None => {
            "Tab goes to the settings; r reads the files again; t picks another table.".to_owned()
        }
    };
    let mut y = surface.paragraph(y + 1, &advice, PLAIN);
    let in_view = app
        .pane()
        .table(app.topic, app.study())
        .and_then(|table| pane::section_of(table, app.study()));
    if let Some(absent) = in_view.filter(|section| !app.study().has(section.name)) {
        for other in sections_of(app.topic).filter(|other| other.name != absent.name) {
            y = surface.paragraph(
                y + 1,
                &format!("t also lists the tables of [{}]. {}", other.name, other.help),
                PLAIN,
            );
        }
    }
}

fn sentence(error: &Error) -> String {
    let text = error.to_string();
    match text.strip_prefix("this result") {
        Some(rest) => format!("This table{rest}"),
        None if error.kind() == ErrorKind::Cancelled => "Cancelled.".to_owned(),
        None => text,
    }
}

fn draw_sheet(app: &App, sheet: &Sheet, surface: &mut Surface) {
    let columns = surface.width().saturating_sub(2);
    let lines = surface.height().saturating_sub(2);
    let shows_chart =
        app.zoom == Some(Zoom::Chart) || app.zoom.is_none() && lines >= LINES_FOR_BOTH;
    let picture = shows_chart.then(|| Picture::of(sheet)).flatten();
    let wanted = if sheet.is_record() {
        record::lines_wanted(sheet, columns)
    } else {
        sheet.rows.len().max(1) + 1
    };
    let is_chart_alone = app.zoom == Some(Zoom::Chart) && picture.is_some();
    let chart_wanted =
        picture.as_ref().map_or(0, |picture| picture.lines_wanted().saturating_add(1));
    let chart_least = chart_wanted.min(CHART_LINES);
    let chart_share = chart_wanted.min((lines * 11 / 20).max(CHART_LINES + 1));
    let spare = lines.saturating_sub(wanted + chart_wanted.min(lines * 2 / 3 + 1));
    let notes = notes(
        sheet,
        columns.saturating_sub(1),
        if is_chart_alone { 0 } else { spare.max(lines / 12) },
    );
    let grid_lines = match lines.saturating_sub(notes.len()) {
        _ if is_chart_alone => 2,
        free if wanted + chart_least <= free => wanted,
        free => free.saturating_sub(chart_share),
    };

    let mut grid = surface.part(1, 1, columns, grid_lines);
    let has_focus = app.focus == Focus::Table;
    let extent = match sheet.is_record() {
        true => record::draw(sheet, has_focus, &mut grid),
        false => grid::draw(sheet, has_focus, app.look, &mut grid),
    };
    for (number, (note, style)) in notes.iter().enumerate() {
        surface.part(2, 1, columns.saturating_sub(1), lines).put(
            0,
            grid_lines + number,
            note,
            *style,
        );
    }
    draw_footer(sheet, &extent, surface);
    let Some(picture) = picture else { return };
    let y = 1 + grid_lines + notes.len();
    surface.put(0, y, &format!("├{}┤", "─".repeat(columns)), border(has_focus));
    let charts = sheet.table.charts().len();
    let position =
        if charts > 1 { format!("c {}/{charts}", sheet.chart % charts + 1) } else { String::new() };
    let x = surface.put(
        1,
        y,
        &format!(" {} ", cut(&picture.title, columns.saturating_sub(position.len() + 4))),
        PLAIN,
    );
    caption(surface, y, x, &position, PLAIN);
    picture.draw(app.look, &mut surface.part(1, y + 1, columns, lines.saturating_sub(y)));
}

/// Warnings, then remarks and notes. Each gets a line before any gets a second, and only notes go
/// without.
fn notes(sheet: &Sheet, columns: usize, room: usize) -> Vec<(String, Style)> {
    let warnings = sheet.table.warnings();
    let paragraphs: Vec<_> = (warnings.iter().map(|warning| (format!("! {warning}"), ALERT)))
        .chain(sheet.remarks.iter().map(|remark| (remark.clone(), PLAIN)))
        .chain(sheet.notes().map(|note| (note.clone(), FAINT)))
        .collect();
    let room = room.max((warnings.len() + sheet.remarks.len()).min(2));
    let mut lines = Vec::new();
    let mut spare = room.saturating_sub(paragraphs.len());
    let mut is_cut = paragraphs.len() > room;
    for (text, style) in paragraphs.iter().take(room) {
        let mut wrapped = wrap(text, columns);
        if wrapped.len() > spare + 1 {
            let rest = wrapped.split_off(spare).join(" ");
            wrapped.push(cut(&rest, columns));
            is_cut = true;
        }
        spare -= wrapped.len() - 1;
        lines.extend(wrapped.into_iter().map(|line| (line, *style)));
    }
    if let Some((last, _)) = lines.last_mut().filter(|_| is_cut) {
        let mark = if warnings.len() > room {
            format!(" i: {} warnings", warnings.len())
        } else {
            " i: more".to_owned()
        };
        *last = cut(last, columns.saturating_sub(mark.len())) + &mark;
    }
    lines
}

fn draw_footer(sheet: &Sheet, extent: &str, surface: &mut Surface) {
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
}
