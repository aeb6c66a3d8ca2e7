//! Telling a row of totals: by its label, and by being the sum of other rows.

use std::hash::BuildHasher;
use std::sync::Arc;

use foldhash::HashMap;

use crate::base::table::Labels;
use crate::base::text::unaccented;
use crate::input::is_total_word;

/// Words that may name a total, or a segment.
const DOUBTFUL_WORDS: &str = "all alle tous toutes tout todos tutti ensemble overall global cumul \
                              tot suma razem итого всего 合计 合計 σ";
/// The same, within a longer word.
const DOUBTFUL_STEMS: [&str; 4] = ["total", "totaal", "gesamt", "summe"];
/// A longer table is by contract, and was not laid out by hand.
const MOST_ROWS_WITH_MARGINS: usize = 100_000;

#[derive(Clone, PartialEq)]
pub enum Wording {
    Ordinary,
    Empty,
    Total,
    /// `All`, or `Total Agency`, with the rest of the label. Only the amounts can tell.
    Doubtful(String),
}

impl Wording {
    pub fn of(label: &str) -> Wording {
        let plain = plain(label);
        let words: Vec<&str> = plain.split(' ').collect();
        let is_hint = |word: &str| {
            is_total_word(word)
                || DOUBTFUL_WORDS.split(' ').any(|known| known == word)
                || DOUBTFUL_STEMS.iter().any(|stem| word.contains(stem))
        };
        match words.as_slice() {
            [""] => Wording::Empty,
            _ if is_total_word(&plain) => Wording::Total,
            ["s", "t", rest @ ..] => Wording::Doubtful(rest.join(" ")),
            ["sous" | "sub" | "s", word, rest @ ..] | [word, rest @ ..] | [rest @ .., word]
                if is_hint(word) =>
            {
                Wording::Doubtful(rest.join(" "))
            }
            _ => Wording::Ordinary,
        }
    }

    pub fn hints_at_total(&self) -> bool {
        matches!(self, Wording::Total | Wording::Doubtful(_))
    }
}

/// A label's words, in lower case and without accents or marks.
pub fn plain(label: &str) -> String {
    let label = unaccented(label);
    let words = label.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join(" ")
}

/// As near as a rounded total is to the sum of rounded rows.
pub fn adds_up(total: f64, sum: f64) -> bool {
    (sum - total).abs() <= 1e-3 * sum.abs()
}

/// A label whose rows, wherever it appears, are the sum of those with its column's other labels.
pub struct Margin {
    pub label: String,
    pub rows: Vec<u32>,
}

impl Margin {
    /// With an ordinary name, it may be a segment that happens to be as large as the others.
    pub fn is_sure(&self) -> bool {
        Wording::of(&self.label) != Wording::Ordinary
    }

    /// `place` is that of its first row.
    pub fn doubt(&self, place: &str) -> String {
        format!(
            "{place}: \"{}\" equals the sum of other rows, and is added to them; if it is a total, \
             remove it",
            self.label
        )
    }
}

#[derive(Clone, Copy, Default)]
struct Sums {
    rows: usize,
    amounts: [f64; 2],
}

/// `row` gives the period and two amounts of each row that counts.
pub fn margins(
    labels: &[Arc<Labels>],
    row: &dyn Fn(usize) -> Option<(i64, [f64; 2])>,
) -> Vec<Margin> {
    let length = labels.first().map_or(0, |column| column.codes.len());
    if length > MOST_ROWS_WITH_MARGINS {
        return Vec::new();
    }
    let rows: Vec<_> = (0..length).filter_map(|place| Some((place, row(place)?))).collect();
    // A hash of a row's labels from which any one can be taken out.
    let hasher = foldhash::quality::FixedState::default();
    let mark = |column: usize, row: usize| hasher.hash_one((column, labels[column].codes[row]));
    let marks: Vec<u64> = (0..length)
        .map(|row| (0..labels.len()).fold(0, |all, column| all ^ mark(column, row)))
        .collect();
    let mut found = Vec::new();
    for (column, own) in labels.iter().enumerate() {
        // The rows that differ in this column alone: all together, and for each of its labels.
        let key = |row: usize, period: i64, code| (period, marks[row] ^ mark(column, row), code);
        let mut groups = HashMap::<_, Sums>::default();
        for &(row, (period, amounts)) in &rows {
            for code in [None, Some(own.codes[row])] {
                let sums = groups.entry(key(row, period, code)).or_default();
                sums.rows += 1;
                (0..2).for_each(|which| sums.amounts[which] += amounts[which]);
            }
        }
        let mut matching = vec![Some(Vec::new()); own.names.len()];
        let mut covers_several = vec![false; own.names.len()];
        for &(row, (period, _)) in &rows {
            let code = own.codes[row];
            let [all, part] = [None, Some(code)].map(|code| groups[&key(row, period, code)]);
            let is_half = |which: usize| {
                adds_up(part.amounts[which], all.amounts[which] - part.amounts[which])
            };
            match &mut matching[code as usize] {
                _ if all.rows == part.rows => {}
                Some(rows) if is_half(0) && is_half(1) => {
                    rows.push(row as u32);
                    covers_several[code as usize] |=
                        all.rows > 2 * part.rows && all.amounts[0] > 0.0;
                }
                rows => *rows = None,
            }
        }
        for (code, rows) in matching.into_iter().enumerate() {
            let margin = |rows| Margin { label: own.names[code].clone(), rows };
            found.extend(rows.filter(|_| covers_several[code]).map(margin));
        }
    }
    found
}
