//! From the policies file and the products' settings to projected accounts.

use std::sync::Arc;

use super::files;
use super::settings::Value;
use crate::base::error::{Error, Result};
use crate::base::order::Order;
use crate::base::settings::{FilePath, Key};
use crate::base::table::{Labels, Texts};
use crate::base::text::{natural_order, quoted_list, same_name};
use crate::engine::Context;
use crate::input::{ColumnType, Records};
use crate::law::{Law, LawSource};
use crate::models::value::{
    Assumptions, Design, Economics, Groups, Policies, Portfolio, Product, Scaling, Valuation,
    columns_of,
};
use crate::sections::experience::{LawKind, resolve};

const NUMBERS: [&str; 8] = [
    "issue_age",
    "duration",
    "sum_assured",
    "term",
    "count",
    "premium_term",
    "premium",
    "birth_year",
];

pub struct PoliciesFile {
    path: FilePath,
    /// For names and lines only: it could not read more once the request that opened it is cancelled.
    pub records: Records,
    pub ids: Arc<Texts>,
    pub products: Arc<Labels>,
    pub policies: Policies,
}

/// The portfolio, and what each of its products is worth.
#[derive(Clone)]
pub struct Valued {
    pub file: Arc<PoliciesFile>,
    pub portfolio: Arc<Portfolio>,
    pub economics: Vec<Economics>,
    pub valuations: Vec<Valuation>,
}

/// Whether the old laws, wherever the study names them, replace the current ones.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct OldLaws(pub bool);

pub fn file(cx: &Context) -> Result<Arc<PoliciesFile>> {
    let path = cx.read(|value: &Value| value.policies.clone());
    let path =
        path.ok_or_else(|| Error::missing("value.policies", "the file of contracts to value"))?;
    cx.data_stage("value.file", path, |cx, path| {
        let records = Records::open(cx.file(path), cx.progress())?;
        let numbers = NUMBERS.into_iter().map(|name| (name, ColumnType::Number));
        let texts = [("id", ColumnType::Text), ("product", ColumnType::Label)];
        records.prefetch(&texts.into_iter().chain(numbers).collect::<Vec<_>>())?;
        let optional = |name| files::optional_numbers(&records, name);
        let policies = Policies {
            issue_age: records.filled_numbers("issue_age")?,
            duration: records.filled_numbers("duration")?,
            sum_assured: records.filled_numbers("sum_assured")?,
            term: optional("term")?,
            count: optional("count")?,
            premium_term: optional("premium_term")?,
            premium: optional("premium")?,
            birth_year: optional("birth_year")?,
        };
        let (ids, products) = (files::checked_ids(cx, &records)?, records.labels("product")?);
        records.warnings().into_iter().for_each(|warning| cx.warn(warning));
        Ok(PoliciesFile { path: path.clone(), records, ids, products, policies })
    })
}

impl PoliciesFile {
    fn error(&self, row: usize, error: Error) -> Error {
        error.within(format_args!("{} (\"{}\")", self.records.place(row), self.ids.get(row)))
    }

    /// The declared products that the file uses, in order.
    fn used(&self, declared: &[String]) -> Result<Vec<String>> {
        let mut used = Vec::new();
        for (code, label) in self.products.names.iter().enumerate() {
            let name = declared.iter().find(|name| *name == label);
            if let Some(name) = name.or_else(|| declared.iter().find(|name| same_name(name, label)))
            {
                used.push(name.clone());
            } else if let Some(row) =
                self.products.codes.iter().position(|&own| own as usize == code)
            {
                let (key, known) = (product_key(label), quoted_list(declared));
                let message = format!(
                    "the product \"{label}\" is unknown: add [{key}], or use one of: {known}"
                );
                return Err(self.error(row, Error::new(message)));
            }
        }
        used.order_by(|a, b| natural_order(a, b));
        used.dedup();
        Ok(used)
    }
}

fn product_key(name: &str) -> Key {
    Key::new("value.products").child(name)
}

/// What the projection reads of one product's settings: nothing that only enters the accounts.
#[derive(Clone, PartialEq)]
struct Projected {
    name: String,
    design: Design,
    assumptions: Assumptions,
}

impl Value {
    fn projected(&self) -> Result<Vec<Projected>> {
        let projected = |(name, product): (&String, &super::settings::ProductSettings)| {
            let assumptions = product.own.applied_to(&self.assumptions)?.for_projection();
            Ok(Projected { name: name.clone(), design: product.design.0.clone(), assumptions })
        };
        self.products.iter().map(projected).collect()
    }
}

fn product(
    cx: &Context,
    Projected { name, design, assumptions }: Projected,
    OldLaws(old): OldLaws,
) -> Result<Product> {
    let key = product_key(&name);
    let needed =
        |setting: &str, purpose| key.child(setting).error(format_args!("not set; it is {purpose}"));
    let kind = design
        .kind
        .ok_or_else(|| needed("kind", "what the product pays, such as \"endowment\""))?;
    let table = design
        .table
        .as_ref()
        .ok_or_else(|| needed("table", "the mortality table of the tariff"))?;
    let technical_rate =
        design.technical_rate.ok_or_else(|| needed("technical_rate", "the rate of the tariff"))?;
    design.check(kind, &key)?;

    let yearly = |key: String, source: &LawSource, kind| -> Result<Law> {
        Ok(resolve(cx, &key, source, kind)?.in_years())
    };
    let common = cx.read(|value: &Value| value.assumptions.for_projection());
    let law = |setting: &str, kind, pick: fn(&Assumptions) -> Option<&LawSource>| {
        let is_inherited = pick(&common) == pick(&assumptions);
        let key =
            if is_inherited { format!("value.{setting}") } else { key.child(setting).to_string() };
        pick(&assumptions).map(|source| yearly(key, source, kind))
    };
    let old_law = |setting, kind, pick| old.then(|| law(setting, kind, pick)).flatten();
    let lapse = old_law("old_lapse", LawKind::Lapse, |it| it.old_lapse.as_ref())
        .or_else(|| law("lapse", LawKind::Lapse, |it| Some(&it.lapse)));
    let mortality = old_law("old_mortality", LawKind::Mortality, |it| it.old_mortality.as_ref())
        .or_else(|| law("mortality", LawKind::Mortality, |it| it.mortality.as_ref()));
    let table = yearly(key.child("table").to_string(), table, LawKind::Mortality)?;
    Ok(Product {
        lapse: lapse.ok_or_else(|| needed("lapse", "the surrender law"))??,
        mortality: mortality.transpose()?.unwrap_or_else(|| table.clone()),
        reserve_rule: assumptions.reserve_rule,
        years: assumptions.years,
        mortality_factor: assumptions.mortality_factor,
        name,
        kind,
        technical_rate,
        design,
        table,
    })
}

pub fn portfolio(cx: &Context, old: OldLaws) -> Result<Arc<Portfolio>> {
    cx.large_stage("value.portfolio", old, |cx, old| {
        let (file, mut declared) = (file(cx)?, cx.read(Value::projected)?);
        let used =
            file.used(&declared.iter().map(|product| product.name.clone()).collect::<Vec<_>>())?;
        declared.retain(|product| used.contains(&product.name));
        declared.order_by(|a, b| natural_order(&a.name, &b.name));
        let products =
            declared.into_iter().map(|own| product(cx, own, *old)).collect::<Result<Vec<_>>>()?;

        let laws = || products.iter().flat_map(Product::laws);
        files::require_law_columns(&file.records, laws())?;
        let split = (columns_of(["product".to_owned()], laws()), laws().any(Law::is_generational));
        let groups = cx.large_stage("value.groups", split, groups)?;
        let place = |labels: &Vec<String>| {
            let exact = used.iter().position(|name| *name == labels[0]);
            exact.or_else(|| used.iter().position(|name| same_name(name, &labels[0]))).unwrap_or(0)
        };
        let product_of: Vec<usize> = groups.segments.iter().map(place).collect();
        let rows = (file.policies.clone(), groups);
        let portfolio =
            Portfolio::new(products, &product_of, rows, |row, error| file.error(row, error))?;
        warn_of_whole_life(cx, &portfolio, &file);
        Ok(portfolio)
    })
}

fn groups(cx: &Context, (columns, by_generation): &(Vec<String>, bool)) -> Result<Groups> {
    let file = file(cx)?;
    let more = (columns.len() > 1)
        .then(|| Records::open(cx.file(&file.path), cx.progress()))
        .transpose()?;
    let labels = |column: &str| match &more {
        Some(records) if column != "product" => records.labels(column),
        _ => Ok(file.products.clone()),
    };
    let segments = files::segments_of(columns, file.policies.len(), labels)?;
    let birth_year = file.policies.birth_year.clone().filter(|_| *by_generation);
    Policies { birth_year, ..file.policies.clone() }.group(
        &segments,
        |row, error| file.error(row, error),
        cx.progress(),
    )
}

fn warn_of_whole_life(cx: &Context, portfolio: &Portfolio, file: &PoliciesFile) {
    if let Some(row) = portfolio.unused_term() {
        let place = file.records.place(row);
        cx.warn(format!(
            "{place}: whole-life cover runs to the table's last age, so its term is not used"
        ));
    }
    if let Some(row) = portfolio.outliving_its_table() {
        let place = file.records.place(row);
        cx.warn(format!("{place}: some outlive the table of this whole-life product, and their cover ends unpaid"));
    }
}

/// Each product's economics, in the order of the portfolio.
pub fn economics(cx: &Context, portfolio: &Portfolio) -> Result<Vec<Economics>> {
    let (common, declared) =
        cx.read(|value: &Value| (value.assumptions.0.clone(), value.products.clone()));
    let of = |product: &Product| {
        let own = declared
            .get(&product.name)
            .map_or(Ok(common.clone()), |own| own.own.applied_to(&common))?;
        if own.investment_return.is_none() {
            cx.warn(
                "value.investment_return is not set: assets earn each product's technical rate",
            );
        }
        if own.discount.is_none() {
            cx.warn("value.discount is not set: profits are discounted at the investment return");
        }
        Ok(Economics::new(product.technical_rate, own))
    };
    portfolio.products.iter().map(of).collect()
}

pub fn valued(cx: &Context, old: OldLaws) -> Result<Arc<Valued>> {
    let movements = cx.stage("value.movements", old, |cx, old| {
        portfolio(cx, *old)?.project(Scaling::NONE, cx.progress())
    })?;
    let portfolio = portfolio(cx, old)?;
    let economics = economics(cx, &portfolio)?;
    let valuations =
        economics.iter().zip(movements.iter()).map(|(own, years)| own.value(years)).collect();
    Ok(Arc::new(Valued { file: file(cx)?, portfolio, economics, valuations }))
}
