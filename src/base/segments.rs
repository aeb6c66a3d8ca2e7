//! Splitting rows into segments by the labels of some columns.

use std::cmp::Ordering;

use foldhash::{HashMap, HashSet};
use rayon::prelude::*;

use crate::base::error::{Result, bail};
use crate::base::order::Order;
use crate::base::parallel;
use crate::base::table::Labels;
use crate::base::text::{grouped, natural_order, quoted_list, same_name, unaccented};

pub const MOST_SEGMENTS: usize = 10_000;
const LEFT_OUT: u16 = u16::MAX;
const ROWS_PER_TASK: usize = 1 << 16;

/// The segments that occur, in the order of their labels. With no columns there is one, which holds
/// every row.
#[derive(Clone, Debug)]
pub struct Segments {
    /// The names of the segment variables.
    pub columns: Vec<String>,
    /// For each segment, its label in each column.
    pub labels: Vec<Vec<String>>,
    /// For each column, the labels that occur, in order.
    pub levels: Vec<Vec<String>>,
    of_row: Vec<u16>,
}

impl Segments {
    /// Groups those of `rows` rows that `counts` accepts.
    pub fn group(
        columns: &[(&str, &Labels)],
        rows: usize,
        counts: impl Fn(usize) -> bool + Sync,
    ) -> Result<Segments> {
        let names: Vec<String> = columns.iter().map(|(name, _)| (*name).to_owned()).collect();
        let mut of_row: Vec<u16> =
            parallel::column(rows, |row| if counts(row) { 0 } else { LEFT_OUT });
        let mut labels = vec![Vec::new()];
        let mut levels = Vec::new();
        for (_, column) in columns {
            let Some(pairs) = split(&mut of_row, labels.len(), column) else {
                bail!(
                    "{} would make more than the limit of {} segments: use fewer variables, or \
                     group their values into bands",
                    quoted_list(&names),
                    grouped(MOST_SEGMENTS as f64, 0)
                );
            };
            let mut codes: Vec<u32> = pairs.iter().map(|pair| pair.1).collect();
            codes.order_by(|&a, &b| label_order(column, a, b).then(a.cmp(&b)));
            codes.dedup();
            levels.push(codes.iter().map(|&code| column.names[code as usize].clone()).collect());
            let extended = |(segment, code): (u16, u32)| {
                [&labels[segment as usize][..], &[column.names[code as usize].clone()]].concat()
            };
            labels = pairs.into_iter().map(extended).collect();
        }
        Ok(Segments { columns: names, labels, levels, of_row })
    }

    /// The segments of another table, each of whose `rows` may refer to a row of this one.
    pub fn through(&self, rows: usize, own_row: impl Fn(usize) -> Option<u32> + Sync) -> Segments {
        let mut of_row = vec![0; rows];
        let seen = parallel::fill(&mut of_row, ROWS_PER_TASK, |first, segments| {
            for (row, segment) in (first..).zip(segments.iter_mut()) {
                *segment = own_row(row).map_or(LEFT_OUT, |row| self.of_row[row as usize]);
            }
            let mut seen = vec![false; self.len() + 1];
            segments.iter().for_each(|&segment| seen[self.len().min(segment.into())] = true);
            seen
        });
        let occurs = |&segment: &usize| seen.iter().any(|seen| seen[segment]);
        let kept: Vec<usize> = (0..self.len()).filter(occurs).collect();
        if kept.len() < self.len() {
            let mut renumbered = vec![LEFT_OUT; usize::from(LEFT_OUT) + 1];
            (0..).zip(&kept).for_each(|(new, &old)| renumbered[old] = new);
            of_row.iter_mut().for_each(|segment| *segment = renumbered[usize::from(*segment)]);
        }
        let labels: Vec<_> = kept.iter().map(|&segment| self.labels[segment].clone()).collect();
        let level = |(column, level): (usize, &Vec<String>)| {
            let used: HashSet<&String> = labels.iter().map(|labels| &labels[column]).collect();
            level.iter().filter(|label| used.contains(label)).cloned().collect()
        };
        let levels = self.levels.iter().enumerate().map(level).collect();
        Segments { columns: self.columns.clone(), labels, levels, of_row }
    }

    pub fn len(&self) -> usize {
        self.labels.len()
    }

    /// The segment of a row, unless the row was left out.
    #[inline]
    pub fn of(&self, row: usize) -> Option<usize> {
        let segment = self.of_row[row];
        (segment != LEFT_OUT).then_some(segment as usize)
    }

    /// A warning for each variable with labels that differ only by case, accents, spaces or a last
    /// point.
    pub fn lookalikes(&self) -> impl Iterator<Item = String> {
        let bare = |label: &str| unaccented(label.trim_end_matches('.')).replace(' ', "");
        self.columns.iter().enumerate().filter_map(move |(place, column)| {
            let mut spellings = HashMap::default();
            let mut labels = self.labels.iter().map(|labels| &labels[place]);
            let (first, second) = labels.find_map(|label| {
                Some((*spellings.entry(bare(label)).or_insert(label), label))
                    .filter(|(a, b)| a != b)
            })?;
            Some(format!(
                "{column}: \"{first}\" and \"{second}\" are spelt almost alike, and are \
                 two segments"
            ))
        })
    }

    /// For each segment, the one of `wider` that holds it. There is none if a column of that is
    /// lacking.
    pub fn within(&self, wider: &Segments) -> Vec<Option<usize>> {
        let place = |name: &String| self.columns.iter().position(|own| same_name(own, name));
        let places: Option<Vec<usize>> = wider.columns.iter().map(place).collect();
        let numbers: HashMap<&Vec<String>, usize> = wider.labels.iter().zip(0..).collect();
        let holder = |labels: &Vec<String>| {
            let labels: Vec<String> =
                places.as_ref()?.iter().map(|&at| labels[at].clone()).collect();
            numbers.get(&labels).copied()
        };
        self.labels.iter().map(holder).collect()
    }

    pub fn name(&self, segment: usize) -> String {
        segment_name(&self.labels[segment])
    }
}

/// How messages and overrides name a segment: its labels joined by `, `.
pub fn segment_name(labels: &[String]) -> String {
    let shown = labels.iter().map(|label| if label.is_empty() { "(empty)" } else { label });
    if labels.is_empty() { "all".to_owned() } else { shown.collect::<Vec<_>>().join(", ") }
}

/// Whether `name`, as typed in a study, names the segment with these labels.
pub fn names_segment(name: &str, labels: &[String]) -> bool {
    let tight = |name: &str| name.split(',').map(str::trim).collect::<Vec<_>>().join(",");
    same_name(&tight(name), &tight(&segment_name(labels)))
}

/// Refines the segments by one more column. Returns each new segment's old one and code, or `None`
/// past the limit.
fn split(of_row: &mut [u16], segments: usize, column: &Labels) -> Option<Vec<(u16, u32)>> {
    let blank = PairIndex::new(segments, column.names.len());
    let seen = |(segments, codes): (&[u16], &[u32])| {
        let (mut index, mut pairs) = (blank.clone(), Vec::new());
        for (&segment, &code) in segments.iter().zip(codes) {
            if segment != LEFT_OUT && index.get(segment, code) == LEFT_OUT {
                index.set(segment, code, 0);
                pairs.push((segment, code));
            }
        }
        pairs
    };
    let unite = |mut pairs: Vec<(u16, u32)>, more: Vec<(u16, u32)>| {
        pairs.extend(more);
        pairs.sort_unstable();
        pairs.dedup();
        (pairs.len() <= MOST_SEGMENTS).then_some(pairs)
    };
    let tasks = of_row.par_chunks(ROWS_PER_TASK).zip(column.codes.par_chunks(ROWS_PER_TASK));
    let mut pairs = tasks.map(|task| unite(seen(task), Vec::new())).try_reduce(Vec::new, unite)?;
    pairs.order_by(|a, b| a.0.cmp(&b.0).then_with(|| label_order(column, a.1, b.1)));

    let mut index = blank;
    for (refined, &(segment, code)) in pairs.iter().enumerate() {
        index.set(segment, code, refined as u16);
    }
    parallel::fill(of_row, ROWS_PER_TASK, |first, segments| {
        let codes = &column.codes[first..];
        for (segment, &code) in
            segments.iter_mut().zip(codes).filter(|(segment, _)| **segment != LEFT_OUT)
        {
            *segment = index.get(*segment, code);
        }
    });
    Some(pairs)
}

fn label_order(column: &Labels, a: u32, b: u32) -> Ordering {
    if column.ordered {
        a.cmp(&b)
    } else {
        natural_order(&column.names[a as usize], &column.names[b as usize])
    }
}

/// A number for each pair of a segment and a label: an array when the pairs are few, as they nearly
/// always are.
#[derive(Clone)]
enum PairIndex {
    Dense { width: usize, cells: Vec<u16> },
    Sparse(HashMap<(u16, u32), u16>),
}

impl PairIndex {
    fn new(segments: usize, width: usize) -> PairIndex {
        match segments * width {
            size if size <= ROWS_PER_TASK => {
                PairIndex::Dense { width, cells: vec![LEFT_OUT; size] }
            }
            _ => PairIndex::Sparse(HashMap::default()),
        }
    }

    #[inline]
    fn get(&self, segment: u16, code: u32) -> u16 {
        match self {
            PairIndex::Dense { width, cells } => cells[segment as usize * width + code as usize],
            PairIndex::Sparse(cells) => cells.get(&(segment, code)).copied().unwrap_or(LEFT_OUT),
        }
    }

    fn set(&mut self, segment: u16, code: u32, value: u16) {
        match self {
            PairIndex::Dense { width, cells } => {
                cells[segment as usize * *width + code as usize] = value
            }
            PairIndex::Sparse(cells) => drop(cells.insert((segment, code), value)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn segments_are_sorted_and_skip_rows_left_out() {
        let network: Labels = ["web", "agency", "web", "bank", "web"].into_iter().collect();
        let term: Labels = ["10", "10", "9", "9", "10"].into_iter().collect();
        let segments =
            Segments::group(&[("network", &network), ("term", &term)], 5, |row| row != 3).unwrap();
        let names: Vec<_> = (0..segments.len()).map(|segment| segments.name(segment)).collect();
        assert_eq!(names, ["agency, 10", "web, 9", "web, 10"]);
        assert_eq!(
            (0..5).map(|row| segments.of(row)).collect::<Vec<_>>(),
            [Some(2), Some(0), Some(1), None, Some(2)]
        );
        assert!(names_segment("Web,9", &segments.labels[1]));

        let others = segments.through(4, |row| [Some(4), None, Some(3), Some(1)][row]);
        assert_eq!([0, 1, 2, 3].map(|row| others.of(row)), [Some(1), None, None, Some(0)]);
        assert_eq!(others.name(1), "web, 10");
        assert_eq!(others.levels, [vec!["agency", "web"], vec!["10"]]);
    }

    #[test]
    fn labels_spelt_almost_alike_are_pointed_out() {
        let network: Labels = ["Privé", "Agency", "PRIVE."].into_iter().collect();
        let warnings = |rows| {
            Segments::group(&[("network", &network)], 3, |row| row < rows)
                .unwrap()
                .lookalikes()
                .count()
        };
        assert_eq!((warnings(2), warnings(3)), (0, 1));
    }

    #[test]
    fn too_many_segments_are_refused() {
        let ids: Labels = (0..100_000).map(|id| id.to_string()).collect();
        let group = |kept| Segments::group(&[("id", &ids)], 100_000, |row| row < kept);
        assert_eq!(group(MOST_SEGMENTS).unwrap().len(), MOST_SEGMENTS);
        assert!(group(MOST_SEGMENTS + 1).unwrap_err().to_string().contains("10,000 segments"));
    }
}
