//! Opening a workbook in any of its four formats, and reading one of its worksheets.

use std::io::BufReader;

use calamine::{
    Data, DataRef, Reader as _, SheetType, SheetVisible, Xls, XlsError, XlsOptions, Xlsb, Xlsx,
};

use super::ods::Ods;
use super::sheet::{FORMAT, NO_RESULT, Sheet, SheetBuilder, corrupt};
use crate::base::error::{Error, Result, bail};
use crate::base::progress::Progress;
use crate::base::text::{quoted_list, same_name};
use crate::input::Source;
use crate::input::archive::{Archive, Package};
use crate::input::cells::Epoch;
use crate::input::contain::contained;
use crate::input::signature::Signature;
use crate::input::source::{Bytes, Cursor};

/// Two full sheets of an `.xls` workbook, which its reader holds in memory whether filled or not.
const MOST_XLS_CELLS: usize = 2 * 65_536 * 256;

pub struct Workbook {
    name: String,
    engine: Engine,
    /// Each worksheet's name, and whether it is visible.
    sheets: Vec<(String, bool)>,
    size: u64,
}

enum Engine {
    Xlsx {
        file: Box<Xlsx<BufReader<Cursor>>>,
        has_merged_cells: bool,
        /// Programs that write formulas without calculating them leave this mark, and results of 0.
        awaits_calculation: bool,
    },
    Xlsb(Box<Xlsb<BufReader<Cursor>>>),
    Xls(Box<Xls<BufReader<Cursor>>>),
    Ods(Ods),
}

impl Workbook {
    /// `None` if the source is not a workbook.
    pub fn open(source: &Source, progress: &Progress) -> Result<Option<Workbook>> {
        if source.is_folder() {
            return Ok(None);
        }
        let workbook = source.open(progress).and_then(|bytes| Workbook::of(&bytes, progress));
        let workbook = workbook.map_err(|error| error.within(source.name()))?;
        Ok(workbook.map(|workbook| Workbook { name: source.name(), ..workbook }))
    }

    pub(in crate::input) fn of(bytes: &Bytes, progress: &Progress) -> Result<Option<Workbook>> {
        let engine = contained(FORMAT, || Engine::open(bytes, progress));
        let Some(engine) = progress.check().and(engine)? else { return Ok(None) };
        let worksheets = |sheets: &[calamine::Sheet]| {
            (sheets.iter().filter(|sheet| sheet.typ == SheetType::WorkSheet))
                .map(|sheet| (sheet.name.clone(), sheet.visible == SheetVisible::Visible))
                .collect()
        };
        let sheets = match &engine {
            Engine::Xlsx { file, .. } => worksheets(file.sheets_metadata()),
            Engine::Xlsb(file) => worksheets(file.sheets_metadata()),
            Engine::Xls(file) => worksheets(file.sheets_metadata()),
            Engine::Ods(file) => file.sheets(progress)?,
        };
        Ok(Some(Workbook { name: String::new(), engine, sheets, size: bytes.stored_size }))
    }

    pub fn has_sheet(&self, name: &str) -> bool {
        self.find(name).is_ok()
    }

    /// The worksheet with this name, whatever its case.
    pub fn sheet(&mut self, name: &str, progress: &Progress) -> Result<Sheet> {
        self.find(name)
            .and_then(|name| self.read(&name, usize::MAX, progress))
            .map_err(|error| error.within(&self.name))
    }

    pub(super) fn visible_sheets(&self) -> Vec<String> {
        self.sheets.iter().filter(|(_, visible)| *visible).map(|(name, _)| name.clone()).collect()
    }

    pub(super) fn find(&self, name: &str) -> Result<String> {
        let names = || self.sheets.iter().map(|(name, _)| name);
        names().find(|known| same_name(known, name)).cloned().ok_or_else(|| {
            let known = quoted_list(names());
            Error::new(format!("there is no sheet \"{name}\"; the sheets are {known}"))
        })
    }

    pub(super) fn format_name(&self) -> &'static str {
        match self.engine {
            Engine::Xlsx { .. } => "Excel workbook",
            Engine::Xlsb(_) => "Excel binary workbook",
            Engine::Xls(_) => "Excel 97 workbook",
            Engine::Ods(_) => "OpenDocument workbook",
        }
    }

    pub(super) fn epoch(&self) -> Epoch {
        let is_1904 = match &self.engine {
            Engine::Xlsx { file, .. } => file.has_1904_epoch(),
            Engine::Xlsb(file) => file.has_1904_epoch(),
            Engine::Xls(file) => file.has_1904_epoch(),
            Engine::Ods(_) => false,
        };
        if is_1904 { Epoch::Excel1904 } else { Epoch::Excel }
    }

    /// The first `most_rows` rows that hold something.
    pub(super) fn read(
        &mut self,
        name: &str,
        most_rows: usize,
        progress: &Progress,
    ) -> Result<Sheet> {
        let mut sheet = SheetBuilder::new(self.epoch(), self.size, most_rows);
        progress.begin(format!("reading the sheet {name}"), self.size);
        let read = contained(FORMAT, || self.engine.read(name, &mut sheet, progress));
        progress.check().and(read)?;
        sheet.finish()
    }
}

impl Engine {
    fn open(bytes: &Bytes, progress: &Progress) -> Result<Option<Engine>> {
        let stream = || BufReader::new(bytes.cursor().watched(progress));
        let signature = Signature::of(&bytes.slice(0, 8)?);
        if signature == Signature::CompoundFile {
            let mut options = XlsOptions::default();
            options.max_cells = MOST_XLS_CELLS;
            return match Xls::new_with_options(stream(), options) {
                Ok(file) => Ok(Some(Engine::Xls(Box::new(file)))),
                Err(XlsError::Password) => bail!("the workbook has a password: save it without"),
                Err(error) => bail!(
                    "it is a workbook with a password, or an .xls workbook that is cut or corrupt \
                     ({error})"
                ),
            };
        }
        if signature != Signature::Zip {
            return Ok(None);
        }
        let mut archive = Archive::open(bytes, progress)?;
        let Some(package) = archive.package() else { return Ok(None) };
        // The readers of cells stop before the checksums, and trust the sizes.
        let [has_merged_cells, awaits_calculation] =
            archive.check(["mergeCell", "fullCalcOnLoad=\"1\""], progress)?;
        Ok(Some(match package {
            Package::Xlsx => {
                let file = Box::new(Xlsx::new(stream()).map_err(corrupt)?);
                Engine::Xlsx { file, has_merged_cells, awaits_calculation }
            }
            Package::Xlsb => Engine::Xlsb(Box::new(Xlsb::new(stream()).map_err(corrupt)?)),
            Package::Ods => Engine::Ods(Ods::new(bytes)),
        }))
    }

    fn read(&mut self, name: &str, sheet: &mut SheetBuilder, progress: &Progress) -> Result<()> {
        match self {
            Engine::Xlsx { file, has_merged_cells, awaits_calculation } => {
                read_xlsx(file, name, *awaits_calculation, sheet)?;
                if *has_merged_cells && !sheet.is_full() {
                    sheet.merge(file.merge_cells_by_sheet_name(name).map_err(corrupt)?);
                }
            }
            Engine::Xlsb(file) => {
                let mut cells = file.worksheet_cells_reader(name).map_err(corrupt)?;
                while !sheet.is_full()
                    && let Some(cell) = cells.next_cell().map_err(corrupt)?
                {
                    sheet.push(cell.get_position(), cell.get_value())?;
                }
                drop(cells);
                if !sheet.is_full() {
                    sheet.merge(file.merge_cells_by_sheet_name(name).map_err(corrupt)?);
                }
            }
            Engine::Xls(file) => {
                let range = file.worksheet_range(name).map_err(corrupt)?;
                let (top, left) = range.start().unwrap_or_default();
                for (row, column, data) in range.used_cells() {
                    sheet.push((top + row as u32, left + column as u32), &borrowed(data))?;
                }
                // A formula may give an empty text. If all do, they were never calculated.
                let formulas = file.worksheet_formula(name).map_err(corrupt)?;
                let (top, left) = formulas.start().unwrap_or_default();
                let places = || {
                    formulas
                        .used_cells()
                        .map(|(row, column, _)| (top + row as u32, left + column as u32))
                };
                let is_blank =
                    |place| range.get_value(place).is_none_or(|data| data.to_string().is_empty());
                if places().all(is_blank) {
                    places()
                        .try_for_each(|at| sheet.push(at, &DataRef::SharedString(NO_RESULT)))?;
                }
                sheet.merge(file.merge_cells_by_sheet_name(name).map_err(corrupt)?);
            }
            Engine::Ods(file) => file.read(name, sheet, progress)?,
        }
        Ok(())
    }
}

fn read_xlsx(
    file: &mut Xlsx<BufReader<Cursor>>,
    name: &str,
    awaits_calculation: bool,
    sheet: &mut SheetBuilder,
) -> Result<()> {
    let mut cells = file.worksheet_cells_reader(name).map_err(corrupt)?;
    // Results of 0 are believed once any formula of the sheet has another.
    let (mut doubtful, mut is_calculated) = (Vec::new(), !awaits_calculation);
    while !sheet.is_full()
        && let Some(cell) = cells.next_cell_with_formula_metadata().map_err(corrupt)?
    {
        let is_zero = match &cell.value {
            DataRef::Float(number) => *number == 0.0,
            DataRef::DateTime(moment) => moment.as_f64() == 0.0,
            _ => false,
        };
        match (&cell.formula, &cell.value) {
            (None, value) => sheet.push(cell.pos, value)?,
            (Some(_), DataRef::Empty) => sheet.push(cell.pos, &DataRef::SharedString(NO_RESULT))?,
            (Some(_), _) if is_zero && !is_calculated => doubtful.push(cell.pos),
            (Some(_), value) => {
                is_calculated = true;
                sheet.push(cell.pos, value)?;
            }
        }
    }
    let result = if is_calculated { DataRef::Float(0.0) } else { DataRef::SharedString(NO_RESULT) };
    doubtful.into_iter().try_for_each(|position| sheet.push(position, &result))
}

fn borrowed(data: &Data) -> DataRef<'_> {
    match data {
        Data::Int(number) => DataRef::Int(*number),
        Data::Float(number) => DataRef::Float(*number),
        Data::String(text) | Data::DateTimeIso(text) | Data::DurationIso(text) => {
            DataRef::SharedString(text)
        }
        Data::Bool(truth) => DataRef::Bool(*truth),
        Data::DateTime(moment) => DataRef::DateTime(*moment),
        Data::Error(error) => DataRef::Error(error.clone()),
        Data::Empty => DataRef::Empty,
    }
}
