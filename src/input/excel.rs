//! Worksheets of an `.xlsx` file.

use std::fmt::Display;
use std::io::{self, BufReader, Read};

use calamine::{DataRef, Reader as _, SheetType, SheetVisible, Xlsx};

use super::batch::Batch;
use super::cells::{Epoch, trim};
use super::contain::{self, contained};
use super::format::{Extent, Format, Outline};
use super::header::{self, TOP_ROWS, TopRow};
use super::options::{EmptyRows, FileOptions, OptionsKey};
use super::signature::Signature;
use super::source::{Bytes, Cursor};
use super::{Source, limits};
use crate::base::calendar::Date;
use crate::base::error::{Error, Result, bail};
use crate::base::order::Order;
use crate::base::progress::Progress;
use crate::base::table::{Cell, Texts};
use crate::base::text::{quoted_list, same_name};

const FORMAT: &str = ".xlsx";

fn corrupt(detail: impl Display) -> Error {
    contain::corrupt(FORMAT, detail)
}

pub struct Workbook {
    name: String,
    xlsx: Xlsx<BufReader<Cursor>>,
    size: u64,
}

impl Workbook {
    /// `None` if the source is not a workbook.
    pub fn open(source: &Source, progress: &Progress) -> Result<Option<Workbook>> {
        let open = || {
            let bytes = source.open(progress)?;
            let is_zip = Signature::of(&bytes.slice(0, 4)?) == Signature::Zip;
            is_zip.then(|| Workbook::of(&bytes, progress)).transpose()
        };
        let workbook = open().map_err(|error| error.within(source.name()))?;
        Ok(workbook.map(|workbook| Workbook { name: source.name(), ..workbook }))
    }

    fn of(bytes: &Bytes, progress: &Progress) -> Result<Workbook> {
        contained(FORMAT, || {
            check_archive(bytes, progress)?;
            let xlsx = Xlsx::new(BufReader::new(bytes.cursor().watched(progress)));
            progress.check()?;
            Ok(Workbook { name: String::new(), xlsx: xlsx.map_err(corrupt)?, size: bytes.size })
        })
    }

    pub fn has_sheet(&self, name: &str) -> bool {
        self.choose(Some(name)).is_ok()
    }

    /// The worksheet with this name, whatever its case.
    pub fn sheet(&mut self, name: &str, progress: &Progress) -> Result<Sheet> {
        self.choose(Some(name))
            .and_then(|name| self.read(&name, progress))
            .map_err(|error| error.within(&self.name))
    }

    /// With no name, the first worksheet that is not hidden.
    fn choose(&self, name: Option<&str>) -> Result<String> {
        let sheets =
            || self.xlsx.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
        let found = sheets().find(|sheet| match name {
            Some(name) => same_name(&sheet.name, name),
            None => sheet.visible == SheetVisible::Visible,
        });
        match (found, name) {
            (Some(sheet), _) => Ok(sheet.name.clone()),
            (None, None) => bail!("the workbook has no worksheet"),
            (None, Some(name)) => {
                bail!(
                    "there is no sheet \"{name}\"; the sheets are {}",
                    quoted_list(sheets().map(|sheet| &sheet.name))
                )
            }
        }
    }

    fn epoch(&self) -> Epoch {
        if self.xlsx.has_1904_epoch() { Epoch::Excel1904 } else { Epoch::Excel }
    }

    fn read(&mut self, name: &str, progress: &Progress) -> Result<Sheet> {
        let epoch = self.epoch();
        let mut allowance = limits::TextAllowance::new(self.size);
        progress.begin(format!("reading the sheet {name}"), self.size);
        let sheet = contained(FORMAT, || {
            let mut cells = self.xlsx.worksheet_cells_reader(name).map_err(corrupt)?;
            let mut sheet = Sheet::default();
            while let Some(cell) = cells.next_cell().map_err(corrupt)? {
                let (row, column) = cell.get_position();
                let Some(value) = sheet.keep(cell.get_value(), epoch, &mut allowance)? else {
                    continue;
                };
                limits::reserve(&mut sheet.entries, 1)?;
                sheet.entries.push(FilledCell { row, column, value });
            }
            sheet.entries.sort_unstable_by_key(FilledCell::position);
            match sheet.entries.windows(2).find(|pair| pair[0].position() == pair[1].position()) {
                Some(pair) => {
                    Err(corrupt(format_args!("row {} has two cells in one place", pair[0].line())))
                }
                None => Ok(sheet),
            }
        });
        progress.check().and(sheet)
    }
}

/// Inflates every part once. The reader of cells stops before the checksums, and trusts the sizes.
fn check_archive(bytes: &Bytes, progress: &Progress) -> Result<()> {
    progress.begin("checking the workbook", bytes.size);
    let mut archive =
        zip::ZipArchive::new(BufReader::new(bytes.cursor().watched(progress))).map_err(corrupt)?;
    let mut allowance = limits::expanded_bytes(bytes.size);
    let mut has_workbook = false;
    for place in 0..archive.len() {
        let part = archive.by_index(place).map_err(corrupt)?;
        has_workbook |= part.name_raw().eq_ignore_ascii_case(b"[Content_Types].xml");
        let size = io::copy(&mut part.take(allowance + 1), &mut io::sink());
        progress.check()?;
        allowance =
            allowance.checked_sub(size.map_err(corrupt)?).ok_or_else(limits::expansion_error)?;
    }
    if !has_workbook {
        bail!("it is a zip archive and not an .xlsx workbook: unzip it first");
    }
    Ok(())
}

/// The cells of a worksheet that hold something, row by row.
#[derive(Default)]
pub struct Sheet {
    entries: Vec<FilledCell>,
    texts: Texts,
}

struct FilledCell {
    row: u32,
    column: u32,
    value: CellContent,
}

#[derive(Clone, Copy)]
enum CellContent {
    Number(f64),
    Date(Date),
    Text(usize),
}

impl FilledCell {
    fn position(&self) -> (u32, u32) {
        (self.row, self.column)
    }

    fn line(&self) -> u64 {
        u64::from(self.row) + 1
    }
}

impl Sheet {
    /// Each cell that is not empty with its row and column, from 0, row by row.
    pub fn cells(&self) -> impl Iterator<Item = (u32, u32, Cell<'_>)> {
        self.entries.iter().map(|entry| (entry.row, entry.column, self.content(entry)))
    }

    /// Rows and columns are counted from 0.
    pub fn cell(&self, row: u32, column: u32) -> Cell<'_> {
        self.among(&self.entries, (row, column))
    }

    fn among(&self, entries: &[FilledCell], position: (u32, u32)) -> Cell<'_> {
        entries
            .binary_search_by_key(&position, FilledCell::position)
            .map_or(Cell::Empty, |place| self.content(&entries[place]))
    }

    fn content(&self, entry: &FilledCell) -> Cell<'_> {
        match entry.value {
            CellContent::Number(number) => Cell::Number(number),
            CellContent::Date(date) => Cell::Date(date),
            CellContent::Text(place) => Cell::Text(self.texts.get(place)),
        }
    }

    fn keep(
        &mut self,
        data: &DataRef,
        epoch: Epoch,
        allowance: &mut limits::TextAllowance,
    ) -> Result<Option<CellContent>> {
        let mut text = |text: &str| {
            allowance.spend(text.len())?;
            Ok(Some(trim(text)).filter(|text| !text.is_empty()).map(|text| {
                self.texts.push(text);
                CellContent::Text(self.texts.len() - 1)
            }))
        };
        match data {
            DataRef::Empty => Ok(None),
            DataRef::Int(number) => Ok(Some(CellContent::Number(*number as f64))),
            DataRef::Float(number) => Ok(Some(CellContent::Number(*number))),
            DataRef::DateTime(moment) => {
                let date = epoch.date(moment.as_f64()).filter(|_| moment.is_datetime());
                Ok(Some(date.map_or(CellContent::Number(moment.as_f64()), CellContent::Date)))
            }
            DataRef::SharedString(string) => text(string),
            DataRef::String(string)
            | DataRef::DateTimeIso(string)
            | DataRef::DurationIso(string) => text(string),
            DataRef::Bool(truth) => text(if *truth { "TRUE" } else { "FALSE" }),
            DataRef::Error(error) => text(&error.to_string()),
        }
    }
}

fn rows(entries: &[FilledCell]) -> impl Iterator<Item = &[FilledCell]> {
    entries.chunk_by(|a, b| a.row == b.row)
}

/// The table under a worksheet's header.
pub struct Excel {
    sheet: Sheet,
    /// The columns of the sheet that have a name or a value.
    columns: Vec<u32>,
    header_row: u32,
    empty_rows: EmptyRows,
    size: u64,
}

impl Excel {
    pub fn open(
        bytes: &Bytes,
        options: &FileOptions,
        section: &OptionsKey,
        progress: &Progress,
    ) -> Result<(Excel, Outline)> {
        let mut workbook = Workbook::of(bytes, progress)?;
        let name = workbook.choose(options.sheet.iter().flatten().next().map(String::as_str));
        let name = name.map_err(|error| {
            if options.sheet.is_some() { section.error("sheet", error) } else { error }
        })?;
        let mut sheet = workbook.read(&name, progress)?;

        let first_line = options.header_line.map_or(0, u64::from);
        sheet.entries.retain(|entry| entry.line() >= first_line);
        let top = top_rows(&sheet)?;
        let header = if first_line > 0 { 0 } else { header::find(&top) };
        let Some(names) = top.get(header) else { bail!("the sheet \"{name}\" is empty") };
        if first_line > 0 && names.line != first_line {
            return Err(section.error("header_line", format_args!("row {first_line} has no names")));
        }
        let header_row = (names.line - 1) as u32;
        sheet.entries.retain(|entry| entry.row >= header_row);
        let columns = used_columns(sheet.entries.iter())?;
        let outline = Outline {
            names: columns.iter().map(|&column| sheet.cell(header_row, column).plain()).collect(),
            summary: format!("Excel workbook, sheet \"{name}\", header on row {}", names.line),
            warnings: header::skipped_figures(&top, header).into_iter().collect(),
            epoch: Some(workbook.epoch()),
            ..Outline::default()
        };
        Ok((
            Excel { sheet, columns, header_row, empty_rows: options.empty_rows, size: bytes.size },
            outline,
        ))
    }
}

fn used_columns<'a>(entries: impl Iterator<Item = &'a FilledCell>) -> Result<Vec<u32>> {
    let columns: foldhash::HashSet<u32> = entries.map(|entry| entry.column).collect();
    limits::check_columns(columns.len())?;
    let mut columns = Vec::from_iter(columns);
    columns.order();
    Ok(columns)
}

fn top_rows(sheet: &Sheet) -> Result<Vec<TopRow>> {
    let top = || rows(&sheet.entries).take(TOP_ROWS);
    let columns = used_columns(top().flatten())?;
    let cells = |row: &[FilledCell]| {
        columns.iter().map(|&column| sheet.among(row, (row[0].row, column)).plain()).collect()
    };
    Ok(top().map(|row| TopRow { line: row[0].line(), cells: cells(row) }).collect())
}

impl Format for Excel {
    fn scan(
        &self,
        columns: &[usize],
        batch: &mut Batch,
        extent: Extent,
        progress: &Progress,
    ) -> Result<()> {
        let mut next_line = u64::from(self.header_row) + 2;
        for row in rows(&self.sheet.entries).skip(1).take(extent.most_rows()) {
            progress.check()?;
            for line in
                (next_line..row[0].line()).take_while(|_| self.empty_rows == EmptyRows::Reject)
            {
                limits::check_cells(batch.layout.rows, columns.len(), self.size)?;
                batch.layout.push_malformed(line, "the row is empty".to_owned());
                batch.collectors.iter_mut().for_each(|collector| collector.push(Cell::Empty));
            }
            limits::check_cells(batch.layout.rows, columns.len(), self.size)?;
            batch.layout.push_rows(row[0].line(), 1);
            for (collector, &column) in batch.collectors.iter_mut().zip(columns) {
                collector.push(self.sheet.among(row, (row[0].row, self.columns[column])));
            }
            next_line = row[0].line() + 1;
        }
        Ok(())
    }
}
