//! The maturities at which new bonds are bought.

use std::collections::BTreeMap;

use crate::base::error::Result;
use crate::base::order::Order;
use crate::base::settings::{Key, Kind, Setting, Value};

const LONGEST: usize = 50;
/// Room for thirds typed as 0.333.
const ROUNDING: f64 = 0.005;

/// Maturities in years, the shortest first, and their shares as the study gives them.
#[derive(Clone, Debug, PartialEq)]
pub struct Reinvestment(Vec<(usize, f64)>);

impl Reinvestment {
    pub fn at(years: usize) -> Reinvestment {
        Reinvestment(vec![(years, 1.0)])
    }

    /// The maturities that are bought, with shares that add up to 1.
    pub fn shares(&self) -> Vec<(usize, f64)> {
        let bought = self.0.iter().filter(|(_, share)| *share > 0.0);
        bought.map(|&(years, share)| (years, share / self.total())).collect()
    }

    /// To the nearest year.
    pub fn mean_maturity(&self) -> usize {
        self.shares().iter().map(|&(years, share)| years as f64 * share).sum::<f64>().round()
            as usize
    }

    fn total(&self) -> f64 {
        self.0.iter().map(|(_, share)| share).sum()
    }
}

impl Setting for Reinvestment {
    fn kind() -> Kind {
        Kind::Other("a number of years, or shares by maturity such as { 5 = 0.5, 10 = 0.5 }")
    }

    fn read(value: &Value, key: &Key) -> Result<Self> {
        let maturity = |years: Option<usize>, found: &dyn std::fmt::Display| {
            years.filter(|years| (1..=LONGEST).contains(years)).ok_or_else(|| {
                key.error(format_args!(
                    "{found} is outside the limits: a maturity is whole years, 1 to {LONGEST}"
                ))
            })
        };
        if value.is_integer() || value.is_float() {
            return maturity(usize::read(value, key).ok(), value).map(Reinvestment::at);
        } else if !value.is_table() {
            return Err(key.expected::<Self>(value));
        }
        let mut shares = Vec::new();
        for (years, share) in BTreeMap::<String, f64>::read(value, key)? {
            if !(0.0..=1.0).contains(&share) {
                let fault =
                    format_args!("the share is {share}, and must be a fraction from 0 to 1");
                return Err(key.child(&years).error(fault));
            }
            shares.push((maturity(years.parse().ok(), &years)?, share));
        }
        shares.order_by_key(|&(years, _)| years);
        let ladder = Reinvestment(shares);
        if (ladder.total() - 1.0).abs() > ROUNDING {
            let total = ladder.total();
            return Err(key.error(format_args!("the shares add up to {total:.4}, and must make 1")));
        }
        Ok(ladder)
    }

    fn write(&self) -> Option<Value> {
        match self.0[..] {
            [(years, 1.0)] => years.write(),
            _ => Some(Value::Table(
                self.0.iter().map(|&(years, share)| (years.to_string(), share.into())).collect(),
            )),
        }
    }
}
