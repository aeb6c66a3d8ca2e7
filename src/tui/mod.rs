//! The workbench: a state ([`app::App`]), its update by one [`Event`] at a time, and its view.

mod app;
mod chart;
mod dialog;
mod event;
mod form;
mod guide;
mod jobs;
mod keys;
mod look;
mod lookup;
mod pane;
mod session;
mod sheet;
mod solvency;
mod terminal;
#[cfg(test)]
mod tests;
mod update;
mod view;
mod words;
mod work;

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use app::App;
use event::{Effect, Event};
use look::Look;
use terminal::Screen;

use crate::base::error::{Error, Result, bail};
use crate::study::Study;

/// How often the progress bar moves. Nothing is drawn while no work runs.
const TICK: Duration = Duration::from_millis(100);
/// How often an idle workbench looks whether its files have changed.
const WATCH: Duration = Duration::from_secs(1);
/// Events handled before the screen is drawn again, so that a held key never builds a backlog on a
/// slow link.
const EVENTS_PER_FRAME: usize = 256;

/// How the workbench starts.
pub struct Launch {
    pub study: Study,
    /// The study was guessed from an extract, and the user has yet to confirm its mapping.
    pub confirm_mapping: bool,
    pub ascii: bool,
    /// Charts in block characters, for fonts that lack braille.
    pub blocks: bool,
}

pub fn run(launch: Launch) -> Result<()> {
    if !io::stdout().is_terminal() {
        bail!(
            "the workbench needs a terminal; in a script or a pipe, use `lapselab run STUDY \
             [TABLE...]`"
        );
    }
    let (sender, events) = mpsc::channel();
    let look = Look::detect(launch.ascii, launch.blocks);
    let shown = Screen::open(&sender).and_then(|screen| {
        let app = App::new(launch.study, launch.confirm_mapping, look, sender);
        show(app, screen, &events)
    });
    shown.map_err(|cause| {
        Error::new(format!("the terminal failed: {cause}; without one, use `lapselab run`"))
    })
}

fn show(mut app: App, mut screen: Screen, events: &Receiver<Event>) -> io::Result<()> {
    loop {
        app.show_early_table();
        screen.draw(|frame| view::draw(&app, frame))?;
        let first = next_event(&mut app, events);
        for event in first.into_iter().chain(events.try_iter().take(EVENTS_PER_FRAME)) {
            app.update(event);
            match app.effect.take() {
                Some(Effect::Quit) => return Ok(()),
                Some(Effect::Die(signal)) => terminal::die(signal),
                Some(Effect::Suspend) if terminal::can_suspend() => screen.suspend()?,
                Some(Effect::Suspend) => app.say("There is no shell to go back to; q quits."),
                Some(Effect::Repaint) => screen.repaint()?,
                Some(Effect::Copy(text)) => screen.copy(&text)?,
                None => {}
            }
        }
    }
}

/// Waits for an event, or for another reason to draw.
fn next_event(app: &mut App, events: &Receiver<Event>) -> Option<Event> {
    loop {
        let is_busy = app.jobs.is_busy();
        let event = events.recv_timeout(if is_busy { TICK } else { WATCH }).ok();
        if event.is_some() || is_busy {
            return event;
        }
        if app.notice_changed_files() {
            app.schedule();
            return None;
        }
    }
}
