//! A column as the type that a caller needs. The cells are shared when they already have it.

use std::sync::Arc;

use super::{Cell, Labels, Texts, Values};
use crate::base::calendar::Date;

impl Values {
    pub fn to_labels(&self) -> Arc<Labels> {
        match self {
            Values::Labels(labels) => labels.clone(),
            Values::Texts(texts) => Arc::new((0..texts.len()).map(|row| texts.get(row)).collect()),
            _ => self.converted(Cell::plain),
        }
    }

    pub fn to_texts(&self) -> Arc<Texts> {
        if let Values::Texts(texts) = self { texts.clone() } else { self.converted(Cell::plain) }
    }

    /// Cells that are not dates are empty.
    pub fn to_dates(&self) -> Arc<Vec<Date>> {
        if let Values::Dates(dates) = self {
            dates.clone()
        } else {
            self.converted(|_| Date::MISSING)
        }
    }

    fn converted<'a, T, C: FromIterator<T>>(&'a self, convert: fn(Cell<'a>) -> T) -> Arc<C> {
        Arc::new((0..self.len()).map(|row| convert(self.cell(row))).collect())
    }
}
