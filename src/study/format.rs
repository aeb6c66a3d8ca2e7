//! Study formats. A better method arrives as a setting, and the format chooses its default.
//!
//! Settings declare the newest default. This is the only place that knows of the earlier ones.

use crate::base::error::{Error, Result, bail};
use crate::base::settings::{Fields, Value};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct StudyFormat(pub i64);

/// A setting whose default was another in format 1.
pub struct OldDefault {
    pub key: &'static str,
    /// As TOML.
    pub value: &'static str,
    /// What the newest default does instead. It completes "Without it, ".
    pub instead: &'static str,
}

/// In the order of the chain.
pub const OLD_DEFAULTS: &[OldDefault] = &[
    // [lapse] and [mortality]
    OldDefault {
        key: "lapse.smooth.method",
        value: "\"whittaker-likelihood\"",
        instead: "thin segments borrow strength from the others, by credibility",
    },
    OldDefault {
        key: "lapse.smooth.exposure",
        value: "\"central\"",
        instead: "surrenders that bunch after anniversaries no longer lift the law",
    },
    OldDefault {
        key: "lapse.smooth.tail",
        value: "\"last\"",
        instead: "the tail is the mean of the last steps that hold enough surrenders",
    },
    // [backtest]
    OldDefault {
        key: "backtest.tolerance",
        value: "0.0",
        instead: "a law holds only if its ratio is shown to be within 10% of 100%",
    },
    OldDefault {
        key: "backtest.bands",
        value: "0",
        instead: "a column of many numbers in backtest.by is cut into 8 bands",
    },
    // [scenarios] and [alm]
    OldDefault {
        key: "scenarios.draws",
        value: "\"random\"",
        instead: "scenarios come from Sobol points, which give steadier figures",
    },
    OldDefault {
        key: "alm.rebalance",
        value: "\"on-deficit\"",
        instead: "the fund trades to its allocation every year, so a small change has a \
             small effect",
    },
    OldDefault {
        key: "alm.accounting",
        value: "\"thesis\"",
        instead: "the legal minimum and the capitalisation reserve follow the Code des assurances",
    },
    // [capital]
    OldDefault {
        key: "capital.estimator",
        value: "\"liabilities\"",
        instead: "charges are read from the profits and tax, which gives a steadier ratio",
    },
    OldDefault {
        key: "capital.gross",
        value: "\"rates\"",
        instead: "gross charges keep the value of future bonuses, as the regulation asks",
    },
    OldDefault {
        key: "capital.asset_modules",
        value: "false",
        instead: "spread, concentration, currency and default come from the lines of alm.assets",
    },
    OldDefault {
        key: "capital.partials",
        value: "false",
        instead: "the lapse shocks move partial surrenders too, as the regulation asks",
    },
];

impl StudyFormat {
    pub const NEWEST: StudyFormat = StudyFormat(2);

    pub fn of(study: &Fields) -> Result<StudyFormat> {
        let StudyFormat(newest) = StudyFormat::NEWEST;
        match study.get("format") {
            Some(&Value::Integer(format)) if (1..=newest).contains(&format) => {
                Ok(StudyFormat(format))
            }
            Some(other) => Err(Error::setting(
                "format",
                format_args!(
                    "this release reads formats 1 to {newest}, not {other}; a later format needs a \
                     later release"
                ),
            )),
            None => bail!("a study starts with the line `format = {newest}`"),
        }
    }

    /// The defaults in which this format differs from the newest.
    pub fn old_defaults(self) -> &'static [OldDefault] {
        if self < StudyFormat::NEWEST { OLD_DEFAULTS } else { &[] }
    }

    /// The default of a setting in this format, if it is not the declared one.
    pub fn default_of(self, key: &str) -> Option<Value> {
        self.old_defaults().iter().find(|old| old.key == key).map(OldDefault::parsed)
    }

    /// The study's settings, with this format's own defaults wherever it states none.
    pub fn completed(self, study: &Fields) -> Fields {
        let mut completed = study.clone();
        self.old_defaults().iter().for_each(|old| old.fill_in(&mut completed));
        completed
    }
}

impl OldDefault {
    pub fn section(&self) -> &'static str {
        self.key.split('.').next().unwrap_or_default()
    }

    pub fn is_stated_in(&self, study: &Fields) -> bool {
        let mut parts = self.key.split('.');
        let section = parts.next().and_then(|section| study.get(section));
        parts.fold(section, |value, part| value?.get(part)).is_some()
    }

    fn parsed(&self) -> Value {
        self.value.parse().expect("an old default is TOML")
    }

    fn fill_in(&self, study: &mut Fields) {
        let (parents, name) = self.key.rsplit_once('.').expect("an old default is in a section");
        let parent = parents.split('.').try_fold(study, |table, parent| {
            table.entry(parent).or_insert_with(|| Fields::new().into()).as_table_mut()
        });
        // Something other than a table in a parent's place is refused when the section is read.
        if let Some(parent) = parent {
            parent.entry(name).or_insert_with(|| self.parsed());
        }
    }
}
