//! The parameters in use, and how well they reprice the market's options.

use super::calibration::{Calibrated, calibrated};
use super::settings::Scenarios;
use crate::base::error::{Error, Result};
use crate::base::settings::{Key, Kind, Setting, Value};
use crate::base::table::{Builder, Chart, Lines, Table};
use crate::base::text::{counted, grouped};
use crate::engine::Context;
use crate::models::scenarios::calibration::{Misfit, Repriced};
use crate::models::scenarios::{Dynamics, Measure};

/// With a curve, these give way to it.
const OWN_CURVE: [&str; 3] = ["rates.level", "rates.short", "rates.long"];

struct Parameter {
    key: String,
    value: f64,
    origin: &'static str,
    /// The data that it was fitted to.
    source: &'static str,
    is_on_bound: bool,
}

pub fn parameters(cx: &Context) -> Result<Table> {
    let all = calibrated(cx)?;
    let has_curve = cx.read(|section: &Scenarios| section.opening.curve.is_some());
    let mut rows = Vec::new();
    for (key, value) in numbers(&all.dynamics) {
        let fitted = all.fitted.iter().find(|(parameter, _)| parameter.key == key);
        let is_unused = (has_curve && OWN_CURVE.contains(&key.as_str()))
            || (key.ends_with(".premium") && all.dynamics.measure == Measure::RiskNeutral);
        let (origin, source) = match fitted {
            Some((_, source)) => ("fitted", source.name),
            None if is_unused => continue,
            None if cx.stated(&format!("scenarios.{key}")).is_some() => ("study", ""),
            None => ("default", ""),
        };
        let is_on_bound = fitted.is_some_and(|(parameter, _)| parameter.is_on_bound);
        rows.push(Parameter { key, value, origin, source, is_on_bound });
    }
    let [fitted, stated, defaults] = ["fitted", "study", "default"]
        .map(|origin| rows.iter().filter(|row| row.origin == origin).count());
    let mut table = Table::of("scenarios.parameters", &rows)
        .label("parameter", "A setting of [scenarios].", |row| &row.key)
        .number("value", "What the scenarios are drawn with.", |row| row.value)
        .main()
        .text("origin", "fitted, study if the study states it, or default.", |row| row.origin)
        .text("source", "The data that it was fitted to.", |row| row.source)
        .flag(|row| row.is_on_bound.then_some("the fit ends on a bound"))
        .done()?
        .with_lead(format!(
            "Of {} parameters, {fitted} are fitted, {stated} stated and {defaults} left to \
             default.",
            rows.len()
        ));
    if all.dynamics.measure == Measure::RiskNeutral && all.source_of("equity.premium").is_some() {
        table = table.with_note("Premiums count only under measure = \"real-world\".");
    }
    Ok(with_writing(table, &all))
}

pub fn swaptions(cx: &Context) -> Result<Table> {
    let all = calibrated(cx)?;
    if all.swaptions.is_empty() {
        let purpose = "a file of expiry, tenor and at-the-money normal volatility";
        return Err(Error::missing("scenarios.calibrate.swaptions", purpose));
    }
    let table = Table::of("scenarios.swaptions", &all.swaptions)
        .index("expiry", "The years to the option's expiry.", |quote| quote.expiry)
        .index("tenor", "The years that the swap then runs.", |quote| quote.tenor);
    let lines = Lines::against("expiry").line("model").points("market");
    let misfit = Misfit::of(&all.swaptions);
    let table = volatilities(table, "normal")?
        .with_lead(format!(
            "The model is {} bp off over {}, and {} bp at worst.",
            grouped(1e4 * misfit.typical, 1),
            counted(all.swaptions.len(), "swaption"),
            grouped(1e4 * misfit.worst, 1)
        ))
        .with_chart(Chart::new("Normal volatility", lines).by(&["tenor".into()]));
    Ok(with_writing(table, &all))
}

pub fn equity_options(cx: &Context) -> Result<Table> {
    let all = calibrated(cx)?;
    if all.equity_options.is_empty() {
        let purpose = "a file of expiry and at-the-money implied volatility";
        return Err(Error::missing("scenarios.calibrate.equity_options", purpose));
    }
    let table = Table::of("scenarios.equity_options", &all.equity_options).index(
        "expiry",
        "The years to the option's expiry.",
        |quote| quote.expiry,
    );
    let lines = Lines::against("expiry").line("model").points("market");
    let table = volatilities(table, "implied")?
        .with_lead(format!(
            "An equity volatility of {}% is {} points off over {}.",
            grouped(100.0 * all.dynamics.equity.index.volatility, 1),
            grouped(100.0 * Misfit::of(&all.equity_options).typical, 2),
            counted(all.equity_options.len(), "option")
        ))
        .with_chart(Chart::new("Implied volatility", lines));
    Ok(with_writing(table, &all))
}

fn volatilities(table: Builder<Repriced>, kind: &str) -> Result<Table> {
    table
        .rate("market", &format!("The quoted {kind} volatility."), |quote| quote.market)
        .rate("model", "The same from the model's price.", |quote| quote.model)
        .rate("error", "The model's less the market's.", Repriced::error)
        .main()
        .flag(|quote| quote.is_poor().then_some("off by more than a tenth"))
        .done()
}

/// Adopting any row writes all the fitted values into the study, and stops fitting them.
fn with_writing(table: Table, all: &Calibrated) -> Table {
    // Values from an invented example must not pass for the study's own choice.
    if all.fitted.is_empty() || all.fitted.iter().any(|(_, source)| source.is_example) {
        return table;
    }
    let fitted = all.fitted.iter().map(|(it, _)| (format!("scenarios.{}", it.key), it.value));
    let mut settings: Vec<_> = fitted.map(|(key, value)| (key, format!("{value:?}"))).collect();
    settings.push(("scenarios.calibrate.fit".to_owned(), "false".to_owned()));
    table.with_adoption(|_| settings.clone())
}

/// Every number of the laws under its dotted key, in the order of their declaration.
fn numbers(dynamics: &Dynamics) -> Vec<(String, f64)> {
    fn collect(key: &Key, kind: Kind, value: Option<&Value>, found: &mut Vec<(String, f64)>) {
        found.extend(value.and_then(Value::as_float).map(|number| (key.to_string(), number)));
        if let (Kind::Group(fields), Some(value)) = (kind, value) {
            for field in fields() {
                collect(&key.child(field.name), field.kind, value.get(field.name), found);
            }
        }
    }
    let mut found = Vec::new();
    collect(&Key::default(), Dynamics::kind(), dynamics.write().as_ref(), &mut found);
    found
}
