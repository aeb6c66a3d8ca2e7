//! From the policies file and the products' settings to projected accounts.

use std::sync::Arc;

use super::settings::Value;
use crate::base::error::{Error, Result};
use crate::base::order::Order;
use crate::base::settings::{FilePath, Key};
use crate::base::text::{counted, natural_order, same_name};
use crate::book::policies::{Policies, PoliciesFile};
use crate::book::rows;
use crate::engine::Context;
use crate::input::Records;
use crate::law::{Law, LawSource};
use crate::models::value::{
    Assumptions, Commissions, Company, Design, Economics, Groups, Portfolio, Product, Scaling,
    Valuation, columns_of,
};
use crate::sections::experience::{LawKind, resolve};

/// The portfolio, and what each of its products is worth.
#[derive(Clone)]
pub struct Valued {
    pub file: Arc<PoliciesFile>,
    pub portfolio: Arc<Portfolio>,
    pub company: Company,
    pub valuations: Vec<Valuation>,
}

/// Whether the old laws, wherever the study names them, replace the current ones.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct OldLaws(pub bool);

fn path(cx: &Context) -> Result<FilePath> {
    let path = cx.read(|value: &Value| value.policies.clone());
    path.ok_or_else(|| Error::missing("value.policies", "the file of contracts to value"))
}

pub fn file(cx: &Context) -> Result<Arc<PoliciesFile>> {
    cx.data_stage("value.file", path(cx)?, |cx, path| {
        let file = PoliciesFile::read(Records::open(cx.file(path), cx.progress())?)?;
        file.warnings().into_iter().for_each(|warning| cx.warn(warning));
        Ok(file)
    })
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
        paid_up: law("paid_up", LawKind::Lapse, |it| it.paid_up.as_ref()).transpose()?,
        commissions: Arc::new(Commissions {
            rates: assumptions.commissions.clone(),
            clawback: assumptions.clawback.clone(),
        }),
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
        rows::require_law_columns(&file.records, laws())?;
        let split = (columns_of(["product".to_owned()], laws()), laws().any(Law::is_generational));
        let groups = cx.large_stage("value.groups", split, groups)?;
        let place = |labels: &Vec<String>| {
            let exact = used.iter().position(|name| *name == labels[0]);
            exact.or_else(|| used.iter().position(|name| same_name(name, &labels[0]))).unwrap_or(0)
        };
        let product_of: Vec<usize> = groups.segments.iter().map(place).collect();
        let grouped = (file.policies.clone(), groups);
        let portfolio =
            Portfolio::new(products, &product_of, grouped, |row, error| file.error(row, error))?;
        warn_of_whole_life(cx, &portfolio, &file);
        warn_of_premiums_and_forfeits(cx, &portfolio, &file);
        Ok(portfolio)
    })
}

fn groups(cx: &Context, (columns, by_generation): &(Vec<String>, bool)) -> Result<Groups> {
    let file = file(cx)?;
    let more = (columns.len() > 1)
        .then(|| Records::open(cx.file(&path(cx)?), cx.progress()))
        .transpose()?;
    let labels = |column: &str| match &more {
        Some(records) if column != "product" => records.labels(column),
        _ => Ok(file.products.clone()),
    };
    let segments = rows::segments_of(columns, file.policies.len(), labels)?;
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
        cx.warn(format!(
            "{place}: some outlive the table of this whole-life product, and their \
             cover ends unpaid"
        ));
    }
}

fn warn_of_premiums_and_forfeits(cx: &Context, portfolio: &Portfolio, file: &PoliciesFile) {
    if let rows @ [first, ..] = &portfolio.zero_premiums()[..] {
        cx.warn(format!(
            "{}: the premium is 0 on a contract that should pay one, so the tariff's is used ({} \
             in all); if it has stopped paying, give it the status \"paid-up\"",
            file.records.place(*first as usize),
            counted(rows.len(), "row")
        ));
    }
    if let rows @ [first, ..] = &portfolio.odd_premiums()[..] {
        cx.warn(format!(
            "{}: the premium is far from the tariff's ({} in all); it must be a whole year's, for \
             one contract",
            file.records.place(*first as usize),
            counted(rows.len(), "row")
        ));
    }
    for product in portfolio.forfeiting() {
        cx.warn(format!(
            "{}: with no surrender value, those who lapse forfeit their reserve; if they keep a \
             reduced cover, give the law as paid_up and set lapse to 0",
            product_key(&product.name)
        ));
    }
}

/// The assumptions of the accounts, with the products in the order of the portfolio.
pub fn company(cx: &Context, portfolio: &Portfolio) -> Result<Company> {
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
    if cx.stated("value.reinsurance").is_some_and(|stated| !stated.is_array()) {
        cx.warn("value.reinsurance is one amount, for year 1 only: list one for each year");
    }
    Ok(Company {
        economics: portfolio.products.iter().map(of).collect::<Result<_>>()?,
        reinsurance: cx.read(|value: &Value| value.reinsurance.clone()),
        sharing: cx.read(|value: &Value| value.sharing),
    })
}

pub fn valued(cx: &Context, old: OldLaws) -> Result<Arc<Valued>> {
    let movements = cx.stage("value.movements", old, |cx, old| {
        portfolio(cx, *old)?.project(Scaling::NONE, cx.progress())
    })?;
    let portfolio = portfolio(cx, old)?;
    let company = company(cx, &portfolio)?;
    if let Some(year) = company.unborne_reinsurance(&movements) {
        cx.warn(format!(
            "value.reinsurance is not counted from year {year}, when no contract is projected"
        ));
    }
    let valuations = company.value(&movements);
    Ok(Arc::new(Valued { file: file(cx)?, portfolio, company, valuations }))
}
