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
use crate::models::backtest::breakdown::{Breakdown, RowKey, Rows, Time};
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
    /// See [`Outcome::verdict`].
    pub tolerance: f64,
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
}

impl Comparison {
    pub fn in_number(
        segments: Arc<Segments>,
        rows: Rows,
        grid: Grid,
        outcomes: Outcomes,
    ) -> Comparison {
        let lines = Line::all(outcomes, |outcome| Some(outcome.count_interval()));
        Comparison {
            segments,
            rows,
            axis: grid.basis.axis,
            step: grid.basis.step,
            lines,
            tolerance: 0.0,
        }
    }

    /// One row for the whole book, with no keys.
    pub fn total(&self, interval: impl Fn(&Outcome) -> Option<[f64; 2]>) -> Comparison {
        let outcome = self.lines.iter().map(|line| &line.outcome).sum();
        let total = |line: &Line| Line { key: line.key, outcome, interval: interval(&outcome) };
        Comparison {
            segments: self.segments.clone(),
            rows: Breakdown::of_columns(&[]).rows(&self.segments),
            lines: self.lines.iter().take(1).map(total).collect(),
            ..*self
        }
    }

    pub fn verdict(&self, line: &Line) -> Option<Verdict> {
        let unrated = line.outcome.has_no_rate().then_some(Verdict::NoRate);
        line.interval.map(|interval| line.outcome.verdict(interval, self.tolerance)).or(unrated)
    }

    pub fn row_name(&self, key: RowKey) -> String {
        let breakdown = &self.rows.breakdown;
        let labels = &self.segments.labels[key.segment][..breakdown.columns.len()];
        let time = |(time, value): (&Time, i32)| match time.months() {
            Some(_) => time.label(value),
            None => format!("{time} {value}"),
        };
        let times = breakdown.times.iter().zip(key.times).map(time);
        segment_name(&labels.iter().cloned().chain(times).collect::<Vec<_>>())
    }

    /// The columns that say which row is which.
    fn keys<'a>(&'a self, name: &'a str) -> Builder<'a, Line> {
        let breakdown = &self.rows.breakdown;
        breakdown.by.iter().fold(Table::of(name, &self.lines), |table, name| match Time::from_word(
            name,
        )
        .filter(|&time| breakdown.has(time))
        {
            Some(time @ (Time::Quarter | Time::Month)) => {
                table.label(name, "The calendar period.", |line| {
                    self.rows
                        .time(line.key, time)
                        .map(|value| time.label(value))
                        .unwrap_or_default()
                })
            }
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

    /// The keys, then the ratio, the verdict and the interval, with failing rows flagged.
    pub fn ratios<'a>(&'a self, name: &'a str) -> Builder<'a, Line> {
        let end = |line: &Line, end: usize| Some(line.interval?[end] / line.outcome.expected);
        let verdict_help = match self.tolerance > 0.0 {
            true => "The law holds if the interval is within the tolerance of 100%.",
            false => "The law holds if 100% is within the interval.",
        };
        self.keys(name)
            .rate("ratio", "Actual ÷ expected.", |line| line.outcome.ratio())
            .main()
            .text("verdict", verdict_help, |line| self.verdict(line).map_or("", Verdict::words))
            .main()
            .rate("lower", "The lower end of the ratio's 95% interval.", |line| end(line, 0))
            .rate("upper", "Its upper end.", |line| end(line, 1))
            .flag(|line| match self.verdict(line)? {
                Verdict::TooLow | Verdict::TooHigh => Some("the interval leaves out 100%"),
                Verdict::NoRate => Some("the law has no rate here"),
                Verdict::Holds | Verdict::Inconclusive => None,
            })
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
        cx.warn(format!(
            "{table}: the law has no rate for {measure} of {} with an actual of {}, which the \
             ratios leave out; see the column unrated, from the row \"{}\"",
            grouped(total(|outcome| outcome.unrated_exposure), 2),
            grouped(total(|outcome| outcome.unrated_actual), 0),
            self.row_name(first.key)
        ));
    }

    /// Actual and expected along the last time that the rows are split by, or side by side.
    pub fn with_charts(&self, table: Table, volume: &str) -> Table {
        let by = &self.rows.breakdown.by;
        let Some(time) = self.rows.breakdown.times.last() else {
            let bars =
                Plot::Bars { labels: by.clone(), values: vec!["actual".into(), "expected".into()] };
            return table.with_chart(Chart::new("Actual and expected", bars));
        };
        // Quarters and months are words, so their charts get a table in which they are years.
        let months = time.months().filter(|&months| months < 12);
        let is_along = |name: &&String| {
            *name == time.word()
                || (months.is_some()
                    && Time::from_word(name).and_then(Time::months).is_some()
                    && !self.rows.breakdown.columns.contains(name))
        };
        let others: Vec<String> = by.iter().filter(|name| !is_along(name)).cloned().collect();
        let data = months.and_then(|months| {
            let middle = |line: &Line| {
                Some((f64::from(self.rows.time(line.key, *time)?) + 0.5) * f64::from(months) / 12.0)
            };
            self.counts(table.name()).index("time", "In years.", middle).done().ok()
        });
        let against = || Lines::against(if data.is_some() { "time" } else { time.word() });
        let levels = Chart::new(
            "Actual and expected",
            against().line("expected").points("actual").volume(volume),
        );
        let ratios =
            Chart::new("Actual over expected", against().line("ratio").band("lower", "upper"));
        let drawn = |chart: Chart| Chart { data: data.clone(), ..chart.by(&others) };
        table.with_chart(drawn(levels)).with_chart(drawn(ratios))
    }

    /// Leads from each row to its contracts. `counts` says which cells the table was made from.
    pub fn with_contracts(
        &self,
        cx: &Context,
        table: Table,
        (risk, grid): (Risk, Grid),
        counts: impl Fn(&Cell) -> bool + Send + Sync + 'static,
    ) -> Result<Table> {
        let drill_down = DrillDown::new(cx, risk, &self.segments, grid)?;
        let rows = self.rows.clone();
        let keys: Vec<RowKey> = self.lines.iter().map(|line| line.key).collect();
        Ok(table.with_drill(move |row, progress| {
            let in_row = |cell: &Cell| counts(cell) && rows.of_cell(cell, grid.basis) == keys[row];
            drill_down.follow(|segment| rows.holds(keys[row], segment), in_row, progress)
        }))
    }
}
