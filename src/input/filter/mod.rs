//! The language of `where` and of the workbench's filter: `product != 'CAPI' and issue_date >=
//! 1990-01-01`.

mod parse;
mod scan;
#[cfg(test)]
mod tests;
pub mod tree;

use tree::{BoundTest, Check, Logic, Operand, Test};

use crate::base::error::{Result, bail};
use crate::base::parallel;
use crate::base::progress::Progress;
use crate::base::table::{Table, Values};
use crate::base::text::{nearest, same_name};

#[derive(Clone, Debug, PartialEq)]
pub struct Filter(Logic<Test>);

/// A filter with its columns at hand.
pub struct BoundFilter(Logic<BoundTest>);

impl Filter {
    pub fn parse(text: &str) -> Result<Filter> {
        parse::parse(text).map(Filter)
    }

    pub fn columns(&self) -> Vec<(&str, Operand)> {
        self.0
            .tests()
            .into_iter()
            .map(|test| (test.column.as_str(), test.check.operand()))
            .collect()
    }

    pub fn bind(
        &self,
        mut column: impl FnMut(&str, Operand) -> Result<Values>,
    ) -> Result<BoundFilter> {
        self.0
            .try_map(&mut |test| test.bind(column(&test.column, test.check.operand())?))
            .map(BoundFilter)
    }

    /// Each column and the text that it is compared with, to look for misspellings.
    pub fn texts(&self) -> Vec<(&str, &str)> {
        let tests = self.0.tests().into_iter();
        tests
            .filter_map(|test| {
                if let Check::IsText(text) = &test.check {
                    Some((test.column.as_str(), text.as_str()))
                } else {
                    None
                }
            })
            .collect()
    }
}

impl BoundFilter {
    /// `None` when the answer hangs on a missing number or date.
    #[inline]
    pub fn accepts(&self, row: usize) -> Option<bool> {
        self.0.truth(row)
    }
}

/// The rows of a table that a filter accepts, in order.
pub fn matching_rows(table: &Table, filter: &Filter, progress: &Progress) -> Result<Vec<u32>> {
    const ROWS_PER_TASK: usize = 1 << 16;
    let bound = filter.bind(|name, _| {
        match table.columns().iter().find(|column| same_name(&column.name, name)) {
            Some(column) => Ok(column.values.clone()),
            None => bail!(
                "there is no column \"{name}\"; the nearest is \"{}\"",
                nearest(name, table.column_names()).unwrap_or_default()
            ),
        }
    })?;
    progress.begin("Filtering", table.len() as u64);
    let task = |first: usize| {
        let rows = first..table.len().min(first + ROWS_PER_TASK);
        progress.advance(rows.len() as u64)?;
        Ok(rows.filter(|&row| bound.accepts(row) == Some(true)).map(|row| row as u32).collect())
    };
    let parts: Vec<Vec<u32>> =
        parallel::blocks(table.len(), ROWS_PER_TASK, |rows| task(rows.start))
            .into_iter()
            .collect::<Result<_>>()?;
    Ok(parts.concat())
}
