//! The stages that see every contract. Nothing here reads how rates are smoothed.

use std::sync::Arc;

use super::period::Period;
use crate::base::calendar::Step;
use crate::base::error::{Error, Result, bail};
use crate::base::parallel;
use crate::base::progress::Progress;
use crate::base::segments::Segments;
use crate::base::table::Table;
use crate::base::text::grouped;
use crate::book::extract::{Cause, Contracts, Part};
use crate::engine::Context;
use crate::law::{Axis, MOST_YEARS};
use crate::models::experience::cells::{Cell, Grid};
use crate::models::experience::count::{Basis, StepCount, count_steps};
use crate::models::experience::crude::{CrudeRate, crude_rates};
use crate::models::experience::lives::Lives;
use crate::models::experience::persons::by_person;
use crate::sections::extract;

/// Both sections count several windows, and a baseline may count them again.
const KEPT: usize = 16;
const ROWS_PER_TASK: usize = 1 << 15;

/// The cause studied, and the section that says how.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Risk {
    Lapse,
    Mortality,
}

/// Reads settings that `[lapse]` and `[mortality]` both have, from the section of the risk.
macro_rules! pick {
    ($cx:expr, $risk:expr, |$section:ident| $picked:expr) => {
        match $risk {
            Risk::Lapse => $cx.read(|$section: &$crate::sections::lapse::settings::Lapse| $picked),
            Risk::Mortality => {
                $cx.read(|$section: &$crate::sections::mortality::settings::Mortality| $picked)
            }
        }
    };
}
pub(crate) use pick;

impl Risk {
    pub fn section(self) -> &'static str {
        match self {
            Risk::Lapse => "lapse",
            Risk::Mortality => "mortality",
        }
    }

    /// The name of one of the section's tables or settings.
    pub fn key(self, name: &str) -> String {
        format!("{}.{name}", self.section())
    }

    pub fn axis(self) -> Axis {
        match self {
            Risk::Lapse => Axis::Duration,
            Risk::Mortality => Axis::Age,
        }
    }

    pub fn period(self, cx: &Context) -> Period {
        pick!(cx, self, |section| Period { from: section.from, to: section.to })
    }

    pub fn basis(self, cx: &Context) -> Result<Basis> {
        let window = self.period(cx).window(cx, self.section())?;
        Ok(Basis { window, axis: self.axis(), step: pick!(cx, self, |section| section.step) })
    }

    pub fn segments(self, cx: &Context) -> Result<Arc<Segments>> {
        extract::segments(cx, &pick!(cx, self, |section| section.by.clone()))
    }
}

/// The lives at risk. Mortality counts each person once, and always needs their birth.
pub fn lives(cx: &Context, risk: Risk, needs_birth: bool) -> Result<Arc<Lives>> {
    let contracts = extract::contracts(cx)?;
    let lacks_birth = (needs_birth || risk == Risk::Mortality) && !contracts.has(Part::BirthDate);
    let is_by_person = risk == Risk::Mortality && contracts.has(Part::Person);
    if !lacks_birth && !is_by_person {
        return Ok(Arc::new(contract_lives(contracts, risk)));
    }
    cx.large_stage(
        "lives",
        (risk, lacks_birth, is_by_person),
        |cx, &(risk, lacks_birth, is_by_person)| {
            let contracts = extract::contracts(cx)?;
            let mut lives = contract_lives(contracts.clone(), risk);
            if lacks_birth {
                lives = lives.born_by_issue_age(&issue_ages(cx, &contracts)?);
            }
            if is_by_person {
                let persons =
                    by_person(&lives, &*contracts.labels(Part::Person.word(), cx.progress())?);
                if persons.in_conflict > 0 {
                    cx.warn(format!(
                    "{} persons have contracts that disagree on their birth or death: the oldest \
                     contract gives the birth, and the earliest death ends them all",
                    grouped(persons.in_conflict as f64, 0)
                ));
                }
                lives = persons.lives;
            }
            Ok(lives)
        },
    )
}

fn contract_lives(contracts: Arc<Contracts>, risk: Risk) -> Lives {
    let studied = match risk {
        Risk::Lapse => Cause::Surrender,
        Risk::Mortality => Cause::Death,
    };
    Lives::Contracts { contracts, studied }
}

fn issue_ages(cx: &Context, contracts: &Contracts) -> Result<Arc<Vec<f64>>> {
    if !contracts.has(Part::IssueAge) {
        return Err(Error::missing(
            "extract.columns.birth_date",
            "ages are counted from it, or else from issue_age",
        ));
    }
    let ages = contracts.numbers(Part::IssueAge.word(), cx.progress())?;
    let is_wrong = |&row: &usize| {
        contracts.get(row).is_some() && !(0.0..MOST_YEARS as f64).contains(&ages[row])
    };
    if let Some(row) = (0..contracts.len()).find(is_wrong) {
        bail!(
            "{}: the issue age is missing or impossible; correct it, or leave the row out with \
             extract.where",
            contracts.place(row)
        );
    }
    cx.warn(
        "with no extract.columns.birth_date, everyone is taken to be exactly of their issue age on \
         the day of issue",
    );
    Ok(ages)
}

/// For each segment of `by`, the steps with exposure.
pub fn counts(
    cx: &Context,
    risk: Risk,
    by: &[String],
    basis: Basis,
) -> Result<Arc<Vec<Vec<StepCount>>>> {
    cx.stage_keeping(KEPT, "counts", (risk, by.to_vec(), basis), |cx, (risk, by, basis)| {
        count_steps(&*lives(cx, *risk, false)?, &*extract::segments(cx, by)?, *basis, cx.progress())
    })
}

/// The crude rates of the section's segments, by its estimator.
pub fn crude(cx: &Context, risk: Risk, basis: Basis) -> Result<Arc<Vec<Arc<[CrudeRate]>>>> {
    cx.stage_keeping(KEPT, "crude rates", (risk, basis), |cx, &(risk, basis)| {
        Ok(estimate(cx, risk, &counts(cx, risk, &risk.segments(cx)?.columns, basis)?))
    })
}

pub fn estimate(cx: &Context, risk: Risk, counts: &[Vec<StepCount>]) -> Vec<Arc<[CrudeRate]>> {
    let estimator = pick!(cx, risk, |section| section.estimator);
    parallel::map(counts, |counts| crude_rates(counts, estimator).into())
}

pub fn cells(cx: &Context, risk: Risk, by: &[String], grid: Grid) -> Result<Arc<Vec<Cell>>> {
    cx.stage_keeping(KEPT, "cells", (risk, by.to_vec(), grid), |cx, (risk, by, grid)| {
        grid.count(
            &*lives(cx, *risk, grid.needs_birth())?,
            &*extract::segments(cx, by)?,
            cx.progress(),
        )
    })
}

pub fn step_word(step: Step) -> &'static str {
    if step == Step::Year { "year" } else { "month" }
}

/// The way from a row of a table to the contracts counted in it.
pub struct DrillDown {
    contracts: Arc<Contracts>,
    lives: Arc<Lives>,
    segments: Arc<Segments>,
    grid: Grid,
}

impl DrillDown {
    pub fn new(
        cx: &Context,
        risk: Risk,
        segments: &Arc<Segments>,
        grid: Grid,
    ) -> Result<DrillDown> {
        let lives = lives(cx, risk, grid.needs_birth())?;
        Ok(DrillDown {
            contracts: extract::contracts(cx)?,
            lives,
            segments: segments.clone(),
            grid,
        })
    }

    /// The contracts of these segments that have exposure in these cells, with that exposure and
    /// their events.
    pub fn follow(
        &self,
        has_segment: impl Fn(usize) -> bool + Sync,
        has_cell: impl Fn(&Cell) -> bool + Sync,
        progress: &Progress,
    ) -> Result<Table> {
        let share = |row: usize| {
            let segment = self.segments.of(row).filter(|&segment| has_segment(segment))?;
            let own =
                self.grid.cells_of(segment, self.lives.get(row)?).into_iter().filter(&has_cell);
            own.map(|cell| (row as u32, cell.exposure, cell.events))
                .reduce(|a, b| (a.0, a.1 + b.1, a.2 + b.2))
        };
        let rows = self.lives.rows();
        progress.begin("Finding the contracts", rows as u64);
        let task = |first: usize| {
            let own = first..rows.min(first + ROWS_PER_TASK);
            progress.advance(own.len() as u64).map(|()| own.filter_map(share).collect::<Vec<_>>())
        };
        let shares = parallel::blocks(rows, ROWS_PER_TASK, |block| task(block.start))
            .into_iter()
            .collect::<Result<Vec<_>>>()?
            .concat();
        let added = Table::of("contracts", &shares)
            .count("cell_exposure", "The exposure that the contract brings to the row.", |share| {
                share.1
            })
            .count("cell_event", "1 if its exit is one of the row's events.", |share| share.2)
            .done()?;
        let listing = self
            .contracts
            .listing(&shares.iter().map(|share| share.0).collect::<Vec<_>>(), progress)?;
        let (line, rest) = listing.columns().split_at(1);
        let rest = rest.iter().filter(|column| added.column(&column.name).is_none());
        Table::from_columns(
            listing.name(),
            line.iter().chain(added.columns()).chain(rest).cloned().collect(),
        )
    }
}
