//! The review's tables, and the names that the note gives to what is in them.

use super::language::{Language, say};
use crate::base::table::{Table, Unit};
use crate::report::contents::ReportContents;

pub struct Review<'a> {
    pub report: &'a ReportContents,
    pub language: Language,
    pub verdict: &'a Table,
    /// The row of the law that the other tables are about.
    pub tested: usize,
}

/// A figure down the chain, under the tested law and under the proposed one.
pub struct Cost {
    pub title: &'static str,
    pub before: String,
    pub after: String,
    /// Under the law that the study projects with, if that is a third one.
    pub in_use: Option<String>,
    pub change: String,
    /// Such as "falls by 1,000 EUR (2.0%)".
    pub movement: String,
    pub is_ratio: bool,
    pub is_noise: bool,
}

/// The rows whose cell in this column holds this text.
pub fn rows_with(table: &Table, column: &str, text: &str) -> Vec<usize> {
    (0..table.len()).filter(|&row| table.text(row, column).as_deref() == Some(text)).collect()
}

pub fn text(table: &Table, row: usize, column: &str) -> String {
    table.text(row, column).unwrap_or_default()
}

impl<'a> Review<'a> {
    pub fn of(report: &'a ReportContents, language: Language) -> Option<Review<'a>> {
        let verdict = report.table("backtest.verdict")?;
        let tested = *rows_with(verdict, "shown", "yes").first()?;
        Some(Review { report, language, verdict, tested })
    }

    /// A table that was computed and has rows.
    pub fn table(&self, name: &str) -> Option<&'a Table> {
        self.report.table(name).filter(|table| !table.is_empty())
    }

    pub fn percent(&self, table: &Table, row: usize, column: &str) -> String {
        table.number(row, column).map_or("–".to_owned(), |ratio| self.language.percent(ratio))
    }

    pub fn whole(&self, table: &Table, row: usize, column: &str) -> String {
        table.number(row, column).map_or("–".to_owned(), |count| self.language.number(count, 0))
    }

    pub fn money(&self, table: &Table, row: usize, column: &str) -> String {
        self.language.money(&self.whole(table, row, column), &self.report.currency)
    }

    pub fn interval(&self, table: &Table, row: usize) -> String {
        self.language.range(&self.percent(table, row, "lower"), &self.percent(table, row, "upper"))
    }

    pub fn period(&self) -> String {
        let undated = || say!(self.language, "the period counted", "la période observée");
        self.language.period(self.verdict, self.tested, ["from", "to"]).unwrap_or_else(undated)
    }

    fn decrement(&self) -> &str {
        self.report.setting("backtest.decrement").and_then(|it| it.as_str()).unwrap_or_default()
    }

    pub fn exits(&self) -> &'static str {
        match self.decrement() {
            "death" => self.language.pick("deaths", "décès"),
            "partial" => self.language.pick("partial surrenders", "rachats partiels"),
            _ => self.language.pick("surrenders", "rachats"),
        }
    }

    pub fn kind_of_law(&self) -> &'static str {
        match self.decrement() {
            "death" => self.language.pick("mortality law", "loi de mortalité"),
            "partial" => self.language.pick("law of partial surrenders", "loi de rachat partiel"),
            _ => self.language.pick("lapse law", "loi de rachat"),
        }
    }

    pub fn tolerance(&self) -> f64 {
        self.report.setting("backtest.tolerance").and_then(|it| it.as_float()).unwrap_or(0.0)
    }

    /// What follows "the law" or "la loi".
    pub fn law_name(&self, name: &str) -> String {
        match (name, name.parse::<f64>()) {
            ("fitted", _) => say!(self.language, "fitted by the study", "ajustée par l’étude"),
            ("given", _) => say!(self.language, "given in the study", "donnée dans l’étude"),
            ("projected", _) => say!(
                self.language,
                "that the study projects with",
                "que l’étude utilise en projection"
            ),
            (_, Ok(rate)) if rate <= 1.0 => {
                let rate = self.language.respelt(&format!("{}%", (rate * 1e8).round() / 1e6));
                say!(self.language, "of {rate} a year", "de {rate} par an")
            }
            _ => self.language.quoted(name),
        }
    }

    pub fn verdict_words(&self, table: &Table, row: usize) -> &'static str {
        match text(table, row, "verdict").as_str() {
            "law holds" if self.tolerance() > 0.0 => self.language.pick("holds", "validée"),
            "law holds" => self.language.pick("not rejected", "non rejetée"),
            "law too low" => self.language.pick("too low", "trop basse"),
            "law too high" => self.language.pick("too high", "trop haute"),
            "no rate" => self.language.pick("no rate", "sans taux"),
            _ => self.language.pick("inconclusive", "non concluant"),
        }
    }

    /// The remedy that the test prefers.
    pub fn best(&self) -> Option<(&'a Table, usize)> {
        let remedies = self.table("backtest.remedies")?;
        let is_best = |&row: &usize| text(remedies, row, "verdict") == "best";
        Some((remedies, (0..remedies.len()).find(is_best)?))
    }

    /// The remedy that the study has adopted, or else the best, unless that is to keep the law.
    pub fn proposal(&self) -> Option<(&'a Table, usize)> {
        let (remedies, best) = self.best()?;
        let row = rows_with(remedies, "in_use", "adopted").first().copied().unwrap_or(best);
        (row > 0).then_some((remedies, row))
    }

    /// The remedy that the study projects with.
    pub fn in_use(&self) -> Option<usize> {
        let remedies = self.table("backtest.remedies")?;
        (0..remedies.len()).find(|&row| remedies.text(row, "in_use").is_some())
    }

    pub fn remedy(&self, remedies: &Table, row: usize) -> String {
        let language = self.language;
        match (text(remedies, row, "kind").as_str(), remedies.number(row, "factor")) {
            ("keep", _) => say!(language, "the tested law", "la loi testée"),
            ("scale", None) => say!(language, "the law scaled", "la loi recalée"),
            ("scale", Some(factor)) => {
                let factor = language.number(factor, 2);
                say!(language, "the tested law × {factor}", "la loi testée × {factor}")
            }
            ("named", _) => {
                let name = self.law_name(&text(remedies, row, "remedy"));
                match language.period(remedies, row, ["fitted_from", "fitted_to"]) {
                    Some(period) => say!(
                        language,
                        "the law {name} (fitted on {period})",
                        "la loi {name} (ajustée sur {period})"
                    ),
                    None => say!(language, "the law {name}", "la loi {name}"),
                }
            }
            _ => {
                let Some(period) = language.period(remedies, row, ["fitted_from", "fitted_to"])
                else {
                    return say!(language, "a refit", "une loi réajustée");
                };
                let by = text(remedies, row, "by");
                match language.variables(by.split_terminator(", ")) {
                    by if by.is_empty() => say!(
                        language,
                        "a law refitted on {period}",
                        "une loi réajustée sur {period}"
                    ),
                    by => say!(
                        language,
                        "a law refitted on {period}, by {by}",
                        "une loi réajustée sur {period}, par {by}"
                    ),
                }
            }
        }
    }

    pub fn costs(&self) -> Vec<Cost> {
        let Some((remedies, row)) = self.proposal() else { return Vec::new() };
        let language = self.language;
        let figures = [
            ("runoff", "the run-off value", "la valeur du portefeuille en extinction"),
            ("pvfp", "the value of future profits", "la valeur des profits futurs"),
            ("embedded", "the embedded value", "la valeur intrinsèque"),
            ("scr", "the capital requirement", "le capital requis"),
            ("solvency", "the solvency ratio", "le ratio de solvabilité"),
        ];
        let cost = |(name, english, french): (&str, &'static str, &'static str)| {
            let change = remedies.number(row, &format!("{name}_change"))?;
            let error = remedies.number(row, &format!("{name}_change_error"));
            let is_ratio = remedies.column(name)?.unit == Unit::Rate;
            let level = |row| {
                if is_ratio {
                    self.percent(remedies, row, name)
                } else {
                    self.money(remedies, row, name)
                }
            };
            let size = language.money(&language.number(change.abs(), 0), &self.report.currency);
            let base = remedies.number(0, name).filter(|&base| base > 0.0);
            let share = base
                .map(|base| format!(" ({})", language.percent(change.abs() / base)))
                .unwrap_or_default();
            let (before, after) = (level(0), level(row));
            let movement = match change {
                _ if is_ratio => {
                    say!(language, "goes from {before} to {after}", "passe de {before} à {after}")
                }
                ..=-0.5 => say!(language, "falls by {size}{share}", "baisse de {size}{share}"),
                0.5.. => say!(language, "rises by {size}{share}", "augmente de {size}{share}"),
                _ => say!(language, "does not move", "ne bouge pas"),
            };
            Some(Cost {
                movement,
                title: language.pick(english, french),
                in_use: self.in_use().filter(|&it| it != 0 && it != row).map(level),
                before,
                after,
                change: match is_ratio {
                    true => language.points(change),
                    false => language.money(&language.signed(change, 0), &self.report.currency),
                },
                is_ratio,
                is_noise: error.is_some_and(|error| change.abs() <= 2.0 * error),
            })
        };
        figures.into_iter().filter_map(cost).collect()
    }

    pub fn is_ratio_provisional(&self) -> bool {
        self.table("capital.summary").is_some_and(|summary| summary.provisional().is_some())
    }
}
