//! A list to pick one or several items from. Typing narrows it.

use std::cell::Cell;

use crossterm::event::{KeyCode, KeyEvent};

use super::Input;
use super::item::{Item, matching};
use super::reply::{Action, Reply};
use crate::base::error::Error;
use crate::base::text::same_name;
use crate::tui::keys;

type Choose = dyn Fn(Vec<String>) -> Action;

pub struct Picker {
    pub title: String,
    pub help: String,
    pub input: Input,
    pub error: Option<Error>,
    pub place: usize,
    pub top: Cell<usize>,
    /// In the order of ticking, if several items may be picked.
    pub ticked: Option<Vec<String>>,
    /// The extract's columns join the list once they are known, and any other name may be typed.
    pub lists_columns: bool,
    /// Columns that are not offered.
    left_out: Vec<String>,
    items: Vec<Item>,
    has_moved: bool,
    has_ticked: bool,
    choose: Box<Choose>,
}

impl Picker {
    pub fn one(title: &str, items: Vec<Item>, choose: impl Fn(&str) -> Action + 'static) -> Picker {
        let choose = move |picked: Vec<String>| choose(picked.first().map_or("", String::as_str));
        Picker { ticked: None, ..Picker::several(title, items, Vec::new(), choose) }
    }

    pub fn several(
        title: &str,
        items: Vec<Item>,
        ticked: Vec<String>,
        choose: impl Fn(Vec<String>) -> Action + 'static,
    ) -> Picker {
        Picker {
            title: title.to_owned(),
            help: String::new(),
            input: Input::new(""),
            error: None,
            place: 0,
            top: Cell::new(0),
            ticked: Some(ticked),
            lists_columns: false,
            left_out: Vec::new(),
            items,
            has_moved: false,
            has_ticked: false,
            choose: Box::new(choose),
        }
    }

    pub fn at(mut self, text: &str) -> Picker {
        self.place = self.items.iter().position(|item| item.text == text).unwrap_or(0);
        self
    }

    pub fn explained(self, help: impl Into<String>) -> Picker {
        Picker { help: help.into(), ..self }
    }

    pub fn leaving_out(self, columns: Vec<String>) -> Picker {
        Picker { left_out: columns, ..self }
    }

    pub fn with_columns(mut self, known: &[String]) -> Picker {
        self.lists_columns = true;
        self.offer_columns(known);
        self
    }

    pub fn offer_columns(&mut self, columns: &[String]) {
        let is_new = |name: &&String| {
            let mut known = self.items.iter().map(|item| &item.text).chain(&self.left_out);
            self.lists_columns && !known.any(|other| same_name(other, name))
        };
        let new: Vec<_> = columns.iter().filter(is_new).map(|name| Item::new(name, "")).collect();
        self.items.extend(new);
    }

    pub fn shown(&self) -> Vec<Item> {
        let typed = self.input.text().trim();
        let mut shown = matching(self.items.iter().cloned(), typed);
        if shown.is_empty() && !self.lists_columns {
            let is_about =
                |item: &&Item| item.detail.to_lowercase().contains(&typed.to_lowercase());
            shown.extend(self.items.iter().filter(is_about).cloned());
        }
        if shown.is_empty() && self.lists_columns && !typed.is_empty() {
            vec![Item::new(typed, "as typed")]
        } else {
            shown
        }
    }

    /// What Enter would pick. Someone who moves to an item and ticks nothing means that item alone.
    pub fn picked(&self) -> Option<Vec<String>> {
        match &self.ticked {
            Some(ticked) if self.has_ticked || !self.has_moved && !ticked.is_empty() => {
                Some(ticked.clone())
            }
            _ => self.shown().get(self.place).map(|item| vec![item.text.clone()]),
        }
    }

    pub fn key(&mut self, key: KeyEvent) -> Reply {
        match (key.code, keys::motion_while_typing(key)) {
            (_, Some(motion)) => {
                (self.place, self.has_moved) =
                    (motion.down_list(self.place, self.shown().len(), 8), true)
            }
            (KeyCode::Enter, _) => {
                return self
                    .picked()
                    .map_or(Reply::Stay, |picked| Reply::Submit((self.choose)(picked)));
            }
            (KeyCode::Char(' '), _) if self.ticked.is_some() => self.toggle(),
            _ if self.input.key(key) => self.narrowed(),
            _ => {}
        }
        Reply::Stay
    }

    pub fn paste(&mut self, text: &str) {
        self.input.paste(text);
        self.narrowed();
    }

    fn narrowed(&mut self) {
        self.place = 0;
        self.has_moved = true;
        self.error = None;
    }

    fn toggle(&mut self) {
        let (Some(item), Some(ticked)) =
            (self.shown().into_iter().nth(self.place), &mut self.ticked)
        else {
            return;
        };
        match ticked.iter().position(|text| *text == item.text) {
            Some(place) => drop(ticked.remove(place)),
            None => ticked.push(item.text.clone()),
        }
        self.offer_columns(std::slice::from_ref(&item.text));
        self.input = Input::new("");
        self.has_ticked = true;
        self.error = None;
        self.place = self.items.iter().position(|other| other.text == item.text).unwrap_or(0);
    }
}
