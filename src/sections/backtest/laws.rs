//! The laws under test, and the one that the tables show.

use std::sync::Arc;

use super::settings::{Backtest, Decrement, decrement};
use crate::base::error::{Error, Result};
use crate::base::order::Order;
use crate::base::settings::{Key, Setting, Value};
use crate::base::table::{Switch, SwitchKind, Table};
use crate::base::text::{grouped, quoted_list, same_name};
use crate::engine::Context;
use crate::law::{Law, LawSource};
use crate::models::experience::weighted::{Outflow, Weight};
use crate::sections::experience::crude::{outflow, weight};
use crate::sections::experience::observation::Risk;
use crate::sections::experience::{LawKind, resolve};

#[derive(Clone, Debug, PartialEq)]
pub struct NamedLaw {
    pub name: String,
    /// The setting that gives it.
    pub key: String,
    pub source: LawSource,
}

impl NamedLaw {
    pub fn fitted(risk: Risk) -> NamedLaw {
        NamedLaw { name: "fitted".into(), key: risk.key("law"), source: LawSource::Fitted }
    }

    pub fn resolve(&self, cx: &Context) -> Result<Arc<Law>> {
        let kind = match decrement(cx) {
            Decrement::Surrender => LawKind::Lapse,
            Decrement::Death => LawKind::Mortality,
            Decrement::Partial => LawKind::Partial,
        };
        let law = resolve(cx, &self.key, &self.source, kind)?;
        Ok(law.select_by_duration().map_or(law, Arc::new))
    }

    /// The law, to be set against a number of exits.
    pub fn in_number(&self, cx: &Context) -> Result<Arc<Law>> {
        self.check_in_number(cx)?;
        self.resolve(cx)
    }

    pub fn check_in_number(&self, cx: &Context) -> Result<()> {
        if self.adds_partials(cx) {
            return Err(Error::missing(
                "lapse.outflow = \"full\"",
                "the fitted law includes partial surrenders, which end no contract, so only \
                 backtest.amounts tests it",
            ));
        }
        let risk = decrement(cx).risk();
        if self.is_fitted() && weight(cx, risk)? == Weight::Amount {
            cx.warn(format!(
                "{} is fitted in amounts and tested here in number, which differ if size \
                 matters: see backtest.amounts",
                risk.key("law")
            ));
        }
        Ok(())
    }

    /// Whether it is a law of full and partial surrenders together.
    pub fn adds_partials(&self, cx: &Context) -> bool {
        self.is_fitted()
            && decrement(cx) == Decrement::Surrender
            && outflow(cx, Risk::Lapse) == Outflow::All
    }

    pub fn written(&self) -> Value {
        self.source.write().unwrap_or(Value::from(""))
    }

    /// Whether it is the study's own law, adjusted or not.
    pub fn is_fitted(&self) -> bool {
        *self.source.unadjusted() == LawSource::Fitted
    }

    /// As a sentence names it.
    pub fn phrase(&self) -> String {
        match self.name.as_str() {
            "fitted" | "given" => format!("the {} law", self.name),
            name => format!("the law \"{name}\""),
        }
    }
}

/// At least one. Given laws come before the study's own, since they are the ones in question.
pub fn all(cx: &Context) -> Vec<NamedLaw> {
    let (single, several) = cx.read(|it: &Backtest| (it.law.clone(), it.laws.clone()));
    let stands_apart = single != LawSource::Fitted && !several.values().any(|law| *law == single);
    let single = (several.is_empty() || stands_apart).then(|| NamedLaw {
        name: single.write().map(|law| name_of(&law)).unwrap_or_default(),
        key: "backtest.law".to_owned(),
        source: single,
    });
    let named = |(name, source): (String, LawSource)| NamedLaw {
        key: Key::new("backtest.laws").child(&name).to_string(),
        name,
        source,
    };
    let mut several: Vec<NamedLaw> = several.into_iter().map(named).collect();
    several.order_by_key(NamedLaw::is_fitted);
    single.into_iter().chain(several).collect()
}

fn name_of(law: &Value) -> String {
    let number = |value: &Value| value.as_float().or(value.as_integer().map(|whole| whole as f64));
    match (law, law.get("law").or(law.get("path"))) {
        (Value::String(name), _) => name.clone(),
        (Value::Float(rate), _) => rate.to_string(),
        (_, Some(inner)) => {
            let factor = law.get("factor").and_then(number).filter(|&factor| factor != 1.0);
            let shift = law.get("shift").and_then(number).filter(|&shift| shift != 0.0);
            name_of(inner)
                + &shift.map(|shift| format!(" ({shift:+})")).unwrap_or_default()
                + &factor.map(|factor| format!(" × {}", grouped(factor, 3))).unwrap_or_default()
        }
        _ => "given".to_owned(),
    }
}

pub fn shown(cx: &Context) -> Result<NamedLaw> {
    let mut laws = all(cx);
    let Some(name) = cx.read(|backtest: &Backtest| backtest.show.clone()) else {
        return Ok(laws.swap_remove(0));
    };
    let exact = laws.iter().find(|law| law.name == name);
    exact.or_else(|| laws.iter().find(|law| same_name(&law.name, &name))).cloned().ok_or_else(
        || {
            let known = quoted_list(laws.iter().map(|law| &law.name));
            Error::setting(
                "backtest.show",
                format_args!("\"{name}\" is not among the laws: {known}"),
            )
        },
    )
}

/// The setting that makes the tables show a law.
pub fn showing(law: &NamedLaw) -> (String, String) {
    ("backtest.show".to_owned(), Value::from(law.name.as_str()).to_string())
}

pub fn with_law_switch(cx: &Context, table: Table) -> Table {
    let laws = all(cx);
    if laws.len() < 2 {
        return table;
    }
    let choices = laws.iter().map(|law| (law.name.clone(), vec![showing(law)])).collect();
    table.with_switch(Switch { kind: SwitchKind::Law, choices })
}
