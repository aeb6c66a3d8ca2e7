//! Rows of totals, which would count their ledger's other rows twice.

use std::sync::Arc;

use foldhash::HashMap;

use super::NO_YEAR;
use crate::base::error::Result;
use crate::base::parallel;
use crate::base::table::{Labels, Texts};
use crate::base::text::unaccented;
use crate::input::{ReadColumn, is_total_word};

/// Words that may name a total, or a segment.
const DOUBTFUL_WORDS: [&str; 7] =
    ["all", "tous", "toutes", "tout", "ensemble", "overall", "global"];
/// How far a rounded total may be from the sum of rounded rows.
const TOLERANCE: f64 = 1e-3;

#[derive(Clone, PartialEq)]
enum Wording {
    Ordinary,
    Empty,
    Total,
    /// `All`, or `Total Agency`, with the rest of the label. Only the amounts can tell.
    Doubtful(String),
}

impl Wording {
    fn of(label: &str) -> Wording {
        let plain = plain(label);
        let words: Vec<&str> = plain.split(' ').collect();
        let is_hint = |word: &&str| is_total_word(word) || DOUBTFUL_WORDS.contains(word);
        match words.as_slice() {
            [""] => Wording::Empty,
            _ if is_total_word(label) => Wording::Total,
            ["sous" | "sub", word, rest @ ..] | [word, rest @ ..] if is_hint(word) => {
                Wording::Doubtful(rest.join(" "))
            }
            [rest @ .., word] if is_hint(word) => Wording::Doubtful(rest.join(" ")),
            _ => Wording::Ordinary,
        }
    }

    fn hints_at_total(&self) -> bool {
        matches!(self, Wording::Total | Wording::Doubtful(_))
    }
}

fn plain(label: &str) -> String {
    unaccented(label).replace(['-', ':'], " ").split_whitespace().collect::<Vec<_>>().join(" ")
}

pub struct LedgerCells<'a> {
    pub ids: Option<&'a Texts>,
    pub year_column: &'a ReadColumn,
    pub years: &'a [u16],
    pub reserves: &'a [f64],
}

impl LedgerCells<'_> {
    /// Each row of totals, in order, with its label. `labels` reads the columns of words.
    pub fn total_rows(
        &self,
        labels: &dyn Fn() -> Result<Vec<Arc<Labels>>>,
    ) -> Result<Vec<(u32, String)>> {
        let suspects = match self.ids {
            // An identifier with a digit and no space is a contract's.
            Some(ids) => parallel::rows_where(ids.len(), |row| {
                let id = ids.bytes(row);
                let is_plain = id.first().is_some_and(u8::is_ascii_digit)
                    || (id.iter().any(u8::is_ascii_digit) && !id.contains(&b' '));
                !is_plain && Wording::of(ids.get(row)) != Wording::Ordinary
            }),
            None => (0..self.years.len() as u32).collect(),
        };
        let labels = if suspects.is_empty() { Vec::new() } else { labels()? };
        let wordings: Vec<Vec<Wording>> = labels
            .iter()
            .map(|column| column.names.iter().map(|name| Wording::of(name)).collect())
            .collect();
        let mut worded = Vec::new();
        for row in suspects.into_iter().map(|row| row as usize) {
            let own = self.ids.map(|ids| ids.get(row).to_owned());
            let own = own.into_iter().chain(self.year_column.written(row));
            let mut cells: Vec<_> = own.map(|label| (Wording::of(&label), label)).collect();
            let mut is_blank = cells.iter().all(|(wording, _)| *wording == Wording::Empty);
            for (column, wordings) in labels.iter().zip(&wordings) {
                let wording = &wordings[column.codes[row] as usize];
                is_blank &= *wording == Wording::Empty;
                cells.extend(
                    wording.hints_at_total().then(|| (wording.clone(), column.get(row).to_owned())),
                );
            }
            cells.retain(|(wording, _)| wording.hints_at_total());
            let sure = cells.iter().position(|(wording, _)| *wording == Wording::Total);
            if !cells.is_empty() {
                worded.push((row, cells.swap_remove(sure.unwrap_or(0))));
            } else if is_blank && (self.ids.is_some() || !labels.is_empty()) {
                worded.push((row, (Wording::Empty, String::new())));
            }
        }
        Ok(self.confirmed(worded, &labels))
    }

    fn confirmed(
        &self,
        worded: Vec<(usize, (Wording, String))>,
        labels: &[Arc<Labels>],
    ) -> Vec<(u32, String)> {
        if worded.is_empty() {
            return Vec::new();
        }
        let plain_names: Vec<Vec<String>> = labels
            .iter()
            .map(|column| column.names.iter().map(|name| plain(name)).collect())
            .collect();
        let labels_of = |row: usize| {
            labels
                .iter()
                .zip(&plain_names)
                .map(move |(column, names)| names[column.codes[row] as usize].as_str())
        };
        let mut sums = Sums::default();
        let mut suspects = worded.iter().map(|(row, _)| *row).peekable();
        for row in (0..self.years.len()).filter(|&row| suspects.next_if_eq(&row).is_none()) {
            sums.add(self.years[row], self.reserves[row], labels_of(row));
        }
        // A total is at least each of its parts, so a segment that only sounds like one, such as
        // `Total Return`, is counted before the totals that hold it are tested.
        let reserve_of = |place: usize| self.reserves[worded[place].0];
        let mut places: Vec<usize> = (0..worded.len()).collect();
        places.sort_by(|&a, &b| reserve_of(a).total_cmp(&reserve_of(b)));
        let mut totals = Vec::new();
        for (row, (wording, label)) in places.into_iter().map(|place| &worded[place]) {
            let (year, reserve) = (self.years[*row], self.reserves[*row]);
            let adds_up = |group, fewest: usize| {
                sums.0.get(&(year, group)).is_some_and(|&(rows, sum)| {
                    rows >= fewest && sum > 0.0 && (sum - reserve).abs() <= TOLERANCE * sum
                })
            };
            let is_total = match wording {
                Wording::Empty | Wording::Ordinary => year != NO_YEAR && adds_up(None, 2),
                _ if year == NO_YEAR => true,
                // A year that has only its total keeps it.
                Wording::Total => sums.0.contains_key(&(year, None)),
                Wording::Doubtful(rest) => {
                    adds_up(None, 1 + usize::from(!rest.is_empty()))
                        || (0..labels.len()).any(|column| adds_up(Some((column, rest)), 1))
                        || labels_of(*row).enumerate().any(|group| adds_up(Some(group), 2))
                }
            };
            if is_total {
                totals.push((*row as u32, label.clone()));
            } else if *wording != Wording::Total {
                sums.add(year, reserve, labels_of(*row));
            }
        }
        totals.sort();
        totals
    }
}

/// A label, with the place of its column.
type Group<'a> = (usize, &'a str);

/// The rows and reserves of each year, and of each label in each year.
#[derive(Default)]
struct Sums<'a>(HashMap<(u16, Option<Group<'a>>), (usize, f64)>);

impl<'a> Sums<'a> {
    fn add(&mut self, year: u16, reserve: f64, labels: impl Iterator<Item = &'a str>) {
        for group in labels.enumerate().map(Some).chain([None]) {
            let (rows, sum) = self.0.entry((year, group)).or_default();
            *rows += 1;
            *sum += if reserve.is_nan() { 0.0 } else { reserve };
        }
    }
}
