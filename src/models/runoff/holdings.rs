//! Model points before they meet their laws.

use std::sync::Arc;

use super::{Annuity, Basis, Book, Holding, Laws, Point, PointKind};
use crate::base::error::{Error, Result, bail};
use crate::law::{Axis, Law};
use crate::models::value::{LawOf, Now};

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
}

impl ProductLaws {
    pub fn all(&self) -> impl Iterator<Item = &Law> {
        [&self.lapse, &self.partial].into_iter().chain(&self.mortality).chain(&self.annuity_table)
    }
}

impl Holdings {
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
        let of =
            |law| LawOf::new(law, &self.columns, &self.segments[row.segment], holding.birth_year);
        let table = match (holding.kind, laws.annuity_table.as_ref()) {
            (PointKind::Savings, _) => None,
            (_, Some(table)) => Some(table),
            (_, None) => bail!("a pension needs runoff.annuity_table, such as \"TGF05\""),
        };
        let mortality = of(laws.mortality.as_ref().or(table).unwrap_or(no_exits))?;
        if self.ages_are_given {
            mortality.require_alive_at(holding.age)?;
        }
        let before_term = years.min(holding.term.unwrap_or(years));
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
            annuity: table
                .map(|table| annuity(&holding, &of(table)?.by_age()?, laws.annuity_rate))
                .transpose()?,
        })
    }
}

fn annuity(holding: &Holding, table: &LawOf, conversion_rate: Option<f64>) -> Result<Arc<Annuity>> {
    let deferral = holding.term.unwrap_or(0);
    let rate = conversion_rate
        .filter(|_| holding.kind == PointKind::Rpd)
        .unwrap_or(holding.technical_rate);
    let annuity =
        Annuity::new(table.rates, holding.age, deferral, rate).map_err(|age| table.no_rate(age))?;
    if annuity.factor(0) == 0.0 {
        return Err(Error::new(format!(
            "nobody in the annuity table lives to retire at {}",
            holding.age + deferral
        )));
    }
    Ok(Arc::new(annuity))
}
