//! The form that says which column of an extract is which, and what each of its causes means.

use std::cell::Cell;

use crossterm::event::KeyEvent;

use super::Picker;
use super::item::Item;
use super::reply::{Action, Reply};
use crate::base::settings::Value;
use crate::base::text::same_name;
use crate::study::proposal::Outline;
use crate::study::{SECTIONS, Study};
use crate::tui::form::{self, Row};
use crate::tui::keys::{self, Intent};

#[derive(Default)]
pub struct Mapping {
    pub place: usize,
    pub top: Cell<usize>,
}

pub enum MappingRow {
    Confirm,
    Segments(Row),
    Role(Row),
    Cause { value: String, rows: usize, meaning: Option<String> },
}

fn settings_under(study: &Study, section: &str, prefix: &str) -> Vec<Row> {
    let rows = SECTIONS
        .iter()
        .filter(|spec| spec.name == section)
        .flat_map(|spec| form::section_rows(spec, study));
    rows.filter(|row| row.key.starts_with(prefix)).collect()
}

fn causes(study: &Study) -> Vec<Row> {
    settings_under(study, "extract", "extract.causes.")
}

fn values_of(cause: &Row) -> Vec<String> {
    let values = cause.value.iter().filter_map(Value::as_array).flatten();
    values.filter_map(Value::as_str).map(str::to_owned).collect()
}

impl Mapping {
    pub fn rows(study: &Study, outline: Option<&Outline>) -> Vec<MappingRow> {
        let known = causes(study);
        let cause = |(value, rows): &(String, usize)| {
            let meaning = known
                .iter()
                .find(|cause| values_of(cause).iter().any(|other| same_name(other, value)));
            MappingRow::Cause {
                value: value.clone(),
                rows: *rows,
                meaning: meaning.map(|cause| cause.name.clone()),
            }
        };
        std::iter::once(MappingRow::Confirm)
            .chain(settings_under(study, "lapse", "lapse.by").into_iter().map(MappingRow::Segments))
            .chain(
                settings_under(study, "extract", "extract.columns.")
                    .into_iter()
                    .map(MappingRow::Role),
            )
            .chain(outline.iter().flat_map(|outline| &outline.causes).map(cause))
            .collect()
    }

    pub fn key(
        &mut self,
        key: KeyEvent,
        study: &Study,
        outline: Option<&Outline>,
    ) -> Reply<Picker> {
        let rows = Mapping::rows(study, outline);
        self.place = self.place.min(rows.len() - 1);
        match (keys::intent(key), &rows[self.place]) {
            (Some(Intent::Move(motion)), _) => {
                self.place = motion.down_list(self.place, rows.len(), 10)
            }
            (Some(Intent::Quit), _) => return Reply::Submit(Action::Command("q".into())),
            (Some(Intent::Undo), _) => return Reply::Do(Action::Command("undo".into())),
            (Some(Intent::Help), _) => return Reply::Do(Action::Command("help".into())),
            (Some(Intent::Open), MappingRow::Confirm) => {
                let is_open =
                    |row: &MappingRow| matches!(row, MappingRow::Cause { meaning: None, .. });
                let Some(place) = rows.iter().position(is_open) else {
                    return Reply::Submit(Action::ConfirmMapping);
                };
                self.place = place;
                return self.key(key, study, outline);
            }
            (Some(Intent::Open), MappingRow::Segments(row) | MappingRow::Role(row)) => {
                return Reply::Do(Action::Edit(row.clone()));
            }
            (Some(Intent::Open), MappingRow::Cause { value, meaning, .. }) => {
                return Reply::Open(
                    meaning_picker(study, value).at(meaning.as_deref().unwrap_or("")),
                );
            }
            (Some(Intent::Reset), MappingRow::Segments(row) | MappingRow::Role(row)) => {
                return Reply::Do(Action::set(&row.key, None));
            }
            _ => {}
        }
        Reply::Stay
    }
}

fn meaning_picker(study: &Study, value: &str) -> Picker {
    let causes = causes(study);
    let value = value.to_owned();
    let items = causes.iter().map(|cause| Item::new(&cause.name, cause.help)).collect();
    Picker::one(&format!("What does \"{value}\" mean?"), items, move |meaning| {
        let moved = |cause: &Row| {
            let before = values_of(cause);
            let others = before.iter().filter(|other| !same_name(other, &value));
            let after: Vec<_> =
                others.chain((cause.name == meaning).then_some(&value)).cloned().collect();
            (after != before).then(|| (cause.key.clone(), Some(form::quoted_list(&after))))
        };
        Action::Set(causes.iter().filter_map(moved).collect())
    })
}
