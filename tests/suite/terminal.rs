//! The workbench in a pseudo-terminal.

use std::io::{Read, Write};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};
use rustix::process::{Pid, Signal, kill_process};

use crate::support::{PROGRAM, Scratch};

/// Only reached when a test fails.
const PATIENCE: Duration = Duration::from_secs(60);

const BOOK: &str = "id,issue_date,exit_date,cause,network,amount
1,2001-03-01,2003-06-01,Surrender,Agency,1000
2,2001-05-01,,In force,Agency,2000
3,2002-01-15,2004-02-01,Surrender,Réseau,3000
4,2002-07-01,2005-01-01,Death,Réseau,4000
5,2003-02-01,,In force,Agency,5000
6,2001-02-01,2005-09-09,Surrender,Réseau,6000
";

struct Seen {
    parser: vt100::Parser,
    bytes: Vec<u8>,
}

struct Terminal {
    master: Box<dyn MasterPty + Send>,
    keyboard: Box<dyn Write + Send>,
    child: Box<dyn Child + Send + Sync>,
    seen: Arc<Mutex<Seen>>,
    scratch: Scratch,
}

fn size(cols: u16, rows: u16) -> PtySize {
    PtySize { rows, cols, ..PtySize::default() }
}

fn until(mut holds: impl FnMut() -> bool) -> bool {
    let start = Instant::now();
    while start.elapsed() < PATIENCE {
        if holds() {
            return true;
        }
        std::thread::sleep(Duration::from_millis(10));
    }
    false
}

fn command(line: &[&str], scratch: &Scratch) -> CommandBuilder {
    scratch.write("book.csv", BOOK);
    let mut command = CommandBuilder::from_argv(line.iter().map(Into::into).collect());
    command.cwd(scratch.path());
    command.env_remove("NO_COLOR");
    command.env("TERM", "xterm");
    command.env("LC_ALL", "C.UTF-8");
    command.env("TMPDIR", scratch.path());
    command
}

impl Terminal {
    fn start(line: &[&str]) -> Terminal {
        let (scratch, pair) = (Scratch::new(), native_pty_system().openpty(size(80, 24)).unwrap());
        let child = pair.slave.spawn_command(command(line, &scratch)).unwrap();
        let parser = vt100::Parser::new(24.try_into().unwrap(), 80.try_into().unwrap(), 0);
        let seen = Arc::new(Mutex::new(Seen { parser, bytes: Vec::new() }));
        let (mut output, shared) = (pair.master.try_clone_reader().unwrap(), seen.clone());
        std::thread::spawn(move || {
            let mut bytes = [0; 4096];
            while let Ok(count @ 1..) = output.read(&mut bytes) {
                let mut seen = shared.lock().unwrap();
                seen.parser.process(&bytes[..count]);
                seen.bytes.extend(&bytes[..count]);
            }
        });
        Terminal {
            keyboard: pair.master.take_writer().unwrap(),
            master: pair.master,
            child,
            seen,
            scratch,
        }
    }

    /// The workbench on a small extract, once its mapping is confirmed.
    fn on_laws(before: &[&str]) -> Terminal {
        let mut terminal = Terminal::start(
            &[before, &[PROGRAM, "book.csv", "--set", "lapse.by=network"]].concat(),
        );
        terminal.shows("surrender").press("\r").shows("row 1/2");
        terminal
    }

    fn press(&mut self, keys: &str) -> &mut Terminal {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
        self
    }

    fn screen(&self) -> vt100::Screen {
        self.seen.lock().unwrap().parser.screen().clone()
    }

    fn output(&self) -> String {
        String::from_utf8_lossy(&self.seen.lock().unwrap().bytes).into_owned()
    }

    #[track_caller]
    fn shows(&mut self, text: &str) -> &mut Terminal {
        assert!(
            until(|| self.screen().contents().contains(text)),
            "{text:?} is not on:\n{}",
            self.screen().contents()
        );
        self
    }

    fn is_raw(&self) -> bool {
        !format!("{:?}", self.master.get_termios().unwrap().local_flags).contains("ICANON")
    }

    #[track_caller]
    fn ends_restored(&mut self, status: u32) {
        assert!(
            until(|| self.child.try_wait().unwrap().is_some()),
            "still running:\n{}",
            self.screen().contents()
        );
        assert_eq!(self.child.wait().unwrap().exit_code(), status);
        assert!(until(|| !self.screen().alternate_screen() && !self.screen().hide_cursor()));
        assert!(!self.screen().bracketed_paste() && !self.is_raw());
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        if matches!(self.child.try_wait(), Ok(None)) {
            let _ = self.child.kill();
        }
    }
}

#[test]
fn an_extract_becomes_an_exported_law_and_a_saved_study_by_keys_alone() {
    let mut terminal = Terminal::on_laws(&[]);
    terminal
        .press("\t/smooth.method\rnone\r:lapse.law\r")
        .shows("row 1/80")
        .press("\x13\r")
        .shows("Wrote lapse.law");
    terminal.press("q").shows("unsaved").press("y\r").ends_restored(0);
    let printed =
        terminal.scratch.lapselab(&["run", "study.toml", "lapse.law", "--format", "csv"]).stdout;
    assert_eq!(std::fs::read(terminal.scratch.path().join("lapse.law.csv")).unwrap(), printed);
}

#[test]
fn the_empty_capital_pane_leads_to_a_provisional_ratio_and_to_a_study_that_runs() {
    let mut terminal = Terminal::on_laws(&[]);
    terminal.press("7").shows("The way to a solvency ratio");
    terminal.press("\r").shows("amount").press("amount\r").shows("next  The run-off");
    terminal.press("\r\r").shows("┌ runoff.margin");
    terminal.press("0.7%\r").shows("next  The yield curve").press("w").shows("Wrote curve.csv");
    terminal.press(":set scenarios.count=16\rw").shows("┌ alm.margin");
    terminal.press("\r\r").shows("┌ capital.surplus");
    terminal.press("\r").shows("% provisional").press(":wq\r\r").ends_restored(0);
    let printed = terminal.scratch.lapselab(&["run", "study.toml", "capital.summary"]).stdout;
    assert!(String::from_utf8_lossy(&printed).contains("> Provisional: "));
}

#[test]
fn a_signal_gives_the_terminal_back() {
    for signal in [Signal::TERM, Signal::HUP, Signal::INT] {
        let mut terminal = Terminal::on_laws(&[]);
        assert!(terminal.is_raw());
        kill_process(Pid::from_raw(terminal.child.process_id().unwrap() as i32).unwrap(), signal)
            .unwrap();
        terminal.ends_restored(128 + signal.as_raw() as u32);
    }
}

#[test]
fn suspending_gives_the_terminal_to_the_shell_and_fg_takes_it_again() {
    let mut terminal =
        Terminal::on_laws(&["sh", "-mc", "\"$@\"; echo at the shell; read line; fg", "sh"]);
    terminal.press("\x1a").shows("at the shell");
    assert!(!terminal.is_raw() && !terminal.screen().alternate_screen());
    terminal.press("\r").shows("row 1/2").press("j").shows("row 2/2").press("q").ends_restored(0);
}

#[test]
fn a_dropped_link_ends_the_program_even_without_a_signal() {
    let (scratch, pair) = (Scratch::new(), native_pty_system().openpty(size(80, 24)).unwrap());
    let mut command = command(&[PROGRAM, "book.csv"], &scratch);
    command.set_controlling_tty(false);
    let mut child = pair.slave.spawn_command(command).unwrap();
    pair.master.try_clone_reader().unwrap().read_exact(&mut [0; 500]).unwrap();
    drop(pair);
    let has_ended = until(|| child.try_wait().unwrap().is_some());
    if !has_ended {
        child.kill().unwrap();
    }
    assert!(has_ended);
}

#[test]
fn a_paste_is_not_run_and_a_copy_goes_through_the_terminal() {
    let mut terminal = Terminal::on_laws(&[]);
    assert!(terminal.screen().bracketed_paste());
    assert_eq!(terminal.screen().mouse_protocol_mode(), vt100::MouseProtocolMode::None);
    terminal
        .press("\x1b[200~q\x1b[201~")
        .shows("Pasted text was ignored")
        .press("y")
        .shows("Copied");
    // "network" in base 64.
    assert!(terminal.output().contains("\x1b]52;c;bmV0d29y"));
}

#[test]
fn the_c_locale_gets_only_ascii_and_no_color_no_colour() {
    let mut terminal = Terminal::on_laws(&["env", "LC_ALL=C", "NO_COLOR=1"]);
    terminal.shows("Reseau").press("?").shows("Change pane");
    assert!(terminal.output().is_ascii() && !terminal.output().contains("38;5;"));
}

#[test]
fn the_screen_follows_the_window() {
    let mut terminal = Terminal::on_laws(&[]);
    terminal.master.resize(size(2, 2)).unwrap();
    terminal.master.resize(size(40, 12)).unwrap();
    terminal.shows("2 Laws  3 4 5 6 7").press("q").ends_restored(0);
}
