//! Drawing dialogs. Small ones sit at the bottom, so that the results stay in view.

use std::cell::Cell;

use ratatui::style::Style;

use super::frame::{caption, frame, more};
use crate::base::error::Error;
use crate::tui::app::App;
use crate::tui::dialog::item::Item;
use crate::tui::dialog::page::Page;
use crate::tui::dialog::question::Question;
use crate::tui::dialog::{Dialog, Editor, Input, Picker, Prompt};
use crate::tui::look::{ALERT, FAINT, PLAIN, SELECTED, STRONG};
use crate::tui::words::{Surface, left, scrolled, width, wrap};

const MOST_LISTED: usize = 12;

pub fn draw(app: &App, dialog: &Dialog, surface: &mut Surface) {
    match dialog {
        Dialog::Prompt(prompt) => draw_prompt(prompt, surface),
        Dialog::Picker(picker) => draw_picker(picker, surface),
        Dialog::Question(question) => draw_question(question, surface),
        Dialog::Page(page) => draw_page(page, surface),
        Dialog::Editor(editor) => draw_editor(editor, surface),
        Dialog::Mapping(mapping) => super::mapping::draw(app, mapping, surface),
    }
}

fn text_width(surface: &Surface) -> usize {
    surface.width().saturating_sub(4)
}

/// Draws a box of `lines` lines at the bottom, with its keys on the lower border, and gives its
/// inside.
pub(super) fn open_box<'a>(
    surface: &'a mut Surface,
    lines: usize,
    title: &str,
    keys: &str,
) -> Surface<'a> {
    let (lines, columns) = (lines.min(surface.height().saturating_sub(2)), text_width(surface));
    let y = surface.height().saturating_sub(lines + 2);
    let mut outside = surface.rows(y, lines + 2);
    frame(&mut outside, title, true);
    outside.part(1, lines + 1, columns + 2, 1).put(0, 0, &format!(" {keys} "), PLAIN);
    surface.part(2, y + 1, columns, lines)
}

/// The error if there is one, or else the help.
pub(super) fn explanation(
    help: &str,
    error: Option<&Error>,
    surface: &Surface,
) -> Vec<(String, Style)> {
    let (text, style) =
        error.map_or((help.to_owned(), PLAIN), |error| (format!("! {error}"), ALERT));
    wrap(&text, text_width(surface))
        .into_iter()
        .filter(|line| !line.is_empty())
        .map(|line| (line, style))
        .collect()
}

pub(super) fn put_lines(lines: &[(String, Style)], y: usize, surface: &mut Surface) {
    for (number, (line, style)) in lines.iter().enumerate() {
        surface.put(0, y + number, line, *style);
    }
}

fn draw_input(input: &Input, y: usize, surface: &mut Surface) {
    surface.put(0, y, ">", STRONG);
    surface.part(2, y, usize::MAX, 1).widget(&input.0);
}

fn draw_items(items: &[Item], selected: Option<usize>, top: &Cell<usize>, surface: &mut Surface) {
    let room = surface.height();
    top.set(scrolled(top.get(), selected.unwrap_or(0), items.len(), room));
    let widest = items.iter().map(|item| width(&item.text)).max().unwrap_or(0);
    let texts = if items.iter().all(|item| item.detail.is_empty()) {
        widest
    } else {
        widest.min(surface.width() * 3 / 5)
    };
    for (y, (place, item)) in items.iter().enumerate().skip(top.get()).take(room).enumerate() {
        let is_selected = selected == Some(place);
        surface.put(0, y, if is_selected { "›" } else { " " }, STRONG);
        let x =
            surface.put(2, y, &left(&item.text, texts), if is_selected { SELECTED } else { PLAIN });
        surface.put(x + 2, y, &item.detail, if is_selected { PLAIN } else { FAINT });
    }
    let hidden = items.len().saturating_sub(top.get() + room);
    if hidden > 0 {
        surface.put_right(room.saturating_sub(1), &format!(" ↓ {hidden} more"), PLAIN);
    }
}

fn draw_prompt(prompt: &Prompt, surface: &mut Surface) {
    let lines = explanation(&prompt.help, prompt.error.as_ref(), surface);
    let listed = prompt.suggestions.len().min(MOST_LISTED);
    let keys = if listed > 0 {
        "Enter confirm  Tab complete  arrows pick  Esc cancel"
    } else {
        "Enter confirm  Esc cancel"
    };
    let mut inside = open_box(surface, 1 + lines.len() + listed, &prompt.title, keys);
    // The line being typed comes last, so that it holds still while the list above it changes.
    let y = inside.height().saturating_sub(1);
    let listed = listed.min(y.saturating_sub(lines.len()));
    draw_items(&prompt.suggestions, prompt.highlighted, &prompt.top, &mut inside.rows(0, listed));
    put_lines(&lines, listed, &mut inside.rows(0, y));
    draw_input(&prompt.input, y, &mut inside);
}

fn draw_picker(picker: &Picker, surface: &mut Surface) {
    let mut items = picker.shown();
    let mut lines = explanation(&picker.help, picker.error.as_ref(), surface);
    let is_cut = |item: &Item| width(&item.detail) > text_width(surface) * 2 / 3;
    if lines.is_empty() && items.iter().any(is_cut) {
        let detail = items.get(picker.place).map_or("", |item| &item.detail);
        lines = explanation(detail, None, surface);
        lines.resize(2, (String::new(), PLAIN));
    }
    let mut keys = "Enter pick  type to narrow  Esc cancel".to_owned();
    if let Some(ticked) = &picker.ticked {
        for item in &mut items {
            item.text =
                format!("[{}] {}", if ticked.contains(&item.text) { 'x' } else { ' ' }, item.text);
        }
        let picked = picker
            .picked()
            .filter(|picked| !picked.is_empty())
            .map_or("none".into(), |picked| picked.join(", "));
        keys = format!("Space tick  Esc cancel  Enter: {picked}");
    }
    let listed = items.len().clamp(1, MOST_LISTED.max(surface.height() / 2));
    let mut inside = open_box(surface, lines.len() + listed + 1, &picker.title, &keys);
    let y = inside.height().saturating_sub(1);
    let first = lines.len().min(y / 2);
    put_lines(&lines[..first], 0, &mut inside);
    draw_items(&items, Some(picker.place), &picker.top, &mut inside.rows(first, y - first));
    draw_input(&picker.input, y, &mut inside);
}

fn draw_question(question: &Question, surface: &mut Surface) {
    let lines = [
        explanation(&question.text, None, surface),
        explanation("", question.error.as_ref(), surface),
    ]
    .concat();
    let answers: String =
        question.answers.iter().map(|(key, does, _)| format!("{key} {does}   ")).collect();
    put_lines(
        &lines,
        0,
        &mut open_box(surface, lines.len(), "Confirm", &format!("{answers}Esc go back")),
    );
}

fn draw_page(page: &Page, surface: &mut Surface) {
    let columns = text_width(surface);
    let labels =
        page.paragraphs.iter().map(|(label, ..)| width(label)).max().unwrap_or(0).min(columns / 3)
            + 2;
    let mut lines = Vec::new();
    for (label, text, style) in &page.paragraphs {
        let indent = if label.is_empty() { 0 } else { labels };
        let wrapped = wrap(text, columns.saturating_sub(indent)).into_iter().enumerate();
        lines.extend(wrapped.map(|(number, line)| {
            (if number == 0 { label.as_str() } else { "" }, indent, line, *style)
        }));
    }
    let room = surface.height().saturating_sub(2);
    let top = page.top.get().min(lines.len().saturating_sub(room));
    page.extent.set((lines.len(), room));
    let mut inside =
        open_box(surface, usize::MAX, page.title, "arrows PgUp PgDn scroll  Esc close");
    for (y, (label, indent, line, style)) in lines.iter().skip(top).take(room).enumerate() {
        inside.put(0, y, &left(label, indent.saturating_sub(1)), STRONG);
        inside.put(*indent, y, line, *style);
    }
    caption(surface, room + 1, 38, more(top, room, lines.len()), PLAIN);
}

fn draw_editor(editor: &Editor, surface: &mut Surface) {
    let place = editor.faulty_line().map(|line| format!("line {}", line + 1));
    let error = editor
        .draft
        .as_ref()
        .err()
        .map(|error| place.map_or(error.clone(), |place| error.clone().within(place)));
    let mut lines = explanation("The study is valid.", error.as_ref(), surface);
    lines.resize(2.max(lines.len().min(surface.height() / 4)), (String::new(), PLAIN));
    let mut inside =
        open_box(surface, usize::MAX, "Edit as TOML", "^S apply  Esc leave  ^U undo  ^R redo");
    let room = inside.height().saturating_sub(lines.len());
    inside.rows(0, room).widget(&editor.area);
    put_lines(&lines, room, &mut inside);
    let top = usize::from(editor.area.scroll_offset().0);
    if let Some(y) =
        editor.faulty_line().and_then(|line| line.checked_sub(top)).filter(|&y| y < room)
    {
        inside.rows(y, 1).tint(ALERT);
        surface.put_char(1, y + 1, '!', ALERT);
    }
}
