//! A column as the type that a caller needs. The cells are shared when they already have it.

use std::sync::Arc;

use super::{Cell, Key, Labels, Texts, Values, number_rows};
use crate::base::calendar::Date;
use crate::base::parallel;

const FEWEST_ROWS_PER_TASK: usize = 1 << 16;

impl Values {
    /// The names are in order of first appearance.
    pub fn to_labels(&self) -> Arc<Labels> {
        match self {
            Values::Labels(labels) => labels.clone(),
            Values::Texts(texts) => self.coded(
                #[inline(always)]
                |row| {
                    let (onward, length) = texts.onward(row);
                    Key::Text(onward, length)
                },
            ),
            Values::Numbers(numbers) => self.coded(|row| Key::Bits(numbers[row].to_bits())),
            Values::Dates(dates) => self.coded(|row| Key::Bits(dates[row].0 as u64)),
            Values::Trends(_) => self.converted(Cell::plain),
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

    /// Each share of the rows numbers its own values, and only their first cells are then spelt.
    fn coded<'a>(&self, key: impl Fn(usize) -> Key<'a> + Sync) -> Arc<Labels> {
        let size = self.len().div_ceil(rayon::current_num_threads()).max(FEWEST_ROWS_PER_TASK);
        let mut codes = vec![0; self.len()];
        let shares = parallel::fill(&mut codes, size, |first, codes| {
            let mut rows = number_rows(
                codes,
                #[inline(always)]
                |row| key(first + row),
            );
            rows.iter_mut().for_each(|row| *row += first);
            rows
        });
        let firsts: Labels = shares.iter().flatten().map(|&row| self.cell(row).plain()).collect();
        parallel::fill(&mut codes, size, |first, codes| {
            let recoded = &firsts.codes[shares[..first / size].iter().map(Vec::len).sum()..];
            codes.iter_mut().for_each(|code| *code = recoded[*code as usize]);
        });
        Arc::new(Labels { codes, ..firsts })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_are_those_of_the_cells_one_by_one() {
        let rows = || (0..2 * FEWEST_ROWS_PER_TASK + 7).map(|row| row * row % 9973);
        let text = |value: usize| match value % 3 {
            0 => "\0".repeat(value % 19),
            _ => format!("{value:0width$}", width = value % 21),
        };
        let number = |value: usize| [f64::NAN, f64::INFINITY, -0.0, 0.0].get(value).copied();
        for values in [
            Values::Texts(Arc::new(rows().map(text).collect())),
            Values::Numbers(Arc::new(
                rows().map(|it| number(it % 9).unwrap_or(it as f64)).collect(),
            )),
            Values::Dates(Arc::new(rows().map(|it| Date(it as i32 - 5000)).collect())),
        ] {
            let (labels, plain) = (values.to_labels(), values.converted::<_, Labels>(Cell::plain));
            assert!(labels.names == plain.names && labels.codes == plain.codes);
        }
    }
}
