//! The modules and the items of the summary that a study supplies itself.

use std::ops::RangeInclusive;

use super::modules::Module;
use crate::base::error::Result;
use crate::base::settings::{Fields, Flat, Key, Kind, Setting, Value, settings};

const CHARGES: RangeInclusive<f64> = 0.0..=1e15;

settings! {
    pub struct Given {
        /// The gross charges.
        gross: Flat<Modules> = Flat::default(),
        /// The charge for operational risk.
        operational: Option<f64> = None => CHARGES,
        /// The adjustment for bonuses and tax: 0 or negative.
        adjustment: Option<f64> = None => -1e15..=0.0,
        /// The solvency capital requirement.
        scr: Option<f64> = None => CHARGES,
        /// The risk margin.
        risk_margin: Option<f64> = None => CHARGES,
        /// Own funds, after the risk margin.
        own_funds: Option<f64> = None => -1e15..=1e15,
        /// The solvency ratio, as a fraction: 2.1 is 210%.
        ratio: Option<f64> = None => -20..=20,
        /// Charges net of the bonuses' reaction. A given module with none here is the same net and
        /// gross.
        net: Modules = Modules::default(),
    }
}

settings! {
    pub struct Modules {
        /// Market risk: one amount, or its modules.
        market: Itemised<MarketModules> = Itemised::default(),
        /// Counterparty default risk.
        default: Option<f64> = None => CHARGES,
        /// Life underwriting risk: one amount, or its modules.
        life: Itemised<LifeModules> = Itemised::default(),
        /// Health underwriting risk.
        health: Option<f64> = None => CHARGES,
        /// Non-life underwriting risk.
        non_life: Option<f64> = None => CHARGES,
        /// The basic SCR.
        bscr: Option<f64> = None => CHARGES,
    }
}

settings! {
    pub struct MarketModules {
        /// Spread risk.
        spread: Option<f64> = None => CHARGES,
        /// Currency risk.
        currency: Option<f64> = None => CHARGES,
        /// Concentration risk.
        concentration: Option<f64> = None => CHARGES,
        /// Interest-rate risk, in place of the worse of its two scenarios.
        rate: Option<f64> = None => CHARGES,
        /// The loss when rates rise.
        rate_up: Option<f64> = None => CHARGES,
        /// The loss when rates fall.
        rate_down: Option<f64> = None => CHARGES,
        /// Equity risk, in place of its two types.
        equity: Option<f64> = None => CHARGES,
        /// The loss on type 1 equities.
        equity_type1: Option<f64> = None => CHARGES,
        /// The loss on type 2 equities.
        equity_type2: Option<f64> = None => CHARGES,
        /// Property risk.
        property: Option<f64> = None => CHARGES,
        /// The whole of market risk: `market = 100` is short for this.
        total: Option<f64> = None => CHARGES,
    }
}

settings! {
    pub struct LifeModules {
        /// Disability risk.
        disability: Option<f64> = None => CHARGES,
        /// Revision risk.
        revision: Option<f64> = None => CHARGES,
        /// Mortality risk.
        mortality: Option<f64> = None => CHARGES,
        /// Longevity risk.
        longevity: Option<f64> = None => CHARGES,
        /// Expense risk.
        expense: Option<f64> = None => CHARGES,
        /// Lapse risk, in place of the worst of its three scenarios.
        lapse: Option<f64> = None => CHARGES,
        /// The loss when surrender rates rise.
        lapse_up: Option<f64> = None => CHARGES,
        /// The loss when surrender rates fall.
        lapse_down: Option<f64> = None => CHARGES,
        /// The loss in a mass lapse.
        lapse_mass: Option<f64> = None => CHARGES,
        /// Catastrophe risk.
        catastrophe: Option<f64> = None => CHARGES,
        /// The whole of life risk: `life = 100` is short for this.
        total: Option<f64> = None => CHARGES,
    }
}

/// A table of modules, or one amount that stands for its `total`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Itemised<T>(T);

impl<T: Setting> Setting for Itemised<T> {
    fn kind() -> Kind {
        T::kind()
    }

    fn read(value: &Value, key: &Key) -> Result<Self> {
        if value.is_integer() || value.is_float() {
            let total = Fields::from_iter([("total".to_owned(), value.clone())]);
            return T::read(&total.into(), key).map(Itemised);
        }
        T::read(value, key).map(Itemised)
    }

    fn write(&self) -> Option<Value> {
        self.0.write()
    }
}

/// A table in which a quoted key such as `"life.lapse"` means the same as the dotted one.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Dotted<T>(pub T);

impl<T: Setting> Setting for Dotted<T> {
    fn kind() -> Kind {
        T::kind()
    }

    fn read(value: &Value, key: &Key) -> Result<Self> {
        let Some(given) = value.as_table() else { return T::read(value, key).map(Dotted) };
        let mut fields = given.clone();
        for (name, amount) in given {
            let Some((path, last)) = name.rsplit_once('.') else { continue };
            fields.remove(name);
            let table = path.split('.').try_fold(&mut fields, |table, part| {
                table.entry(part).or_insert_with(|| Fields::new().into()).as_table_mut()
            });
            if table.is_none_or(|table| table.insert(last.to_owned(), amount.clone()).is_some()) {
                return Err(key
                    .child(name)
                    .error(format_args!("{name}, or the whole of {path}, is given already")));
            }
        }
        T::read(&fields.into(), key).map(Dotted)
    }

    fn write(&self) -> Option<Value> {
        self.0.write()
    }
}

impl Modules {
    /// A module's name is its key.
    pub fn of(&self, module: Module) -> Option<f64> {
        let written = self.write()?;
        let found = module.word().split('.').try_fold(&written, |value, name| value.get(name))?;
        found.get("total").unwrap_or(found).as_float()
    }
}

impl Given {
    /// The names of the summary's items that are given.
    pub fn items(&self) -> Vec<&'static str> {
        let items = [
            ("bscr", self.gross.bscr),
            ("operational", self.operational),
            ("adjustment", self.adjustment),
            ("scr", self.scr),
            ("risk_margin", self.risk_margin),
            ("own_funds", self.own_funds),
            ("ratio", self.ratio),
        ];
        items.into_iter().filter_map(|(name, amount)| amount.map(|_| name)).collect()
    }
}
