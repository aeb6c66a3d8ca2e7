//! The settings of `[lapse]`.

use crate::base::calendar::{Date, Step};
use crate::base::settings::settings;
use crate::engine::Named;
use crate::models::experience::crude::Estimator;
use crate::models::experience::smooth::Smooth;
use crate::sections::experience::period::Period;

settings! {
    pub struct Lapse {
        /// The first day observed; by default, the first issue.
        from: Option<Date> = None,
        /// The last day observed; by default, the last issue or exit.
        to: Option<Date> = None,
        /// The columns or bands that make the segments.
        by: Vec<String> = Vec::new(),
        /// The unit of duration.
        step: Step = Step::Year,
        /// How the crude rates are estimated.
        estimator: Estimator = Estimator::KaplanMeier,
        /// How the crude rates become a law.
        smooth: Smooth = Smooth::default(),
        /// The columns or bands whose effect on surrenders is tested.
        drivers: Vec<String> = Vec::new(),
        /// A second window, to overlay on the first.
        compare: Period = Period::default(),
    }
}

impl Named for Lapse {
    const NAME: &str = "lapse";
}
