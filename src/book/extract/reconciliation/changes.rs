//! The dates, ages and labels that differ for the same contract in two extracts.

use std::sync::Arc;

use foldhash::HashMap;

use super::{NO_ROW, Pair, ROWS_PER_TASK, Reconciliation};
use crate::base::calendar::Date;
use crate::base::parallel;
use crate::base::table::{Labels, Values};
use crate::base::text::same_name;
use crate::book::extract::contracts::Contracts;
use crate::book::extract::examined::Examined;
use crate::book::extract::fate::Fate;
use crate::book::extract::settings::{Cause, Part};

/// A column that both extracts have.
pub struct ComparedField {
    /// As this extract names it.
    pub name: String,
    pub part: Option<Part>,
    pub before: Values,
    pub now: Values,
}

pub struct Change {
    /// Its place among the compared fields.
    pub field: usize,
    pub pairs: Arc<[Pair]>,
}

impl ComparedField {
    /// The contract's value before and now.
    fn shown(&self, pair: Pair) -> [String; 2] {
        [(&self.before, pair.before), (&self.now, pair.now)].map(|(values, row)| {
            let text = row.map(|row| values.cell(row as usize).plain());
            text.filter(|text| !text.is_empty()).unwrap_or_else(|| "empty".to_owned())
        })
    }
}

pub(super) fn fields(
    before: (&Contracts, &Examined),
    now: (&Contracts, &Examined),
) -> Vec<ComparedField> {
    let field = |part, before_values, now_values| ComparedField {
        name: now.0.name_of(part).to_owned(),
        part: Some(part),
        before: before_values,
        now: now_values,
    };
    let mut fields = Vec::new();
    for (part, dates) in now.0.date_columns() {
        if let Some((_, earlier)) = before.0.date_columns().find(|(other, _)| *other == part) {
            fields.push(field(
                part,
                Values::Dates(earlier.dates.clone()),
                Values::Dates(dates.dates.clone()),
            ));
        }
    }
    fields.push(field(Part::Cause, causes(before.0), causes(now.0)));
    for column in &now.1.columns {
        let is_compared =
            matches!(column.read.values, Values::Labels(_)) || column.part == Some(Part::IssueAge);
        let earlier = before.1.columns.iter().find(|earlier| {
            same_name(&earlier.name, &column.name)
                && earlier.numbers().is_some() == column.numbers().is_some()
        });
        fields.extend(earlier.filter(|_| is_compared).map(|earlier| ComparedField {
            name: column.name.clone(),
            part: column.part,
            before: earlier.read.values.clone(),
            now: column.read.values.clone(),
        }));
    }
    fields
}

/// The mapped causes, so that a new code for the same cause is no change.
fn causes(contracts: &Contracts) -> Values {
    let names = Cause::WORDS.iter().chain(&[""]).map(|&word| word.to_owned()).collect();
    let code = |row: usize| match contracts.fates[row] {
        Fate::Kept(cause) => cause as u32,
        _ => Cause::ALL.len() as u32,
    };
    Values::Labels(Arc::new(Labels {
        names,
        codes: parallel::column(contracts.len(), code),
        ordered: false,
    }))
}

impl Reconciliation {
    /// `"C17": Agency before, Broker now`.
    pub fn example(&self, field: usize, pair: Pair) -> String {
        let [before, now] = self.fields[field].shown(pair);
        format!("\"{}\": {before} before, {now} now", self.id(pair))
    }

    /// The fields that differ for some contract that both extracts keep.
    pub fn changes(&self) -> Vec<Change> {
        let change = |(place, field): (usize, &ComparedField)| {
            let pairs = match (&field.before, &field.now) {
                (Values::Dates(before), Values::Dates(now)) => {
                    self.differing(field, |a, b| before[a] != now[b])
                }
                (Values::Labels(before), Values::Labels(now)) => {
                    let code_of: HashMap<_, _> = now.names.iter().zip(0u32..).collect();
                    let recoded: Vec<_> = before
                        .names
                        .iter()
                        .map(|name| *code_of.get(name).unwrap_or(&u32::MAX))
                        .collect();
                    self.differing(field, |a, b| recoded[before.codes[a] as usize] != now.codes[b])
                }
                (before, now) => self.differing(field, |a, b| before.cell(a) != now.cell(b)),
            };
            (!pairs.is_empty()).then(|| Change { field: place, pairs: pairs.into() })
        };
        self.fields.iter().enumerate().filter_map(change).collect()
    }

    fn differing(
        &self,
        field: &ComparedField,
        differs: impl Fn(usize, usize) -> bool + Sync,
    ) -> Vec<Pair> {
        let Some(last) = self.before.standings.len().checked_sub(1) else { return Vec::new() };
        let in_block = |rows: std::ops::Range<usize>| {
            let rows = || rows.clone().zip(&self.row_before[rows.clone()]);
            // Without a branch, the reads from the previous extract overlap.
            let is_suspect = |(now, &before): (usize, &u32)| {
                differs(last.min(before as usize), now) & (before != NO_ROW)
            };
            let suspects: Vec<bool> = rows().map(is_suspect).collect();
            let changed = rows().zip(suspects).filter(|&((now, &before), is_suspect)| {
                is_suspect && self.is_rewritten(field, before as usize, now)
            });
            changed.map(|((now, _), _)| self.pair(now)).collect::<Vec<_>>()
        };
        parallel::blocks(self.row_before.len(), ROWS_PER_TASK, in_block).concat()
    }

    /// A contract that left after the previous extract has simply lived on.
    fn is_rewritten(&self, field: &ComparedField, before: usize, now: usize) -> bool {
        let (Some(before), Some(now)) =
            (self.before.contracts.get(before), self.now.contracts.get(now))
        else {
            return false;
        };
        let is_open =
            |exit: Option<Date>| exit.is_none_or(|exit| exit > self.before.contracts.as_of);
        let is_of_exit = matches!(field.part, Some(Part::ExitDate | Part::Cause));
        !(is_of_exit && is_open(before.exit()) && is_open(now.exit()))
    }
}
