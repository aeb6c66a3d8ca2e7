//! The dates, ages and labels that differ for the same contract in two extracts.

use std::mem::discriminant;
use std::sync::Arc;

use super::{Pair, Reconciliation, Standing};
use crate::base::calendar::Date;
use crate::base::table::{Cell, Values};
use crate::base::text::same_name;
use crate::book::extract::contracts::Contracts;
use crate::book::extract::examined::Examined;
use crate::book::extract::fate::Fate;
use crate::book::extract::settings::Part;

/// A column that both extracts have.
pub struct ComparedField {
    /// As this extract names it.
    pub name: String,
    pub part: Option<Part>,
    pub before: Cells,
    pub now: Cells,
}

pub enum Cells {
    Column(Values),
    /// The mapped causes, so that a new code for the same cause is no change.
    Causes(Arc<Contracts>),
}

pub struct Change {
    /// Its place among the compared fields.
    pub field: usize,
    pub pairs: Arc<[Pair]>,
}

impl Cells {
    pub fn cell(&self, row: u32) -> Cell<'_> {
        match self {
            Cells::Column(values) => values.cell(row as usize),
            Cells::Causes(contracts) => match contracts.fates[row as usize] {
                Fate::Kept(cause) => Cell::Text(cause.word()),
                _ => Cell::Empty,
            },
        }
    }
}

impl ComparedField {
    /// The contract's value before and now.
    fn shown(&self, pair: Pair) -> [String; 2] {
        [(&self.before, pair.before), (&self.now, pair.now)].map(|(cells, row)| {
            let text = row.map(|row| cells.cell(row).plain());
            text.filter(|text| !text.is_empty()).unwrap_or_else(|| "empty".to_owned())
        })
    }
}

pub(super) fn fields(
    before: (&Arc<Contracts>, &Examined),
    now: (&Arc<Contracts>, &Examined),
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
                Cells::Column(Values::Dates(earlier.dates.clone())),
                Cells::Column(Values::Dates(dates.dates.clone())),
            ));
        }
    }
    fields.push(field(Part::Cause, Cells::Causes(before.0.clone()), Cells::Causes(now.0.clone())));
    for column in &now.1.columns {
        let is_compared = matches!(
            (&column.read.values, column.part),
            (Values::Labels(_), _) | (Values::Numbers(_), Some(Part::IssueAge))
        );
        let earlier = before.1.columns.iter().find(|earlier| {
            same_name(&earlier.name, &column.name)
                && discriminant(&earlier.read.values) == discriminant(&column.read.values)
        });
        fields.extend(earlier.filter(|_| is_compared).map(|earlier| ComparedField {
            name: column.name.clone(),
            part: column.part,
            before: Cells::Column(earlier.read.values.clone()),
            now: Cells::Column(column.read.values.clone()),
        }));
    }
    fields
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
                (Cells::Column(Values::Dates(before)), Cells::Column(Values::Dates(now))) => {
                    self.differing(field, |a, b| before[a] != now[b])
                }
                (Cells::Column(Values::Labels(before)), Cells::Column(Values::Labels(now))) => {
                    let recoded = before.codes_in(now);
                    self.differing(field, |a, b| recoded[before.codes[a] as usize] != now.codes[b])
                }
                // If the extracts are swapped, another cause need not be another standing.
                (Cells::Causes(before), Cells::Causes(now)) if before.as_of > now.as_of => {
                    self.pairs_where(&|pair| self.differs(field, pair))
                }
                _ => self.changed_where(|pair| self.differs(field, pair)),
            };
            (!pairs.is_empty()).then(|| Change { field: place, pairs: pairs.into() })
        };
        self.fields.iter().enumerate().filter_map(change).collect()
    }

    fn differs(&self, field: &ComparedField, pair: Pair) -> bool {
        let (Some(before), Some(now)) = (pair.before, pair.now) else { return false };
        self.is_rewritten(field, before as usize, now as usize)
            && field.before.cell(before) != field.now.cell(now)
    }

    fn differing(
        &self,
        field: &ComparedField,
        differ: impl Fn(usize, usize) -> bool + Sync,
    ) -> Vec<Pair> {
        self.changed_where(|pair| {
            let (Some(before), Some(now)) = (pair.before, pair.now) else { return false };
            let (before, now) = (before as usize, now as usize);
            differ(before, now) && self.is_rewritten(field, before, now)
        })
    }

    /// A contract that left after the previous extract has simply lived on.
    fn is_rewritten(&self, field: &ComparedField, before: usize, now: usize) -> bool {
        let (earlier, later) = (&self.before.contracts, &self.now.contracts);
        let is_open = |exit: Option<Date>| exit.is_none_or(|exit| exit > earlier.as_of);
        let is_of_exit = matches!(field.part, Some(Part::ExitDate | Part::Cause));
        let Some(contract) = later.get(now) else { return false };
        if is_of_exit && self.before.standing(Some(before as u32)) == Standing::InForce {
            return !is_open(contract.exit());
        }
        earlier.get(before).is_some_and(|before| {
            !(is_of_exit && is_open(before.exit()) && is_open(contract.exit()))
        })
    }
}
