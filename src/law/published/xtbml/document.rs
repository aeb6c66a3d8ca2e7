//! What an XTbML file says, before any meaning is given to it.

use std::collections::BTreeMap;

use quick_xml::escape::resolve_predefined_entity;
use quick_xml::events::{BytesStart, Event};

use crate::base::error::{Error, Result, bail};

#[derive(Default)]
pub struct Document {
    pub content_type: String,
    pub tables: Vec<XmlTable>,
}

#[derive(Default)]
pub struct XmlTable {
    pub description: String,
    scaling: f64,
    pub axes: Vec<XmlAxis>,
    /// By the outer axis, if values are nested, and then the inner one.
    values: BTreeMap<(Option<i32>, i32), f64>,
}

#[derive(Default)]
pub struct XmlAxis {
    /// In lower case.
    pub name: String,
    pub first: Option<i32>,
}

impl XmlTable {
    /// Each value, after its outer and inner positions.
    pub fn values(&self) -> impl Iterator<Item = (Option<i32>, i32, f64)> {
        let scale = 10f64.powf(-self.scaling);
        self.values.iter().map(move |(&(outer, inner), &value)| (outer, inner, value * scale))
    }
}

/// An element that is open, with its `t` attribute.
struct Element {
    name: String,
    position: Option<i32>,
}

pub fn parse(xml: &str) -> Result<Document> {
    let mut reader = quick_xml::Reader::from_str(xml);
    let (mut document, mut open, mut text) = (Document::default(), Vec::new(), String::new());
    loop {
        let mut step = || {
            match reader
                .read_event()
                .map_err(|cause| Error::new(format!("not valid XML: {cause}")))?
            {
                Event::Start(element) => {
                    let element = opened(&element)?;
                    document.open(&element.name);
                    open.push(element);
                    text.clear();
                }
                Event::End(_) => {
                    document.take(text.trim(), &open)?;
                    open.pop();
                    text.clear();
                }
                Event::Text(part) => text += &part,
                Event::CData(part) => text += &part,
                Event::GeneralRef(entity) => {
                    text += resolve_predefined_entity(&entity).unwrap_or("?")
                }
                Event::Eof if open.is_empty() => return Ok(true),
                Event::Eof => bail!("the file is cut short"),
                _ => {}
            }
            Ok(false)
        };
        match step() {
            Ok(true) => return Ok(document),
            Ok(false) => {}
            Err(error) => {
                let read = xml.bytes().take(reader.buffer_position() as usize);
                let line = 1 + read.filter(|&byte| byte == b'\n').count();
                return Err(error.within(format_args!("line {line}")));
            }
        }
    }
}

fn opened(element: &BytesStart) -> Result<Element> {
    let name = element.local_name().as_ref().to_owned();
    let Ok(Some(position)) = element.try_get_attribute("t") else {
        return Ok(Element { name, position: None });
    };
    // Far beyond any age or year, and safe to add up.
    match position.value.trim().parse::<i16>() {
        Ok(position) => Ok(Element { name, position: Some(position.into()) }),
        Err(_) => bail!("t=\"{}\" is not an age, a duration or a year", position.value),
    }
}

impl Document {
    fn open(&mut self, name: &str) {
        match (name, self.tables.last_mut()) {
            ("Table", _) => self.tables.push(XmlTable::default()),
            ("AxisDef", Some(table)) => table.axes.push(XmlAxis::default()),
            _ => {}
        }
    }

    fn take(&mut self, text: &str, open: &[Element]) -> Result<()> {
        let Some((element, around)) = open.split_last().filter(|_| !text.is_empty()) else {
            return Ok(());
        };
        if element.name == "ContentType" {
            self.content_type = text.to_owned();
        }
        let Some(table) = self.tables.last_mut() else { return Ok(()) };
        let number = || {
            let number = text.parse().ok().filter(|number: &f64| number.is_finite());
            number.ok_or_else(|| Error::new(format!("\"{text}\" is not a number")))
        };
        match (element.name.as_str(), element.position, table.axes.last_mut()) {
            ("TableDescription", ..) => table.description = text.to_owned(),
            ("ScalingFactor", ..) => table.scaling = number()?,
            ("AxisName", _, Some(axis)) => axis.name = text.to_lowercase(),
            ("MinScaleValue", _, Some(axis)) => {
                axis.first = text.parse::<i16>().ok().map(i32::from)
            }
            ("Y", None, _) => bail!("<Y> has no t attribute"),
            ("Y", Some(inner), _) => {
                let outer = around.iter().rev().take(2).find_map(|element| element.position);
                if table.values.insert((outer, inner), number()?).is_some() {
                    bail!("there are two values at {inner}");
                }
            }
            _ => {}
        }
        Ok(())
    }
}
