//! The classes of assets, and the lines of the opening portfolio.

use std::collections::BTreeMap;
use std::ops::{Index, IndexMut};

use crate::base::error::{Error, Result, bail};
use crate::base::settings::{Key, choices};

choices! {
    pub enum Class {
        Bond = "bond",
        Linker = "linker",
        BondFund = "bond_fund",
        Equity = "equity",
        EquityFund = "equity_fund",
        StrategicEquity = "strategic_equity",
        Property = "property",
        OperatingProperty = "operating_property",
        Cash = "cash",
    }
}

choices! {
    /// The standard formula's two kinds of equity: listed in the EEA or the OECD, and other.
    pub enum EquityType { One = "1", Two = "2" }
}

/// An amount or a weight for each class.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ByClass([f64; Class::ALL.len()]);

#[derive(Clone, Debug, PartialEq)]
pub struct Line {
    pub class: Class,
    pub equity_type: EquityType,
    pub book_value: f64,
    /// A bond or a linker without one is priced on the curve.
    pub market_value: Option<f64>,
    pub nominal: f64,
    pub coupon: f64,
    /// In years; 0 for the classes that have none.
    pub maturity: usize,
}

impl Class {
    /// Whether its gains and losses go through the capitalisation reserve.
    pub fn is_bond(self) -> bool {
        matches!(self, Class::Bond | Class::Linker)
    }

    pub fn has_maturity(self) -> bool {
        self.is_bond() || self == Class::BondFund
    }

    pub(super) fn can_be_sold(self) -> bool {
        !matches!(self, Class::StrategicEquity | Class::OperatingProperty)
    }

    pub(super) fn can_be_bought(self) -> bool {
        self.can_be_sold() && self != Class::Linker
    }
}

impl Line {
    /// A line with no nominal, coupon or maturity.
    pub fn plain(class: Class, book_value: f64, market_value: f64) -> Line {
        let market_value = Some(market_value);
        Line {
            class,
            equity_type: EquityType::One,
            book_value,
            market_value,
            nominal: 0.0,
            coupon: 0.0,
            maturity: 0,
        }
    }

    pub fn check(&self) -> Result<()> {
        let Line { class, book_value, market_value, nominal, coupon, .. } = *self;
        match market_value {
            Some(market) if class == Class::Cash && market != book_value => {
                bail!(
                    "cash has a book_value of {book_value} and a market_value of {market}: they must be equal"
                )
            }
            _ if class == Class::Cash => Ok(()),
            None if !class.is_bond() => bail!("{class} needs a market_value"),
            _ if book_value.min(market_value.unwrap_or(0.0)) < 0.0 => {
                bail!("only cash can have a negative value")
            }
            _ if !class.is_bond() => Ok(()),
            _ if !(nominal > 0.0 && book_value > 0.0 && market_value != Some(0.0)) => {
                bail!(
                    "a {class} needs a positive nominal, book_value and, if it is given, market_value"
                )
            }
            _ if !(0.0..=0.3).contains(&coupon) => {
                bail!(
                    "a {class} needs a coupon from 0 to 0.3, as a fraction of the nominal: 4.5% is 0.045"
                )
            }
            _ => Ok(()),
        }
    }

    pub(super) fn scaled(&self, factor: f64) -> Line {
        Line {
            book_value: self.book_value * factor,
            market_value: self.market_value.map(|value| value * factor),
            nominal: self.nominal * factor,
            ..*self
        }
    }
}

impl ByClass {
    pub fn of(amount: impl Fn(Class) -> f64) -> ByClass {
        ByClass(std::array::from_fn(|place| amount(Class::ALL[place])))
    }

    /// The weights of `alm.allocation`.
    pub fn named(weights: &BTreeMap<String, f64>) -> Result<ByClass> {
        let (key, mut named) = (Key::new("alm.allocation"), ByClass::default());
        for (name, weight) in weights {
            named[Class::from_word(name)
                .ok_or_else(|| key.unknown(name, Class::WORDS.iter().copied()))?] += weight;
        }
        if Class::ALL.iter().all(|&class| !class.can_be_bought() || named[class] == 0.0) {
            return Err(Error::setting(
                "alm.allocation",
                "give a weight to a class that can be bought",
            ));
        }
        Ok(named)
    }

    pub fn total(&self) -> f64 {
        self.0.iter().sum()
    }

    /// The same proportions among the chosen classes, adding up to 1. If they have no weight, cash takes it all.
    pub fn rescaled_over(&self, chosen: fn(Class) -> bool) -> ByClass {
        let kept = ByClass::of(|class| if chosen(class) { self[class].max(0.0) } else { 0.0 });
        let total = kept.total();
        ByClass::of(
            |class| if total > 0.0 { kept[class] / total } else { f64::from(class == Class::Cash) },
        )
    }
}

impl Index<Class> for ByClass {
    type Output = f64;

    fn index(&self, class: Class) -> &f64 {
        &self.0[class as usize]
    }
}

impl IndexMut<Class> for ByClass {
    fn index_mut(&mut self, class: Class) -> &mut f64 {
        &mut self.0[class as usize]
    }
}
