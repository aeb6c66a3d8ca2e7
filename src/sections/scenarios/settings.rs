//! The settings of `[scenarios]`.

use crate::base::error::Result;
use crate::base::settings::{FilePath, Flat, Key, Kind, Setting, Value, settings};
use crate::engine::Named;
use crate::models::scenarios::calibration::HistoryOptions;
use crate::models::scenarios::{Dynamics, Extrapolation, MAX_YEARS, RATE_LIMITS, Sampling};

#[derive(Clone, Debug, PartialEq)]
pub enum CurveSource {
    Flat(f64),
    File(FilePath),
}

settings! {
    pub struct CurveSettings {
        /// A flat annual rate, a file of `maturity, rate`, or EIOPA's workbook; by default the rate
        /// model's own.
        curve: Option<CurveSource> = None => RATE_LIMITS,
        /// The curve to take from EIOPA's workbook, as its second row names it, such as "Euro".
        curve_name: Option<String> = None,
        /// Whether to take EIOPA's curve with the volatility adjustment.
        volatility_adjustment: bool = false,
        /// Extends the given rates towards an ultimate forward rate.
        extrapolate: Option<Extrapolation> = None,
    }
}

settings! {
    pub struct Calibrate {
        /// A file of `expiry, tenor, volatility`: at-the-money normal volatilities, which give the
        /// speeds and volatilities of rates.
        swaptions: Option<FilePath> = None,
        /// A file of `expiry, volatility`: at-the-money implied volatilities, which give that of
        /// equity.
        equity_options: Option<FilePath> = None,
        /// A file of `date` and any of `short_rate, long_rate, equity, property, inflation`, which
        /// gives the real-world laws.
        history: Option<FilePath> = None,
        /// How the history is read.
        history_options: Flat<HistoryOptions> = Flat::default(),
        /// Whether fitted values replace the study's; if not, the options are only compared.
        fit: bool = true,
    }
}

impl Setting for CurveSource {
    fn kind() -> Kind {
        Kind::Other("a rate or a file name")
    }

    fn read(value: &Value, key: &Key) -> Result<Self> {
        if value.is_table() {
            return FilePath::read(value, key).map(Self::File);
        }
        let source = if value.is_str() {
            FilePath::read(value, key).map(Self::File)
        } else {
            f64::read(value, key).map(Self::Flat)
        };
        source.map_err(|_| key.expected::<Self>(value))
    }

    fn write(&self) -> Option<Value> {
        match self {
            CurveSource::Flat(rate) => rate.write(),
            CurveSource::File(path) => path.write(),
        }
    }
}

settings! {
    pub struct Scenarios {
        /// How many scenarios, and from which seed.
        sampling: Flat<Sampling> = Flat::default(),
        /// The years projected; by default as long as the liabilities.
        years: Option<usize> = None => 1..=MAX_YEARS as u32,
        /// The opening curve.
        opening: Flat<CurveSettings> = Flat::default(),
        /// The laws of rates, indices and inflation.
        dynamics: Flat<Dynamics> = Flat::default(),
        /// Market data that those laws are fitted to.
        calibrate: Calibrate = Calibrate::default(),
        /// Scenarios made elsewhere, with the columns of `scenarios.paths`, in place of drawn ones.
        file: Option<FilePath> = None,
    }
}

impl Named for Scenarios {
    const NAME: &str = "scenarios";
}
