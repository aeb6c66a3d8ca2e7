//! The assumptions that can move the ratio a long way, and where each one comes from.

use super::charges::{self, given};
use super::settings::{Capital, ValueBasis};
use crate::base::error::Result;
use crate::base::settings::{FilePath, Key, Setting, Value, choices};
use crate::base::text::same_name;
use crate::engine::Context;
use crate::models::alm::{Class, Product};
use crate::models::capital::{LapseShock, Liabilities, Module, Solvency};
use crate::models::scenarios::Measure;
use crate::sections::alm::central::follows_runoff;
use crate::sections::alm::settings::Alm;
use crate::sections::records::is_example;
use crate::sections::scenarios::settings::Scenarios;
use crate::sections::shocks::settings::SeriesSource;
use crate::sections::{alm, scenarios};

/// A law of many rates is cut to this many characters.
const LONGEST_VALUE: usize = 48;

choices! {
    pub enum Origin { Study = "study", Fitted = "fitted", Default = "default" }
}

pub struct Reliance {
    pub setting: String,
    pub value: String,
    pub origin: Origin,
    /// Whether it bears on this study's ratio.
    pub is_material: bool,
    /// One or two words for it.
    pub subject: &'static str,
    /// What it means to leave it to its default.
    pub consequence: &'static str,
    /// The value that would make the default the study's own choice, if that is a sound choice.
    pub acceptance: Option<String>,
    /// Whether no ratio can be signed on it, though the study chose it.
    pub is_unfit: bool,
}

impl Reliance {
    pub fn is_unchosen(&self) -> bool {
        self.is_material && self.origin == Origin::Default
    }

    pub fn is_provisional(&self) -> bool {
        self.is_unchosen() || (self.is_material && self.is_unfit)
    }

    fn on_example(self) -> Reliance {
        Reliance { origin: Origin::Default, consequence: "from an invented example", ..self }
    }
}

#[derive(Clone, Copy)]
struct Watched {
    key: &'static str,
    subject: &'static str,
    consequence: &'static str,
    /// Settings of the same section that answer the same question.
    alternatives: &'static [&'static str],
    /// The default as TOML, for a setting that is absent unless it is set.
    neutral: Option<&'static str>,
    is_material: bool,
}

const fn watch(key: &'static str, subject: &'static str, consequence: &'static str) -> Watched {
    Watched { key, subject, consequence, alternatives: &[], neutral: None, is_material: true }
}

impl Watched {
    const fn or(self, alternatives: &'static [&'static str]) -> Watched {
        Watched { alternatives, ..self }
    }

    const fn neutral(self, value: &'static str) -> Watched {
        Watched { neutral: Some(value), ..self }
    }

    const fn when(self, is_material: bool) -> Watched {
        Watched { is_material, ..self }
    }
}

/// In the order of the chain, then the modules that count as 0.
pub fn reliances(cx: &Context, solvency: &Solvency) -> Result<Vec<Reliance>> {
    let mut rows = Vec::new();
    if let Some(basis) = charges::basis(cx) {
        let liabilities = charges::liabilities(cx, basis)?;
        let mut watched = of_liabilities(cx, basis, &liabilities);
        if basis == ValueBasis::Alm {
            watched.extend(of_fund(cx)?);
        }
        watched.extend(of_histories(cx, basis));
        for watched in watched {
            rows.extend(watched.rows(cx, &liabilities.products())?);
        }
        if basis == ValueBasis::Alm && scenarios::is_real_world(cx)? {
            let consequence = "a ratio needs \"risk-neutral\" scenarios";
            let measure = watch("scenarios.measure", "real-world scenarios", consequence);
            let value = Measure::RealWorld.word().to_owned();
            let row = measure.row(measure.key.to_owned(), value, Origin::Study);
            rows.push(Reliance { is_unfit: true, ..row });
        }
    }
    let given = given(cx);
    if solvency.modules.charge.is_some() && given.scr.is_none() {
        rows.extend(solvency.modules.not_computed().into_iter().map(|it| zero_module(cx, it)));
    }
    rows.iter_mut().for_each(|row| row.is_material &= given.ratio.is_none());
    Ok(rows)
}

fn of_liabilities(cx: &Context, basis: ValueBasis, liabilities: &Liabilities) -> Vec<Watched> {
    if basis == ValueBasis::Alm && !follows_runoff(cx) {
        return vec![watch("alm.liabilities", "liabilities", "")];
    }
    let mut watched = vec![
        watch("runoff.points", "model points", ""),
        watch("runoff.lapse", "lapses", "nobody surrenders"),
        watch("runoff.mortality", "mortality", "nobody dies").or(&["annuity_table"]).neutral("0"),
        watch("runoff.expense_per_contract", "expenses", "there are no expenses")
            .or(&["expense_rate"]),
    ];
    // A file of points has technical rates and margins of its own.
    let points = cx.stated("runoff.points");
    if points.as_ref().and_then(Value::as_str).is_some_and(|name| same_name(name, "extract")) {
        let rate = watch("runoff.technical_rate", "guarantees", "no interest is guaranteed");
        watched.push(rate.neutral("0").when(!liabilities.are_all_units()));
        if basis == ValueBasis::Runoff {
            watched.push(watch("runoff.margin", "margin", "the insurer earns no margin"));
        }
    }
    if basis == ValueBasis::Runoff {
        watched.push(watch("runoff.discount", "discount", "nothing is discounted"));
    }
    watched
}

/// The files behind fitted assumptions, where an example may stand in for the company's own.
fn of_histories(cx: &Context, basis: ValueBasis) -> impl Iterator<Item = Watched> {
    let is_calibrated = cx.read(|capital: &Capital| capital.lapse_shock == LapseShock::Calibrated);
    let uses_ledger = is_calibrated && SeriesSource::of(cx).ok() == Some(SeriesSource::Ledger);
    let uses_rates = basis == ValueBasis::Alm && cx.read(|it: &Alm| it.terms.has_fitted_corridor());
    let ledger = uses_ledger.then_some(watch("ledger.path", "lapse shocks", ""));
    let rates = uses_rates.then_some(watch("lapse.dynamic.rates", "dynamic lapses", ""));
    ledger.into_iter().chain(rates)
}

fn of_fund(cx: &Context) -> Result<Vec<Watched>> {
    const UNCALIBRATED: &str = "not calibrated to a market";
    let model = alm::model(cx)?;
    let set = scenarios::set(cx)?;
    let is_drawn = !set.is_deterministic() && cx.read(|it: &Scenarios| it.file.is_none());
    let equities = [Class::Equity, Class::EquityFund, Class::StrategicEquity];
    let holds_equity = equities.iter().any(|&class| model.invests_in(class));
    let holds_property =
        model.invests_in(Class::Property) || model.invests_in(Class::OperatingProperty);
    let has_fund = model.products().iter().any(|product| product.is_in_fund());
    let has_units = model.products().iter().any(|product| product.has_units());
    let volatility =
        |key, is_held| watch(key, "volatilities", UNCALIBRATED).when(is_drawn && is_held);
    let mut watched = vec![
        watch("scenarios.curve", "curve", "the curve is invented by the rate model").or(&["file"]),
        volatility("scenarios.rates.volatility_short", true),
        volatility("scenarios.rates.volatility_long", true),
        volatility("scenarios.equity.volatility", holds_equity),
        volatility("scenarios.property.volatility", holds_property),
        watch("alm.assets", "assets", ""),
        watch("alm.margin", "margin", "the insurer aims at no margin").when(has_fund),
        watch("alm.target_share", "target rate", "the rate to serve was not chosen")
            .or(&["imposed.bonus_rate"])
            .when(has_fund),
        watch("alm.dynamic_lapse", "dynamic lapses", "nobody leaves over a poor rate")
            .or(&["corridor", "imposed.dynamic_lapse"])
            .neutral("{ maximum = 0 }")
            .when(has_fund),
        watch("alm.tax", "tax", "profits are not taxed"),
        watch("capital.surplus", "surplus", "the company owns nothing outside the fund")
            .or(&["given.own_funds"])
            .neutral("0"),
        watch("capital.symmetric_adjustment", "symmetric adjustment", "EIOPA's figure is missing")
            .neutral("0")
            .when(holds_equity),
    ];
    if has_units {
        let in_cash =
            model.products().iter().any(|own| own.has_units() && own.terms.units.is_none());
        watched.push(
            watch("alm.units", "units", "the units are all in cash")
                .neutral("{ cash = 1 }")
                .when(in_cash),
        );
        let earns_nothing = |own: &Product| own.flows.iter().all(|year| year.units.fees == 0.0);
        watched.push(
            watch("runoff.margin", "fees", "no fee is taken on the units")
                .when(model.products().iter().all(earns_nothing)),
        );
    }
    Ok(watched)
}

impl Watched {
    /// One row for each setting that answers the question, and one for the default if it is used.
    fn rows(self, cx: &Context, products: &[&str]) -> Result<Vec<Reliance>> {
        let (section, name) = self.key.split_once('.').unwrap_or_default();
        if let Some(row) = self.calibrated(cx)? {
            return Ok(vec![row]);
        }
        let mut rows = Vec::new();
        let mut add_stated = |parent: &str, values: Option<&Value>| {
            let before = rows.len();
            for name in [name].iter().chain(self.alternatives) {
                let stated = values.and_then(|all| name.split('.').try_fold(all, Value::get));
                if let Some(value) = stated {
                    rows.push(self.stated(cx, format!("{parent}.{name}"), value)?);
                }
            }
            Result::<bool>::Ok(rows.len() > before)
        };
        let settings = cx.stated(section);
        let is_common = add_stated(section, settings.as_ref())?;
        let overrides = settings.as_ref().and_then(|all| all.get("products")?.as_table());
        let mut covered = Vec::new();
        for (product, own) in overrides.into_iter().flatten() {
            let key = Key::new(section).child("products").child(product);
            if add_stated(&key.to_string(), Some(own))? {
                covered.push(product);
            }
        }
        let is_covered = |product: &&str| covered.iter().any(|own| same_name(own, product));
        if !is_common && !products.iter().all(is_covered) && !self.consequence.is_empty() {
            let default = cx.setting(self.key).map(|value| value.to_string());
            let acceptance = default.or(self.neutral.map(str::to_owned));
            let value = acceptance.clone().unwrap_or("none".to_owned());
            rows.push(Reliance {
                acceptance,
                ..self.row(self.key.to_owned(), value, Origin::Default)
            });
        }
        Ok(rows)
    }

    fn calibrated(self, cx: &Context) -> Result<Option<Reliance>> {
        let Some(key) = self.key.strip_prefix("scenarios.") else { return Ok(None) };
        let all = scenarios::calibration::calibrated(cx)?;
        let fitted = all.fitted.iter().find(|(parameter, _)| parameter.key == key);
        Ok(fitted.map(|(parameter, source)| {
            let row = self.row(self.key.to_owned(), parameter.value.to_string(), Origin::Fitted);
            if source.is_example { row.on_example() } else { row }
        }))
    }

    fn stated(self, cx: &Context, key: String, value: &Value) -> Result<Reliance> {
        let mut shown = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
        if let Some((cut, _)) = shown.char_indices().nth(LONGEST_VALUE) {
            shown.replace_range(cut.., "…");
        }
        let law = value.get("law").unwrap_or(value);
        let name = law.get("path").unwrap_or(law).as_str().unwrap_or_default();
        if same_name(name, "fitted") {
            return Ok(self.row(key, shown, Origin::Fitted));
        }
        // The names of built-in tables have no dot.
        if name.contains('.') && is_example(cx, &FilePath::read(law, &Key::new(&key))?)? {
            return Ok(self.row(key, shown, Origin::Study).on_example());
        }
        Ok(self.row(key, shown, Origin::Study))
    }

    fn row(self, setting: String, value: String, origin: Origin) -> Reliance {
        let Watched { subject, consequence, is_material, .. } = self;
        Reliance {
            setting,
            value,
            origin,
            is_material,
            subject,
            consequence,
            acceptance: None,
            is_unfit: false,
        }
    }
}

fn zero_module(cx: &Context, module: Module) -> Reliance {
    let needs_of_assets = match module {
        Module::Spread => Some("it counts as 0: alm.assets needs the column rating"),
        Module::Concentration => Some("it counts as 0: alm.assets needs issuer and rating"),
        Module::Default => Some("it counts as 0: alm.assets needs a rating on cash"),
        Module::Currency => Some("it counts as 0: alm.assets has no column currency"),
        _ => None,
    };
    let consequence = match needs_of_assets.filter(|_| charges::has_fund(cx)) {
        Some(needs) if cx.read(|capital: &Capital| capital.asset_modules) => needs,
        Some(_) => "it counts as 0: capital.asset_modules is false",
        None => "it counts as 0, being neither computed nor given",
    };
    // Only a risk that a company may well not run can be accepted as 0 with one key.
    let can_be_absent = !matches!(
        module,
        Module::Market | Module::Life | Module::Spread | Module::Concentration | Module::Default
    );
    Reliance {
        setting: format!("capital.given.{module}"),
        value: "0".to_owned(),
        origin: Origin::Default,
        is_material: true,
        subject: module.short_name(),
        consequence,
        acceptance: can_be_absent.then(|| "0".to_owned()),
        is_unfit: false,
    }
}
