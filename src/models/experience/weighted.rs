//! Crude rates in amount: each contract's year weighs as its opening reserve.

use super::clock::Clock;
use super::count::{Basis, StepCount};
use super::crude::{CrudeRate, Estimator, crude_rates};
use super::lives::{Life, Window};
use crate::base::error::Result;
use crate::base::parallel;
use crate::base::progress::Progress;
use crate::base::settings::choices;

const LEAST_ROWS_PER_TASK: usize = 1 << 16;
/// Each task has its own sums for every segment and step, so the tasks are few.
const MOST_TASKS: usize = 16;

choices! {
    pub enum Weight { Number = "number", Amount = "amount" }
}

choices! {
    pub enum Outflow { Full = "full", All = "all" }
}

/// One contract in one calendar year.
pub struct ContractYear {
    pub segment: usize,
    /// The part of its life that falls in the year.
    pub life: Life,
    pub opening_reserve: f64,
    /// The partial surrenders to count, which are spread evenly over that part.
    pub partial: f64,
}

#[derive(Clone, Copy, Default)]
struct Sums {
    events: f64,
    exposure: f64,
    central_exposure: f64,
    /// Σ reserve² × exposure.
    squares: f64,
}

/// For each of `segments`, the steps with exposure within `windows`.
pub fn weighted_rates(
    rows: usize,
    of_row: &(dyn Fn(usize) -> Option<ContractYear> + Sync),
    segments: usize,
    (basis, windows): (Basis, &[Window]),
    progress: &Progress,
) -> Result<Vec<Vec<CrudeRate>>> {
    progress.begin("Weighing contracts", rows as u64);
    let size = rows.div_ceil(MOST_TASKS).max(LEAST_ROWS_PER_TASK);
    let parts = parallel::blocks(rows, size, |block| {
        let mut sums = vec![Vec::new(); segments];
        for year in block.clone().filter_map(of_row).filter(|year| year.opening_reserve > 0.0) {
            for &window in windows {
                add_year(&year, Basis { window, ..basis }, &mut sums[year.segment]);
            }
        }
        progress.advance(block.len() as u64).map(|()| sums)
    });
    let mut totals = vec![Vec::<Sums>::new(); segments];
    for part in parts {
        for (total, own) in totals.iter_mut().zip(part?) {
            total.resize(total.len().max(own.len()), Sums::default());
            total.iter_mut().zip(own).for_each(|(total, more)| total.add(more));
        }
    }
    basis.check_reach(totals.iter().map(Vec::len).max().unwrap_or(0).saturating_sub(1))?;
    Ok(totals.iter().map(|sums| rates(sums)).collect())
}

fn add_year(year: &ContractYear, basis: Basis, sums: &mut Vec<Sums>) {
    let Some(life) = basis.observed(year.life) else { return };
    let clock = Clock::of(basis.step);
    let origin = life.origin(basis.axis);
    let start = clock.at_start(origin, life.first_day);
    let stop = clock.at_end(origin, life.last_day);
    let days = |life: Life| f64::from(life.last_day.0 - life.first_day.0 + 1);
    let partial_per_step =
        year.partial * days(life) / days(year.life) / (stop.exact() - start.exact());
    let reserve = year.opening_reserve;
    sums.resize(sums.len().max(stop.steps as usize + 1), Sums::default());
    for step in start.steps..=stop.steps {
        let from = if step == start.steps { start.fraction() } else { 0.0 };
        let to = if step == stop.steps { stop.fraction() } else { 1.0 };
        let is_event = life.event && step == stop.steps;
        let exposure = if is_event { 1.0 - from } else { to - from };
        let partial = partial_per_step * (to - from);
        sums[step as usize].add(Sums {
            events: partial + if is_event { reserve } else { 0.0 },
            exposure: reserve * exposure,
            // What is withdrawn is away for half of the time, on average.
            central_exposure: (to - from) * (reserve - partial.min(reserve) / 2.0),
            squares: reserve * reserve * exposure,
        });
    }
}

/// Amounts are turned into the equal contracts that would give a rate the same variance.
fn rates(sums: &[Sums]) -> Vec<CrudeRate> {
    let exposed = || sums.iter().enumerate().filter(|(_, sums)| sums.exposure > 0.0);
    let weight = |sums: &Sums| sums.squares / sums.exposure;
    let count = |(step, sums): (usize, &Sums)| StepCount {
        step,
        events: sums.events.max(0.0) / weight(sums),
        exposure: sums.exposure / weight(sums),
        central_exposure: sums.central_exposure / weight(sums),
        ..StepCount::default()
    };
    let mut rates = crude_rates(&exposed().map(count).collect::<Vec<_>>(), Estimator::Hoem);
    rates.iter_mut().zip(exposed()).for_each(|(rate, (_, sums))| rate.weight = Some(weight(sums)));
    rates
}

impl Sums {
    fn add(&mut self, more: Sums) {
        self.events += more.events;
        self.exposure += more.exposure;
        self.central_exposure += more.central_exposure;
        self.squares += more.squares;
    }
}
