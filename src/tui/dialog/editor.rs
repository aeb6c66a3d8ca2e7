//! A pane's sections as TOML, checked at each key.

use crossterm::event::KeyEvent;
use tui_textarea::{CursorMove, TextArea};

use super::question::Question;
use super::reply::{Action, Reply};
use crate::base::error::Result;
use crate::base::text::printable;
use crate::study::edit::Excerpt;
use crate::study::{Study, Topic, sections_of};
use crate::tui::keys::Key;
use crate::tui::look::{FAINT, PLAIN, SELECTED};

pub struct Editor {
    pub area: TextArea<'static>,
    /// The study as the text stands.
    pub draft: Result<Study>,
    original: Study,
    excerpt: Excerpt,
    first_text: String,
}

impl Editor {
    /// The cursor starts on the header nearest to the setting `key`.
    pub fn open(study: &Study, topic: Topic, key: &str) -> Editor {
        let names: Vec<_> = sections_of(topic).map(|section| section.name).collect();
        let excerpt = Excerpt::of(study, &names);
        let is_new = excerpt.text.is_empty();
        let first_text =
            match names.iter().find(|name| key.split('.').next() == Some(**name)).or(names.first())
            {
                Some(name) if is_new => format!("[{name}]\n"),
                _ => format!("{}\n", excerpt.text),
            };
        let mut area = TextArea::from(first_text.split('\n'));
        area.set_cursor_line_style(PLAIN);
        area.set_selection_style(SELECTED);
        area.set_line_number_style(FAINT);
        area.move_cursor(if is_new {
            CursorMove::Bottom
        } else {
            CursorMove::Jump(header_line(&first_text, key), 0)
        });
        let draft = excerpt.applied(study, &first_text);
        Editor { area, draft, original: study.clone(), excerpt, first_text }
    }

    /// The line at fault, from 0.
    pub fn faulty_line(&self) -> Option<usize> {
        self.draft.as_ref().err()?.study_line()?.checked_sub(1)
    }

    pub fn key(&mut self, key: KeyEvent) -> Reply {
        if Key::from(key) == Key::Ctrl('s') {
            if let Ok(study) = &self.draft {
                return Reply::Submit(Action::Replace(study.clone()));
            }
            if let Some(line) = self.faulty_line().and_then(|line| line.try_into().ok()) {
                self.area.move_cursor(CursorMove::Jump(line, 0));
            }
        } else if self.area.input(key) {
            self.check();
        }
        Reply::Stay
    }

    pub fn paste(&mut self, text: &str) {
        let text = text.replace("\r\n", "\n");
        self.area
            .insert_str(text.split(['\r', '\n']).map(printable).collect::<Vec<_>>().join("\n"));
        self.check();
    }

    pub fn leave(&self) -> Reply<Question> {
        let discard = |key| (key, "discard them", Action::LeaveEditor(None));
        match &self.draft {
            _ if self.text() == self.first_text => Reply::Close,
            Ok(study) => {
                let apply = ('y', "apply them", Action::LeaveEditor(Some(study.clone())));
                Reply::Open(Question::new("Apply your changes?", vec![apply, discard('n')]))
            }
            Err(_) => Reply::Open(Question::new("Your changes hold an error.", vec![discard('d')])),
        }
    }

    fn text(&self) -> String {
        self.area.lines().join("\n")
    }

    fn check(&mut self) {
        self.draft = self.excerpt.applied(&self.original, &self.text());
    }
}

/// The line of the longest header that holds the setting, or else the first line.
fn header_line(text: &str, key: &str) -> u16 {
    let holding = |(line, text): (u16, &str)| {
        let header = text.trim().strip_prefix('[')?.split(']').next()?;
        let rest = key.strip_prefix(header)?;
        (rest.is_empty() || rest.starts_with('.')).then_some((header.len(), line))
    };
    (0..u16::MAX).zip(text.lines()).filter_map(holding).max().map_or(0, |(_, line)| line)
}
