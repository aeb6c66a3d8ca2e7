//! Fixed-width text: finding its columns, and rewriting its lines as fields separated by tabs, so
//! that the one parser reads it.

use std::ops::Range;

use super::dialect::HEAD_BYTES;
use crate::input::cells::{is_number_or_date, plain_text};

pub const SEPARATOR: u8 = b'\t';
/// The lines that show where the columns are.
const SAMPLE_LINES: usize = 2000;
const MOST_TITLE_LINES: usize = 20;
/// Lines after the last empty one, such as `(12 rows affected)`.
const MOST_FOOTER_LINES: usize = 2;
/// The width of a terminal's longest reports, beyond which the text is not searched for columns.
const WIDEST_LINE: usize = 10_000;

#[derive(Clone, Debug, PartialEq)]
pub enum FixedColumns {
    /// Where each column ends.
    Given(Vec<usize>),
    /// The blank stretch between each column and the next. A later value may reach into it from
    /// either side, so each line is cut where that stretch is still blank.
    Detected(Vec<Range<usize>>),
}

impl FixedColumns {
    pub fn of_widths(widths: &[u32]) -> FixedColumns {
        let mut end = 0;
        let ends = widths.iter().map(|&width| {
            end += width as usize;
            end
        });
        FixedColumns::Given(ends.collect())
    }

    /// The columns that stand aligned in `head`, and the line of their names.
    pub fn detect(head: &[u8], header_line: Option<u32>) -> Option<(FixedColumns, u32)> {
        let lines = sample_lines(head)?;
        let is_candidate = |&place: &usize| match header_line {
            Some(line) => lines[place].0 == line,
            None => {
                let text: String = lines[place].1.iter().collect();
                place < MOST_TITLE_LINES && !text.split_whitespace().any(is_number_or_date)
            }
        };
        let (mut best, mut below) = (None::<(Vec<Range<usize>>, usize)>, Vec::new());
        for place in (0..lines.len()).rev() {
            let line = &lines[place].1;
            if place + 1 < lines.len() && is_candidate(&place) {
                let columns = columns_under(line, &below);
                if best.as_ref().is_none_or(|(most, _)| columns.len() >= most.len()) {
                    best = Some((columns, place));
                }
            }
            below.resize(below.len().max(line.len()), false);
            line.iter().zip(&mut below).for_each(|(c, used)| *used |= !c.is_whitespace());
        }
        let (columns, header) = best?;
        // One column of phrases may have a space in the same place by chance, but no padding.
        let is_padded = |(_, line): &(u32, Vec<char>)| line.windows(2).any(|pair| pair == [' '; 2]);
        let fewest = if lines[header..].iter().any(is_padded) { 2 } else { 3 };
        let gaps = columns.windows(2).map(|pair| pair[0].end..pair[1].start).collect();
        (columns.len() >= fewest).then_some((FixedColumns::Detected(gaps), lines[header].0))
    }

    /// Adds a line, which has no line end, to `out`.
    pub fn rewrite(&self, line: &[u8], out: &mut Vec<u8>) {
        let text = plain_text(line);
        if is_blank_or_rule(&text) {
            return;
        }
        let characters: Vec<char> = text.trim_end().chars().collect();
        // A line that does not fit stays one field, and is rejected as any malformed row is.
        let mut ends = self.ends(&characters).unwrap_or_default();
        if !matches!(self, FixedColumns::Given(given) if given.last() >= Some(&characters.len())) {
            ends.push(characters.len());
        }
        let mut start = 0;
        for (place, end) in ends.into_iter().enumerate() {
            let end = end.min(characters.len());
            let field: String = characters[start..end].iter().collect();
            let field = field.trim().replace(char::from(SEPARATOR), " ");
            out.extend((place > 0).then_some(SEPARATOR));
            match field.strip_prefix('"') {
                Some(rest) if rest.find('"').is_none_or(|close| close + 1 < rest.len()) => {
                    out.extend(format!("\"{}\"", field.replace('"', "\"\"")).bytes());
                }
                _ => out.extend(field.bytes()),
            }
            start = end;
        }
    }

    fn ends(&self, line: &[char]) -> Option<Vec<usize>> {
        let cut = |gap: &Range<usize>| {
            let (mut widest, mut width) = (None, 0);
            for place in gap.clone() {
                width =
                    if line.get(place).is_none_or(|c| c.is_whitespace()) { width + 1 } else { 0 };
                widest = widest.max((width > 0).then_some((width, place)));
            }
            widest.map(|(_, place)| place)
        };
        match self {
            FixedColumns::Given(ends) => Some(ends.clone()),
            FixedColumns::Detected(gaps) => gaps.iter().map(cut).collect(),
        }
    }
}

/// Databases underline the names with dashes.
fn is_blank_or_rule(line: &str) -> bool {
    let is_rule = line.contains("--") || line.contains("==");
    line.chars().all(|c| c.is_whitespace() || c == '\x1a' || (is_rule && "-=+".contains(c)))
}

/// The first lines that hold something, each with its number.
fn sample_lines(head: &[u8]) -> Option<Vec<(u32, Vec<char>)>> {
    let line_end = if head.contains(&b'\n') { b'\n' } else { b'\r' };
    let is_cut = head.len() >= HEAD_BYTES;
    let whole = if is_cut { &head[..memchr::memrchr(line_end, head)?] } else { head };
    let mut lines = Vec::new();
    for (number, line) in (1..).zip(whole.split(|&byte| byte == line_end)).take(SAMPLE_LINES) {
        let text = plain_text(line);
        if text.len() > WIDEST_LINE || text.contains(char::from(SEPARATOR)) {
            return None;
        }
        if !is_blank_or_rule(&text) {
            lines.push((number, text.trim_end().chars().collect()));
        }
    }
    let last_break = (1..lines.len()).rfind(|&place| lines[place].0 > lines[place - 1].0 + 1);
    if let Some(place) = last_break.filter(|&at| at > 2 && lines.len() - at <= MOST_FOOTER_LINES) {
        lines.truncate(place);
    }
    Some(lines)
}

/// The stretches that the header or the rows below it use, joined until each has one name.
fn columns_under(header: &[char], below: &[bool]) -> Vec<Range<usize>> {
    let is_named = |place: usize| header.get(place).is_some_and(|c| !c.is_whitespace());
    let is_filled = |place: usize| below.get(place) == Some(&true);
    let mut runs: Vec<Range<usize>> = Vec::new();
    for place in (0..header.len().max(below.len())).filter(|&at| is_named(at) || is_filled(at)) {
        match runs.last_mut() {
            Some(run) if run.end == place => run.end += 1,
            _ => runs.push(place..place + 1),
        }
    }
    let (mut columns, mut carried) = (Vec::<Range<usize>>::new(), None);
    for (place, run) in runs.iter().enumerate() {
        let gap_before = place.checked_sub(1).map(|before| run.start - runs[before].end);
        let gap_after = runs.get(place + 1).map(|after| after.start - run.end);
        let (has_name, has_values) = (run.clone().any(is_named), run.clone().any(is_filled));
        // One word of a name such as `Issue date`, whose values are all under the other word.
        let is_part_of_name = !has_values && !header[run.clone()].contains(&'_');
        let is_next_to_name = |gap, at: usize| gap == Some(1) && is_part_of_name && is_named(at);
        let joins_next = match has_name {
            true if is_next_to_name(gap_before, run.start.saturating_sub(2)) => Some(false),
            true => is_next_to_name(gap_after, run.end + 1).then_some(true),
            false => Some(gap_before.is_none_or(|before| gap_after.is_some_and(|x| x < before))),
        };
        match (joins_next, columns.last_mut()) {
            (Some(false), Some(last)) if carried.is_none() => last.end = run.end,
            (Some(_), _) if gap_after.is_some() => _ = carried.get_or_insert(run.start),
            _ => columns.push(carried.take().unwrap_or(run.start)..run.end),
        }
    }
    columns
}
