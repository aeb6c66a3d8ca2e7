//! A question that one letter answers.

use crossterm::event::KeyEvent;

use super::reply::{Action, Reply};
use crate::base::error::Error;
use crate::tui::keys::Key;

pub struct Question {
    pub text: String,
    pub answers: Vec<(char, &'static str, Action)>,
    pub error: Option<Error>,
}

impl Question {
    pub fn new(text: impl Into<String>, answers: Vec<(char, &'static str, Action)>) -> Question {
        Question { text: text.into(), answers, error: None }
    }

    pub fn key(&self, key: KeyEvent) -> Reply {
        match self.answers.iter().find(|answer| Key::from(key) == Key::Char(answer.0)) {
            Some((.., action)) => Reply::Submit(action.clone()),
            None if Key::from(key) == Key::Char('n') => Reply::Close,
            None => Reply::Stay,
        }
    }
}
