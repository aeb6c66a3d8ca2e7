//! The note's grids and charts. Every text is escaped here.

use super::language::Language;
use crate::base::table::{Column, Lines, Plot, Table};
use crate::base::text::capitalised;
use crate::report::markup::{element, escaped};
use crate::report::svg;

/// Stands for the upper end of a band, which the legend then drops.
const BAND_END: &str = "·";

pub enum GridCell {
    Words(String),
    Figure(String),
    /// A ratio drawn from 100%, as a share of the room on either side.
    Bar(f64),
}

pub struct GridRow {
    pub cells: Vec<GridCell>,
    pub stands_out: bool,
}

pub fn paragraph(text: &str) -> String {
    element("p", text) + "\n"
}

pub fn aside(text: &str) -> String {
    format!("<p class=\"aside\">{}</p>\n", escaped(text))
}

/// A heading is aligned as the cells under it.
pub fn grid(headings: &[&str], rows: &[GridRow]) -> String {
    let Some(first) = rows.first() else { return String::new() };
    let heading = |(heading, cell): (&&str, &GridCell)| {
        let class = if matches!(cell, GridCell::Figure(_)) { " class=\"n\"" } else { "" };
        format!("<th{class}>{}</th>", escaped(&capitalised(heading)))
    };
    let cell = |cell: &GridCell| match cell {
        GridCell::Words(words) => element("td", words),
        GridCell::Figure(figure) => format!("<td class=\"n\">{}</td>", escaped(figure)),
        GridCell::Bar(share) => format!(
            "<td class=\"bar\"><i style=\"margin-left:{:.0}%;width:{:.0}%\"></i></td>",
            50.0 + 50.0 * share.min(0.0),
            50.0 * share.abs()
        ),
    };
    let row = |row: &GridRow| {
        let class = if row.stands_out { " class=\"out\"" } else { "" };
        format!("<tr{class}>{}</tr>\n", row.cells.iter().map(cell).collect::<String>())
    };
    format!(
        "<table><thead><tr>{}</tr></thead><tbody>\n{}</tbody></table>\n",
        headings.iter().zip(&first.cells).map(heading).collect::<String>(),
        rows.iter().map(row).collect::<String>()
    )
}

/// One of a table's line charts, for a row. `words` gives the legend of each column to draw.
pub fn chart(
    table: &Table,
    row: usize,
    title: &str,
    language: Language,
    words: &dyn Fn(&str) -> String,
) -> Option<String> {
    let chart = table.charts().first()?;
    let Plot::Lines(lines) = &chart.plot else { return None };
    let (data, rows) = chart.rows_for(table, row);
    let mut columns = Vec::new();
    let mut renamed = |name: &String, words: String| {
        columns.extend(
            data.column(name).map(|column| Column { name: words.clone(), ..column.clone() }),
        );
        words
    };
    let mut drawn = Lines::against(&renamed(&lines.x, words(&lines.x)));
    drawn.lines = lines.lines.iter().map(|name| renamed(name, words(name))).collect();
    drawn.points = lines.points.iter().map(|name| renamed(name, words(name))).collect();
    for (lower, upper) in lines.bands.iter().take(1) {
        drawn.bands.push((renamed(lower, words(lower)), renamed(upper, BAND_END.to_owned())));
    }
    let data = Table::from_columns(data.name(), columns).ok()?;
    let picture = svg::draw(&drawn.into(), &data, &rows, title)?;
    Some(format!(
        "<figure>{}{}</figure>\n",
        element("figcaption", title),
        translated(&picture, language)
    ))
}

/// The picture with its ticks in the language, and without the unit that its title gives.
fn translated(picture: &str, language: Language) -> String {
    let translate = |piece: &str| {
        let Some((tag, words)) = piece.strip_suffix("</text>").and_then(|it| it.rsplit_once('>'))
        else {
            return piece.to_owned();
        };
        let is_tick =
            words.chars().all(|letter| letter.is_ascii_digit() || "-.,%kM".contains(letter));
        let words = match words {
            "per cent" | "number" => String::new(),
            words if is_tick => language.respelt(words),
            words => words.trim_end_matches(&format!(" to {BAND_END}")).to_owned(),
        };
        format!("{tag}>{words}</text>")
    };
    picture.split_inclusive("</text>").map(translate).collect()
}
