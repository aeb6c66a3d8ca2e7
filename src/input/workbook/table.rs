//! The table under a worksheet's header.

use calamine::Dimensions;

use super::book::Workbook;
use super::sheet::{FilledCell, NO_RESULT, Sheet, used_columns};
use crate::base::error::{Result, bail};
use crate::base::progress::Progress;
use crate::base::table::Cell;
use crate::base::text::quoted_list;
use crate::input::batch::Batch;
use crate::input::format::{Extent, Format, Outline};
use crate::input::header::{self, TOP_ROWS, TopRow, loose_name};
use crate::input::limits;
use crate::input::options::{EmptyRows, FileOptions, OptionsKey};

pub struct SheetTable {
    pub name: String,
    sheet: Sheet,
    /// The columns of the sheet that have a name or a value.
    columns: Vec<u32>,
    header_row: u32,
    empty_rows: EmptyRows,
    file_size: u64,
}

/// The sheets that the options name, or else the first that is visible.
pub fn open_sheets(
    workbook: &mut Workbook,
    file_size: u64,
    options: &FileOptions,
    key: &OptionsKey,
    progress: &Progress,
) -> Result<Vec<(SheetTable, Outline)>> {
    let visible = workbook.visible_sheets();
    let mut names = Vec::new();
    for name in options.sheet.iter().flatten() {
        let name = workbook.find(name).map_err(|error| key.error("sheet", error))?;
        if names.contains(&name) {
            return Err(key.error("sheet", format_args!("\"{name}\" is listed twice")));
        }
        names.push(name);
    }
    let is_chosen = !names.is_empty();
    if !is_chosen {
        let Some(first) = visible.first() else { bail!("the workbook has no worksheet") };
        names.push(first.clone());
    }
    let others: Vec<&String> = visible.iter().filter(|name| !names.contains(name)).collect();
    let advice = |which: &str| key.advice("sheet", which, "put the table on the first sheet");
    let mut open = |name: &str, most_rows| {
        let sheet = workbook.read(name, most_rows, progress)?;
        let hint = match others.is_empty() {
            true => String::new(),
            false => format!(
                "; the sheet read is \"{name}\": for another ({}), {}",
                quoted_list(&others),
                advice("its name")
            ),
        };
        let outline = Outline {
            summary: workbook.format_name().to_owned(),
            epoch: Some(workbook.epoch()),
            hint,
            ..Outline::default()
        };
        SheetTable::new(name, sheet, file_size, outline, options, key)
    };
    let mut tables = names.iter().map(|name| open(name, usize::MAX)).collect::<Result<Vec<_>>>()?;
    if !is_chosen {
        let (first, outline) = &mut tables[0];
        let most_rows = TOP_ROWS + options.header_line.unwrap_or(0) as usize;
        let is_alike = |name: &&&String| {
            open(name, most_rows).is_ok_and(|(_, other)| share_names(outline, &other))
        };
        let alike: Vec<&String> = others.iter().filter(is_alike).copied().collect();
        progress.check()?;
        if !alike.is_empty() {
            outline.sheets_alike =
                std::iter::once(&first.name).chain(alike.iter().copied()).cloned().collect();
            let all = quoted_list(&outline.sheets_alike);
            outline.warnings.push(format!(
                "only the sheet \"{}\" is read, and the same columns are in {}; {}",
                first.name,
                quoted_list(&alike),
                advice(&format!("[{all}] to read them as one, or to one name"))
            ));
        }
    }
    Ok(tables)
}

/// Whether most names are common to both, as when a column was added to a later sheet.
fn share_names(first: &Outline, other: &Outline) -> bool {
    let known: foldhash::HashSet<_> = first.names.iter().map(|name| loose_name(name)).collect();
    let is_known = |name: &&String| !name.is_empty() && known.contains(&loose_name(name));
    4 * other.names.iter().filter(is_known).count() >= 3 * known.len().max(other.names.len())
}

impl SheetTable {
    fn new(
        name: &str,
        mut sheet: Sheet,
        file_size: u64,
        mut outline: Outline,
        options: &FileOptions,
        key: &OptionsKey,
    ) -> Result<(SheetTable, Outline)> {
        // A name may be merged down over the rows of a header. A title is merged across, and stays
        // one cell, or it would look like a header.
        let downwards = |region: &Dimensions| {
            let is_near_top = (region.start.0 as usize) < TOP_ROWS;
            is_near_top.then_some(Dimensions { end: (region.end.0, region.start.1), ..*region })
        };
        let mut copied = Vec::new();
        if !sheet.merged.is_empty() {
            copied.extend(sheet.fill_merged(
                &used_columns(&sheet.cells)?,
                &downwards,
                file_size,
            )?);
        }
        let first_line = options.header_line.map_or(0, u64::from);
        sheet.cells.retain(|cell| cell.line() >= first_line);
        let top = top_rows(&sheet)?;
        let header = if first_line > 0 { 0 } else { lowest_header(&sheet, &top) };
        let Some(names) = top.get(header) else {
            bail!("the sheet \"{name}\" is empty{}", outline.hint)
        };
        if first_line > 0 && names.line != first_line {
            return Err(key.error("header_line", format_args!("row {first_line} has no names")));
        }
        let header_row = (names.line - 1) as u32;
        sheet.cells.retain(|cell| cell.row >= header_row);
        let columns = used_columns(&sheet.cells)?;
        let below = |region: &Dimensions| (region.start.0 > header_row).then_some(*region);
        copied.extend(sheet.fill_merged(&columns, &below, file_size)?);

        outline.names =
            columns.iter().map(|&column| sheet.cell(header_row, column).plain()).collect();
        outline.summary += &format!(", sheet \"{name}\", header on row {}", names.line);
        outline.warnings.extend(header::skipped_figures(&top, header));
        if let Some(cell) = copied.iter().find(|cell| cell.row > header_row) {
            outline.warnings.push(format!(
                "the number {} on row {} is merged over several cells, and counts in each; if it \
                 is an amount, unmerge it",
                sheet.cell(cell.row, cell.column).plain(),
                cell.line()
            ));
        }
        if let Some((row, ..)) = sheet.cells().find(|cell| cell.2 == Cell::Text(NO_RESULT)) {
            outline.warnings.push(format!(
                "row {} has a {NO_RESULT}; open the workbook in a spreadsheet and save it",
                u64::from(row) + 1
            ));
        }
        let (name, empty_rows) = (name.to_owned(), options.empty_rows);
        Ok((SheetTable { name, sheet, columns, header_row, empty_rows, file_size }, outline))
    }
}

/// Of a header on several rows, which its merged cells reveal, the last row.
fn lowest_header(sheet: &Sheet, top: &[TopRow]) -> usize {
    let found = header::find(top);
    let Some(row) = top.get(found).map(|row| (row.line - 1) as u32) else { return found };
    let crossing =
        sheet.merged.iter().filter(|region| (region.start.0..region.end.0).contains(&row));
    let bottom = crossing.map(|region| u64::from(region.end.0) + 1).min();
    top.iter().position(|row| Some(row.line) == bottom && !row.has_figures()).unwrap_or(found)
}

fn top_rows(sheet: &Sheet) -> Result<Vec<TopRow>> {
    let top = || sheet.rows().take(TOP_ROWS);
    let columns = used_columns(&sheet.cells[..top().map(<[_]>::len).sum()])?;
    let cells = |row: &[FilledCell]| {
        columns.iter().map(|&column| sheet.among(row, (row[0].row, column)).plain()).collect()
    };
    Ok(top().map(|row| TopRow { line: row[0].line(), cells: cells(row) }).collect())
}

impl Format for SheetTable {
    fn scan(
        &self,
        columns: &[usize],
        batch: &mut Batch,
        extent: Extent,
        progress: &Progress,
    ) -> Result<()> {
        let mut next_line = u64::from(self.header_row) + 2;
        for row in self.sheet.rows().skip(1).take(extent.most_rows()) {
            progress.check()?;
            for line in
                (next_line..row[0].line()).take_while(|_| self.empty_rows == EmptyRows::Reject)
            {
                limits::check_cells(batch.layout.rows, columns.len(), self.file_size)?;
                batch.layout.push_malformed(line, "the row is empty".to_owned());
                batch.collectors.iter_mut().for_each(|collector| collector.push(Cell::Empty));
            }
            limits::check_cells(batch.layout.rows, columns.len(), self.file_size)?;
            batch.layout.push_rows(row[0].line(), 1);
            for (collector, &column) in batch.collectors.iter_mut().zip(columns) {
                collector.push(self.sheet.among(row, (row[0].row, self.columns[column])));
            }
            next_line = row[0].line() + 1;
        }
        Ok(())
    }
}
