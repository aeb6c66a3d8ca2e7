//! The state of the workbench, and the work that keeps its results up to date.

use std::path::PathBuf;
use std::sync::mpsc::Sender;

use super::dialog::{Dialog, Mapping};
use super::event::{Effect, Event};
use super::guide::{Route, Step};
use super::jobs::Jobs;
use super::look::Look;
use super::pane::{self, Pane};
use super::session::{Session, is_demo};
use super::sheet::Sheet;
use super::solvency::SolvencyStatus;
use super::work::{Finished, Lane, Product};
use crate::base::error::{Error, Result, bail};
use crate::base::text::quoted_list;
use crate::study::format::StudyFormat;
use crate::study::outline::Outline;
use crate::study::{SectionSpec, Study, Topic, sections_of};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Focus {
    Settings,
    Table,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Zoom {
    Table,
    Chart,
}

/// Shown until the next key.
pub struct Message {
    pub text: String,
    pub is_error: bool,
}

/// A result that follows the study.
pub struct Live<T> {
    /// The revision of the study that was last asked for.
    asked: Option<u64>,
    pub latest: Option<Result<T>>,
    answered: Option<u64>,
}

impl<T> Live<T> {
    fn new() -> Live<T> {
        Live { asked: None, latest: None, answered: None }
    }

    /// Says whether this revision has yet to be computed.
    fn ask(&mut self, revision: u64) -> bool {
        self.asked.replace(revision) != Some(revision)
    }

    fn answer(&mut self, result: Result<T>) {
        self.latest = Some(result);
        self.answered = self.asked;
    }

    pub fn is_current(&self, session: &Session) -> bool {
        self.answered == Some(session.revision())
    }
}

pub struct App {
    pub session: Session,
    panes: [Pane; Topic::ALL.len()],
    pub topic: Topic,
    pub focus: Focus,
    pub zoom: Option<Zoom>,
    /// The last one has the keys.
    pub dialogs: Vec<Dialog>,
    /// The step towards a ratio that the user has begun.
    pub step_begun: Option<Step>,
    pub message: Option<Message>,
    pub ratio: Live<Option<SolvencyStatus>>,
    pub outline: Live<Outline>,
    pub search: String,
    /// Where copies go, for terminals that ignore the clipboard.
    pub copy_file: Option<PathBuf>,
    pub look: Look,
    pub jobs: Jobs,
    pub effect: Option<Effect>,
}

impl App {
    pub(super) fn new(
        study: Study,
        confirm_mapping: bool,
        look: Look,
        events: Sender<Event>,
    ) -> App {
        let is_used = |topic: &Topic| sections_of(*topic).any(|section| study.has(section.name));
        let first = Topic::ALL.into_iter().find(is_used).unwrap_or(Topic::Data);
        let mut app = App {
            // The demo starts at the end of the chain, to show where it leads.
            topic: if is_demo(&study) { Topic::Capital } else { first },
            session: Session::new(study),
            panes: Default::default(),
            focus: Focus::Table,
            zoom: None,
            dialogs: confirm_mapping
                .then(|| Dialog::Mapping(Mapping::default()))
                .into_iter()
                .collect(),
            step_begun: None,
            message: None,
            ratio: Live::new(),
            outline: Live::new(),
            search: String::new(),
            copy_file: None,
            look,
            jobs: Jobs::new(events),
            effect: None,
        };
        if let StudyFormat(format) = app.study().format()
            && app.study().format() < StudyFormat::NEWEST
        {
            app.say(format!(
                "This study is in format {format}. :upgrade moves it on, with the same figures."
            ));
        }
        app.schedule();
        app
    }

    pub fn study(&self) -> &Study {
        self.session.study()
    }

    pub fn known_outline(&self) -> Option<&Outline> {
        self.outline.latest.as_ref()?.as_ref().ok()
    }

    pub fn pane(&self) -> &Pane {
        &self.panes[self.topic as usize]
    }

    pub fn pane_mut(&mut self) -> &mut Pane {
        &mut self.panes[self.topic as usize]
    }

    pub fn section_in_view(&self) -> Option<&'static SectionSpec> {
        pane::section_of(self.pane().table(self.topic, self.study())?, self.study())
    }

    pub fn say(&mut self, text: impl Into<String>) {
        self.message = Some(Message { text: text.into(), is_error: false });
    }

    pub fn complain(&mut self, error: &Error) {
        self.message = Some(Message { text: error.to_string(), is_error: true });
    }

    /// Starts whatever the screen lacks. Other panes wait until they are looked at.
    pub fn schedule(&mut self) {
        self.notice_changed_files();
        let revision = self.session.revision();
        self.drop_obsolete_work(revision);
        if self.dialogs.iter().any(Dialog::needs_outline) && self.outline.ask(revision) {
            let study = self.study().clone();
            self.jobs.start(Lane::Outline, move |progress| {
                study.extract_outline(progress).map(Product::Outline)
            });
        }
        if self.dialogs.iter().any(|dialog| matches!(dialog, Dialog::Mapping(_))) {
            return;
        }
        self.schedule_pane(revision);
        // The table in view comes first, and the ratio reuses its stages.
        if self.study().has("capital")
            && !self.jobs.is_running(Lane::Pane(self.topic))
            && self.ratio.ask(revision)
        {
            let study = self.study().clone();
            let baseline = self.session.baseline().cloned();
            self.jobs.start(Lane::Solvency, move |progress| {
                SolvencyStatus::of(&study, baseline.as_ref(), progress).map(Product::Solvency)
            });
        }
    }

    /// Makes every result stale if a file that was read has changed, and says whether one has.
    pub fn notice_changed_files(&mut self) -> bool {
        let changed = self.session.take_changed_files();
        if !changed.is_empty() {
            let names = changed.iter().filter_map(|path| Some(path.file_name()?.to_string_lossy()));
            self.say(format!("Changed on disk, and read again: {}.", quoted_list(names)));
        }
        !changed.is_empty()
    }

    fn drop_obsolete_work(&mut self, revision: u64) {
        let panes = &self.panes;
        let ratio_asked = self.ratio.asked;
        self.jobs.cancel(|lane| match lane {
            Lane::Pane(topic) | Lane::Query(topic) => {
                panes[topic as usize].asked.is_some_and(|asked| asked.0 != revision)
            }
            Lane::Solvency => ratio_asked != Some(revision),
            Lane::Output | Lane::Outline => false,
        });
    }

    fn schedule_pane(&mut self, revision: u64) {
        let topic = self.topic;
        let study = self.study().clone();
        let baseline = self.session.baseline().cloned();
        let pane = self.pane_mut();
        let Some(spec) = pane.table(topic, &study) else { return };
        let name = spec.name;
        let absent = pane::section_of(spec, &study).filter(|section| !study.has(section.name));
        if pane.asked.replace((revision, name)) == Some((revision, name)) {
            return;
        }
        pane.stack.clear();
        pane.is_current = false;
        pane.error = None;
        let earlier = pane.result.as_ref().filter(|sheet| sheet.title == name);
        let arrangement = earlier.map(|sheet| sheet.arrangement.clone()).unwrap_or_default();
        let is_opening_data = topic == Topic::Data && pane.chosen.is_none() && study.has("extract");
        // A ratio on whatever sections happen to be there would end the way before the ALM model.
        if let Some(section) = absent.filter(|section| Route::to(section.name, &study).is_some()) {
            pane.error = Some(Error::missing(&format!("[{}]", section.name), section.help));
            self.jobs.cancel(|lane| lane == Lane::Query(topic) || lane == Lane::Pane(topic));
            return;
        }
        self.jobs.cancel(|lane| lane == Lane::Query(topic));
        self.jobs.start(Lane::Pane(topic), move |progress| {
            if is_opening_data {
                return pane::opening_of_data(&study, progress).map(Product::Opening);
            }
            progress.want_early(true);
            let table = study.compute(name, progress)?.table;
            progress.want_early(false);
            let baseline = baseline.map(|baseline| {
                check_same_step(name, &study, &baseline)?;
                Ok(baseline.compute(name, progress)?.table)
            });
            let mut sheet =
                Sheet::compared(table, baseline, progress)?.arranged_as(arrangement, progress)?;
            sheet.remarks.extend(
                absent.map(|section| format!("On defaults: the study has no [{}].", section.name)),
            );
            Ok(Sheet { title: name.to_owned(), ..sheet }.into())
        });
    }

    /// Shows the part of the pane's table that is ready, if its slow columns are still to come.
    pub fn show_early_table(&mut self) {
        let table = self.jobs.take_early_table(Lane::Pane(self.topic));
        let pane = self.pane_mut();
        if let Some(table) = table.filter(|it| pane.asked.is_some_and(|asked| asked.1 == it.name()))
        {
            pane.receive(Sheet { is_partial: true, ..Sheet::new(table) });
        }
    }

    /// Stops the sort or search in view if there is one, and otherwise everything.
    pub fn cancel_work(&mut self) {
        let query = Lane::Query(self.topic);
        let only_query = self.jobs.is_running(query);
        let stopped = self.jobs.cancel(|lane| !only_query || lane == query);
        for &lane in &stopped {
            self.fail(lane, Error::cancelled());
        }
        if !only_query && !stopped.is_empty() {
            self.ratio.ask(self.session.revision());
        }
        self.say(match stopped.is_empty() {
            true if self.jobs.is_busy() => "Too late: the files are being put in place.",
            true => "Nothing is running; q quits.",
            false if only_query => "Cancelled.",
            false => "Cancelled; r runs again.",
        });
    }

    pub fn receive(&mut self, finished: Finished) {
        match self.jobs.accept(finished) {
            Some((lane, Ok(product))) => self.take(lane, product),
            Some((lane, Err(error))) => self.fail(lane, error),
            None => {}
        }
    }

    fn take(&mut self, lane: Lane, product: Product) {
        let topic =
            if let Lane::Pane(topic) | Lane::Query(topic) = lane { topic } else { self.topic };
        let pane = &mut self.panes[topic as usize];
        match product {
            Product::Sheet(sheet) if lane == Lane::Pane(topic) => pane.receive(*sheet),
            Product::Sheet(sheet) => pane.stack.push(*sheet),
            Product::Arranged(arrangement, rows) => {
                if let Some(sheet) = pane.sheet_mut() {
                    sheet.arrange(arrangement, rows);
                }
            }
            Product::Found(place, column) => {
                if let Some(sheet) = pane.sheet_mut() {
                    sheet.place = place;
                    sheet.column = column;
                }
            }
            Product::Opening(table) => {
                pane.chosen.get_or_insert(table);
                pane.asked = None;
            }
            Product::Solvency(status) => self.ratio.answer(Ok(status)),
            Product::Outline(outline) => {
                self.dialogs.iter_mut().for_each(|dialog| dialog.offer_columns(&outline.columns));
                self.outline.answer(Ok(outline));
            }
            Product::Example { path, settings } => match self.adopt(settings) {
                Ok(()) => self.say(format!(
                    "Wrote {}. Its figures are invented: put yours in it.",
                    path.display()
                )),
                Err(error) => self.complain(&error),
            },
            Product::Message(message) => self.say(message),
            Product::Copied { text, message } => {
                self.effect = text.map(Effect::Copy);
                self.say(message);
            }
        }
    }

    fn fail(&mut self, lane: Lane, error: Error) {
        match lane {
            Lane::Pane(topic) => self.panes[topic as usize].error = Some(error),
            Lane::Solvency => self.ratio.answer(Err(error)),
            Lane::Outline => self.outline.answer(Err(error)),
            Lane::Query(_) | Lane::Output => self.complain(&error),
        }
    }
}

/// Duration 8 of a monthly law is not duration 8 of a yearly one, though their keys match.
fn check_same_step(table: &str, study: &Study, baseline: &Study) -> Result<()> {
    for law in ["lapse", "mortality"] {
        let [now, before] = [study, baseline]
            .map(|study| study.resolved().get(law).and_then(|law| law.get("step")));
        let counts_in_steps =
            [law, "backtest"].iter().any(|section| table.split('.').next() == Some(section));
        if counts_in_steps && now.zip(before).is_some_and(|(now, before)| now != before) {
            bail!("its {law}.step differs, so its rates and exposures are in other units.");
        }
    }
    Ok(())
}
