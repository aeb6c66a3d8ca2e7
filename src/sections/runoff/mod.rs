//! The `[runoff]` section, and the book that the ALM model and the capital charges start from.

mod laws;
mod points;
mod tables;

use std::collections::BTreeMap;
use std::sync::Arc;

pub use tables::flow_columns;

use self::laws::{Assumed, Vintage};
use crate::base::calendar::Date;
use crate::base::error::Result;
use crate::base::settings::{Flat, Overrides, settings};
use crate::engine::{Context, Named, Role, Section, SectionSpec, TableSpec, Topic};
use crate::models::runoff::{Bands, Basis, Book, Flows, Stress, Terms};

pub const SECTION: SectionSpec = SectionSpec::of::<Runoff>();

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
        points: Option<points::Source> = None,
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

impl Section for Runoff {
    const HELP: &str = "The central projection of savings and pensions.";
    const TOPIC: Topic = Topic::Value;
    const TABLES: &[TableSpec] = &[
        TableSpec {
            name: "runoff.summary",
            help: "Each product's opening reserve and value.",
            role: Role::Result,
            build: tables::summary,
        },
        TableSpec {
            name: "runoff.flows",
            help: "The yearly flows of all points, with the opening position as year 0.",
            role: Role::Main,
            build: tables::flows,
        },
        TableSpec {
            name: "runoff.value",
            help: "Each point's margins less expenses, discounted.",
            role: Role::Result,
            build: tables::value,
        },
        TableSpec {
            name: "runoff.laws",
            help: "The value under the old laws, beside that under the current ones.",
            role: Role::Result,
            build: tables::laws,
        },
        TableSpec {
            name: "runoff.points",
            help: "The model points, in the form of a points file.",
            role: Role::Listing,
            build: tables::points,
        },
        TableSpec {
            name: "runoff.reconciliation",
            help: "The totals of the extract and of the model points made from it.",
            role: Role::Result,
            build: tables::reconciliation,
        },
        TableSpec {
            name: "runoff.grouping",
            help: "The error from grouping: model points against a projection of each contract.",
            role: Role::Result,
            build: tables::grouping,
        },
    ];
}

/// A setting for the section, and for each product that has settings of its own.
#[derive(Clone, Debug, PartialEq)]
struct ByProduct<T> {
    common: T,
    own: Vec<(String, T)>,
}

impl<T> ByProduct<T> {
    fn of(&self, product: &str) -> &T {
        self.own
            .iter()
            .find(|(name, _)| crate::base::text::same_name(name, product))
            .map_or(&self.common, |(_, own)| own)
    }

    fn all(&self) -> impl Iterator<Item = &T> {
        std::iter::once(&self.common).chain(self.own.iter().map(|(_, own)| own))
    }
}

impl Runoff {
    fn by_product<T>(&self, pick: fn(Product) -> T) -> Result<ByProduct<T>> {
        let own = |(name, own): (&String, &Overrides<Product>)| {
            Ok((name.clone(), pick(own.applied_to(&self.common)?)))
        };
        Ok(ByProduct {
            common: pick(self.common.0.clone()),
            own: self.products.iter().map(own).collect::<Result<_>>()?,
        })
    }
}

/// The model points with their laws.
pub fn book(cx: &Context) -> Result<Arc<Book>> {
    cx.stage("runoff.book", (), |cx, ()| book_under(cx, Vintage::Current))
}

/// Each product's name and central flows.
pub fn flows_by_product(cx: &Context) -> Result<Arc<Vec<(String, Flows)>>> {
    cx.stage("runoff.flows_by_product", (), |cx, ()| {
        Ok(book(cx)?.flows_by_product(|_| Stress::NONE))
    })
}

/// The horizon, which is known without reading any file.
pub fn years(cx: &Context) -> usize {
    cx.read(|runoff: &Runoff| runoff.basis.years)
}

fn book_under(cx: &Context, vintage: Vintage) -> Result<Book> {
    let source = points::source(cx)?;
    let laws = laws::resolve_all(cx, vintage)?;
    let columns = points::columns(cx, &source, vintage)?;
    match source {
        points::Source::File(path) => {
            laws::apply(cx, &*points::from_file(cx, path, columns)?, &laws)
        }
        points::Source::Extract => laws::apply(cx, &points::grouped(cx, columns)?.holdings, &laws),
    }
}
