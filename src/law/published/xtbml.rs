//! The XML in which the Society of Actuaries publishes tables.

use std::collections::BTreeMap;

use quick_xml::events::{BytesStart, Event};

use super::rates_of_survivors;
use crate::base::error::{Error, Result, bail};
use crate::law::{Axis, Curve, MOST_YEARS, Rates};

/// What the file says, before any meaning is given to it.
#[derive(Default)]
struct Content {
    tables: usize,
    content_type: String,
    scaling: f64,
    axes: Vec<String>,
    /// By the outer axis, if there are two, and then the inner one.
    values: BTreeMap<(Option<i32>, i32), f64>,
}

/// Reads a table by age or duration, or by age and year of birth. Values may be rates or survivors.
pub fn read_xtbml(xml: &str) -> Result<(Axis, Curve)> {
    let content = parse(xml)?;
    if content.tables > 1 {
        bail!(
            "holds {} tables, as a select and ultimate one does; keep the one to use",
            content.tables
        );
    }
    if content.values.is_empty() {
        bail!("holds no XTbML table: no <Y> value was found");
    }
    let scale = 10f64.powf(-content.scaling);
    let values =
        content.values.iter().map(|(&(outer, inner), &value)| (outer, inner, value * scale));
    let axes: Vec<&str> = content.axes.iter().map(String::as_str).collect();
    let one_axis = content.values.keys().all(|(outer, _)| outer.is_none());
    match axes[..] {
        [axis @ ("age" | "duration")] if one_axis => {
            let by_step = values.map(|(_, step, value)| (step, value)).collect();
            Ok((
                if axis == "age" { Axis::Age } else { Axis::Duration },
                Curve::Period(rates(&by_step)?),
            ))
        }
        ["age", second]
            if content.content_type.contains("generational") && second != "duration" =>
        {
            let mut by_year = BTreeMap::<i32, BTreeMap<i32, f64>>::new();
            for (age, year, value) in values {
                let Some(age) = age else { bail!("the value for {year} has no age") };
                by_year.entry(year).or_default().insert(age, value);
            }
            Ok((Axis::Age, generations(&by_year, second)?))
        }
        _ => bail!(
            "its axes are {axes:?}; only tables by age, by duration, or by age and year of birth \
             can be read"
        ),
    }
}

fn generations(by_year: &BTreeMap<i32, BTreeMap<i32, f64>>, axis: &str) -> Result<Curve> {
    // Survivors can only follow a generation, but rates under a bare "year" may be by calendar
    // year.
    if !by_year.values().all(are_survivors)
        && !["birth", "generation", "cohort"].iter().any(|word| axis.contains(word))
    {
        bail!(
            "its axis \"{axis}\" may be the calendar year or the year of birth; if it is the \
             latter, name it \"Birth year\""
        );
    }
    let first_birth_year = by_year.keys().next().copied().unwrap_or_default();
    if let Some((year, _)) = by_year
        .keys()
        .zip(i64::from(first_birth_year)..)
        .find(|(year, expected)| i64::from(**year) != *expected)
    {
        bail!("a year of birth is missing before {year}");
    }
    Ok(Curve::Generational {
        first_birth_year,
        generations: by_year.values().map(rates).collect::<Result<_>>()?,
    })
}

/// Survivors start from a radix and never rise; no table of rates does.
fn are_survivors(values: &BTreeMap<i32, f64>) -> bool {
    values.len() > 1
        && values.values().next().is_some_and(|&radix| radix >= 1.0)
        && values.values().is_sorted_by(|a, b| a >= b && **b >= 0.0)
}

fn rates(by_step: &BTreeMap<i32, f64>) -> Result<Rates> {
    if let Some(step) = by_step.keys().find(|step| !(0..=MOST_YEARS as i32).contains(step)) {
        bail!("{step} is outside the limit of 0 to {MOST_YEARS} years");
    }
    let first = by_step.keys().next().copied().unwrap_or_default();
    if let Some((_, absent)) =
        by_step.keys().zip(first..).find(|(step, expected)| **step != *expected)
    {
        bail!("there is no value at {absent}");
    }
    let values: Vec<f64> = by_step.values().copied().collect();
    if are_survivors(by_step) {
        return Ok(rates_of_survivors(first as usize, &values));
    }
    if let Some((step, rate)) = by_step.iter().find(|(_, rate)| !(0.0..=1.0).contains(*rate)) {
        bail!("the rate at {step} is {rate}, outside 0 to 1");
    }
    Ok(Rates::new(std::iter::repeat_n(None, first as usize).chain(values.into_iter().map(Some))))
}

fn parse(xml: &str) -> Result<Content> {
    let mut reader = quick_xml::Reader::from_str(xml);
    let mut content = Content::default();
    // The open elements, each with its `t` attribute.
    let mut open: Vec<(String, Option<i32>)> = Vec::new();
    loop {
        let read = match reader.read_event() {
            Ok(Event::Start(element)) => opened(&element).map(|element| {
                content.tables += usize::from(element.0 == "Table");
                open.push(element);
            }),
            Ok(Event::End(_)) => {
                open.pop();
                Ok(())
            }
            Ok(Event::Text(text)) => content.take(text.trim(), &open),
            Ok(Event::Eof) if open.is_empty() => return Ok(content),
            Ok(Event::Eof) => Err(Error::new("the file is cut short")),
            Ok(_) => Ok(()),
            Err(cause) => Err(Error::new(format!("not valid XML: {cause}"))),
        };
        read.map_err(|error| {
            let line = 1 + xml
                .bytes()
                .take(reader.buffer_position() as usize)
                .filter(|&byte| byte == b'\n')
                .count();
            error.within(format_args!("line {line}"))
        })?;
    }
}

fn opened(element: &BytesStart) -> Result<(String, Option<i32>)> {
    let name = element.local_name().as_ref().to_owned();
    let Ok(Some(position)) = element.try_get_attribute("t") else { return Ok((name, None)) };
    match position.value.trim().parse() {
        Ok(position) => Ok((name, Some(position))),
        Err(_) => bail!("t=\"{}\" is not a whole number", position.value),
    }
}

impl Content {
    fn take(&mut self, text: &str, open: &[(String, Option<i32>)]) -> Result<()> {
        let Some(((name, position), around)) = open.split_last().filter(|_| !text.is_empty())
        else {
            return Ok(());
        };
        let number = || {
            text.parse()
                .ok()
                .filter(|number: &f64| number.is_finite())
                .ok_or_else(|| Error::new(format!("\"{text}\" is not a number")))
        };
        match (name.as_str(), position) {
            ("ContentType", _) => self.content_type = text.to_lowercase(),
            ("ScalingFactor", _) => self.scaling = number()?,
            ("AxisName", _) => self.axes.push(text.to_lowercase()),
            ("Y", None) => bail!("<Y> has no t attribute"),
            ("Y", Some(inner)) => {
                let outer = around.iter().rev().take(2).find_map(|(_, position)| *position);
                if self.values.insert((outer, *inner), number()?).is_some() && self.tables == 1 {
                    bail!("there are two values at {inner}");
                }
            }
            _ => {}
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;

    fn file(kind: &str, axes: &[&str], values: &str) -> String {
        let axes: String = axes
            .iter()
            .map(|axis| format!("<AxisDef><AxisName>{axis}</AxisName></AxisDef>"))
            .collect();
        format!(
            "<XTbML><ContentType>{kind}</ContentType>\n<Table><MetaData>{axes}</MetaData>\n<Values>{values}</Values></Table></XTbML>"
        )
    }

    fn by_generation() -> String {
        let ages = r#"<Axis t="60"><Axis><Y t="1950"></Y><Y t="1951">1</Y></Axis></Axis>
            <Axis t="61"><Axis><Y t="1950">1</Y><Y t="1951">0.5</Y></Axis></Axis>
            <Axis t="62"><Axis><Y t="1950">0.75</Y><Y t="1951">0</Y></Axis></Axis>"#;
        file("Generational Mortality", &["Age", "Year"], ages)
    }

    #[test]
    fn rates_by_age() {
        let table = read_xtbml(&file(
            "Insured",
            &["Age"],
            r#"<Axis><Y t="1">0.1</Y><Y t="2">1</Y></Axis>"#,
        ))
        .unwrap();
        let Curve::Period(rates) = table.1 else { panic!() };
        assert_eq!([0, 1, 2].map(|age| rates.at(age)), [None, Some(0.1), Some(1.0)]);
    }

    #[test]
    fn survivors_by_generation_become_rates() {
        let Curve::Generational { first_birth_year: 1950, generations } =
            read_xtbml(&by_generation()).unwrap().1
        else {
            panic!()
        };
        assert_eq!([60, 61, 62].map(|age| generations[0].at(age)), [None, Some(0.25), Some(1.0)]);
        assert_eq!([60, 61].map(|age| generations[1].at(age)), [Some(0.5), Some(1.0)]);
    }

    #[test]
    fn faults_are_named() {
        let error = |xml: &str| read_xtbml(xml).unwrap_err().to_string();
        assert_eq!(
            error(&file("", &["Age"], r#"<Y t="1">x</Y>"#)),
            "line 3: \"x\" is not a number"
        );
        assert_eq!(
            error(&file("", &["Age"], r#"<Y t="1">0.1</Y><Y t="3">0.1</Y>"#)),
            "there is no value at 2"
        );
        assert!(error(&by_generation().replace("</Table></XTbML>", "")).contains("cut short"));
        assert!(error(&by_generation().replace(">1<", ">0.1<")).contains("calendar year"));
    }

    #[test]
    fn mutated_files_give_rates_or_an_error() {
        let sound = by_generation();
        let mut random = crate::base::math::random::stream(1, 0);
        let pieces = [
            "<",
            ">",
            "\"",
            "-",
            "9",
            "2147483647",
            "e999",
            "<Y t=\"-1\">",
            "</Axis>",
            "<Table>",
            "é",
            "&",
            "<ScalingFactor>-9</ScalingFactor>",
        ];
        for _ in 0..3000 {
            let mut xml = sound.clone();
            let start = random.random_range(0..xml.len());
            let end = xml.len().min(start + random.random_range(0..5));
            xml.replace_range(start..end, pieces[random.random_range(0..pieces.len())]);
            if let Ok((_, Curve::Generational { generations, .. })) = read_xtbml(&xml) {
                let mut rates = generations
                    .iter()
                    .flat_map(|rates| (0..rates.len()).filter_map(|age| rates.at(age)));
                assert!(rates.all(|rate| (0.0..=1.0).contains(&rate)), "{xml}");
            }
        }
    }
}
