//! Leading from an empty pane to a result, one need after another.

use super::configure::section_with;
use crate::base::error::{ErrorKind, Result};
use crate::study::SectionSpec;
use crate::tui::app::{App, Focus};
use crate::tui::dialog::Picker;
use crate::tui::dialog::item::Item;
use crate::tui::dialog::reply::Action;
use crate::tui::form::{self, quoted};
use crate::tui::guide::{Route, Step};
use crate::tui::lookup::{is_given, value_of};

const NO_DEATHS: &str = "none";

impl App {
    /// The steps that are left, if the pane is empty for want of one.
    pub fn route(&self) -> Option<Route> {
        self.pane().error.as_ref().filter(|error| error.kind() == ErrorKind::Missing)?;
        Route::to(self.section_in_view()?.name, self.study())
    }

    /// The setting or the section that an empty pane blames or asks for.
    pub fn needed_setting(&self) -> Option<String> {
        match self.route() {
            Some(route) => Some(route.next.key().to_owned()),
            None => self.pane().error.as_ref().and_then(form::setting_named_by),
        }
    }

    pub(super) fn take_next_step(&mut self) -> Result<()> {
        match self.needed_setting() {
            _ if self.route().is_some_and(|route| route.next == Step::Runoff) => {
                self.start_runoff()
            }
            Some(key) => self.edit_in_place(&key),
            None => {
                self.focus = Focus::Settings;
                Ok(())
            }
        }
    }

    /// Edits a setting of any pane. The table keeps the keys, so that Enter leads from each need to
    /// the next.
    pub(super) fn edit_in_place(&mut self, key: &str) -> Result<()> {
        let section = section_with(key)?;
        match form::section_rows(section, self.study()).into_iter().find(|row| row.key == key) {
            Some(row) if row.depth == 0 && !row.is_given => self.add_section(section),
            Some(row) if !row.holds_settings() => {
                if section.topic == self.topic {
                    self.pane_mut().setting = key.to_owned();
                }
                self.edit(row)
            }
            _ => self.go_to_setting(key),
        }
    }

    /// Shows the section's pane, so that its defaults are not taken unseen.
    fn add_section(&mut self, section: &'static SectionSpec) -> Result<()> {
        self.set(vec![(section.name.to_owned(), Some("{}".into()))])?;
        if let Some(table) = section.tables.first().filter(|_| section.topic != self.topic) {
            self.choose(table);
        }
        self.pane_mut().scroll_form_to(section.name.to_owned());
        self.say(format!("Added [{}]; Tab reaches its settings.", section.name));
        Ok(())
    }

    /// Mortality is asked for, since a run-off in which nobody dies must be a choice.
    fn start_runoff(&mut self) -> Result<()> {
        let study = self.study();
        let has = |key: &str| value_of(study, key).is_some();
        let has_ages = has("extract.columns.birth_date") || has("extract.columns.issue_age");
        let deaths = value_of(study, "extract.causes.death").and_then(|causes| causes.as_array());
        let has_deaths = deaths.is_some_and(|causes| !causes.is_empty());
        let choices = [
            (has_ages && has_deaths, "fitted", "The law fitted on this extract's deaths"),
            (has_ages, "TH00-02", "The French table for men"),
            (has_ages, "TF00-02", "The French table for women"),
            (true, NO_DEATHS, "Nobody dies"),
        ];
        let items = choices.iter().filter(|it| it.0).map(|it| Item::new(it.1, it.2)).collect();
        let keeps_lapse = is_given(study, "runoff.lapse");
        let project = move |mortality: &str| {
            let settings = [
                ("runoff.points", Some("extract")),
                ("runoff.lapse", Some("fitted").filter(|_| !keeps_lapse)),
                ("runoff.mortality", Some(mortality).filter(|&law| law != NO_DEATHS)),
            ];
            let given = |(key, value): (&str, Option<&str>)| Some((key.into(), quoted(value?)));
            Action::Adopt(settings.into_iter().filter_map(given).collect())
        };
        let help = match has_ages {
            true => "Any other law can be given later, as runoff.mortality.",
            false => "A law by age needs a date of birth or an age at issue: Esc, then m maps one.",
        };
        let picker = Picker::one("The mortality of the run-off", items, project).explained(help);
        self.dialogs.push(picker.into());
        Ok(())
    }
}
