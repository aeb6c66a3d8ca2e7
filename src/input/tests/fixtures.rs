//! Small synthetic files in each format.

use std::io::Write;
use std::sync::Arc;

use parquet::data_type::{
    ByteArray, ByteArrayType, DataType, FixedLenByteArrayType, FloatType, Int32Type, Int64Type,
};
use parquet::file::writer::{SerializedFileWriter, SerializedRowGroupWriter};
use parquet::schema::parser::parse_message_type;
use rust_xlsxwriter::{Format, Workbook};

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

pub fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

/// A title, then a table from cell B3 with an empty row in it; and a second sheet.
pub fn workbook() -> Vec<u8> {
    let (mut workbook, date) = (Workbook::new(), Format::new().set_num_format("dd/mm/yyyy"));
    let sheet = workbook.add_worksheet();
    sheet.write(0, 0, "Synthetic book").unwrap();
    sheet.write_row(2, 1, ["id", "issue", "reserve"]).unwrap();
    sheet
        .write(3, 1, "007")
        .unwrap()
        .write_with_format(3, 2, 41274.5, &date)
        .unwrap()
        .write(3, 3, 1.234)
        .unwrap();
    sheet.write(5, 1, 8).unwrap().write(5, 2, "13/01/2013").unwrap().write(5, 3, "2,5").unwrap();
    let sheet = workbook.add_worksheet().set_name("Law").unwrap();
    sheet.write_row(0, 0, ["age", "rate"]).unwrap().write_row(1, 0, [60.0, 0.01]).unwrap();
    workbook.save_to_buffer().unwrap()
}

/// The same archive with `from` replaced by `to` in its parts, which are stored without
/// compression.
pub fn edited_archive(archive: &[u8], from: &str, to: &str) -> Vec<u8> {
    let mut archive = zip::ZipArchive::new(std::io::Cursor::new(archive)).unwrap();
    let mut edited = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for place in 0..archive.len() {
        let mut part = archive.by_index(place).unwrap();
        let stored = zip::write::SimpleFileOptions::default()
            .compression_method(zip::CompressionMethod::Stored);
        edited.start_file(str::from_utf8(part.name_raw()).unwrap(), stored).unwrap();
        edited
            .write_all(std::io::read_to_string(&mut part).unwrap().replace(from, to).as_bytes())
            .unwrap();
    }
    edited.finish().unwrap().into_inner()
}

/// Two groups of the same two rows.
pub fn parquet() -> Vec<u8> {
    fn column<T: DataType>(
        group: &mut SerializedRowGroupWriter<&mut Vec<u8>>,
        values: &[T::T],
        levels: Option<&[i16]>,
    ) {
        let mut column = group.next_column().unwrap().unwrap();
        column.typed::<T>().write_batch(values, levels, None).unwrap();
        column.close().unwrap();
    }
    let schema = "message book {
        required int64 id; optional binary cause (STRING); optional int32 issue (DATE);
        required int64 exit (TIMESTAMP(MICROS, true)); required fixed_len_byte_array(3) reserve (DECIMAL(6, 2));
        required float rate;
    }";
    let (schema, mut bytes) = (Arc::new(parse_message_type(schema).unwrap()), Vec::new());
    let mut writer = SerializedFileWriter::new(&mut bytes, schema, Arc::default()).unwrap();
    for _ in 0..2 {
        let mut group = writer.next_row_group().unwrap();
        column::<Int64Type>(&mut group, &[7, 9_007_199_254_740_993], None);
        column::<ByteArrayType>(&mut group, &[" Décès".into()], Some(&[0, 1]));
        column::<Int32Type>(&mut group, &[15_705], Some(&[1, 0]));
        column::<Int64Type>(&mut group, &[86_400_000_000, -1], None);
        let decimals = [vec![0, 0x30, 0x39], vec![0xff, 0xff, 0xff]]
            .map(|bytes| ByteArray::from(bytes).into());
        column::<FixedLenByteArrayType>(&mut group, &decimals, None);
        column::<FloatType>(&mut group, &[0.035, f32::NAN], None);
        group.close().unwrap();
    }
    writer.close().unwrap();
    bytes
}

/// A 32-bit data set in Windows-1252, with columns cause, issue (FRADFDD), exit (DATETIME) and
/// birth (no format).
pub fn sas() -> Vec<u8> {
    const PAGE: usize = 2048;
    const ROW: u32 = 32;
    fn part(length: usize, fields: &[(usize, &[u8])]) -> Vec<u8> {
        let mut bytes = vec![0; length];
        fields.iter().for_each(|(at, field)| bytes[*at..at + field.len()].copy_from_slice(field));
        bytes
    }
    let (long, short) = (|n: usize| (n as u32).to_le_bytes(), |n: usize| (n as u16).to_le_bytes());
    let words = "        cause issue exit birth FRADFDD DATETIME ";
    let reference = |word: &str| {
        [short(0), short(words.find(word).unwrap()), short(word.len()), short(0)].concat()
    };
    let listing = |signature: &[u8], entries: Vec<u8>| {
        part(entries.len() + 20, &[(0, signature), (4, &short(entries.len() + 8)), (12, &entries)])
    };
    let attribute =
        |n: usize| [long(8 * n), long(8), [0, 0, if n == 0 { 2 } else { 1 }, 0]].concat();
    let mut subheaders = vec![
        part(
            480,
            &[(0, b"\xf7\xf7\xf7\xf7"), (20, &ROW.to_le_bytes()), (24, &long(2)), (36, &long(4))],
        ),
        part(12, &[(0, b"\xf6\xf6\xf6\xf6"), (4, &long(4))]),
        part(64, &[(0, b"\xfd\xff\xff\xff"), (4, words.as_bytes()), (4, &short(52))]),
        listing(b"\xff\xff\xff\xff", ["cause", "issue", "exit", "birth"].map(reference).concat()),
        listing(b"\xfc\xff\xff\xff", [0, 1, 2, 3].map(attribute).concat()),
    ];
    subheaders.extend(
        ["", "FRADFDD", "DATETIME", ""]
            .map(|name| part(52, &[(0, b"\xfe\xfb\xff\xff"), (34, &reference(name))])),
    );
    let (mut meta, mut end) = (part(PAGE, &[(18, &short(9)), (20, &short(9))]), PAGE);
    for (place, subheader) in subheaders.iter().enumerate() {
        end -= subheader.len();
        meta[end..][..subheader.len()].copy_from_slice(subheader);
        meta[24 + 12 * place..][..8].copy_from_slice(&[long(end), long(subheader.len())].concat());
    }
    let row =
        |cause: &[u8], numbers: [f64; 3]| [cause, &numbers.map(f64::to_le_bytes).concat()].concat();
    let missing = f64::from_bits(0xffff_fe00_0000_0000);
    let rows = [
        row(b"D\xe9c\xe8s   ", [19_358.0, 86_400.5, -1.0]),
        row(b"        ", [0.0, missing, 20_000.0]),
    ];
    let data = part(PAGE, &[(16, &short(256)), (18, &short(2)), (24, &rows.concat())]);
    let magic =
        b"\xc2\xea\x81\x60\xb3\x14\x11\xcf\xbd\x92\x08\x00\x09\xc7\x31\x8c\x18\x1f\x10\x11\x22\x22\x00\x22\x22\x01";
    let sizes = [long(1024), long(PAGE), long(2)].concat();
    [part(1024, &[(12, magic), (70, &[62]), (196, &sizes), (216, b"9.0401M0")]), meta, data]
        .concat()
}
