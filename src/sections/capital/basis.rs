//! What the ratio rests on, and the mark that it carries while some of that is a default, or unfit.

use super::assumptions::{Reliance, reliances};
use super::charges::{self, Approach};
use crate::base::error::Result;
use crate::base::order::Order;
use crate::base::table::Table;
use crate::base::text::counted;
use crate::engine::Context;
use crate::models::capital::Solvency;

/// A mark must fit on one line.
const MOST_SUBJECTS_NAMED: usize = 3;

pub fn basis(cx: &Context) -> Result<Table> {
    let solvency = charges::solvency(cx, &Approach::of_study(cx))?;
    let mut rows = reliances(cx, &solvency)?;
    rows.order_by_key(|row| !row.is_provisional());
    let count = rows.iter().filter(|row| row.is_unchosen()).count();
    let lead = match grounds(&rows, (count > 0).then(|| counted(count, "default"))) {
        Some(grounds) => format!("The ratio is provisional: it rests on {grounds}."),
        None => "Every material assumption is chosen or fitted, and no module is left out.".into(),
    };

    let table = Table::of("capital.basis", &rows)
        .label("setting", "An assumption, or a module that counts as 0.", |row| &row.setting)
        .text("value", "What the ratio is computed with.", |row| &row.value)
        .text("origin", "study if the study states it, fitted, or default.", |it| it.origin.word())
        .main()
        .text("material", "Whether it bears on this study's ratio.", |row| {
            if row.is_material { "yes" } else { "no" }
        })
        .flag(|row| row.is_provisional().then_some(row.consequence))
        .done()?
        .with_lead(lead)
        .with_adoption(|row| {
            let Reliance { setting, acceptance, .. } = &rows[row];
            acceptance.iter().map(|value| (setting.clone(), value.clone())).collect()
        });
    warn_of_defaults(cx, &rows);
    Ok(if rows.iter().any(Reliance::is_unchosen) {
        table.with_note("A default that the study states, with the same value, counts as chosen.")
    } else {
        table
    })
}

/// Marks a table that shows the ratio as provisional, if it is.
pub fn marked(cx: &Context, table: Table, solvency: &Solvency) -> Result<Table> {
    Ok(match provisional(cx, solvency)? {
        Some(reason) => table.with_provisional(reason),
        None => table,
    })
}

/// Why the ratio is provisional, in a few words. A warning gives the detail.
pub fn provisional(cx: &Context, solvency: &Solvency) -> Result<Option<String>> {
    if solvency.ratio.is_none() {
        return Ok(None);
    }
    let rows = reliances(cx, solvency)?;
    warn_of_defaults(cx, &rows);
    let mut subjects: Vec<&str> =
        rows.iter().filter(|row| row.is_unchosen()).map(|row| row.subject).collect();
    subjects.dedup();
    let others = subjects.split_off(subjects.len().min(MOST_SUBJECTS_NAMED)).len();
    let others = if others == 0 { String::new() } else { format!(" and {others} more") };
    let defaults = format!("defaults for {}{others}", subjects.join(", "));
    let grounds = grounds(&rows, (!subjects.is_empty()).then_some(defaults));
    Ok(grounds.map(|grounds| format!("{grounds}; see capital.basis")))
}

/// The choices that are unfit, then the `defaults`.
fn grounds(rows: &[Reliance], defaults: Option<String>) -> Option<String> {
    let unfit = rows.iter().filter(|row| row.is_material && row.is_unfit);
    let grounds: Vec<String> = unfit.map(|row| row.subject.to_owned()).chain(defaults).collect();
    (!grounds.is_empty()).then(|| grounds.join(" and "))
}

/// The modules that count as 0 have a warning of their own.
fn warn_of_defaults(cx: &Context, rows: &[Reliance]) {
    let settings =
        rows.iter().filter(|row| row.is_provisional() && !row.setting.starts_with("capital.given"));
    let settings: Vec<_> = settings.collect();
    let alike = settings.chunk_by(|a, b| a.consequence == b.consequence).map(|rows| {
        let keys: Vec<_> = rows.iter().map(|row| row.setting.as_str()).collect();
        format!("{} ({})", keys.join(", "), rows[0].consequence)
    });
    let named: Vec<_> = alike.collect();
    if !named.is_empty() {
        cx.warn(format!("the ratio is provisional until the study chooses {}", named.join("; ")));
    }
}
