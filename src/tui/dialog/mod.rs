//! What takes the keys for a while: a line to type, a list to pick from, a question, a page, the
//! editor, the mapping.

mod editor;
pub mod item;
mod mapping;
pub mod page;
mod picker;
mod prompt;
pub mod question;
pub mod reply;

use crossterm::event::{KeyCode, KeyEvent};
pub use editor::Editor;
pub use mapping::{Mapping, MappingRow, evidence};
use page::Page;
pub use picker::Picker;
pub use prompt::{Input, Prompt};
use question::Question;
use reply::Reply;

use super::keys::Key;
use crate::base::error::Error;
use crate::study::Study;
use crate::study::outline::Outline;

pub enum Dialog {
    Prompt(Box<Prompt>),
    Picker(Box<Picker>),
    Question(Question),
    Page(Page),
    Editor(Box<Editor>),
    Mapping(Mapping),
}

impl From<Prompt> for Dialog {
    fn from(prompt: Prompt) -> Dialog {
        Dialog::Prompt(Box::new(prompt))
    }
}

impl From<Picker> for Dialog {
    fn from(picker: Picker) -> Dialog {
        Dialog::Picker(Box::new(picker))
    }
}

impl From<Question> for Dialog {
    fn from(question: Question) -> Dialog {
        Dialog::Question(question)
    }
}

impl From<Editor> for Dialog {
    fn from(editor: Editor) -> Dialog {
        Dialog::Editor(Box::new(editor))
    }
}

impl Dialog {
    pub fn key(
        &mut self,
        key: KeyEvent,
        study: &Study,
        outline: Option<&Outline>,
    ) -> Reply<Dialog> {
        let leaves = key.code == KeyCode::Esc || Key::from(key) == Key::Ctrl('c');
        let reply = match self {
            Dialog::Editor(editor) if leaves => return editor.leave().map(Dialog::from),
            _ if leaves => Reply::Close,
            Dialog::Prompt(prompt) => prompt.key(key),
            Dialog::Picker(picker) => picker.key(key),
            Dialog::Question(question) => question.key(key),
            Dialog::Page(page) => page.key(key),
            Dialog::Editor(editor) => editor.key(key),
            Dialog::Mapping(mapping) => return mapping.key(key, study, outline).map(Dialog::from),
        };
        reply.map(|nothing| match nothing {})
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
