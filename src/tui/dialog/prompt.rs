//! One line to type, with its error in place and completions under it.

use std::cell::Cell;

use crossterm::event::{KeyCode, KeyEvent};
use tui_textarea::{CursorMove, TextArea};

use super::item::Item;
use super::reply::{Action, Reply};
use crate::base::error::Error;
use crate::base::text::printable;
use crate::tui::keys::{self, Key, Motion};
use crate::tui::look::{PLAIN, SELECTED};

/// Longer pastes are a mistake, and would make each key slow.
const LONGEST_PASTE: usize = 10_000;

/// A single line of text.
pub struct Input(pub TextArea<'static>);

impl Input {
    pub fn new(text: &str) -> Input {
        let mut area = TextArea::new(vec![printable(text).into_owned()]);
        area.set_cursor_line_style(PLAIN);
        area.set_selection_style(SELECTED);
        area.move_cursor(CursorMove::End);
        Input(area)
    }

    pub fn text(&self) -> &str {
        self.0.lines().first().map_or("", String::as_str)
    }

    /// Says whether the text changed.
    pub fn key(&mut self, key: KeyEvent) -> bool {
        match Key::from(key) {
            Key::Ctrl('u') => self.0.delete_line_by_head(),
            Key::Ctrl('m' | 'j') | Key::Named(KeyCode::Enter | KeyCode::Tab | KeyCode::BackTab) => {
                false
            }
            _ => self.0.input(key),
        }
    }

    pub fn paste(&mut self, text: &str) {
        self.0.insert_str(printable(text.trim()).chars().take(LONGEST_PASTE).collect::<String>());
    }
}

type Suggest = dyn Fn(&str) -> Vec<Item>;

pub struct Prompt {
    pub title: String,
    pub help: String,
    pub input: Input,
    pub error: Option<Error>,
    pub suggestions: Vec<Item>,
    pub highlighted: Option<usize>,
    pub top: Cell<usize>,
    submit: Box<dyn Fn(&str) -> Action>,
    suggest: Box<Suggest>,
}

impl Prompt {
    pub fn new(
        title: impl Into<String>,
        help: impl Into<String>,
        submit: impl Fn(&str) -> Action + 'static,
    ) -> Prompt {
        Prompt {
            title: title.into(),
            help: help.into(),
            input: Input::new(""),
            error: None,
            suggestions: Vec::new(),
            highlighted: None,
            top: Cell::new(0),
            submit: Box::new(submit),
            suggest: Box::new(|_| Vec::new()),
        }
    }

    /// Starts with this text selected: typing replaces it, and an arrow keeps it.
    pub fn holding(mut self, text: &str) -> Prompt {
        self.input = Input::new(text);
        if !text.is_empty() {
            self.input.0.select_all();
        }
        self
    }

    /// Each suggestion is a whole line that could stand for what has been typed.
    pub fn suggesting(mut self, suggest: impl Fn(&str) -> Vec<Item> + 'static) -> Prompt {
        self.suggest = Box::new(suggest);
        self.changed();
        self
    }

    pub fn key(&mut self, key: KeyEvent) -> Reply {
        match (key.code, keys::motion_while_typing(key)) {
            (_, Some(_)) if self.suggestions.is_empty() => {}
            (_, Some(motion)) => {
                self.highlighted = match self.highlighted {
                    None | Some(0) if motion == Motion::Up => None,
                    None => Some(0),
                    Some(place) => Some(motion.down_list(place, self.suggestions.len(), 8)),
                };
            }
            (KeyCode::Tab, _) => self.complete(),
            (KeyCode::Enter, _) => {
                if self.highlighted.is_some() {
                    self.complete();
                    if self.input.text().ends_with([' ', '=', '/']) {
                        return Reply::Stay;
                    }
                }
                return Reply::Submit((self.submit)(self.input.text().trim()));
            }
            _ if self.input.key(key) => self.changed(),
            _ => {}
        }
        Reply::Stay
    }

    pub fn paste(&mut self, text: &str) {
        self.input.paste(text);
        self.changed();
    }

    fn complete(&mut self) {
        if let Some(item) = self.suggestions.get(self.highlighted.unwrap_or(0)) {
            self.input = Input::new(&item.text);
            self.changed();
        }
    }

    fn changed(&mut self) {
        self.suggestions = (self.suggest)(self.input.text());
        self.highlighted = None;
        self.error = None;
    }
}
