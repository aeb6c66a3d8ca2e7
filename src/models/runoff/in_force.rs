//! An extract's contracts in force on the valuation date.

use std::sync::Arc;

use super::{Feeds, Holding, Position};
use crate::base::calendar::{Date, Step};
use crate::base::error::{Result, bail};
use crate::base::segments::Segments;
use crate::book::extract::{Contract, Contracts};

pub struct InForce {
    pub contracts: Arc<Contracts>,
    pub date: Date,
    pub reserves: Arc<Vec<f64>>,
    /// Only if the extract has these and no dates of birth. With neither, every age is 0.
    pub issue_ages: Option<Arc<Vec<f64>>>,
    pub segments: Arc<Segments>,
    pub products: Vec<String>,
    /// Each segment's place in `products`.
    pub product_of: Vec<usize>,
    /// One for each product.
    pub feeds: Vec<Feeds>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Totals {
    pub count: f64,
    pub reserve: f64,
}

/// The extract's own totals, taken without grouping.
#[derive(Clone, Copy, Debug, Default)]
pub struct Census {
    pub in_force: Totals,
    /// Those of them whose reserve is empty or negative, which are left out.
    pub without_reserve: Totals,
    /// Those of them that left after the valuation date.
    pub since_left: Totals,
    pub entered_later: Totals,
}

impl InForce {
    pub fn rows(&self) -> usize {
        self.contracts.len()
    }

    /// The segment and holding of a row, if it is in force with a reserve.
    pub fn holding(&self, row: usize) -> Result<Option<(usize, Holding)>> {
        let contract = self
            .contracts
            .get(row)
            .filter(|contract| self.covers(contract) && self.reserves[row] >= 0.0);
        let (Some(contract), Some(segment)) = (contract, self.segments.of(row)) else {
            return Ok(None);
        };
        let feeds = &self.feeds[self.product_of[segment]];
        match self.position(row, &contract).and_then(|position| feeds.holding(row, position)) {
            Ok(holding) => Ok(Some((segment, holding))),
            Err(error) => Err(error.within(self.contracts.place(row))),
        }
    }

    pub fn census(&self) -> Census {
        let mut census = Census::default();
        for (row, contract) in
            (0..self.rows()).filter_map(|row| Some((row, self.contracts.get(row)?)))
        {
            let (reserve, is_in_force) = (self.reserves[row], self.covers(&contract));
            let count_if = |counts: bool, totals: &mut Totals| {
                if counts {
                    totals.count += 1.0;
                    totals.reserve += if reserve.is_nan() { 0.0 } else { reserve };
                }
            };
            count_if(is_in_force, &mut census.in_force);
            count_if(
                is_in_force && (reserve.is_nan() || reserve < 0.0),
                &mut census.without_reserve,
            );
            count_if(is_in_force && contract.exit().is_some(), &mut census.since_left);
            count_if(
                contract.entry > self.date && contract.exit().is_none(),
                &mut census.entered_later,
            );
        }
        census
    }

    fn covers(&self, contract: &Contract) -> bool {
        contract.entry <= self.date && contract.exit().is_none_or(|exit| exit > self.date)
    }

    fn position(&self, row: usize, contract: &Contract) -> Result<Position> {
        let first_day = self.date.plus_days(1);
        let duration = contract.issue.age_on(first_day, Step::Year).exact();
        let (age, birth_year) =
            match (contract.birth, self.issue_ages.as_ref().map(|ages| ages[row])) {
                (Some(birth), _) => {
                    (f64::from(birth.age_on(first_day, Step::Year).steps), Some(birth.year()))
                }
                (None, Some(age)) if age.is_nan() => {
                    bail!("the contract has no age; fill it, or leave it out with extract.where")
                }
                (None, Some(age)) => (age + duration, Some(contract.issue.year() - age as i32)),
                (None, None) => (0.0, None),
            };
        Ok(Position {
            reserve: self.reserves[row],
            count: 1.0,
            duration,
            age,
            birth_year,
            kind: None,
        })
    }
}
