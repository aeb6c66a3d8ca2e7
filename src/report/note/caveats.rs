//! What the note's figures rest on, and where to doubt them.

use super::language::say;
use super::layout::GridCell::Words;
use super::layout::{GridRow, aside, grid};
use super::review::{Review, rows_with, text};
use crate::models::experience::goodness::REJECTED;
use crate::report::markup::element;
use crate::study::fingerprint::Hasher;

const MOST_FILES: usize = 8;
/// A ratio in amounts this far from the one in number deserves a word.
const AMOUNT_GAP: f64 = 0.1;

impl Review<'_> {
    pub fn caveats_chapter(&self) -> String {
        let caveats = [self.of_the_test(), self.of_the_ratio(), self.of_the_run()].concat();
        match caveats.iter().map(|caveat| element("li", caveat)).collect::<String>() {
            items if items.is_empty() => items,
            items => format!("<ul>{items}</ul>\n"),
        }
    }

    fn of_the_test(&self) -> Vec<String> {
        let (language, table, row) = (self.language, self.verdict, self.tested);
        let figure = |column| table.number(row, column);
        let mut caveats = Vec::new();
        if figure("in_sample") > Some(0.0) {
            let share = self.percent(table, row, "in_sample");
            caveats.push(say!(
                language,
                "The law was fitted on {share} of the tested period, which flatters it.",
                "La loi a été ajustée sur {share} de la période testée, ce qui la flatte."
            ));
        }
        match (text(table, row, "interval").as_str(), figure("dispersion")) {
            ("years", Some(dispersion)) => {
                let times = language.number(dispersion, 0);
                caveats.push(say!(
                    language,
                    "The variance between years is {times} times what chance gives. The interval \
                     for the whole book allows for it; the verdicts on groups do not.",
                    "La variance entre années vaut {times} fois celle du hasard. L’intervalle \
                     global en tient compte, mais pas les verdicts par groupe."
                ));
            }
            ("poisson", None) => caveats.push(say!(
                language,
                "The variation between years was not measured, so the interval is probably too \
                 narrow.",
                "La variation entre années n’a pas été mesurée : l’intervalle est sans doute trop \
                 étroit."
            )),
            _ => {}
        }
        if figure("beyond_data") > Some(0.0) {
            let share = self.percent(table, row, "beyond_data");
            caveats.push(say!(
                language,
                "{share} of the tested period lies after the end of the \
                 data, which lowers the ratio.",
                "{share} de la période testée dépasse la fin des \
                      données, ce qui abaisse le ratio."
            ));
        }
        if figure("unrated") >= Some(0.0005) {
            let share = self.percent(table, row, "unrated");
            caveats.push(say!(
                language,
                "The law has no rate for {share} of the exposure, which is left out.",
                "La loi n’a pas de taux pour {share} de l’exposition, qui est écartée."
            ));
        }
        if figure("ratio")
            .zip(figure("amount_ratio"))
            .is_some_and(|(a, b)| (a - b).abs() > AMOUNT_GAP)
        {
            let ratio = self.percent(table, row, "amount_ratio");
            caveats.push(say!(
                language,
                "The verdict counts contracts. In amounts the ratio is {ratio}, so the value at \
                 stake may differ.",
                "Le verdict porte sur des nombres de contrats. En montants, le ratio est de \
                 {ratio} : l’enjeu peut différer."
            ));
        }
        if self
            .table("backtest.gap")
            .is_some_and(|gap| !rows_with(gap, "verdict", "explains").is_empty())
        {
            caveats.push(say!(
                language,
                "The search shows where the gap lies, among the columns of the extract. The \
                 business reason remains to be confirmed.",
                "La recherche situe l’écart parmi les colonnes de l’extraction. Sa raison \
                 commerciale reste à confirmer."
            ));
        }
        if self.proposal().is_some() {
            caveats.push(say!(
                language,
                "The proposed law was chosen on one year, and assumes that recent behaviour lasts.",
                "La loi proposée a été choisie sur une seule année, et suppose que le comportement \
                 récent dure."
            ));
        }
        if self.proposal().is_some_and(|(remedies, row)| remedies.text(row, "status").is_some()) {
            caveats.push(say!(
                language,
                "One of the study’s projections cannot run with the \
                 proposed law as it stands, and is missing from the cost.",
                "L’une des projections \
                      de l’étude ne peut pas tourner en l’état avec la loi proposée, et manque au \
                      chiffrage."
            ));
        }
        caveats
    }

    fn of_the_ratio(&self) -> Vec<String> {
        let language = self.language;
        let Some(table) = self.table("capital.summary") else { return Vec::new() };
        let mut caveats = Vec::new();
        if self.is_ratio_provisional() {
            caveats.push(say!(
                language,
                "The solvency ratio is provisional: it rests on default assumptions that nobody \
                 has chosen.",
                "Le ratio de solvabilité est provisoire : il repose sur des hypothèses par défaut \
                 que personne n’a validées."
            ));
        }
        if let Some(modules) = table.text(0, "not_computed") {
            let modules: Vec<String> =
                modules.split(", ").map(|module| self.module(module)).collect();
            let modules = language.list(&modules);
            caveats.push(say!(
                language,
                "The capital requirement counts these risks as nil: {modules}.",
                "Le capital requis compte ces risques pour zéro : {modules}."
            ));
        }
        if table.text(0, "outside_scr").is_some() {
            caveats.push(say!(
                language,
                "The embedded value belongs to another book, which is outside the solvency ratio.",
                "La valeur intrinsèque porte sur un autre portefeuille, hors du ratio de \
                 solvabilité."
            ));
        }
        caveats
    }

    fn module(&self, module: &str) -> String {
        let (english, french) = match module.rsplit('.').next().unwrap_or(module) {
            "default" => ("counterparty default", "défaut de contrepartie"),
            "currency" => ("currency", "change"),
            "disability" => ("disability", "invalidité"),
            "revision" => ("revision", "révision"),
            "health" => ("health", "santé"),
            "non_life" => ("non-life", "non-vie"),
            "market" => ("market", "marché"),
            "interest" => ("interest rates", "taux d’intérêt"),
            "equity" => ("equity", "actions"),
            "property" => ("property", "immobilier"),
            "mortality" => ("mortality", "mortalité"),
            "longevity" => ("longevity", "longévité"),
            "expense" => ("expenses", "frais"),
            "lapse" => ("lapses", "rachat"),
            other => (other, other),
        };
        self.language.pick(english, french).replace('_', " ")
    }

    /// Messages may quote a contract's id, and are in English, so they are only counted.
    fn of_the_run(&self) -> Vec<String> {
        let language = self.language;
        let failed = self.report.failures().len();
        let warnings = self.report.warnings();
        let has_rejected_law = warnings.iter().any(|warning| warning.contains(REJECTED));
        let warnings = warnings.len();
        let caveats = [
            has_rejected_law.then(|| say!(language,
                "Some of these figures rest on a fitted law that its own test rejects.",
                "Certains de ces chiffres reposent sur une loi ajustée que son propre test \
                 rejette.")),
            (failed > 0).then(|| say!(language,
                "Results that could not be computed, and are missing here: {failed}. The full \
                 report says why.",
                "Résultats non calculés, et donc absents de cette note : {failed}. Le rapport \
                 complet dit pourquoi.")),
            (warnings > 0).then(|| say!(language,
                "Warnings raised by the calculations: {warnings}. The full report lists them.",
                "Avertissements émis par les calculs : {warnings}. Le rapport complet en donne la \
                 liste.")),
        ];
        caveats.into_iter().flatten().collect()
    }

    pub fn hashes_chapter(&self) -> String {
        let language = self.language;
        let mut hasher = Hasher::over(std::io::sink());
        drop(std::io::Write::write_all(&mut hasher, self.report.study_text.as_bytes()));
        let study = (
            say!(language, "The study, as it was run", "L’étude, telle qu’exécutée"),
            hasher.finish().sha256,
        );
        let inputs = self.report.inputs.iter().map(|(file, hash)| {
            let name = file.name.rsplit(['/', '\\']).next().unwrap_or_default();
            (language.label(name), hash.sha256.clone())
        });
        let row =
            |(name, hash)| GridRow { cells: vec![Words(name), Words(hash)], stands_out: false };
        let rows: Vec<GridRow> =
            [study].into_iter().chain(inputs).take(MOST_FILES).map(row).collect();
        let files = grid(&[language.pick("File", "Fichier"), "SHA-256"], &rows);
        let promise = say!(
            language,
            "The same files give the same figures.",
            "Les mêmes fichiers redonnent les mêmes chiffres."
        );
        format!("<div class=\"hashes\">{files}</div>")
            + &aside(&promise)
            + &self.left_off(rows.len(), 1 + self.report.inputs.len())
    }
}
