//! From the integers and bytes that Parquet stores to cells.

use parquet::basic::{ConvertedType, LogicalType, TimeUnit};
use parquet::schema::types::ColumnDescriptor;

use crate::base::table::Cell;
use crate::input::cells::{Collector, SECONDS_IN_A_DAY, Zone, plain_text};

/// Far more than the 76 digits of the widest decimals in use.
const WIDEST_DECIMAL: usize = 64;

/// What the stored integers or bytes of a column stand for.
#[derive(Clone, Copy)]
pub enum ParquetType<'a> {
    Itself,
    Unsigned,
    Decimal { scale: i32 },
    Days,
    Timestamp { ticks_in_a_second: i64, is_utc: bool, zone: Option<&'a Zone> },
    HalfFloat,
    Uuid,
}

impl<'a> ParquetType<'a> {
    pub fn of(column: &ColumnDescriptor, zone: Option<&'a Zone>) -> Self {
        let timestamp = |ticks: i64, is_utc| ParquetType::Timestamp {
            ticks_in_a_second: 1000 * ticks,
            is_utc,
            zone,
        };
        match (column.logical_type_ref(), column.converted_type()) {
            (Some(LogicalType::Timestamp(kind)), _) => match kind.unit {
                TimeUnit::MILLIS => timestamp(1, kind.is_adjusted_to_u_t_c),
                TimeUnit::MICROS => timestamp(1000, kind.is_adjusted_to_u_t_c),
                TimeUnit::NANOS => timestamp(1_000_000, kind.is_adjusted_to_u_t_c),
            },
            (Some(LogicalType::Float16), _) => ParquetType::HalfFloat,
            (Some(LogicalType::Uuid), _) => ParquetType::Uuid,
            _ if column.physical_type() == parquet::basic::Type::INT96 => timestamp(1, true),
            (_, ConvertedType::TIMESTAMP_MILLIS) => timestamp(1, true),
            (_, ConvertedType::TIMESTAMP_MICROS) => timestamp(1000, true),
            (_, ConvertedType::DATE) => ParquetType::Days,
            (_, ConvertedType::DECIMAL) => ParquetType::Decimal { scale: column.type_scale() },
            (_, ConvertedType::UINT_32 | ConvertedType::UINT_64) => ParquetType::Unsigned,
            _ => ParquetType::Itself,
        }
    }

    pub fn push_integer(self, stored: i128, collector: &mut Collector) {
        const EXACT: u128 = 1_000_000_000_000_000;
        match self {
            ParquetType::Days => collector.push_day(stored as f64),
            ParquetType::Timestamp { ticks_in_a_second, is_utc, zone } => {
                let seconds = (stored as i64).div_euclid(ticks_in_a_second);
                match is_utc {
                    true => collector.push_instant(seconds, zone),
                    false => collector.push_day(seconds.div_euclid(SECONDS_IN_A_DAY) as f64),
                }
            }
            ParquetType::Decimal { scale: scale @ 1..=15 } if stored.unsigned_abs() < EXACT => {
                collector
                    .push(Cell::Number(stored as i64 as f64 / 10_i64.pow(scale as u32) as f64));
            }
            ParquetType::Decimal { scale } if scale != 0 => {
                let text = format!("{stored}e{}", -i64::from(scale));
                collector.push(text.parse().map_or(Cell::Text(&text), Cell::Number));
            }
            _ if stored.unsigned_abs() < EXACT => {
                collector.push(Cell::Number(stored as i64 as f64))
            }
            // A long identifier keeps all its digits.
            _ => collector.push(Cell::Text(&stored.to_string())),
        }
    }

    pub fn push_bytes(self, stored: &[u8], collector: &mut Collector) {
        match self {
            ParquetType::Decimal { .. } if (1..=16).contains(&stored.len()) => {
                let sign = i128::from(stored[0] as i8) >> 7;
                self.push_integer(
                    stored.iter().fold(sign, |sum, &byte| sum << 8 | i128::from(byte)),
                    collector,
                );
            }
            ParquetType::Decimal { scale } if (17..=WIDEST_DECIMAL).contains(&stored.len()) => {
                let digits = decimal_digits(stored);
                match digits.parse() {
                    Ok(narrow) => self.push_integer(narrow, collector),
                    Err(_) if scale == 0 => collector.push(Cell::Text(&digits)),
                    Err(_) => {
                        let text = format!("{digits}e{}", -i64::from(scale));
                        collector.push(text.parse().map_or(Cell::Text(&text), Cell::Number));
                    }
                }
            }
            ParquetType::HalfFloat if stored.len() == 2 => {
                collector.push(Cell::Number(half_float(u16::from_le_bytes([stored[0], stored[1]]))))
            }
            ParquetType::Uuid => collector.push(Cell::Text(&hexadecimal(stored))),
            ParquetType::Decimal { .. } | ParquetType::HalfFloat => {
                collector.push(Cell::Text(&format!("0x{}", hexadecimal(stored))))
            }
            _ => collector.push(Cell::Text(&plain_text(stored))),
        }
    }
}

/// An integer in two's complement, highest byte first, in base ten.
fn decimal_digits(stored: &[u8]) -> String {
    let is_negative = stored[0] >= 0x80;
    // Lowest digit first. A negative number is the complement of its bytes, plus one.
    let mut digits = vec![0_u8];
    let mut times_plus = |factor: u32, term: u32| {
        let mut carry = term;
        for digit in &mut digits {
            carry += factor * u32::from(*digit);
            *digit = (carry % 10) as u8;
            carry /= 10;
        }
        while carry > 0 {
            digits.push((carry % 10) as u8);
            carry /= 10;
        }
    };
    stored
        .iter()
        .for_each(|&byte| times_plus(256, u32::from(if is_negative { !byte } else { byte })));
    times_plus(1, is_negative.into());
    let sign = is_negative.then_some('-');
    sign.into_iter().chain(digits.iter().rev().map(|digit| char::from(b'0' + digit))).collect()
}

/// The shortest decimal that rounds to this 16-bit float, so that 0.035 is not 0.035003662109375.
fn half_float(bits: u16) -> f64 {
    let exponent = i32::from(bits >> 10 & 31);
    let fraction = f64::from(bits & 1023);
    let unit = 2_f64.powi(exponent.max(1) - 25);
    let exact = match exponent {
        0 => fraction * unit,
        31 if fraction == 0.0 => f64::INFINITY,
        31 => f64::NAN,
        _ => (1024.0 + fraction) * unit,
    };
    // The next float below a power of two is half as far.
    let slack = if fraction == 0.0 { unit / 4.0 } else { unit / 2.0 };
    let mut rounded = (0..8).filter_map(|decimals| format!("{exact:.decimals$}").parse().ok());
    let size = rounded.find(|rounded: &f64| (rounded - exact).abs() < slack).unwrap_or(exact);
    if bits >> 15 == 1 { -size } else { size }
}

fn hexadecimal(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn half_floats_and_wide_integers_are_read() {
        assert_eq!([0x3c00, 0xc000, 0x287b, 0x7bff].map(half_float), [1.0, -2.0, 0.035, 65_504.0]);
        for number in [0, -1, 255, -256, i128::MAX, i128::MIN] {
            let extension = [if number < 0 { 0xff } else { 0 }; 16];
            assert_eq!(
                decimal_digits(&[extension, number.to_be_bytes()].concat()),
                number.to_string()
            );
        }
    }
}
