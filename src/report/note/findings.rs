//! The findings on the data, in words. Their examples may name a contract, and are left out.

use super::language::Language;

const TITLES: &[(&str, &str, &str)] = &[
    (
        "row-limit",
        "The file may have been cut by a spreadsheet",
        "Fichier peut-être tronqué par un tableur",
    ),
    ("repeated-id", "Contracts listed more than once", "Contrats présents plusieurs fois"),
    ("placeholder-date", "Dummy dates", "Dates fictives"),
    ("future-date", "Dates after that of the extract", "Dates postérieures à l’extraction"),
    (
        "in-force-with-exit-date",
        "Contracts in force with an exit date",
        "Contrats en cours avec une date de sortie",
    ),
    ("extreme-amount", "Extreme amounts", "Montants extrêmes"),
    ("unreadable-amount", "Unreadable amounts", "Montants illisibles"),
    (
        "vanished",
        "Contracts gone since the last extract",
        "Contrats disparus depuis l’extraction précédente",
    ),
    ("revived", "Ended contracts back in force", "Contrats sortis puis remis en vigueur"),
    (
        "changed-date",
        "Dates changed since the last extract",
        "Dates modifiées depuis l’extraction précédente",
    ),
    (
        "changed-cause",
        "Causes of exit changed since the last extract",
        "Motifs de sortie modifiés depuis l’extraction précédente",
    ),
    (
        "rescaled-amount",
        "Reserves in another unit than in the last extract",
        "Provisions dans une autre unité qu’à l’extraction précédente",
    ),
    ("unread-sheet", "Sheets of the workbook left unread", "Feuilles du classeur non lues"),
    ("repeated-rows", "Rows that copy earlier ones", "Lignes en double"),
    ("purged-exit", "Past exits removed from the file", "Sorties anciennes purgées du fichier"),
    ("swapped-extracts", "Extracts in the wrong order", "Extractions dans le mauvais ordre"),
    ("superseded-exit", "Exits undone by a later row", "Sorties annulées par une ligne ultérieure"),
    (
        "absent-from-last-file",
        "Contracts absent from the last file",
        "Contrats absents du dernier fichier",
    ),
    ("no-exit", "No exit at all", "Aucune sortie"),
    ("none-in-force", "No contract in force", "Aucun contrat en cours"),
    ("late-first-exit", "No exits in the first years", "Pas de sorties les premières années"),
    (
        "quiet-end",
        "Too few movements in the last months",
        "Trop peu de mouvements les derniers mois",
    ),
    (
        "missing-period",
        "Months with no issues or no exits",
        "Mois sans souscription ou sans sortie",
    ),
    ("thin-period", "Months with far too few exits", "Mois avec beaucoup trop peu de sorties"),
    ("heaped-date", "Dates heaped on one day", "Dates concentrées sur un jour"),
    ("early-date", "Implausibly early dates", "Dates anormalement anciennes"),
    ("negative-amount", "Negative amounts", "Montants négatifs"),
    ("missing-amount", "Missing amounts", "Montants manquants"),
    ("implausible-age", "Implausible ages", "Âges invraisemblables"),
    ("age-mismatch", "Ages that contradict the dates", "Âges en contradiction avec les dates"),
    (
        "label-variants",
        "One label spelt in several ways",
        "Un même libellé écrit de plusieurs façons",
    ),
    ("missing-id", "Rows with no identifier", "Lignes sans identifiant"),
    ("rejected-rows", "Rows set aside as unusable", "Lignes écartées car inexploitables"),
];

pub fn title(finding: &str, language: Language) -> String {
    let known = TITLES.iter().find(|(word, ..)| *word == finding);
    known.map_or(finding.replace('-', " "), |(_, english, french)| {
        language.pick(english, french).to_owned()
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::book::extract::findings::FindingKind;

    #[test]
    fn every_finding_has_its_titles() {
        for word in FindingKind::WORDS {
            assert!(TITLES.iter().any(|(known, ..)| known == word), "{word}");
        }
    }
}
