//! The settings of `[mortality]`.

use std::collections::BTreeMap;

use crate::base::calendar::{Date, Step};
use crate::base::settings::{FilePath, settings};
use crate::engine::Named;
use crate::law::LawSource;
use crate::models::experience::completion::Closing;
use crate::models::experience::crude::Estimator;
use crate::models::experience::smooth::{Method, Smooth};
use crate::models::experience::weighted::Weight;
use crate::sections::experience::period::Period;
use crate::sections::experience::settings::SurfaceSettings;

settings! {
    pub struct Mortality {
        /// The first day observed; by default, the first issue.
        from: Option<Date> = None,
        /// The last day observed; by default, the extract's own date.
        to: Option<Date> = None,
        /// Periods to leave out of the window, each as [first day, last day].
        exclude: Vec<[Date; 2]> = Vec::new(),
        /// The columns or bands that make the segments.
        by: Vec<String> = Vec::new(),
        /// The unit of age.
        step: Step = Step::Year,
        /// How the crude rates are estimated.
        estimator: Estimator = Estimator::KaplanMeier,
        /// Whether each contract counts once, or as its opening reserve in the ledger.
        weight: Weight = Weight::Number,
        /// The table to compare with, which also supplies the ages below the range.
        reference: Option<LawSource> = None,
        /// How the law goes on from the end of the range to age 110.
        closing: Closing = Closing::None,
        /// How the crude rates become a law.
        smooth: Smooth = Smooth::separate(Method::WhittakerLikelihood),
        /// The reference of a segment that has its own, under its labels joined by commas.
        references: BTreeMap<String, LawSource> = BTreeMap::new(),
        /// The columns or bands whose effect on deaths is tested.
        drivers: Vec<String> = Vec::new(),
        /// A second window, to overlay on the first.
        compare: Period = Period::default(),
        /// Smoothing in two dimensions, for the table of that name.
        surface: Option<SurfaceSettings> = None,
        /// A file of events and exposure already counted, to use in place of the extract.
        counts: Option<FilePath> = None,
    }
}

impl Named for Mortality {
    const NAME: &str = "mortality";
}
