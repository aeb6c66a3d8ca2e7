//! What the fund may do with each class of assets, and amounts by class.

use std::collections::BTreeMap;
use std::ops::{Index, IndexMut};

use crate::base::error::{Error, Result};
use crate::base::settings::Key;
pub use crate::book::assets::{Class, EquityType, Line};

/// An amount or a weight for each class.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ByClass<R = f64>([R; Class::ALL.len()]);

impl Class {
    pub(super) fn can_be_sold(self) -> bool {
        !matches!(self, Class::StrategicEquity | Class::OperatingProperty)
    }

    pub(super) fn can_be_bought(self) -> bool {
        self.can_be_sold() && self != Class::Linker
    }
}

impl Line {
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

    /// The same proportions among the chosen classes, adding up to 1. If they have no weight, cash
    /// takes it all.
    pub fn rescaled_over(&self, chosen: fn(Class) -> bool) -> ByClass {
        let kept = ByClass::of(|class| if chosen(class) { self[class].max(0.0) } else { 0.0 });
        let total = kept.total();
        ByClass::of(
            |class| if total > 0.0 { kept[class] / total } else { f64::from(class == Class::Cash) },
        )
    }
}

impl<R> Index<Class> for ByClass<R> {
    type Output = R;

    #[inline(always)]
    fn index(&self, class: Class) -> &R {
        &self.0[class as usize]
    }
}

impl<R> IndexMut<Class> for ByClass<R> {
    #[inline(always)]
    fn index_mut(&mut self, class: Class) -> &mut R {
        &mut self.0[class as usize]
    }
}
