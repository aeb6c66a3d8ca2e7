//! What a dialog answers to a key.

use std::convert::Infallible;
use std::path::PathBuf;

use crate::base::table::Adoption;
use crate::report::Language;
use crate::study::Study;
use crate::study::example::ExampleKind;
use crate::tui::form::Row;

/// What a dialog asks for once the user has decided.
#[derive(Clone)]
pub enum Action {
    /// Keys and their TOML values; `None` goes back to the default.
    Set(Vec<(String, Option<String>)>),
    /// The same for settings that a table offers, which are then spelt out.
    Adopt(Adoption),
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
    Example(ExampleKind),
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
    Note(Language),
    /// A folder with every table and the manifest.
    Results,
}

impl Action {
    pub fn set(key: &str, value: Option<String>) -> Action {
        Action::Set(vec![(key.to_owned(), value)])
    }
}

/// `Over` is the kind of dialog that it may open over itself.
pub enum Reply<Over = Infallible> {
    Stay,
    Close,
    /// Closes the dialog, unless the action fails.
    Submit(Action),
    /// Leaves the dialog open.
    Do(Action),
    Open(Over),
}

impl<Over> Reply<Over> {
    pub fn map<T>(self, open: impl FnOnce(Over) -> T) -> Reply<T> {
        match self {
            Reply::Stay => Reply::Stay,
            Reply::Close => Reply::Close,
            Reply::Submit(action) => Reply::Submit(action),
            Reply::Do(action) => Reply::Do(action),
            Reply::Open(over) => Reply::Open(open(over)),
        }
    }
}
