//! What every back-test shares: its decrement, its window, and a law's outcome on the whole book.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::laws::NamedLaw;
use super::settings::{Backtest, Decrement, decrement};
use crate::base::calendar::{Date, Step};
use crate::base::error::{Error, Result};
use crate::base::segments::Segments;
use crate::base::text::grouped;
use crate::engine::Context;
use crate::law::{Axis, Law};
use crate::models::backtest::breakdown::{Breakdown, SegmentRates};
use crate::models::backtest::dispersion::Dispersion;
use crate::models::backtest::outcome::{Outcome, Outcomes, compare};
use crate::models::backtest::pieces::Trial;
use crate::models::experience::count::Basis;
use crate::models::experience::lives::Window;
use crate::sections::experience::observation::{self, Risk, cells, lives_by, span};
use crate::sections::experience::period::Period;

/// A small book may well see no issue and no exit for so long.
const QUIET_DAYS: i32 = 92;

pub fn tolerance(cx: &Context) -> f64 {
    cx.read(|backtest: &Backtest| backtest.tolerance)
}

pub fn period(cx: &Context) -> Period {
    cx.read(|backtest: &Backtest| Period { from: backtest.from, to: backtest.to })
}

/// The cause of the exits that are counted.
pub fn risk(cx: &Context) -> Result<Risk> {
    match decrement(cx) {
        Decrement::Partial => Err(Error::missing(
            "backtest.decrement = \"surrender\" or \"death\"",
            "partial surrenders end no contract, so only backtest.amounts tests them",
        )),
        decrement => Ok(decrement.risk()),
    }
}

pub fn window(cx: &Context) -> Result<Window> {
    observation::window(cx, risk(cx)?, &period(cx), "backtest")
}

pub fn segments(cx: &Context, by: &[String]) -> Result<Arc<Segments>> {
    observation::segments(cx, risk(cx)?, by)
}

/// The days of the window from the first issue on.
pub fn days_with_data(cx: &Context) -> Result<Window> {
    let window = window(cx)?;
    let first = span(cx, risk(cx)?)?.from;
    Ok(Window { from: window.from.max(first).min(window.to), ..window })
}

/// The same days, ended with the data if they run well past them.
pub fn until_data_end(cx: &Context, days: Window) -> Result<Window> {
    let end = span(cx, risk(cx)?)?.to.max(days.from);
    Ok(if days.to.0 - end.0 > QUIET_DAYS { Window { to: end, ..days } } else { days })
}

pub fn has_counts(cx: &Context) -> Result<bool> {
    Ok(observation::counts_file(cx, risk(cx)?)?.is_some())
}

pub fn require_contracts(cx: &Context) -> Result<()> {
    match has_counts(cx)? {
        true => Err(Error::missing("an extract in place of counts", "it follows each contract")),
        false => Ok(()),
    }
}

/// The contracts against a law. `by` has the law's own columns.
pub fn trial(cx: &Context, law: &Arc<Law>, by: &[String], needs_birth: bool) -> Result<Trial> {
    require_contracts(cx)?;
    let needs_birth = needs_birth || law.axis == Axis::Age || law.cohorts().is_some();
    Ok(Trial {
        lives: lives_by(cx, risk(cx)?, by, needs_birth)?,
        segments: segments(cx, by)?,
        law: law.clone(),
        window: days_with_data(cx)?,
    })
}

/// A law's outcome in each row of a breakdown that has no other columns than the law's.
pub fn outcomes_by(
    cx: &Context,
    law: &Law,
    window: Window,
    breakdown: &Breakdown,
) -> Result<Outcomes> {
    let grid = breakdown.grid(Basis { window, axis: law.axis, step: law.step }, law);
    let segments = segments(cx, &law.columns)?;
    let cells = cells(cx, risk(cx)?, &segments.columns, grid)?;
    compare(cells.iter(), grid, &breakdown.rows(&segments), &SegmentRates::new(law, &segments))
}

/// A law's outcome on the whole book, by calendar year and by whole year of the law's axis.
pub struct BookOutcome(pub BTreeMap<(i32, i32), Outcome>);

impl BookOutcome {
    pub fn of(cx: &Context, law: &Law, window: Window) -> Result<BookOutcome> {
        let by_step =
            Breakdown { in_years: true, ..Breakdown::of_columns(&[]).with(law.axis.word()) };
        let breakdown = if window == Window::UNDATED { by_step } else { by_step.with("year") };
        let mut outcomes = BTreeMap::new();
        for (key, outcome) in outcomes_by(cx, law, window, &breakdown)? {
            outcomes.insert((key.times[1], key.times[0]), outcome);
        }
        Ok(BookOutcome(outcomes))
    }

    pub fn total(&self) -> Outcome {
        self.0.values().sum()
    }

    pub fn by_year(&self) -> BTreeMap<i32, Outcome> {
        self.summed_by(|(year, _)| year)
    }

    pub fn by_step(&self) -> BTreeMap<i32, Outcome> {
        self.summed_by(|(_, step)| step)
    }

    pub fn dispersion(&self) -> Option<Dispersion> {
        Dispersion::between(&self.by_year().into_values().collect::<Vec<_>>())
    }

    fn summed_by(&self, key: fn((i32, i32)) -> i32) -> BTreeMap<i32, Outcome> {
        let mut sums = BTreeMap::<i32, Outcome>::new();
        self.0.iter().for_each(|(place, cell)| *sums.entry(key(*place)).or_default() += *cell);
        sums
    }
}

/// Yearly rates along an axis: the crude ones, and what each law makes of the same contracts.
pub struct RatesAlong {
    pub axis: Axis,
    /// Each step's exposure in years, and its exits.
    pub crude: Vec<(i32, Outcome)>,
}

impl RatesAlong {
    /// A step that expects fewer exits would only add a wild point to the chart.
    const FEWEST_EXITS: f64 = 3.0;

    pub fn of(cx: &Context, axis: Axis, window: Window) -> Result<RatesAlong> {
        let flat = BookOutcome::of(cx, &Law::yearly("", axis, &[1.0]), window)?;
        let mean = flat.total().ratio().unwrap_or(0.0);
        let mut crude: Vec<_> = flat.by_step().into_iter().collect();
        let is_thick = |(_, step): &(i32, Outcome)| {
            step.actual.max(mean * step.exposure) >= RatesAlong::FEWEST_EXITS
        };
        if let Some(last) = crude.iter().rposition(is_thick) {
            crude.truncate(last + 1);
            crude.drain(..crude.iter().position(is_thick).unwrap_or(0));
        }
        Ok(RatesAlong { axis, crude })
    }

    /// For each step of `crude`, the exits that the law expects over the exposure.
    pub fn of_law(&self, cx: &Context, law: &Law, window: Window) -> Result<Vec<Option<f64>>> {
        let breakdown = Breakdown::of_columns(&[]).with(self.axis.word());
        let steps = if law.axis == self.axis {
            BookOutcome::of(cx, law, window)?.by_step()
        } else {
            let mut steps = BTreeMap::new();
            for (key, outcome) in outcomes_by(cx, law, window, &breakdown)? {
                steps.insert(key.times[0], outcome);
            }
            steps
        };
        let rate = |(step, crude): &(i32, Outcome)| {
            let own = steps.get(step).filter(|own| own.exposure > 0.0)?;
            let in_years = if law.step == Step::Year { own.exposure } else { crude.exposure };
            Some(own.expected / in_years)
        };
        Ok(self.crude.iter().map(rate).collect())
    }
}

/// The tested days that a law has already seen, by being fitted on them.
pub fn seen_days(cx: &Context, law: &NamedLaw, tested: Window) -> Result<Option<Window>> {
    if !law.is_fitted() {
        return Ok(None);
    }
    let decrement = decrement(cx);
    let own = decrement.risk().period(cx);
    let fitted = match decrement {
        // That law comes from whole years of the ledger, and needs no extract.
        Decrement::Partial => Window {
            from: own.from.map_or(tested.from, |from| Date::first_of(from.year())),
            to: own.to.map_or(tested.to, |to| Date::last_of(to.year())),
        },
        _ => decrement.risk().basis(cx)?.window,
    };
    Ok(fitted.overlap(tested))
}

/// Says what is tested on what, and warns if the law has already seen some of those days.
pub fn basis_note(cx: &Context, law: &NamedLaw, tested: Window) -> Result<String> {
    let decrement = decrement(cx);
    if tested == Window::UNDATED {
        return Ok(format!("Counts with no year: {decrement} against {}.", law.phrase()));
    }
    if let Some(overlap) = seen_days(cx, law, tested)? {
        cx.warn(format!(
            "the back-test overlaps the window that the law was fitted on, from {overlap}, which \
             flatters the law: end {} before backtest.from",
            decrement.risk().key("to")
        ));
    }
    let exits =
        if law.adds_partials(cx) { "full and partial surrenders" } else { decrement.word() };
    Ok(format!("{tested}: {exits} against {}.", law.phrase()))
}

pub fn percent(ratio: f64) -> String {
    format!("{}%", grouped(100.0 * ratio, 1))
}
