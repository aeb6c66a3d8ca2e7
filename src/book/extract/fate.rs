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
    pub const ALL: &[Rule] = &[
        Rule::Malformed,
        Rule::FilterUnreadable,
        Rule::IssueDate,
        Rule::BirthDate,
        Rule::EntryDate,
        Rule::ExitDate,
        Rule::CauseWithoutDate,
        Rule::ExitBeforeIssue,
        Rule::NeverInForce,
        Rule::IssueBeforeBirth,
        Rule::TooLong,
        Rule::RepeatedId,
    ];

    pub fn title(self) -> &'static str {
        match self {
            Rule::Malformed => "malformed row",
            Rule::FilterUnreadable => "unreadable value in the filter",
            Rule::IssueDate => "missing or impossible issue date",
            Rule::BirthDate => "missing or impossible birth date",
            Rule::EntryDate => "impossible entry date",
            Rule::ExitDate => "impossible exit date",
            Rule::CauseWithoutDate => "cause with no exit date",
            Rule::ExitBeforeIssue => "exit before issue",
            Rule::NeverInForce => "out of force on the day of issue",
            Rule::IssueBeforeBirth => "issue before birth",
            Rule::TooLong => "older than 150 years",
            Rule::RepeatedId => "repeated id",
        }
    }
}
