//! The pages to read: the help, and all that is known about the selected row.

use ratatui::style::Style;

use crate::base::table::Cell;
use crate::study::table_spec;
use crate::tui::app::{App, Focus};
use crate::tui::dialog::Dialog;
use crate::tui::dialog::page::Page;
use crate::tui::keys::BINDINGS;
use crate::tui::look::{ALERT, FAINT, PLAIN, STRONG};
use crate::tui::sheet::adoption_in_words;

impl Page {
    fn add(&mut self, label: &str, text: impl Into<String>, style: Style) {
        self.paragraphs.push((label.to_owned(), text.into(), style));
    }

    fn heading(&mut self, text: &str) {
        if !self.paragraphs.is_empty() {
            self.add("", "", PLAIN);
        }
        self.add("", text, STRONG);
    }
}

pub fn help(app: &App) -> Dialog {
    let mut page = Page { title: "Help", ..Page::default() };
    if let Some(row) = app.selected_setting().filter(|_| app.focus == Focus::Settings) {
        page.heading(&format!("Setting {}", row.key));
        page.add("", format!("{} {}", row.help, row.expects()), PLAIN);
    } else if let Some(sheet) = app.pane().sheet() {
        page.heading(&format!("Table {}", sheet.table.name()));
        if let Ok(spec) = table_spec(sheet.table.name()) {
            page.add("", spec.help, PLAIN);
        }
        if let Some(column) = sheet.selected_column() {
            page.add("", format!("Column {}: {}", column.name, column.help), PLAIN);
        }
    }
    for (heading, bindings) in BINDINGS {
        page.heading(heading);
        bindings.iter().for_each(|binding| page.add(binding.label, binding.help, PLAIN));
    }
    Dialog::Page(page)
}

pub fn details(app: &App) -> Dialog {
    let mut page = Page { title: "Details", ..Page::default() };
    let ratio_error = app.ratio.latest.as_ref().and_then(|ratio| ratio.as_ref().err());
    if let Some(error) = &app.pane().error {
        page.add("", error.to_string(), ALERT);
    } else if let Some(error) = ratio_error.filter(|_| app.study().has("capital")) {
        page.add("", format!("No solvency ratio: {error}"), PLAIN);
    }
    let status = app.ratio.latest.iter().flatten().flatten().next();
    let own_reason = app.pane().sheet().and_then(|sheet| sheet.table.provisional());
    let reason = status.and_then(|status| status.provisional.as_deref());
    if let Some(reason) = reason.filter(|&reason| Some(reason) != own_reason) {
        page.add("", format!("The solvency ratio is provisional: {reason}"), PLAIN);
    }
    let Some(sheet) = app.pane().sheet() else { return Dialog::Page(page) };
    page.heading(sheet.table.name());
    table_spec(sheet.table.name()).iter().for_each(|spec| page.add("", spec.help, PLAIN));
    sheet.table.lead().into_iter().for_each(|lead| page.add("", lead, STRONG));
    own_reason.into_iter().for_each(|it| page.add("", format!("Provisional: {it}"), ALERT));
    sheet.table.warnings().iter().for_each(|warning| page.add("", format!("! {warning}"), ALERT));
    sheet.remarks.iter().chain(sheet.notes()).for_each(|note| page.add("", note, PLAIN));
    let Some(row) = sheet.row() else { return Dialog::Page(page) };
    page.heading("This row");
    sheet.table.flag(row).into_iter().for_each(|it| page.add("", format!("! {it}"), ALERT));
    if let Some(settings) = sheet.table.adoption(row) {
        page.add("", format!("a sets {}", adoption_in_words(&settings)), PLAIN);
    }
    for column in sheet.table.columns().iter().filter(|column| column.is_exported()) {
        let shown = sheet.shown(row, column);
        let cell = column.values.cell(row);
        let is_rounded = matches!(cell, Cell::Number(_)) && cell.plain() != shown.replace(',', "");
        page.add(
            &column.name,
            if is_rounded { format!("{shown}  ({})", cell.plain()) } else { shown },
            PLAIN,
        );
        if !column.help.is_empty() {
            page.add(" ", &column.help, FAINT);
        }
    }
    Dialog::Page(page)
}
