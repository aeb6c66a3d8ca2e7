//! One fault of an extract, and the words in which faults are told.

use std::sync::Arc;

use super::months::MonthCount;
use crate::base::calendar::Date;
use crate::base::settings::{Setting, Value, choices};
use crate::base::table::Adoption;
use crate::base::text::counted;
use crate::book::extract::contracts::Contracts;
use crate::book::extract::reconciliation::Pair;

const MOST_LISTED: usize = 6;

/// The gravest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    /// It biases a law or a value.
    Error,
    Warning,
}

impl Severity {
    pub fn word(self) -> &'static str {
        match self {
            Severity::Error => "error",
            Severity::Warning => "warning",
        }
    }
}

choices! {
    /// In the order in which findings of equal severity are shown.
    pub enum FindingKind {
        RowLimit = "row-limit",
        RepeatedId = "repeated-id",
        PlaceholderDate = "placeholder-date",
        FutureDate = "future-date",
        InForceWithExitDate = "in-force-with-exit-date",
        ExtremeAmount = "extreme-amount",
        UnreadableAmount = "unreadable-amount",
        RescaledAmount = "rescaled-amount",
        Vanished = "vanished",
        Revived = "revived",
        ChangedDate = "changed-date",
        ChangedCause = "changed-cause",
        PurgedExit = "purged-exit",
        SwappedExtracts = "swapped-extracts",
        RepeatedRows = "repeated-rows",
        UnreadSheet = "unread-sheet",
        SupersededExit = "superseded-exit",
        AbsentFromLastFile = "absent-from-last-file",
        NoExit = "no-exit",
        NoneInForce = "none-in-force",
        LateFirstExit = "late-first-exit",
        QuietEnd = "quiet-end",
        MissingPeriod = "missing-period",
        ThinPeriod = "thin-period",
        HeapedDate = "heaped-date",
        EarlyDate = "early-date",
        NegativeAmount = "negative-amount",
        MissingAmount = "missing-amount",
        ImplausibleAge = "implausible-age",
        AgeMismatch = "age-mismatch",
        LabelVariants = "label-variants",
        MissingId = "missing-id",
        RejectedRows = "rejected-rows",
    }
}

impl FindingKind {
    fn severity(self) -> Severity {
        use FindingKind::*;
        match self {
            RowLimit | RepeatedId | PlaceholderDate | FutureDate | InForceWithExitDate
            | ExtremeAmount | UnreadableAmount | RescaledAmount | Vanished => Severity::Error,
            _ => Severity::Warning,
        }
    }
}

#[derive(Clone)]
pub struct Finding {
    pub kind: FindingKind,
    pub severity: Severity,
    /// As the file names it. Empty if the finding is about whole rows.
    pub column: String,
    /// How many rows are at fault, in whichever file.
    pub count: usize,
    /// Those of them that are in the extract.
    pub rows: Arc<[u32]>,
    pub reserve_share: Option<f64>,
    /// What is wrong, in a few words.
    pub summary: String,
    pub example: String,
    pub advice: String,
    /// The settings that mend it, if some do.
    pub remedy: Adoption,
    pub listing: Listing,
}

/// What is shown behind a finding.
#[derive(Clone)]
pub enum Listing {
    RowsAtFault,
    /// These rows, in this order.
    Rows(Arc<[u32]>),
    /// The rows at fault, each with the reason for its rejection.
    RejectedRows,
    RejectedLedgerRows,
    Months(Vec<MonthCount>),
    /// Contracts as the previous extract and this one have them.
    Pairs(Arc<[Pair]>),
}

impl Finding {
    /// `None` if no row is at fault. `describe` is given the first that is.
    pub(super) fn in_rows(
        kind: FindingKind,
        column: &str,
        rows: Vec<u32>,
        describe: &dyn Fn(Finding, usize) -> Finding,
    ) -> Option<Finding> {
        let first = *rows.first()? as usize;
        let finding =
            Finding { count: rows.len(), rows: rows.into(), ..Finding::new(kind, column) };
        Some(describe(finding, first))
    }

    pub(super) fn new(kind: FindingKind, column: &str) -> Finding {
        Finding {
            kind,
            severity: kind.severity(),
            column: column.to_owned(),
            count: 0,
            rows: Arc::default(),
            reserve_share: None,
            summary: String::new(),
            example: String::new(),
            advice: String::new(),
            remedy: Adoption::new(),
            listing: Listing::RowsAtFault,
        }
    }

    /// `fault` completes "12 rows ".
    pub(super) fn rows_with(self, fault: &str) -> Finding {
        Finding { summary: format!("{} {fault}", counted(self.count, "row")), ..self }
    }

    pub(super) fn summary(self, summary: impl Into<String>) -> Finding {
        Finding { summary: summary.into(), ..self }
    }

    pub(super) fn example(self, example: impl Into<String>) -> Finding {
        Finding { example: example.into(), ..self }
    }

    pub(super) fn advice(self, advice: impl Into<String>) -> Finding {
        Finding { advice: advice.into(), ..self }
    }

    pub(super) fn error_if(self, is_error: bool) -> Finding {
        Finding { severity: if is_error { Severity::Error } else { self.severity }, ..self }
    }

    pub(super) fn listing(self, listing: Listing) -> Finding {
        Finding { listing, ..self }
    }

    pub(super) fn remedy(mut self, key: &str, value: Option<Value>) -> Finding {
        self.remedy.extend(value.map(|value| (key.to_owned(), toml_of(&value))));
        self
    }

    /// Whether results should carry it: every error, and the warnings that may stretch a window or
    /// empty a law.
    pub fn is_grave(&self) -> bool {
        use FindingKind::*;
        self.severity == Severity::Error
            || matches!(self.kind, QuietEnd | SupersededExit | NoExit | NoneInForce)
    }

    /// Whether the month that the finding points to comes after this day.
    pub fn starts_after(&self, day: Date) -> bool {
        let Listing::Months(months) = &self.listing else { return false };
        months.iter().any(|month| month.fault.is_some() && month.first_day > day)
    }

    /// For a result that it bears on.
    pub fn warning(&self, contracts: &Contracts) -> String {
        let file = contracts.variables.reader.short_name();
        format!("{file}: {} ({} in data.findings)", self.summary, self.kind.word())
    }
}

/// A date by itself is written by the `toml` crate as a table.
fn toml_of(value: &Value) -> String {
    match value {
        Value::Datetime(date) => date.to_string(),
        Value::Array(items) => {
            format!("[{}]", items.iter().map(toml_of).collect::<Vec<_>>().join(", "))
        }
        other => other.to_string(),
    }
}

/// `line 12`, after its file's name if there are several.
pub(super) fn line_of(contracts: &Contracts, row: usize) -> String {
    let frame = &contracts.frame;
    match frame.file_rows().len() {
        1 => format!("line {}", frame.line(row)),
        _ => format!("{} line {}", frame.short_name(row), frame.line(row)),
    }
}

/// `a, b, c and 2 more`.
pub(super) fn listed(items: &[String]) -> String {
    let shown = items[..items.len().min(MOST_LISTED)].join(", ");
    match items.len().saturating_sub(MOST_LISTED) {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}

/// The study's placeholders, with these too.
pub(super) fn placeholders_with(contracts: &Contracts, days: &[Date]) -> Option<Value> {
    [&contracts.settings.placeholders[..], days].concat().write()
}
