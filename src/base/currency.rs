//! The currency in which a study's amounts are stated.

use crate::base::error::Result;
use crate::base::settings::{Key, Kind, Setting, Value};

/// A code of three capital letters, as in ISO 4217.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Currency(String);

impl Currency {
    /// It stands at the top of a study, outside any section.
    pub const KEY: &str = "currency";
    pub const HELP: &str = "The currency of the study's amounts.";

    pub fn from_code(code: &str) -> Option<Currency> {
        let code = code.trim().to_ascii_uppercase();
        (code.len() == 3 && code.bytes().all(|byte| byte.is_ascii_uppercase()))
            .then_some(Currency(code))
    }

    pub fn code(&self) -> &str {
        &self.0
    }
}

impl Default for Currency {
    fn default() -> Currency {
        Currency("EUR".to_owned())
    }
}

impl Setting for Currency {
    fn kind() -> Kind {
        Kind::Other("a currency's code, such as \"EUR\"")
    }

    fn read(value: &Value, key: &Key) -> Result<Self> {
        value.as_str().and_then(Currency::from_code).ok_or_else(|| key.expected::<Self>(value))
    }

    fn write(&self) -> Option<Value> {
        Some(self.code().into())
    }
}
