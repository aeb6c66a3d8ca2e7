//! The classes of assets, and one line of a portfolio.

use crate::base::error::{Result, bail};
use crate::base::settings::choices;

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
                    "cash has a book_value of {book_value} and a market_value of {market}: they \
                     must be equal"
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
                    "a {class} needs a positive nominal, book_value and, if it is given, \
                     market_value"
                )
            }
            _ if !(0.0..=0.3).contains(&coupon) => {
                bail!(
                    "a {class} needs a coupon from 0 to 0.3, as a fraction of the nominal: 4.5% is \
                     0.045"
                )
            }
            _ => Ok(()),
        }
    }
}
