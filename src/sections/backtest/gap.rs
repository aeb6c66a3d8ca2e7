//! `backtest.gap`: why the law fails.

use std::sync::Arc;

use super::grouping::regrouping;
use super::laws::{self, with_law_switch};
use super::settings::decrement;
use super::tested::{basis_note, percent, require_contracts, trial, window};
use super::variables::{Exclusion, Variable, Variables, read_ahead, variables};
use crate::base::error::{Error, Result};
use crate::base::order::Order;
use crate::base::table::{Chart, Plot, Table};
use crate::base::text::{counted, grouped, natural_order};
use crate::book::extract::Extract;
use crate::engine::Context;
use crate::models::backtest::gap::{Explanation, Gap, LevelExits, Levels, Suspect, Time, search};
use crate::models::backtest::outcome::Outcome;
use crate::models::backtest::pieces::Trial;
use crate::sections::ledger;

const THIN_LEVELS: &str = "(thin levels)";
/// The levels that a chart has room for: those that add most to the deviance.
const MOST_DRAWN_LEVELS: usize = 12;

/// The search, with what it takes to name its variables and levels.
pub struct Findings {
    pub gap: Gap,
    variables: Arc<Variables>,
    trial: Trial,
}

struct Level {
    variable: String,
    name: String,
    outcome: Outcome,
    excess: f64,
    /// The ratio of all the other contracts.
    elsewhere: Option<f64>,
    left_over: f64,
}

pub fn findings(cx: &Context) -> Result<Arc<Findings>> {
    cx.stage_keeping(6, "backtest search", (), |cx, ()| {
        require_contracts(cx)?;
        if cx.has::<Extract>() {
            read_ahead(cx)?;
        }
        let law = laws::shown(cx)?.in_number(cx)?;
        if ledger::is_by_size(cx, &law.columns) {
            let purpose = "the search gives each contract one level of each variable";
            return Err(Error::missing("a law that is not by size of reserve", purpose));
        }
        let variables = variables(cx)?;
        let has_ages = variables.tried.iter().any(|it| it.levels.time() == Some(Time::Age));
        let trial = trial(cx, &law, &law.columns, has_ages)?;
        let suspects: Vec<Suspect> = variables
            .tried
            .iter()
            .map(|it| Suspect { name: &it.name, levels: &it.levels })
            .collect();
        Ok(Findings { gap: search(&trial, &suspects, cx.progress())?, variables, trial })
    })
}

impl Findings {
    pub fn variable(&self, explanation: &Explanation) -> &Variable {
        &self.variables.tried[explanation.suspect]
    }

    fn level(&self, explanation: &Explanation, level: &LevelExits) -> Level {
        let variable = self.variable(explanation);
        let name = match level.level.map(|level| variable.levels.name(level, &self.trial)) {
            Some(name) if name.is_empty() => "(empty)".to_owned(),
            Some(name) => name,
            None => THIN_LEVELS.to_owned(),
        };
        // Less than this is what a rate of 0 leaves, and gives no ratio.
        let expected = Some(level.exits.expected).filter(|&it| it > 1e-4).unwrap_or(0.0);
        let outcome = Outcome { actual: level.exits.actual, expected, ..Outcome::default() };
        Level {
            variable: variable.name.clone(),
            name,
            outcome,
            excess: self.gap.excess(level.exits),
            elsewhere: self.gap.ratio_without(level.exits),
            left_over: level.left_over,
        }
    }

    fn first_level(&self, explanation: &Explanation) -> Option<Level> {
        let level = explanation.levels.first().filter(|_| explanation.degrees > 0)?;
        Some(self.level(explanation, level))
    }

    /// The `most` levels that add most to the deviance, in their own order.
    fn levels(&self, explanation: &Explanation, most: usize) -> Vec<Level> {
        let mut kept: Vec<&LevelExits> = explanation.levels.iter().take(most).collect();
        kept.order_by_key(|level| level.level.unwrap_or(usize::MAX));
        let mut levels: Vec<Level> = kept.iter().map(|it| self.level(explanation, it)).collect();
        if matches!(&self.variable(explanation).levels, Levels::Column(labels) if !labels.ordered) {
            levels.order_by(|a, b| natural_order(&a.name, &b.name));
        }
        levels
    }

    /// A level that nobody in force has may be a closed branch, or a mark left at exit.
    fn is_closed(&self, explanation: &Explanation) -> bool {
        let variable = self.variable(explanation);
        match (&variable.levels, explanation.levels.first().and_then(|level| level.level)) {
            (Levels::Column(labels), Some(level)) if !variable.name.starts_with("issue_") => {
                self.variables.fates.has_no_stayers(labels, level as u32)
            }
            _ => false,
        }
    }

    fn lead(&self, exits: &str) -> String {
        let all = &self.gap.explanations;
        let causes = all.iter().filter(|it| it.explains()).count();
        let book = percent(self.gap.total.actual / self.gap.total.expected);
        let Some((first, level)) = all.first().and_then(|it| Some((it, self.first_level(it)?)))
        else {
            return format!("There are too few {exits} to compare any two groups of contracts.");
        };
        if !first.explains() {
            let tried = counted(all.len(), "variable");
            return format!(
                "No group stands out: on the {tried} tried, all are within noise of the whole \
                 book's {book}."
            );
        }
        let elsewhere = level.elsewhere.map(|it| format!(", against {} elsewhere", percent(it)));
        let size = match level.outcome.ratio() {
            Some(ratio) => format!(
                "{exits} are {} of those expected{}",
                percent(ratio),
                elsewhere.unwrap_or_default()
            ),
            None => format!(
                "there are {} {exits} and the law expects none",
                grouped(level.outcome.actual, 0)
            ),
        };
        let among =
            if causes > 1 { format!("Of {causes} causes,") } else { "The variable".to_owned() };
        format!("{among} {} explains most: where it is {}, {size}.", level.variable, level.name)
    }
}

pub fn gap(cx: &Context) -> Result<Table> {
    let found = findings(cx)?;
    let rows: Vec<_> =
        found.gap.explanations.iter().map(|it| (it, found.first_level(it))).collect();
    let table = Table::of("backtest.gap", &rows)
        .label("variable", "Each is tested on what the causes above it leave.", |row| {
            &found.variable(row.0).name
        })
        .number("deviance", "What a factor for each level would take off the deviance.", |row| {
            row.0.deviance
        })
        .count("df", "Its levels, less one. Thin levels count as one.", |row| row.0.degrees)
        .number("p_value", "It allows for dispersion and for the number of variables.", |row| {
            row.0.p_value
        })
        .text("level", "The level that adds most to the deviance.", |row| {
            row.1.as_ref().map_or("", |level| &level.name)
        })
        .main()
        .rate("ratio", "That level's actual ÷ expected.", |row| row.1.as_ref()?.outcome.ratio())
        .main()
        .count("excess", "Its exits beyond the overall ratio.", |row| Some(row.1.as_ref()?.excess))
        .text("verdict", "It explains if the p-value is under 5%, and else is noise.", |row| {
            if row.0.explains() { "explains" } else { "noise" }
        })
        .main()
        .rate("elsewhere", "Actual ÷ expected outside that level.", |row| {
            row.1.as_ref()?.elsewhere
        })
        .rate(
            "adjusted",
            "Its ratio once the overall ratio and the causes above are allowed for.",
            |row| Some(row.1.as_ref()?.left_over),
        )
        .number("dispersion", "The variance allowed for, over that of chance.", |row| {
            row.0.dispersion
        })
        .flag(|(explanation, level)| {
            let level = level.as_ref().filter(|_| explanation.explains())?;
            Some(match explanation.suspect == found.gap.explanations[0].suspect {
                _ if found.is_closed(explanation) => {
                    format!("no contract in force has {}: is it set at exit?", level.name)
                }
                true => "its levels differ beyond chance".to_owned(),
                false => format!(
                    "{} is at {} of what the causes above give",
                    level.name,
                    percent(level.left_over)
                ),
            })
        })
        .done()?;

    let drawn: Vec<Level> =
        rows.iter().flat_map(|row| found.levels(row.0, MOST_DRAWN_LEVELS)).collect();
    let bars = Plot::Bars { labels: vec!["level".into()], values: vec!["ratio".into()] };
    let chart = Chart::new("Actual over expected, by level", bars).by(&["variable".into()]);
    let regroup = |row: usize| {
        let variable = found.variable(rows[row].0);
        regrouping(cx, std::slice::from_ref(&variable.name), variable.band.is_some())
    };
    let mut table = table
        .with_lead(found.lead(decrement(cx).plural()))
        .with_chart(chart.data(levels_table(&drawn)?))
        .with_adoption(regroup)
        .with_note(basis_note(cx, &laws::shown(cx)?, window(cx)?)?);
    for (exclusion, words) in Exclusion::ALL {
        let left_out = found.variables.left_out.iter().filter(|(_, why)| *why == exclusion);
        let names: Vec<&str> = left_out.map(|(name, _)| name.as_str()).collect();
        if !names.is_empty() {
            table = table.with_note(format!("Left out as {words}: {}.", names.join(", ")));
        }
    }
    let behind = found.clone();
    Ok(with_law_switch(cx, table).with_drill(move |row, _| {
        levels_table(&behind.levels(&behind.gap.explanations[row], usize::MAX))
    }))
}

fn levels_table(levels: &[Level]) -> Result<Table> {
    Table::of("backtest.levels", levels)
        .label("variable", "The variable tried.", |level| &level.variable)
        .label("level", "One of its levels.", |level| &level.name)
        .rate("ratio", "Actual ÷ expected.", |level| level.outcome.ratio())
        .main()
        .count("actual", "The exits that happened.", |level| level.outcome.actual)
        .count("expected", "Σ exposure × the law's rate.", |level| level.outcome.expected)
        .count("excess", "The exits beyond the overall ratio.", |level| level.excess)
        .done()
}
