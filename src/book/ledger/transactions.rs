//! Dated transactions, added up by contract and year into the ledger's flows.

use std::sync::Arc;

use super::settings::{Flow, TransactionsFile};
use super::{NO_YEAR, YEARS};
use crate::base::calendar::Date;
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::base::row_set::RowSet;
use crate::base::table::{Labels, Texts};
use crate::base::text::{counted, grouped, quoted_list, same_name};
use crate::book::extract::usual_placeholders;
use crate::book::rejection::{RejectedRow, Tally, noted};
use crate::book::row_index::{Keys, RowIndex};
use crate::input::{ColumnType, Frame, Reader};

const MALFORMED: &str = "malformed transaction";
const NO_ID: &str = "transaction with no id";
const NO_DATE: &str = "transaction with a missing or impossible date";
const NO_AMOUNT: &str = "transaction with a missing or unreadable amount";
const NO_LEDGER_ROW: &str = "transaction with no ledger row";
const OTHER_TYPE: &str = "transaction of another type";
const OTHER_YEAR: &str = "transaction outside the ledger's years";

/// What became of the transactions.
pub struct Transactions {
    pub tally: Tally,
    pub rejected: Vec<RejectedRow>,
    pub warnings: Vec<String>,
}

/// What the transactions give each row of the ledger.
pub struct Flows {
    /// Surrendered, partial and death, for those types that the file has.
    pub amounts: [Option<Vec<f64>>; 3],
    /// The rows of the ledger that have a transaction of unknown amount, with its place.
    pub unknown: Vec<(u32, String)>,
    /// The first and last years that the file covers.
    pub years: [u16; 2],
}

struct TransactionColumns {
    frame: Frame,
    ids: Arc<Texts>,
    dates: Arc<Vec<Date>>,
    years: Vec<u16>,
    types: Arc<Labels>,
    /// For each label of `types`; `None` for one that is neither a surrender nor a death.
    flows: Vec<Option<Flow>>,
}

/// With this many transactions in a usual month, none is no chance.
const BUSY_MONTH: usize = 15;
const DATE: usize = 1;
const AMOUNT: usize = 3;

impl TransactionColumns {
    fn read(reader: &Reader, settings: &TransactionsFile, progress: &Progress) -> Result<Self> {
        let request = |name: &str, mapped: &Option<String>, kind| {
            let column = reader.require(mapped.as_deref().unwrap_or(name));
            let key = format!("ledger.transactions.columns.{name}");
            column.map(|column| (column, kind)).map_err(|error| Error::setting(key, error))
        };
        let requests = [
            request("id", &settings.columns.id, ColumnType::Text)?,
            request("date", &settings.columns.date, ColumnType::Date)?,
            request("type", &settings.columns.r#type, ColumnType::Label)?,
            request("amount", &settings.columns.amount, ColumnType::Number)?,
        ];
        let frame = reader.read(&requests, progress)?;
        let dates = frame.columns[DATE].values.to_dates();
        let placeholders = usual_placeholders();
        let year = |row: usize| {
            let date = dates[row].known().filter(|date| placeholders.binary_search(date).is_err());
            date.map(Date::year)
                .filter(|&year| YEARS.contains(&year.into()))
                .map_or(NO_YEAR, |year| year as u16)
        };
        let years = crate::base::parallel::column(frame.rows, year);
        let types = frame.columns[2].values.to_labels();
        Ok(TransactionColumns {
            ids: frame.columns[0].values.to_texts(),
            flows: flows_of(&types, &years, settings)?,
            dates,
            years,
            types,
            frame,
        })
    }

    fn flow(&self, row: usize) -> Option<Flow> {
        self.flows[self.types.codes[row] as usize]
    }

    /// The months of these years that have no transaction, though the others have many then.
    fn empty_months(&self, [first, last]: [u16; 2]) -> Vec<String> {
        let mut counts = vec![[0; 12]; (first..=last).len()];
        for (date, year) in self.dates.iter().zip(&self.years) {
            if *year != NO_YEAR && (first..=last).contains(year) {
                counts[usize::from(year - first)][date.parts().1 as usize - 1] += 1;
            }
        }
        let is_busy = |month: usize| {
            let usual: usize = counts.iter().map(|months| months[month]).sum();
            usual >= BUSY_MONTH * (counts.len() - 1).max(1)
        };
        let mut empty = Vec::new();
        for (year, months) in (first..).zip(&counts) {
            let lacking = (0..12).filter(|&month| months[month] == 0 && is_busy(month));
            empty.extend(lacking.map(|month| format!("{year}-{:02}", month + 1)));
        }
        empty
    }

    fn written(&self, column: usize, row: usize) -> String {
        let column = &self.frame.columns[column];
        format!("\"{}\"", column.written(row).unwrap_or_else(|| column.values.cell(row).plain()))
    }
}

/// A type that is not listed stops the run, since it may be a surrender.
fn flows_of(
    types: &Labels,
    years: &[u16],
    settings: &TransactionsFile,
) -> Result<Vec<Option<Flow>>> {
    const KEY: &str = "ledger.transactions.types";
    let (mut flows, mut unlisted) = (Vec::new(), Vec::new());
    for (code, name) in types.names.iter().enumerate() {
        let lists =
            |flow: &Option<Flow>| settings.types.of(*flow).iter().any(|own| same_name(own, name));
        let all = Flow::ALL.iter().copied().map(Some).chain([None]);
        match all.filter(lists).collect::<Vec<_>>()[..] {
            [flow] => flows.push(flow),
            [] => {
                // A row of totals has no date, nor has a malformed one.
                let is_sound =
                    |row: usize| types.codes[row] == code as u32 && years[row] != NO_YEAR;
                let flow = Flow::from_word(name);
                if flow.is_none() && (!name.is_empty() || (0..years.len()).any(is_sound)) {
                    unlisted.push(name);
                }
                flows.push(flow);
            }
            _ => return Err(Error::setting(KEY, format_args!("\"{name}\" is in two lists"))),
        }
    }
    if unlisted.is_empty() {
        return Ok(flows);
    }
    let message = format!(
        "these types are not listed: {}; add each to surrender, partial, death or other",
        quoted_list(unlisted)
    );
    Err(Error::setting(KEY, message))
}

/// `ledger` gives each ledger row's identifier and year.
pub fn add_up(
    reader: &Reader,
    settings: &TransactionsFile,
    ledger: Keys,
    progress: &Progress,
) -> Result<(Flows, Transactions)> {
    let file = TransactionColumns::read(reader, settings, progress)?;
    let (frame, ledger_years) = (&file.frame, ledger.years.unwrap_or_default());
    let index =
        RowIndex::new(ledger, &RowSet::of(ledger_years.len(), |row| ledger_years[row] != NO_YEAR));
    let matched = index.rows_of(Keys { ids: &file.ids, years: Some(&file.years) });
    let [first_year, last_year] = span(ledger_years);
    let has =
        |flow: Flow| file.flows.contains(&Some(flow)) || !settings.types.of(Some(flow)).is_empty();
    let column = |flow| (flow == Flow::Surrender || has(flow)).then(|| vec![0.0; ledger.ids.len()]);
    let mut flows = Flows {
        amounts: [Flow::Surrender, Flow::Partial, Flow::Death].map(column),
        unknown: Vec::new(),
        years: settings.years.map_or(span(&file.years), |years| years.map(|year| year as u16)),
    };
    let mut tally = Tally { file: reader.short_name(), read: frame.rows, ..Tally::default() };
    let (mut rejected, mut left_out) = (Vec::new(), 0.0);
    let mut doubled = Vec::new();
    for row in 0..frame.rows {
        let (year, amount) = (file.years[row], frame.columns[AMOUNT].values.cell(row).number());
        let (rule, evidence) =
            match (noted(&frame.malformed, row), file.flow(row), matched.get(row), amount) {
                (Some(reason), ..) => (MALFORMED, Some(reason.clone())),
                (_, None, ..) if year != NO_YEAR || !file.types.get(row).is_empty() => {
                    (OTHER_TYPE, None)
                }
                (_, Some(flow), Some(entry), Some(amount)) => {
                    if let Some(sums) = &mut flows.amounts[flow as usize] {
                        let is_again = flow != Flow::Partial && sums[entry as usize] == amount;
                        doubled.extend((is_again && amount != 0.0).then_some(row));
                        sums[entry as usize] += amount;
                    }
                    continue;
                }
                _ if year == NO_YEAR => (NO_DATE, Some(file.written(DATE, row))),
                _ if !(first_year..=last_year).contains(&year) => (OTHER_YEAR, None),
                _ if file.ids.get(row).is_empty() => (NO_ID, Some("it is empty".to_owned())),
                (.., entry, None) => {
                    flows.unknown.extend(entry.map(|entry| {
                        (entry, format!("{}, line {}", frame.short_name(row), frame.line(row)))
                    }));
                    (NO_AMOUNT, Some(file.written(AMOUNT, row)))
                }
                (.., Some(amount)) => {
                    left_out += amount;
                    (NO_LEDGER_ROW, Some(format!("none for this id in {year}")))
                }
            };
        let is_excused = [NO_LEDGER_ROW, OTHER_TYPE, OTHER_YEAR].contains(&rule);
        count(if is_excused { &mut tally.excused } else { &mut tally.rejected_by }, rule);
        let listed = |evidence| {
            RejectedRow::new(frame, row, file.ids.get(row), format!("{rule}: {evidence}"))
        };
        rejected.extend(evidence.map(listed));
    }
    let mut warnings: Vec<String> =
        tally.warning().into_iter().chain(frame.warnings.clone()).collect();
    if let Some(&(_, rows)) = tally.excused.iter().find(|(rule, _)| *rule == NO_LEDGER_ROW) {
        let problem = format!(
            "{}: the ledger has no row for the id and year of {} (amounts: {}), which count in no \
             rate; data.rejected lists them",
            tally.file,
            counted(rows, "transaction"),
            grouped(left_out, 0)
        );
        if tally.kept() == 0 {
            return Err(Error::new(format!("{problem}. Identifiers are text, so 007 is not 7")));
        }
        warnings.push(problem);
    }
    if let Some(&first) = doubled.first() {
        warnings.push(format!(
            "{}: a contract leaves a second time for the same amount, and both count (rows like \
             it: {}); look for repeated rows, or files that overlap",
            frame.place(first),
            grouped(doubled.len() as f64, 0)
        ));
    }
    let empty = file.empty_months([first_year.max(flows.years[0]), last_year.min(flows.years[1])]);
    if let [first, ..] = &empty[..] {
        warnings.push(format!(
            "{}: there is no transaction in {}, from {first}, where other years have many; if \
             they are missing, the rates of those years are too low",
            tally.file,
            counted(empty.len(), "month")
        ));
    }
    warnings.extend(make_positive(&mut flows.amounts).then(|| {
        format!(
            "{}: no contract's amounts add up to more than 0, so they are read as paid out",
            tally.file
        )
    }));
    Ok((flows, Transactions { tally, rejected, warnings }))
}

/// Accounts often write what leaves with a minus sign. Tells whether these did.
fn make_positive(amounts: &mut [Option<Vec<f64>>; 3]) -> bool {
    let any = |test: fn(f64) -> bool| amounts.iter().flatten().flatten().any(|&sum| test(sum));
    let are_negative = any(|sum| sum < 0.0) && !any(|sum| sum > 0.0);
    if are_negative {
        amounts.iter_mut().flatten().flatten().for_each(|sum| *sum = sum.abs());
    }
    are_negative
}

fn count(counts: &mut Vec<(&'static str, usize)>, rule: &'static str) {
    match counts.iter_mut().find(|(known, _)| *known == rule) {
        Some((_, rows)) => *rows += 1,
        None => counts.push((rule, 1)),
    }
}

fn span(years: &[u16]) -> [u16; 2] {
    let known = || years.iter().copied().filter(|&year| year != NO_YEAR);
    [known().min(), known().max()].map(|year| year.unwrap_or(NO_YEAR))
}
