//! Rates smoothed by step and by a second axis.

use super::fitted::Recipe;
use super::layout::{EVENTS_HELP, LOWER_HELP, UPPER_HELP, keyed};
use super::observation::{DrillDown, counts_file, kept_cells, step_word};
use super::risk::{Risk, pick};
use super::settings::Against;
use crate::base::error::{Error, Result};
use crate::base::parallel;
use crate::base::table::{Chart, Lines, Plot, Table};
use crate::base::text::quoted_list;
use crate::engine::Context;
use crate::models::experience::cells::{Cell, Grid};
use crate::models::experience::lives::Window;
use crate::models::experience::smooth::band::Banded;
use crate::models::experience::smooth::series::Failure;
use crate::models::experience::smooth::surface::{Rectangle, Surface};

/// One segment's counts from its first step and year on, and what they smooth to.
struct Sheet {
    steps: [usize; 2],
    others: [i16; 2],
    counts: Rectangle,
    surface: Result<Surface, Failure>,
}

struct Row {
    segment: usize,
    step: usize,
    other: i16,
    events: f64,
    exposure: f64,
    rate: Option<Banded>,
}

pub fn table(cx: &Context, risk: Risk) -> Result<Table> {
    let name = risk.key("surface");
    let Some(settings) = pick!(cx, risk, |section| section.surface.clone()) else {
        return Err(Error::missing(&name, "the second axis, as in { against = \"year\" }"));
    };
    let against = settings.against;
    let basis = risk.basis(cx)?;
    if against.word() == basis.axis.word() {
        let message = format!("the surface is already by {against}; choose another axis");
        return Err(Error::setting(format!("{name}.against"), message));
    } else if basis.window == Window::UNDATED && against == Against::Year {
        return Err(Error::missing("a column year in the counts", "the surface is by year"));
    }
    let by_year = against == Against::Year;
    let grid = Grid { by_year, by_other_axis: !by_year, ..Grid::of(basis) };
    let other = move |cell: &Cell| if by_year { cell.place.year } else { cell.place.other_axis };
    let Recipe { segments, smoothings, .. } = Recipe::new(cx, risk, basis.window, &risk.by(cx))?;
    let mut cells = kept_cells(cx, risk, &segments.columns, grid)?;
    cells.retain(|cell| {
        let range = smoothings[usize::from(cell.place.segment)].range;
        range.is_none_or(|[first, last]| (first..=last).contains(&cell.step))
    });
    let of_segments: Vec<&[Cell]> =
        cells.chunk_by(|a, b| a.place.segment == b.place.segment).collect();
    let progress = cx.progress();
    progress.begin("Smoothing surfaces", of_segments.len() as u64);
    let sheets = parallel::map(&of_segments, |own| {
        let segment = usize::from(own[0].place.segment);
        let (steps, others, counts) = rectangle(own, &other);
        let jump = smoothings[segment].jump_step(basis.step);
        let jump = jump.filter(|jump| (steps[0]..=steps[1]).contains(jump)).map(|it| it - steps[0]);
        let surface = counts.smooth(settings.lambda, jump, progress);
        progress.advance(1).map(|()| (segment, Sheet { steps, others, counts, surface }))
    });
    let sheets = sheets.into_iter().collect::<Result<Vec<_>>>()?;
    let mut note = format!("{}; rates for one {}.", basis.window, step_word(basis.step));
    for (segment, sheet) in &sheets {
        match &sheet.surface {
            Ok(Surface { lambda: [first, second], .. }) if sheets.len() == 1 => {
                note += &format!(
                    " λ is {first:.2} by {}, {second:.2} by {against}.",
                    basis.axis.word()
                );
            }
            Ok(_) => {}
            Err(failure) => cx.warn(format!(
                "{name} for {}: {failure}; the rates are left empty",
                quoted_list([segments.name(*segment)])
            )),
        }
    }

    let rows: Vec<Row> = sheets.iter().flat_map(|(segment, sheet)| sheet.rows(*segment)).collect();
    let keys = |rows| {
        let table =
            keyed(Table::of(&name, rows), &segments, basis, |row: &Row| (row.segment, row.step));
        table.index(against.word(), "In whole years.", |row| i32::from(row.other))
    };
    let table = keys(&rows)
        .count("events", EVENTS_HELP, |row| row.events)
        .count("central_exposure", "The time observed; 0 is no data.", |row| row.exposure)
        .rate("rate", "The smoothed chance of the event within the step.", |row| {
            Some(row.rate?.rate)
        })
        .main()
        .rate("lower", LOWER_HELP, |row| Some(row.rate?.band?[0]))
        .rate("upper", UPPER_HELP, |row| Some(row.rate?.band?[1]))
        .done()?;
    // Far from the data the surface may reach any height, which would flatten all the rest.
    let observed = keys(&rows)
        .rate("rate", "The smoothed rate, where there is exposure.", |row| {
            Some(row.rate.filter(|_| row.exposure > 0.0)?.rate)
        })
        .done()?;
    let axis = basis.axis.word();
    let map = Plot::HeatMap {
        x: axis.into(),
        y: against.word().into(),
        value: "rate".into(),
        centre: 0.0,
    };
    let cut =
        Lines::against(axis).line("rate").band("lower", "upper").supported("central_exposure");
    let cut_by = [&segments.columns[..], &[against.word().to_owned()]].concat();
    let table = table
        .with_note(note)
        .with_chart(Chart::new("Smoothed rates", map).data(observed).by(&segments.columns))
        .with_chart(Chart::new(format!("The surface at one {against}"), cut).by(&cut_by));
    if counts_file(cx, risk)?.is_some() {
        return Ok(table);
    }
    let trail = DrillDown::kept(cx, risk, &segments, grid)?;
    Ok(table.with_drill(move |row, progress| {
        let row = &rows[row];
        let in_row = |cell: &Cell| (cell.step, other(cell)) == (row.step, row.other);
        trail.follow(|own| own == row.segment, in_row, progress)
    }))
}

/// The smallest rectangle that holds these cells, so that no year is extrapolated.
fn rectangle(cells: &[Cell], other: &dyn Fn(&Cell) -> i16) -> ([usize; 2], [i16; 2], Rectangle) {
    let mut steps = [usize::MAX, 0];
    let mut others = [i16::MAX, i16::MIN];
    for cell in cells {
        steps = [steps[0].min(cell.step), steps[1].max(cell.step)];
        others = [others[0].min(other(cell)), others[1].max(other(cell))];
    }
    let mut counts =
        Rectangle::empty([steps[1] + 1 - steps[0], (others[1] + 1 - others[0]) as usize]);
    for cell in cells {
        let place = counts.cell([cell.step - steps[0], (other(cell) - others[0]) as usize]);
        counts.events[place] += cell.events;
        counts.exposure[place] += cell.central_exposure;
    }
    (steps, others, counts)
}

impl Sheet {
    fn rows(&self, segment: usize) -> Vec<Row> {
        let mut rows = Vec::new();
        for (line, other) in (self.others[0]..=self.others[1]).enumerate() {
            for (place, step) in (self.steps[0]..=self.steps[1]).enumerate() {
                let cell = self.counts.cell([place, line]);
                rows.push(Row {
                    segment,
                    step,
                    other,
                    events: self.counts.events[cell],
                    exposure: self.counts.exposure[cell],
                    rate: self.surface.as_ref().ok().map(|surface| surface.rates[cell]),
                });
            }
        }
        rows
    }
}
