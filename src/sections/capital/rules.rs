//! The shocked curves, and the walk from the rules of 2016 to those of 2027.

use super::basis::marked;
use super::caveats::warn_of_caveats;
use super::charges::{self, Approach, basis_note};
use super::fund;
use super::settings::Capital;
use crate::base::error::{Error, Result};
use crate::base::table::{Chart, Lines, Plot, Sampled, Table};
use crate::base::text::grouped;
use crate::engine::Context;
use crate::models::capital::Solvency;
use crate::models::scenarios::MAX_YEARS;
use crate::sections::scenarios;

const TRANSCRIBED: &str = "The figures of 2027 come from two transcriptions of Regulation (EU) \
                           2026/269 that agree, not from its text.";

pub fn curves(cx: &Context) -> Result<Table> {
    let regulation = Approach::of_study(cx).regulation;
    let economy = scenarios::economy(cx)?;
    let base = economy.curve();
    let shocked = fund::shocked_curves(cx, &regulation)?;
    let years: Vec<f64> = (1..=MAX_YEARS).map(|year| year as f64).collect();
    let mut table = Table::of("capital.curves", &years)
        .index("maturity", "In years.", |&year| year)
        .rate("base", "The annual zero rate of the study's curve.", |&year| base.rate(year))
        .rate("up", "After the rise in rates.", |&year| shocked.up.rate(year))
        .rate("down", "After their fall.", |&year| shocked.down.rate(year));
    if base.is_adjusted() {
        let help = "Without the volatility adjustment. The shocks move this, and keep the gap.";
        table = table.rate("basic", help, |&year| base.basic().rate(year));
    }
    let [now, up, down] =
        [base, &shocked.up, &shocked.down].map(|curve| grouped(100.0 * curve.rate(10.0), 2));
    let rules = regulation.rules;
    let lines = Lines::against("maturity").line("base").line("up").line("down");
    Ok(table
        .done()?
        .with_lead(format!(
            "Under the rules of {rules}, the 10-year rate of {now}% moves to {up}% or {down}%."
        ))
        .with_chart(Chart::new("Zero-coupon rates", lines)))
}

struct Step {
    name: &'static str,
    solvency: Solvency,
    level: Sampled,
    /// `None` at the start.
    change: Option<Sampled>,
}

pub fn reform(cx: &Context) -> Result<Table> {
    let study = Approach::of_study(cx);
    let mut steps: Vec<Step> = Vec::new();
    for step in cx.read(|capital: &Capital| capital.regulation.0.clone()).reform()? {
        let approach = Approach { regulation: step.regulation, ..study.clone() };
        let solvency = charges::solvency(cx, &approach)?;
        let Some(ratio) = solvency.ratio else {
            return Err(Error::missing("a solvency ratio", "capital.summary says what it lacks"));
        };
        let level = Sampled::new(ratio, &solvency.on_halves(|half| half.ratio));
        let change = steps.last().map(|before| level.since(&before.level));
        steps.push(Step { name: step.name, solvency, level, change });
    }
    let [first, .., last] = &steps[..] else { unreachable!("the reform has several steps") };
    warn_of_caveats(cx, &first.solvency);
    let table = Table::of("capital.reform", &steps)
        .label("step", "The rule that changes, on top of those above it.", |step| step.name)
        .rate("change", "What it does to the ratio.", |it| Some(it.change.as_ref()?.value))
        .sampled(|step| step.change.as_ref().map_or(Vec::new(), Sampled::halves))
        .main()
        .rate("level", "The solvency ratio so far.", |step| step.level.value)
        .sampled(|step| step.solvency.on_halves(|half| half.ratio))
        .main()
        .rate("error", "The standard error of the change.", |it| it.change.as_ref()?.error())
        .amount("own_funds", "Own funds so far.", |step| step.solvency.own_funds)
        .sampled(|step| step.solvency.on_halves(|half| half.own_funds))
        .amount("scr", "The SCR so far.", |step| step.solvency.scr)
        .sampled(|step| step.solvency.on_halves(|half| half.scr))
        .done()?;
    let [from, to] = [first, last].map(|step| grouped(100.0 * step.level.value, 1));
    let mut table = table
        .with_lead(format!("The rules of 30 January 2027 take the ratio from {from}% to {to}%."))
        .with_chart(waterfall(&steps)?);
    if keeps_the_old_extrapolation(cx)? {
        table = table.with_note(
            "Every step keeps the study's curve. For the extrapolation of 2027, set \
             scenarios.extrapolate.method = \"forward\" and compare.",
        );
    }
    marked(cx, table.with_note(TRANSCRIBED).with_note(basis_note(cx)?), &first.solvency)
}

/// What a summary under the rules of 2027 should say of them.
pub fn notes_on_2027(cx: &Context) -> Result<Vec<&'static str>> {
    let mut notes = vec![TRANSCRIBED];
    if keeps_the_old_extrapolation(cx)? {
        notes.push(
            "The curve is not extrapolated as those rules ask: set scenarios.extrapolate.method = \
             \"forward\".",
        );
    }
    Ok(notes)
}

fn keeps_the_old_extrapolation(cx: &Context) -> Result<bool> {
    Ok(charges::has_fund(cx) && scenarios::economy(cx)?.curve().basic().forward_method().is_none())
}

fn waterfall(steps: &[Step]) -> Result<Chart> {
    let bar = |step: &Step| (step.name, step.change.as_ref().unwrap_or(&step.level).value);
    let end = steps.last().map(|last| ("rules of 2027", last.level.value));
    let bars: Vec<_> = steps.iter().map(bar).chain(end).collect();
    let data = Table::of("capital.reform_steps", &bars)
        .label("step", "A rule, or the rules at either end.", |bar| bar.0)
        .rate("ratio", "The ratio at either end, and each change between.", |bar| bar.1)
        .done()?;
    let plot = Plot::Waterfall { label: "step".into(), value: "ratio".into() };
    Ok(Chart::new("The ratio, rule by rule", plot).data(data))
}
