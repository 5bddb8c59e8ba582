//! Reads one Parquet column a batch at a time, and packs its values by their logical type.

use std::fmt::Write;

use arrow_array::ArrowPrimitiveType;
use arrow_array::types::Float16Type;
use parquet::basic::{ConvertedType, LogicalType, TimeUnit};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::DataType;
use parquet::errors::{ParquetError, Result};
use parquet::schema::types::ColumnDescriptor;

use super::decimal;
use crate::formats::clock::format_clock;
use crate::formats::packer::Packer;
use crate::value::number::EXACT_INTEGERS;

const DAY: i128 = 86_400_000_000_000;

/// What a column's integers or bytes stand for. Units of time are in nanoseconds.
#[derive(Clone, Copy)]
enum Annotation {
    Plain,
    Unsigned,
    Decimal(i32),
    Datetime(i128),
    Time(i128),
    /// A quantity however large, where another integer may be a code.
    Duration,
    /// Months, days and milliseconds.
    Interval,
    Half,
    Uuid,
}

impl Annotation {
    fn of(column: &ColumnDescriptor) -> Self {
        use ConvertedType::*;
        let nanos = |unit: &TimeUnit| match unit {
            TimeUnit::MILLIS => 1_000_000,
            TimeUnit::MICROS => 1000,
            TimeUnit::NANOS => 1,
        };
        match (column.logical_type_ref(), column.converted_type()) {
            (Some(LogicalType::Timestamp(time)), _) => Self::Datetime(nanos(&time.unit)),
            (Some(LogicalType::Time(time)), _) => Self::Time(nanos(&time.unit)),
            (Some(LogicalType::Float16), _) => Self::Half,
            (Some(LogicalType::Uuid), _) => Self::Uuid,
            (_, DATE) => Self::Datetime(DAY),
            (_, TIMESTAMP_MILLIS) => Self::Datetime(1_000_000),
            (_, TIMESTAMP_MICROS) => Self::Datetime(1000),
            (_, TIME_MILLIS) => Self::Time(1_000_000),
            (_, TIME_MICROS) => Self::Time(1000),
            (_, INTERVAL) => Self::Interval,
            (_, DECIMAL) => Self::Decimal(column.type_scale()),
            (_, UINT_8 | UINT_16 | UINT_32 | UINT_64) => Self::Unsigned,
            _ => Self::Plain,
        }
    }
}

pub(super) trait ColumnDecoder {
    /// Reads exactly so many rows.
    fn read(&mut self, rows: usize) -> Result<()>;
    /// Packs the next row of those read.
    fn push_next(&mut self, output: &mut CellWriter);
}

pub(super) fn decoder(
    reader: ColumnReader,
    column: &ColumnDescriptor,
    is_duration: bool,
) -> Box<dyn ColumnDecoder> {
    fn boxed<T: DataType>(
        reader: ColumnReaderImpl<T>,
        (annotation, present): (Annotation, i16),
        push: fn(&mut CellWriter, &T::T, Annotation),
    ) -> Box<dyn ColumnDecoder> {
        Box::new(TypedDecoder {
            reader,
            push,
            annotation,
            present,
            levels: Vec::new(),
            values: Vec::new(),
            row: 0,
            value: 0,
        })
    }
    let annotation = match Annotation::of(column) {
        Annotation::Plain if is_duration => Annotation::Duration,
        annotation => annotation,
    };
    let column = (annotation, column.max_def_level());
    match reader {
        ColumnReader::BoolColumnReader(reader) => boxed(reader, column, |out, &value, _| {
            out.packer.text(if value { "true" } else { "false" })
        }),
        ColumnReader::Int32ColumnReader(reader) => {
            boxed(reader, column, |out, &value, annotation| match annotation {
                Annotation::Unsigned => out.integer(value.cast_unsigned().into(), annotation),
                _ => out.integer(value.into(), annotation),
            })
        }
        ColumnReader::Int64ColumnReader(reader) => {
            boxed(reader, column, |out, &value, annotation| match annotation {
                Annotation::Unsigned => out.integer(value.cast_unsigned().into(), annotation),
                _ => out.integer(value.into(), annotation),
            })
        }
        ColumnReader::Int96ColumnReader(reader) => boxed(reader, column, |out, value, _| {
            out.packer.datetime(value.to_micros())
        }),
        // By way of its digits, so that 0.1 does not become 0.10000000149.
        ColumnReader::FloatColumnReader(reader) => boxed(reader, column, |out, value, _| {
            out.digits(format_args!("{value:e}"))
        }),
        ColumnReader::DoubleColumnReader(reader) => {
            boxed(reader, column, |out, &value, _| out.packer.number(value))
        }
        ColumnReader::ByteArrayColumnReader(reader) => {
            boxed(reader, column, |out, value, annotation| {
                out.bytes(value.data(), annotation)
            })
        }
        ColumnReader::FixedLenByteArrayColumnReader(reader) => {
            boxed(reader, column, |out, value, annotation| {
                out.bytes(value.data(), annotation)
            })
        }
    }
}

struct TypedDecoder<T: DataType> {
    reader: ColumnReaderImpl<T>,
    push: fn(&mut CellWriter, &T::T, Annotation),
    annotation: Annotation,
    /// The level of a row that has a value. A column that cannot be null has no levels.
    present: i16,
    levels: Vec<i16>,
    values: Vec<T::T>,
    row: usize,
    value: usize,
}

impl<T: DataType> ColumnDecoder for TypedDecoder<T> {
    fn read(&mut self, rows: usize) -> Result<()> {
        self.levels.clear();
        self.values.clear();
        self.row = 0;
        self.value = 0;
        let (read, ..) =
            self.reader
                .read_records(rows, Some(&mut self.levels), None, &mut self.values)?;
        if read == rows {
            Ok(())
        } else {
            Err(ParquetError::General(
                "a column has too few rows".to_owned(),
            ))
        }
    }

    fn push_next(&mut self, output: &mut CellWriter) {
        let is_present = self
            .levels
            .get(self.row)
            .is_none_or(|&level| level == self.present);
        match self.values.get(self.value).filter(|_| is_present) {
            Some(value) => (self.push)(output, value, self.annotation),
            None => output.packer.empty(),
        }
        self.row += 1;
        self.value += usize::from(is_present);
    }
}

pub(super) struct CellWriter<'a> {
    pub packer: &'a mut Packer,
    pub scratch: &'a mut String,
}

impl CellWriter<'_> {
    fn digits(&mut self, digits: std::fmt::Arguments) {
        self.scratch.clear();
        _ = self.scratch.write_fmt(digits);
        self.packer.digits(self.scratch);
    }

    fn integer(&mut self, value: i128, annotation: Annotation) {
        match annotation {
            Annotation::Datetime(nanos) => self.packer.datetime(
                value
                    .saturating_mul(nanos)
                    .div_euclid(1000)
                    .try_into()
                    .unwrap_or(i64::MAX),
            ),
            Annotation::Time(nanos) => {
                // Some writers store durations so, which may be longer than a day.
                let micros = value.saturating_mul(nanos).div_euclid(1000);
                let micros = micros.clamp(i64::MIN.into(), i64::MAX.into());
                self.packer.text(&format_clock(micros as i64));
            }
            Annotation::Duration => self.packer.number(value as f64),
            Annotation::Decimal(scale @ 1..) => self.digits(format_args!("{value}e-{scale}")),
            _ if value.unsigned_abs() <= EXACT_INTEGERS.into() => {
                self.packer.number(value as i64 as f64)
            }
            _ => self.digits(format_args!("{value}")),
        }
    }

    fn wide_decimal(&mut self, bytes: &[u8], scale: i32) {
        match decimal::digits(bytes) {
            Some(digits) if scale > 0 => self.digits(format_args!("{digits}e-{scale}")),
            Some(digits) => self.packer.digits(&digits),
            None => self.packer.number(f64::INFINITY),
        }
    }

    fn bytes(&mut self, bytes: &[u8], annotation: Annotation) {
        match (annotation, bytes, str::from_utf8(bytes)) {
            (Annotation::Decimal(scale), [first, rest @ ..], _) => {
                let whole = rest
                    .iter()
                    .try_fold(i128::from(first.cast_signed()), |whole, &byte| {
                        whole.checked_mul(256)?.checked_add(byte.into())
                    });
                match whole {
                    Some(whole) => self.integer(whole, annotation),
                    None => self.wide_decimal(bytes, scale),
                }
            }
            (Annotation::Interval, _, _)
                if let ([months, days, millis], []) = bytes.as_chunks() =>
            {
                let count = |bytes: &[u8; 4]| f64::from(i32::from_le_bytes(*bytes));
                // A month counts as 30 days, as in PostgreSQL and DuckDB.
                let days = count(months) * 30.0 + count(days);
                let millis = f64::from(u32::from_le_bytes(*millis));
                self.packer.number(days * 86_400.0 + millis / 1000.0);
            }
            (Annotation::Half, &[low, high], _) => {
                let half = <Float16Type as ArrowPrimitiveType>::Native::from_le_bytes([low, high]);
                self.packer.number(half.to_f64());
            }
            (Annotation::Plain, _, Ok(text)) => self.packer.text(text),
            _ => {
                self.scratch.clear();
                for (at, byte) in bytes.iter().enumerate() {
                    let dash = matches!((annotation, at), (Annotation::Uuid, 4 | 6 | 8 | 10));
                    _ = write!(self.scratch, "{}{byte:02x}", if dash { "-" } else { "" });
                }
                self.packer.text(self.scratch);
            }
        }
    }
}
