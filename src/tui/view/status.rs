//! The two last lines: what the selection means or what just happened; and progress, the ratio and
//! the keys.

use std::time::Duration;

use ratatui::style::Style;

use crate::base::table::{Cell, SwitchKind};
use crate::study::Topic;
use crate::tui::app::{App, Focus};
use crate::tui::chart::picture::overlaid_column;
use crate::tui::form::Row;
use crate::tui::look::{ALERT, FAINT, PLAIN, STRONG};
use crate::tui::words::{Surface, cut, width, wrap};
use crate::tui::work::Lane;

/// Work shorter than this shows no progress, which would only flicker.
const NOTICEABLE: Duration = Duration::from_millis(90);
const BAR: usize = 8;
/// A longer text may have been cut in the grid.
const LONG_CELL: usize = 20;

pub fn advice(app: &App, columns: usize, lines: usize) -> Vec<(String, Style)> {
    let room = columns.saturating_sub(2);
    match &app.message {
        Some(message) => {
            let style = if message.is_error { ALERT } else { STRONG };
            let mut wrapped = wrap(&message.text, room);
            let most = (lines / 6).max(1);
            if wrapped.len() > most {
                let rest = wrapped.split_off(most - 1).join(" ");
                wrapped.push(cut(&format!("{rest} …"), room));
            }
            wrapped.into_iter().map(|line| (line, style)).collect()
        }
        None if lines < 10 => Vec::new(),
        None if app.dialogs.is_empty() => {
            vec![(cut(&meaning(app).unwrap_or_default(), room), PLAIN)]
        }
        None => vec![(String::new(), PLAIN)],
    }
}

fn meaning(app: &App) -> Option<String> {
    if app.focus == Focus::Settings {
        return app.selected_setting().map(|Row { name, help, .. }| format!("{name}: {help}"));
    }
    let sheet = app.pane().sheet()?;
    let column = sheet.selected_column()?;
    Some(match sheet.row().map(|row| column.values.cell(row)) {
        Some(Cell::Text(text)) if width(text) > LONG_CELL => format!("{}: {text}", column.name),
        _ if column.help.is_empty() => column.name.clone(),
        _ => format!("{}: {}", column.name, column.help),
    })
}

pub fn draw(app: &App, line: &mut Surface) {
    let mut x = 1;
    let progress = progress(app);
    let mut shown = vec![if progress.is_some() { ("^C", "cancel") } else { ("?", "help") }];
    let shows_change = app.ratio.latest.iter().flatten().flatten().any(|it| it.change.is_some());
    let baseline =
        app.session.baseline().filter(|_| !shows_change).map(|_| ("baseline".to_owned(), PLAIN));
    for (text, style) in [solvency(app), progress.or(baseline)].into_iter().flatten() {
        x = line.put(x, 0, &text, style) + 2;
    }
    let needs = |hints: &[(&str, &str)]| {
        hints.iter().map(|(key, does)| width(key) + does.len() + 3).sum::<usize>()
    };
    for hint in hints(app) {
        if x + needs(&shown) + needs(&[hint]) <= line.width() + 1 {
            shown.insert(shown.len() - 1, hint);
        }
    }
    let Some(mut x) = (line.width() + 1).checked_sub(needs(&shown)).filter(|&start| start >= x)
    else {
        return;
    };
    for (key, does) in shown.into_iter().filter(|_| app.dialogs.is_empty()) {
        x = line.put(x, 0, key, STRONG);
        x = line.put(x + 1, 0, does, PLAIN) + 2;
    }
}

fn solvency(app: &App) -> Option<(String, Style)> {
    if !app.study().has("capital") {
        return None;
    }
    let is_current = app.ratio.is_current(&app.session);
    let ratio = match &app.ratio.latest {
        Some(Ok(Some(status))) => {
            let provisional = if status.provisional.is_some() { " provisional" } else { "" };
            let change = status.change.as_ref().map(|change| format!(" ({change})"));
            let stale = if is_current { "" } else { " stale" };
            format!("{}{provisional}{}{stale}", status.ratio, change.unwrap_or_default())
        }
        Some(_) if is_current => "not computed (i)".to_owned(),
        _ => "…".to_owned(),
    };
    Some((format!("solvency {ratio}"), if is_current { STRONG } else { FAINT }))
}

fn progress(app: &App) -> Option<(String, Style)> {
    let (lane, status, elapsed) =
        app.jobs.foremost(app.topic).filter(|(.., elapsed)| *elapsed >= NOTICEABLE)?;
    let label = match lane {
        _ if !status.label.is_empty() => &status.label,
        Lane::Pane(topic) => topic.title(),
        _ => "working",
    };
    let gauge = status
        .fraction
        .map_or_else(|| format!("{}s", elapsed.as_secs()), |fraction| bar(fraction, BAR));
    let estimate = status.estimate.map(|estimate| format!("  {estimate}")).unwrap_or_default();
    Some((format!("{} {gauge}{estimate}", cut(label, 24)), PLAIN))
}

pub fn bar(fraction: f64, cells: usize) -> String {
    let done = ((fraction * cells as f64) as usize).min(cells);
    format!("{}{} {:.0}%", "▓".repeat(done), "░".repeat(cells - done), (100.0 * fraction).floor())
}

/// The keys of most use here, the most useful first.
fn hints(app: &App) -> Vec<(&'static str, &'static str)> {
    let pane = app.pane();
    let sheet = app.pane().sheet();
    let in_settings = app.focus == Focus::Settings;
    let in_table = app.focus == Focus::Table;
    let adopts = sheet
        .is_some_and(|sheet| sheet.row().is_some_and(|row| sheet.table.adoption(row).is_some()));
    let overlays = sheet.is_some_and(|it| {
        it.rows.len() > 1 && it.current_chart().and_then(overlaid_column).is_some()
    });
    let is_overlaid = overlays && sheet.is_some_and(|sheet| sheet.is_overlaid);
    let overlays = overlays && !is_overlaid;
    let is_arranged = sheet.is_some_and(|sheet| sheet.arrangement != Default::default());
    let hints = [
        (in_settings, "Enter", "edit"),
        (app.offered_example().is_some(), "w", "example"),
        (in_settings, "Tab", "table"),
        (in_settings, "x", "reset"),
        (in_settings, "/", "find"),
        (in_table && (!pane.stack.is_empty() || app.zoom.is_some() || is_arranged), "Esc", "back"),
        (in_table && adopts, "a", "adopt"),
        (in_table && sheet.is_some() && app.can_regroup(), "R", "regroup"),
        (
            in_table && app.switch(SwitchKind::Law).is_some_and(|it| it.choices.len() > 1),
            "L",
            "law",
        ),
        (in_table && is_overlaid, "o", "one segment"),
        (in_table && app.topic == Topic::Laws && overlays, "o", "overlay"),
        (in_table && app.setting_of_row().is_some(), "Enter", "edit"),
        (in_table, "t", "tables"),
        (
            in_table && sheet.is_some_and(|it| it.table.can_drill() && it.row().is_some()),
            "Enter",
            "open",
        ),
        (in_table && sheet.is_some_and(|it| it.notes().next().is_some()), "i", "notes"),
        (in_table && app.topic != Topic::Laws && overlays, "o", "overlay"),
        (in_table, "Tab", "settings"),
        (in_table && sheet.is_some(), "z", "zoom"),
        (app.session.is_unsaved(), "u", "undo"),
        (app.session.baseline().is_none(), "b", "baseline"),
        (sheet.is_some(), "^S", "export"),
        (true, "e", "TOML"),
        (app.session.is_unsaved(), ":w", "save"),
        (true, "q", "quit"),
    ];
    hints.into_iter().filter(|hint| hint.0).map(|(_, key, does)| (key, does)).collect()
}
