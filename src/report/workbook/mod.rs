//! Tables as an Excel workbook, with real numbers and dates.

mod front;
mod sheet;

use rust_xlsxwriter::{DocProperties, ExcelDateTime, Workbook, Worksheet, XlsxError};

use super::contents::ReportContents;
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::base::table::Table;

/// A table on a sheet of its own.
pub fn of_table(table: &Table) -> Result<Vec<u8>> {
    bound(sheets_of(table, sheet::MOST_ROWS, &mut Vec::new())?)
}

/// Contents, assumptions and notes, then a sheet for each table.
pub fn of_report(report: &ReportContents, progress: &Progress) -> Result<Vec<u8>> {
    let mut names = front::NAMES.map(str::to_owned).to_vec();
    let (mut sheets, mut contents) = (Vec::new(), Vec::new());
    for (entry, table) in report.tables() {
        progress.check()?;
        let own = sheets_of(table, sheet::MOST_ROWS, &mut names)?;
        contents.extend(own.iter().map(|sheet| (sheet.name(), entry)));
        sheets.extend(own);
    }
    bound(front::sheets(report, &contents).map_err(refused)?.into_iter().chain(sheets).collect())
}

/// A table that is too long for one sheet goes on over the next ones.
fn sheets_of(table: &Table, most_rows: usize, names: &mut Vec<String>) -> Result<Vec<Worksheet>> {
    let sheet_from = |start: usize| {
        let name = sheet::sheet_name(table.name(), names);
        names.push(name.clone());
        sheet::table_sheet(table, start..table.len().min(start + most_rows), &name).map_err(refused)
    };
    (0..table.len().max(1)).step_by(most_rows).map(sheet_from).collect()
}

fn bound(sheets: Vec<Worksheet>) -> Result<Vec<u8>> {
    let mut workbook = Workbook::new();
    // A fixed date of creation, so that the same results give the same bytes.
    let created = ExcelDateTime::from_ymd(2000, 1, 1).map_err(refused)?;
    workbook.set_properties(&DocProperties::new().set_creation_datetime(&created));
    sheets.into_iter().for_each(|sheet| workbook.push_worksheet(sheet));
    workbook.save_to_buffer().map_err(refused)
}

fn refused(cause: XlsxError) -> Error {
    Error::new(format!("cannot make the workbook: {cause}"))
}

#[cfg(test)]
mod tests {
    use calamine::{Data, Reader, Xlsx};

    use super::*;
    use crate::base::calendar::Date;

    #[test]
    fn cells_keep_their_type_and_a_long_table_loses_no_row() {
        let rows = [
            ("=1+1", 0.0512, Date::new(2012, 12, 31)),
            ("007", f64::NAN, Date::new(1899, 5, 1)),
            ("c", 1.0, None),
        ];
        let table = Table::of("made.up", &rows)
            .label("name", "", |row| row.0)
            .rate("rate", "", |row| row.1)
            .date("day", "", |row| row.2)
            .done()
            .unwrap();
        let bytes = bound(sheets_of(&table, 2, &mut Vec::new()).unwrap()).unwrap();
        let mut book = Xlsx::new(std::io::Cursor::new(bytes)).unwrap();
        assert_eq!(book.sheet_names(), ["made.up", "made.up (2)"]);
        let first = book.worksheet_range("made.up").unwrap();
        assert_eq!(first[1][..2], [Data::String("=1+1".into()), Data::Float(0.0512)]);
        assert!(matches!(&first[1][2], Data::DateTime(day) if day.as_f64() == 41_274.0));
        assert_eq!(
            first[2],
            [Data::String("007".into()), Data::Empty, Data::String("1899-05-01".into())]
        );
        assert_eq!(book.worksheet_range("made.up (2)").unwrap()[1][0], Data::String("c".into()));
    }
}
