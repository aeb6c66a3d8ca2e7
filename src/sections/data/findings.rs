//! `data.findings`: what is wrong with the extract, the gravest first.

use std::sync::Arc;

use super::listings::{ledger_rows, rows_led_by, rows_with_reasons, side_by_side};
use crate::base::error::{Result, bail};
use crate::base::order::Order;
use crate::base::progress::Progress;
use crate::base::table::Table;
use crate::base::text::counted;
use crate::book::extract::findings::{self, Finding, FindingKind, Listing, MonthCount, Severity};
use crate::book::extract::{Contracts, Extract};
use crate::book::ledger::{Ledger, LedgerFile};
use crate::engine::Context;
use crate::sections::extract::{self, SincePrevious};
use crate::sections::lapse::settings::Lapse;
use crate::sections::ledger;

/// The files that findings point into.
struct Checked {
    contracts: Arc<Contracts>,
    since: Option<Arc<SincePrevious>>,
    ledger: Option<Arc<Ledger>>,
}

pub fn table(cx: &Context) -> Result<Table> {
    let mut found = extract::all_findings(cx)?;
    let contracts = extract::unchecked_contracts(cx)?;
    let limit = cx.read(|extract: &Extract| extract.reject_limit);
    if contracts.tally().rejected() == 0 {
        // A file with no row to check is not a clean one.
        contracts.tally().check(limit, "extract", || None)?;
    }
    let ledger = cx.has::<LedgerFile>().then(|| ledger::unchecked_ledger(cx)).transpose()?;
    if let Some(ledger) = &ledger {
        let limit = cx.read(|ledger: &LedgerFile| ledger.reject_limit).unwrap_or(limit);
        found.extend(findings::rejected_rows(&ledger.tally(), limit, None));
    }
    let from = cx.read(|lapse: &Lapse| lapse.from);
    found.retain(|finding| {
        finding.kind != FindingKind::LateFirstExit
            || from.is_none_or(|from| finding.starts_after(from))
    });
    found.order_by_key(|finding| (finding.severity, finding.kind));
    let is_reconciled = extract::has_previous(cx) && contracts.as_of().is_some();
    let since = is_reconciled.then(|| extract::since_previous(cx)).transpose()?;

    let table = Table::of("data.findings", &found)
        .label("finding", "The kind of fault.", |row| row.kind.word())
        .text("severity", "An error biases a law or a value; a warning deserves a look.", |row| {
            row.severity.word()
        })
        .label("column", "The column at fault, as the file names it.", |row| &row.column)
        .count("rows", "The rows at fault.", |row| row.count)
        .main()
        .rate(
            "reserve_share",
            "Their share of the reserves of the file's contracts, signs aside.",
            |row| row.reserve_share,
        )
        .text("example", "What was found, and where.", |row| &row.example)
        .text("advice", "What it does to the results, and what to do.", |row| &row.advice)
        .flag(|row| Some(&row.summary))
        .done()?
        .with_lead(lead(&found, &contracts))
        .with_adoption(|row| found[row].remedy.clone());
    let checked = Checked { contracts, since, ledger };
    Ok(table.with_drill(move |row, progress| checked.behind(&found[row], progress)))
}

fn lead(found: &[Finding], contracts: &Contracts) -> String {
    let errors = found.iter().filter(|finding| finding.severity == Severity::Error).count();
    let verdict = match (errors, found.len() - errors) {
        (0, 0) => "No finding".to_owned(),
        (0, warnings) => format!("No error and {}", counted(warnings, "warning")),
        (errors, 0) => counted(errors, "error"),
        (errors, warnings) => {
            format!("{} and {}", counted(errors, "error"), counted(warnings, "warning"))
        }
    };
    let date = contracts.as_of().map(|date| format!(", as of {date}")).unwrap_or_default();
    format!("{verdict} in {}{date}.", counted(contracts.len(), "row"))
}

impl Checked {
    fn behind(&self, finding: &Finding, progress: &Progress) -> Result<Table> {
        let rows = |rows: &[u32]| rows_led_by(&self.contracts, rows, &finding.column, progress);
        let table = match (&finding.listing, &self.since, &self.ledger) {
            (Listing::RowsAtFault, ..) if !finding.rows.is_empty() => rows(&finding.rows)?,
            (Listing::Rows(listed), ..) => rows(listed)?,
            (Listing::RejectedRows, ..) => {
                rows_with_reasons(&self.contracts, &finding.rows, progress)?
            }
            (Listing::RejectedLedgerRows, _, Some(ledger)) => ledger_rows(ledger, "")?,
            (Listing::Months(months), ..) => by_month(months)?,
            (Listing::Pairs(pairs), Some(since), _) => {
                let first =
                    (finding.kind == FindingKind::ChangedDate).then_some(finding.column.as_str());
                side_by_side(&since.books, pairs, first)?
            }
            _ => bail!("this finding is about the whole file, and not about some of its rows"),
        };
        Ok(table.with_lead(sentence(&finding.summary)))
    }
}

fn sentence(words: &str) -> String {
    let mut letters = words.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).chain(['.']).collect()
}

fn by_month(months: &[MonthCount]) -> Result<Table> {
    Table::of("months", months)
        .label("month", "The calendar month.", MonthCount::name)
        .count("issues", "The contracts issued in it.", |row| row.issues)
        .count("exits", "The contracts that left in it, for any cause.", |row| row.exits)
        .count("surrenders", "Those that were surrendered.", |row| row.surrenders)
        .count("deaths", "Those that ended in a death.", |row| row.deaths)
        .flag(|row| row.fault)
        .done()
}
