//! The settings of `[lapse]`.

use crate::base::calendar::{Date, Step};
use crate::base::settings::{FilePath, settings};
use crate::engine::Named;
use crate::models::experience::crude::Estimator;
use crate::models::experience::smooth::{Method, Smooth};
use crate::models::experience::weighted::{Outflow, Weight};
use crate::sections::experience::period::Period;
use crate::sections::experience::settings::SurfaceSettings;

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
        /// Smoothing in two dimensions, for the table of that name.
        surface: Option<SurfaceSettings> = None,
        /// The law of partial surrenders.
        partial: PartialSettings = PartialSettings::default(),
        /// Dynamic lapses, estimated from the company's history of rates.
        dynamic: DynamicSettings = DynamicSettings::default(),
        /// A file of events and exposure already counted, to use in place of the extract.
        counts: Option<FilePath> = None,
    }
}

settings! {
    pub struct PartialSettings {
        /// How the ledger's rates become a law; by default they stand as they are.
        smooth: Smooth = Smooth::separate(Method::None),
    }
}

settings! {
    pub struct DynamicSettings {
        /// A file of `year, served, market`, with any segment columns.
        rates: Option<FilePath> = None,
        /// The first day observed for this law; by default, that of the section.
        from: Option<Date> = None,
        /// The last day observed; by default, that of the section.
        to: Option<Date> = None,
        /// The gap above which surrenders rise; by default it is fitted.
        threshold: Option<f64> = None => -0.2..=0.2,
    }
}

impl Named for Lapse {
    const NAME: &str = "lapse";
}
