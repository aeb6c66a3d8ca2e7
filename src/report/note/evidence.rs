//! The chapters that back the verdict: the laws, the data, and where and why the law fails.

use super::findings;
use super::language::say;
use super::layout::GridCell::{Bar, Figure, Words};
use super::layout::{GridRow, aside, chart, grid, paragraph};
use super::review::{Review, rows_with, text};
use crate::base::order::Order;
use crate::base::table::Table;
use crate::base::text::capitalised;

const MOST_LAWS: usize = 4;
const MOST_FINDINGS: usize = 6;
const MOST_GROUPS: usize = 8;
/// A smaller group says nothing, and may be one contract.
const FEWEST_EXITS: f64 = 5.0;

impl Review<'_> {
    pub fn laws_chapter(&self) -> String {
        let (language, table) = (self.language, self.verdict);
        let has_amounts = (0..table.len()).any(|row| table.number(row, "amount_ratio").is_some());
        let law = |row: usize| {
            let name = capitalised(&self.law_name(&text(table, row, "law")));
            let mut cells = vec![Words(name)];
            cells.extend(
                ["actual", "expected"].map(|column| Figure(self.whole(table, row, column))),
            );
            cells.extend([
                Figure(self.percent(table, row, "ratio")),
                Figure(self.interval(table, row)),
            ]);
            cells.extend(has_amounts.then(|| Figure(self.percent(table, row, "amount_ratio"))));
            let mut verdict = self.verdict_words(table, row).to_owned();
            if table.number(row, "in_sample") > Some(0.0) {
                verdict +=
                    language.pick(" (fitted on tested days)", " (ajustée sur des jours testés)");
            }
            cells.push(Words(verdict));
            GridRow { cells, stands_out: row == self.tested && table.len() > 1 }
        };
        let others = (0..table.len()).filter(|&row| row != self.tested);
        let rows: Vec<GridRow> =
            [self.tested].into_iter().chain(others).take(MOST_LAWS).map(law).collect();
        let mut headings = vec![language.pick("Law", "Loi")];
        headings.extend(self.ratio_headings());
        headings.push(language.pick("95% interval", "Intervalle à 95\u{a0}%"));
        headings.extend(has_amounts.then(|| language.pick("In amounts", "En montants")));
        headings.push("Verdict");
        let [low, high] = [-1.0, 1.0].map(|side| language.percent(1.0 + side * self.tolerance()));
        let rule = match self.tolerance() > 0.0 {
            true => say!(
                language,
                "The ratio is actual over expected. A law holds if its whole interval lies between \
                 {low} and {high}; otherwise it is rejected if the interval leaves out 100%.",
                "Le ratio rapporte l’observé à l’attendu. Une loi est validée si tout son \
                 intervalle tient entre {low} et {high} ; sinon, elle est rejetée s’il exclut \
                 100\u{a0}%."
            ),
            false => say!(
                language,
                "The ratio is actual over expected. A law is rejected if its interval leaves out \
                 100%.",
                "Le ratio rapporte l’observé à l’attendu. Une loi est rejetée si son intervalle \
                 exclut 100\u{a0}%."
            ),
        };
        // With remedies, the chart goes beside them.
        let chart = self.laws_chart().filter(|_| self.table("backtest.remedies").is_none());
        grid(&headings, &rows)
            + &aside(&rule)
            + &self.left_off(rows.len(), table.len())
            + &chart.unwrap_or_default()
    }

    fn ratio_headings(&self) -> [&'static str; 3] {
        [
            self.language.pick("Actual", "Observés"),
            self.language.pick("Expected", "Attendus"),
            "Ratio",
        ]
    }

    pub fn data_chapter(&self) -> String {
        let language = self.language;
        let Some(table) = self.report.table("data.findings") else { return String::new() };
        if table.is_empty() {
            return paragraph(&say!(
                language,
                "The checks of the extract found nothing: no repeated contract, dummy date, \
                 extreme amount or missing month.",
                "Les contrôles de l’extraction n’ont rien relevé : ni doublon, ni date fictive, ni \
                 montant extrême, ni mois manquant."
            ));
        }
        let finding = |row: usize| {
            let is_error = text(table, row, "severity") == "error";
            let cells = vec![
                Words(findings::title(&text(table, row, "finding"), language)),
                Words(
                    table.text(row, "column").map(|name| language.label(&name)).unwrap_or_default(),
                ),
                Figure(match table.number(row, "rows") > Some(0.0) {
                    true => self.whole(table, row, "rows"),
                    false => "–".to_owned(),
                }),
                Figure(self.percent(table, row, "reserve_share")),
                Words(match is_error {
                    true => language.pick("error", "erreur").to_owned(),
                    false => language.pick("warning", "alerte").to_owned(),
                }),
            ];
            GridRow { cells, stands_out: is_error }
        };
        let headings = [
            language.pick("Finding", "Constat"),
            language.pick("Column", "Colonne"),
            language.pick("Rows", "Lignes"),
            language.pick("Share of reserves", "Part des provisions"),
            language.pick("Severity", "Gravité"),
        ];
        let rows: Vec<GridRow> = (0..table.len().min(MOST_FINDINGS)).map(finding).collect();
        grid(&headings, &rows) + &self.left_off(rows.len(), table.len())
    }

    /// Says that a grid shows only some of its rows.
    pub fn left_off(&self, shown: usize, of: usize) -> String {
        if shown >= of {
            return String::new();
        }
        let of = self.language.number(of as f64, 0);
        aside(&say!(
            self.language,
            "{shown} of {of} are shown; the full report has the rest.",
            "{shown} sur {of} figurent ici ; le rapport complet donne le reste."
        ))
    }

    pub fn causes_chapter(&self) -> String {
        let parts = [self.segments(), self.levels(), self.drift_chart(), self.spikes()];
        parts.into_iter().flatten().collect()
    }

    fn segments(&self) -> Option<String> {
        let (language, table) = (self.language, self.table("backtest.summary")?);
        let keys = table.columns().iter().filter(|column| column.is_key);
        let keys: Vec<&str> = keys.map(|column| column.name.as_str()).collect();
        let rows = largest_gaps(table, (0..table.len()).collect());
        if table.len() < 2 || rows.is_empty() {
            return None;
        }
        let count = table.len();
        let failing =
            ["law too low", "law too high"].map(|it| rows_with(table, "verdict", it).len());
        let failing: usize = failing.iter().sum();
        let by = language.variables(keys.iter().copied());
        let heading = language.labels(keys.iter().map(|key| language.variable(key)));
        let sentence = match failing {
            0 => say!(
                language,
                "By {by}, the law is rejected in none of the {count} groups.",
                "Par {by}, la loi n’est rejetée dans aucun des {count} groupes."
            ),
            _ => say!(
                language,
                "By {by}, the law is rejected in {failing} of the {count} groups.",
                "Par {by}, la loi est rejetée dans {failing} des {count} groupes."
            ),
        };
        let name = |row| language.labels(keys.iter().map(|key| text(table, row, key)));
        Some(
            paragraph(&sentence)
                + &self.groups(&heading, table, &rows, &name, None)
                + &self.left_off(rows.len(), count),
        )
    }

    /// The levels of the variable that explains most.
    fn levels(&self) -> Option<String> {
        let (language, gap) = (self.language, self.table("backtest.gap")?);
        let first = *rows_with(gap, "verdict", "explains").first()?;
        let (table, rows) = gap.charts().first()?.rows_for(gap, first);
        let rows = largest_gaps(table, rows);
        let variable = language.variable(&text(gap, first, "variable"));
        let quoted = language.quoted(&variable);
        let tried = gap.len();
        let sentence = say!(
            language,
            "Of the {tried} variables tried, {quoted} best separates the contracts that depart \
             from the law. The test allows for that number, and for contracts that leave together.",
            "Des {tried} variables essayées, {quoted} sépare le mieux les contrats qui s’écartent \
             de la loi. Le test tient compte de ce nombre, et des contrats qui sortent ensemble."
        );
        let name = |row| language.label(&text(table, row, "level"));
        let cause =
            rows.iter().copied().find(|&row| table.text(row, "level") == gap.text(first, "level"));
        let levels = gap.number(first, "df").map_or(0, |degrees| degrees as usize + 1);
        Some(
            paragraph(&sentence)
                + &self.groups(&variable, table, &rows, &name, cause)
                + &self.left_off(rows.len(), levels),
        )
    }

    fn groups(
        &self,
        heading: &str,
        table: &Table,
        rows: &[usize],
        name: &dyn Fn(usize) -> String,
        cause: Option<usize>,
    ) -> String {
        let gap = |row: usize| table.number(row, "ratio").map_or(0.0, |ratio| ratio - 1.0);
        let widest = rows.iter().map(|&row| gap(row).abs()).fold(0.5, f64::max);
        let has_verdicts = table.column("verdict").is_some();
        let group = |&row: &usize| {
            let mut cells = vec![Words(name(row))];
            cells.extend(
                ["actual", "expected"].map(|column| Figure(self.whole(table, row, column))),
            );
            cells.extend([Figure(self.percent(table, row, "ratio")), Bar(gap(row) / widest)]);
            cells.extend(has_verdicts.then(|| Words(self.verdict_words(table, row).to_owned())));
            GridRow { cells, stands_out: table.is_alert(row) || Some(row) == cause }
        };
        let [actual, expected, ratio] = self.ratio_headings();
        let bar = self.language.pick("Gap from 100%", "Écart à 100\u{a0}%");
        grid(
            &[heading, actual, expected, ratio, bar, "Verdict"],
            &rows.iter().map(group).collect::<Vec<_>>(),
        )
    }

    fn drift_chart(&self) -> Option<String> {
        let language = self.language;
        let exits = self.exits();
        let title = say!(
            language,
            "Actual less expected {exits}, cumulated month by month",
            "Cumul mensuel des {exits} observés moins les {exits} attendus"
        );
        let words = |column: &str| match column {
            "year" => say!(language, "year", "année"),
            "lower" => say!(
                language,
                "What chance allows, 95 times in 100",
                "Ce que permet le hasard, 95 fois sur 100"
            ),
            _ => say!(language, "Cumulated gap", "Écart cumulé"),
        };
        chart(self.table("backtest.drift")?, 0, &title, language, &words)
    }

    fn spikes(&self) -> Option<String> {
        let (language, table) = (self.language, self.table("backtest.spikes")?);
        let share =
            language.percent((0..table.len()).filter_map(|row| table.number(row, "share")).sum());
        let [issued, left] =
            ["issue_month", "exit_month"].map(|it| language.month(&text(table, 0, it)));
        let actual = self.whole(table, 0, "actual");
        let expected = language.number(table.number(0, "expected")?, 1);
        let exits = self.exits();
        Some(paragraph(&say!(
            language,
            "Cohorts that left together account for {share} of the {exits}. In the largest case, \
             {actual} contracts issued in {issued} left in {left}, for {expected} expected.",
            "Des sorties groupées représentent {share} des {exits}. Dans le cas le plus fort, \
             {actual} contrats souscrits en {issued} sont sortis en {left}, pour un attendu de \
             {expected}."
        )))
    }
}

/// The rows that are furthest from the law in number, in the table's order.
fn largest_gaps(table: &Table, mut rows: Vec<usize>) -> Vec<usize> {
    let figure = |row: usize, column: &str| table.number(row, column).unwrap_or(0.0);
    let gap = |row: &usize| (figure(*row, "actual") - figure(*row, "expected")).abs();
    rows.retain(|&row| figure(row, "actual").max(figure(row, "expected")) >= FEWEST_EXITS);
    rows.order_by(|a, b| gap(b).total_cmp(&gap(a)));
    rows.truncate(MOST_GROUPS);
    rows.order();
    rows
}
