//! The stages that count events and exposure. Nothing here reads how rates are smoothed.
//!
//! They count the rows of an extract; or of the ledger, if a segment is by size and so changes with
//! the years; or they add up a file of counts.

use std::sync::Arc;

use super::lives::ledger_lives;
pub use super::lives::lives;
use super::period::Period;
pub use super::risk::Risk;
use super::risk::pick;
use crate::base::calendar::{Date, Step};
use crate::base::error::{Error, Result, bail};
use crate::base::parallel;
use crate::base::progress::Progress;
use crate::base::segments::Segments;
use crate::base::table::Table;
use crate::book::counts::CountsFile;
use crate::book::extract::Contracts;
use crate::book::row_index::MatchedRows;
use crate::engine::Context;
use crate::input::Records;
use crate::models::experience::cells::{Cell, Grid};
use crate::models::experience::count::{Basis, StepCount, count_steps};
use crate::models::experience::counted;
use crate::models::experience::lives::{Lives, Window};
use crate::sections::{extract, ledger};

/// Both sections count several windows, and a baseline may count them again.
pub const KEPT: usize = 16;
const ROWS_PER_TASK: usize = 1 << 15;

impl Risk {
    pub fn basis(self, cx: &Context) -> Result<Basis> {
        let window = window(cx, self, &self.period(cx), self.section())?;
        Ok(Basis { window, axis: self.axis(), step: self.step(cx) })
    }

    pub fn segments(self, cx: &Context) -> Result<Arc<Segments>> {
        segments(cx, self, &self.by(cx))
    }

    /// What is left of a window without the periods excluded.
    pub fn kept(self, cx: &Context, window: Window) -> Result<Vec<Window>> {
        let excluded = self.excluded(cx)?;
        let ends = || {
            excluded
                .iter()
                .map(|own| own.from)
                .chain(excluded.iter().map(|own| own.to.plus_days(1)))
        };
        if let Some(file) = counts_file(cx, self)?
            && ends().any(|day| file.years().is_none() || day != Date::first_of(day.year()))
        {
            let message =
                format!("only whole years can be left out of {}, by its column year", file.name());
            return Err(Error::setting(self.key("exclude"), message));
        }
        Ok(window.without(&excluded))
    }
}

/// The section's file of counts, if it has one in place of the extract.
pub fn counts_file(cx: &Context, risk: Risk) -> Result<Option<Arc<CountsFile>>> {
    let Some(path) = pick!(cx, risk, |section| section.counts.clone()) else { return Ok(None) };
    let file = cx.stage("counts file", (risk, path), |cx, (risk, path)| {
        let records = Records::open(cx.file(path), cx.progress())?;
        let file = CountsFile::read(records, risk.axis(), risk.step(cx), risk.section())?;
        file.warnings().into_iter().for_each(|warning| cx.warn(warning));
        Ok(file)
    });
    file.map(Some)
}

/// The first and last days of the data.
pub fn span(cx: &Context, risk: Risk) -> Result<Window> {
    let (from, to) = match counts_file(cx, risk)?.map(|file| file.years()) {
        None => extract::contracts(cx)?.span(),
        Some(None) => return Ok(Window::UNDATED),
        Some(Some([first, last])) => (Date::first_of(first), Date::last_of(last)),
    };
    Ok(Window { from, to })
}

/// The days of a period to observe. `key` is the table that holds its `from` and `to`.
pub fn window(cx: &Context, risk: Risk, period: &Period, key: &str) -> Result<Window> {
    let Some(file) = counts_file(cx, risk)? else { return period.window(cx, key) };
    period.check_order(key)?;
    let Some([first, last]) = file.years() else {
        let end = if period.from.is_some() { "from" } else { "to" };
        let message = format!("{} has no column year to choose a window by", file.name());
        return match *period == Period::default() {
            true => Ok(Window::UNDATED),
            false => Err(Error::setting(format!("{key}.{end}"), message)),
        };
    };
    let from = period.from.map_or(first, |from| from.year().max(first));
    let to = period.to.map_or(last, |to| to.year().min(last));
    if from > to {
        let message =
            format!("nothing is observed, as {} runs from {first} to {last}", file.name());
        return Err(Error::setting(
            format!("{key}.{}", if from > last { "from" } else { "to" }),
            message,
        ));
    }
    period.warn_of_whole_years(cx, key, "the counts", &|year| (first..=last).contains(&year));
    Ok(Window { from: Date::first_of(from), to: Date::last_of(to) })
}

pub fn segments(cx: &Context, risk: Risk, by: &[String]) -> Result<Arc<Segments>> {
    if counts_file(cx, risk)?.is_none() {
        return match ledger::is_by_size(cx, by) {
            true => ledger::segments(cx, by),
            false => extract::segments(cx, by),
        };
    }
    cx.stage("counted segments", (risk, by.to_vec()), |cx, (risk, by)| {
        let file =
            counts_file(cx, *risk)?.ok_or_else(|| Error::missing(&risk.key("counts"), "a file"))?;
        let segments = file.segments(by).map_err(|error| error.within(risk.key("counts")))?;
        segments.lookalikes().for_each(|warning| cx.warn(warning));
        Ok(segments)
    })
}

/// One life for each row of the [`segments`] of `by`.
pub fn lives_by(cx: &Context, risk: Risk, by: &[String], needs_birth: bool) -> Result<Arc<Lives>> {
    match ledger::is_by_size(cx, by) {
        true => ledger_lives(cx, risk, needs_birth),
        false => lives(cx, risk, needs_birth),
    }
}

/// For each segment of `by`, the steps with exposure outside the periods excluded.
pub fn counts(
    cx: &Context,
    risk: Risk,
    by: &[String],
    basis: Basis,
) -> Result<Arc<Vec<Vec<StepCount>>>> {
    // Rolling back-tests count one window for each year.
    cx.stage_keeping(4 * KEPT, "counts", (risk, by.to_vec(), basis), |cx, (risk, by, basis)| {
        let segments = segments(cx, *risk, by)?;
        let windows = risk.kept(cx, basis.window)?;
        if let Some(file) = counts_file(cx, *risk)? {
            return Ok(counted::steps(&file, &segments, &windows));
        }
        let lives = lives_by(cx, *risk, by, false)?;
        count_steps(&lives, &segments, *basis, &windows, cx.progress())
    })
}

/// The cells of the grid's whole window.
pub fn cells(cx: &Context, risk: Risk, by: &[String], grid: Grid) -> Result<Arc<Vec<Cell>>> {
    cx.stage_keeping(KEPT, "cells", (risk, by.to_vec(), grid), |cx, (risk, by, grid)| {
        let segments = segments(cx, *risk, by)?;
        match counts_file(cx, *risk)? {
            Some(file) => counted::cells(&file, &segments, *grid),
            None => {
                grid.count(&*lives_by(cx, *risk, by, grid.needs_birth())?, &segments, cx.progress())
            }
        }
    })
}

/// The same without the periods that the section excludes.
pub fn kept_cells(cx: &Context, risk: Risk, by: &[String], grid: Grid) -> Result<Vec<Cell>> {
    let mut all = Vec::new();
    let windows = risk.kept(cx, grid.basis.window)?;
    for &window in &windows {
        all.extend_from_slice(&cells(
            cx,
            risk,
            by,
            Grid { basis: Basis { window, ..grid.basis }, ..grid },
        )?);
    }
    Ok(if windows.len() > 1 { counted::merge_cells(all) } else { all })
}

pub fn step_word(step: Step) -> &'static str {
    if step == Step::Year { "year" } else { "month" }
}

/// The way from a row of a table to the contracts counted in it.
pub struct DrillDown {
    followed: Option<Followed>,
    segments: Arc<Segments>,
    grid: Grid,
    windows: Vec<Window>,
}

struct Followed {
    contracts: Arc<Contracts>,
    lives: Arc<Lives>,
    /// If the lives are the ledger's rows.
    contract_of_row: Option<Arc<MatchedRows>>,
}

impl DrillDown {
    pub fn new(
        cx: &Context,
        risk: Risk,
        segments: &Arc<Segments>,
        grid: Grid,
    ) -> Result<DrillDown> {
        let by = &segments.columns;
        let followed = match counts_file(cx, risk)? {
            Some(_) => None,
            None => Some(Followed {
                contracts: extract::contracts(cx)?,
                lives: lives_by(cx, risk, by, grid.needs_birth())?,
                contract_of_row: ledger::is_by_size(cx, by)
                    .then(|| ledger::contract_rows(cx))
                    .transpose()?,
            }),
        };
        Ok(DrillDown {
            followed,
            segments: segments.clone(),
            grid,
            windows: vec![grid.basis.window],
        })
    }

    /// The same without the periods that the section excludes.
    pub fn kept(
        cx: &Context,
        risk: Risk,
        segments: &Arc<Segments>,
        grid: Grid,
    ) -> Result<DrillDown> {
        let windows = risk.kept(cx, grid.basis.window)?;
        Ok(DrillDown { windows, ..DrillDown::new(cx, risk, segments, grid)? })
    }

    /// The contracts of these segments that have exposure in these cells, with that exposure and
    /// their events.
    pub fn follow(
        &self,
        has_segment: impl Fn(usize) -> bool + Sync,
        has_cell: impl Fn(&Cell) -> bool + Sync,
        progress: &Progress,
    ) -> Result<Table> {
        let Some(Followed { contracts, lives, contract_of_row }) = &self.followed else {
            bail!("no contracts lie behind a file of counts");
        };
        let share = |row: usize| {
            let segment = self.segments.of(row).filter(|&segment| has_segment(segment))?;
            let life = lives.get(row)?;
            let parts = self.windows.iter().filter_map(|&window| life.within(window));
            let own = parts.flat_map(|part| self.grid.cells_of(segment, part)).filter(&has_cell);
            let row = contract_of_row.as_ref().map_or(Some(row as u32), |rows| rows.get(row))?;
            own.map(|cell| (row, cell.exposure, cell.events))
                .reduce(|a, b| (a.0, a.1 + b.1, a.2 + b.2))
        };
        let rows = lives.rows();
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
        let listing =
            contracts.listing(&shares.iter().map(|share| share.0).collect::<Vec<_>>(), progress)?;
        let (line, rest) = listing.columns().split_at(1);
        let rest = rest.iter().filter(|column| added.column(&column.name).is_none());
        Table::from_columns(
            listing.name(),
            line.iter().chain(added.columns()).chain(rest).cloned().collect(),
        )
    }
}
