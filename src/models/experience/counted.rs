//! Steps and cells from a file of counts, in place of contracts.

use super::cells::{Cell, Grid, Place};
use super::count::StepCount;
use super::lives::Window;
use crate::base::error::{Error, Result};
use crate::base::order::Order;
use crate::base::segments::Segments;
use crate::book::counts::{CountedRow, CountsFile};
use crate::law::{Axis, Cohorts};

/// The rows that have exposure, in years that these windows touch, each with its segment.
fn rows_in<'a>(
    file: &'a CountsFile,
    segments: &'a Segments,
    windows: &'a [Window],
) -> impl Iterator<Item = (usize, &'a CountedRow)> {
    let is_touched = |year| windows.iter().any(|own| own.overlap(Window::year(year)).is_some());
    let counts = move |row: &CountedRow| row.exposure > 0.0 && row.year.is_none_or(is_touched);
    let rows = file.rows.iter().enumerate().filter(move |(_, row)| counts(row));
    rows.filter_map(|(place, row)| Some((segments.of(place)?, row)))
}

/// For each segment, the steps that have exposure.
pub fn steps(file: &CountsFile, segments: &Segments, windows: &[Window]) -> Vec<Vec<StepCount>> {
    let mut counts = vec![Vec::<StepCount>::new(); segments.len()];
    for (segment, row) in rows_in(file, segments, windows) {
        let own = &mut counts[segment];
        own.extend((own.len()..=row.step).map(|step| StepCount { step, ..StepCount::default() }));
        own[row.step].events += row.events;
        own[row.step].exposure += row.exposure;
        own[row.step].central_exposure += row.central_exposure;
    }
    counts.iter_mut().for_each(|own| own.retain(|count| count.exposure > 0.0));
    counts
}

/// The cells of a grid, in order. Undated counts all fall in the year of [`Window::UNDATED`].
pub fn cells(file: &CountsFile, segments: &Segments, grid: Grid) -> Result<Vec<Cell>> {
    let lacks = |what: &str| {
        let purpose = format!("{} is only by {}", file.name(), file.axis.word());
        Err(Error::missing(what, purpose))
    };
    if grid.basis.axis != file.axis || grid.by_other_axis {
        return lacks("an extract, to count by both age and duration");
    } else if grid.basis.step.per_year() > file.step.per_year() {
        return lacks("monthly counts, to test a monthly law");
    } else if grid.cohorts == Some(Cohorts::IssueAge) {
        return lacks("an extract, to read a select table by age at issue");
    } else if grid.cohorts.is_some() && (file.axis != Axis::Age || file.years().is_none()) {
        return lacks("counts by age and year, to read a table by generation");
    }
    let merged = file.step.per_year() / grid.basis.step.per_year();
    let cell = |(segment, row): (usize, &CountedRow)| {
        let year = row.year.unwrap_or(Window::UNDATED.from.year());
        let birth_year = year - (row.step / file.step.per_year()) as i32;
        let place = Place {
            segment: segment as u16,
            year: if grid.by_year { year as i16 } else { 0 },
            cohort: if grid.cohorts.is_some() { birth_year as i16 } else { 0 },
            other_axis: 0,
        };
        // Where months make a year, each event runs on to the end of that year.
        let run_on = row.events * (merged - 1 - row.step % merged) as f64;
        Cell {
            place,
            step: row.step / merged,
            exposure: (row.exposure + run_on) / merged as f64,
            central_exposure: row.central_exposure / merged as f64,
            events: row.events,
        }
    };
    Ok(merge_cells(rows_in(file, segments, &[grid.basis.window]).map(cell).collect()))
}

/// In order, with those of one place and step added up.
pub fn merge_cells(mut cells: Vec<Cell>) -> Vec<Cell> {
    cells.order_by_key(|cell| (cell.place, cell.step));
    cells.dedup_by(|more, kept| {
        let is_same = (more.place, more.step) == (kept.place, kept.step);
        if is_same {
            kept.events += more.events;
            kept.exposure += more.exposure;
            kept.central_exposure += more.central_exposure;
        }
        is_same
    });
    cells
}
