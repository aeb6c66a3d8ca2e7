//! What becomes of a row: it is kept, filtered out, or rejected under a rule.

use super::settings::Cause;
use crate::book::rejection::OUTSIDE_THE_FILTER;

pub const SUPERSEDED: &str = "another row of the id is kept";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fate {
    Kept(Cause),
    Filtered,
    /// Another row with its id is kept in its place, as `repeats` asks.
    Superseded,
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
    UnreadableFlag,
    SeveralCauses,
}

impl Fate {
    /// The rule under which `data.cleaning` counts the row, unless it is kept.
    pub fn title(self) -> Option<&'static str> {
        match self {
            Fate::Kept(_) => None,
            Fate::Filtered => Some(OUTSIDE_THE_FILTER),
            Fate::Superseded => Some(SUPERSEDED),
            Fate::Rejected(rule) => Some(rule.title()),
        }
    }

    #[inline(always)]
    pub fn is_kept(self) -> bool {
        matches!(self, Fate::Kept(_))
    }

    #[inline(always)]
    pub fn is_in_force(self) -> bool {
        matches!(self, Fate::Kept(Cause::InForce))
    }

    /// Whether the row is a contract that the study asks for, be it then rejected.
    #[inline]
    pub fn is_wanted(self) -> bool {
        !matches!(self, Fate::Filtered | Fate::Superseded | Fate::Rejected(Rule::Malformed))
    }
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
        Rule::UnreadableFlag,
        Rule::SeveralCauses,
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
            Rule::UnreadableFlag => "unreadable flag",
            Rule::SeveralCauses => "several causes flagged",
        }
    }
}
