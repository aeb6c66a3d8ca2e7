//! One pass over the contracts: actual and expected exits for each level of every variable.

use std::sync::Arc;

use crate::base::error::Result;
use crate::base::parallel;
use crate::base::progress::Progress;
use crate::base::table::Labels;
use crate::law::Axis;
use crate::models::backtest::pieces::{Cuts, Exposure, Trial};
use crate::models::experience::lives::Life;

/// Contracts are split by their month of issue within the year. Those that leave together, as a
/// cohort or one holder's do, then fall in one part, and a real cause shows in all twelve.
pub const REPLICATES: usize = 12;
const AGE_BAND_YEARS: i32 = 10;
/// Of duration, age or calendar year. The last one takes whatever lies beyond.
const TIME_LEVELS: usize = 160;
const ROWS_PER_TASK: usize = 1 << 16;
/// A level that the law rules out must expect something, or no factor could account for it.
const LEAST_RATE: f64 = 1e-12;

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
    fn time(&self) -> Option<usize> {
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

/// A margin for each variable, under the law times the `factors` of the variables that have some.
pub fn margins(
    trial: &Trial,
    variables: &[&Levels],
    factors: &[Option<Vec<f64>>],
    progress: &Progress,
) -> Result<Vec<Margin>> {
    let (mut columns, mut weighted) = (Vec::new(), Vec::new());
    let mut time_factors = [[1.0; TIME_LEVELS]; 3];
    for (levels, factors) in variables.iter().zip(factors) {
        if let Levels::Column(labels) = levels {
            columns.push(&**labels);
            weighted.extend(factors.as_ref().map(|factors| (&labels.codes, factors)));
        } else if let (Some(time), Some(factors)) = (levels.time(), factors) {
            time_factors[time].copy_from_slice(factors);
        }
    }
    let is_by_age = trial.law.axis == Axis::Age;
    let has_age = variables.iter().any(|levels| matches!(levels, Levels::Age));
    let other_axis_years = if is_by_age { Some(1) } else { has_age.then_some(AGE_BAND_YEARS) };
    let cutter = trial.cutter(Cuts { months: 12, other_axis_years }, Exposure::Initial);
    let is_monthly = trial.law.step.per_year() == 12;
    let first_year = trial.window.from.year();
    let blank = |levels: usize| vec![[Exits::default(); REPLICATES]; levels];

    progress.begin("Searching for a cause", trial.lives.rows() as u64);
    let rows_per_task = ROWS_PER_TASK.max(trial.lives.rows().div_ceil(16));
    let parts = parallel::blocks(trial.lives.rows(), rows_per_task, |rows| {
        let mut of_columns: Vec<Margin> = columns.iter().map(|it| blank(it.names.len())).collect();
        let mut of_times = [(); 3].map(|()| blank(TIME_LEVELS));
        for row in rows.clone() {
            let Some((segment, life)) = cutter.row(row) else { continue };
            let replicate = replicate_of(&life);
            let weight: f64 = weighted.iter().map(|(codes, of)| of[codes[row] as usize]).product();
            let mut own = Exits::default();
            cutter.cut(segment, life, |piece| {
                let Some(rate) = piece.rate else { return };
                let years = if is_monthly { piece.step / 12 } else { piece.step };
                let (duration, age) = match is_by_age {
                    true => (piece.other_axis, years / AGE_BAND_YEARS),
                    false => (years, piece.other_axis),
                };
                let level = |value: i32| (value as usize).min(TIME_LEVELS - 1);
                let (duration, age) = (level(duration), level(age));
                let year = level(piece.period - first_year);
                let factor =
                    time_factors[0][duration] * time_factors[1][age] * time_factors[2][year];
                let expected = piece.exposure * (rate + LEAST_RATE) * weight * factor;
                let exits = Exits { actual: f64::from(u8::from(piece.event)), expected };
                of_times[0][duration][replicate].add(exits);
                of_times[1][age][replicate].add(exits);
                of_times[2][year][replicate].add(exits);
                own.add(exits);
            })?;
            for (margin, labels) in of_columns.iter_mut().zip(&columns) {
                margin[labels.codes[row] as usize][replicate].add(own);
            }
        }
        let mut of_columns = of_columns.into_iter();
        let margin = |levels: &&Levels| match levels.time() {
            Some(time) => of_times[time].clone(),
            None => of_columns.next().unwrap_or_default(),
        };
        let margins: Vec<Margin> = variables.iter().map(margin).collect();
        progress.advance(rows.len() as u64).map(|()| margins)
    });
    let mut margins: Vec<Margin> = variables.iter().map(|levels| blank(levels.count())).collect();
    for part in parts {
        let sums = margins.iter_mut().flatten().flatten();
        sums.zip(part?.iter().flatten().flatten()).for_each(|(sum, more)| sum.add(*more));
    }
    Ok(margins)
}
