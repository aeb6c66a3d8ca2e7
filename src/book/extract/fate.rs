//! What becomes of a row: it is kept, filtered out, or rejected under a rule.

use super::settings::Cause;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fate {
    Kept(Cause),
    Filtered,
    Rejected(Rule),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rule {
    Malformed,
    FilterUnreadable,
    IssueDate,
    BirthDate,
    EntryDate,
    ExitDate,
    CauseWithoutDate,
    ExitBeforeIssue,
    NeverInForce,
    IssueBeforeBirth,
    TooLong,
    RepeatedId,
}

impl Rule {
    /// In the order of the variants.
    pub const TITLES: [&str; 12] = [
        "malformed row",
        "unreadable value in the filter",
        "missing or impossible issue date",
        "missing or impossible birth date",
        "impossible entry date",
        "impossible exit date",
        "cause with no exit date",
        "exit before issue",
        "out of force on the day of issue",
        "issue before birth",
        "older than 150 years",
        "repeated id",
    ];

    pub fn title(self) -> &'static str {
        Rule::TITLES[self as usize]
    }
}
