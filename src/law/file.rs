//! A law from a table of `duration` or `age`, `rate`, and any segment columns.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::base::calendar::Step;
use crate::base::error::{Result, bail};
use crate::base::order::Order;
use crate::base::progress::Progress;
use crate::base::segments::MOST_SEGMENTS;
use crate::base::table::Labels;
use crate::base::text::{folded, quoted_list, unguard_formula};
use crate::input::{Records, TableFile, decode_text, loose_name};
use crate::law::published::read_xtbml;
use crate::law::{Axis, Curve, Law, MOST_YEARS, Rates};

/// What exported laws and crude rates carry after the duration or age, beside the rate.
const NOT_SEGMENTS: [&str; 13] = [
    "rate",
    "step",
    "survival",
    "survival_se",
    "events",
    "exposure",
    "central_exposure",
    "lower",
    "upper",
    "law_lower",
    "law_upper",
    "law_exposure",
    "contracts",
];

/// How columns of remarks are named.
const REMARKS: [&str; 8] = [
    "remark",
    "remarque",
    "comment",
    "commentaire",
    "note",
    "source",
    "observation",
    "description",
];

/// Far above any real table; a longer file is taken as cut.
const LARGEST_XML: usize = 64 << 20;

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
        return read_published(&file, expected, progress).map_err(|error| error.within(&name));
    }
    let records = Records::open(file, progress)?;
    let (law, notes) = read_law(&records, expected)?;
    Ok((law, [records.warnings(), notes].concat()))
}

fn read_published(
    file: &TableFile,
    expected: Axis,
    progress: &Progress,
) -> Result<(Law, Vec<String>)> {
    let (chosen, advice) = file.sheet("the number of one table")?;
    if chosen.len() > 1 {
        bail!("a law is one table, and sheet lists {}", chosen.len());
    }
    let xml = decode_text(&file.start(LARGEST_XML, progress)?);
    let table = read_xtbml(&xml, chosen.first().map(String::as_str), &advice)?;
    let kind = table.content_type.to_lowercase();
    let is_of = |words: &[&str]| words.iter().any(|word| kind.contains(word));
    let (is_amiss, needed) = match expected {
        Axis::Age => (is_of(&["termination", "claim", "recovery", "remarriage"]), "deaths"),
        Axis::Duration => (is_of(&["mortality", "cso", "life", "claim", "recovery"]), "surrenders"),
    };
    let warning = format!(
        "{} is a table of \"{}\", and is used for {needed}",
        file.name(),
        table.content_type
    );
    Ok((Law::unsegmented(table.axis, table.curve), Vec::from_iter(is_amiss.then_some(warning))))
}

/// With both axes among the columns, the one not `expected` is a segment variable, such as an age
/// at issue or a term.
fn read_law(records: &Records, expected: Axis) -> Result<(Law, Vec<String>)> {
    let Some(axis) =
        [expected, Axis::Duration, Axis::Age].into_iter().find(|axis| records.has(axis.word()))
    else {
        bail!(
            "{}: a law needs a column duration or age, and its columns are {}{}",
            records.name(),
            quoted_list(records.names()),
            records.hint()
        );
    };
    let layout = LawColumns::of(records, axis)?;
    let positions = records.filled_numbers(layout.position)?;
    let rates = records.numbers_with_gaps(layout.rate)?;
    let step = layout.step;
    let (variables, remarks) = without_remarks(layout.others, &positions);
    let note = |remark: &Variable| {
        format!(
            "{}: the column \"{}\" does not tell segments apart, and is ignored",
            records.name(),
            remark.name
        )
    };
    let notes = remarks.iter().map(note).collect();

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
        let segment = variables
            .iter()
            .map(|variable| unguard_formula(variable.labels.get(row)).to_owned())
            .collect();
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
    let columns =
        variables.iter().map(|variable| unguard_formula(variable.name).to_owned()).collect();
    Ok((Law { name: records.name().to_owned(), axis, step, columns, curves }, notes))
}

/// A column that may tell segments apart.
struct Variable<'a> {
    name: &'a str,
    labels: Arc<Labels>,
}

/// The part that each column of a law's file plays.
struct LawColumns<'a> {
    position: &'a str,
    rate: &'a str,
    step: Step,
    others: Vec<Variable<'a>>,
}

impl<'a> LawColumns<'a> {
    /// An exported law starts with its segment variables, which may have any name, even that of a
    /// later column.
    fn of(records: &'a Records, axis: Axis) -> Result<LawColumns<'a>> {
        let names = records.names();
        let written = |column: usize| {
            let name = names[column].as_str();
            name.strip_suffix(&format!(" (column {})", column + 1)).unwrap_or(name)
        };
        let last =
            |word: &str| (0..names.len()).rfind(|&column| loose_name(written(column)) == word);
        let (position, rate) = (last(axis.word()), last("rate"));
        let leading = position.filter(|_| rate > position).unwrap_or(0);
        let (mut step, mut others) = (Step::Year, Vec::new());
        for column in (0..names.len()).filter(|&column| ![position, rate].contains(&Some(column))) {
            let (name, is_leading) = (written(column), column < leading);
            let word = folded(name);
            if Some(column) == last("step") {
                match step_of(&*records.labels_at(column)?) {
                    Some(found) => {
                        step = found;
                        continue;
                    }
                    None if is_leading => {}
                    None => bail!(
                        "{}: the column step must say year on every row, or month on every row",
                        records.name()
                    ),
                }
            }
            if is_leading || !NOT_SEGMENTS.contains(&word.as_str()) {
                others.push(Variable { name, labels: records.labels_at(column)? });
            }
        }
        let name_of = |column: Option<usize>, word| column.map_or(word, |at| names[at].as_str());
        for word in [axis.word(), "rate"] {
            if (leading..names.len()).filter(|&at| folded(written(at)) == word).count() > 1 {
                bail!(
                    "{}: several columns are named \"{word}\"; rename all but one",
                    records.name()
                );
            }
        }
        Ok(LawColumns {
            position: name_of(position, axis.word()),
            rate: name_of(rate, "rate"),
            step,
            others,
        })
    }
}

fn step_of(labels: &Labels) -> Option<Step> {
    let all_are = |word: &str| labels.names.iter().all(|name| folded(name) == word);
    if all_are("year") { Some(Step::Year) } else { all_are("month").then_some(Step::Month) }
}

/// The segment variables, and the remarks: columns that are empty, or that vary within the steps of
/// a segment.
fn without_remarks<'a>(
    columns: Vec<Variable<'a>>,
    positions: &[f64],
) -> (Vec<Variable<'a>>, Vec<Variable<'a>>) {
    let rows = 0..positions.len();
    let segment = |row: usize, key: &[usize]| -> Vec<u32> {
        key.iter().map(|&column| columns[column].labels.codes[row]).collect()
    };
    // The fewest columns that leave one row for each step. Remarks tend to have the most values.
    let mut key: Vec<usize> = (0..columns.len()).collect();
    let mut likeliest_last = key.clone();
    likeliest_last.order_by_key(|&column| columns[column].labels.names.len());
    for column in likeliest_last.into_iter().rev() {
        let rest: Vec<usize> = key.iter().copied().filter(|&other| other != column).collect();
        let mut seen = foldhash::HashSet::default();
        if rows.clone().all(|row| seen.insert((segment(row, &rest), positions[row].to_bits()))) {
            key = rest;
        }
    }
    let mut first_rows = foldhash::HashMap::default();
    let first_of: Vec<usize> =
        rows.clone().map(|row| *first_rows.entry(segment(row, &key)).or_insert(row)).collect();
    columns.into_iter().partition(|Variable { name, labels }| {
        let is_named_remark = REMARKS.contains(&folded(name).trim_end_matches('s'));
        let says_nothing = labels.names == [""] || (labels.names.len() == 1 && is_named_remark);
        !says_nothing && rows.clone().all(|row| labels.codes[row] == labels.codes[first_of[row]])
    })
}
