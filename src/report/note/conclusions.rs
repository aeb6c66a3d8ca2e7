//! The answers to the review's questions, in sentences built from the figures.

use super::language::say;
use super::review::{Review, rows_with, text};
use crate::base::text::capitalised;
use crate::models::backtest::timeline::has_dried_up;

const MOST_OTHER_CAUSES: usize = 3;

impl Review<'_> {
    /// Each under a word that names its question. The verdict comes first.
    pub fn conclusions(&self) -> Vec<(&'static str, String)> {
        let language = self.language;
        let both = |sentences: [Option<String>; 2]| {
            sentences.into_iter().flatten().reduce(|first, second| format!("{first} {second}"))
        };
        let answers = [
            (language.pick("Verdict", "Verdict"), Some(self.verdict_sentence())),
            (language.pick("Data", "Données"), both([self.short_data(), self.data_alarm()])),
            (language.pick("Why", "Cause"), both([self.cause(), self.drift()])),
            (language.pick("Proposal", "Proposition"), self.proposal_sentence()),
            (language.pick("Cost", "Coût"), self.cost_sentence()),
        ];
        answers.into_iter().filter_map(|(question, answer)| Some((question, answer?))).collect()
    }

    fn verdict_sentence(&self) -> String {
        let (language, table, row) = (self.language, self.verdict, self.tested);
        let law = format!("{} {}", self.kind_of_law(), self.law_name(&text(table, row, "law")));
        let exits = self.exits();
        let period = self.period();
        let actual = self.whole(table, row, "actual");
        let ratio = self.percent(table, row, "ratio");
        let interval = text(table, row, "interval");
        let facts = match table.number(row, "ratio") {
            None => say!(
                language,
                "over {period} it expects no {exits}, and there were {actual}",
                "sur {period}, elle n’attend pas de {exits} et il y en a eu {actual}"
            ),
            Some(_) if interval == "amounts" => say!(
                language,
                "over {period}, {exits} came to {ratio} of the amount expected",
                "sur {period}, les {exits} atteignent {ratio} du montant attendu"
            ),
            Some(_) if table.number(row, "actual") < Some(2.0) => say!(
                language,
                "over {period}, {exits} were {ratio} of those expected",
                "sur {period}, les {exits} observés représentent {ratio} de l’attendu"
            ),
            Some(_) => say!(
                language,
                "over {period}, the {actual} {exits} were {ratio} of those expected",
                "sur {period}, les {actual} {exits} observés représentent {ratio} des {exits} \
                 attendus"
            ),
        };
        let range = self.interval(table, row);
        let has_range = table.number(row, "lower").is_some();
        match text(table, row, "verdict").as_str() {
            "law too low" | "law too high" => {
                let verdict = self.verdict_words(table, row);
                say!(
                    language,
                    "The {law} is {verdict}: {facts}.",
                    "La {law} est {verdict} : {facts}."
                )
            }
            "law holds" if table.number(row, "in_sample") > Some(0.5) => say!(
                language,
                "The {law} has not been put to the test, since it was fitted on the same days: \
                 {facts}.",
                "La {law} n’a pas été mise à l’épreuve, ayant été ajustée sur la même période : \
                 {facts}."
            ),
            "law holds" if self.tolerance() > 0.0 => {
                say!(language, "The {law} holds: {facts}.", "La {law} est validée : {facts}.")
            }
            "law holds" => say!(
                language,
                "The {law} is not rejected: {facts}, and the true ratio may be anything from \
                 {range}.",
                "La {law} n’est pas rejetée : {facts}, et le vrai ratio peut aller de {range}."
            ),
            _ if !has_range => say!(
                language,
                "No verdict is possible on the {law}: {facts}.",
                "Aucun verdict n’est possible sur la {law} : {facts}."
            ),
            _ if interval == "years" => say!(
                language,
                "No verdict is possible on the {law}: {facts}, but the years differ so much that \
                 the true ratio may be anything from {range}.",
                "Aucun verdict n’est possible sur la {law} : {facts}, mais les années diffèrent \
                 tant que le vrai ratio peut aller de {range}."
            ),
            _ => say!(
                language,
                "No verdict is possible on the {law}: {facts}, but on this evidence the true ratio \
                 may be anything from {range}.",
                "Aucun verdict n’est possible sur la {law} : {facts}, mais sur ces données le \
                 vrai ratio peut aller de {range}."
            ),
        }
    }

    fn short_data(&self) -> Option<String> {
        (self.verdict.number(self.tested, "beyond_data")? > 0.0).then(|| {
            say!(
                self.language,
                "The tested period runs past the end of the data, so these figures are too low.",
                "La période testée dépasse la fin des données : ces chiffres sont trop bas."
            )
        })
    }

    fn data_alarm(&self) -> Option<String> {
        let errors = rows_with(self.table("data.findings")?, "severity", "error").len();
        let language = self.language;
        match errors {
            0 => None,
            1 => Some(say!(
                language,
                "The extract has an error, which may bias these figures.",
                "L’extraction comporte une erreur, qui peut fausser ces chiffres."
            )),
            _ => Some(say!(
                language,
                "The extract has {errors} kinds of error, which may bias these figures.",
                "L’extraction comporte {errors} types d’erreur, qui peuvent fausser ces chiffres."
            )),
        }
    }

    fn cause(&self) -> Option<String> {
        let (language, gap) = (self.language, self.table("backtest.gap")?);
        let exits = self.exits();
        let causes = rows_with(gap, "verdict", "explains");
        let Some((&first, others)) = causes.split_first() else {
            let tried = gap.len();
            return Some(match gap.number(0, "p_value") {
                Some(_) => say!(
                    language,
                    "No group of contracts departs from the rest beyond chance, on any of the \
                     {tried} variables tried.",
                    "Aucun groupe de contrats ne s’écarte des autres au-delà du hasard, sur les \
                     {tried} variables essayées."
                ),
                None => say!(
                    language,
                    "There are too few {exits} to look for a cause.",
                    "Les {exits} sont trop peu nombreux pour chercher une cause."
                ),
            });
        };
        let variable = language.quoted(&language.variable(&text(gap, first, "variable")));
        let level = language.quoted(&text(gap, first, "level"));
        let ratio = self.percent(gap, first, "ratio");
        let mut sentence = match gap.number(first, "ratio") {
            Some(_) => say!(
                language,
                "The variable {variable} explains most: for {level}, {exits} are {ratio} of those \
                 expected.",
                "La variable {variable} explique le mieux l’écart : pour {level}, les {exits} \
                 atteignent {ratio} de l’attendu."
            ),
            None => say!(
                language,
                "The variable {variable} explains most: {level} has {exits} where the law expects \
                 none.",
                "La variable {variable} explique le mieux l’écart : {level} a des {exits} là où la \
                 loi n’en attend pas."
            ),
        };
        if let Some(elsewhere) = gap.number(first, "elsewhere").map(|it| language.percent(it)) {
            sentence += &say!(
                language,
                " Elsewhere they are {elsewhere}.",
                " Ailleurs, ils en sont à {elsewhere}."
            );
        }
        let others = others.iter().take(MOST_OTHER_CAUSES).map(|&row| text(gap, row, "variable"));
        let others: Vec<String> = others.collect();
        if !others.is_empty() {
            let others = language.variables(others.iter().map(String::as_str));
            sentence += &say!(language, " Next in weight: {others}.", " Ensuite : {others}.");
        }
        Some(sentence)
    }

    fn drift(&self) -> Option<String> {
        let (language, drift) = (self.language, self.table("backtest.drift")?);
        let onset =
            (0..drift.len()).find(|&row| drift.number(row, "level") != drift.number(0, "level"))?;
        let month = language.month(&text(drift, onset, "month"));
        let (before, after) =
            (self.percent(drift, 0, "level"), self.percent(drift, onset, "level"));
        let mut sentence = say!(
            language,
            "For the whole book, the ratio moved from {before} to {after} around {month}.",
            "Sur l’ensemble du portefeuille, le ratio est passé de {before} à {after} vers {month}."
        );
        if has_dried_up(drift.number(0, "level"), drift.number(onset, "level")) {
            sentence += language.pick(
                " So steep a fall often means that the last exits are not yet recorded.",
                " Une telle chute signale souvent des sorties pas encore enregistrées.",
            );
        }
        Some(sentence)
    }

    fn proposal_sentence(&self) -> Option<String> {
        let language = self.language;
        let (remedies, best) = self.best()?;
        let year = language.period(remedies, 0, ["scored_from", "scored_to"])?;
        let kept = self.percent(remedies, 0, "ratio");
        let Some((_, row)) = self.proposal() else {
            return Some(say!(
                language,
                "No replacement is proposed: none of those tried foresaw {year} clearly better.",
                "Aucun remplacement n’est proposé : aucune des lois essayées ne prévoit nettement \
                 mieux {year}."
            ));
        };
        let remedy = self.remedy(remedies, row);
        let ratio = self.percent(remedies, row, "ratio");
        let exits = self.exits();
        let mut sentence = say!(
            language,
            "Replace it with {remedy}. Over {year}, which was kept out of the fit, {exits} are \
             {ratio} of what that law expects, against {kept} for the tested one.",
            "La remplacer par {remedy}. Sur {year}, hors de l’ajustement, les {exits} atteignent \
             {ratio} de ce que cette loi attend, contre {kept} pour la loi testée."
        );
        if row != best {
            let best = self.remedy(remedies, best);
            sentence += &say!(
                language,
                " This is the study’s choice; the test favours {best}.",
                " C’est le choix de l’étude ; le test préfère {best}."
            );
        } else if text(self.verdict, self.tested, "interval") == "years" {
            sentence += &say!(
                language,
                " The years differ so much that this is weak evidence.",
                " Les années diffèrent tant que cette preuve est fragile."
            );
        } else if remedies.text(row, "clear").is_none() {
            sentence += &say!(
                language,
                " One year alone does not prove it better.",
                " Une seule année ne suffit pas à prouver qu’elle est meilleure."
            );
        }
        Some(sentence)
    }

    fn cost_sentence(&self) -> Option<String> {
        let language = self.language;
        let costs = self.costs();
        let amount = costs.iter().filter(|cost| !cost.is_ratio).take(2);
        let mut parts = Vec::new();
        for cost in amount.chain(costs.iter().filter(|cost| cost.is_ratio)) {
            let mut part = format!("{} {}", cost.title, cost.movement);
            if cost.is_noise {
                part += language.pick(
                    " (within the noise of the simulation)",
                    " (dans le bruit de la simulation)",
                );
            }
            if cost.is_ratio && self.is_ratio_provisional() {
                part += language.pick(" (provisional)", " (provisoire)");
            }
            parts.push(part);
        }
        let main = costs.iter().find(|cost| cost.is_ratio).or(costs.first())?;
        let mut sentence = capitalised(&language.list(&parts));
        if self.ratio_rises_as_value_falls() {
            sentence += language
                .pick(", because less capital is required", ", car le capital requis diminue");
        }
        sentence.push('.');
        if let Some(level) = &main.in_use {
            let title = main.title;
            sentence += &say!(
                language,
                " That is against the tested law: the study already projects with another, under \
                 which {title} is {level}.",
                " Ceci s’entend par rapport à la loi testée : l’étude projette déjà avec une autre \
                 loi, pour laquelle {title} est de {level}."
            );
        }
        Some(sentence)
    }

    fn ratio_rises_as_value_falls(&self) -> bool {
        self.proposal().is_some_and(|(remedies, row)| {
            let change = |column| remedies.number(row, column).unwrap_or(0.0);
            change("solvency_change") > 0.0
                && change("pvfp_change") < 0.0
                && change("scr_change") < 0.0
        })
    }
}
