//! The settings of `[shocks]`.

use std::collections::BTreeMap;

use crate::base::settings::{Flat, Overrides, choices, settings};
use crate::engine::Named;
use crate::models::shocks::method::Method;

choices! {
    pub enum Window { All = "all", Lapse = "lapse" }
}

choices! {
    pub enum SeriesSource { Ledger = "ledger", Extract = "extract" }
}

settings! {
    pub struct Shocks {
        /// The series: amounts from the "ledger", the default if there is one, or numbers from the
        /// "extract".
        source: Option<SeriesSource> = None,
        /// The columns or bands that make the segments.
        by: Vec<String> = Vec::new(),
        /// "lapse" calibrates on the whole years of the lapse law's window, unless from and to say
        /// otherwise.
        window: Window = Window::All,
        /// How every segment is calibrated.
        method: Flat<Method> = Flat::default(),
        /// The amounts that shocks.thresholds compares; by default, from a fifth of `large` to five
        /// times it.
        thresholds: Vec<f64> = Vec::new() => 1.0..=1e15,
        /// The year at which the age of the calibration is judged; by default, the latest with
        /// data.
        as_of: Option<i32> = None => 1800..=2200,
        /// Settings that differ for one segment, named by its labels joined with commas.
        segments: BTreeMap<String, Overrides<Method>> = BTreeMap::new(),
    }
}

impl Named for Shocks {
    const NAME: &str = "shocks";
}
