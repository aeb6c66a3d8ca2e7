//! The mapping form: which column is which, what each cause means, and what the data object.

use ratatui::style::Style;

use super::dialogs::{explanation, open_box, put_lines};
use super::frame::{caption, more};
use crate::base::error::Error;
use crate::base::text::counted;
use crate::study::outline::Outline;
use crate::study::proposal;
use crate::tui::app::App;
use crate::tui::dialog::{Mapping, MappingRow, evidence};
use crate::tui::form::{Row, typed_form};
use crate::tui::look::{ALERT, FAINT, PLAIN, SELECTED, STRONG};
use crate::tui::words::{Surface, left, scrolled, width};

const MOST_NOTE_LINES: usize = 4;

struct FormLine {
    group: &'static str,
    name: String,
    value: String,
    style: Style,
    detail: String,
}

impl FormLine {
    fn of(row: &MappingRow, outline: Option<&Outline>) -> FormLine {
        let setting = |group, name: &str, row: &Row| {
            let given = row.value.as_ref().map(typed_form).filter(|value| !value.is_empty());
            let (value, style) = given.map_or(("-".to_owned(), FAINT), |value| (value, STRONG));
            FormLine { group, name: name.to_owned(), value, style, detail: row.help.to_owned() }
        };
        match row {
            MappingRow::Confirm => FormLine {
                group: "",
                name: "[ Confirm ]".to_owned(),
                value: String::new(),
                style: PLAIN,
                detail: "Shows the lapse law.".to_owned(),
            },
            MappingRow::Segments(row) => setting("Law", "segments", row),
            MappingRow::Role(row) => setting("Columns", &row.name, row),
            MappingRow::Shape(row) => setting("Shape", row.key.trim_start_matches("extract."), row),
            MappingRow::Cause { found, meaning } => {
                let has_dates = outline.is_some_and(|outline| outline.has_exit_dates);
                let is_contradicted = match meaning.as_deref() {
                    None => true,
                    Some("in_force") => 2 * found.past > found.rows,
                    Some(_) => has_dates && 2 * found.dated < found.rows,
                };
                let meaning = meaning.as_deref().unwrap_or("choose");
                FormLine {
                    group: "Causes",
                    name: if found.value.is_empty() { "(empty)" } else { &found.value }.to_owned(),
                    value: if is_contradicted {
                        format!("! {meaning}")
                    } else {
                        meaning.to_owned()
                    },
                    style: if is_contradicted { ALERT } else { STRONG },
                    detail: evidence(found, outline),
                }
            }
        }
    }
}

/// What stands between the user and a first law.
fn objection(rows: &[MappingRow], outline: &Outline) -> Option<Error> {
    let message = match rows.iter().filter_map(MappingRow::question).count() {
        0 => outline.objections.first()?.clone(),
        open => {
            format!("{} to give a meaning to; Enter asks for the next.", counted(open, "cause"))
        }
    };
    Some(Error::new(message))
}

pub fn draw(app: &App, mapping: &Mapping, surface: &mut Surface) {
    let outline = app.known_outline();
    let rows = Mapping::rows(app.study(), outline);
    let lines: Vec<_> = rows.iter().map(|row| FormLine::of(row, outline)).collect();
    let place = mapping.place.min(lines.len() - 1);
    let failure = app.outline.latest.as_ref().and_then(|outline| outline.as_ref().err()).cloned();
    let error = failure.or_else(|| objection(&rows, outline.filter(|_| place == 0)?));
    let doubts = proposal::doubts_in(app.study()).collect::<Vec<_>>().join("; ");
    let doubts = format!("Check: {doubts}.");
    let help = match place {
        _ if app.outline.latest.is_none() => "Reading the file…",
        0 if proposal::doubts_in(app.study()).next().is_some() => &doubts,
        0 => "Check which column is which and what each cause means, then confirm.",
        _ => &lines[place].detail,
    };
    let mut notes = explanation(help, error.as_ref(), surface);
    notes.truncate(MOST_NOTE_LINES);
    let keys = match place {
        0 => "Enter confirm  arrows move  Esc close",
        _ => "Enter change  x clear  g back to Confirm  Esc close",
    };
    let mut inside = open_box(surface, usize::MAX, "Columns and causes", keys);
    let room = inside.height().saturating_sub(notes.len().max(2));
    let top = scrolled(mapping.top.get(), place, lines.len(), room);
    mapping.top.set(top);
    let widest = |text: fn(&FormLine) -> &str| lines.iter().map(|line| width(text(line))).max();
    let names = widest(|line| &line.name).unwrap_or(0).min(inside.width() / 3);
    let values = widest(|line| &line.value).unwrap_or(0).min(inside.width() / 3);
    for (y, (number, line)) in lines.iter().enumerate().skip(top).take(room).enumerate() {
        if y == 0 || lines[number - 1].group != line.group {
            inside.put(0, y, line.group, STRONG);
        }
        let is_selected = number == place;
        inside.put(8, y, if is_selected { "›" } else { "" }, STRONG);
        let x =
            inside.put(10, y, &left(&line.name, names), if is_selected { SELECTED } else { PLAIN });
        let x = inside.put(x + 2, y, &left(&line.value, values), line.style);
        inside.put(x + 2, y, &line.detail, FAINT);
    }
    put_lines(&notes, inside.height().saturating_sub(notes.len()), &mut inside);
    caption(surface, surface.height().saturating_sub(1), 56, more(top, room, lines.len()), PLAIN);
}
