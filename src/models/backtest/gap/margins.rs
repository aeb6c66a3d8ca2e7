//! The variables that are searched, and the actual and expected exits of each of their levels.

use std::sync::Arc;

use crate::base::table::Labels;
use crate::models::backtest::pieces::Trial;
use crate::models::experience::lives::Life;

/// Contracts are split by their month of issue within the year. Those that leave together, as a
/// cohort or one holder's do, then fall in one part, and a real cause shows in all twelve.
pub const REPLICATES: usize = 12;
pub const AGE_BAND_YEARS: i32 = 10;
/// Of duration, age or calendar year. The last one takes whatever lies beyond.
pub const TIME_LEVELS: usize = 160;

#[inline(always)]
pub fn replicate_of(life: &Life) -> usize {
    life.issue.parts().1 as usize - 1
}

/// What gives a contract its level.
#[derive(Clone)]
pub enum Levels {
    Column(Arc<Labels>),
    Duration,
    /// In bands of ten years.
    Age,
    Year,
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
            Levels::Duration | Levels::Age | Levels::Year => TIME_LEVELS,
        }
    }

    pub fn name(&self, level: usize, trial: &Trial) -> String {
        let first_age = level as i32 * AGE_BAND_YEARS;
        match self {
            Levels::Column(labels) => labels.names[level].clone(),
            Levels::Duration => level.to_string(),
            Levels::Age => format!("{first_age} to <{}", first_age + AGE_BAND_YEARS),
            Levels::Year => (trial.window.from.year() + level as i32).to_string(),
        }
    }

    /// Its place among the three times.
    pub(super) fn time(&self) -> Option<usize> {
        match self {
            Levels::Column(_) => None,
            Levels::Duration => Some(0),
            Levels::Age => Some(1),
            Levels::Year => Some(2),
        }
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
