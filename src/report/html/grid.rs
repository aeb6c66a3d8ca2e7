//! A table in a web page.

use std::ops::Range;

use unicode_width::UnicodeWidthStr;

use crate::base::table::{Cell, Column, Table, Unit, Values};
use crate::base::text::{counted, grouped};
use crate::report::markup::{element, escaped, folded, note};
use crate::report::{format_cell, svg};

/// A longer table shows its first rows, and folds the rest.
const MOST_OPEN_ROWS: usize = 45;
const FIRST_ROWS: usize = 10;
const MOST_ROWS: usize = 500;
const MOST_NAMED_ROWS: usize = 8;
/// A table of more letters across is split, so that it fits a page.
const MOST_LETTERS: usize = 132;
const PADDING_LETTERS: usize = 3;
const SPARKLINE_LETTERS: usize = 16;
/// One row with more columns than this reads better as a list.
const MOST_COLUMNS_OF_ONE_ROW: usize = 3;
/// Longer text may take several lines.
const LONGEST_UNBROKEN_TEXT: usize = 24;

pub fn grid(table: &Table) -> String {
    let rows = table.len();
    let is_filled = |column: &&Column| (0..rows).any(|row| column.values.cell(row) != Cell::Empty);
    let (columns, empty): (Vec<_>, Vec<_>) = table.columns().iter().partition(is_filled);
    let mut body = match rows {
        0 => return note("No rows."),
        1 if table.columns().len() > MOST_COLUMNS_OF_ONE_ROW => {
            return list(table) + &reasons(table, 0..1);
        }
        1..=MOST_OPEN_ROWS => parts(table, &columns, 0..rows),
        _ => parts(table, &columns, 0..FIRST_ROWS) + &rest(table, &columns),
    };
    if !empty.is_empty() {
        let names: Vec<_> = empty.iter().map(|column| column.name.as_str()).collect();
        body += &note(&format!("Empty in every row, and not shown: {}.", names.join(", ")));
    }
    let meaning = |column: &Column| element("dt", &column.name) + &element("dd", &column.help);
    let meanings: String = table.columns().iter().map(meaning).collect();
    format!(
        "{body}<div class=\"screen\">{}</div>",
        folded("What the columns mean", &format!("<dl>{meanings}</dl>"))
    )
}

fn rest(table: &Table, columns: &[&Column]) -> String {
    let last = table.len().min(MOST_ROWS);
    let mut summary =
        format!("The first {FIRST_ROWS} of {} are above", counted(table.len(), "row"));
    let alerts = (FIRST_ROWS..table.len()).filter(|&row| table.is_alert(row)).count();
    if alerts > 0 {
        summary += &format!("; marked rows among the others: {}", grouped(alerts as f64, 0));
    }
    summary += &format!(". Rows {} to {last} are folded here", FIRST_ROWS + 1);
    if last < table.len() {
        summary += "; the workbook has them all";
    }
    folded(&(summary + "."), &parts(table, columns, FIRST_ROWS..last))
}

/// The rows in as many tables as their width takes, each with the key columns.
fn parts(table: &Table, columns: &[&Column], rows: Range<usize>) -> String {
    let (keys, others): (Vec<&Column>, Vec<&Column>) =
        columns.iter().partition(|column| column.is_key);
    let across = |columns: &[&Column]| {
        columns.iter().map(|column| letters(column, rows.clone())).sum::<usize>()
    };
    let count =
        across(&others).div_ceil(MOST_LETTERS.saturating_sub(across(&keys)).max(MOST_LETTERS / 3));
    let reasons = reasons(table, rows.clone());
    if count <= 1 {
        return part(table, columns, rows) + &reasons;
    }
    let groups = others.chunks(others.len().div_ceil(count));
    let parts = groups.map(|group| part(table, &[&keys[..], group].concat(), rows.clone()));
    parts.collect::<String>() + &reasons
}

/// Why rows are marked: each reason once, with the rows that have it.
fn reasons(table: &Table, rows: Range<usize>) -> String {
    let line = |(reason, rows): (&str, Vec<usize>)| {
        let names: Vec<_> =
            rows.iter().take(MOST_NAMED_ROWS).map(|&row| table.row_name(row)).collect();
        let names = match rows.len() - names.len() {
            _ if table.len() == 1 || names[0].is_empty() => String::new(),
            0 => format!(" ({})", names.join("; ")),
            others => format!(" ({}; and {others} more)", names.join("; ")),
        };
        format!("<p class=\"flag\">! {}</p>\n", escaped(&format!("{reason}{names}")))
    };
    table.flagged_rows(&mut rows.into_iter()).into_iter().map(line).collect()
}

/// About the least width of a column. Its name may break at underscores.
fn letters(column: &Column, rows: Range<usize>) -> usize {
    let of_cell = |row| match column.values.cell(row) {
        Cell::Trend(_) => SPARKLINE_LETTERS,
        cell => format_cell(cell, column.unit).width().min(LONGEST_UNBROKEN_TEXT),
    };
    let of_name = column.name.split('_').map(|word| word.width() + 1);
    PADDING_LETTERS + rows.map(of_cell).chain(of_name).max().unwrap_or(0)
}

fn part(table: &Table, columns: &[&Column], rows: Range<usize>) -> String {
    let head = |column: &&Column| {
        let class = if matches!(column.values, Values::Numbers(_)) { " class=\"n\"" } else { "" };
        format!(
            "<th{class} title=\"{}\">{}</th>",
            escaped(&column.help),
            escaped(&column.name).replace('_', "_<wbr>")
        )
    };
    let place_of = |column: &Column| table.columns().iter().position(|it| it.name == column.name);
    let tree_column = table.tree_column().map(|place| &table.columns()[place].name);
    let line = |row| {
        let of_column = |column: &&Column| match column.values.cell(row) {
            Cell::Text(text) if Some(&column.name) == tree_column => {
                format!(
                    "<td><code class=\"tree\">{}</code>{}</td>",
                    table.branches(row),
                    escaped(text)
                )
            }
            value => cell(column, value),
        };
        format!(
            "{}{}</tr>\n",
            row_tag(table, row),
            columns.iter().map(of_column).collect::<String>()
        )
    };
    let mut body: String = rows.clone().map(line).collect();
    if table.total().is_some() && rows.start == 0 {
        let total = |column: &&Column| {
            cell(column, place_of(column).map_or(Cell::Empty, |place| table.total_cell(place)))
        };
        body += &format!(
            "<tr class=\"total\">{}</tr>\n",
            columns.iter().map(total).collect::<String>()
        );
    }
    framed(&columns.iter().map(head).collect::<String>(), &body)
}

fn list(table: &Table) -> String {
    let line = |column: &Column| {
        let (name, help) = (element("td", &column.name), escaped(&column.help));
        format!(
            "{}{name}{}<td class=\"help\">{help}</td></tr>\n",
            if column.is_main || column.is_key { row_tag(table, 0) } else { "<tr>" },
            cell(column, column.values.cell(0))
        )
    };
    framed(
        "<th>Item</th><th class=\"n\">Value</th><th>Meaning</th>",
        &table.columns().iter().map(line).collect::<String>(),
    )
}

fn row_tag(table: &Table, row: usize) -> &'static str {
    if table.is_alert(row) { "<tr class=\"alert\">" } else { "<tr>" }
}

fn cell(column: &Column, value: Cell) -> String {
    match value {
        Cell::Trend(trend) => format!("<td>{}</td>", svg::sparkline(trend)),
        number @ Cell::Number(_) if column.is_main => {
            format!("<td class=\"n main\">{}</td>", format_cell(number, column.unit))
        }
        number @ Cell::Number(_) => {
            format!("<td class=\"n\">{}</td>", format_cell(number, column.unit))
        }
        Cell::Text(text) if text.len() > LONGEST_UNBROKEN_TEXT => {
            format!("<td class=\"long\">{}</td>", escaped(text))
        }
        other => element("td", &format_cell(other, Unit::Text)),
    }
}

/// A table from the cells of its header and the rows of its body.
pub fn framed(head: &str, body: &str) -> String {
    format!(
        "<div \
         class=\"grid\"><table><thead><tr>{head}</tr></thead><tbody>\n{body}</tbody></table></div>\n"
    )
}
