//! The cause studied, and the settings that `[lapse]` and `[mortality]` have in common.

use super::period::Period;
use crate::base::calendar::Step;
use crate::base::error::{Error, Result};
use crate::engine::Context;
use crate::law::Axis;
use crate::models::experience::lives::Window;

/// The cause studied, and the section that says how.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Risk {
    Lapse,
    Mortality,
}

/// Reads settings that `[lapse]` and `[mortality]` both have, from the section of the risk.
macro_rules! pick {
    ($cx:expr, $risk:expr, |$section:ident| $picked:expr) => {
        match $risk {
            Risk::Lapse => $cx.read(|$section: &$crate::sections::lapse::settings::Lapse| $picked),
            Risk::Mortality => {
                $cx.read(|$section: &$crate::sections::mortality::settings::Mortality| $picked)
            }
        }
    };
}
pub(crate) use pick;

impl Risk {
    pub fn section(self) -> &'static str {
        match self {
            Risk::Lapse => "lapse",
            Risk::Mortality => "mortality",
        }
    }

    /// The name of one of the section's tables or settings.
    pub fn key(self, name: &str) -> String {
        format!("{}.{name}", self.section())
    }

    /// What a sentence calls one event.
    pub fn event(self) -> &'static str {
        match self {
            Risk::Lapse => "surrender",
            Risk::Mortality => "death",
        }
    }

    pub fn axis(self) -> Axis {
        match self {
            Risk::Lapse => Axis::Duration,
            Risk::Mortality => Axis::Age,
        }
    }

    pub fn step(self, cx: &Context) -> Step {
        pick!(cx, self, |section| section.step)
    }

    pub fn by(self, cx: &Context) -> Vec<String> {
        pick!(cx, self, |section| section.by.clone())
    }

    pub fn period(self, cx: &Context) -> Period {
        pick!(cx, self, |section| Period { from: section.from, to: section.to })
    }

    /// The periods that the section leaves out of any window that it fits on.
    pub fn excluded(self, cx: &Context) -> Result<Vec<Window>> {
        let periods = pick!(cx, self, |section| section.exclude.clone());
        let window = |[from, to]: [_; 2]| match from <= to {
            true => Ok(Window { from, to }),
            false => Err(Error::setting(self.key("exclude"), format_args!("{from} is after {to}"))),
        };
        periods.into_iter().map(window).collect()
    }
}
