//! A table's charts in a web page: one picture for each group of its rows.

use std::collections::HashSet;

use crate::base::table::{Chart, Table};
use crate::report::markup::{escaped, folded};
use crate::report::{format_cell, svg};

/// With more groups than this, the first ones are shown and the rest are folded.
const MOST_OPEN_PICTURES: usize = 4;
/// The same for the first chart of a leading table.
const MOST_LEADING_PICTURES: usize = 8;
const FIRST_PICTURES: usize = 2;
const MOST_PICTURES: usize = 24;

/// Remembers what was drawn, because several tables may carry the same chart.
#[derive(Default)]
pub struct Gallery {
    drawn: HashSet<String>,
}

impl Gallery {
    pub fn of(&mut self, table: &Table, is_leading: bool) -> String {
        let (mut open, mut rest) = (String::new(), String::new());
        for (place, chart) in table.charts().iter().enumerate() {
            let most_open =
                if is_leading && place == 0 { MOST_LEADING_PICTURES } else { MOST_OPEN_PICTURES };
            let groups = groups(chart, table);
            let mut pictures: Vec<_> = groups
                .iter()
                .take(MOST_PICTURES)
                .filter_map(|(name, row)| figure(chart, table, name, *row))
                .collect();
            pictures.retain(|picture| self.drawn.insert(picture.clone()));
            let shown = if pictures.len() > most_open { FIRST_PICTURES } else { pictures.len() };
            open += &pictures[..shown].concat();
            if shown < pictures.len() {
                let mut summary =
                    format!("{}: {shown} of {} groups are above", chart.title, groups.len());
                summary += &format!(", and {} are folded here.", pictures.len() - shown);
                if groups.len() > MOST_PICTURES {
                    summary += &format!(
                        " A report draws the first {MOST_PICTURES}; the workbench draws any."
                    );
                }
                rest += &folded(&summary, &arranged(&pictures[shown..].concat()));
            }
        }
        arranged(&open) + &rest
    }
}

fn arranged(pictures: &str) -> String {
    if pictures.is_empty() {
        String::new()
    } else {
        format!("<div class=\"figures\">{pictures}</div>\n")
    }
}

/// The name and the first row of each group.
fn groups(chart: &Chart, table: &Table) -> Vec<(String, usize)> {
    let columns: Vec<_> = chart.by.iter().filter_map(|name| table.column(name)).collect();
    if columns.is_empty() {
        return vec![(String::new(), 0)];
    }
    let mut seen = HashSet::new();
    let is_first = |row: &usize| {
        seen.insert(columns.iter().map(|it| it.values.cell(*row).plain()).collect::<Vec<_>>())
    };
    let name = |row| {
        let labels = columns
            .iter()
            .map(|it| format!("{} {}", it.name, format_cell(it.values.cell(row), it.unit)));
        labels.collect::<Vec<_>>().join(" · ")
    };
    (0..table.len()).filter(is_first).map(|row| (name(row), row)).collect()
}

fn figure(chart: &Chart, table: &Table, group: &str, row: usize) -> Option<String> {
    let (data, rows) = chart.rows_for(table, row);
    let picture = svg::draw(&chart.plot, data, &rows, &chart.title)?;
    Some(format!(
        "<figure><figcaption>{} <span>{}</span></figcaption>{picture}</figure>\n",
        escaped(&chart.title),
        escaped(group)
    ))
}
