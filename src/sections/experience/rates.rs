//! The tables of rates: the crude rates, the law, and two windows overlaid.

use super::crude::basis_note;
use super::fitted::{SegmentLaw, fitted, refit};
use super::layout::{
    EVENTS_HELP, EXPOSURE_HELP, LOWER_HELP, UPPER_HELP, fit_charts, keyed, law_chart, spare,
    with_contracts,
};
use super::observation::{step_word, window};
use super::period::Period;
use super::risk::{Risk, pick};
use super::summary::marked;
use crate::base::calendar::Step;
use crate::base::error::{Error, Result};
use crate::base::table::{Builder, Chart, Lines, Table};
use crate::engine::Context;
use crate::models::experience::count::Basis;
use crate::models::experience::crude::CrudeRate;

pub fn crude(cx: &Context, risk: Risk) -> Result<Table> {
    let basis = risk.basis(cx)?;
    let segments = risk.segments(cx)?;
    let crude = super::crude::crude(cx, risk, &segments.columns, basis)?;
    let rows: Vec<(usize, &CrudeRate)> = crude
        .iter()
        .enumerate()
        .flat_map(|(segment, own)| own.iter().map(move |point| (segment, point)))
        .collect();
    let name = risk.key("crude");
    let mut table = keyed(Table::of(&name, &rows), &segments, basis, |row| (row.0, row.1.step))
        .count("events", EVENTS_HELP, |row| row.1.shown(row.1.events))
        .count("exposure", EXPOSURE_HELP, |row| row.1.shown(row.1.exposure))
        .count("central_exposure", "The time observed.", |row| row.1.shown(row.1.central_exposure))
        .rate("rate", "The chance of the event within the step.", |row| row.1.rate)
        .main()
        .rate(
            "survival",
            "The share left at the end of the step, with no other cause of exit.",
            |row| row.1.survival,
        )
        .rate("survival_se", "Greenwood's standard error of the survival.", |row| row.1.survival_se)
        .rate("lower", "The lower end of a 95% interval of the rate.", |row| row.1.lower)
        .rate("upper", "The upper end of that interval.", |row| row.1.upper);
    if rows.iter().any(|row| row.1.weight.is_some()) {
        let help = "The equal contracts that would give the rate the same variance.";
        table = table.count("contracts", help, |row| row.1.exposure);
    }
    if rows.is_empty() {
        cx.warn(format!("{name}: no contract is in force from {}", basis.window));
    }
    let axis = basis.axis.word();
    let rates = Lines::against(axis).points("rate").band("lower", "upper").volume("exposure");
    let table = with_step(table, basis)
        .done()?
        .with_note(basis_note(cx, risk, basis)?)
        .with_chart(Chart::new("Crude rates and their 95% band", rates).by(&segments.columns))
        .with_chart(
            Chart::new("Survival", Lines::against(axis).line("survival")).by(&segments.columns),
        );
    let places: Vec<_> = rows.iter().map(|row| (row.0, Some(row.1.step))).collect();
    with_contracts(cx, table, (risk, basis, &segments), move |row| places[row])
}

pub fn law(cx: &Context, risk: Risk) -> Result<Table> {
    let fitted = fitted(cx, risk)?;
    let basis = fitted.basis;
    let horizon = fitted.horizon();
    let rows: Vec<(usize, usize)> = (0..fitted.laws.len())
        .flat_map(|segment| (0..horizon).map(move |step| (segment, step)))
        .collect();
    let name = risk.key("law");
    let rate = |&(segment, step): &(usize, usize)| fitted.laws[segment].fit.rate(step);
    let mut table = keyed(Table::of(&name, &rows), &fitted.segments, basis, |row| *row)
        .rate("rate", "The chance of the event within the step.", rate)
        .main();
    if risk == Risk::Lapse {
        let survival: Vec<_> = fitted.laws.iter().map(|law| law.fit.survival()).collect();
        table = table.rate("survival", "The share left at the end of the step.", |row| {
            survival[row.0][row.1]
        });
    }
    let band = |row: &(usize, usize)| fitted.laws[row.0].fit.banded(row.1)?.band;
    let column = |name: &str| spare(name, &fitted.segments);
    let whole = law_chart(&fitted, "The whole law and its 95% band", &|_| 0..horizon, false)?;
    let [rates, _] = fit_charts(&fitted)?;
    let table = with_step(table, basis)
        .rate(&column("lower"), LOWER_HELP, |row| Some(band(row)?[0]))
        .rate(&column("upper"), UPPER_HELP, |row| Some(band(row)?[1]))
        .count(
            &column("exposure"),
            "The segment's exposure behind the rate; 0 is no data.",
            |row| fitted.laws[row.0].support(row.1),
        )
        .done()?
        .with_note(basis_note(cx, risk, basis)?)
        .with_chart(whole)
        .with_chart(rates);
    let table = marked(table, &fitted);
    with_contracts(cx, table, (risk, basis, &fitted.segments), move |row| {
        (row / horizon, Some(row % horizon))
    })
}

pub fn compare(cx: &Context, risk: Risk) -> Result<Table> {
    let name = risk.key("compare");
    let period = pick!(cx, risk, |section| section.compare.clone());
    if period == Period::default() {
        return Err(Error::missing(
            &name,
            "a second window, with from and to, to overlay on the first",
        ));
    }
    let own = fitted(cx, risk)?;
    let other = refit(cx, risk, window(cx, risk, &period, &name)?, &own.segments.columns)?;
    let basis = other.basis;
    other.warn(cx, &name);
    let mut rows = Vec::new();
    for (segment, laws) in own.laws.iter().zip(&other.laws).enumerate() {
        let ends = || [laws.0, laws.1].into_iter().filter_map(|law| law.fit.range).flatten();
        let steps =
            ends().min().zip(ends().max()).into_iter().flat_map(|(first, last)| first..=last);
        rows.extend(
            steps.map(|step| (segment, step, [laws.0, laws.1].map(|law| law.rates_at(step)))),
        );
    }
    let table = keyed(Table::of(&name, &rows), &own.segments, basis, |row| (row.0, row.1))
        .rate("law", "The law of the section's window, within its range.", |row| row.2[0].1)
        .rate("other_law", "The same method on the second window.", |row| row.2[1].1)
        .rate("change", "The law less the other law.", |row| Some(row.2[0].1? - row.2[1].1?))
        .rate("crude", "The crude rate of the section's window.", |row| row.2[0].0)
        .rate("other_crude", "The crude rate of the second window.", |row| row.2[1].0)
        .done()?;
    let lines = Lines::against(basis.axis.word())
        .line("law")
        .line("other_law")
        .points("crude")
        .points("other_crude");
    Ok(table
        .with_note(format!(
            "The law is of {}, and the other of {}.",
            own.basis.window, basis.window
        ))
        .with_chart(Chart::new("Two windows", lines).by(&own.segments.columns)))
}

impl SegmentLaw {
    /// The crude rate, and the law's if the step is in the range.
    fn rates_at(&self, step: usize) -> (Option<f64>, Option<f64>) {
        let crude = self.point(step).map(|point| point.rate);
        (crude, self.fit.rate(step).filter(|_| self.fit.covers(step)))
    }
}

/// Marks monthly rates, so that their file cannot be read back as yearly ones.
fn with_step<R>(table: Builder<'_, R>, basis: Basis) -> Builder<'_, R> {
    match basis.step {
        Step::Year => table,
        Step::Month => {
            table.text("step", "Says that the rates are monthly.", |_| step_word(basis.step))
        }
    }
}
