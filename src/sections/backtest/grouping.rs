//! What the rows of a back-test are split by, and the other ways to split them.

use std::sync::Arc;

use super::settings::{Backtest, decrement};
use super::variables::column_values;
use crate::base::error::Result;
use crate::base::parallel;
use crate::base::segments::Segments;
use crate::base::settings::Value;
use crate::base::table::{Labels, Switch, SwitchKind};
use crate::base::text::same_name;
use crate::book::extract::{Extract, Part};
use crate::book::ledger::LedgerFile;
use crate::engine::Context;
use crate::law::Law;
use crate::models::backtest::banding::{SampledNumbers, sample};
use crate::models::backtest::breakdown::{Breakdown, Time};
use crate::sections::experience::observation::counts_file;
use crate::sections::{extract, ledger};

/// A column with more values than this is no use as rows.
const MOST_PLAIN_VALUES: usize = 100;

pub fn breakdown(cx: &Context, law: &Law) -> Breakdown {
    let is_column = |name: &str| {
        let in_extract = || extract::contracts(cx).is_ok_and(|it| it.has_variable(name));
        let in_ledger = || {
            ledger::ledger(cx)
                .is_ok_and(|it| it.column_names().iter().any(|it| same_name(it, name)))
        };
        if cx.has::<Extract>() { in_extract() } else { cx.has::<LedgerFile>() && in_ledger() }
    };
    match cx.read(|backtest: &Backtest| backtest.by.clone()) {
        Some(by) => Breakdown::new(&by, &is_column),
        None => Breakdown::of_columns(&law.columns),
    }
}

/// The columns to segment by, each with the bands that stand for it if it has too many numbers.
pub struct Grouping {
    pub columns: Vec<String>,
    bands: Vec<Option<Labels>>,
}

impl Grouping {
    pub fn of(cx: &Context, breakdown: &Breakdown, law: &Law) -> Result<Grouping> {
        let columns = breakdown.columns_with(law);
        let count = cx.read(|backtest: &Backtest| backtest.bands) as usize;
        let banded = |name: &String| {
            let is_of_law = law.columns.iter().any(|own| same_name(own, name));
            if count < 2 || is_of_law || !cx.has::<Extract>() {
                return Ok(None);
            }
            let Some(values) = column_values(cx, name)? else { return Ok(None) };
            let contracts = extract::contracts(cx)?;
            let rows = sample(&contracts);
            let numbers = SampledNumbers::of(&values, &rows);
            let numbers = numbers.filter(|numbers| numbers.distinct > MOST_PLAIN_VALUES);
            let band = numbers.map(|numbers| numbers.bands(name, count));
            Ok(band.filter(|band| !band.breaks.is_empty()).map(|band| band.apply(&values)))
        };
        Ok(Grouping { bands: columns.iter().map(banded).collect::<Result<_>>()?, columns })
    }

    pub fn plain_columns(&self) -> Vec<String> {
        let plain = self.columns.iter().zip(&self.bands).filter(|(_, bands)| bands.is_none());
        plain.map(|(name, _)| name.clone()).collect()
    }

    pub fn has_bands(&self) -> bool {
        self.bands.iter().any(Option::is_some)
    }

    /// The segments of a file of `rows` rows, given its `plain` ones and each row's contract.
    pub fn banded_segments(
        &self,
        rows: usize,
        plain: &dyn Fn(&[String]) -> Result<Arc<Segments>>,
        contract_of: &(dyn Fn(usize) -> Option<usize> + Sync),
    ) -> Result<Arc<Segments>> {
        let mut labels = Vec::new();
        for (name, bands) in self.columns.iter().zip(&self.bands) {
            labels.push(match bands {
                Some(bands) => {
                    let code = |row| contract_of(row).map_or(0, |row| bands.codes[row]);
                    let codes = parallel::column(rows, code);
                    Labels { names: bands.names.clone(), codes, ordered: true }
                }
                None => {
                    let own = plain(std::slice::from_ref(name))?;
                    let codes = parallel::column(rows, |row| own.of(row).unwrap_or(0) as u32);
                    Labels { names: own.labels.concat(), codes, ordered: true }
                }
            });
        }
        let kept = plain(&[])?;
        let columns: Vec<_> = self.columns.iter().map(String::as_str).zip(&labels).collect();
        let counts = |row| kept.of(row).and(contract_of(row)).is_some();
        Segments::group(&columns, rows, counts).map(Arc::new)
    }
}

/// The settings that split the rows by these names.
pub fn regrouping(cx: &Context, by: &[String], may_need_bands: bool) -> Vec<(String, String)> {
    let lacks_bands = may_need_bands && cx.read(|backtest: &Backtest| backtest.bands) < 2;
    let bands = ("backtest.bands".to_owned(), Backtest::default().bands.to_string());
    let by = ("backtest.by".to_owned(), Value::from(by.to_vec()).to_string());
    [by].into_iter().chain(lacks_bands.then_some(bands)).collect()
}

/// Every way to split the rows. It reads no column, so it costs nothing until one is chosen.
pub fn regroup_switch(cx: &Context, law: &Law) -> Result<Switch> {
    let mut names = law.columns.clone();
    let mut times = vec![Time::Year, law.axis.into()];
    if let Some(file) = counts_file(cx, decrement(cx).risk())? {
        names.extend(file.other_columns());
        times.retain(|&time| time != Time::Year || file.years().is_some());
    } else if cx.has::<Extract>() {
        let contracts = extract::contracts(cx)?;
        let reader = extract::reader(cx)?;
        let (columns, bands) = cx.read(|it: &Extract| (it.columns.clone(), it.bands.clone()));
        let parts = [Part::Id, Part::Person, Part::IssueDate, Part::ExitDate, Part::Cause];
        let hidden: Vec<usize> =
            parts.iter().filter_map(|&it| columns.find(it, &reader).ok()?).collect();
        let offered =
            reader.names().iter().enumerate().filter(|(place, _)| !hidden.contains(place));
        names.extend(bands.into_keys().chain(offered.map(|(_, name)| name.clone())));
        names.push("issue_year".to_owned());
        times = vec![Time::Year, Time::Quarter, Time::Month, Time::Duration];
        if contracts.has(Part::BirthDate) || contracts.has(Part::IssueAge) {
            names.push(Part::IssueAge.word().to_owned());
            times.push(Time::Age);
        }
    }
    let mut choices = vec![("whole book".to_owned(), regrouping(cx, &[], false))];
    if law.columns.len() > 1 {
        choices.insert(0, (law.columns.join(", "), regrouping(cx, &law.columns, false)));
    }
    let times = times.into_iter().map(|time| (time.word().to_owned(), false));
    for (name, is_column) in times.chain(names.into_iter().map(|name| (name, true))) {
        if !choices.iter().any(|(known, _)| same_name(known, &name)) {
            let settings = regrouping(cx, std::slice::from_ref(&name), is_column);
            choices.push((name, settings));
        }
    }
    Ok(Switch { kind: SwitchKind::Regroup, choices })
}
