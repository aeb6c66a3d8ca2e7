//! The products that share the fund, and their central flows.

use super::settings::Terms;
use super::{DUST, ROUNDING, quotient};
use crate::base::error::{Result, bail};
use crate::base::text::grouped;
use crate::models::runoff::{Book, Flows, Stress, has_units};

#[derive(Clone, Debug)]
pub struct Product {
    pub name: String,
    /// They roll forward exactly. The surrenders of year 0 are paid at once, before its reserve is
    /// struck.
    pub flows: Flows,
    pub terms: Terms,
    /// From year 1, the opening reserve of the annuities in payment as a share of the whole. Empty
    /// if there are none.
    pub annuitised: Vec<f64>,
}

impl Product {
    pub fn new(name: &str, flows: Flows, terms: Terms) -> Result<Product> {
        let flows = rolled_forward(flows)?;
        Ok(Product { name: name.to_owned(), flows, terms, annuitised: Vec::new() })
    }

    pub fn years(&self) -> usize {
        self.flows.len() - 1
    }

    pub fn has_units(&self) -> bool {
        has_units(&self.flows)
    }

    /// Whether anything of it is ever in the fund.
    pub fn is_in_fund(&self) -> bool {
        self.flows.iter().any(|year| year.reserve > 0.0 || year.benefits() > 0.0)
    }

    /// Before anything leaves at time 0.
    pub fn opening_reserve(&self) -> f64 {
        self.flows[0].reserve + self.flows[0].surrenders
    }

    pub fn opening_units(&self) -> f64 {
        self.flows[0].units.reserve + self.flows[0].units.surrenders
    }

    /// The share of a year's opening reserve whose holders are free to surrender.
    #[inline(always)]
    pub(super) fn surrenderable(&self, year: usize) -> f64 {
        self.annuitised
            .get(year - 1)
            .map_or(1.0, |share| if *share < 1.0 - DUST { 1.0 - share } else { 0.0 })
    }
}

/// Puts rounding gaps into each year's surrenders, and refuses real gaps.
pub fn rolled_forward(mut flows: Flows) -> Result<Flows> {
    if flows.len() < 2 {
        bail!("the flows need year 0, the opening position, and at least year 1");
    }
    // A new product has no opening reserve to measure rounding by.
    let opening = flows[0].reserve + flows[0].surrenders;
    let size = if opening > 0.0 {
        opening
    } else {
        flows.iter().map(|year| year.reserve).fold(0.0, f64::max)
    };
    for year in 1..flows.len() {
        let (rolled, stated) =
            (flows[year].rolled_from(flows[year - 1].reserve), flows[year].reserve);
        if (rolled - stated).abs() > ROUNDING * size {
            bail!(
                "year {year} does not roll forward: the opening reserve, plus premiums and \
                     interest, less benefits, is {}, but the closing reserve is {}, a gap of {}",
                grouped(rolled, 2),
                grouped(stated, 2),
                grouped(rolled - stated, 2)
            );
        }
        flows[year].surrenders += rolled - stated;
    }
    Ok(flows)
}

/// Marks the annuities in payment, which cannot lapse. `products` are those of `book`, in its
/// order, and their flows are those with each point under the stress for its place.
pub fn lock_annuities(products: &mut [Product], book: &Book, stress_of: impl Fn(usize) -> Stress) {
    products.iter_mut().for_each(|product| product.annuitised.clear());
    for (place, point) in
        book.points.iter().enumerate().filter(|(_, point)| !point.cohorts.is_empty())
    {
        let product = &mut products[point.product];
        product.annuitised.resize(product.years(), 0.0);
        let reserves = book.reserves_in_payment(point, &stress_of(place));
        for (elapsed, reserve) in reserves.into_iter().enumerate() {
            product.annuitised[elapsed] += quotient(reserve, product.flows[elapsed].reserve);
        }
    }
}
