//! The splitter against the `csv` crate, on blocks of any size.

use std::sync::Arc;

use proptest::prelude::*;

use super::*;
use crate::input::cells::{Collector, Rules};
use crate::input::tests::seeded;
use crate::input::{ColumnType, Source};

/// Each row's line and cells.
fn scan(text: &str, block_bytes: usize) -> Result<Vec<(u64, Vec<String>)>> {
    let options = FileOptions {
        separator: Some(",".to_owned()),
        header_line: Some(1),
        ..FileOptions::default()
    };
    let (section, progress) = (OptionsKey::default(), Progress::default());
    let bytes =
        Source::Memory { name: String::new(), bytes: text.as_bytes().into() }.open(&progress)?;
    let format = Delimited { block_bytes, ..Delimited::open(&bytes, &options, &section)?.0 };
    let rules = Arc::new(Rules::new(&options, &section)?);
    let collector = |kind| Collector::new(kind, rules.clone(), rules.convention());
    let mut batch = Batch::new(vec![collector(ColumnType::Text), collector(ColumnType::Label)]);
    format.scan(&[0, 1], &mut batch, Extent::Whole, &progress)?;
    let columns: Vec<_> = batch.collectors.into_iter().map(Collector::finish).collect();
    let cells = |row| columns.iter().map(|column| column.values.cell(row).plain()).collect();
    Ok((0..batch.layout.rows).map(|row| (batch.layout.line(row), cells(row))).collect())
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn fields_are_those_that_the_csv_crate_wrote(
        rows in prop::collection::vec(prop::collection::vec("[x\",][x,\"\r\n]{0,70}y|", 2), 0..12),
        is_crlf: bool,
        block_bytes in 1..200_usize,
    ) {
        let terminator = if is_crlf { csv::Terminator::CRLF } else { csv::Terminator::Any(b'\n') };
        let mut writer = csv::WriterBuilder::new().terminator(terminator).from_writer(b"a,b\n".to_vec());
        rows.iter().for_each(|row| writer.write_record(row).unwrap());
        let text = String::from_utf8(writer.into_inner().unwrap()).unwrap();
        let found: Vec<_> = scan(&text, block_bytes).unwrap().into_iter().map(|(_, cells)| cells).collect();
        prop_assert_eq!(found, rows.into_iter().filter(|row| !row.concat().is_empty()).collect::<Vec<_>>());
    }

    #[test]
    fn the_size_of_blocks_changes_nothing(body in "[xxx,,\" \r\n\n]{0,150}", block_bytes in 1..80_usize) {
        let text = format!("a,b\n{body}");
        prop_assert_eq!(scan(&text, block_bytes), scan(&text, BLOCK_BYTES));
    }
}
