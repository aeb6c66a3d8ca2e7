//! A pane with no table: the progress of its work, its error, or the next step towards a result.

use super::status;
use crate::base::error::{Error, ErrorKind};
use crate::study::sections_of;
use crate::tui::app::{App, Focus};
use crate::tui::guide::Route;
use crate::tui::look::{ALERT, FAINT, PLAIN, STRONG};
use crate::tui::words::Surface;
use crate::tui::work::Lane;

pub fn draw(app: &App, surface: &mut Surface) {
    match (app.route(), &app.pane().error) {
        (Some(route), _) => draw_route(app, &route, surface),
        (None, Some(error)) => draw_error(app, error, surface),
        (None, None) => draw_progress(app, surface),
    }
}

fn draw_progress(app: &App, surface: &mut Surface) {
    let Some((Lane::Pane(_), status, _)) = app.jobs.foremost(app.topic) else { return };
    let label = if status.label.is_empty() { "Computing…" } else { &status.label };
    surface.put(0, 0, label, PLAIN);
    if let Some(fraction) = status.fraction {
        surface.put(0, 1, &status::bar(fraction, 24), PLAIN);
    }
    surface.paragraph(3, &status.estimate.unwrap_or_default(), STRONG);
}

fn draw_route(app: &App, route: &Route, surface: &mut Surface) {
    let mut y = surface.paragraph(0, &format!("The way to {}", route.goal), STRONG) + 1;
    for &step in &route.steps {
        let (mark, style) = match step {
            _ if step == route.next => ("next", STRONG),
            _ if step.is_done(app.study()) => ("done", FAINT),
            _ => ("", PLAIN),
        };
        surface.put(0, y, mark, style);
        surface.put(6, y, step.title(), style);
        y += 1;
    }
    let y = surface.paragraph(y + 1, route.next.why(), PLAIN);
    let y = draw_keys(app, route.next.action(), y + 1, surface);
    draw_other_sections(app, y, surface);
}

fn draw_error(app: &App, error: &Error, surface: &mut Surface) {
    let style = if error.kind() == ErrorKind::Invalid { ALERT } else { PLAIN };
    let y = surface.paragraph(0, &sentence(error), style);
    if error.kind() == ErrorKind::Cancelled {
        draw_key("r", "runs it again", y + 1, surface);
        return;
    }
    let action = match app.needed_setting() {
        Some(key) if key.contains('.') || app.study().has(&key) => format!("goes to {key}"),
        Some(section) => format!("adds [{section}]"),
        None => "goes to the settings".to_owned(),
    };
    let mut y = draw_keys(app, &action, y + 1, surface);
    if error.kind() == ErrorKind::Invalid {
        y = draw_key("r", "reads the files again", y, surface);
    }
    draw_other_sections(app, y, surface);
}

/// `action` is what Enter does. Gives the line after the keys.
fn draw_keys(app: &App, action: &str, mut y: usize, surface: &mut Surface) -> usize {
    if app.focus == Focus::Settings {
        y = draw_key("Tab", "comes back here; then", y, surface);
    }
    y = draw_key("Enter", action, y, surface);
    if app.offered_example().is_some() && app.focus == Focus::Table {
        y = draw_key(
            "w",
            "writes a commented example that fits the study, and uses it",
            y,
            surface,
        );
    }
    draw_key("t", "picks another table", y, surface)
}

fn draw_key(key: &str, does: &str, y: usize, surface: &mut Surface) -> usize {
    surface.put(0, y, key, STRONG);
    surface.part(6, 0, usize::MAX, usize::MAX).paragraph(y, does, PLAIN)
}

fn draw_other_sections(app: &App, mut y: usize, surface: &mut Surface) {
    let Some(absent) = app.section_in_view().filter(|it| !app.study().has(it.name)) else { return };
    for other in sections_of(app.topic).filter(|other| other.name != absent.name) {
        let text = format!("t also lists the tables of [{}]. {}", other.name, other.help);
        y = surface.paragraph(y + 1, &text, FAINT);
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
