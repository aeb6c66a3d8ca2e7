//! The settings of `[runoff]`.

use std::collections::BTreeMap;

use crate::base::calendar::Date;
use crate::base::error::Result;
use crate::base::settings::{FilePath, Flat, Key, Kind, Overrides, Setting, Value, settings};
use crate::base::text::same_name;
use crate::engine::Named;
use crate::law::LawSource;
use crate::models::runoff::{AnnuityOptions, Bands, Basis, Terms};

settings! {
    /// What may differ from one product to the next.
    pub struct Product {
        /// Its laws.
        laws: Flat<Assumed> = Flat::default(),
        /// What it promises.
        terms: Flat<Terms> = Flat::default(),
    }
}

settings! {
    pub struct Runoff {
        /// The file of model points, or "extract" to group the contracts in force.
        points: Option<PointSource> = None,
        /// The horizon, expenses and discount.
        basis: Flat<Basis> = Flat::default(),
        /// The laws and terms of any product that has none of its own.
        common: Flat<Product> = Flat::default(),
        /// The column that names each point's product; by default there is one product.
        product: Option<String> = None,
        /// More columns that the points keep, beside those of the laws and of shocks.by.
        by: Vec<String> = Vec::new(),
        /// The day on whose evening the projection starts; by default the extract's last.
        valuation_date: Option<Date> = None,
        /// How contracts are grouped.
        bands: Flat<Bands> = Flat::default(),
        /// Laws and terms that differ for one product.
        products: BTreeMap<String, Overrides<Product>> = BTreeMap::new(),
    }
}

impl Named for Runoff {
    const NAME: &str = "runoff";
}

/// A setting for the section, and for each product that has settings of its own.
#[derive(Clone, Debug, PartialEq)]
pub struct ByProduct<T> {
    pub common: T,
    pub own: Vec<(String, T)>,
}

impl<T> ByProduct<T> {
    pub fn of(&self, product: &str) -> &T {
        self.own
            .iter()
            .find(|(name, _)| crate::base::text::same_name(name, product))
            .map_or(&self.common, |(_, own)| own)
    }

    pub fn all(&self) -> impl Iterator<Item = &T> {
        std::iter::once(&self.common).chain(self.own.iter().map(|(_, own)| own))
    }
}

impl Runoff {
    pub fn by_product<T>(&self, pick: fn(Product) -> T) -> Result<ByProduct<T>> {
        let own = |(name, own): (&String, &Overrides<Product>)| {
            Ok((name.clone(), pick(own.applied_to(&self.common)?)))
        };
        Ok(ByProduct {
            common: pick(self.common.0.clone()),
            own: self.products.iter().map(own).collect::<Result<_>>()?,
        })
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum PointSource {
    File(FilePath),
    Extract,
}

impl Setting for PointSource {
    // Not a path: saving the study in another folder must leave the word "extract" as it is.
    fn kind() -> Kind {
        Kind::Other("a file name, or \"extract\"")
    }

    fn read(value: &Value, key: &Key) -> Result<Self> {
        let path = FilePath::read(value, key)
            .map_err(|error| if value.is_table() { error } else { key.expected::<Self>(value) })?;
        Ok(if same_name(&path.name, "extract") {
            PointSource::Extract
        } else {
            PointSource::File(path)
        })
    }

    fn write(&self) -> Option<Value> {
        match self {
            PointSource::File(path) => path.write(),
            PointSource::Extract => Some("extract".into()),
        }
    }
}

settings! {
    pub struct Assumed {
        /// The full-surrender law, by duration.
        lapse: LawSource = LawSource::zero(),
        /// The share of the reserve that is withdrawn each year, by duration.
        partial: LawSource = LawSource::zero(),
        /// The mortality expected, by age; by default 0 for savings, and the annuity table for
        /// pensions.
        mortality: Option<LawSource> = None,
        /// The table on which annuities are priced and reserved, such as "TGF05"; by default the
        /// mortality expected.
        annuity_table: Option<LawSource> = None,
        /// The rate at which savings convert to an annuity; by default their technical rate.
        annuity_rate: Option<f64> = None => -0.05..=0.2,
        /// What an annuity gives beside a payment for life.
        options: Flat<AnnuityOptions> = Flat::default(),
        /// The table on which spouses are priced and die; by default the annuity table.
        spouse_table: Option<LawSource> = None,
        /// The share of those at work who retire at each age, in place of term and retirement_age.
        retirement: Option<LawSource> = None,
        /// An earlier surrender law, whose value is set beside the current one's.
        old_lapse: Option<LawSource> = None,
        /// An earlier partial-surrender law, whose value is set beside the current one's.
        old_partial: Option<LawSource> = None,
        /// An earlier mortality law, whose value is set beside the current one's.
        old_mortality: Option<LawSource> = None,
    }
}

/// Which laws a projection follows: the study's, or the old ones wherever it names them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Vintage {
    Current,
    Old,
}

impl Assumed {
    pub fn has_old(&self) -> bool {
        self.old_lapse.is_some() || self.old_partial.is_some() || self.old_mortality.is_some()
    }

    pub fn without_old(self) -> Assumed {
        Assumed { old_lapse: None, old_partial: None, old_mortality: None, ..self }
    }
}
