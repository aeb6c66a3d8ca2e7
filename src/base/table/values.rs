//! The storage of one column, shared by files that were read and results that were computed.

use std::sync::Arc;

use foldhash::HashMap;

use super::texts::Texts;
use crate::base::calendar::Date;

/// A column's cells. Cloning shares them.
#[derive(Clone, Debug)]
pub enum Values {
    /// Anything that is not finite is an empty cell.
    Numbers(Arc<Vec<f64>>),
    /// [`Date::MISSING`] is an empty cell.
    Dates(Arc<Vec<Date>>),
    Labels(Arc<Labels>),
    Texts(Arc<Texts>),
    /// A short series in each row, drawn as a sparkline and left out of exports.
    Trends(Arc<Vec<Vec<f64>>>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Cell<'a> {
    Empty,
    Number(f64),
    Date(Date),
    Text(&'a str),
    Trend(&'a [f64]),
}

impl Cell<'_> {
    fn of_text(text: &str) -> Cell<'_> {
        if text.is_empty() { Cell::Empty } else { Cell::Text(text) }
    }

    pub fn number(self) -> Option<f64> {
        if let Cell::Number(number) = self { Some(number) } else { None }
    }

    /// The cell as scripts read it: full precision, ISO dates, nothing for an empty cell.
    pub fn plain(self) -> String {
        match self {
            Cell::Empty | Cell::Trend(_) => String::new(),
            // Adding zero turns -0 into 0.
            Cell::Number(number) if number == 0.0 || (1e-7..1e16).contains(&number.abs()) => {
                (number + 0.0).to_string()
            }
            Cell::Number(number) => format!("{number:e}"),
            Cell::Date(date) => date.to_string(),
            Cell::Text(text) => text.to_owned(),
        }
    }
}

impl Values {
    pub fn len(&self) -> usize {
        match self {
            Values::Numbers(numbers) => numbers.len(),
            Values::Dates(dates) => dates.len(),
            Values::Labels(labels) => labels.codes.len(),
            Values::Texts(texts) => texts.len(),
            Values::Trends(trends) => trends.len(),
        }
    }

    #[inline]
    pub fn cell(&self, row: usize) -> Cell<'_> {
        match self {
            Values::Numbers(numbers) if numbers[row].is_finite() => Cell::Number(numbers[row]),
            Values::Numbers(_) => Cell::Empty,
            Values::Dates(dates) => dates[row].known().map_or(Cell::Empty, Cell::Date),
            Values::Labels(labels) => Cell::of_text(labels.get(row)),
            Values::Texts(texts) => Cell::of_text(texts.get(row)),
            Values::Trends(trends) => Cell::Trend(&trends[row]),
        }
    }

    /// The given rows, in the given order.
    pub fn select(&self, rows: &[u32]) -> Values {
        let rows = rows.iter().map(|&row| row as usize);
        match self {
            Values::Numbers(numbers) => {
                Values::Numbers(Arc::new(rows.map(|row| numbers[row]).collect()))
            }
            Values::Dates(dates) => Values::Dates(Arc::new(rows.map(|row| dates[row]).collect())),
            Values::Labels(labels) => Values::Labels(Arc::new(Labels {
                names: labels.names.clone(),
                codes: rows.map(|row| labels.codes[row]).collect(),
                ordered: labels.ordered,
            })),
            Values::Texts(texts) => {
                Values::Texts(Arc::new(rows.map(|row| texts.get(row)).collect()))
            }
            Values::Trends(trends) => {
                Values::Trends(Arc::new(rows.map(|row| trends[row].clone()).collect()))
            }
        }
    }
}

/// Text with few distinct values, stored as small integers. The empty name is an empty cell.
#[derive(Clone, Debug, Default)]
pub struct Labels {
    /// All distinct.
    pub names: Vec<String>,
    /// For each row, its place in `names`.
    pub codes: Vec<u32>,
    /// Whether the order of `names` has a meaning, as that of bands has.
    pub ordered: bool,
}

impl Labels {
    #[inline]
    pub fn get(&self, row: usize) -> &str {
        &self.names[self.codes[row] as usize]
    }

    /// The code that `other` gives each of these names, or one that no row of it has.
    pub fn codes_in(&self, other: &Labels) -> Vec<u32> {
        let code_of: HashMap<_, _> = other.names.iter().zip(0..).collect();
        self.names.iter().map(|name| *code_of.get(name).unwrap_or(&u32::MAX)).collect()
    }
}

impl<S: AsRef<str>> FromIterator<S> for Labels {
    fn from_iter<I: IntoIterator<Item = S>>(cells: I) -> Self {
        let mut labels = Labels::default();
        let mut code_of = HashMap::<String, u32>::default();
        for cell in cells {
            let name = cell.as_ref();
            let code = code_of.get(name).copied().unwrap_or_else(|| {
                let code = labels.names.len() as u32;
                labels.names.push(name.to_owned());
                code_of.insert(name.to_owned(), code);
                code
            });
            labels.codes.push(code);
        }
        labels
    }
}
