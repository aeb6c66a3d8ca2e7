//! What takes the keys for a while: a line to type, a list to pick from, a question, a page, the editor, the mapping.

mod editor;
mod mapping;
mod picker;
mod prompt;

use std::cell::Cell;
use std::path::PathBuf;

use crossterm::event::{KeyCode, KeyEvent};
use ratatui::style::Style;

pub use editor::Editor;
pub use mapping::{Mapping, MappingRow};
pub use picker::Picker;
pub use prompt::{Input, Prompt};

use super::app::App;
use super::form::Row;
use super::keys::{self, Intent, Key};
use crate::base::error::Error;
use crate::study::Study;

pub enum Dialog {
    Prompt(Box<Prompt>),
    Picker(Box<Picker>),
    Question(Question),
    Page(Page),
    Editor(Box<Editor>),
    Mapping(Mapping),
}

/// What a dialog asks for once the user has decided.
#[derive(Clone)]
pub enum Action {
    /// Keys and their TOML values; `None` goes back to the default.
    Set(Vec<(String, Option<String>)>),
    Replace(Study),
    Edit(Row),
    GoToSetting(String),
    Search(String),
    Filter(String),
    Command(String),
    Save {
        path: PathBuf,
        then_quit: bool,
    },
    SaveInPlace {
        then_quit: bool,
    },
    Write(Output, PathBuf),
    /// The action again, now that the user has agreed to replace its file.
    Overwriting(Box<Action>),
    /// Closes the editor under the question, with its study or without.
    LeaveEditor(Option<Study>),
    ConfirmMapping,
    Quit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Output {
    /// The one in view.
    Table,
    Report,
    /// A folder with every table and the manifest.
    Results,
}

impl Action {
    pub fn set(key: &str, value: Option<String>) -> Action {
        Action::Set(vec![(key.to_owned(), value)])
    }
}

pub enum Reply {
    Stay,
    Close,
    /// Closes the dialog, unless the action fails.
    Submit(Action),
    /// Leaves the dialog open.
    Do(Action),
    Open(Dialog),
}

/// A line of a list.
#[derive(Clone, Debug, Default)]
pub struct Item {
    pub text: String,
    pub detail: String,
}

impl Item {
    pub fn new(text: impl Into<String>, detail: impl Into<String>) -> Item {
        Item { text: text.into(), detail: detail.into() }
    }
}

/// The items that hold the text, those that start with it first.
pub fn matching(items: impl IntoIterator<Item = Item>, typed: &str) -> Vec<Item> {
    let typed = typed.trim().to_lowercase();
    let mut items: Vec<_> =
        items.into_iter().filter(|item| item.text.to_lowercase().contains(&typed)).collect();
    items.sort_by_key(|item| !item.text.to_lowercase().starts_with(&typed));
    items
}

pub struct Question {
    pub text: String,
    pub answers: Vec<(char, &'static str, Action)>,
    pub error: Option<Error>,
}

impl Question {
    pub fn ask(text: impl Into<String>, answers: Vec<(char, &'static str, Action)>) -> Dialog {
        Dialog::Question(Question { text: text.into(), answers, error: None })
    }

    fn key(&self, key: KeyEvent) -> Reply {
        match self.answers.iter().find(|answer| Key::from(key) == Key::Char(answer.0)) {
            Some((.., action)) => Reply::Submit(action.clone()),
            None if Key::from(key) == Key::Char('n') => Reply::Close,
            None => Reply::Stay,
        }
    }
}

/// Text to read. Each paragraph hangs beside its label, if it has one.
#[derive(Default)]
pub struct Page {
    pub title: &'static str,
    pub paragraphs: Vec<(String, String, Style)>,
    pub top: Cell<usize>,
    /// Lines in all and lines in view, as last drawn.
    pub extent: Cell<(usize, usize)>,
}

impl Page {
    fn key(&self, key: KeyEvent) -> Reply {
        let (lines, room) = self.extent.get();
        match keys::intent(key) {
            Some(Intent::Move(motion)) => {
                self.top.set(motion.down_list(
                    self.top.get(),
                    lines.saturating_sub(room) + 1,
                    room,
                ));
                Reply::Stay
            }
            Some(Intent::Help | Intent::Details | Intent::Quit | Intent::Open) => Reply::Close,
            _ => Reply::Stay,
        }
    }
}

impl Dialog {
    pub fn key(&mut self, key: KeyEvent, app: &App) -> Reply {
        let leaves = key.code == KeyCode::Esc || Key::from(key) == Key::Ctrl('c');
        match self {
            Dialog::Editor(editor) if leaves => editor.leave(),
            _ if leaves => Reply::Close,
            Dialog::Prompt(prompt) => prompt.key(key),
            Dialog::Picker(picker) => picker.key(key),
            Dialog::Question(question) => question.key(key),
            Dialog::Page(page) => page.key(key),
            Dialog::Editor(editor) => editor.key(key),
            Dialog::Mapping(mapping) => mapping.key(key, app),
        }
    }

    /// Says whether the dialog takes text.
    pub fn paste(&mut self, text: &str) -> bool {
        match self {
            Dialog::Prompt(prompt) => prompt.paste(text),
            Dialog::Picker(picker) => picker.paste(text),
            Dialog::Editor(editor) => editor.paste(text),
            _ => return false,
        }
        true
    }

    /// Shows the error in place, or gives it back.
    pub fn fail(&mut self, error: Error) -> Option<Error> {
        match self {
            Dialog::Prompt(prompt) => prompt.error = Some(error),
            Dialog::Picker(picker) => picker.error = Some(error),
            Dialog::Question(question) => question.error = Some(error),
            _ => return Some(error),
        }
        None
    }

    pub fn needs_outline(&self) -> bool {
        matches!(self, Dialog::Mapping(_))
            || matches!(self, Dialog::Picker(picker) if picker.lists_columns)
    }

    pub fn offer_columns(&mut self, columns: &[String]) {
        if let Dialog::Picker(picker) = self {
            picker.offer_columns(columns);
        }
    }
}
