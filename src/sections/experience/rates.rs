//! The tables of rates: the overview, the crude rates, the law, and two windows overlaid.

use std::sync::Arc;

use super::fitted::{Fitted, SegmentLaw, fitted};
use super::observation;
use super::observation::{DrillDown, Risk, pick, step_word};
use super::period::Period;
use crate::base::calendar::Step;
use crate::base::error::{Error, Result};
use crate::base::segments::Segments;
use crate::base::table::{Builder, Chart, Lines, Table};
use crate::engine::Context;
use crate::models::experience::cells::Grid;
use crate::models::experience::count::Basis;
use crate::models::experience::crude::CrudeRate;
use crate::models::experience::goodness::residual;

/// A thin step's interval may reach 100%. The chart cuts it at this multiple of the highest rate
/// drawn.
const BAND_CEILING: f64 = 1.25;
pub const EVENTS_HELP: &str = "The exits by the cause studied.";
pub const EXPOSURE_HELP: &str = "The time observed, with each event run on to the end of its step.";

pub fn summary(cx: &Context, risk: Risk) -> Result<Table> {
    let fitted = fitted(cx, risk)?;
    let rows: Vec<(usize, &SegmentLaw)> = fitted.laws.iter().enumerate().collect();
    let total = |law: &SegmentLaw, of: fn(&CrudeRate) -> f64| {
        law.crude.iter().fold(0.0, |sum, point| sum + of(point))
    };
    let exposure = |law| total(law, |point| point.exposure);
    let events = |law| total(law, |point| point.events);
    let shape = |law: &SegmentLaw| {
        let steps = law.fit.range.into_iter().flat_map(|[first, last]| first..=last);
        steps.map(|step| law.fit.rate(step).unwrap_or(f64::NAN)).collect()
    };
    let table = Table::of(&risk.key("summary"), &rows)
        .segments(&fitted.segments.columns, |row| &fitted.segments.labels[row.0])
        .rate("rate", "Events ÷ exposure over the whole window, for one step.", |row| {
            (events(row.1) / exposure(row.1)).clamp(0.0, 1.0)
        })
        .trend("law", "The law over the range fitted.", |row| shape(row.1))
        .count("events", EVENTS_HELP, |row| events(row.1))
        .count("exposure", EXPOSURE_HELP, |row| exposure(row.1))
        .text("status", "Why there is no law, or what to doubt in it.", |row| {
            row.1.remark.as_deref().unwrap_or("fitted")
        })
        .text("method", "How the law was fitted.", |row| row.1.fit.method.word())
        .alert(|row| row.1.remark.is_some())
        .done()?;
    let [rates, residuals] = fit_charts(&fitted)?;
    let table =
        table.with_note(basis_note(cx, risk, fitted.basis)).with_chart(rates).with_chart(residuals);
    with_contracts(cx, table, (risk, fitted.basis, &fitted.segments), |segment| (segment, None))
}

pub fn crude(cx: &Context, risk: Risk) -> Result<Table> {
    let basis = risk.basis(cx)?;
    let segments = risk.segments(cx)?;
    let crude = observation::crude(cx, risk, basis)?;
    let rows: Vec<(usize, &CrudeRate)> = crude
        .iter()
        .enumerate()
        .flat_map(|(segment, own)| own.iter().map(move |point| (segment, point)))
        .collect();
    let name = risk.key("crude");
    let table = keyed(Table::of(&name, &rows), &segments, basis, |row| (row.0, row.1.step))
        .count("events", EVENTS_HELP, |row| row.1.events)
        .count("exposure", EXPOSURE_HELP, |row| row.1.exposure)
        .count("central_exposure", "The time observed.", |row| row.1.central_exposure)
        .rate("rate", "The chance of the event within the step.", |row| row.1.rate)
        .rate(
            "survival",
            "The share left at the end of the step, with no other cause of exit.",
            |row| row.1.survival,
        )
        .rate("survival_se", "Greenwood's standard error of the survival.", |row| row.1.survival_se)
        .rate("lower", "The lower end of a 95% interval of the rate.", |row| row.1.lower)
        .rate("upper", "The upper end of that interval.", |row| row.1.upper);
    if rows.is_empty() {
        cx.warn(format!("{name}: no contract is in force from {}", basis.window));
    }
    let axis = basis.axis.word();
    let rates = Lines::against(axis).points("rate").band("lower", "upper").volume("exposure");
    let table = with_step(table, basis)
        .done()?
        .with_note(basis_note(cx, risk, basis))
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
    let mut table = keyed(Table::of(&name, &rows), &fitted.segments, basis, |row| *row).rate(
        "rate",
        "The chance of the event within the step.",
        rate,
    );
    if risk == Risk::Lapse {
        let survival: Vec<_> = fitted.laws.iter().map(|law| law.fit.survival()).collect();
        table = table.rate("survival", "The share left at the end of the step.", |row| {
            survival[row.0][row.1]
        });
    }
    let whole = Chart::new("The whole law", Lines::against(basis.axis.word()).line("rate"));
    let [rates, _] = fit_charts(&fitted)?;
    let table = with_step(table, basis)
        .done()?
        .with_note(basis_note(cx, risk, basis))
        .with_chart(whole.by(&fitted.segments.columns))
        .with_chart(rates);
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
    let basis = Basis { window: period.window(cx, &name)?, ..own.basis };
    let other = Fitted::new(cx, risk, basis, &observation::crude(cx, risk, basis)?)?;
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
        let place = self.crude.binary_search_by_key(&step, |point| point.step);
        (
            place.ok().map(|place| self.crude[place].rate),
            self.fit.rate(step).filter(|_| self.fit.covers(step)),
        )
    }
}

/// Over the range: the crude rates and their band under the law, and the residuals.
pub fn fit_charts(fitted: &Fitted) -> Result<[Chart; 2]> {
    let mut rows = Vec::new();
    for (segment, law) in fitted.laws.iter().enumerate() {
        let points = || {
            law.crude
                .iter()
                .filter(|point| law.fit.covers(point.step))
                .map(|point| (point, law.fit.rate(point.step)))
        };
        let highest =
            points().map(|(point, rate)| point.rate.max(rate.unwrap_or(0.0))).fold(0.0, f64::max);
        rows.extend(
            points().map(|(point, rate)| {
                (segment, point, rate, point.upper.min(BAND_CEILING * highest))
            }),
        );
    }
    let data =
        keyed(Table::of(&fitted.risk.key("law"), &rows), &fitted.segments, fitted.basis, |row| {
            (row.0, row.1.step)
        })
        .rate("crude", "The crude rate.", |row| row.1.rate)
        .rate("lower", "The lower end of its 95% interval.", |row| row.1.lower)
        .rate("upper", "The upper end, cut at the top of the chart.", |row| row.3)
        .rate("law", "The fitted rate.", |row| row.2)
        .count("exposure", EXPOSURE_HELP, |row| row.1.exposure)
        .number("residual", "Crude less law, in standard deviations.", |row| {
            row.2.map(|rate| residual(row.1, rate))
        })
        .number("-2", "About 95% of the residuals of a true law are above this.", |_| -2)
        .number("+2", "And below this.", |_| 2)
        .done()?;
    let against = || Lines::against(fitted.basis.axis.word());
    let charts = [
        Chart::new(
            "Crude rates, 95% band and law",
            against().line("law").points("crude").band("lower", "upper").volume("exposure"),
        ),
        Chart::new(
            "Residuals, in standard deviations",
            against().points("residual").band("-2", "+2"),
        ),
    ];
    Ok(charts.map(|chart| chart.data(data.clone()).by(&fitted.segments.columns)))
}

/// The columns that say which segment and step a row is.
fn keyed<'a, R>(
    table: Builder<'a, R>,
    segments: &Segments,
    basis: Basis,
    place: fn(&R) -> (usize, usize),
) -> Builder<'a, R> {
    let help = format!("In whole {}s.", step_word(basis.step));
    table.segments(&segments.columns, |row| &segments.labels[place(row).0]).index(
        basis.axis.word(),
        &help,
        |row| place(row).1,
    )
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

/// Leads from each row to the contracts of its segment and, if it has one, of its step.
pub fn with_contracts(
    cx: &Context,
    table: Table,
    (risk, basis, segments): (Risk, Basis, &Arc<Segments>),
    place: impl Fn(usize) -> (usize, Option<usize>) + Send + Sync + 'static,
) -> Result<Table> {
    let trail = DrillDown::new(cx, risk, segments, Grid::of(basis))?;
    Ok(table.with_drill(move |row, progress| {
        let (segment, step) = place(row);
        trail.follow(
            |own| own == segment,
            |cell| step.is_none_or(|step| cell.step == step),
            progress,
        )
    }))
}

pub fn basis_note(cx: &Context, risk: Risk, basis: Basis) -> String {
    let estimator = pick!(cx, risk, |section| section.estimator);
    let step = step_word(basis.step);
    format!("{}; {estimator} rates for one {step}, exposure in {step}s.", basis.window)
}
