//! The time zones of a Parquet file's columns. Parquet has none: Arrow's writers (pandas, Polars,
//! R) keep them in a schema of their own, a FlatBuffer among the file's metadata.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

/// The places of fields in Arrow's tables `Message`, `Schema`, `Field` and `Timestamp`.
const HEADER: usize = 2;
const FIELDS: usize = 1;
const NAME: usize = 0;
const TYPE_CODE: usize = 2;
const TYPE: usize = 3;
const TIME_ZONE: usize = 1;
const TIMESTAMP_CODE: u8 = 10;

/// Each column that has a zone, with the zone's name. `None` if the schema cannot be read.
pub fn column_zones(encoded_schema: &str) -> Option<Vec<(String, String)>> {
    let bytes = STANDARD.decode(encoded_schema).ok()?;
    let message = FlatBuffer(bytes.strip_prefix(&[0xff; 4]).unwrap_or(&bytes).get(4..)?);
    let schema = message.child(message.follow(0)?, HEADER)?;
    let fields = message.child(schema, FIELDS)?;
    let zone_of = |place: usize| {
        let field = message.follow(fields + 4 + 4 * place)?;
        let is_timestamp = *message.0.get(message.field(field, TYPE_CODE)?)? == TIMESTAMP_CODE;
        let timestamp = message.child(field, TYPE).filter(|_| is_timestamp)?;
        Some((message.text(field, NAME)?, message.text(timestamp, TIME_ZONE)?))
    };
    let count = message.word(fields)? as usize;
    Some((0..count.min(crate::input::limits::COLUMNS)).filter_map(zone_of).collect())
}

struct FlatBuffer<'a>(&'a [u8]);

impl FlatBuffer<'_> {
    fn word(&self, at: usize) -> Option<u32> {
        Some(u32::from_le_bytes(*self.0.get(at..)?.first_chunk()?))
    }

    fn half_word(&self, at: usize) -> Option<usize> {
        Some(u16::from_le_bytes(*self.0.get(at..)?.first_chunk()?).into())
    }

    fn follow(&self, at: usize) -> Option<usize> {
        Some(at + self.word(at)? as usize)
    }

    /// Where a table's field is, if it is set.
    fn field(&self, table: usize, place: usize) -> Option<usize> {
        let layout = table.checked_add_signed(-(self.word(table)? as i32 as isize))?;
        let entry = Some(4 + 2 * place).filter(|&entry| Some(entry) < self.half_word(layout))?;
        self.half_word(layout + entry).filter(|&offset| offset > 0).map(|offset| table + offset)
    }

    fn child(&self, table: usize, place: usize) -> Option<usize> {
        self.follow(self.field(table, place)?)
    }

    fn text(&self, table: usize, place: usize) -> Option<String> {
        let start = self.child(table, place)?;
        let length = Some(self.word(start)? as usize).filter(|&length| length <= 1000)?;
        Some(String::from_utf8_lossy(self.0.get(start + 4..start + 4 + length)?).into_owned())
    }
}
