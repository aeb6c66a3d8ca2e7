//! The chapters that the committee decides on: the proposed law, its cost, and the capital.

use super::language::say;
use super::layout::GridCell::{Figure, Words};
use super::layout::{GridRow, aside, chart, grid, paragraph};
use super::review::{Cost, Review, text};
use crate::base::order::Order;
use crate::base::text::capitalised;

const MOST_REMEDIES: usize = 7;
const MOST_SHOCKS: usize = 5;

impl Review<'_> {
    pub fn proposal_chapter(&self) -> String {
        self.remedies()
            .map(|grid| grid + &self.laws_chart().unwrap_or_default())
            .unwrap_or_default()
    }

    fn remedies(&self) -> Option<String> {
        let (language, table) = (self.language, self.table("backtest.remedies")?);
        let year = language.period(table, 0, ["scored_from", "scored_to"])?;
        let proposed = self.proposal().map_or(0, |(_, row)| row);
        let remedy = |row: usize| {
            let verdict = text(table, row, "verdict");
            let judgement = match verdict.as_str() {
                "best" => language.pick("preferred", "préférée"),
                "better" => language.pick("better", "meilleure"),
                "worse" => language.pick("worse", "moins bonne"),
                "unclear" => language.pick("no clear difference", "pas d’écart net"),
                "failed" => language.pick("could not be tested", "non testable"),
                _ => "",
            };
            let gain = table.number(row, "gain").filter(|_| row > 0);
            let cells = vec![
                Words(capitalised(&self.remedy(table, row))),
                Figure(self.percent(table, row, "ratio")),
                Figure(gain.map_or("–".to_owned(), |gain| language.signed(gain, 0))),
                Words(judgement.to_owned()),
            ];
            GridRow { cells, stands_out: row == proposed }
        };
        let best = self.best().map_or(0, |(_, row)| row);
        let mut shown: Vec<usize> = (0..table.len()).collect();
        shown.order_by_key(|row| ![0, proposed, best].contains(row));
        shown.truncate(MOST_REMEDIES);
        shown.order();
        let rows: Vec<GridRow> = shown.into_iter().map(remedy).collect();
        let headings = [
            language.pick("Candidate", "Loi candidate"),
            "Ratio",
            language.pick("Gain in fit", "Gain d’ajustement"),
            language.pick("Judgement", "Appréciation"),
        ];
        let method = say!(
            language,
            "Each candidate was set on earlier data and then tested on {year}. The gain (a fall in \
             deviance) rewards a law that is right contract by contract, and not only in total. \
             Between two laws that do as well, the simpler is preferred.",
            "Chaque loi candidate est calée sur les données antérieures, puis testée sur {year}. \
             Le gain (une baisse de déviance) récompense une loi juste contrat par contrat, et pas \
             seulement au total. À résultat égal, la plus simple est préférée."
        );
        Some(paragraph(&method) + &grid(&headings, &rows) + &self.left_off(rows.len(), table.len()))
    }

    /// The proposed law with the old one, or else every tested law.
    pub fn laws_chart(&self) -> Option<String> {
        let language = self.language;
        let exits = self.exits();
        let period = self.period();
        let title = say!(
            language,
            "Yearly rate of {exits} over {period}, all contracts together",
            "Taux annuel de {exits} sur {period}, tous contrats confondus"
        );
        let proposal = self.proposal();
        let words = |column: &str| match column {
            "duration" => say!(language, "years since issue", "ancienneté, en années"),
            "age" => say!(language, "age", "âge"),
            "crude" => say!(language, "Observed", "Observé"),
            "as it is" if proposal.is_some() => say!(language, "Tested law", "Loi testée"),
            "proposed" if proposal.is_some() => say!(language, "Proposed law", "Loi proposée"),
            name => format!("{} {}", language.pick("Law", "Loi"), self.law_name(name)),
        };
        let (table, row) = proposal.unwrap_or((self.verdict, 0));
        chart(table, row, &title, language, &words)
    }

    pub fn cost_chapter(&self) -> String {
        let language = self.language;
        let line = |Cost { title, before, after, in_use, change, is_ratio, is_noise, .. }: Cost| {
            let mut title = capitalised(title.split_once(' ').map_or(title, |(_, noun)| noun));
            if is_ratio && self.is_ratio_provisional() {
                title += language.pick(" (provisional)", " (provisoire)");
            }
            let noise = if is_noise { language.pick(" (noise)", " (bruit)") } else { "" };
            let mut cells =
                vec![Words(title), Figure(before), Figure(after), Figure(change + noise)];
            cells.extend(in_use.map(Figure));
            GridRow { cells, stands_out: false }
        };
        let headings = [
            "",
            language.pick("Tested law", "Loi testée"),
            language.pick("Proposed law", "Loi proposée"),
            language.pick("Change", "Variation"),
            language.pick("Law in use", "Loi en usage"),
        ];
        match self.costs().into_iter().map(line).collect::<Vec<_>>() {
            rows if rows.is_empty() && self.proposal().is_some() => paragraph(&say!(
                language,
                "The study gives no projection with this law, so the change is not priced.",
                "L’étude ne donne aucune projection avec cette loi : le changement n’est pas \
                 chiffré."
            )),
            rows => grid(&headings, &rows),
        }
    }

    pub fn capital_chapter(&self) -> String {
        [self.solvency(), self.shocks()].into_iter().flatten().collect()
    }

    fn solvency(&self) -> Option<String> {
        let (language, table) = (self.language, self.table("capital.summary")?);
        table.number(0, "ratio")?;
        let ratio = self.percent(table, 0, "ratio");
        let [funds, scr] = ["own_funds", "scr"].map(|column| self.money(table, 0, column));
        let basis = match self.in_use() {
            Some(0) => say!(
                language,
                "With the tested law, as the study stands",
                "Avec la loi testée, en l’état de l’étude"
            ),
            Some(row) if self.proposal().is_some_and(|(_, proposed)| proposed == row) => say!(
                language,
                "With the proposed law, which the study has adopted",
                "Avec la loi proposée, que l’étude a adoptée"
            ),
            Some(_) => say!(
                language,
                "With the law that the study projects with today",
                "Avec la loi que l’étude utilise aujourd’hui en projection"
            ),
            None => say!(language, "As the study stands", "En l’état de l’étude"),
        };
        let mark = if self.is_ratio_provisional() {
            language.pick(" (provisional)", " (provisoire)")
        } else {
            ""
        };
        Some(paragraph(&say!(
            language,
            "{basis}, the solvency ratio is {ratio}{mark}: own funds of {funds} for a capital \
             requirement of {scr}.",
            "{basis}, le ratio de solvabilité est de {ratio}{mark} : {funds} de fonds propres pour \
             un capital requis de {scr}."
        )))
    }

    fn shocks(&self) -> Option<String> {
        let (language, table) = (self.language, self.table("shocks.result")?);
        let keys = || table.columns().iter().filter(|column| column.is_key);
        let shock = |row: usize| {
            let name = match language.labels(keys().map(|key| text(table, row, &key.name))) {
                name if name.is_empty() => say!(language, "Whole book", "Tout le portefeuille"),
                name => name,
            };
            let signed = |column| match table.number(row, column) {
                Some(shock) if shock > 0.0 => format!("+{}", language.percent(shock)),
                _ => self.percent(table, row, column),
            };
            let rate = Figure(self.percent(table, row, "best_estimate"));
            let cells = vec![
                Words(name),
                rate,
                Figure(signed("rounded_up")),
                Figure(signed("rounded_down")),
            ];
            GridRow { cells, stands_out: false }
        };
        let headings = [
            "Segment",
            language.pick("Mean surrender rate", "Taux de rachat moyen"),
            language.pick("Shock up", "Choc à la hausse"),
            language.pick("Shock down", "Choc à la baisse"),
        ];
        let rows: Vec<GridRow> = (0..table.len().min(MOST_SHOCKS)).map(shock).collect();
        let origin = say!(
            language,
            "These lapse shocks are calibrated on the book’s own history, as a share of the rate.",
            "Ces chocs de rachat sont calibrés sur l’historique du portefeuille, en proportion du \
             taux."
        );
        let usage = match self.report.setting("capital.lapse_shock").and_then(|it| it.as_str()) {
            Some("standard") => say!(
                language,
                " The ratio uses the standard formula’s instead.",
                " Le ratio retient ceux de la formule standard."
            ),
            _ => String::new(),
        };
        Some(
            grid(&headings, &rows)
                + &aside(&(origin + &usage))
                + &self.left_off(rows.len(), table.len()),
        )
    }
}
