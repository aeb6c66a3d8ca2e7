//! The fund as it stands at time 0, and shocked copies of it.

use std::sync::Arc;

use super::assets::{ByClass, Class, Line};
use super::liabilities::{Product, lock_annuities};
use super::settings::{Provisions, Rules};
use super::{ROUNDING, quotient};
use crate::base::error::{Result, bail};
use crate::base::text::grouped;
use crate::models::runoff::{Book, Flows, Stress};
use crate::models::scenarios::{Curve, Economy};

/// Liabilities, assets, management rules and economy, with books that balance. Cheap to clone.
#[derive(Clone, Debug)]
pub struct Model {
    pub(super) products: Arc<[Product]>,
    pub(super) lines: Arc<[Line]>,
    /// What each line's market value is multiplied by.
    pub(super) shocks: Arc<[f64]>,
    /// The same for the equity, the property and the bond fund of the units.
    pub(super) unit_shocks: [f64; 3],
    pub(super) provisions: Provisions,
    pub(super) rules: Arc<Rules>,
    pub(super) economy: Economy,
    /// The economy in which the lines' market values were observed.
    pub(super) unshocked: Economy,
    /// The same without the volatility adjustment, if its curve has one.
    pub(super) basic: Option<Economy>,
    /// Shocks move neither the allocation nor the reference rate.
    pub(super) allocation: ByClass,
    pub(super) reference_rate: f64,
    /// Surrender rates on top of the dynamic lapses, from year 1.
    pub(super) extra_lapses: Arc<[f64]>,
}

impl Model {
    pub fn products(&self) -> &[Product] {
        &self.products
    }

    pub fn rules(&self) -> &Rules {
        &self.rules
    }

    pub fn provisions(&self) -> &Provisions {
        &self.provisions
    }

    pub fn economy(&self) -> &Economy {
        &self.economy
    }

    /// The length of the liabilities. A projection stops sooner if its scenarios do.
    pub fn years(&self) -> usize {
        self.products.first().map_or(0, Product::years)
    }

    /// The same products with other flows, in the same order and from the same opening reserve.
    /// Surrenders in year 0 are a mass lapse: they are paid at once, out of the assets.
    pub fn with_flows(&self, flows: impl IntoIterator<Item = Flows>) -> Result<Model> {
        let product = |(own, flows): (&Product, _)| {
            Ok(Product {
                annuitised: own.annuitised.clone(),
                ..Product::new(&own.name, flows, own.terms.clone())?
            })
        };
        let products: Vec<_> =
            self.products.iter().zip(flows).map(product).collect::<Result<_>>()?;
        let (before, after) = (opening_reserve(&self.products), opening_reserve(&products));
        if products.len() != self.products.len() || (after - before).abs() > 1e-9 * before {
            bail!(
                "the shocked liabilities open with a reserve of {} in {} products, and the fund \
                 with {} in {}",
                grouped(after, 2),
                products.len(),
                grouped(before, 2),
                self.products.len()
            );
        }
        Ok(Model { products: same_length(products)?, ..self.clone() })
    }

    /// With the share of annuities that the flows of `book` have under these stresses, where
    /// [`Model::with_flows`] keeps the unshocked one.
    pub fn with_annuities(self, book: &Book, stress_of: impl Fn(usize) -> Stress) -> Model {
        let mut products = self.products.to_vec();
        lock_annuities(&mut products, book, stress_of);
        Model { products: products.into(), ..self }
    }

    /// On another curve. Bonds keep their flows, and they and the bond funds are priced again.
    pub fn with_curve(&self, curve: &Curve) -> Model {
        Model { economy: self.economy.with_curve(curve), ..self.clone() }
    }

    /// With the market value of each line multiplied by a positive factor. Book values stay.
    pub fn with_market_values(&self, factor: impl Fn(&Line) -> f64) -> Model {
        let shocks = self
            .lines
            .iter()
            .zip(&*self.shocks)
            .map(|(line, shock)| shock * factor(line))
            .collect();
        Model { shocks, ..self.clone() }
    }

    /// With a profit-sharing fund of this share of reserves, and gains on the non-bond assets of
    /// this share of the whole book value. The assets are scaled so that the books still balance.
    pub(super) fn with_wealth(&self, fund_share: f64, gains_share: f64) -> Result<Model> {
        let reserve = opening_reserve(&self.products);
        let provisions = Provisions { fund: fund_share * reserve, ..self.provisions.clone() };
        let lines = balanced(&self.lines, reserve, &provisions, true)?;
        let carries_gains = |line: &Line| !line.class.is_bond() && line.class != Class::Cash;
        let carrying: f64 =
            lines.iter().filter(|line| carries_gains(line)).map(|line| line.book_value).sum();
        let markup = 1.0 + quotient(gains_share * (reserve + provisions.total()), carrying);
        let marked_up = |line: &Line| Line {
            market_value: if carries_gains(line) {
                Some(line.book_value * markup)
            } else {
                line.market_value
            },
            ..*line
        };
        Ok(Model { lines: lines.iter().map(marked_up).collect(), provisions, ..self.clone() })
    }
}

pub(super) fn opening_reserve(products: &[Product]) -> f64 {
    products.iter().map(Product::opening_reserve).sum()
}

/// A product that has run off may stop before the others.
pub fn same_length(mut products: Vec<Product>) -> Result<Arc<[Product]>> {
    let Some(years) = products.iter().map(Product::years).max() else {
        bail!("the liabilities hold no product")
    };
    for product in &mut products {
        let last = product.years();
        if last < years && product.flows[last].reserve > 0.0 {
            bail!(
                "the flows of \"{}\" stop in year {last} with a reserve left, and others run to \
                 {years}",
                product.name
            );
        }
        product.flows.resize(years + 1, Default::default());
    }
    Ok(products.into())
}

pub fn balanced(
    lines: &[Line],
    reserve: f64,
    provisions: &Provisions,
    scale: bool,
) -> Result<Arc<[Line]>> {
    let (book_value, needed) =
        (lines.iter().map(|line| line.book_value).sum::<f64>(), reserve + provisions.total());
    let gap = needed - book_value;
    if scale && book_value > 0.0 && needed > 0.0 {
        return Ok(lines.iter().map(|line| line.scaled(needed / book_value)).collect());
    }
    if gap.abs() > ROUNDING * needed {
        bail!(
            "the balance sheet does not balance: the assets' book value is {}, but the reserve \
             ({}), alm.fund ({}), alm.capitalisation_reserve ({}) and alm.liquidity_provision ({}) \
             add up to {}, a gap of {}. {}",
            grouped(book_value, 2),
            grouped(reserve, 2),
            grouped(provisions.fund, 2),
            grouped(provisions.capitalisation_reserve, 2),
            grouped(provisions.liquidity_provision, 2),
            grouped(needed, 2),
            grouped(gap.abs(), 2),
            if scale {
                "Both must be positive to be scaled"
            } else {
                "Correct them, or set alm.scale_assets = true"
            }
        );
    }
    let rounding = (gap != 0.0).then(|| Line::plain(Class::Cash, gap, gap));
    Ok(lines.iter().cloned().chain(rounding).collect())
}
