//! The variables that are searched, and the actual and expected exits of each of their levels.

use std::sync::Arc;

use crate::base::table::Labels;
use crate::models::backtest::pieces::Trial;
use crate::models::experience::lives::Life;

/// Contracts are split by their month of issue within the year. Those that leave together, as a
/// cohort or one holder's do, then fall in one part, and a real cause shows in all twelve.
pub const REPLICATES: usize = 12;
pub const AGE_BAND_YEARS: i32 = 10;
/// No contract that is kept was issued earlier.
pub const FIRST_ISSUE_YEAR: i32 = 1850;

#[inline(always)]
pub fn replicate_of(life: &Life) -> usize {
    life.issue.parts().1 as usize - 1
}

/// What gives a contract its level.
#[derive(Clone)]
pub enum Levels {
    Column(Arc<Labels>),
    Time(Time),
}

/// What follows from a contract's dates.
#[derive(Clone, Copy, PartialEq)]
pub enum Time {
    IssueYear,
    Duration,
    /// In bands of ten years.
    Age,
    Year,
}

impl Time {
    pub const COUNT: usize = 4;

    /// The last one takes whatever lies beyond.
    #[inline(always)]
    pub fn levels(self) -> usize {
        match self {
            Time::IssueYear => 350,
            Time::Duration | Time::Year => 160,
            Time::Age => 16,
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Exits {
    pub actual: f64,
    pub expected: f64,
}

/// For each level of a variable.
pub type Margin = Vec<[Exits; REPLICATES]>;

impl Levels {
    pub fn count(&self) -> usize {
        match self {
            Levels::Column(labels) => labels.names.len(),
            Levels::Time(time) => time.levels(),
        }
    }

    pub fn name(&self, level: usize, trial: &Trial) -> String {
        let first_age = level as i32 * AGE_BAND_YEARS;
        match self {
            Levels::Column(labels) => labels.names[level].clone(),
            Levels::Time(Time::IssueYear) => (FIRST_ISSUE_YEAR + level as i32).to_string(),
            Levels::Time(Time::Duration) => level.to_string(),
            Levels::Time(Time::Age) => format!("{first_age} to <{}", first_age + AGE_BAND_YEARS),
            Levels::Time(Time::Year) => (trial.window.from.year() + level as i32).to_string(),
        }
    }

    pub fn time(&self) -> Option<Time> {
        if let Levels::Time(time) = self { Some(*time) } else { None }
    }
}

impl Exits {
    #[inline(always)]
    pub fn add(&mut self, more: Exits) {
        self.actual += more.actual;
        self.expected += more.expected;
    }

    pub fn sum<'a>(parts: impl IntoIterator<Item = &'a Exits>) -> Exits {
        let mut sum = Exits::default();
        parts.into_iter().for_each(|part| sum.add(*part));
        sum
    }
}
