//! What a change of law does to the figures down the chain.

use super::laws::NamedLaw;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::settings::{Key, Setting};
use crate::base::table::{Adoption, Sampled, Unit};
use crate::engine::{Context, SectionSpec};
use crate::law::LawSource;
use crate::sections::experience::observation::Risk;
use crate::sections::{alm, capital, runoff, value};

/// A figure that a law moves: the sum of a column of a table.
pub struct Figure {
    pub name: &'static str,
    pub title: &'static str,
    pub unit: Unit,
    section: SectionSpec,
    table: &'static str,
    column: &'static str,
}

const FIGURES: &[Figure] = &[
    Figure {
        name: "solvency",
        title: "the solvency ratio",
        unit: Unit::Rate,
        section: capital::section::SECTION,
        table: "capital.summary",
        column: "ratio",
    },
    Figure {
        name: "pvfp",
        title: "the value of future profits",
        unit: Unit::Amount,
        section: alm::section::SECTION,
        table: "alm.value",
        column: "pvfp",
    },
    Figure {
        name: "runoff",
        title: "the run-off's value",
        unit: Unit::Amount,
        section: runoff::section::SECTION,
        table: "runoff.summary",
        column: "value",
    },
    Figure {
        name: "scr",
        title: "the capital requirement",
        unit: Unit::Amount,
        section: capital::section::SECTION,
        table: "capital.summary",
        column: "scr",
    },
    Figure {
        name: "embedded",
        title: "the embedded value",
        unit: Unit::Amount,
        section: value::section::SECTION,
        table: "value.total",
        column: "embedded_value",
    },
];

/// Where the study projects with the law of a risk.
pub struct Projections {
    /// The settings that take it.
    keys: Vec<String>,
    pub figures: Vec<&'static Figure>,
}

#[derive(Default)]
pub struct Prices {
    /// One for each of the projections' figures.
    pub levels: Vec<Option<Sampled>>,
    pub provisional: Option<String>,
    pub failure: Option<Error>,
}

fn law_at(cx: &Context, key: &str) -> Option<LawSource> {
    LawSource::read(&cx.setting(key)?, &Key::new(key)).ok()
}

impl Projections {
    pub fn of(cx: &Context, risk: Risk, tested: &NamedLaw) -> Projections {
        let [of_runoff, of_value] =
            ["runoff", "value"].map(|it| format!("{it}.{}", risk.section()));
        let has_runoff = cx.setting("runoff").is_some();
        // [value] has a book of its own, and may well have a law of its own.
        let value_follows = law_at(cx, &of_value).is_some_and(|law| {
            law == tested.source || law == LawSource::Fitted || Some(law) == law_at(cx, &of_runoff)
        });
        let is_moved = |figure: &&Figure| match figure.section.name {
            "value" => value_follows,
            section => has_runoff && cx.setting(section).is_some(),
        };
        let keys = [has_runoff.then_some(of_runoff), value_follows.then_some(of_value)];
        Projections {
            keys: keys.into_iter().flatten().collect(),
            figures: FIGURES.iter().filter(is_moved).collect(),
        }
    }

    /// The settings that make them project with this law.
    pub fn using(&self, law: &NamedLaw) -> Adoption {
        self.keys.iter().map(|key| (key.clone(), law.written().to_string())).collect()
    }

    /// The law that the study projects with.
    pub fn law(&self, cx: &Context) -> Option<NamedLaw> {
        let key = self.keys.first()?;
        let source = law_at(cx, key).filter(|law| *law != LawSource::zero())?;
        Some(NamedLaw { name: "projected".to_owned(), key: key.clone(), source })
    }

    /// The first setting that has another law than this one.
    pub fn differing(&self, cx: &Context, law: &NamedLaw) -> Option<&String> {
        self.keys.iter().find(|key| law_at(cx, key).as_ref() != Some(&law.source))
    }

    pub fn price(&self, cx: &Context, settings: &[(String, String)]) -> Result<Prices> {
        cx.with_settings(settings, |cx| {
            let mut prices = Prices::default();
            for figure in &self.figures {
                let spec = figure.section.tables.iter().find(|spec| spec.name == figure.table);
                let table = match spec.map(|spec| (spec.build)(cx)).transpose() {
                    Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error),
                    Err(error) if error.kind() == ErrorKind::Missing => None,
                    Err(error) => {
                        prices.failure.get_or_insert(error.within(figure.table));
                        None
                    }
                    Ok(table) => table.filter(|table| !table.is_empty()),
                };
                prices.levels.push(table.as_ref().and_then(|table| {
                    match table.len() {
                        1 => table.sampled(0, figure.column),
                        rows => (0..rows)
                            .map(|row| table.number(row, figure.column))
                            .sum::<Option<f64>>()
                            .map(Sampled::exact),
                    }
                }));
                if let Some(table) = table.filter(|_| figure.unit == Unit::Rate) {
                    prices.provisional = table.provisional().map(str::to_owned);
                }
            }
            Ok(prices)
        })
    }
}
