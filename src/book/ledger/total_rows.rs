//! Rows of totals, which would count their ledger's other rows twice.

use std::sync::Arc;

use foldhash::HashMap;

use super::NO_YEAR;
use crate::base::error::Result;
use crate::base::parallel;
use crate::base::table::{Labels, Texts};
use crate::book::rejection::noted;
use crate::book::totals::{Margin, Wording, adds_up, margins, plain};
use crate::input::ReadColumn;

/// An identifier with a digit and no space is a contract's.
#[inline(never)]
fn is_suspect(ids: &Texts, row: usize) -> bool {
    let id = ids.bytes(row);
    let is_plain = id.iter().any(u8::is_ascii_digit) && !id.contains(&b' ');
    !is_plain && Wording::of(ids.get(row)) != Wording::Ordinary
}

/// A row of totals, with its label.
type TotalRow = (u32, String);

pub struct LedgerCells<'a> {
    pub ids: Option<&'a Texts>,
    pub year_column: &'a ReadColumn,
    pub years: &'a [u16],
    pub reserves: &'a [f64],
    pub surrendered: &'a [f64],
}

impl LedgerCells<'_> {
    /// Each row of totals with its label, and what may be a total under another name. `labels`
    /// reads the columns of words.
    pub fn total_rows(
        &self,
        labels: &dyn Fn() -> Result<Vec<Arc<Labels>>>,
    ) -> Result<(Vec<TotalRow>, Vec<Margin>)> {
        let suspects = match self.ids {
            Some(ids) => parallel::rows_where(ids.len(), |row| {
                !ids.bytes(row).first().is_some_and(u8::is_ascii_digit) && is_suspect(ids, row)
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
        let mut totals = self.confirmed(worded, &labels);
        if self.ids.is_some() {
            return Ok((totals, Vec::new()));
        }
        let other_row = |row: usize| {
            let amounts = [self.reserves[row], *self.surrendered.get(row)?];
            let counts = self.years[row] != NO_YEAR && noted(&totals, row).is_none();
            counts.then_some((self.years[row].into(), amounts))
        };
        let (sure, doubtful): (Vec<_>, _) =
            margins(&labels, &other_row).into_iter().partition(Margin::is_sure);
        for Margin { label, rows } in sure {
            totals.extend(rows.into_iter().map(|row| (row, label.clone())));
        }
        Ok((totals, doubtful))
    }

    fn confirmed(
        &self,
        worded: Vec<(usize, (Wording, String))>,
        labels: &[Arc<Labels>],
    ) -> Vec<TotalRow> {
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
            let covers = |group, fewest: usize| {
                sums.0.get(&(year, group)).is_some_and(|&(rows, sum)| {
                    rows >= fewest && sum > 0.0 && adds_up(reserve, sum)
                })
            };
            let is_total = match wording {
                Wording::Empty | Wording::Ordinary => year != NO_YEAR && covers(None, 2),
                _ if year == NO_YEAR => true,
                // A year that has only its total keeps it.
                Wording::Total => sums.0.contains_key(&(year, None)),
                Wording::Doubtful(rest) => {
                    covers(None, 1 + usize::from(!rest.is_empty()))
                        || (0..labels.len()).any(|column| covers(Some((column, rest)), 1))
                        || labels_of(*row).enumerate().any(|group| covers(Some(group), 2))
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
