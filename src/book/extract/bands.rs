//! Groups of a number or a date. A break belongs to the band above it.

use std::borrow::Cow;

use crate::base::calendar::Date;
use crate::base::error::Result;
use crate::base::parallel;
use crate::base::settings::{Key, Kind, Setting, Value, settings};
use crate::base::table::{Cell, Labels, Values};
use crate::base::text::same_name;

settings! {
    pub struct Band {
        /// The column or part to group; issue_age and issue_year are always at hand.
        of: Option<String> = None,
        /// Where each band after the first begins, in rising order.
        breaks: Vec<Break> = Vec::new(),
        /// The bands' names, one more than the breaks.
        labels: Vec<String> = Vec::new(),
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Break {
    Number(f64),
    Date(Date),
}

impl Setting for Break {
    fn kind() -> Kind {
        Kind::Other("a number or a date")
    }

    fn read(value: &Value, key: &Key) -> Result<Self> {
        f64::read(value, key)
            .map(Break::Number)
            .or_else(|_| Date::read(value, key).map(Break::Date))
            .map_err(|_| key.expected::<Self>(value))
    }

    fn write(&self) -> Option<Value> {
        match self {
            Break::Number(number) => number.write(),
            Break::Date(date) => date.write(),
        }
    }
}

impl Break {
    fn cell(self) -> Cell<'static> {
        match self {
            Break::Number(number) => Cell::Number(number),
            Break::Date(date) => Cell::Date(date),
        }
    }
}

fn position(cell: Cell) -> Option<f64> {
    if let Cell::Date(date) = cell { Some(date.0.into()) } else { cell.number() }
}

impl Band {
    /// Such a band follows the ledger from year to year. In the extract, it groups the reserve.
    pub fn is_of_opening_reserve(&self) -> bool {
        self.of.as_deref().is_some_and(|of| same_name(of, "opening_reserve"))
    }

    pub fn is_of_dates(&self) -> bool {
        matches!(self.breaks.first(), Some(Break::Date(_)))
    }

    /// What the band groups, once its settings are found to agree.
    pub fn checked_source(&self, name: &str) -> Result<&str> {
        let key = Key::new("extract.bands").child(name);
        let rises = |pair: &[Break]| match (pair[0], pair[1]) {
            (Break::Number(low), Break::Number(high)) => low < high,
            (Break::Date(low), Break::Date(high)) => low < high,
            _ => false,
        };
        if self.breaks.is_empty() || !self.breaks.windows(2).all(rises) {
            return Err(key
                .child("breaks")
                .error("give numbers or dates in rising order, such as [35, 65]"));
        }
        let bands = self.breaks.len() + 1;
        let labels = self.labels.len();
        if labels != 0 && labels != bands {
            return Err(key.child("labels").error(format_args!(
                "the breaks make {bands} bands, but there are {labels} labels"
            )));
        }
        self.of.as_deref().ok_or_else(|| key.child("of").error("name the column to group"))
    }

    /// Each row's band. A missing value has the empty label.
    pub fn apply(&self, values: &Values) -> Labels {
        // Bands may share a label, and are then one segment.
        let Labels { names, codes: code_of_band, .. } =
            self.names().into_iter().chain([String::new()]).collect();
        let breaks: Vec<f64> =
            self.breaks.iter().filter_map(|limit| position(limit.cell())).collect();
        let shares_labels = names.len() < code_of_band.len();
        let codes = parallel::column_in_lanes(
            values.len(),
            #[inline(always)]
            |rows, codes: &mut [u32]| {
                let position = |row| position(values.cell(row)).unwrap_or(f64::NAN);
                let numbers: Cow<[f64]> = match values {
                    Values::Numbers(numbers) => numbers[rows].into(),
                    _ => rows.map(position).collect(),
                };
                let empty = breaks.len() as u32 + 1;
                for (band, number) in codes.iter_mut().zip(&*numbers) {
                    *band = if number.abs() < f64::INFINITY { 0 } else { empty };
                }
                for &limit in &breaks {
                    for (band, &number) in codes.iter_mut().zip(&*numbers) {
                        *band += u32::from((limit <= number) & (number < f64::INFINITY));
                    }
                }
                if shares_labels {
                    codes.iter_mut().for_each(|code| *code = code_of_band[*code as usize]);
                }
            },
        );
        Labels { codes, names, ordered: true }
    }

    fn names(&self) -> Vec<String> {
        if !self.labels.is_empty() {
            return self.labels.clone();
        }
        let limits: Vec<String> = self.breaks.iter().map(|limit| limit.cell().plain()).collect();
        let between = limits.windows(2).map(|pair| format!("{} to <{}", pair[0], pair[1]));
        let first = limits.first().map(|limit| format!("<{limit}"));
        let last = limits.last().map(|limit| format!(">={limit}"));
        first.into_iter().chain(between).chain(last).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_break_belongs_to_the_band_above_it() {
        let band = Band {
            of: Some("age".into()),
            breaks: vec![Break::Number(35.0), Break::Number(65.0)],
            labels: Vec::new(),
        };
        let labels = band.apply(&Values::Numbers(vec![34.9, 35.0, 65.0, f64::NAN].into()));
        assert_eq!([0, 1, 2, 3].map(|row| labels.get(row)), ["<35", "35 to <65", ">=65", ""]);
        let short = Band { labels: vec!["young".into()], ..band };
        assert_eq!(
            short.checked_source("age").unwrap_err().to_string(),
            "extract.bands.age.labels: the breaks make 3 bands, but there are 1 labels"
        );
    }
}
