//! Standard output for results; standard error for warnings and progress.

use std::io::{self, BufWriter, IsTerminal, Write};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::base::table::Table;
use crate::base::text::printable;
use crate::report::{Format, write_tables};
use crate::study::distinct_warnings;

/// Work shorter than this shows no bar.
const QUIET_START: Duration = Duration::from_millis(300);
const REFRESH: Duration = Duration::from_millis(100);

/// A closed pipe is no failure: the reader has what it wanted.
pub fn print(fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let mut out = BufWriter::new(io::stdout().lock());
    match fill(&mut out).and_then(|()| out.flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::new(format!("cannot write to standard output: {cause}")))
        }
        _ => Ok(()),
    }
}

pub fn print_tables(tables: &[Table], format: Format, ascii: bool) -> Result<()> {
    distinct_warnings(tables).iter().for_each(|warning| warn(warning));
    print(|out| write_tables(tables, format, ascii, out))
}

pub fn warn(warning: &str) {
    tell(&format!("warning: {warning}"));
}

pub fn fail(error: &Error) {
    // With standard error closed there is nowhere left to say so.
    let _ = writeln!(io::stderr(), "error: {error}");
}

pub fn tell(message: &str) {
    let _ = writeln!(io::stderr(), "{}", printable(message));
}

/// Runs work, with a bar on standard error if that is a terminal and the work is long.
pub fn with_progress<T>(work: impl FnOnce(&Progress) -> T) -> T {
    let progress = &Progress::default();
    if !io::stderr().is_terminal() {
        return work(progress);
    }
    let (running, watched) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let still_running = |wait| watched.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
            if !still_running(QUIET_START) {
                return;
            }
            let style = ProgressStyle::with_template("[{bar:24}] {percent:>3}% {wide_msg}")
                .unwrap_or_else(|_| ProgressStyle::default_bar());
            let bar = ProgressBar::new(1000).with_style(style.progress_chars("=> "));
            while still_running(REFRESH) {
                let status = progress.status();
                bar.set_position((1000.0 * status.fraction.unwrap_or(0.0)) as u64);
                bar.set_message(
                    printable(&format!("{} {}", status.label, status.estimate.unwrap_or_default()))
                        .into_owned(),
                );
            }
            bar.finish_and_clear();
        });
        let _ends_the_bar = running;
        work(progress)
    })
}

/// Whether the locale that is set is not UTF-8. With none set, UTF-8 is the likelier terminal.
pub fn locale_is_ascii() -> bool {
    let locale = ["LC_ALL", "LC_CTYPE", "LANG"]
        .into_iter()
        .find_map(|name| std::env::var(name).ok().filter(|locale| !locale.is_empty()));
    locale.is_some_and(|locale| !locale.to_lowercase().replace('-', "").contains("utf8"))
}
