//! The commands and their flags. Help, completions and the man page are all drawn from here.

use std::io::{self, Write};
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, CommandFactory, Parser, Subcommand, ValueHint};

use crate::base::error::Result;
use crate::demo;
use crate::report::{Format, Language};
use crate::study::example::ExampleKind;
use crate::study::{SECTIONS, Study};

const EXAMPLES: &str = "\
Examples:
  lapselab                          open the demo
  lapselab contracts.csv            map an extract's columns and see a first law
  lapselab study.toml               open a study
  lapselab check contracts.csv --previous last-year.csv
  lapselab init contracts.csv > study.toml
  lapselab run study.toml lapse.law --format csv
  lapselab report study.toml --out report.html
  lapselab report study.toml --note --out note.html

Exit status: 0 done, 1 bad input or a failed check, 2 bad usage.";

/// A workbench for life actuaries: check a policy extract, review a lapse law, and follow it to the
/// solvency ratio
#[derive(Parser)]
#[command(name = "lapselab", version, after_help = EXAMPLES, max_term_width = 100)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub workbench: Workbench,
    /// The threads to compute on; results do not depend on it [default: one for each core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// Draws in ASCII only, as under LC_ALL=C
    #[arg(long, global = true)]
    pub ascii: bool,
}

#[derive(Args)]
pub struct Workbench {
    /// A study (.toml) or an extract to open in the workbench; with none, the demo
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: Option<PathBuf>,
    #[command(flatten)]
    pub settings: Settings,
    /// Draws charts with blocks, for fonts that lack braille, as PuTTY's do
    #[arg(long)]
    pub blocks: bool,
}

#[derive(Subcommand)]
pub enum Command {
    /// Prints a study's tables
    #[command(after_help = table_list())]
    Run(Run),
    /// Writes a study's results as a web page or a workbook, or the committee's note
    Report {
        /// The study file
        study: PathBuf,
        /// A .html file, with charts, or a .xlsx file, with one sheet for each table
        #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
        out: PathBuf,
        /// Only these tables or sections, such as backtest,capital.summary
        #[arg(long, value_name = "NAMES", value_delimiter = ',', num_args = 1.., conflicts_with = "note")]
        tables: Vec<String>,
        /// Writes the committee's note on the back-test instead: at most four A4 pages
        #[arg(long)]
        note: bool,
        /// The language of the note
        #[arg(long, value_enum, default_value = "en", requires = "note")]
        language: Language,
        #[command(flatten)]
        settings: Settings,
    },
    /// Runs again what a manifest records, and fails if an input or a table differs
    Verify {
        /// The folder that `run --out` wrote
        #[arg(value_name = "DIR", value_hint = ValueHint::DirPath)]
        folder: PathBuf,
        /// The study's folder, if it is no longer where the manifest says
        #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
        study_folder: Option<PathBuf>,
        /// How to print the tables
        #[arg(long, value_enum, default_value = "table")]
        format: Format,
    },
    /// Prints the settings in which two studies differ, and what they do to the results
    Diff {
        /// The study to start from
        baseline: PathBuf,
        /// The study to compare with it, to which --set applies [default: the first, with --set]
        #[arg(required_unless_present = "pairs")]
        current: Option<PathBuf>,
        /// How to print the tables
        #[arg(long, value_enum, default_value = "table")]
        format: Format,
        #[command(flatten)]
        settings: Settings,
    },
    /// Prints a study in the newest format, with the same figures
    Upgrade {
        /// The study file, which is left as it is
        study: PathBuf,
    },
    /// Prints what is wrong with an extract, and fails if that would bias a result
    Check(Check),
    /// Describes each column of a data file
    Inspect {
        /// Text, a workbook, Parquet or SAS, also in a .gz or a .zip; - is standard input
        file: PathBuf,
        /// How to print the tables
        #[arg(long, value_enum, default_value = "table")]
        format: Format,
        #[command(flatten)]
        settings: Settings,
    },
    /// Prints a study for an extract, with its columns and causes guessed
    Init {
        /// The file of contracts
        extract: PathBuf,
        #[command(flatten)]
        settings: Settings,
    },
    /// Prints a commented example of a file that a study needs
    Template {
        /// The kind of file. Its figures are invented
        #[arg(value_parser = example_kind())]
        kind: ExampleKind,
        /// A study for the example to fit: its products, segments and balance sheet
        study: Option<PathBuf>,
    },
    /// Writes the demo: a study and its synthetic data
    Sample {
        /// Where to write study.toml and its files
        #[arg(value_name = "DIR", value_hint = ValueHint::DirPath)]
        folder: PathBuf,
        /// The size of the book; a few hundred contracts are needed for every law to fit
        #[arg(long, value_name = "N", default_value_t = demo::CONTRACTS, value_parser = clap::value_parser!(u32).range(1..=100_000_000))]
        contracts: u32,
        /// Writes over files of the same names that are not the demo's own
        #[arg(long)]
        force: bool,
    },
    /// Prints every setting and table of a study, in Markdown
    Reference,
    /// Prints a script that completes commands in a shell
    Completions { shell: clap_complete::Shell },
    /// Prints the man page
    Man,
}

#[derive(Args)]
pub struct Run {
    /// The study file
    pub study: PathBuf,
    /// The tables to print; with none, the main table of each section
    #[arg(value_name = "TABLE")]
    pub tables: Vec<String>,
    /// Every result that the study can give
    #[arg(long, conflicts_with = "tables")]
    pub all: bool,
    /// How to print the tables [default: table; with --out, csv]
    #[arg(long, value_enum)]
    pub format: Option<Format>,
    #[command(flatten)]
    pub settings: Settings,
    /// Writes one file for each table, and manifest.json, in this folder
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub out: Option<PathBuf>,
}

#[derive(Args)]
pub struct Check {
    /// An extract, mapped as `init` would map it, or a study (.toml); - is standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: PathBuf,
    /// An earlier extract of the same book, to reconcile with. Repeatable, for one in several files
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub previous: Vec<PathBuf>,
    /// Fails on a warning too
    #[arg(long)]
    pub strict: bool,
    /// How to print the tables
    #[arg(long, value_enum, default_value = "table")]
    pub format: Format,
    #[command(flatten)]
    pub settings: Settings,
}

#[derive(Args)]
pub struct Settings {
    /// Changes a setting, as in lapse.smooth.method=weibull. The value is TOML, or else plain text.
    /// Repeatable
    #[arg(long = "set", value_name = "KEY=VALUE", value_parser = key_and_value)]
    pub pairs: Vec<(String, String)>,
}

impl Settings {
    pub fn applied_to(&self, mut study: Study) -> Result<Study> {
        self.pairs.iter().try_for_each(|(key, value)| study.set(key, value))?;
        Ok(study)
    }
}

/// Splits at the first `=` outside quotes: a segment's name, such as ">=65", may hold one.
fn key_and_value(text: &str) -> Result<(String, String), &'static str> {
    let outside_quotes = text
        .match_indices('=')
        .find(|(place, _)| text[..*place].matches('"').count().is_multiple_of(2));
    let (place, _) = outside_quotes.ok_or("write it as key=value, such as lapse.step=month")?;
    Ok((text[..place].trim().to_owned(), text[place + 1..].to_owned()))
}

fn example_kind() -> impl TypedValueParser<Value = ExampleKind> {
    PossibleValuesParser::new(ExampleKind::WORDS)
        .try_map(|word| ExampleKind::from_word(&word).ok_or("unknown kind"))
}

fn table_list() -> String {
    let mut seen = std::collections::HashSet::new();
    let tables =
        SECTIONS.iter().flat_map(|section| section.tables).filter(|table| seen.insert(table.name));
    tables.fold("Tables:".to_owned(), |list, table| {
        format!("{list}\n  {:<24}{}", table.name, table.help)
    })
}

/// One page for the program and all its commands, since nothing but one file may be installed.
pub fn write_man_page(out: &mut dyn Write) -> io::Result<()> {
    let mut program = Arguments::command().disable_help_subcommand(true);
    program.build();
    let page = clap_mangen::Man::new(program.clone());
    page.render_title(out)?;
    page.render_name_section(out)?;
    page.render_synopsis_section(out)?;
    page.render_options_section(out)?;
    for command in program.get_subcommands() {
        let mut options = Vec::new();
        clap_mangen::Man::new(command.clone()).render_options_section(&mut options)?;
        let heading = format!(
            ".SH LAPSELAB {}\n{}",
            command.get_name().to_uppercase(),
            command.get_about().unwrap_or_default()
        );
        write!(out, "{}", String::from_utf8_lossy(&options).replace(".SH OPTIONS", &heading))?;
    }
    writeln!(out, ".SH NOTES\n.nf\n{EXAMPLES}\n.fi")
}
