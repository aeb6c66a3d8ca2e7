//! The sheets that stand before a report's tables.

use rust_xlsxwriter::{Color, Format, FormatAlign, Url, Worksheet, XlsxError};

use super::sheet::{fitted, heading, number_format, text_format};
use crate::base::settings::Value;
use crate::report::contents::{Entry, ReportContents};
use crate::report::note::conclusions;
use crate::study::manifest::VERSION;

pub const NAMES: [&str; 3] = ["Contents", "Assumptions", "Notes"];

type Written<T = ()> = Result<T, XlsxError>;

/// `contents` has the name of each table's sheet.
pub fn sheets(report: &ReportContents, contents: &[(String, &Entry)]) -> Written<[Worksheet; 3]> {
    Ok([overview(report, contents)?, assumptions(report)?, notes(report)?])
}

fn overview(report: &ReportContents, contents: &[(String, &Entry)]) -> Written<Worksheet> {
    let mut page = Page::new(NAMES[0], &[32, 22, 110])?;
    page.line(
        &[&report.title, &format!("lapselab {VERSION}")],
        &text_format().set_bold().set_font_size(14),
    )?;
    let failed = wrapped().set_bold().set_font_color(Color::RGB(0xB3_261E));
    page.part(&["Failed", "", "Why"], report.failures(), |page, (table, why)| {
        page.line(&[table, "", &why], &failed)
    })?;
    page.part(&["Conclusions", "", ""], conclusions(report), |page, (question, answer)| {
        page.text(&[question, "", &answer])
    })?;
    page.part(
        &["Headline figure", "Value", "From"],
        report.headlines(),
        |page, (headline, figure, unit)| {
            let is_provisional =
                report.table(headline.table).is_some_and(|it| it.provisional().is_some());
            let mark = if is_provisional { " (provisional)" } else { "" };
            let source = format!(
                "{}, {}: for {}{mark}",
                headline.table,
                headline.column,
                report.book_of(&headline)
            );
            page.text(&[headline.title, "", &source])?;
            page.sheet
                .write_number_with_format(page.row - 1, 1, figure, &number_format(unit, &[figure]))
                .map(drop)
        },
    )?;
    report.headline_notes().iter().try_for_each(|note| page.text(&["", "", note]))?;
    page.part(&["Warnings", "", ""], report.warnings(), |page, warning| {
        page.text(&["", "", &warning])
    })?;
    page.part(&["Sheet", "Chapter", "Holds"], contents, |page, (name, entry)| {
        page.text(&["", entry.topic.title(), entry.spec.help])?;
        page.sheet
            .write_url(page.row - 1, 0, Url::new(format!("internal:'{name}'!A1")).set_text(name))
            .map(drop)
    })?;
    page.part(&["Not computed", "", "Why"], report.omissions(), |page, (what, why)| {
        page.text(&[&what, "", &why])
    })?;
    page.part(&["Input", "Bytes", "SHA-256"], &report.inputs, |page, (name, hash)| {
        page.text(&[&name.name, "", &hash.sha256])?;
        page.sheet.write_number(page.row - 1, 1, hash.bytes as f64).map(drop)
    })?;
    Ok(page.sheet)
}

fn assumptions(report: &ReportContents) -> Written<Worksheet> {
    let mut page = Page::new(NAMES[1], &[40, 36, 10, 100])?;
    page.part(&["Setting", "Value", "Source", "Meaning"], &report.assumptions, |page, setting| {
        page.text(&[
            &setting.key,
            &setting.shown(),
            if setting.is_stated { "study" } else { "default" },
            setting.help,
        ])?;
        let number = match setting.value {
            Value::Float(number) => number,
            // Excel keeps fifteen digits, and a seed may have more.
            Value::Integer(number) if !setting.is_seed() => number as f64,
            _ => return Ok(()),
        };
        let format = Format::new().set_align(FormatAlign::Left).set_align(FormatAlign::Top);
        page.sheet.write_number_with_format(page.row - 1, 1, number, &format).map(drop)
    })?;
    page.sheet.set_freeze_panes(1, 0)?;
    Ok(page.sheet)
}

/// The reasons listed for one table. Every marked row is red on its own sheet.
const MOST_FLAGS: usize = 100;

fn notes(report: &ReportContents) -> Written<Worksheet> {
    let mut page = Page::new(NAMES[2], &[28, 28, 120])?;
    page.part(&["Table", "Column", "Meaning"], report.tables(), |page, (_, table)| {
        let provisional = table.provisional().map(|reason| format!("Provisional: {reason}"));
        let flag = |row| Some(format!("! {}: {}", table.row_name(row), table.flag(row)?));
        let opening = table.lead().map(str::to_owned).into_iter().chain(provisional);
        let flags = (0..table.len()).filter_map(flag).take(MOST_FLAGS);
        let mut notes = opening.chain(table.notes().iter().cloned()).chain(flags);
        notes.try_for_each(|note| page.text(&[table.name(), "", &report.portable(&note)]))?;
        let mut columns = table.columns().iter().filter(|column| column.is_exported());
        columns.try_for_each(|column| page.text(&[table.name(), &column.name, &column.help]))
    })?;
    page.sheet.set_freeze_panes(1, 0)?;
    Ok(page.sheet)
}

fn wrapped() -> Format {
    text_format().set_text_wrap().set_align(FormatAlign::Top)
}

/// A sheet that is filled from the top down.
struct Page {
    sheet: Worksheet,
    row: u32,
}

impl Page {
    fn new(name: &str, widths: &[u8]) -> Written<Page> {
        let mut sheet = Worksheet::new();
        sheet
            .set_name(name)?
            .set_screen_gridlines(false)
            .set_landscape()
            .set_print_fit_to_pages(1, 0);
        (0..)
            .zip(widths)
            .try_for_each(|(place, &width)| sheet.set_column_width(place, width).map(drop))?;
        Ok(Page { sheet, row: 0 })
    }

    /// Items under a heading, or nothing if there are none.
    fn part<T>(
        &mut self,
        titles: &[&str],
        items: impl IntoIterator<Item = T>,
        write: impl Fn(&mut Page, T) -> Written,
    ) -> Written {
        let mut items = items.into_iter().peekable();
        if items.peek().is_some() {
            self.row += u32::from(self.row > 0);
            self.line(titles, &heading())?;
        }
        items.try_for_each(|item| write(self, item))
    }

    fn text(&mut self, cells: &[&str]) -> Written {
        self.line(cells, &wrapped())
    }

    fn line(&mut self, cells: &[&str], format: &Format) -> Written {
        for (place, cell) in (0..).zip(cells) {
            self.sheet.write_string_with_format(self.row, place, fitted(cell), format)?;
        }
        self.row += 1;
        Ok(())
    }
}
