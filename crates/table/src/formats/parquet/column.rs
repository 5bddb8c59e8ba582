//! Reads one Parquet column a batch at a time, and packs its values by their logical type.

use std::fmt::Write;

use arrow_array::ArrowPrimitiveType;
use arrow_array::types::Float16Type;
use parquet::basic::{ConvertedType, LogicalType, TimeUnit};
use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::DataType;
use parquet::errors::{ParquetError, Result};
use parquet::schema::types::ColumnDescriptor;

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

pub(super) fn decoder(reader: ColumnReader, column: &ColumnDescriptor) -> Box<dyn ColumnDecoder> {
    fn boxed<T: DataType>(
        reader: ColumnReaderImpl<T>,
        column: &ColumnDescriptor,
        push: fn(&mut CellWriter, &T::T, Annotation),
    ) -> Box<dyn ColumnDecoder> {
        let annotation = Annotation::of(column);
        let present = column.max_def_level();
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
                let micros = (value.saturating_mul(nanos).rem_euclid(DAY) / 1000) as i64;
                self.packer
                    .text(crate::value::format_datetime(micros).trim_start_matches("1970-01-01"));
            }
            Annotation::Decimal(scale @ 1..) => self.digits(format_args!("{value}e-{scale}")),
            _ if value.unsigned_abs() <= EXACT_INTEGERS.into() => {
                self.packer.number(value as i64 as f64)
            }
            _ => self.digits(format_args!("{value}")),
        }
    }

    fn bytes(&mut self, bytes: &[u8], annotation: Annotation) {
        match (annotation, bytes, str::from_utf8(bytes)) {
            (Annotation::Decimal(_), [first, rest @ ..], _) => {
                let whole = rest
                    .iter()
                    .try_fold(i128::from(first.cast_signed()), |whole, &byte| {
                        whole.checked_mul(256)?.checked_add(byte.into())
                    });
                match whole {
                    Some(whole) => self.integer(whole, annotation),
                    None => self.packer.number(f64::INFINITY),
                }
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
