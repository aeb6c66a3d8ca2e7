//! The tables of the drivers: one test for each model and variable, and the coefficients.

use std::sync::Arc;

use super::observation::{counts, counts_file, lives_by, segments};
use super::risk::{Risk, pick};
use crate::base::calendar::Step;
use crate::base::error::{Error, Result};
use crate::base::table::{Chart, Plot, Table};
use crate::base::text::{quoted_list, same_name};
use crate::engine::Context;
use crate::models::experience::count::{Basis, count_movements};
use crate::models::experience::drivers::{
    Coefficient, Drivers, Test, duration_drivers, logistic_drivers,
};
use crate::models::experience::goodness::SIGNIFICANCE;
use crate::sections::mortality::settings::Mortality;

fn drivers(cx: &Context, risk: Risk) -> Result<Arc<Drivers>> {
    cx.stage("drivers", risk, |cx, &risk| {
        let key = risk.key("drivers");
        let mut variables = pick!(cx, risk, |section| section.drivers.clone());
        if variables.is_empty() {
            return Err(Error::missing(&key, "the columns or bands whose effect is to be tested"));
        }
        // The logistic model always has the age.
        variables.retain(|name| risk == Risk::Lapse || !same_name(name, "age"));
        let groups = segments(cx, risk, &variables)?;
        let drivers = match risk {
            Risk::Lapse => {
                if counts_file(cx, risk)?.is_some() {
                    let purpose = "these models need exact dates; for counts, see lapse.factors";
                    return Err(Error::missing("an extract", purpose));
                }
                let basis = Basis { step: Step::Year, ..risk.basis(cx)? };
                let lives = lives_by(cx, risk, &variables, false)?;
                let windows = risk.kept(cx, basis.window)?;

                let movements = count_movements(&lives, &groups, basis, &windows, cx.progress())?;
                duration_drivers(&groups, &movements, cx.progress())
            }
            Risk::Mortality => {
                let basis = risk.basis(cx)?;
                let range = cx.read(|mortality: &Mortality| mortality.smooth.common.range);
                logistic_drivers(
                    &groups,
                    &counts(cx, risk, &variables, basis)?,
                    range.unwrap_or([0, usize::MAX]),
                    basis.step,
                )
            }
        };
        let drivers = drivers.map_err(|error| error.within(&key))?;
        if !drivers.without_events.is_empty() {
            let levels = quoted_list(&drivers.without_events);
            cx.warn(format!(
                "{key}: there is no event with {levels}, so the regressions \
                 leave \
                 those contracts out"
            ));
        }
        for test in &drivers.tests {
            if let Err(reason) = test.outcome {
                cx.warn(format!(
                    "{key}: no {} test of \"{}\": {reason}",
                    test.model, test.variable
                ));
            }
        }
        Ok(drivers)
    })
}

pub fn tests(cx: &Context, risk: Risk) -> Result<Table> {
    let drivers = drivers(cx, risk)?;
    let verdict = |test: &Test| match test.outcome {
        Err(reason) => reason,
        Ok(_) if test.p_value().is_some_and(|p| p < SIGNIFICANCE) => "matters",
        Ok(_) => "no evidence",
    };
    let table = Table::of(&risk.key("drivers"), &drivers.tests)
        .label("model", "The regression, or the log-rank test.", |test| test.model)
        .label("variable", "The variable tested.", |test| &test.variable)
        .number(
            "wald",
            "Wald's χ² given the other variables, or the log-rank χ² without them.",
            |test| Some(test.outcome.ok()?.0),
        )
        .count("df", "Its degrees of freedom.", |test| Some(test.outcome.ok()?.1))
        .number(
            "p_value",
            "The chance of so large a χ² if the variable has no effect.",
            Test::p_value,
        )
        .text("verdict", "At 5%, or why there is no test.", verdict)
        .main()
        .flag(|test| test.outcome.err())
        .done()?;
    let bars = Plot::Bars { labels: vec!["variable".into()], values: vec!["wald".into()] };
    Ok(table.with_chart(Chart::new("Weight of each variable", bars).by(&["model".into()])))
}

pub fn coefficients(cx: &Context, risk: Risk) -> Result<Table> {
    let drivers = drivers(cx, risk)?;
    let (ratio, help) = match risk {
        Risk::Lapse => (
            "time_ratio",
            "How many times longer contracts stay than at the variable's first level.",
        ),
        Risk::Mortality => (
            "odds_ratio",
            "The odds of death against the variable's first level, or for a year of age.",
        ),
    };
    let end = |row: &Coefficient, end: usize| row.interval().map(|interval| interval[end]);
    let as_ratio =
        |row: &Coefficient, value: Option<f64>| value.filter(|_| row.is_effect).map(f64::exp);
    let table = Table::of(&risk.key("coefficients"), &drivers.coefficients)
        .label("model", "The regression.", |row| row.model)
        .label("variable", "The variable, or the model's own parameter.", |row| &row.variable)
        .label("level", "Its value. The first is the reference.", |row| &row.level)
        .number(ratio, help, |row| as_ratio(row, Some(row.value)))
        .number("ratio_lower", "The lower end of the ratio's 95% interval.", |row| {
            as_ratio(row, end(row, 0))
        })
        .number("ratio_upper", "Its upper end.", |row| as_ratio(row, end(row, 1)))
        .number(
            "coefficient",
            "The effect on the log of the duration in years, or on the log odds.",
            |row| row.value,
        )
        .number("standard_error", "From the observed information.", |row| row.standard_error)
        .number("lower", "The lower end of the coefficient's 95% interval.", |row| end(row, 0))
        .number("upper", "Its upper end.", |row| end(row, 1))
        .done()?;
    let bars =
        Plot::Bars { labels: vec!["variable".into(), "level".into()], values: vec![ratio.into()] };
    Ok(table.with_chart(Chart::new("Effect of each level", bars).by(&["model".into()])))
}
