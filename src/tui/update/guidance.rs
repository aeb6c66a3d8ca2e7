//! Leading from an empty pane to a result, one need after another.

use super::configure::section_with;
use crate::base::error::{ErrorKind, Result};
use crate::base::settings::{Kind, Value};
use crate::study::SectionSpec;
use crate::tui::app::{App, Focus};
use crate::tui::dialog::item::Item;
use crate::tui::dialog::reply::Action;
use crate::tui::dialog::{Picker, Prompt};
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
            None => {
                let error = self.pane().error.as_ref()?;
                form::setting_named_by(error)
                    .or_else(|| form::setting_of_file_in(error, self.study()))
            }
        }
    }

    pub(super) fn take_next_step(&mut self) -> Result<()> {
        self.step_begun = self.route().map(|route| route.next);
        match self.needed_setting() {
            _ if self.step_begun == Some(Step::Reserve) => {
                self.pick_reserve();
                Ok(())
            }
            _ if self.step_begun == Some(Step::Runoff) => {
                self.start_runoff();
                Ok(())
            }
            Some(key) => self.edit_in_place(&key),
            None => {
                self.focus = Focus::Settings;
                Ok(())
            }
        }
    }

    /// Once the step that the user began is done, asks for the figure that goes with it.
    pub(super) fn ask_follow_up(&mut self) {
        let is_done = |step: &Step| self.dialogs.is_empty() && step.is_done(self.study());
        let Some(step) = self.step_begun.filter(is_done) else { return };
        self.step_begun = None;
        let study = self.study();
        let Some((key, question)) = step.follow_up().filter(|it| !is_given(study, it.0)) else {
            return;
        };
        let margin = value_of(study, "runoff.margin")
            .filter(|it| step == Step::Assets && !it.is_str() && is_given(study, "runoff.margin"));
        // An empty answer states nothing, so that the default stays marked as one.
        let answer = move |typed: &str| match typed {
            "" => Action::Set(Vec::new()),
            _ => Action::set(key, Some(form::to_toml(&Kind::Number, typed))),
        };
        let prompt = Prompt::new(key, question, answer);
        self.dialogs.push(prompt.holding(&margin.map(form::typed_form).unwrap_or_default()).into());
    }

    /// Among the columns that have no role yet.
    fn pick_reserve(&mut self) {
        let roles = value_of(self.study(), "extract.columns").and_then(Value::as_table);
        let taken = roles.into_iter().flat_map(|roles| roles.values()).filter_map(Value::as_str);
        let choose = |name: &str| Action::set(Step::Reserve.key(), Some(quoted(name)));
        let picker = Picker::one("The column of reserves", Vec::new(), choose)
            .explained("For a trial, a single premium can stand in.")
            .leaving_out(taken.map(str::to_owned).collect())
            .with_columns(self.known_columns());
        self.dialogs.push(picker.into());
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
    fn start_runoff(&mut self) {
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
    }
}
