//! The currency in which a study's amounts are stated.

use crate::base::error::Result;
use crate::base::settings::{Key, Kind, Setting, Value};

/// The currencies of ISO 4217, and the offshore yuan, as markets write it.
const LISTED: &str = "\
    AED AFN ALL AMD ANG AOA ARS AUD AWG AZN BAM BBD BDT BGN BHD BIF BMD BND BOB BRL BSD BTN BWP \
    BYN BZD CAD CDF CHF CLF CLP CNH CNY COP CRC CUP CVE CZK DJF DKK DOP DZD EGP ERN ETB EUR FJD \
    FKP GBP GEL GHS GIP GMD GNF GTQ GYD HKD HNL HRK HTG HUF IDR ILS INR IQD IRR ISK JMD JOD JPY \
    KES KGS KHR KMF KPW KRW KWD KYD KZT LAK LBP LKR LRD LSL LYD MAD MDL MGA MKD MMK MNT MOP MRU \
    MUR MVR MWK MXN MYR MZN NAD NGN NIO NOK NPR NZD OMR PAB PEN PGK PHP PKR PLN PYG QAR RON RSD \
    RUB RWF SAR SBD SCR SDG SEK SGD SHP SLE SOS SRD SSP STN SVC SYP SZL THB TJS TMT TND TOP TRY \
    TTD TWD TZS UAH UGX USD UYU UZS VES VND VUV WST XAF XCD XCG XDR XOF XPF YER ZAR ZMW ZWG";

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

    /// Whether there is such a currency, as there is not for a slip of the finger.
    pub fn is_listed(&self) -> bool {
        LISTED.split(' ').any(|code| code == self.0)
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
