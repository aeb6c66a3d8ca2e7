//! Where model points come from: a file, or the extract's contracts in force.

use std::sync::Arc;

use super::laws;
use super::settings::{PointSource, Runoff, Vintage};
use crate::base::error::{Error, Result, bail};
use crate::base::segments::{Segments, segment_name};
use crate::base::settings::FilePath;
use crate::base::text::{grouped as digits, quoted_list, same_name};
use crate::book::extract::Part;
use crate::book::flows_file::UNIT_LINKED;
use crate::book::points::positions;
use crate::book::rows;
use crate::engine::Context;
use crate::input::Records;
use crate::law::{Curve, Law};
use crate::models::runoff::{
    self, Bands, Census, Feeds, Grouping, Holdings, InForce, Input, Row, Terms,
};
use crate::models::value::columns_of;
use crate::sections::extract;
use crate::sections::shocks::settings::Shocks;

pub fn source(cx: &Context) -> Result<PointSource> {
    let source = cx.read(|runoff: &Runoff| runoff.points.clone());
    source.ok_or_else(|| Error::missing("runoff.points", "a file of model points, or \"extract\""))
}

/// The segment columns that the points keep. The product's, if there is one, comes first.
pub fn columns(cx: &Context, source: &PointSource, vintage: Vintage) -> Result<Vec<String>> {
    let (product, by) = cx.read(|runoff: &Runoff| (runoff.product.clone(), runoff.by.clone()));
    // The old laws see the current points, split further if they need it, so that grouping stays
    // out of the comparison.
    let laws = [laws::resolve_all(cx, Vintage::Current)?, laws::resolve_all(cx, vintage)?];
    let laws = || laws.iter().flat_map(|laws| laws.all()).flat_map(|product| product.all());
    let mut shocked = cx.read(|shocks: &Shocks| shocks.by.clone());
    match source {
        PointSource::File(path) => {
            let open = |cx: &Context, path: &FilePath| Records::open(cx.file(path), cx.progress());
            let records = cx.data_stage("runoff.header", path.clone(), open)?;
            rows::require_law_columns(&records, laws())?;
            shocked.retain(|column| records.has(column));
        }
        PointSource::Extract => {
            let contracts = extract::contracts(cx)?;
            shocked.retain(|column| contracts.has_variable(column));
            let ageless = !contracts.has(Part::BirthDate) && !contracts.has(Part::IssueAge);
            if let Some(law) = laws().find(|law| ageless && varies_with_age(law)) {
                let purpose = format_args!("{} is read at each contract's age", law.name);
                return Err(Error::missing("extract.columns.birth_date or issue_age", purpose));
            }
        }
    }
    Ok(columns_of(product.into_iter().chain(by).chain(shocked), laws()))
}

fn varies_with_age(law: &Law) -> bool {
    let varies =
        |(_, curve): &(_, Curve)| !matches!(curve, Curve::Period(rates) if rates.len() == 1);
    law.axis == crate::law::Axis::Age && law.curves.iter().any(varies)
}

/// The products that occur, each with its terms, and each segment's place among them.
fn products(cx: &Context, segments: &Segments) -> Result<(Vec<String>, Vec<Terms>, Vec<usize>)> {
    let terms = cx.read(|runoff: &Runoff| runoff.by_product(|own| own.terms.0))?;
    let is_split = cx.read(|runoff: &Runoff| runoff.product.is_some());
    if !is_split && !terms.own.is_empty() {
        return Err(Error::setting(
            "runoff.products",
            "set runoff.product to the column that names each product",
        ));
    }
    let (mut names, mut product_of) = (Vec::<String>::new(), Vec::new());
    for labels in &segments.labels {
        let name = segment_name(&labels[..usize::from(is_split)]);
        product_of
            .push(names.iter().position(|known| same_name(known, &name)).unwrap_or(names.len()));
        if product_of.last() == Some(&names.len()) {
            names.push(name);
        }
    }
    for (unused, _) in
        terms.own.iter().filter(|(own, _)| !names.iter().any(|name| same_name(name, own)))
    {
        cx.warn(format!(
            "runoff.products.{unused} is not used: the products are {}",
            quoted_list(&names)
        ));
    }
    let terms = names.iter().map(|name| terms.of(name).clone()).collect();
    Ok((names, terms, product_of))
}

pub fn from_file(cx: &Context, path: FilePath, columns: Vec<String>) -> Result<Arc<Holdings>> {
    cx.data_stage("runoff.holdings", (path, columns), |cx, (path, columns)| {
        let records = Records::open(cx.file(path), cx.progress())?;
        let segments = rows::segments_of(columns, records.len(), |column| records.labels(column))?;
        let (products, terms, product_of) = products(cx, &segments)?;
        let own = |name: &str| rows::optional_numbers(&records, name);
        let feeds = terms.iter().map(|terms| Feeds::new(terms, |name| records.numbers(name), own));
        let feeds = feeds.collect::<Result<Vec<_>>>()?;
        let names_column = |terms: &Terms| matches!(terms.unit_linked, Some(Input::Column(_)));
        if records.has(UNIT_LINKED) && !terms.iter().any(names_column) {
            cx.warn(format!(
                "the column {UNIT_LINKED} of {} is not read: set runoff.unit_linked to its name if \
                 it holds the amounts in units",
                records.name()
            ));
        }
        let ids = records.texts("id")?;
        rows::repeated_id(&records, &ids).into_iter().for_each(|warning| cx.warn(warning));
        let row = |(row, position)| {
            let segment = segments.of(row).unwrap_or(0);
            let holding = feeds[product_of[segment]]
                .holding(row, position)
                .map_err(|why| records.error(row, why))?;
            Ok(Row { id: ids.get(row).to_owned(), segment, product: product_of[segment], holding })
        };
        let valuation_date = cx.read(|runoff: &Runoff| runoff.valuation_date);
        let rows = positions(&records, valuation_date)?
            .into_iter()
            .enumerate()
            .map(row)
            .collect::<Result<_>>()?;
        records.warn_of_misnamed(&["technical_rate", "margin", "premium", "term", "kind"]);
        records.warnings().into_iter().for_each(|warning| cx.warn(warning));
        Ok(Holdings {
            columns: columns.clone(),
            segments: segments.labels,
            products,
            rows,
            ages_are_given: true,
        })
    })
}

pub fn in_force(cx: &Context, columns: &[String]) -> Result<InForce> {
    let (contracts, progress) = (extract::contracts(cx)?, cx.progress());
    contracts.require(Part::Reserve)?;
    extract::warn_of_amounts(cx, Part::Reserve.word())?;
    let segments = extract::segments(cx, columns)?;
    let (products, terms, product_of) = products(cx, &segments)?;
    let feed = |terms: Terms| {
        let terms =
            Terms { technical_rate: terms.technical_rate.or(Some(Input::Number(0.0))), ..terms };
        Feeds::new(&terms, |name| contracts.numbers(name, progress), |_| Ok(None))
    };
    let by_issue_age = contracts.has(Part::IssueAge) && !contracts.has(Part::BirthDate);
    Ok(InForce {
        date: cx.read(|runoff: &Runoff| runoff.valuation_date).unwrap_or(contracts.span().1),
        reserves: contracts.numbers("reserve", progress)?,
        issue_ages: by_issue_age.then(|| contracts.numbers("issue_age", progress)).transpose()?,
        feeds: terms.into_iter().map(feed).collect::<Result<_>>()?,
        contracts,
        segments,
        products,
        product_of,
    })
}

/// Depends on the laws only through their columns, so that a new smoothing keeps the groups.
pub fn grouped(cx: &Context, columns: Vec<String>) -> Result<Arc<Grouping>> {
    cx.stage("runoff.groups", columns, |cx, columns| {
        let contracts = in_force(cx, columns)?;
        warn_of_census(cx, &contracts.census(), &contracts)?;
        runoff::group(&contracts, cx.read(|runoff: &Runoff| runoff.bands.0), cx.progress())
    })
}

pub fn ungrouped(cx: &Context, columns: Vec<String>) -> Result<Arc<Grouping>> {
    cx.large_stage("runoff.contracts", columns, |cx, columns| {
        runoff::group(&in_force(cx, columns)?, Bands::EXACT, cx.progress())
    })
}

fn warn_of_census(cx: &Context, census: &Census, contracts: &InForce) -> Result<()> {
    let date = contracts.date;
    if census.in_force.count == census.without_reserve.count {
        bail!(
            "no contract of the extract is in force with a reserve on {date}; see \
             runoff.valuation_date"
        );
    }
    let warnings = [
        (
            census.without_reserve,
            "in force with an empty or negative reserve, and left out".to_owned(),
        ),
        (census.entered_later, format!("that entered after {date}, and are left out")),
        (
            census.since_left,
            format!("that left after {date}, and are projected from the reserve in the extract"),
        ),
    ];
    for (totals, what) in warnings.iter().filter(|(totals, _)| totals.count > 0.0) {
        cx.warn(format!("run-off: contracts {what}: {}", digits(totals.count, 0)));
    }
    Ok(())
}
