//! Taking the terminal, and giving it back whatever happens.

use std::io::{self, BufWriter, Stdout, Write};
use std::sync::mpsc::Sender;
use std::time::Duration;
use std::{panic, process, thread};

use base64::Engine;
use crossterm::event::{self, DisableBracketedPaste, EnableBracketedPaste, KeyEventKind};
use crossterm::terminal::{Clear, ClearType, EnterAlternateScreen, LeaveAlternateScreen};
use crossterm::{cursor, execute};
use ratatui::backend::CrosstermBackend;
use ratatui::{Frame, Terminal};
use rustix::event::{PollFd, PollFlags, poll};
use rustix::process::{Signal, getpgrp, getsid, kill_current_process_group};
use signal_hook::consts::{SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP};
use signal_hook::iterator::Signals;

use super::event::{Effect, Event};

/// How long the main thread has to act on a signal before the program ends without it.
const GRACE: Duration = Duration::from_secs(1);

pub struct Screen(Terminal<CrosstermBackend<BufWriter<Stdout>>>);

impl Screen {
    /// Takes the terminal, and starts sending its keys and the program's signals to `events`.
    pub fn open(events: &Sender<Event>) -> io::Result<Screen> {
        let signals = Signals::new([SIGTERM, SIGHUP, SIGINT, SIGQUIT, SIGTSTP, SIGCONT])?;
        let screen = Screen(Terminal::new(CrosstermBackend::new(BufWriter::with_capacity(
            1 << 16,
            io::stdout(),
        )))?);
        restore_on_panic();
        enter()?;
        let for_keys = events.clone();
        let for_signals = events.clone();
        thread::Builder::new().spawn(move || forward_keys(&for_keys))?;
        thread::Builder::new().spawn(move || forward_signals(signals, &for_signals))?;
        thread::Builder::new().spawn(exit_on_hang_up)?;
        Ok(screen)
    }

    pub fn draw(&mut self, view: impl FnOnce(&mut Frame)) -> io::Result<()> {
        self.0.draw(view).map(drop)
    }

    /// Returns once the shell has brought the program back.
    pub fn suspend(&mut self) -> io::Result<()> {
        leave();
        kill_current_process_group(Signal::STOP)?;
        self.repaint()
    }

    /// Takes the terminal again, and forgets what is on it.
    pub fn repaint(&mut self) -> io::Result<()> {
        crossterm::terminal::disable_raw_mode()?;
        enter()?;
        // `Terminal::clear` would ask the terminal where its cursor is, and race the thread that
        // reads keys.
        self.0.swap_buffers();
        Ok(())
    }

    /// Asks the terminal to put text on the clipboard of the machine at which the user sits (OSC
    /// 52).
    pub fn copy(&mut self, text: &str) -> io::Result<()> {
        let mut out = io::stdout();
        write!(out, "\x1b]52;c;{}\x07", base64::engine::general_purpose::STANDARD.encode(text))?;
        out.flush()
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        leave();
    }
}

fn enter() -> io::Result<()> {
    crossterm::terminal::enable_raw_mode()?;
    execute!(
        io::stdout(),
        EnterAlternateScreen,
        Clear(ClearType::All),
        EnableBracketedPaste,
        cursor::Hide
    )
}

/// Failures are ignored: the terminal may be gone.
fn leave() {
    if crossterm::terminal::is_raw_mode_enabled().unwrap_or(true) {
        let _ = crossterm::terminal::disable_raw_mode();
        let _ = execute!(io::stdout(), DisableBracketedPaste, LeaveAlternateScreen, cursor::Show);
    }
}

/// Ends with the status that shells give a program killed by this signal.
pub fn die(signal: i32) -> ! {
    leave();
    process::exit(128 + signal)
}

/// A program that `ssh -t` or tmux started directly would stay stopped for ever.
pub fn can_suspend() -> bool {
    getsid(None).is_ok_and(|session| session != getpgrp())
}

/// Only a panic of the thread that draws ends the program. A worker's is caught and shown in its
/// pane.
fn restore_on_panic() {
    let report = panic::take_hook();
    let drawing = thread::current().id();
    panic::set_hook(Box::new(move |panic| {
        if thread::current().id() == drawing {
            leave();
            report(panic);
        }
    }));
}

fn forward_keys(events: &Sender<Event>) {
    loop {
        let event = match panic::catch_unwind(event::read) {
            Ok(Ok(event::Event::Key(key))) if key.kind != KeyEventKind::Release => Event::Key(key),
            Ok(Ok(event::Event::Paste(text))) => Event::Paste(text),
            Ok(Ok(event::Event::Resize(..))) => Event::Resize,
            Ok(Ok(_)) => continue,
            Ok(Err(_)) | Err(_) => die(SIGHUP),
        };
        if events.send(event).is_err() {
            return;
        }
    }
}

fn forward_signals(mut signals: Signals, events: &Sender<Event>) {
    for signal in &mut signals {
        let effect = match signal {
            SIGTSTP => Effect::Suspend,
            SIGCONT => Effect::Repaint,
            _ => Effect::Die(signal),
        };
        let is_fatal = matches!(effect, Effect::Die(_));
        let _ = events.send(Event::Signal(effect));
        if is_fatal {
            thread::sleep(GRACE);
            // The main thread is stuck, perhaps writing to a dead link, so nothing more is written
            // to it.
            let _ = crossterm::terminal::disable_raw_mode();
            signal_hook::low_level::exit(128 + signal);
        }
    }
}

/// When the link drops, crossterm's reader spins instead of failing, and `SIGHUP` may never come.
fn exit_on_hang_up() {
    let out = io::stdout();
    loop {
        let mut watched = [PollFd::new(&out, PollFlags::empty())];
        match poll(&mut watched, None) {
            Ok(_) if watched[0].revents().intersects(PollFlags::HUP | PollFlags::ERR) => {
                process::exit(128 + SIGHUP)
            }
            Err(rustix::io::Errno::INTR) => {}
            _ => return,
        }
    }
}
