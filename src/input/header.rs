//! Finding the row of column names under a title, and making those names usable.

use super::cells::is_number_or_date;
use super::missing::is_missing_word;
use crate::base::order::Order;
use crate::base::text::{folded, tidy};

/// The header is looked for among this many rows.
pub const TOP_ROWS: usize = 200;
/// Beyond this many rows of figures, a row of words is a footer and not a header.
const MOST_FIGURES_IN_A_TITLE: usize = 8;

/// One of the first rows of a file. Rows with nothing in them are left out.
#[derive(Clone, Debug)]
pub struct TopRow {
    pub line: u64,
    pub cells: Vec<String>,
}

impl TopRow {
    fn filled(&self) -> impl Iterator<Item = &String> {
        self.cells.iter().filter(|cell| !is_missing_word(cell))
    }

    /// The number of cells up to the last that is not empty.
    pub fn reach(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }

    pub fn has_figures(&self) -> bool {
        self.filled().any(|cell| is_number_or_date(cell))
    }

    fn is_remark(&self) -> bool {
        self.filled().next().is_some_and(|cell| cell.starts_with('#') || cell.ends_with(':'))
    }
}

/// The place of the header among `rows`: the fullest row of words above the figures.
pub fn find(rows: &[TopRow]) -> usize {
    let mut counts: Vec<usize> = rows.iter().map(|row| row.filled().count()).collect();
    counts.order();
    let usual = counts.get(counts.len() * 3 / 4).copied().unwrap_or(0);
    let full = || (0..rows.len()).filter(|&place| 2 * rows[place].filled().count() > usual);
    let (mut best, mut figures_above) = (None, 0);
    for place in full() {
        if !rows[place].has_figures() {
            let has_rows_below = place + 1 < rows.len();
            if best
                .map_or(figures_above == 0 || has_rows_below, |best| is_better(rows, place, best))
            {
                best = Some(place);
            }
        } else if best.is_some_and(|best| !rows[best].is_remark())
            || figures_above == MOST_FIGURES_IN_A_TITLE
        {
            break;
        } else {
            figures_above += 1;
        }
    }
    best.or_else(|| full().next()).unwrap_or(0)
}

fn is_better(rows: &[TopRow], place: usize, best: usize) -> bool {
    let row = &rows[place];
    let above = &rows[best];
    let next = rows.get(place + 1);
    let is_wider =
        row.reach() > above.reach() && next.is_none_or(|next| next.cells.len() >= row.reach());
    let figures_follow = next.is_some_and(|next| next.line == row.line + 1 && next.has_figures());
    let is_set_apart = row.line > rows[place - 1].line + 1;
    // R and pandas give no name to the first column.
    let names =
        |row: &TopRow| row.cells.iter().skip(1).filter(|cell| !is_missing_word(cell)).count();
    let is_fuller = names(row) > names(above) || (names(row) == names(above) && is_set_apart);
    is_wider || (figures_follow && (is_fuller || above.is_remark()))
}

/// Says so if what is skipped as a title could be rows of the table.
pub fn skipped_figures(rows: &[TopRow], header: usize) -> Option<String> {
    let width = rows.get(header)?.reach();
    let row = rows[..header]
        .iter()
        .find(|row| row.reach() == width && row.has_figures() && !row.is_remark())?;
    Some(format!(
        "line {} is above the header, on line {}, and is not read",
        row.line, rows[header].line
    ))
}

/// Distinct names on one line each, and the places of those that the file gives to several columns.
pub fn distinct_names(written: &[String]) -> (Vec<String>, Vec<usize>) {
    let mut place_of = foldhash::HashMap::default();
    let mut names = Vec::new();
    let mut repeated = Vec::new();
    for (place, name) in written.iter().enumerate() {
        let mut name = tidy(name.trim()).replace("\r\n", " ").replace(['\r', '\n'], " ");
        if name.is_empty() {
            name = format!("column {}", place + 1);
        }
        while let Some(&first) = place_of.get(&folded(&name)) {
            repeated.push(first);
            name = format!("{name} (column {})", place + 1);
        }
        place_of.insert(folded(&name), place);
        names.push(name);
    }
    (names, repeated)
}

/// A name without the differences that people and their programs bring in: `Issue Age` is
/// `issue_age`.
pub fn loose_name(name: &str) -> String {
    folded(name)
        .replace('’', "'")
        .replace('_', " ")
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn header_line(text: &str) -> u64 {
        let row = |(line, text): (u64, &str)| TopRow {
            line,
            cells: text.split(';').map(String::from).collect(),
        };
        let rows: Vec<_> = (1..).zip(text.lines()).map(row).filter(|row| row.reach() > 0).collect();
        rows[find(&rows)].line
    }

    #[test]
    fn titles_and_remarks_are_skipped() {
        assert_eq!(header_line("Book at year end;;\n;;\nid;issue;cause\n1;2012-01-01;death"), 3);
        assert_eq!(header_line("Source:;INSEE\nDate:;2012-12-31\nage;rate\n0;0.1\n1;0.2"), 3);
        assert_eq!(header_line("Book;men\nid;issue;sum\na;;\nb;2012-01-01;"), 2);
        assert_eq!(header_line("Table;TH\n\nage;rate\n0;0.1"), 3);
        assert_eq!(
            header_line("Contract;;Dates;Exit\nid;sex;issue;exit\n1;F;2012-01-01;2013-01-01"),
            2
        );
    }

    #[test]
    fn rows_of_words_under_the_header_are_data() {
        assert_eq!(header_line("id;issue;cause\na;;death\nb;2012-01-01;death"), 1);
        assert_eq!(header_line("age;rate\nyears;share\n0;0.1"), 1);
        assert_eq!(header_line(";name;town\na;b;c\nd;1;f"), 1);
        assert_eq!(header_line("age;2010;2011\n0;1;2\nend;of;file"), 1);
    }

    #[test]
    fn names_are_made_distinct() {
        let (names, repeated) = distinct_names(&["id", "", " ID ", "a\r\nb"].map(String::from));
        assert_eq!(names, ["id", "column 2", "ID (column 3)", "a b"]);
        assert_eq!(repeated, [0]);
    }
}
