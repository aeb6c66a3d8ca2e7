//! Labels that are spelt in several ways, and so split a segment.

use super::finding::{Finding, FindingKind, listed};
use crate::base::order::Order;
use crate::base::parallel;
use crate::base::settings::{Key, Setting};
use crate::base::table::{Labels, Values};
use crate::base::text::{grouped, unaccented};
use crate::book::extract::contracts::Contracts;
use crate::book::extract::examined::{Examined, ExaminedColumn};
use crate::book::extract::settings::Part;
use crate::book::extract::vocabulary::{sex_named, words};

/// A column with more labels holds names or places, and segments nothing.
const MOST_LABELS: usize = 500;
/// Among more labels than this, some differ by one letter by chance.
const MOST_LABELS_FOR_TYPOS: usize = 50;
/// Among so few, two words that differ by a letter are one, however common each is.
const FEW_LABELS: usize = 12;
const SHORTEST_WORD_WITH_TYPO: usize = 5;

struct Spelling<'a> {
    code: usize,
    text: &'a str,
    rows: usize,
    bare: String,
}

pub fn label_variants(contracts: &Contracts, examined: &Examined) -> Vec<Finding> {
    let in_column = |column: &ExaminedColumn| match &column.read.values {
        Values::Labels(labels) if labels.names.len() <= MOST_LABELS => {
            variants(contracts, column, labels)
        }
        _ => None,
    };
    parallel::map(&examined.columns, in_column).into_iter().flatten().collect()
}

fn variants(contracts: &Contracts, column: &ExaminedColumn, labels: &Labels) -> Option<Finding> {
    let is_sex = column.part == Some(Part::Sex);
    // Most columns are cleared by their names alone, with no look at the rows.
    groups(labels, &vec![0; labels.names.len()], is_sex).first()?;
    let mut counts = vec![0; labels.names.len()];
    for (row, &code) in labels.codes.iter().enumerate() {
        counts[code as usize] += usize::from(contracts.is_kept(row));
    }
    let mut groups = groups(labels, &counts, is_sex);
    groups.iter_mut().for_each(|group| group.retain(|spelling| spelling.rows > 0));
    groups.retain(|group| group.len() > 1);

    let merged = contracts.variables.spellings.get(&column.place);
    let key = Key::new("extract.labels").child(merged.map_or(&column.name, |(name, _)| name));
    let earlier = |label: &str| merged.and_then(|(_, spellings)| spellings.get(label));
    let mut is_variant = vec![false; labels.names.len()];
    let mut examples = Vec::new();
    let mut remedies = Vec::new();
    for group in &mut groups {
        // A label that the study has chosen stays.
        group.order_by_key(|spelling| earlier(spelling.text).is_none());
        let label = group[0].text;
        let mut others = earlier(label).cloned().unwrap_or_default();
        for variant in &group[1..] {
            is_variant[variant.code] = true;
            examples.push(format!(
                "\"{}\" ({}) for \"{label}\"",
                variant.text,
                grouped(variant.rows as f64, 0)
            ));
            others.extend(earlier(variant.text).is_none().then(|| variant.text.to_owned()));
        }
        remedies.push((key.child(label).to_string(), others.write()));
    }
    let is_at_fault = |row: usize| is_variant[labels.codes[row] as usize] && contracts.is_kept(row);
    let rows = parallel::rows_where(contracts.len(), is_at_fault);
    Finding::in_rows(FindingKind::LabelVariants, &column.name, rows, &|finding, _| {
        let finding = finding
            .rows_with("with another spelling of a label")
            .example(listed(&examples))
            .advice(format!("Each spelling is a segment of its own. [{key}] merges them."));
        remedies.iter().fold(finding, |finding, (key, others)| finding.remedy(key, others.clone()))
    })
}

/// The labels that have several spellings, the commonest first.
fn groups<'a>(labels: &'a Labels, counts: &[usize], is_sex: bool) -> Vec<Vec<Spelling<'a>>> {
    let spelling = |(code, text): (usize, &'a String)| {
        let sex = sex_named(text).filter(|_| is_sex);
        Spelling {
            code,
            text,
            rows: counts[code],
            bare: sex.map_or_else(|| bare(text), str::to_owned),
        }
    };
    let filled = labels.names.iter().enumerate().filter(|(_, text)| !text.is_empty());
    let mut spellings: Vec<_> = filled.map(spelling).collect();
    spellings.order_by(|a, b| b.rows.cmp(&a.rows).then_with(|| a.text.cmp(b.text)));
    let count = spellings.len();
    let mut groups: Vec<Vec<Spelling>> = Vec::new();
    for spelling in spellings {
        let same =
            groups.iter().position(|group| group.iter().any(|known| known.bare == spelling.bare));
        let near = || groups.iter().position(|group| is_typo(&spelling, &group[0], count));
        match same.or_else(near) {
            Some(place) => groups[place].push(spelling),
            None => groups.push(vec![spelling]),
        }
    }
    groups.retain(|group| group.len() > 1);
    groups
}

/// Without case, accents, and the spaces and marks between words. Marks stay where they may carry
/// meaning, as in `A-`, `1.5` and `<35`.
fn bare(label: &str) -> String {
    // `RÃ©seau` is UTF-8 that was once read as Windows-1252.
    let (bytes, _, is_lossy) = encoding_rs::WINDOWS_1252.encode(label);
    let label = str::from_utf8(&bytes).ok().filter(|_| !is_lossy).unwrap_or(label);
    let letters: Vec<char> = unaccented(label.trim_end_matches(['.', ',', ';'])).chars().collect();
    let is_digit = |place: usize| letters.get(place).is_some_and(char::is_ascii_digit);
    let stays = |&place: &usize| match letters[place] {
        ' ' | '_' | '-' | '.' | '\'' | '’' | '/' => {
            let is_inside = place > 0 && place + 1 < letters.len();
            !is_inside || (is_digit(place - 1) && is_digit(place + 1))
        }
        _ => true,
    };
    (0..letters.len()).filter(stays).map(|place| letters[place]).collect()
}

/// One letter differs, in a word long enough not to be a code.
fn is_typo(rarer: &Spelling, commoner: &Spelling, labels: usize) -> bool {
    if labels > MOST_LABELS_FOR_TYPOS
        || strsim::damerau_levenshtein(&rarer.bare, &commoner.bare) != 1
    {
        return false;
    }
    let own = words(rarer.text);
    let other = words(commoner.text);
    let differing: Vec<_> = own.iter().zip(&other).filter(|(a, b)| a != b).collect();
    let [(a, b)] = differing[..] else { return false };
    let is_word = |word: &str| word.chars().all(char::is_alphabetic);
    let length = a.chars().count().max(b.chars().count());
    // PRODA and PRODB are codes; AGENCE among AGENCY is told by being rare.
    let is_code = !commoner.text.contains(char::is_lowercase);
    let is_rare = 5 * rarer.rows <= commoner.rows;
    own.len() == other.len()
        && strsim::damerau_levenshtein(a, b) == 1
        && is_word(a)
        && is_word(b)
        && length >= SHORTEST_WORD_WITH_TYPO
        && (is_rare || (labels <= FEW_LABELS && !is_code))
}
