//! The form that says which column of an extract is which, and what each of its causes means.

use std::cell::Cell;

use crossterm::event::KeyEvent;

use super::Picker;
use super::item::Item;
use super::reply::{Action, Reply};
use crate::base::settings::Value;
use crate::base::text::{counted, grouped, same_name};
use crate::study::outline::{CauseValue, Outline};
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
    Cause {
        found: CauseValue,
        meaning: Option<String>,
    },
    /// A setting for files that are not one row for each contract with its exit date and cause.
    Shape(Row),
}

impl MappingRow {
    /// The value of the cause column, if it has yet to be given a meaning.
    pub fn question(&self) -> Option<&CauseValue> {
        if let MappingRow::Cause { found, meaning: None } = self { Some(found) } else { None }
    }
}

/// What the rows of a value show: `120 rows, all with an exit date`.
pub fn evidence(found: &CauseValue, outline: Option<&Outline>) -> String {
    let rows = counted(found.rows, "row");
    match found.dated {
        _ if outline.is_none_or(|outline| !outline.has_exit_dates) => rows,
        0 => format!("{rows}, no exit date"),
        dated if dated == found.rows => format!("{rows}, with an exit date"),
        dated => format!("{rows}, {} with an exit date", grouped(dated as f64, 0)),
    }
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
        let cause = |found: &CauseValue| {
            let lists_it =
                |cause: &&Row| values_of(cause).iter().any(|other| same_name(other, &found.value));
            let meaning = known.iter().find(lists_it).map(|cause| cause.name.clone());
            MappingRow::Cause { found: found.clone(), meaning }
        };
        let shapes = ["extract.repeats", "extract.duration_unit", "extract.flags."];
        let shapes = shapes.into_iter().flat_map(|key| settings_under(study, "extract", key));
        std::iter::once(MappingRow::Confirm)
            .chain(settings_under(study, "lapse", "lapse.by").into_iter().map(MappingRow::Segments))
            .chain(
                settings_under(study, "extract", "extract.columns.")
                    .into_iter()
                    .map(MappingRow::Role),
            )
            .chain(outline.iter().flat_map(|outline| &outline.causes).map(cause))
            .chain(shapes.map(MappingRow::Shape))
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
                return match rows.iter().find_map(MappingRow::question) {
                    Some(found) => {
                        // A hurried Enter must not invent surrenders.
                        let safest =
                            if 2 * found.dated > found.rows { "other" } else { "in_force" };
                        Reply::Open(meaning_picker(study, found, outline).at(safest))
                    }
                    None => Reply::Submit(Action::ConfirmMapping),
                };
            }
            (
                Some(Intent::Open),
                MappingRow::Segments(row) | MappingRow::Role(row) | MappingRow::Shape(row),
            ) => {
                return Reply::Do(Action::Edit(row.clone()));
            }
            (Some(Intent::Open), MappingRow::Cause { found, meaning }) => {
                return Reply::Open(
                    meaning_picker(study, found, outline).at(meaning.as_deref().unwrap_or("")),
                );
            }
            (
                Some(Intent::Reset),
                MappingRow::Segments(row) | MappingRow::Role(row) | MappingRow::Shape(row),
            ) => {
                return Reply::Do(Action::set(&row.key, None));
            }
            _ => {}
        }
        Reply::Stay
    }
}

fn meaning_picker(study: &Study, found: &CauseValue, outline: Option<&Outline>) -> Picker {
    let causes = causes(study);
    let value = found.value.clone();
    let title = format!("What does \"{value}\" mean? {}", evidence(found, outline));
    let items = causes.iter().map(|cause| Item::new(&cause.name, cause.help)).collect();
    Picker::one(&title, items, move |meaning| {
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
