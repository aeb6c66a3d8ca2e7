//! Model points before they meet their laws.

use std::sync::Arc;

use super::annuity::LAST_AGE;
use super::{Annuity, AnnuityOptions, Basis, Book, Cohort, Holding, Laws, Point, PointKind};
use crate::base::error::{Result, bail};
use crate::law::{Axis, Law};
use crate::models::value::{LawOf, Now};

/// A law of retirement that ends sooner is a list typed without its ages.
const EARLIEST_LAST_RETIREMENT: usize = 40;

#[derive(Clone, Debug)]
pub struct Row {
    pub id: String,
    pub segment: usize,
    pub product: usize,
    pub holding: Holding,
}

#[derive(Clone, Debug)]
pub struct Holdings {
    pub columns: Vec<String>,
    pub segments: Vec<Vec<String>>,
    pub products: Vec<String>,
    pub rows: Vec<Row>,
    /// Whether the ages were typed for these points, so that one past the table is a mistake.
    pub ages_are_given: bool,
}

/// One product's laws, in years.
#[derive(Clone, Debug)]
pub struct ProductLaws {
    pub lapse: Law,
    pub partial: Law,
    pub mortality: Option<Law>,
    pub annuity_table: Option<Law>,
    /// The rate at which savings convert, if not their own.
    pub annuity_rate: Option<f64>,
    pub options: AnnuityOptions,
    pub spouse_table: Option<Law>,
    /// The share of those at work who retire at each age, in place of one date.
    pub retirement: Option<Law>,
}

impl ProductLaws {
    pub fn all(&self) -> impl Iterator<Item = &Law> {
        let optional = [&self.mortality, &self.annuity_table, &self.spouse_table, &self.retirement];
        [&self.lapse, &self.partial].into_iter().chain(optional.into_iter().flatten())
    }
}

impl Holdings {
    /// Whether the unit-linked amounts are so small that they are most likely shares.
    pub fn units_look_like_shares(&self) -> bool {
        let mixed: Vec<_> = (self.rows.iter().map(|row| &row.holding))
            .filter(|holding| holding.kind != PointKind::UnitLinked && holding.units.reserve > 0.0)
            .collect();
        let is_tiny = |holding: &&Holding| {
            holding.units.reserve <= holding.count.max(1.0)
                && holding.units.reserve < 0.01 * holding.reserve
        };
        !mixed.is_empty() && mixed.iter().all(is_tiny)
    }

    /// Gives each point its rates. `laws` has one entry for each product.
    pub fn book(&self, laws: &[&ProductLaws], basis: Basis) -> Result<Book> {
        let no_exits = Law::yearly("runoff.mortality", Axis::Age, &[0.0]);
        let point = |row: &Row| {
            let point = self.point(row, laws[row.product], &no_exits, basis.years);
            point.map_err(|error| error.within(format_args!("the point \"{}\"", row.id)))
        };
        let points = self.rows.iter().map(point).collect::<Result<_>>()?;
        let Holdings { columns, segments, products, .. } = self;
        Ok(Book {
            basis,
            columns: columns.clone(),
            segments: segments.clone(),
            products: products.clone(),
            points,
        })
    }

    fn point(&self, row: &Row, laws: &ProductLaws, no_exits: &Law, years: usize) -> Result<Point> {
        let holding = row.holding;
        let labels = &self.segments[row.segment];
        let issue_age = holding.age.saturating_sub(holding.duration);
        let of = |law| LawOf::new(law, &self.columns, labels, holding.birth_year, issue_age);
        let table = match (holding.kind, laws.annuity_table.as_ref()) {
            (PointKind::Savings | PointKind::UnitLinked, _) => None,
            (_, Some(table)) => Some(table),
            (_, None) => bail!("a pension needs runoff.annuity_table, such as \"TGF05\""),
        };
        let mortality = of(laws.mortality.as_ref().or(table).unwrap_or(no_exits))?;
        if self.ages_are_given {
            mortality.require_alive_at(holding.age)?;
        }
        let cohorts =
            table.map(|table| self.cohorts(row, laws, table)).transpose()?.unwrap_or_default();
        let term = cohorts.last().map(|cohort| cohort.annuity.deferral).or(holding.term);
        let before_term = years.min(term.unwrap_or(years));
        let now = Now { age: holding.age, duration: holding.duration };
        let lived = mortality.years_lived(now, if table.is_some() { years } else { before_term });
        // An annuity in payment needs no surrender law, so its segment may have none.
        let exits = |law| {
            of(if before_term == 0 { no_exits } else { law })?.ahead(now, before_term.min(lived))
        };
        Ok(Point {
            id: row.id.clone(),
            segment: row.segment,
            product: row.product,
            holding,
            laws: Laws {
                lapse: exits(&laws.lapse)?,
                partial: exits(&laws.partial)?,
                mortality: mortality.ahead(now, lived)?,
            },
            second_laws: None,
            cohorts,
        })
    }

    /// The shares of a pension point that retire in each year, the earliest first, with their
    /// tariffs.
    fn cohorts(&self, row: &Row, laws: &ProductLaws, table: &Law) -> Result<Vec<Cohort>> {
        let Holding { kind, age, birth_year, term, technical_rate, .. } = row.holding;
        let by_age = |law, older_by: i32| {
            let birth_year = birth_year.map(|year| year - older_by);
            let issue_age =
                age.saturating_sub(row.holding.duration).saturating_add_signed(older_by as isize);
            LawOf::new(law, &self.columns, &self.segments[row.segment], birth_year, issue_age)?
                .by_age()
        };
        let retirements = match laws.retirement.as_ref().filter(|_| kind != PointKind::Annuity) {
            Some(law) => retirements(&by_age(law, 0)?, age)?,
            None => vec![(term.unwrap_or(0), 1.0)],
        };
        let rate = laws.annuity_rate.filter(|_| kind == PointKind::Rpd).unwrap_or(technical_rate);
        let gap = laws.options.spouse_age_gap;
        let cohort = |(deferral, share): (usize, f64)| {
            let deaths = death_rates(&by_age(table, 0)?, age, deferral)?;
            let spouse_deaths = if laws.options.reversion > 0.0 {
                let table = laws.spouse_table.as_ref().unwrap_or(table);
                let table = by_age(table, gap);
                let age = (age + deferral).saturating_add_signed(gap as isize);
                table
                    .and_then(|table| death_rates(&table, age, 0))
                    .map_err(|error| error.within("the spouse"))?
            } else {
                Vec::new()
            };
            let annuity = Annuity::new(&deaths, spouse_deaths, deferral, rate, laws.options);
            if annuity.price(0) == 0.0 {
                bail!("nobody in the annuity table lives to retire at {}", age + deferral);
            }
            Ok(Cohort { share, annuity: Arc::new(annuity) })
        };
        retirements.into_iter().map(cohort).collect()
    }
}

/// From `age` to the last age, or for `least` years if that is longer.
fn death_rates(table: &LawOf, age: usize, least: usize) -> Result<Vec<f64>> {
    let ages = age..LAST_AGE.max(age + least);
    ages.map(|age| table.rates.at(age).ok_or_else(|| table.no_rate(age))).collect()
}

/// The years to each retirement of those now aged `age`, and the share that it takes. Nobody
/// retires before the law's first age, and all who are left do so at its last.
fn retirements(law: &LawOf, age: usize) -> Result<Vec<(usize, f64)>> {
    let last = law.last_age();
    if last < EARLIEST_LAST_RETIREMENT {
        bail!(
            "the law of retirement ends at age {last}: give it as a file of age and rate, up to \
             the age at which all have retired"
        );
    }
    let first = (0..last).find(|&age| law.rates.at(age).is_some()).unwrap_or(last);
    let (mut at_work, mut retirements) = (1.0, Vec::new());
    for reached in age.max(first)..=age.max(last) {
        let rate = if reached >= last {
            1.0
        } else {
            law.rates.at(reached).ok_or_else(|| law.no_rate(reached))?
        };
        if at_work * rate > 0.0 {
            retirements.push((reached - age, at_work * rate));
        }
        at_work *= 1.0 - rate;
    }
    Ok(retirements)
}
