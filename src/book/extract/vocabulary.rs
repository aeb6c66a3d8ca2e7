//! The English and French words by which columns and causes are recognised.

use super::settings::{Cause, Part};
use crate::base::text::unaccented;

/// Lower case, without accents, with words split at punctuation and at `camelCase` humps.
fn words(text: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut after_lower = false;
    for c in text.chars() {
        if c.is_uppercase() && after_lower {
            spaced.push(' ');
        }
        after_lower = c.is_lowercase();
        spaced.push(c);
    }
    unaccented(&spaced)
        .split(|c: char| !c.is_alphanumeric())
        .flat_map(unglued)
        .map(str::to_owned)
        .collect()
}

/// `dateeffet` and `issuedate` as two words.
fn unglued(word: &str) -> Vec<&str> {
    const GLUED: [&str; 8] = ["date", "dt", "motif", "code", "number", "numero", "num", "status"];
    let split = |glued: &'static str| {
        let rest = word.strip_prefix(glued).or_else(|| word.strip_suffix(glued))?;
        (rest.len() >= 3 && !GLUED.contains(&word)).then(|| vec![glued, rest])
    };
    GLUED.into_iter().find_map(split).unwrap_or_else(|| vec![word])
}

/// The place of the first phrase, in a list split by commas, whose words are all in the text.
/// A word of four letters or more may be the start of a longer one.
fn rank(text: &str, phrases: &str) -> Option<usize> {
    let words = words(text);
    let has = |stem: &str| {
        words.iter().any(|word| word == stem || (stem.len() >= 4 && word.starts_with(stem)))
    };
    phrases.split(',').position(|phrase| phrase.split_whitespace().all(has))
}

/// How well a column's name suits a part: the lower the better.
pub fn rank_as(part: Part, name: &str) -> Option<usize> {
    let phrases = match part {
        Part::Id => {
            "policy id, contract id, id contrat, policy num, policy number, policy no, contract \
             number, contract no, n contrat, no contrat, num contrat, \
             numero contrat, n police, num police, numero police, id, identifiant, numero, life, \
             policy, contract, contrat, police, pol, ctr, \
             adhesion, certificate"
        }
        Part::IssueDate => {
            "issue, effet, souscr, inception, effective, eff, commencement, adhesion, start, \
             debut, ouverture, open, observed from, entry, entree, \
             policy date, contract date, date contrat"
        }
        Part::ExitDate => {
            "exit, sortie, termination, terminated, term date, term dt, end, fin, cloture, close, \
             resil, lapse, surrender, rachat, cancel, died, death, deces, \
             status date, date situation, date statut, event date"
        }
        Part::Cause => {
            "cause, motif, reason, situation, status, statut, etat, state, decrement, event, \
             outcome, sortie, exit, termination"
        }
        Part::BirthDate => "birth, nais, dob, born, ddn",
        Part::IssueAge => {
            "issue age, underwriting age, entry age, age souscription, age adhesion, age entree"
        }
        Part::EntryDate => "entry, entree, observed from",
        Part::Sex => "sex, sexe, gender, genre",
        Part::Reserve => "reserve, pm, provision, encours, account value",
        Part::Person => {
            "person, insured id, id assure, num assure, client id, id client, customer id"
        }
    };
    let unless = match part {
        Part::IssueDate => {
            "exit, sortie, termination, end, fin, lapse, surrender, rachat, resil, death, deces, \
             data, saisie"
        }
        Part::EntryDate => "data, saisie, jouissance",
        Part::Cause => "marital, famil, matrimon, civil, smoker, employment, profession, issue",
        _ => return rank(name, phrases),
    };
    rank(name, phrases).filter(|_| rank(name, unless).is_none())
}

/// Whether a column's name says that its numbers are money, and so not day numbers.
pub fn names_an_amount(name: &str) -> bool {
    rank(
        name,
        "value, valeur, amount, amt, montant, mt, premium, prime, charge, fee, frais, \
         benefit, capital, reserve, pm, balance, solde",
    )
    .is_some()
}

pub fn cause_named(value: &str) -> Option<Cause> {
    let phrases = [
        // First, since "partial surrender" and "not lapsed" hold the words of an exit.
        (
            Cause::InForce,
            "partial, partiel, not lapse, no lapse, non lapse, not surr, non rachete, non resili",
        ),
        (Cause::Other, "not force, out force, not taken, ntu, sans effet"),
        (Cause::Death, "death, dead, died, deceased, deces, decede, dc, dcd, dth"),
        (Cause::InForce, "in force, inforce, en cours, encours, vigueur, alive, vivant"),
        (Cause::Surrender, "surr, lapse, rachat, rachete, resili, withdraw"),
        (
            Cause::Other,
            "matur, mat, terme, echeance, echu, expir, transfer, renonc, cancel, annul, other, \
             autre, rente, annuit",
        ),
        (Cause::Death, "claim, sinistre"),
        (
            Cause::InForce,
            "active, actif, open, ouvert, current, paid up, reduit, if, censor, censure",
        ),
    ];
    phrases.into_iter().find(|(_, phrases)| rank(value, phrases).is_some()).map(|(cause, _)| cause)
}

/// The cause that a value stands for in a column of yes and no, such as `lapsed`.
pub fn cause_flagged(column: &str, value: &str) -> Option<Cause> {
    match unaccented(value).as_str() {
        "1" | "y" | "yes" | "true" | "o" | "oui" => {
            cause_named(column).filter(|&cause| cause == Cause::Surrender)
        }
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_recognised_in_both_languages() {
        for name in ["Date d'effet", "issue.date", "IssueDate", "DT_SOUSCRIPTION", "dateeffet"] {
            assert!(rank_as(Part::IssueDate, name).is_some(), "{name}");
        }
        assert_eq!(rank_as(Part::Id, "paid"), None);
        assert_eq!(rank_as(Part::IssueDate, "DT_EFFET_SORTIE"), None);
        assert_eq!(cause_named("Non résilié"), Some(Cause::InForce));
        assert_eq!(cause_named("Décès en cours de contrat"), Some(Cause::Death));
        let causes =
            ["Rachat total", "Rachat partiel", "DÉCÈS", "In force", "Échéance", "inactive"]
                .map(cause_named);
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
