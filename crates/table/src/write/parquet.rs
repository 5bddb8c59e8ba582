//! Writes Parquet with snappy: numbers as doubles, categories as strings, datetimes as timestamps
//! without a zone.

use std::io::{self, Write};
use std::ops::Range;
use std::sync::Arc;

use parquet::basic::{Compression, LogicalType, Repetition, TimeUnit, Type as Physical};
use parquet::data_type::{ByteArray, ByteArrayType, DataType, DoubleType, Int64Type};
use parquet::errors::Result;
use parquet::file::properties::WriterProperties;
use parquet::file::writer::{SerializedColumnWriter, SerializedFileWriter};
use parquet::schema::types::Type;
use tablab_format::schema::ColumnType;

use crate::column::Column;
use crate::table::Table;

const GROUP_ROWS: usize = 1 << 19;

pub struct ParquetWriter<W: Write + Send> {
    /// The output waits here until the first table gives the schema.
    output: Option<W>,
    file: Option<(SerializedFileWriter<W>, Vec<ColumnType>)>,
}

impl<W: Write + Send> ParquetWriter<W> {
    pub fn new(output: W) -> Self {
        Self {
            output: Some(output),
            file: None,
        }
    }

    /// Every table must have the first one's columns.
    pub fn write(&mut self, table: &Table) -> io::Result<()> {
        let kinds: Vec<ColumnType> = table.columns().iter().map(Column::kind).collect();
        if let Some(output) = self.output.take() {
            self.file = Some((start(output, table)?, kinds.clone()));
        }
        let Some((file, _)) = self.file.as_mut().filter(|(_, first)| *first == kinds) else {
            return Err(io::Error::other(
                "these rows have other columns than the first",
            ));
        };
        let levels = |column: &Column| column.levels().into_iter().map(ByteArray::from).collect();
        let levels: Vec<Vec<ByteArray>> = table.columns().iter().map(levels).collect();
        for first in (0..table.rows()).step_by(GROUP_ROWS) {
            let mut group = file.next_row_group()?;
            for (column, levels) in table.columns().iter().zip(&levels) {
                let Some(writer) = group.next_column()? else {
                    break;
                };
                let rows = first..table.rows().min(first + GROUP_ROWS);
                match column {
                    Column::Number(array) => {
                        write::<DoubleType>(writer, column, rows, |row| array.value(row))
                    }
                    Column::Datetime(array) => {
                        write::<Int64Type>(writer, column, rows, |row| array.value(row))
                    }
                    Column::Category(array) => {
                        write::<ByteArrayType>(writer, column, rows, |row| {
                            levels[array.keys().value(row) as usize].clone()
                        })
                    }
                }?;
            }
            group.close()?;
        }
        Ok(())
    }

    pub fn finish(self) -> io::Result<W> {
        let (file, _) = self
            .file
            .ok_or_else(|| io::Error::other("no table was written"))?;
        let mut output = file.into_inner()?;
        output.flush()?;
        Ok(output)
    }
}

fn start<W: Write + Send>(output: W, table: &Table) -> Result<SerializedFileWriter<W>> {
    let field = |(name, column): (&String, &Column)| {
        let (physical, logical) = match column.kind() {
            ColumnType::Number => (Physical::DOUBLE, None),
            ColumnType::Category => (Physical::BYTE_ARRAY, Some(LogicalType::String)),
            ColumnType::Datetime => (
                Physical::INT64,
                Some(LogicalType::timestamp(false, TimeUnit::MICROS)),
            ),
        };
        Type::primitive_type_builder(name, physical)
            .with_repetition(Repetition::OPTIONAL)
            .with_logical_type(logical)
            .build()
            .map(Arc::new)
    };
    let fields = table
        .names()
        .iter()
        .zip(table.columns())
        .map(field)
        .collect::<Result<_>>()?;
    let schema = Type::group_type_builder("schema")
        .with_fields(fields)
        .build()?;
    let properties = WriterProperties::builder()
        .set_compression(Compression::SNAPPY)
        .build();
    SerializedFileWriter::new(output, Arc::new(schema), Arc::new(properties))
}

fn write<T: DataType>(
    mut writer: SerializedColumnWriter,
    column: &Column,
    rows: Range<usize>,
    value: impl Fn(usize) -> T::T,
) -> Result<()> {
    let present: Vec<i16> = rows
        .clone()
        .map(|row| i16::from(!column.is_missing(row)))
        .collect();
    let values: Vec<T::T> = rows
        .filter(|&row| !column.is_missing(row))
        .map(value)
        .collect();
    writer
        .typed::<T>()
        .write_batch(&values, Some(&present), None)?;
    writer.close()
}
