//! The one error type: a message that says what is wrong, where, and how to fix it.

use std::fmt;

/// The result of anything that reads a user's input.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a study could not be opened or run. Its text is written for the user.
#[derive(Clone, Debug, PartialEq)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    setting: Option<String>,
    line: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ErrorKind {
    /// A file or a setting is wrong.
    Invalid,
    /// The study lacks a section or a setting. Reports skip such results and say why.
    Missing,
    Cancelled,
}

impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self { kind: ErrorKind::Invalid, message: message.into(), setting: None, line: None }
    }

    /// A fault in one setting, named by its dotted key.
    pub(crate) fn setting(key: impl Into<String>, message: impl fmt::Display) -> Self {
        let key = key.into();
        Self { setting: Some(key.clone()), ..Self::new(format!("{key}: {message}")) }
    }

    /// The study lacks `what` (`[ledger]`, `extract.path`), which `purpose` explains.
    pub(crate) fn missing(what: &str, purpose: impl fmt::Display) -> Self {
        Self {
            kind: ErrorKind::Missing,
            ..Self::new(format!("this result needs {what}: {purpose}"))
        }
    }

    pub(crate) fn cancelled() -> Self {
        Self { kind: ErrorKind::Cancelled, ..Self::new("cancelled") }
    }

    /// Puts a place, such as a file or a segment, before the message.
    pub(crate) fn within(mut self, place: impl fmt::Display) -> Self {
        if self.kind != ErrorKind::Cancelled {
            self.message = format!("{place}: {}", self.message);
        }
        self
    }

    pub(crate) fn at_study_line(mut self, line: Option<usize>) -> Self {
        self.line = line;
        self
    }

    pub(crate) fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub(crate) fn setting_key(&self) -> Option<&str> {
        self.setting.as_deref()
    }

    /// The line of the study file at fault, from 1.
    pub(crate) fn study_line(&self) -> Option<usize> {
        self.line
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Messages quote files, and go to terminals.
        let mut lines = self.message.split('\n').map(crate::base::text::printable);
        write!(f, "{}", lines.next().unwrap_or_default())?;
        lines.try_for_each(|line| write!(f, "\n{line}"))
    }
}

impl std::error::Error for Error {}

/// Returns an [`Error`] with a formatted message.
macro_rules! bail {
    ($($message:tt)*) => {
        return Err($crate::base::error::Error::new(format!($($message)*)))
    };
}
pub(crate) use bail;
