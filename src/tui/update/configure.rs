//! Changing the study: the form's settings, adoptions, undo.

use super::files::file_names;
use crate::base::error::{Error, Result, bail};
use crate::base::settings::{Field, Kind, Value};
use crate::study::{SECTIONS, SectionSpec, Study};
use crate::tui::app::{App, Focus};
use crate::tui::dialog::item::Item;
use crate::tui::dialog::reply::Action;
use crate::tui::dialog::{Dialog, Editor, Mapping, Picker, Prompt};
use crate::tui::form::{self, Row};
use crate::tui::keys::Motion;

/// Settings that list columns of the extract.
const COLUMN_LISTS: [&str; 2] = ["by", "drivers"];
const NO_COLUMN: &str = "(none)";

impl App {
    /// The form's rows, and the place of the selected one, or of the nearest group around it.
    pub fn form(&self) -> (Vec<Row>, usize) {
        let rows = form::rows(self.topic, self.study());
        let key = &self.pane().setting;
        let holds = |row: &Row| {
            key.strip_prefix(&row.key).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
        };
        let place = rows.iter().rposition(holds).unwrap_or(1.min(rows.len().saturating_sub(1)));
        (rows, place)
    }

    pub fn selected_setting(&self) -> Option<Row> {
        let (rows, place) = self.form();
        rows.into_iter().nth(place)
    }

    pub(super) fn move_in_form(&mut self, motion: Motion) {
        let (rows, place) = self.form();
        if let Some(row) = rows.get(motion.down_list(place, rows.len(), 10)) {
            self.pane_mut().setting = row.key.clone();
        }
    }

    pub(super) fn pick_setting(&mut self) {
        let items = self.form().0.iter().map(|row| Item::new(&row.key, row.help)).collect();
        self.dialogs
            .push(Picker::one("Settings", items, |key| Action::GoToSetting(key.to_owned())).into());
    }

    /// Selects the setting, in whichever pane has it, and starts to edit it.
    pub(super) fn go_to_setting(&mut self, key: &str) -> Result<()> {
        self.topic = section_with(key)?.topic;
        self.focus = Focus::Settings;
        self.zoom = None;
        self.pane_mut().setting = key.to_owned();
        match self.selected_setting().filter(|row| row.key == key && !row.holds_settings()) {
            Some(row) => self.edit(row),
            None => Ok(()),
        }
    }

    pub(super) fn edit_selected_setting(&mut self) -> Result<()> {
        self.selected_setting().map_or(Ok(()), |row| self.edit(row))
    }

    pub(super) fn edit(&mut self, row: Row) -> Result<()> {
        let dialog = match &row.kind {
            Kind::Switch => {
                let is_on = row.value.as_ref().and_then(Value::as_bool).unwrap_or(false);
                self.say(format!("{} = {}; u undoes.", row.key, !is_on));
                return self.set(vec![(row.key, Some((!is_on).to_string()))]);
            }
            Kind::Group(_) if row.value.is_none() => return self.add_group(row.key),
            Kind::Group(_) if ["extract.columns", "extract.causes"].contains(&row.key.as_str()) => {
                Dialog::Mapping(Mapping::default())
            }
            Kind::Group(_) => Editor::open(self.study(), self.topic, &row.key).into(),
            Kind::Overrides(fields) => override_picker(&row, fields()),
            Kind::Map(kind) => entry_prompt(&row, kind),
            Kind::Choice(words) => choice_picker(&row, words),
            Kind::List(item) => match **item {
                Kind::Choice(words) => {
                    list_picker(&row, words.iter().map(|word| Item::new(*word, "")).collect())
                        .into()
                }
                _ if COLUMN_LISTS.contains(&row.name.as_str()) => self.columns_picker(&row),
                _ => value_prompt(&row, self.study()),
            },
            _ if row.key.starts_with("extract.columns.") => self.role_picker(&row),
            _ => value_prompt(&row, self.study()),
        };
        self.dialogs.push(dialog);
        Ok(())
    }

    /// Adds a section or a group with its defaults, and brings its settings into view.
    fn add_group(&mut self, key: String) -> Result<()> {
        self.set(vec![(key.clone(), Some("{}".into()))])?;
        self.pane_mut().scroll_form_to(key);
        Ok(())
    }

    pub(super) fn known_columns(&self) -> &[String] {
        let current =
            self.outline.latest.iter().flatten().find(|_| self.outline.is_current(&self.session));
        current.map_or(&[], |outline| &outline.columns)
    }

    fn columns_picker(&self, row: &Row) -> Dialog {
        let mut items: Vec<_> = words_of(row).into_iter().map(|word| Item::new(word, "")).collect();
        let bands = self
            .study()
            .resolved()
            .get("extract")
            .and_then(|extract| extract.get("bands")?.as_table());
        let bands =
            bands.into_iter().flat_map(|bands| bands.keys()).map(|name| Item::new(name, "a band"));
        let times: &[&str] = if row.key == "backtest.by" {
            &["duration", "age", "year", "quarter", "month"]
        } else {
            &[]
        };
        for item in times.iter().map(|time| Item::new(*time, "as time passes")).chain(bands) {
            if items.iter().all(|other| other.text != item.text) {
                items.push(item);
            }
        }
        list_picker(row, items).with_columns(self.known_columns()).into()
    }

    fn role_picker(&self, row: &Row) -> Dialog {
        let key = row.key.clone();
        let current = row.value.as_ref().and_then(Value::as_str);
        let items = current
            .map(|name| Item::new(name, "now"))
            .into_iter()
            .chain([Item::new(NO_COLUMN, "")])
            .collect();
        let choose =
            move |name: &str| Action::set(&key, (name != NO_COLUMN).then(|| form::quoted(name)));
        Picker::one(&row.key, items, choose)
            .explained(row.help)
            .with_columns(self.known_columns())
            .into()
    }

    /// Makes all the changes as one step, or none.
    pub(super) fn set(&mut self, changes: Vec<(String, Option<String>)>) -> Result<()> {
        let mut study = self.study().clone();
        for (key, value) in &changes {
            match value {
                Some(value) => study.set(key, value)?,
                None => study.unset(key)?,
            }
        }
        self.session.change(study);
        Ok(())
    }

    pub(super) fn reset_selected_setting(&mut self) -> Result<()> {
        let Some(row) = self.selected_setting().filter(|_| self.focus == Focus::Settings) else {
            bail!("x resets a setting; Tab goes to the settings.");
        };
        if !row.is_given {
            bail!("{} is already at its default.", row.key);
        }
        self.set(vec![(row.key.clone(), None)])?;
        self.say(format!("{} was taken out of the study; u undoes.", row.key));
        Ok(())
    }

    pub(super) fn undo(&mut self) {
        let before = self.study().clone();
        let done = self.session.undo();
        self.say(if done {
            format!("Undone{}", what_changed(&before, self.study()))
        } else {
            "Nothing to undo.".into()
        });
    }

    pub(super) fn redo(&mut self) {
        let before = self.study().clone();
        let done = self.session.redo();
        self.say(if done {
            format!("Redone{}", what_changed(&before, self.study()))
        } else {
            "Nothing to redo.".into()
        });
    }
}

pub(super) fn section_with(key: &str) -> Result<&'static SectionSpec> {
    let section = SECTIONS.iter().find(|section| key.split('.').next() == Some(section.name));
    section.ok_or_else(|| Error::new(format!("No pane has the setting {key}.")))
}

/// The change may be in another pane, out of sight.
fn what_changed(before: &Study, after: &Study) -> String {
    let differing = SECTIONS.iter().find_map(|section| {
        let pairs =
            form::section_rows(section, before).into_iter().zip(form::section_rows(section, after));
        let mut differing = pairs
            .filter(|(old, new)| old.key == new.key && old.value != new.value)
            .map(|(_, new)| new);
        differing.clone().find(|row| !row.holds_settings()).or_else(|| differing.next_back())
    });
    match differing {
        Some(row) if row.holds_settings() => format!(", in {}.", row.key),
        Some(Row { key, value: Some(value), .. }) => {
            format!(": {key} is {}.", form::typed_form(&value))
        }
        Some(row) => format!(": {} is not set.", row.key),
        None => ".".to_owned(),
    }
}

fn words_of(row: &Row) -> Vec<String> {
    row.value.iter().filter_map(Value::as_array).flatten().map(form::typed_form).collect()
}

fn list_picker(row: &Row, items: Vec<Item>) -> Picker {
    let key = row.key.clone();
    let choose = move |picked: Vec<String>| Action::set(&key, Some(form::quoted_list(&picked)));
    Picker::several(&row.key, items, words_of(row), choose).explained(row.help)
}

fn choice_picker(row: &Row, words: &[&str]) -> Dialog {
    let key = row.key.clone();
    let default = row.default.as_ref().and_then(Value::as_str);
    let items = words
        .iter()
        .map(|&word| Item::new(word, if default == Some(word) { "the default" } else { "" }));
    let picker = Picker::one(&row.key, items.collect(), move |word| {
        Action::set(&key, Some(form::quoted(word)))
    });
    picker.at(row.value.as_ref().and_then(Value::as_str).unwrap_or("")).explained(row.help).into()
}

fn override_picker(row: &Row, fields: Vec<Field>) -> Dialog {
    let rows: Vec<_> = fields.into_iter().map(|field| form::overriding(row, field)).collect();
    let items = rows.iter().map(|row| Item::new(&row.name, row.help)).collect();
    let title = format!("{}: which setting?", row.key);
    let choose = move |name: &str| {
        rows.iter()
            .find(|row| row.name == name)
            .map_or(Action::Set(Vec::new()), |row| Action::Edit(row.clone()))
    };
    Picker::one(&title, items, choose).into()
}

fn entry_prompt(row: &Row, kind: &Kind) -> Dialog {
    let map = row.clone();
    let kind = kind.clone();
    let add = move |name: &str| match map.value.as_ref().and_then(|entries| entries.get(name)) {
        Some(_) => Action::GoToSetting(map.entry(name, kind.clone()).key),
        None => Action::Edit(map.entry(name, kind.clone())),
    };
    Prompt::new(format!("{}: the name of a new entry", row.key), row.help, add).into()
}

fn value_prompt(row: &Row, study: &Study) -> Dialog {
    let edited = row.clone();
    let current = row.value.as_ref().map(form::typed_form).unwrap_or_default();
    let set = move |typed: &str| {
        Action::set(&edited.key, (!typed.is_empty()).then(|| edited.to_toml(typed)))
    };
    let prompt =
        Prompt::new(&row.key, format!("{} {}", row.help, row.expects()), set).holding(&current);
    let folder = study.files().folder.clone();
    match row.kind {
        Kind::Path | Kind::Other(_) => {
            prompt.suggesting(move |typed| file_names(&folder, typed)).into()
        }
        _ => prompt.into(),
    }
}
