//! What the numbers and bytes of a column stand for, and how that is spelt in text.

use jiff::Timestamp;
use jiff::tz::Offset;
use parquet::basic::{ConvertedType, LogicalType, TimeUnit};
use parquet::schema::types::ColumnDescriptor;

use crate::formats::source::cell;
use crate::geo::wkb;

const DAY_S: i64 = 86_400;
/// The most digits of a 128-bit number.
const MAX_SCALE: i32 = 38;

#[derive(Clone, Copy)]
pub enum Meaning {
    Plain,
    Unsigned,
    Decimal { scale: u32 },
    Date,
    TimeOfDay { per_second: i64 },
    Timestamp { per_second: i64, is_utc: bool },
}

impl Meaning {
    pub const UTC_MILLISECONDS: Self = Self::utc(1_000);

    const fn utc(per_second: i64) -> Self {
        let is_utc = true;
        Self::Timestamp { per_second, is_utc }
    }

    /// Uses the logical type if there is one. Older files have only the converted type.
    pub fn of(field: &ColumnDescriptor) -> Self {
        use ConvertedType as Old;
        let per_second = |unit: &TimeUnit| match unit {
            TimeUnit::MILLIS => 1_000,
            TimeUnit::MICROS => 1_000_000,
            TimeUnit::NANOS => 1_000_000_000,
        };
        let time_of_day = |unit| Self::TimeOfDay {
            per_second: per_second(unit),
        };
        match (field.logical_type_ref(), field.converted_type()) {
            (Some(LogicalType::Timestamp(time)), _) => Self::Timestamp {
                per_second: per_second(&time.unit),
                is_utc: time.is_adjusted_to_u_t_c,
            },
            (Some(LogicalType::Time(time)), _) => time_of_day(&time.unit),
            (_, Old::TIMESTAMP_MILLIS) => Self::UTC_MILLISECONDS,
            (_, Old::TIMESTAMP_MICROS) => Self::utc(1_000_000),
            (_, Old::TIME_MILLIS) => time_of_day(&TimeUnit::MILLIS),
            (_, Old::TIME_MICROS) => time_of_day(&TimeUnit::MICROS),
            (_, Old::DATE) => Self::Date,
            (_, Old::DECIMAL) => Self::Decimal {
                scale: field.type_scale().clamp(0, MAX_SCALE).cast_unsigned(),
            },
            (_, Old::UINT_32 | Old::UINT_64) => Self::Unsigned,
            _ => Self::Plain,
        }
    }

    /// Leaves the cell empty for a time that is out of range.
    pub fn write_integer(self, number: i64, line: &mut Vec<u8>) {
        let civil = |seconds| Some(Offset::UTC.to_datetime(Timestamp::from_second(seconds).ok()?));
        match self {
            Self::Plain => cell::plain(line, number),
            Self::Unsigned => cell::plain(line, number.cast_unsigned()),
            Self::Decimal { scale } => write_decimal(number.into(), scale, line),
            Self::Date => {
                if let Some(time) = civil(number.saturating_mul(DAY_S)) {
                    cell::plain(line, time.date());
                }
            }
            Self::TimeOfDay { per_second } => {
                if let Some(time) = civil(number / per_second) {
                    cell::plain(line, time.time());
                }
            }
            Self::Timestamp { per_second, is_utc } => {
                if let Some(time) = civil(number.div_euclid(per_second)) {
                    cell::plain(line, time);
                    line.extend(is_utc.then_some(b'Z'));
                }
            }
        }
    }

    pub fn write_bytes(self, bytes: &[u8], line: &mut Vec<u8>) {
        if let Self::Decimal { scale } = self {
            let sign = bytes.first().map_or(0, |byte| byte.cast_signed() >> 7);
            let append = |sum: i128, &byte| Some(sum.checked_mul(256)? | i128::from(byte));
            if let Some(number) = bytes.iter().try_fold(sign.into(), append) {
                write_decimal(number, scale, line);
            }
        } else if let Some((x, y)) = wkb::point(bytes) {
            if !x.is_nan() {
                cell::plain(line, format_args!("POINT ({x} {y})"));
            }
        } else if let Ok(text) = str::from_utf8(bytes) {
            cell::text(line, text);
        } else {
            for byte in bytes {
                cell::plain(line, format_args!("{byte:02x}"));
            }
        }
    }
}

fn write_decimal(number: i128, scale: u32, line: &mut Vec<u8>) {
    line.extend((number < 0).then_some(b'-'));
    let magnitude = number.unsigned_abs();
    let one = 10u128.pow(scale);
    cell::plain(line, magnitude / one);
    if !magnitude.is_multiple_of(one) {
        let width = scale as usize;
        cell::plain(line, format_args!(".{:0width$}", magnitude % one));
    }
}
