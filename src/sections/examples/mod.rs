//! Commented examples of the files that a study needs, which the product reads as they are.

mod assets;
mod contracts;
mod markets;

pub use markets::SWAPTIONS;

use crate::base::error::Result;
use crate::base::settings::choices;
use crate::base::table::Adoption;
use crate::engine::Context;
use crate::sections::records::EXAMPLE_MARK;

choices! {
    pub enum ExampleKind {
        Assets = "assets",
        Points = "points",
        Policies = "policies",
        Liabilities = "liabilities",
        Law = "law",
        Ledger = "ledger",
        Curve = "curve",
        Rates = "rates",
        Swaptions = "swaptions",
        EquityOptions = "equity_options",
        History = "history",
    }
}

pub struct Example {
    pub file_name: &'static str,
    pub text: String,
    /// What makes the study use the file. The first setting names it.
    pub settings: Adoption,
}

/// An example before it is given its heading. Comments hold no separator, so that no spreadsheet
/// and no guess at the dialect splits them.
struct Draft {
    comments: Vec<String>,
    table: String,
    other_settings: Adoption,
}

impl Draft {
    fn new(comments: &[&str], table: impl Into<String>) -> Draft {
        let comments = comments.iter().map(|&line| line.to_owned()).collect();
        Draft { comments, table: table.into(), other_settings: Vec::new() }
    }

    fn with_setting(mut self, key: &str, value: &str) -> Draft {
        self.comments.push(format!("It needs {key} = {}", value.replace(',', " and")));
        self.other_settings.push((key.to_owned(), value.to_owned()));
        self
    }
}

impl ExampleKind {
    /// The setting that names such a file.
    pub fn key(self) -> &'static str {
        self.key_and_file_name().0
    }

    fn key_and_file_name(self) -> (&'static str, &'static str) {
        match self {
            ExampleKind::Assets => ("alm.assets", "assets.csv"),
            ExampleKind::Points => ("runoff.points", "points.csv"),
            ExampleKind::Policies => ("value.policies", "policies.csv"),
            ExampleKind::Liabilities => ("alm.liabilities", "liabilities.csv"),
            ExampleKind::Law => ("backtest.law", "law.csv"),
            ExampleKind::Ledger => ("ledger.path", "ledger.csv"),
            ExampleKind::Curve => ("scenarios.curve", "curve.csv"),
            ExampleKind::Rates => ("lapse.dynamic.rates", "rates.csv"),
            ExampleKind::Swaptions => ("scenarios.calibrate.swaptions", "swaptions.csv"),
            ExampleKind::EquityOptions => ("scenarios.calibrate.equity_options", "options.csv"),
            ExampleKind::History => ("scenarios.calibrate.history", "history.csv"),
        }
    }

    pub fn for_key(key: &str) -> Option<ExampleKind> {
        ExampleKind::ALL.iter().copied().find(|kind| kind.key() == key)
    }

    /// It fits the study: its products, the segments of its laws, its balance sheet.
    pub fn example(self, cx: &Context) -> Result<Example> {
        let draft = match self {
            ExampleKind::Assets => assets::assets(cx),
            ExampleKind::Points => contracts::points(cx),
            ExampleKind::Policies => contracts::policies(cx),
            ExampleKind::Liabilities => contracts::liabilities(),
            ExampleKind::Law => contracts::law(),
            ExampleKind::Ledger => contracts::ledger(cx),
            ExampleKind::Curve => markets::curve(cx),
            ExampleKind::Rates => markets::rates(),
            ExampleKind::Swaptions => markets::swaptions(),
            ExampleKind::EquityOptions => markets::equity_options(),
            ExampleKind::History => markets::history(cx)?,
        };
        // What the study could not give is done without, but a cancellation must not pass for that.
        cx.progress().check()?;
        let (key, file_name) = self.key_and_file_name();
        let heading =
            format!("{EXAMPLE_MARK} for {key}. Delete this line once the figures are yours.");
        let comments: String = draft.comments.iter().map(|line| format!("# {line}\n")).collect();
        let mut settings = vec![(key.to_owned(), format!("\"{file_name}\""))];
        settings.extend(draft.other_settings);
        Ok(Example { file_name, text: format!("# {heading}\n{comments}{}", draft.table), settings })
    }
}
