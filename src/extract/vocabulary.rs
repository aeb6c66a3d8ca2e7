//! The English and French words by which columns and causes are recognised.

use super::settings::{Cause, Part};

/// Lower case, without accents, with words split at punctuation and at `camelCase` humps.
fn words(text: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut after_lower = false;
    for c in text.chars() {
        if c.is_uppercase() && after_lower {
            spaced.push(' ');
        }
        after_lower = c.is_lowercase();
        spaced.extend(c.to_lowercase().map(|c| match c {
            'à' | 'â' => 'a',
            'é' | 'è' | 'ê' | 'ë' => 'e',
            'î' | 'ï' => 'i',
            'ô' => 'o',
            'ù' | 'û' => 'u',
            'ç' => 'c',
            c if c.is_alphanumeric() => c,
            _ => ' ',
        }));
    }
    spaced.split_whitespace().map(str::to_owned).collect()
}

/// The place of the first phrase, in a list split by commas, whose words are all in the text.
/// A word of four letters or more may be the start of a longer one.
fn rank(text: &str, phrases: &str) -> Option<usize> {
    let words = words(text);
    let has = |stem: &str| words.iter().any(|word| word == stem || (stem.len() >= 4 && word.starts_with(stem)));
    phrases.split(',').position(|phrase| phrase.split_whitespace().all(has))
}

/// How well a column's name suits a part: the lower the better.
pub fn rank_as(part: Part, name: &str) -> Option<usize> {
    let phrases = match part {
        Part::Id => {
            "policy id, contract id, id contrat, policy num, policy number, policy no, contract number, contract no, n contrat, no contrat, num contrat, \
                     numero contrat, n police, num police, numero police, id, identifiant, numero, life, policy, contract, contrat, police"
        }
        Part::IssueDate => {
            "issue, effet, souscription, inception, effective, commencement, adhesion, start, debut, ouverture, observed from, entry, entree"
        }
        Part::ExitDate => {
            "exit, sortie, termination, end, fin, cloture, resiliation, lapse, surrender, rachat, died, death, deces"
        }
        Part::Cause => "cause, motif, reason, situation, status, statut, etat, state, decrement, event, sortie, exit",
        Part::BirthDate => "birth, naissance, naiss, dob, born, ddn",
        Part::IssueAge => "issue age, underwriting age, entry age, age souscription, age adhesion, age entree",
        Part::EntryDate => "entry, entree, observed from",
        Part::Sex => "sex, sexe, gender, genre",
        Part::Reserve => "reserve, pm, provision, encours, account value",
        Part::Person => "person, insured id, id assure, num assure, client id, id client, customer id",
    };
    rank(name, phrases)
}

pub fn cause_named(value: &str) -> Option<Cause> {
    let phrases = [
        // First, since "partial surrender" and "not lapsed" hold the words of an exit.
        (
            Cause::InForce,
            "partial, partiel, not lapsed, not surrendered, non rachete, in force, inforce, en cours, encours, vigueur, alive, vivant",
        ),
        (Cause::Death, "death, dead, died, deceased, deces, decede, dc"),
        (Cause::Surrender, "surrender, lapse, rachat, rachete, resili, withdraw"),
        (
            Cause::Other,
            "matur, terme, echeance, echu, expir, transfer, renonc, cancel, annul, other, autre, rente, annuit",
        ),
        (Cause::Death, "claim, sinistre"),
        (Cause::InForce, "active, actif, open, ouvert, current, paid up, reduit"),
    ];
    phrases.into_iter().find(|(_, phrases)| rank(value, phrases).is_some()).map(|(cause, _)| cause)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_recognised_in_both_languages() {
        for name in ["Date d'effet", "issue.date", "IssueDate", "DT_SOUSCRIPTION"] {
            assert!(rank_as(Part::IssueDate, name).is_some(), "{name}");
        }
        assert_eq!(rank_as(Part::Id, "paid"), None);
        let causes = ["Rachat total", "Rachat partiel", "DÉCÈS", "In force", "Échéance", "inactive"].map(cause_named);
        assert_eq!(
            causes,
            [
                Some(Cause::Surrender),
                Some(Cause::InForce),
                Some(Cause::Death),
                Some(Cause::InForce),
                Some(Cause::Other),
                None
            ]
        );
    }
}
