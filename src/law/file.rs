//! A law from a table of `duration` or `age`, `rate`, and any segment columns.

use std::collections::BTreeMap;
use std::io::Read;

use crate::base::calendar::Step;
use crate::base::error::{Error, Result, bail};
use crate::base::progress::Progress;
use crate::base::segments::MOST_SEGMENTS;
use crate::base::text::{folded, quoted_list, unguard_formula};
use crate::input::{Records, TableFile, decode_text};
use crate::law::published::read_xtbml;
use crate::law::{Axis, Curve, Law, MOST_YEARS, Rates};

/// What exported laws and crude rates carry beside the rate. Every other column is a segment
/// variable.
const NOT_SEGMENTS: [&str; 9] = [
    "rate",
    "step",
    "survival",
    "survival_se",
    "events",
    "exposure",
    "central_exposure",
    "lower",
    "upper",
];

/// Far above any real table; a longer file is taken as cut.
const LARGEST_XML: u64 = 64 << 20;

impl Law {
    /// A yearly law that is the same for every segment.
    pub fn unsegmented(axis: Axis, curve: Curve) -> Law {
        Law { curves: vec![(Vec::new(), curve)], ..Law::yearly("", axis, &[]) }
    }
}

/// The law in a table or an XTbML file, and what the user should know about how it was read.
pub fn read_law_file(
    file: TableFile,
    expected: Axis,
    progress: &Progress,
) -> Result<(Law, Vec<String>)> {
    let name = file.name();
    if [".xml", ".xtbml"].iter().any(|extension| name.to_lowercase().ends_with(extension)) {
        let mut bytes = Vec::new();
        let read = file.stream(progress)?.take(LARGEST_XML).read_to_end(&mut bytes);
        read.map_err(|cause| Error::new(format!("cannot read {name}: {cause}")))?;
        let (axis, curve) = read_xtbml(&decode_text(&bytes)).map_err(|error| error.within(name))?;
        return Ok((Law::unsegmented(axis, curve), Vec::new()));
    }
    let records = Records::open(file, progress)?;
    let law = read_law(&records, expected)?;
    Ok((law, records.warnings()))
}

/// With both axes among the columns, the one not `expected` is a segment variable, such as an age
/// at issue or a term.
pub fn read_law(records: &Records, expected: Axis) -> Result<Law> {
    let Some(axis) =
        [expected, Axis::Duration, Axis::Age].into_iter().find(|axis| records.has(axis.word()))
    else {
        bail!(
            "{}: a law needs a column duration or age, and its columns are {}",
            records.name(),
            quoted_list(records.names())
        );
    };
    let is_segment = |name: &&String| {
        folded(name) != axis.word() && !NOT_SEGMENTS.contains(&folded(name).as_str())
    };
    let columns: Vec<&String> = records.names().iter().filter(is_segment).collect();
    let labels = columns.iter().map(|name| records.labels(name)).collect::<Result<Vec<_>>>()?;
    let positions = records.filled_numbers(axis.word())?;
    let rates = records.numbers("rate")?;
    let step = step_of(records)?;

    let last = (MOST_YEARS * step.per_year()) as f64;
    let mut rows_by_segment = BTreeMap::<Vec<String>, BTreeMap<usize, usize>>::new();
    for row in 0..records.len() {
        let (position, rate) = (positions[row], rates[row]);
        if position.fract() != 0.0 || !(0.0..=last).contains(&position) {
            let message = format!(
                "{} {position} is not a whole number from 0 to {last}; a monthly law has a \
                 column step that says month",
                axis.word()
            );
            return Err(records.error(row, message));
        }
        if !rate.is_nan() && !(0.0..=1.0).contains(&rate) {
            return Err(records.error(
                row,
                format!("the rate {rate} is outside 0 to 1; write 15% as 0.15 or as 15%"),
            ));
        }
        let segment =
            labels.iter().map(|labels| unguard_formula(labels.get(row)).to_owned()).collect();
        if let Some(first) =
            rows_by_segment.entry(segment).or_default().insert(position as usize, row)
        {
            return Err(records.error(
                row,
                format!(
                    "{} {position} already has a rate, at {}",
                    axis.word(),
                    records.place(first)
                ),
            ));
        }
        if rows_by_segment.len() > MOST_SEGMENTS {
            bail!("{}: more than the limit of {MOST_SEGMENTS} segments", records.name());
        }
    }
    // A step that the file skips has no rate, which is an error for whatever needs it.
    let curve = |rows: &BTreeMap<usize, usize>| {
        let rate =
            |position| rows.get(&position).map(|&row| rates[row]).filter(|rate| !rate.is_nan());
        Curve::Period(Rates::new((0..=rows.keys().last().copied().unwrap_or(0)).map(rate)))
    };
    let curves =
        rows_by_segment.iter().map(|(segment, rows)| (segment.clone(), curve(rows))).collect();
    let columns = columns.into_iter().map(|name| unguard_formula(name).to_owned()).collect();
    Ok(Law { name: records.name().to_owned(), axis, step, columns, curves })
}

fn step_of(records: &Records) -> Result<Step> {
    if !records.has("step") {
        return Ok(Step::Year);
    }
    let steps = records.labels("step")?;
    let all_are = |word: &str| (0..records.len()).all(|row| folded(steps.get(row)) == word);
    match (all_are("year"), all_are("month")) {
        (true, _) => Ok(Step::Year),
        (_, true) => Ok(Step::Month),
        _ => bail!(
            "{}: the column step must say year on every row, or month on every row",
            records.name()
        ),
    }
}
