//! Tables of actual against expected, for back-tests and for reference tables.

use std::sync::Arc;

use super::observation::{DrillDown, Risk, step_word};
use crate::base::calendar::Step;
use crate::base::error::Result;
use crate::base::segments::{Segments, segment_name};
use crate::base::table::{Builder, Chart, Lines, Plot, Table};
use crate::base::text::grouped;
use crate::engine::Context;
use crate::law::Axis;
use crate::models::backtest::breakdown::{RowKey, Rows, Time};
use crate::models::backtest::outcome::{Outcome, Outcomes, Verdict};
use crate::models::experience::cells::{Cell, Grid};

/// Outcomes, with what it takes to name their rows.
pub struct Comparison {
    pub segments: Arc<Segments>,
    pub rows: Rows,
    /// The law's.
    pub axis: Axis,
    pub step: Step,
    pub lines: Vec<Line>,
}

pub struct Line {
    pub key: RowKey,
    pub outcome: Outcome,
    /// Of the mean of the actual figure.
    pub interval: Option<[f64; 2]>,
}

impl Line {
    pub fn all(outcomes: Outcomes, interval: impl Fn(&Outcome) -> Option<[f64; 2]>) -> Vec<Line> {
        outcomes
            .into_iter()
            .map(|(key, outcome)| Line { key, outcome, interval: interval(&outcome) })
            .collect()
    }

    fn verdict(&self) -> Option<Verdict> {
        let unrated = self.outcome.has_no_rate().then_some(Verdict::NoRate);
        self.interval.map(|interval| self.outcome.verdict(interval)).or(unrated)
    }
}

impl Comparison {
    pub fn in_number(
        segments: Arc<Segments>,
        rows: Rows,
        grid: Grid,
        outcomes: Outcomes,
    ) -> Comparison {
        let lines = Line::all(outcomes, |outcome| Some(outcome.count_interval()));
        Comparison { segments, rows, axis: grid.basis.axis, step: grid.basis.step, lines }
    }

    /// The columns that say which row is which.
    fn keys<'a>(&'a self, name: &'a str) -> Builder<'a, Line> {
        let breakdown = &self.rows.breakdown;
        breakdown.by.iter().fold(Table::of(name, &self.lines), |table, name| match Time::from_word(
            name,
        )
        .filter(|&time| breakdown.has(time))
        {
            Some(time) => {
                let step = if time == self.axis.into() && !breakdown.in_years {
                    self.step
                } else {
                    Step::Year
                };
                let help = if time == Time::Year {
                    "The calendar year.".into()
                } else {
                    format!("In whole {}s.", step_word(step))
                };
                table.index(name, &help, |line| self.rows.time(line.key, time))
            }
            None => {
                let place = breakdown.columns.iter().position(|column| column == name).unwrap_or(0);
                table.segments(std::slice::from_ref(name), |line| {
                    &self.segments.labels[line.key.segment][place..]
                })
            }
        })
    }

    /// The keys, then the ratio, the verdict and the interval, with the rows that fail standing out.
    pub fn ratios<'a>(&'a self, name: &'a str) -> Builder<'a, Line> {
        let end = |line: &Line, end: usize| Some(line.interval?[end] / line.outcome.expected);
        self.keys(name)
            .rate("ratio", "Actual ÷ expected.", |line| line.outcome.ratio())
            .text("verdict", "The law holds if 100% is within the interval.", |line| {
                line.verdict().map_or("", Verdict::words)
            })
            .rate("lower", "The lower end of the ratio's 95% interval.", |line| end(line, 0))
            .rate("upper", "Its upper end.", |line| end(line, 1))
            .alert(|line| line.verdict().is_some_and(|verdict| verdict != Verdict::Holds))
    }

    /// The columns of a comparison in number.
    pub fn counts<'a>(&'a self, name: &'a str) -> Builder<'a, Line> {
        let credibility = "min(1, √(actual ÷ 1,537)): the weight that the experience deserves.";
        self.ratios(name)
            .count("actual", "The events that happened.", |line| line.outcome.shown().1)
            .count("expected", "Σ exposure × the law's rate.", |line| line.outcome.shown().2)
            .count(
                "exposure",
                "In steps of the law, each event run on to the end of its step.",
                |line| line.outcome.shown().0,
            )
            .rate("credibility", credibility, |line| line.outcome.credibility())
            .count(
                "unrated",
                "The exposure that the law has no rate for, left out of the ratio.",
                |line| line.outcome.unrated_exposure,
            )
    }

    /// Says how much the law has no rate for. `measure` is what the exposure is called.
    pub fn warn_of_unrated(&self, cx: &Context, table: &str, measure: &str) {
        let unrated = || self.lines.iter().filter(|line| line.outcome.unrated_exposure != 0.0);
        let Some(first) = unrated().next() else { return };
        let total = |of: fn(&Outcome) -> f64| unrated().map(|line| of(&line.outcome)).sum::<f64>();
        let labels = &self.segments.labels[first.key.segment][..self.rows.breakdown.columns.len()];
        let times = self
            .rows
            .breakdown
            .times
            .iter()
            .zip(first.key.times)
            .map(|(time, value)| format!("{time} {value}"));
        cx.warn(format!(
            "{table}: the law has no rate for {measure} of {} with an actual of {}, which the ratios leave out; \
             see the column unrated, from the row \"{}\"",
            grouped(total(|outcome| outcome.unrated_exposure), 2),
            grouped(total(|outcome| outcome.unrated_actual), 0),
            segment_name(&labels.iter().cloned().chain(times).collect::<Vec<_>>())
        ));
    }

    /// Actual and expected along the last time that the rows are split by, or side by side if there is none.
    pub fn with_charts(&self, table: Table, volume: &str) -> Table {
        let by = &self.rows.breakdown.by;
        let Some(time) = self.rows.breakdown.times.last() else {
            let bars =
                Plot::Bars { labels: by.clone(), values: vec!["actual".into(), "expected".into()] };
            return table.with_chart(Chart::new("Actual and expected", bars));
        };
        let others: Vec<String> = by.iter().filter(|name| *name != time.word()).cloned().collect();
        let against = || Lines::against(time.word());
        let levels = Chart::new(
            "Actual and expected",
            against().line("expected").points("actual").volume(volume),
        );
        let ratios =
            Chart::new("Actual over expected", against().line("ratio").band("lower", "upper"));
        table.with_chart(levels.by(&others)).with_chart(ratios.by(&others))
    }

    /// Leads from each row to its contracts. `counts` says which cells the table was made from.
    pub fn with_contracts(
        &self,
        cx: &Context,
        table: Table,
        (risk, grid): (Risk, Grid),
        counts: impl Fn(&Cell) -> bool + Send + Sync + 'static,
    ) -> Result<Table> {
        let trail = DrillDown::new(cx, risk, &self.segments, grid)?;
        let (rows, keys) =
            (self.rows.clone(), self.lines.iter().map(|line| line.key).collect::<Vec<_>>());
        Ok(table.with_drill(move |row, progress| {
            let in_row = |cell: &Cell| counts(cell) && rows.of_cell(cell, grid.basis) == keys[row];
            trail.follow(|segment| rows.holds(keys[row], segment), in_row, progress)
        }))
    }
}
