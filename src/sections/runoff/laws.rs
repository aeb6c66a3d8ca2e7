//! The run-off's laws: from settings to each product's yearly rates.

use std::sync::Arc;

use super::settings::{Assumed, ByProduct, Runoff, Vintage};
use crate::base::error::{Error, Result};
use crate::base::settings::Key;
use crate::engine::Context;
use crate::law::{Axis, Curve, Law, LawSource};
use crate::models::experience::weighted::Outflow;
use crate::models::runoff::{Book, Holdings, ProductLaws};
use crate::sections::experience::{LawKind, resolve};
use crate::sections::lapse::settings::Lapse;
use crate::sections::mortality::settings::Mortality;

/// A table of mortality that ends before this age lacks most of its deaths.
const OLD_AGE: usize = 80;

pub(super) fn resolve_all(cx: &Context, vintage: Vintage) -> Result<Arc<ByProduct<ProductLaws>>> {
    cx.stage("runoff.product_laws", vintage, |cx, vintage| {
        let assumed = match vintage {
            Vintage::Current => {
                cx.read(|runoff: &Runoff| runoff.by_product(|own| own.laws.0.without_old()))?
            }
            Vintage::Old => cx.read(|runoff: &Runoff| runoff.by_product(|own| own.laws.0))?,
        };
        if *vintage == Vintage::Old && !assumed.all().any(Assumed::has_old) {
            return Err(Error::missing(
                "runoff.old_lapse, old_partial or old_mortality",
                "the laws to compare with",
            ));
        }
        if *vintage == Vintage::Current {
            warn_of_unused_laws(cx, &assumed);
        }
        let section = Key::new("runoff");
        let own = |(name, own): &(String, Assumed)| {
            Ok((
                name.clone(),
                resolve_product(cx, own, &assumed.common, &section.child("products").child(name))?,
            ))
        };
        let common = resolve_product(cx, &assumed.common, &assumed.common, &section)?;
        Ok(ByProduct { common, own: assumed.own.iter().map(own).collect::<Result<_>>()? })
    })
}

/// A study that fits a law most likely means to project with it, and not with the default of 0.
fn warn_of_unused_laws(cx: &Context, assumed: &ByProduct<Assumed>) {
    if assumed.all().all(|own| own.lapse == LawSource::zero()) && cx.has::<Lapse>() {
        cx.warn(
            "the run-off has no surrenders: set runoff.lapse = \"fitted\" to use the law of \
             [lapse]",
        );
    }
    let counts_twice = |own: &Assumed| {
        *own.lapse.unadjusted() == LawSource::Fitted && own.partial != LawSource::zero()
    };
    if assumed.all().any(counts_twice) && cx.read(|lapse: &Lapse| lapse.outflow) == Outflow::All {
        cx.warn(
            "partial surrenders count twice: lapse.outflow = \"all\" has them, so set \
             runoff.partial = 0",
        );
    }
    if assumed.all().all(|own| own.mortality.is_none() && own.annuity_table.is_none())
        && cx.has::<Mortality>()
    {
        cx.warn(
            "the run-off has no deaths: set runoff.mortality = \"fitted\" to use the law of \
             [mortality]",
        );
    }
}

/// Old laws, where `own` has them, replace the current ones. They never change the tariff.
fn resolve_product(
    cx: &Context,
    own: &Assumed,
    common: &Assumed,
    key: &Key,
) -> Result<ProductLaws> {
    let yearly =
        |name: &str, kind, source: &LawSource, inherited: Option<&LawSource>| -> Result<Law> {
            let key = if Some(source) == inherited {
                format!("runoff.{name}")
            } else {
                key.child(name).to_string()
            };
            Ok(resolve(cx, &key, source, kind)?.in_years())
        };
    let optional = |name, kind, pick: fn(&Assumed) -> &Option<LawSource>| {
        pick(own)
            .as_ref()
            .map(|source| yearly(name, kind, source, pick(common).as_ref()))
            .transpose()
    };
    if own.retirement == Some(LawSource::Fitted) {
        return Err(key
            .child("retirement")
            .error("no law of retirement is fitted: give a file of age and rate"));
    }
    let lapse = yearly("lapse", LawKind::ProjectedLapse, &own.lapse, Some(&common.lapse))?;
    let partial = yearly("partial", LawKind::Partial, &own.partial, Some(&common.partial))?;
    let mortality = optional("mortality", LawKind::Mortality, |it| &it.mortality)?;
    let annuity_table = optional("annuity_table", LawKind::Mortality, |it| &it.annuity_table)?;
    mortality.iter().chain(&annuity_table).for_each(|table| warn_if_short(cx, table));
    Ok(ProductLaws {
        lapse: optional("old_lapse", LawKind::Lapse, |it| &it.old_lapse)?.unwrap_or(lapse),
        partial: optional("old_partial", LawKind::Partial, |it| &it.old_partial)?
            .unwrap_or(partial),
        annuity_table: annuity_table.or(mortality.clone()),
        mortality: optional("old_mortality", LawKind::Mortality, |it| &it.old_mortality)?
            .or(mortality),
        annuity_rate: own.annuity_rate,
        options: own.options.0,
        spouse_table: optional("spouse_table", LawKind::Mortality, |it| &it.spouse_table)?,
        retirement: optional("retirement", LawKind::Mortality, |it| &it.retirement)?,
    })
}

/// A last rate carries on, which for deaths stops people from ageing.
fn warn_if_short(cx: &Context, table: &Law) {
    let early_end = |(_, curve): &(Vec<String>, Curve)| {
        let Curve::Period(rates) = curve else { return None };
        let last = rates.len().checked_sub(1).filter(|last| (1..OLD_AGE).contains(last))?;
        (rates.at(last)? < 1.0).then_some(last)
    };
    if let Some(age) = table.curves.iter().filter_map(early_end).min()
        && table.axis == Axis::Age
    {
        cx.warn(format!(
            "{} ends at age {age}, and everyone older dies at that age's rate: extend the table",
            table.name
        ));
    }
}

pub(super) fn apply(
    cx: &Context,
    holdings: &Holdings,
    laws: &ByProduct<ProductLaws>,
) -> Result<Book> {
    if holdings.units_look_like_shares() {
        cx.warn(
            "the column of runoff.unit_linked is read as amounts, and none is above 1: if they \
             are shares, multiply them by the reserve",
        );
    }
    let laws: Vec<_> = holdings.products.iter().map(|product| laws.of(product)).collect();
    holdings.book(&laws, cx.read(|runoff: &Runoff| runoff.basis.0.clone()))
}
