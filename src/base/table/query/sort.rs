//! Ordering rows by one column. Equal cells keep the table's order, and empty cells come last
//! either way.

use std::cmp::Ordering;

use super::Rows;
use crate::base::error::Result;
use crate::base::order::Order;
use crate::base::parallel;
use crate::base::progress::Progress;
use crate::base::table::{Cell, Labels, Values};
use crate::base::text::natural_order;

/// The largest part that is sorted without a look at the progress.
const PART: usize = 1 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Ascending,
    Descending,
}

/// A row under a number that orders it. The halves make it 12 bytes instead of 16.
#[derive(Clone, Copy)]
struct Keyed {
    high: u32,
    low: u32,
    row: u32,
}

impl Keyed {
    fn key(self) -> u64 {
        u64::from(self.high) << 32 | u64::from(self.low)
    }
}

pub fn sorted(
    values: &Values,
    rows: &Rows,
    direction: Direction,
    progress: &Progress,
) -> Result<Rows> {
    progress.begin("sorting", rows.len() as u64);
    let ranks = if let Values::Labels(labels) = values { label_ranks(labels) } else { Vec::new() };
    let key_of = |row: usize| match (values.cell(row), values) {
        (Cell::Empty | Cell::Trend(_), _) => None,
        (_, Values::Labels(labels)) => Some(ranks[labels.codes[row] as usize]),
        (Cell::Number(number), _) => Some(number_key(number)),
        (Cell::Date(date), _) => Some(number_key(date.0.into())),
        (Cell::Text(text), _) => Some(text_key(text)),
    };
    let descending = direction == Direction::Descending;
    let keyed = |place: usize| {
        let row = rows.at(place);
        let key =
            key_of(row).map_or(u64::MAX, |key| if descending { u64::MAX - 1 - key } else { key });
        Keyed { high: (key >> 32) as u32, low: key as u32, row: row as u32 }
    };
    let mut items: Vec<Keyed> = parallel::filter_map(rows.len(), |place| Some(keyed(place)));
    let by_text = |a: &Keyed, b: &Keyed| {
        let Values::Texts(texts) = values else { return Ordering::Equal };
        let order = texts.get(a.row as usize).cmp(texts.get(b.row as usize));
        if descending { order.reverse() } else { order }
    };
    let order = |a: &Keyed, b: &Keyed| {
        a.key().cmp(&b.key()).then_with(|| by_text(a, b)).then(a.row.cmp(&b.row))
    };
    sort_in_parts(&mut items, &order, progress)?;
    Ok(items.iter().map(|item| item.row).collect::<Vec<_>>().into())
}

fn sort_in_parts(
    items: &mut [Keyed],
    order: &(impl Fn(&Keyed, &Keyed) -> Ordering + Sync),
    progress: &Progress,
) -> Result<()> {
    progress.check()?;
    if items.len() <= PART {
        items.sort_unstable_by(order);
        return progress.advance(items.len() as u64);
    }
    let (below, _, above) = items.select_nth_unstable_by(items.len() / 2, order);
    let (below, above) = rayon::join(
        || sort_in_parts(below, order, progress),
        || sort_in_parts(above, order, progress),
    );
    below.and(above)
}

fn label_ranks(labels: &Labels) -> Vec<u64> {
    let mut codes: Vec<usize> = (0..labels.names.len()).collect();
    if !labels.ordered {
        codes.order_by(|&a, &b| natural_order(&labels.names[a], &labels.names[b]));
    }
    let mut ranks = vec![0; codes.len()];
    codes.into_iter().zip(0..).for_each(|(code, rank)| ranks[code] = rank);
    ranks
}

/// Grows with the number.
fn number_key(number: f64) -> u64 {
    let bits = (number + 0.0).to_bits();
    if bits >> 63 == 1 { !bits } else { bits | 1 << 63 }
}

/// Numbers by value, then words by their first bytes.
fn text_key(text: &str) -> u64 {
    if let Some(number) = text.parse::<f64>().ok().filter(|number| number.is_finite()) {
        return number_key(number) >> 1;
    }
    let mut start = [0; 8];
    start.iter_mut().zip(text.bytes()).for_each(|(place, byte)| *place = byte);
    1 << 63 | u64::from_be_bytes(start) >> 1
}
