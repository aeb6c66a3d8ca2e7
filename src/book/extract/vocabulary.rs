//! The English and French words by which columns and causes are recognised.

use super::settings::{Cause, DurationUnit, Part};
use crate::base::text::unaccented;

/// Lower case, without accents, with words split at punctuation and at `camelCase` humps.
pub fn words(text: &str) -> Vec<String> {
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
        .filter(|word| !word.is_empty())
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

/// The place of the first phrase, in a list split by commas, whose words are all among these.
/// A word of four letters or more may be the start of a longer one.
fn rank(words: &[String], phrases: &str) -> Option<usize> {
    let has = |stem: &str| {
        words.iter().any(|word| word == stem || (stem.len() >= 4 && word.starts_with(stem)))
    };
    phrases.split(',').position(|phrase| phrase.split_whitespace().all(has))
}

fn has_any(words: &[String], phrases: &str) -> bool {
    rank(words, phrases).is_some()
}

const CONTRACT_WORDS: &str = "policy, contract, contrat, police, pol, ctr, adhesion, certificat";
const NUMBER_WORDS: &str = "id, identifi, n, no, nr, num, numero, number, nbr, ref, reference, key";
const AMOUNT_WORDS: &str = "value, valeur, amount, amt, montant, mt, premium, prime, charge, fee, \
                            frais, benefit, capital, reserve, pm, balance, solde, provision, \
                            encours, sum assured, sum insured";

/// How well a column's name suits a part: the lower the better.
pub fn rank_as(part: Part, name: &str) -> Option<usize> {
    let words = words(name);
    let phrases = match part {
        Part::Id if names_the_contract(name) && words.iter().any(|word| is_contract(word)) => {
            return Some(usize::from(!names_a_number(name)));
        }
        Part::Id => {
            "policy id, contract id, id contrat, id, identifi, numero, life, policy, contract, \
             contrat, police, pol, ctr, adhesion, certificat, reference, ref, matricule, dossier, \
             account, compte"
        }
        Part::IssueDate => {
            "issue, effet, souscr, inception, effective, eff, commencement, adhesion, start, \
             debut, ouverture, open, emission, observed from, entry, entree, policy date, contract \
             date, date contrat"
        }
        Part::ExitDate => {
            "exit, sortie, termination, terminated, term date, term dt, end, fin, cloture, close, \
             resil, lapse, surrender, rachat, cancel, died, death, deces, status date, \
             date situation, date statut, event date, stop"
        }
        Part::Cause => {
            "cause, motif, reason, situation, status, statut, etat, state, decrement, event, \
             outcome, sortie, exit, termination, position"
        }
        Part::BirthDate => "birth, nais, dob, born, ddn",
        Part::IssueAge => {
            "issue age, underwriting age, entry age, age souscr, age adhesion, age entree, age \
             effet"
        }
        Part::EntryDate => "entry, entree, observed from",
        Part::Sex => "sex, sexe, gender, genre",
        Part::Reserve => {
            "reserve, pm, provision, encours, account value, fund value, epargne acquise, \
             valeur acquise"
        }
        Part::Person => {
            "person, insured id, id assure, num assure, client id, id client, customer id"
        }
        Part::Duration => {
            "duration, duree, tenure, anciennete, lifetime, survival, time, days, jours, months, \
             mois, quarters, trimestres, years, annees"
        }
    };
    let unless = match part {
        Part::Id if has_any(&words, AMOUNT_WORDS) => return None,
        Part::Id => {
            "type, year, annee, month, mois, term, duration, duree, status, age, count, product, \
             produit, date, agent, group"
        }
        Part::IssueDate => {
            "exit, sortie, termination, end, fin, lapse, surrender, rachat, resil, death, deces, \
             data, saisie"
        }
        Part::EntryDate => "data, saisie, jouissance",
        Part::Cause => "marital, famil, matrimon, civil, smoker, employment, profession, issue",
        Part::Duration => {
            "term, contractuelle, prevue, initiale, remaining, restante, residuelle, premium, \
             paiement, payment, age"
        }
        _ => return rank(&words, phrases),
    };
    let after_contracts = if part == Part::Id { 2 } else { 0 };
    rank(&words, phrases).filter(|_| !has_any(&words, unless)).map(|rank| rank + after_contracts)
}

/// Whether a column's name can only be that of the contracts' identifier: `id`, `N° de police`.
pub fn names_the_contract(name: &str) -> bool {
    let words = words(name);
    let is_in = |word: &String, list: &str| has_any(std::slice::from_ref(word), list);
    let is_telling = |word: &String| is_contract(word) || is_in(word, NUMBER_WORDS);
    words.iter().all(|word| is_telling(word) || is_in(word, "de, du, d, of"))
        && words.iter().any(|word| is_contract(word) || is_in(word, "id, identifi, numero"))
}

/// `policyid` and `nopol` name the contract, and `policyholder` does not.
fn is_contract(word: &str) -> bool {
    CONTRACT_WORDS.split(", ").filter_map(|stem| word.split_once(stem)).any(|(before, after)| {
        ["", "id", "no"].contains(&before) && ["", "e", "id", "no"].contains(&after)
    })
}

/// Whether a column's name says that it holds identifiers, of whatever.
pub fn names_a_number(name: &str) -> bool {
    let words = words(name);
    has_any(&words, NUMBER_WORDS) || words.iter().any(|word| word.ends_with("id"))
}

/// Whether a column's name says that its numbers are money, and so not day numbers.
pub fn names_an_amount(name: &str) -> bool {
    let words = words(name);
    has_any(&words, AMOUNT_WORDS) && !has_any(&words, "date, dt, id, code, taux, rate")
}

pub fn names_a_date(name: &str) -> bool {
    has_any(&words(name), "date, dt, on, le")
}

pub fn unit_named(name: &str) -> Option<DurationUnit> {
    let units = [
        (DurationUnit::Day, "day, days, jour, j"),
        (DurationUnit::Month, "month, mois"),
        (DurationUnit::Quarter, "quarter, trim"),
        (DurationUnit::Year, "year, yrs, an, ans, annee"),
    ];
    let words = words(name);
    units.into_iter().find(|(_, phrases)| has_any(&words, phrases)).map(|(unit, _)| unit)
}

/// `M` or `F`, for the usual ways to write them.
pub fn sex_named(value: &str) -> Option<&'static str> {
    match unaccented(value).as_str() {
        "m" | "h" | "male" | "man" | "homme" | "masculin" => Some("M"),
        "f" | "female" | "woman" | "femme" | "feminin" => Some("F"),
        _ => None,
    }
}

/// What the words of a status say.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Meaning {
    Is(Cause),
    /// Observation stopped with no event.
    Censored,
    /// No longer in force, for a reason that is not given.
    Left,
    /// Words that pull both ways, as in "surrender cancelled".
    Unclear,
    Unknown,
}

pub fn meaning_of(value: &str) -> Meaning {
    const NEGATIONS: &str = "not, no, non, hors, plus, pas, sans, out, never, jamais, ex, off, un, \
                             isn, was, formerly, ancien";
    /// In other languages, whose words for a status are not known.
    const FOREIGN_NEGATIONS: [&str; 14] = [
        "nicht", "kein", "keine", "ausser", "außer", "niet", "geen", "nao", "fuera", "fuori",
        "fora", "ikke", "inte", "nie",
    ];
    const LINKS: &str = "in, en, of, de, d, t, longer, more, yet, encore, currently";
    const REVERSALS: &str =
        "annul, cancel, revers, reinstat, refus, pending, attente, demand, remis";
    let words = words(value);
    let is_in = |place: usize, list: &str| has_any(&words[place..=place], list);
    if has_any(&words, "not taken, ntu, sans effet, sans suite") {
        return Meaning::Is(Cause::Other);
    }
    if words.iter().any(|word| FOREIGN_NEGATIONS.contains(&word.as_str())) {
        return Meaning::Unclear;
    }
    // A negation bears on the word after it: "lapsed, no value" is still a lapse.
    for negation in (0..words.len()).filter(|&place| is_in(place, NEGATIONS)) {
        let negated = (negation + 1..words.len()).find(|&place| !is_in(place, LINKS));
        match negated.map(|place| plain_meaning(&words[place..=place])) {
            Some(Meaning::Is(Cause::InForce) | Meaning::Censored) => return Meaning::Left,
            Some(Meaning::Is(_) | Meaning::Left) if negation == 0 => {
                return Meaning::Is(Cause::InForce);
            }
            Some(Meaning::Unknown) if negation > 0 || plain_meaning(&words) != Meaning::Unknown => {
            }
            None if words.len() == 1 => {}
            _ => return Meaning::Unclear,
        }
    }
    match plain_meaning(&words) {
        Meaning::Is(Cause::Surrender | Cause::Death) if has_any(&words, REVERSALS) => {
            Meaning::Unclear
        }
        meaning => meaning,
    }
}

fn plain_meaning(words: &[String]) -> Meaning {
    use Cause::*;
    let phrases = [
        // First, since "partial surrender" holds the word of an exit.
        (Meaning::Is(InForce), "partial, partiel"),
        (Meaning::Is(Death), "death, dead, died, deceased, deces, decede, dc, dcd, dth"),
        (Meaning::Is(InForce), "force, inforce, cours, encours, vigueur, alive, vivant"),
        (Meaning::Is(Surrender), "surr, lapse, rachat, rachete, resili, withdraw"),
        (
            Meaning::Is(Other),
            "matur, mat, terme, echeance, echu, expir, transfer, renonc, cancel, annul, other, \
             autre, rente, annuit",
        ),
        (Meaning::Is(Death), "claim, sinistre"),
        (Meaning::Censored, "censor, censur, lost follow, perdu vue"),
        (Meaning::Is(InForce), "active, actif, open, ouvert, current, live, paid up, reduit, if"),
        (
            Meaning::Left,
            "inactiv, inactif, inaktiv, inattiv, inativ, inactief, notinforce, desactiv, deactiv, \
             nonactif, nonactive, notactive, horsvigueur, \
             termin, ended, exit, left, gone, clos, cloture, ferme, sorti, solde, radie, eteint, \
             caduc, void, out, hors",
        ),
    ];
    let found = phrases.into_iter().find(|(_, phrases)| has_any(words, phrases));
    found.map_or(Meaning::Unknown, |(meaning, _)| meaning)
}

/// The way out that a column of yes and no stands for, such as `lapsed`.
pub fn cause_flagged_by(name: &str) -> Option<Cause> {
    let words = words(name);
    let is_a_feature = has_any(&words, AMOUNT_WORDS)
        || has_any(&words, "rider, option, garantie, cover, allowed, autoris, possible, penal");
    match meaning_of(name) {
        Meaning::Is(cause) if cause != Cause::InForce && !is_a_feature => Some(cause),
        _ => None,
    }
}

/// Whether a cell says yes; `None` if it says neither yes nor no. An empty cell is no.
pub fn flag_value(value: &str) -> Option<bool> {
    match value.to_lowercase().as_str() {
        "1" | "1.0" | "1,0" | "y" | "yes" | "true" | "t" | "o" | "oui" | "vrai" | "x" => Some(true),
        "" | "0" | "0.0" | "0,0" | "n" | "no" | "false" | "f" | "non" | "faux" => Some(false),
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
        for name in
            ["id", "N° de police", "policy.ID", "NumContrat", "POLICYNO", "NOPOL", "Certificate"]
        {
            assert!(names_the_contract(name), "{name}");
        }
        for name in ["client_id", "policyholder", "policy_year", "agent no", "n"] {
            assert!(!names_the_contract(name), "{name}");
        }
    }

    #[test]
    fn a_negation_bears_on_the_word_after_it() {
        let cases = [
            (
                Meaning::Left,
                "Hors vigueur|Not active|Plus en vigueur|No longer in force|Out of \
                 force|Inactif|Pas en cours|NOT_IN_FORCE|Terminated|isn't active|Formerly active|Inaktiv",
            ),
            (
                Meaning::Is(Cause::InForce),
                "In force|Non résilié|Not lapsed|Rachat partiel|En cours",
            ),
            (
                Meaning::Is(Cause::Surrender),
                "Rachat total|Lapsed, no value|Résilié pour non paiement|Rachat sans frais",
            ),
            (Meaning::Is(Cause::Death), "DÉCÈS|Décès en cours de contrat"),
            (Meaning::Is(Cause::Other), "Échéance|Sans effet|Not taken up"),
            (
                Meaning::Unclear,
                "Rachat annulé|Lapse pending|Active: no|Nicht aktiv|No vigente|Non attivo|Não \
                 ativo",
            ),
            (Meaning::Unknown, "Litige|2|"),
        ];
        for (meaning, values) in cases {
            values.split('|').for_each(|value| assert_eq!(meaning_of(value), meaning, "{value}"));
        }
    }
}
