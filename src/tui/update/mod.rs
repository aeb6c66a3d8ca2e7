//! How the state answers an event: keys become intents, and dialogs ask for actions.

mod browse;
mod configure;
mod evidence;
mod examples;
mod files;
mod guidance;
mod pages;
mod palette;
mod switch;

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use super::keys::{self, Intent};
use crate::base::error::Result;
use crate::study::Topic;
use crate::tui::app::{App, Focus, Zoom};
use crate::tui::dialog::reply::{Action, Reply};
use crate::tui::dialog::{Dialog, Editor, Mapping};
use crate::tui::event::{Effect, Event};

impl App {
    pub(super) fn update(&mut self, event: Event) {
        match event {
            Event::Key(key) => self.press(key),
            Event::Paste(text) => {
                if !self.dialogs.last_mut().is_some_and(|dialog| dialog.paste(&text)) {
                    self.say("Pasted text was ignored: open a setting or the editor (e) first.");
                }
            }
            Event::Resize => {}
            Event::Finished(finished) => self.receive(*finished),
            Event::Signal(effect) => self.effect = Some(effect),
        }
        self.ask_follow_up();
        self.schedule();
    }

    fn press(&mut self, mut key: KeyEvent) {
        self.message = None;
        self.step_begun.take_if(|_| self.dialogs.is_empty());
        // Over a slow link, Esc and the next key arrive together and read as Alt.
        if key.modifiers == KeyModifiers::ALT
            && !matches!(self.dialogs.last(), Some(Dialog::Editor(_)))
        {
            self.press(KeyCode::Esc.into());
            key.modifiers = KeyModifiers::NONE;
        }
        let intent = keys::intent(key);
        let is_typing = key.code != KeyCode::F(1);
        let done = match (intent, self.dialogs.last()) {
            (Some(intent), None) | (Some(intent @ (Intent::Suspend | Intent::Repaint)), _) => {
                self.follow(intent)
            }
            (Some(Intent::Help), Some(top)) if !is_typing && !matches!(top, Dialog::Page(_)) => {
                self.follow(Intent::Help)
            }
            (Some(intent @ Intent::Pane(_)), Some(Dialog::Page(_))) if self.dialogs.len() == 1 => {
                self.dialogs.clear();
                self.follow(intent)
            }
            _ => self.tell_dialog(key),
        };
        if let Err(error) = done {
            self.complain(&error);
        }
    }

    fn tell_dialog(&mut self, key: KeyEvent) -> Result<()> {
        let Some(mut dialog) = self.dialogs.pop() else { return Ok(()) };
        match dialog.key(key, self.study(), self.known_outline()) {
            Reply::Stay => self.dialogs.push(dialog),
            Reply::Close => {}
            Reply::Open(other) => self.dialogs.extend([dialog, other]),
            Reply::Do(action) => {
                self.dialogs.push(dialog);
                self.perform(action)?;
            }
            Reply::Submit(action) => {
                if let Err(error) = self.perform(action) {
                    let unshown = dialog.fail(error);
                    self.dialogs.push(dialog);
                    return unshown.map_or(Ok(()), Err);
                }
            }
        }
        Ok(())
    }

    fn follow(&mut self, intent: Intent) -> Result<()> {
        let in_settings = self.focus == Focus::Settings;
        match intent {
            Intent::Pane(topic) => {
                (self.topic, self.zoom, self.focus) = (topic, None, Focus::Table)
            }
            Intent::SwitchFocus => {
                self.focus = if in_settings { Focus::Table } else { Focus::Settings };
                self.zoom = None;
            }
            Intent::Move(motion) if in_settings => self.move_in_form(motion),
            Intent::Move(motion) => {
                self.pane_mut().sheet_mut().into_iter().for_each(|sheet| sheet.move_cursor(motion))
            }
            Intent::Open if in_settings => self.edit_selected_setting()?,
            Intent::Open => self.open_row()?,
            Intent::Back if in_settings => self.focus = Focus::Table,
            Intent::Back => self.go_back(),
            Intent::PickTable => self.pick_table(),
            Intent::NextTable => self.step_table(1),
            Intent::PreviousTable => self.step_table(-1),
            Intent::NextChart => self.next_chart()?,
            Intent::Overlay => self.toggle_overlay()?,
            Intent::Zoom => self.next_zoom(),
            Intent::Details => self.dialogs.push(pages::details(self)),
            Intent::Search if in_settings => self.pick_setting(),
            Intent::Search => self.ask_search()?,
            Intent::NextMatch => self.find(true, 1)?,
            Intent::PreviousMatch => self.find(false, 1)?,
            Intent::Filter => self.ask_filter()?,
            Intent::Sort(direction) => self.sort(direction)?,
            Intent::Frequency => self.count_values()?,
            Intent::EditSections => self
                .dialogs
                .push(Editor::open(self.study(), self.topic, &self.pane().setting).into()),
            Intent::Reset => self.reset_selected_setting()?,
            Intent::Adopt => self.adopt_row()?,
            Intent::Regroup => self.regroup()?,
            Intent::NextLaw => self.next_law()?,
            Intent::WriteExample => self.offer_example()?,
            Intent::Mapping => self.dialogs.push(Dialog::Mapping(Mapping::default())),
            Intent::Undo => self.undo(),
            Intent::Redo => self.redo(),
            Intent::Pin => {
                self.session.set_baseline(Some(self.study().clone()));
                self.say(
                    "Baseline pinned: change a setting, and every table shows its change. B \
                     drops it.",
                );
            }
            Intent::Unpin => self.session.set_baseline(None),
            Intent::Export => self.ask_export()?,
            Intent::Copy => self.copy()?,
            Intent::Palette => self.dialogs.push(palette::open(self.study())),
            Intent::Help => self.dialogs.push(pages::help(self)),
            Intent::Cancel => self.cancel_work(),
            Intent::Rerun => self.session.make_stale(),
            Intent::Suspend => self.effect = Some(Effect::Suspend),
            Intent::Repaint => self.effect = Some(Effect::Repaint),
            Intent::Quit => self.quit(),
        }
        Ok(())
    }

    fn perform(&mut self, action: Action) -> Result<()> {
        let (action, overwrite) = match action {
            Action::Overwriting(action) => (*action, true),
            action => (action, false),
        };
        match action {
            Action::Set(changes) => self.set(changes)?,
            Action::Adopt(settings) => self.adopt(settings)?,
            Action::Example(kind) => self.write_example(kind)?,
            Action::Replace(study) => self.session.change(study),
            Action::Edit(row) => self.edit(row)?,
            Action::GoToSetting(key) => self.go_to_setting(&key)?,
            Action::Search(text) => self.start_search(text)?,
            Action::Filter(text) => self.filter(text)?,
            Action::Command(line) => self.run_command(&line)?,
            Action::Save { path, then_quit } => self.save(path, then_quit, overwrite)?,
            Action::SaveInPlace { then_quit } => self.save_in_place(then_quit)?,
            Action::Write(output, path) => self.write(output, path, overwrite)?,
            Action::Overwriting(action) => self.perform(*action)?,
            Action::LeaveEditor(study) => {
                self.dialogs.pop();
                study.into_iter().for_each(|study| self.session.change(study));
            }
            Action::ConfirmMapping => {
                self.follow(Intent::Pane(Topic::Laws))?;
                self.say(
                    "1 checks the extract, m maps it again; Tab sets the window and the smoothing.",
                );
            }
            Action::Quit => self.effect = Some(Effect::Quit),
        }
        Ok(())
    }

    fn next_zoom(&mut self) {
        let has_chart = self.pane().sheet().is_some_and(|sheet| !sheet.table.charts().is_empty());
        self.focus = Focus::Table;
        self.zoom = match self.zoom {
            None => Some(Zoom::Table),
            Some(Zoom::Table) if has_chart => Some(Zoom::Chart),
            Some(_) => None,
        };
    }
}
