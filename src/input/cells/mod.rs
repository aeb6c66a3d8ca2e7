//! Reading single cells as text, numbers and dates, and collecting them into columns.

mod bulk;
mod collector;
mod date;
mod evidence;
mod labels;
mod number;
mod pattern;
mod survey;
mod words;
mod zone;

use std::borrow::Cow;

pub use collector::Collector;
use date::Spelling;
pub use date::{DateOrder, Epoch, dayless_pattern};
pub use evidence::{Evidence, Verdict, Vote, Witness};
use pattern::Pattern;
pub use survey::Survey;
pub use words::{excerpt, field_text, plain_text, trim};
pub use zone::{SECONDS_IN_A_DAY, Zone};

use super::missing::{is_among, is_missing_word, is_never_a_code};
use super::options::{Decimal, FileOptions, OptionsKey, Percent};
use crate::base::error::Result;
use crate::base::text::tidy;

/// How the options say that cells are spelled.
#[derive(Clone, Debug)]
pub struct Rules {
    missing: Option<Vec<String>>,
    empty: Vec<String>,
    numbers: number::Style,
    pub decimal: Option<Decimal>,
    pub pattern: Option<Pattern>,
    pub epoch: Option<Epoch>,
    pub zone: Option<Zone>,
}

/// One answer to each question that a cell alone may leave open.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Convention {
    pub decimal: Decimal,
    pub order: DateOrder,
    /// With none, a day number is read only if it can be nothing but Excel's.
    pub epoch: Option<Epoch>,
}

impl Rules {
    pub fn new(options: &FileOptions, section: &OptionsKey) -> Result<Rules> {
        let implied = match options.grouping.as_deref() {
            Some(",") => Some(Decimal::Point),
            Some(".") => Some(Decimal::Comma),
            None | Some("" | " " | "'") => None,
            Some(other) => {
                let expected = r#"" ", ",", ".", "'", or "" for none"#;
                return Err(section
                    .error("grouping", format_args!("found \"{other}\", expected {expected}")));
            }
        };
        if options.decimal.zip(implied).is_some_and(|(given, implied)| given != implied) {
            return Err(section.error("grouping", "it cannot be the same as the decimal mark"));
        }
        let grouping = options.grouping.as_ref().map(|mark| mark.bytes().next());
        let epoch = options.date_format.as_deref().and_then(Epoch::named);
        let pattern = options.date_format.as_deref().filter(|_| epoch.is_none());
        let pattern = pattern.map(|pattern| Pattern::new(pattern, options.latest_year)).transpose();
        let zone = options.time_zone.as_ref().map(|name| {
            let expected = r#""Europe/Paris" or "+01:00""#;
            Zone::named(name).ok_or_else(|| {
                section.error(
                    "time_zone",
                    format_args!("found \"{name}\", expected a zone such as {expected}"),
                )
            })
        });
        Ok(Rules {
            missing: options.missing.clone(),
            empty: options.empty.clone().unwrap_or_default(),
            zone: zone.transpose()?,
            numbers: number::Style {
                grouping,
                scales_percent: options.percent == Percent::Fraction,
            },
            decimal: options.decimal.or(implied),
            pattern: pattern.map_err(|error| section.error("date_format", error))?,
            epoch,
        })
    }

    /// What the options say, and the commonest spelling where they are silent.
    pub fn convention(&self) -> Convention {
        Convention {
            decimal: self.decimal.unwrap_or(Decimal::Point),
            order: self.pattern.as_ref().map_or(DateOrder::DayFirst, Pattern::order),
            epoch: self.epoch,
        }
    }

    fn is_missing_figure(&self, text: &str) -> bool {
        self.missing.as_ref().map_or_else(|| is_missing_word(text), |given| is_among(text, given))
    }

    /// What is kept of a trimmed text: nothing if it means "missing".
    #[inline]
    fn kept_text<'a>(&self, text: &'a str) -> Cow<'a, str> {
        let is_missing = self
            .missing
            .as_ref()
            .map_or_else(|| is_never_a_code(text), |given| is_among(text, given));
        tidy(if is_missing { "" } else { text })
    }

    /// The pattern is tried first; a cell of another shape may still be a date.
    fn spelling(&self, text: &str) -> Spelling {
        match self.pattern.as_ref().and_then(|pattern| pattern.read(text)) {
            Some(date) if date.is_some() || date::read(text) != Spelling::NoDate => {
                Spelling::Readings([date; 2])
            }
            _ => date::read(text),
        }
    }
}

pub fn is_number_or_date(text: &str) -> bool {
    number::read(text, number::Style::ANY) != [None, None] || date::read(text) != Spelling::Unknown
}
