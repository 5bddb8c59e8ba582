//! A table that is kept but seldom read, in less memory.
//!
//! Most numbers have few decimals, most datetimes whole seconds and most categories few levels. So
//! a column is held as integers of one, two or four bytes, wherever those give back the same bits.

use std::sync::Arc;

use arrow_array::{Float64Array, TimestampMicrosecondArray, UInt32Array};
use arrow_buffer::NullBuffer;

use crate::column::Column;
use crate::table::Table;

const MAX_SCALE: f64 = 1e7;
/// Below this, scaling a decimal by a further ten rounds to the right integer.
const MAX_SCALED: f64 = 1e12;
const MICROS: i64 = 1_000_000;

/// Clones share the columns' data.
#[derive(Debug, Clone)]
pub struct CompactTable {
    /// The names, types and levels, with no rows.
    header: Table,
    columns: Vec<Stored>,
    rows: usize,
}

#[derive(Debug, Clone)]
enum Stored {
    Plain(Column),
    Narrow(Arc<NarrowColumn>),
}

/// It is free: the columns are shared until [`CompactTable::compact`].
impl From<Table> for CompactTable {
    fn from(table: Table) -> Self {
        Self {
            header: table.take(&[]),
            columns: table.columns().iter().cloned().map(Stored::Plain).collect(),
            rows: table.rows(),
        }
    }
}

impl CompactTable {
    pub fn rows(&self) -> usize {
        self.rows
    }

    /// The table without its rows.
    pub fn header(&self) -> &Table {
        &self.header
    }

    /// Narrows one column after another, letting go of each plain one.
    pub fn compact(&mut self) {
        for stored in &mut self.columns {
            if let Stored::Plain(column) = stored
                && let Some(narrow) = NarrowColumn::new(column)
            {
                *stored = Stored::Narrow(Arc::new(narrow));
            }
        }
    }

    pub fn column(&self, index: usize) -> Column {
        match &self.columns[index] {
            Stored::Plain(column) => column.clone(),
            Stored::Narrow(narrow) => narrow.expand(&self.header.columns()[index]),
        }
    }

    /// `header` is this table's own, perhaps with columns dropped.
    pub fn to_table(&self, header: &Table) -> Table {
        let mut wanted = header.names().iter().peekable();
        let names = self.header.names().iter().enumerate();
        let kept = names.filter(|(_, name)| wanted.next_if_eq(name).is_some());
        let columns = kept.map(|(index, _)| self.column(index));
        header.with_all_columns(columns.collect(), self.rows)
    }
}

#[derive(Debug)]
struct NarrowColumn {
    /// From `least` up.
    integers: Integers,
    least: i64,
    /// What a number was multiplied by.
    scale: f64,
    nulls: Option<NullBuffer>,
}

#[derive(Debug)]
enum Integers {
    U8(Vec<u8>),
    U16(Vec<u16>),
    U32(Vec<u32>),
}

impl NarrowColumn {
    fn new(column: &Column) -> Option<Self> {
        let mut scale = 1.0;
        let (integers, least) = match column {
            Column::Number(array) => {
                scale = decimal_scale(array.values())?;
                narrow(array.values(), |value| scaled(value, scale) as i64)?
            }
            Column::Datetime(array) if array.values().iter().all(|own| own % MICROS == 0) => {
                narrow(array.values(), |micros| micros / MICROS)?
            }
            Column::Datetime(_) => return None,
            Column::Category(array) => narrow(array.keys().values(), i64::from)?,
        };
        Some(Self {
            integers,
            least,
            scale,
            nulls: column.nulls().cloned(),
        })
    }

    /// `empty` is the same column with no rows.
    fn expand(&self, empty: &Column) -> Column {
        let nulls = self.nulls.clone();
        match empty {
            Column::Number(_) => {
                let values = self.widen(|integer| integer as f64 / self.scale);
                Column::Number(Float64Array::new(values.into(), nulls))
            }
            Column::Datetime(_) => {
                let values = self.widen(|seconds| seconds * MICROS);
                Column::Datetime(TimestampMicrosecondArray::new(values.into(), nulls))
            }
            Column::Category(array) => {
                let codes = UInt32Array::new(self.widen(|code| code as u32).into(), nulls);
                Column::from_codes(codes, array.values().clone())
            }
        }
    }

    fn widen<T>(&self, convert: impl Fn(i64) -> T) -> Vec<T> {
        let value = |integer: i64| convert(self.least + integer);
        match &self.integers {
            Integers::U8(all) => all.iter().map(|&own| value(own.into())).collect(),
            Integers::U16(all) => all.iter().map(|&own| value(own.into())).collect(),
            Integers::U32(all) => all.iter().map(|&own| value(own.into())).collect(),
        }
    }
}

#[inline]
fn scaled(value: f64, scale: f64) -> f64 {
    // Adding 0 turns -0 into 0, as an integer would.
    (value * scale).round_ties_even() + 0.0
}

/// The least power of ten that makes all the values whole.
#[inline(never)]
fn decimal_scale(values: &[f64]) -> Option<f64> {
    let mut scale = 1.0;
    let mut largest = 0.0;
    for &value in values {
        while (scaled(value, scale) / scale).to_bits() != value.to_bits() {
            scale = Some(scale * 10.0).filter(|&scale| scale <= MAX_SCALE)?;
        }
        if value.abs() > largest {
            largest = value.abs();
        }
    }
    (largest * scale < MAX_SCALED).then_some(scale)
}

/// Also gives the least integer. `None` if they span too much.
#[inline(never)]
fn narrow<T: Copy>(values: &[T], to_integer: impl Fn(T) -> i64) -> Option<(Integers, i64)> {
    let integers = values.iter().map(|&value| to_integer(value));
    let widen = |(least, greatest): (i64, i64), own: i64| (least.min(own), greatest.max(own));
    let (least, greatest) = integers.clone().fold((i64::MAX, i64::MIN), widen);
    let offsets = integers.map(|integer| integer - least);
    let narrowed = match greatest.checked_sub(least)? {
        0..=0xff => Integers::U8(offsets.map(|offset| offset as u8).collect()),
        0x100..=0xffff => Integers::U16(offsets.map(|offset| offset as u16).collect()),
        0x1_0000..=0xffff_ffff => Integers::U32(offsets.map(|offset| offset as u32).collect()),
        _ => return None,
    };
    Some((narrowed, least))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Also checks that the column comes back as it was.
    fn is_narrowed(column: Column) -> bool {
        let table = Table::new(vec![("x".to_owned(), column)]).unwrap();
        let mut compact = CompactTable::from(table.clone());
        compact.compact();
        let back = compact.to_table(compact.header());
        assert_eq!(back, table);
        for row in 0..table.rows() {
            let bits = |table: &Table| table.columns()[0].number_at(row).map(f64::to_bits);
            assert_eq!(bits(&back), bits(&table));
        }
        matches!(compact.columns[0], Stored::Narrow(_))
    }

    fn numbers(values: &[f64]) -> Column {
        Column::from_numbers(values.iter().copied().map(Some))
    }

    #[test]
    fn decimals_seconds_and_levels_are_narrowed() {
        assert!(is_narrowed(numbers(&[3.0, f64::NAN, -200.0])));
        assert!(is_narrowed(numbers(&[7.0, 0.1, 1.95, -73.991_234])));
        assert!(is_narrowed(Column::from_texts([
            Some("a"),
            None,
            Some("b")
        ])));
        let seconds = [Some(1_547_523_372 * MICROS), None, Some(-MICROS)];
        assert!(is_narrowed(Column::from_datetimes(seconds)));
        let mut random = fastrand::Rng::with_seed(1);
        for decimals in 0..=7 {
            let draw = |_| f64::from(random.i32(..)) / 10f64.powi(decimals);
            assert!(is_narrowed(numbers(&Vec::from_iter((0..1000).map(draw)))));
        }
    }

    #[test]
    fn what_an_integer_would_change_stays_plain() {
        for values in [[1.0, 1.0 / 3.0], [1.0, -0.0], [0.0, 1e10], [1e300, 1e300]] {
            assert!(!is_narrowed(numbers(&values)), "{values:?}");
        }
        assert!(!is_narrowed(Column::from_datetimes([Some(1)])));
        assert!(!is_narrowed(numbers(&[])));
    }
}
