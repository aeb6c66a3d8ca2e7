//! The overview of a section's laws, and the factors of a pool.

use super::crude::{basis_note, crude};
use super::fitted::{Fitted, Recipe, SegmentLaw, fitted};
use super::layout::{EVENTS_HELP, EXPOSURE_HELP, fit_charts, spare, with_contracts};
use super::observation::step_word;
use super::risk::Risk;
use crate::base::error::{Error, Result, bail};
use crate::base::table::{Chart, Plot, Table};
use crate::base::text::counted;
use crate::engine::Context;
use crate::models::experience::crude::CrudeRate;
use crate::models::experience::smooth::{Effect, Factor, Method, PoolSummary, fit_segments};

fn total(law: &SegmentLaw, of: fn(&CrudeRate) -> f64) -> f64 {
    law.crude.iter().fold(0.0, |sum, point| sum + point.shown(of(point)))
}

pub fn summary(cx: &Context, risk: Risk) -> Result<Table> {
    let fitted = fitted(cx, risk)?;
    let rows: Vec<(usize, &SegmentLaw)> = fitted.laws.iter().enumerate().collect();
    let events = |law| total(law, |point| point.events);
    let exposure = |law| total(law, |point| point.exposure);
    let shape = |law: &SegmentLaw| {
        let steps = law.fit.range.into_iter().flat_map(|[first, last]| first..=last);
        steps.map(|step| law.fit.rate(step).unwrap_or(f64::NAN)).collect()
    };
    let name = risk.key("summary");
    let column = |name: &str| spare(name, &fitted.segments);
    let horizon = fitted.horizon();
    let mut table = Table::of(&name, &rows)
        .segments(&fitted.segments.columns, |row| &fitted.segments.labels[row.0])
        .rate("rate", "Events ÷ exposure over the whole window, for one step.", |row| {
            (events(row.1) / exposure(row.1)).clamp(0.0, 1.0)
        })
        .main()
        .trend("law", "The law over the range fitted.", |row| shape(row.1))
        .count("events", EVENTS_HELP, |row| events(row.1))
        .count("exposure", EXPOSURE_HELP, |row| exposure(row.1))
        .text("status", "Why there is no law, or what to doubt in it.", |row| {
            if row.1.remarks.is_empty() { "fitted".to_owned() } else { row.1.remarks.join("; ") }
        })
        .text("method", "How the law was fitted.", |row| row.1.fit.method.word())
        .text(&column("verdict"), "What the tests of the fit say.", |row| row.1.verdict())
        .main()
        .rate(
            &column("precision"),
            "Half the width of the 95% band, as a share of the law.",
            |row| row.1.fit.precision(&row.1.crude),
        )
        .rate(&column("credibility"), "The weight of the segment's own data in its shape.", |row| {
            row.1.fit.credibility()
        })
        .rate(&column("no_data"), "The share of the law's steps that it has no data for.", |row| {
            (0..horizon).filter(|&step| row.1.support(step) == 0.0).count() as f64 / horizon as f64
        })
        .rate(&column("tail"), "The first rate above the range.", |row| {
            row.1.fit.rate(row.1.fit.range?[1] + 1)
        });
    if fitted.laws.iter().any(|law| law.fit.follows_reference()) {
        table = table.rate(&column("ratio"), "The law's hazard ÷ the reference's.", |row| {
            row.1.fit.outcome.as_ref().ok()?.ratio
        });
    }
    let [rates, residuals] = fit_charts(&fitted)?;
    let table = table
        .flag(|row| row.1.trouble())
        .done()?
        .with_lead(lead(&fitted))
        .with_note(basis_note(cx, risk, fitted.basis)?)
        .with_chart(rates)
        .with_chart(residuals);
    let table = marked(table, &fitted);
    with_contracts(cx, table, (risk, fitted.basis, &fitted.segments), |segment| (segment, None))
}

/// Marks a table of laws as provisional if one of them is rejected.
pub fn marked(table: Table, fitted: &Fitted) -> Table {
    match fitted.worst_rejection() {
        Some(_) => table.with_provisional("a law is rejected by its own test"),
        None => table,
    }
}

fn lead(fitted: &Fitted) -> String {
    let laws = &fitted.laws;
    let count = |test: &dyn Fn(&SegmentLaw) -> bool| laws.iter().filter(|law| test(law)).count();
    let is_fitted = |law: &SegmentLaw| law.fit.outcome.is_ok();
    let troubles = [
        (count(&|law| !is_fitted(law)), "could not be fitted"),
        (count(&|law| law.rejected_by.is_some()), "rejected"),
        (
            count(&|law| is_fitted(law) && law.rejected_by.is_none() && !law.remarks.is_empty()),
            "to doubt",
        ),
    ];
    let worded = |&(count, what): &(usize, &str)| match laws.len() {
        1 => what.to_owned(),
        _ => format!("{count} {what}"),
    };
    let troubles: Vec<String> = troubles.iter().filter(|it| it.0 > 0).map(worded).collect();
    let state = match (troubles.is_empty(), laws.len()) {
        (true, 1) => "not rejected".to_owned(),
        (true, _) => "none rejected".to_owned(),
        (false, _) => troubles.join(", "),
    };
    let points = || laws.iter().flat_map(|law| law.crude.iter());
    let basis = match points().any(|point| point.weight.is_some()) {
        true => "in amount".to_owned(),
        false => {
            let events: f64 = points().map(|point| point.events).sum();
            format!("on {}", counted(events.round() as usize, fitted.risk.event()))
        }
    };
    let last =
        |law: &SegmentLaw| law.crude.iter().rfind(|it| law.fit.covers(it.step)).map(|it| it.step);
    let unit = match step_word(fitted.basis.step) {
        "year" => fitted.basis.axis.word(),
        month => month,
    };
    let reach = laws.iter().filter_map(last).max().filter(|last| last + 1 < fitted.horizon());
    let reach = reach.map(|last| format!("; beyond {unit} {last}, no data")).unwrap_or_default();
    format!("{} {basis}: {state}{reach}.", counted(laws.len(), "law"))
}

/// The section's own pool, or else the one that `pooled` would fit.
fn pool(cx: &Context, risk: Risk) -> Result<(PoolSummary, Option<&'static str>)> {
    let fitted = fitted(cx, risk)?;
    if fitted.segments.len() < 2 {
        return Err(Error::missing(&risk.key("by"), "factors compare several segments"));
    }
    let (pool, note) = match &fitted.pool {
        Some(pool) => (Some(pool.clone()), None),
        None => {
            let by = &fitted.segments.columns;
            let mut recipe = Recipe::new(cx, risk, fitted.basis.window, by)?;
            recipe.smoothings.iter_mut().for_each(|own| own.method = Method::Pooled);
            let crude = crude(cx, risk, by, fitted.basis)?;
            let found = fit_segments(recipe.observed(&crude), &recipe.smoothings, cx.progress())?;
            (
                found.pool,
                Some("The laws in use are fitted alone: these factors are those of \"pooled\"."),
            )
        }
    };
    match pool {
        Some(Ok(pool)) => Ok((pool, note)),
        Some(Err(failure)) => {
            bail!("the segments of [{}] cannot be pooled: {failure}", risk.section())
        }
        None => bail!("the segments of [{}] cannot be pooled", risk.section()),
    }
}

pub fn factors(cx: &Context, risk: Risk) -> Result<Table> {
    let (pool, note) = pool(cx, risk)?;
    let band = |factor: &Factor| match factor.effect {
        Effect::Estimated { band, .. } => Some(band),
        _ => None,
    };
    let status = |factor: &Factor| match factor.effect {
        Effect::Base => "base",
        Effect::Estimated { band: [lower, _], .. } if lower > 1.0 => "higher",
        Effect::Estimated { band: [_, upper], .. } if upper < 1.0 => "lower",
        Effect::Estimated { .. } => "within noise",
        Effect::NoEvents => "no events, so no finite factor",
        Effect::Redundant => "cannot be told from the other variables",
    };
    let name = risk.key("factors");
    let table = Table::of(&name, &pool.factors)
        .label("variable", "A segment variable.", |factor| &factor.variable)
        .label("level", "One of its values.", |factor| &factor.level)
        .number("factor", "The hazard against the base level's, all else equal.", Factor::value)
        .main()
        .number("lower", "The lower end of its 95% interval.", |factor| Some(band(factor)?[0]))
        .number("upper", "Its upper end.", |factor| Some(band(factor)?[1]))
        .count("events", "The events of the level, within the range.", |factor| factor.events)
        .text("status", "How the level stands against the base, or why it has no factor.", status)
        .flag(|factor| factor.value().is_none().then(|| status(factor)))
        .done()?;
    let distinct = pool.factors.iter().filter(|it| matches!(status(it), "higher" | "lower"));
    let strength = |factor: &Factor| factor.value().map_or(0.0, |value| value.ln().abs());
    let lead = match distinct.max_by(|a, b| strength(a).total_cmp(&strength(b))) {
        Some(factor) => format!(
            "The largest effect: {} = {} multiplies the hazard by {:.2}.",
            factor.variable,
            factor.level,
            factor.value().unwrap_or(1.0)
        ),
        None => "No level differs from its base beyond noise.".to_owned(),
    };
    let deviation = pool.deviation.map(|deviation| {
        format!(
            "The laws depart from these factors by {:.1}% (σ = {:.1}%, L = {}).",
            100.0 * deviation.fitted,
            100.0 * deviation.size,
            counted(deviation.years.round() as usize, "year")
        )
    });
    let notes = note.map(str::to_owned).into_iter().chain(deviation);
    let labels = vec!["variable".into(), "level".into()];
    let bars =
        Chart::new("Factor of each level", Plot::Bars { labels, values: vec!["factor".into()] });
    Ok(notes.fold(table, Table::with_note).with_lead(lead).with_chart(bars))
}
