//! Groups of settings that `[lapse]` and `[mortality]` both have.

use crate::base::settings::{choices, settings};

choices! {
    pub enum Against { Year = "year", Age = "age", Duration = "duration" }
}

settings! {
    pub struct SurfaceSettings {
        /// The second axis: the calendar year, or age for lapses and duration for deaths.
        against: Against = Against::Year,
        /// The smoothness along the steps, then along that axis; by default the data choose both.
        lambda: Option<[f64; 2]> = None => 1e-9..=1e12,
    }
}
