//! The command palette: what it offers, and what it does with a line.

use std::path::Path;

use super::files::{file_names, typed_path};
use crate::base::error::{Result, bail};
use crate::base::settings::Kind;
use crate::base::text::nearest;
use crate::report::Language;
use crate::study::format::StudyFormat;
use crate::study::upgrade::upgraded;
use crate::study::{SECTIONS, Study, table_spec};
use crate::tui::app::App;
use crate::tui::dialog::item::{Item, matching};
use crate::tui::dialog::reply::{Action, Output};
use crate::tui::dialog::{Dialog, Prompt};
use crate::tui::form::{self, Row};
use crate::tui::keys::Intent;
use crate::tui::look::Glyphs;

/// Those that end in a space take an argument.
const COMMANDS: &[(&str, &str)] = &[
    ("w", "Save the study; w FILE saves it under another name"),
    ("set ", "KEY=VALUE: change any setting"),
    ("unset ", "KEY: put a setting back to its default"),
    ("export ", "FILE: write the table in view as .csv, .json, .txt or .xlsx"),
    ("report ", "FILE: write the report, as .html or .xlsx"),
    ("note ", "FILE: write the committee's note on the back-test, as .html"),
    ("note-fr ", "FILE: write that note in French"),
    ("diff", "Compare with the baseline; diff FILE, with another study"),
    ("waterfall", "Explain the change from the baseline, section by section"),
    ("manifest ", "DIR: write every table and manifest.json"),
    ("verify ", "DIR: run again what its manifest records"),
    ("charts ", "Draw in braille, blocks or ascii"),
    ("mapping", "Map the extract's columns and causes"),
    ("upgrade", "Move the study to the newest format, with the same figures"),
    ("undo", "Undo the last change"),
    ("help", "List the keys"),
    ("wq", "Save and quit"),
    ("q", "Quit; q! does not ask"),
];

const CHART_STYLES: [(&str, Glyphs); 3] =
    [("braille", Glyphs::Braille), ("blocks", Glyphs::Blocks), ("ascii", Glyphs::Ascii)];

pub fn open(study: &Study) -> Dialog {
    let study = study.clone();
    let prompt =
        Prompt::new("Command, or the name of a table", "", |line| Action::Command(line.to_owned()));
    prompt.suggesting(move |typed| suggestions(&study, typed.trim_start())).into()
}

fn settings(study: &Study) -> impl Iterator<Item = Row> + use<> {
    SECTIONS
        .iter()
        .flat_map(|section| form::section_rows(section, study))
        .collect::<Vec<_>>()
        .into_iter()
}

fn suggestions(study: &Study, typed: &str) -> Vec<Item> {
    let Some((command, argument)) = typed.split_once(' ') else {
        let commands = COMMANDS.iter().map(|(name, help)| Item::new(*name, *help));
        return matching(
            commands.chain(study.tables().map(|table| Item::new(table.name, table.help))),
            typed,
        );
    };
    let arguments = match (command, argument.split_once('=')) {
        ("set", Some((key, value))) => {
            let words =
                settings(study).find(|row| row.key == key.trim()).map_or(&[][..], |row| match row
                    .kind
                {
                    Kind::Choice(words) => words,
                    Kind::Switch => &["true", "false"],
                    _ => &[],
                });
            let items = matching(words.iter().map(|word| Item::new(*word, "")), value);
            items
                .into_iter()
                .map(|item| Item { text: format!("{key}={}", item.text), ..item })
                .collect()
        }
        ("set", None) => {
            let rows = settings(study).filter(|row| !row.holds_settings());
            matching(rows.map(|row| Item::new(format!("{}=", row.key), row.help)), argument)
        }
        ("unset", _) => matching(
            settings(study).filter(|row| row.is_given).map(|row| Item::new(row.key, row.help)),
            argument,
        ),
        ("charts", _) => matching(CHART_STYLES.map(|(name, _)| Item::new(name, "")), argument),
        _ => file_names(Path::new(""), argument),
    };
    arguments
        .into_iter()
        .map(|item| Item { text: format!("{command} {}", item.text), ..item })
        .collect()
}

impl App {
    pub(super) fn run_command(&mut self, line: &str) -> Result<()> {
        let (command, argument) =
            line.split_once(' ').map_or((line, ""), |(command, rest)| (command, rest.trim()));
        let then_quit = command == "wq";
        match (command, argument) {
            ("", _) => Ok(()),
            ("w" | "wq", "") => self.save_in_place(then_quit),
            ("w" | "wq", path) => self.perform(Action::Save { path: typed_path(path), then_quit }),
            ("q" | "quit", "") => self.follow(Intent::Quit),
            ("q!", "") => self.perform(Action::Quit),
            ("undo", "") => self.follow(Intent::Undo),
            ("upgrade", "") => self.upgrade(),
            ("help", "") => self.follow(Intent::Help),
            ("mapping", "") => self.follow(Intent::Mapping),
            ("export", "") => self.follow(Intent::Export),
            ("diff", other) => self.show_diff((!other.is_empty()).then(|| typed_path(other))),
            ("waterfall", "") => self.show_waterfall(),
            ("set", setting) => self.set_by_command(setting),
            (_, "") if COMMANDS.iter().any(|(name, _)| name.strip_suffix(' ') == Some(command)) => {
                bail!("{command} needs an argument: type a space, and Tab completes it.")
            }
            ("unset", key) => match settings(self.study()).find(|row| row.key == key) {
                Some(row) => self.set(vec![(row.key, None)]),
                None => bail!("The study has no setting {key}."),
            },
            ("export", path) => self.perform(Action::Write(Output::Table, typed_path(path))),
            ("note", path) => {
                self.perform(Action::Write(Output::Note(Language::English), typed_path(path)))
            }
            ("note-fr", path) => {
                self.perform(Action::Write(Output::Note(Language::French), typed_path(path)))
            }
            ("report", path) => self.perform(Action::Write(Output::Report, typed_path(path))),
            ("manifest", folder) => {
                self.perform(Action::Write(Output::Results, typed_path(folder)))
            }
            ("verify", folder) => {
                self.verify(typed_path(folder));
                Ok(())
            }
            ("charts", style) => {
                let Some((_, glyphs)) = CHART_STYLES.iter().find(|(name, _)| *name == style) else {
                    bail!("Charts are drawn in braille, blocks or ascii.");
                };
                self.look.glyphs = *glyphs;
                Ok(())
            }
            (name, "") if table_spec(name).is_ok() => self.show_table(name),
            (name, _) => self.show_only_match(name),
        }
    }

    fn upgrade(&mut self) -> Result<()> {
        let StudyFormat(newest) = StudyFormat::NEWEST;
        if self.study().format() == StudyFormat::NEWEST {
            bail!("The study is already in format {newest}.");
        }
        self.session.change(upgraded(self.study())?);
        self.say(format!(
            "Now in format {newest}, with the old defaults written out. x on one takes the new \
             default; :w saves."
        ));
        Ok(())
    }

    fn set_by_command(&mut self, setting: &str) -> Result<()> {
        let Some((key, typed)) =
            setting.split_once('=').map(|(key, typed)| (key.trim(), typed.trim()))
        else {
            bail!("Write set KEY=VALUE, such as set lapse.step=month.");
        };
        let value = settings(self.study())
            .find(|row| row.key == key)
            .map_or(typed.to_owned(), |row| row.to_toml(typed));
        self.set(vec![(key.to_owned(), Some(value.clone()))])?;
        self.say(format!("{key} = {value}; u undoes."));
        Ok(())
    }

    /// Part of a table's name is enough when no other has it.
    fn show_only_match(&mut self, part: &str) -> Result<()> {
        let tables: Vec<_> = self.study().tables().map(|table| table.name).collect();
        match tables.iter().filter(|name| name.contains(part)).collect::<Vec<_>>()[..] {
            [name] => self.show_table(name),
            [] => {
                let nearest =
                    nearest(part, COMMANDS.iter().map(|(name, _)| name.trim()).chain(tables));
                bail!(
                    "There is no command or table \"{part}\"; the nearest is {}.",
                    nearest.unwrap_or_default()
                )
            }
            _ => bail!("Several tables match; pick one with the arrows."),
        }
    }
}
