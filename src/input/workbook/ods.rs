//! OpenDocument workbooks. `calamine` holds their empty cells in memory, and does not say which
//! cells are merged, so they are read here.

use std::io::BufReader;

use calamine::{DataRef, Dimensions};
use quick_xml::XmlVersion;
use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesStart, Event};

use super::sheet::{NO_RESULT, SheetBuilder, corrupt};
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::input::archive::Archive;
use crate::input::source::Bytes;

pub struct Ods {
    bytes: Bytes,
}

/// The row that is being read.
#[derive(Default)]
struct OpenRow {
    number: u32,
    repeats: u32,
    next_column: u32,
    cells: Vec<OpenCell>,
}

struct OpenCell {
    column: u32,
    repeats: u32,
    /// With none, the cell's text is its value.
    value: Option<DataRef<'static>>,
    text: String,
    is_uncalculated: bool,
}

impl Ods {
    pub fn new(bytes: &Bytes) -> Ods {
        Ods { bytes: bytes.clone() }
    }

    /// Each sheet's name, and whether it is visible.
    pub fn sheets(&self, progress: &Progress) -> Result<Vec<(String, bool)>> {
        let (mut sheets, mut hidden_styles, mut style) = (Vec::new(), Vec::new(), None);
        self.walk(progress, &mut |event| {
            let Event::Start(element) = event else { return Ok(true) };
            match element.name().as_ref() {
                "style:style" => style = attribute(element, "style:name")?,
                "style:table-properties"
                    if attribute(element, "table:display")?.as_deref() == Some("false") =>
                {
                    hidden_styles.extend(style.clone());
                }
                "table:table" => {
                    let style = attribute(element, "table:style-name")?.unwrap_or_default();
                    let name = attribute(element, "table:name")?.unwrap_or_default();
                    sheets.push((name, !hidden_styles.contains(&style)));
                }
                _ => {}
            }
            Ok(true)
        })?;
        Ok(sheets)
    }

    pub fn read(&self, name: &str, sheet: &mut SheetBuilder, progress: &Progress) -> Result<()> {
        let (mut is_inside, mut is_in_comment, mut is_in_text) = (false, false, false);
        let mut row = OpenRow::default();
        self.walk(progress, &mut |event| {
            match event {
                Event::Start(element) if !is_inside => {
                    is_inside = element.name().as_ref() == "table:table"
                        && attribute(element, "table:name")?.as_deref() == Some(name);
                }
                _ if !is_inside => {}
                Event::Start(element) => match element.name().as_ref() {
                    "table:table-row" => row.repeats = count(element, "number-rows-repeated")?,
                    "table:table-cell" | "table:covered-table-cell" => row.open(element, sheet)?,
                    "office:annotation" => is_in_comment = true,
                    "text:p" | "text:s" | "text:tab" | "text:line-break" if !is_in_comment => {
                        is_in_text = true;
                        row.add_text(" ");
                    }
                    _ => {}
                },
                Event::End(element) => match element.name().as_ref() {
                    "table:table" => return Ok(false),
                    "table:table-row" => row.close(sheet)?,
                    "office:annotation" => is_in_comment = false,
                    "text:p" => is_in_text = false,
                    _ => {}
                },
                Event::Text(text) if is_in_text => row.add_text(&text.xml10_content()),
                Event::GeneralRef(entity) if is_in_text => {
                    match entity.resolve_char_ref().map_err(corrupt)? {
                        Some(character) => row.add_text(&character.to_string()),
                        None => row.add_text(resolve_predefined_entity(entity).unwrap_or("?")),
                    }
                }
                _ => {}
            }
            Ok(!sheet.is_full())
        })
    }

    /// Shows each event of the content to `visit`, for as long as it answers true.
    fn walk(
        &self,
        progress: &Progress,
        visit: &mut dyn FnMut(&Event) -> Result<bool>,
    ) -> Result<()> {
        let mut archive = Archive::open(&self.bytes, progress)?;
        let mut xml = quick_xml::Reader::from_reader(BufReader::new(archive.part("content.xml")?));
        xml.config_mut().expand_empty_elements = true;
        let mut buffer = Vec::new();
        loop {
            let event = xml.read_event_into(&mut buffer).map_err(corrupt)?;
            if event == Event::Eof || !visit(&event)? {
                return Ok(());
            }
            buffer.clear();
        }
    }
}

impl OpenRow {
    fn open(&mut self, element: &BytesStart, sheet: &mut SheetBuilder) -> Result<()> {
        let (column, repeats) = (self.next_column, count(element, "number-columns-repeated")?);
        self.next_column = column.saturating_add(repeats);
        let down = count(element, "number-rows-spanned")? - 1;
        let across = count(element, "number-columns-spanned")? - 1;
        let end = (self.number.saturating_add(down), column.saturating_add(across));
        let start = (self.number, column);
        sheet.merge((end != start).then_some(Dimensions { start, end }));

        let kind = attribute(element, "office:value-type")?;
        let is_error = attribute(element, "calcext:value-type")?.as_deref() == Some("error");
        let value = match kind.as_deref().filter(|_| !is_error) {
            Some("float" | "percentage" | "currency") => attribute(element, "office:value")?
                .map(|text| text.parse().map_or(DataRef::String(text), DataRef::Float)),
            Some("date") => attribute(element, "office:date-value")?
                .map(|moment| DataRef::String(moment.split('T').take(1).collect())),
            Some("boolean") => attribute(element, "office:boolean-value")?
                .map(|truth| DataRef::Bool(truth.eq_ignore_ascii_case("true"))),
            _ => None,
        };
        let is_uncalculated = kind.is_none() && attribute(element, "table:formula")?.is_some();
        self.cells.pop_if(|last| last.is_empty());
        self.cells.push(OpenCell { column, repeats, value, text: String::new(), is_uncalculated });
        Ok(())
    }

    fn add_text(&mut self, text: &str) {
        if let Some(cell) = self.cells.last_mut() {
            cell.text += text;
        }
    }

    fn close(&mut self, sheet: &mut SheetBuilder) -> Result<()> {
        let next = self.number.saturating_add(self.repeats);
        self.cells.retain(|cell| !cell.is_empty());
        for row in (self.number..next).take_while(|_| !self.cells.is_empty()) {
            for cell in &self.cells {
                let text = if cell.text.is_empty() { NO_RESULT } else { &cell.text };
                let text = DataRef::SharedString(text);
                for column in cell.column..cell.column.saturating_add(cell.repeats) {
                    sheet.spend_on_cell()?;
                    sheet.push((row, column), cell.value.as_ref().unwrap_or(&text))?;
                }
            }
        }
        *self = OpenRow { number: next, ..OpenRow::default() };
        Ok(())
    }
}

impl OpenCell {
    /// A formula that gives an empty text has an empty paragraph; one never calculated has none.
    fn is_empty(&self) -> bool {
        match &self.value {
            Some(DataRef::String(text)) => text.trim().is_empty(),
            Some(_) => false,
            None if self.text.is_empty() => !self.is_uncalculated,
            None => crate::input::cells::trim(&self.text).is_empty(),
        }
    }
}

fn attribute(element: &BytesStart, name: &str) -> Result<Option<String>> {
    let Some(found) = element.try_get_attribute(name).map_err(corrupt)? else { return Ok(None) };
    Ok(Some(found.normalized_value(XmlVersion::Implicit1_0).map_err(corrupt)?.into_owned()))
}

/// A number of rows or columns, which is 1 unless it is given.
fn count(element: &BytesStart, name: &str) -> Result<u32> {
    match attribute(element, &format!("table:{name}"))? {
        Some(text) => Ok(text.trim().parse::<u32>().map_err(corrupt)?.max(1)),
        None => Ok(1),
    }
}
