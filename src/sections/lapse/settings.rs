//! The settings of `[lapse]`.

use crate::base::calendar::{Date, Step};
use crate::base::settings::{FilePath, settings};
use crate::engine::Named;
use crate::models::experience::crude::Estimator;
use crate::models::experience::smooth::Smooth;
use crate::models::experience::weighted::{Outflow, Weight};
use crate::sections::experience::period::Period;

settings! {
    pub struct Lapse {
        /// The first day observed; by default, the first issue.
        from: Option<Date> = None,
        /// The last day observed; by default, the extract's own date.
        to: Option<Date> = None,
        /// Periods to leave out of the window, each as [first day, last day].
        exclude: Vec<[Date; 2]> = Vec::new(),
        /// The columns or bands that make the segments.
        by: Vec<String> = Vec::new(),
        /// The unit of duration.
        step: Step = Step::Year,
        /// How the crude rates are estimated.
        estimator: Estimator = Estimator::KaplanMeier,
        /// Whether each contract counts once, or as its opening reserve in the ledger.
        weight: Weight = Weight::Number,
        /// In amount: "full" surrenders alone, or "all", with the partial ones.
        outflow: Outflow = Outflow::Full,
        /// How the crude rates become a law.
        smooth: Smooth = Smooth::default(),
        /// The columns or bands whose effect on surrenders is tested.
        drivers: Vec<String> = Vec::new(),
        /// A second window, to overlay on the first.
        compare: Period = Period::default(),
        /// A file of events and exposure already counted, to use in place of the extract.
        counts: Option<FilePath> = None,
    }
}

impl Named for Lapse {
    const NAME: &str = "lapse";
}
