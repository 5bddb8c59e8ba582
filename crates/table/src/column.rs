//! One column: numbers, categories or datetimes, any of which may be missing.

use std::borrow::Cow;

use arrow_array::cast::AsArray;
use arrow_array::types::UInt32Type;
use arrow_array::{
    Array, ArrayRef, ArrowPrimitiveType, DictionaryArray, Float64Array, PrimitiveArray,
    TimestampMicrosecondArray, UInt32Array,
};
use arrow_buffer::{BooleanBuffer, NullBuffer};
use tablab_format::schema::ColumnType;

use crate::dictionary::DictionaryBuilder;
use crate::value::{DATETIME_RANGE, format_datetime, format_number};

#[derive(Debug, Clone)]
pub enum Column {
    /// Finite numbers.
    Number(Float64Array),
    /// The values are unique `Utf8` levels, of which some may be unused.
    Category(DictionaryArray<UInt32Type>),
    Datetime(TimestampMicrosecondArray),
}

impl Column {
    /// NaN and the infinities become missing.
    pub fn from_numbers(values: impl IntoIterator<Item = Option<f64>>) -> Self {
        let values = values.into_iter().map(|value| value.unwrap_or(f64::NAN));
        Self::from_floats(values.collect())
    }

    /// Not generic, so that it is compiled once, and for speed.
    fn from_floats(mut values: Vec<f64>) -> Self {
        let nulls = nulls_where(values.len(), |row| !values[row].is_finite());
        for value in values.iter_mut().filter(|value| !value.is_finite()) {
            *value = 0.0;
        }
        values.shrink_to_fit();
        Self::Number(Float64Array::new(values.into(), nulls))
    }

    /// Takes microseconds since 1970. What is outside the years 1 to 9999 becomes missing.
    pub fn from_datetimes(values: impl IntoIterator<Item = Option<i64>>) -> Self {
        Self::Datetime(
            values
                .into_iter()
                .map(|value| value.filter(|value| DATETIME_RANGE.contains(value)))
                .collect(),
        )
    }

    pub fn from_texts(values: impl IntoIterator<Item = Option<impl AsRef<str>>>) -> Self {
        let mut levels = DictionaryBuilder::default();
        let codes = values
            .into_iter()
            .map(|value| value.map(|text| levels.intern(text.as_ref())))
            .collect();
        Self::from_codes(codes, levels.into_array(|_| true))
    }

    pub(crate) fn from_codes(codes: UInt32Array, levels: ArrayRef) -> Self {
        Self::Category(DictionaryArray::new(codes, levels))
    }

    pub fn kind(&self) -> ColumnType {
        match self {
            Self::Number(_) => ColumnType::Number,
            Self::Category(_) => ColumnType::Category,
            Self::Datetime(_) => ColumnType::Datetime,
        }
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Number(array) => array.len(),
            Self::Category(array) => array.len(),
            Self::Datetime(array) => array.len(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    pub fn nulls(&self) -> Option<&NullBuffer> {
        match self {
            Self::Number(array) => array.nulls(),
            Self::Category(array) => array.keys().nulls(),
            Self::Datetime(array) => array.nulls(),
        }
    }

    pub fn null_count(&self) -> usize {
        self.nulls().map_or(0, NullBuffer::null_count)
    }

    /// A row past the end counts as missing, here and in every method that takes rows.
    pub fn is_missing(&self, row: usize) -> bool {
        row >= self.len() || self.nulls().is_some_and(|nulls| nulls.is_null(row))
    }

    pub fn take(&self, rows: &[u32]) -> Self {
        match self {
            Self::Number(array) => Self::Number(take(array, rows)),
            Self::Category(array) => {
                Self::from_codes(take(array.keys(), rows), array.values().clone())
            }
            Self::Datetime(array) => Self::Datetime(take(array, rows)),
        }
    }

    /// A datetime is given as seconds since 1970.
    #[inline]
    pub fn number_at(&self, row: usize) -> Option<f64> {
        match self {
            Self::Number(array) => get(array, row),
            Self::Category(_) => None,
            Self::Datetime(array) => get(array, row).map(|micros| micros as f64 / 1e6),
        }
    }

    /// The least and the greatest number in some rows.
    pub fn number_range(&self, rows: &[u32]) -> Option<[f64; 2]> {
        let Self::Number(array) = self else {
            return None;
        };
        let mut low = f64::INFINITY;
        let mut high = f64::NEG_INFINITY;
        for value in rows.iter().filter_map(|&row| get(array, row as usize)) {
            // `f64::min` takes care over NaN, which is slower.
            low = if value < low { value } else { low };
            high = if value > high { value } else { high };
        }
        (low <= high).then_some([low, high])
    }

    /// A value of any kind, as CSV output writes it.
    pub fn text_at(&self, row: usize) -> Option<Cow<'_, str>> {
        match self {
            Self::Number(array) => get(array, row).map(|value| format_number(value).into()),
            Self::Category(array) => Some(
                array
                    .values()
                    .as_string_opt::<i32>()?
                    .value(get(array.keys(), row)? as usize)
                    .into(),
            ),
            Self::Datetime(array) => get(array, row).map(|micros| format_datetime(micros).into()),
        }
    }

    /// A category's levels in the order of their codes. The other kinds have none.
    pub fn levels(&self) -> Vec<&str> {
        let Self::Category(array) = self else {
            return Vec::new();
        };
        array
            .values()
            .as_string_opt::<i32>()
            .into_iter()
            .flatten()
            .map(Option::unwrap_or_default)
            .collect()
    }

    #[inline]
    pub fn code_at(&self, row: usize) -> Option<u32> {
        match self {
            Self::Category(array) => get(array.keys(), row),
            _ => None,
        }
    }
}

/// Columns are equal when their values are, whatever their codes.
impl PartialEq for Column {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Number(left), Self::Number(right)) => left.iter().eq(right),
            (Self::Datetime(left), Self::Datetime(right)) => left.iter().eq(right),
            (Self::Category(left), Self::Category(right)) => {
                left.len() == right.len()
                    && (0..left.len()).all(|row| self.text_at(row) == other.text_at(row))
            }
            _ => false,
        }
    }
}

#[inline(always)]
fn get<T: ArrowPrimitiveType>(array: &PrimitiveArray<T>, row: usize) -> Option<T::Native> {
    array
        .values()
        .get(row)
        .copied()
        .filter(|_| array.is_valid(row))
}

fn take<T: ArrowPrimitiveType>(array: &PrimitiveArray<T>, rows: &[u32]) -> PrimitiveArray<T> {
    let values: &[T::Native] = array.values();
    let mut complete = array.null_count() == 0;
    let value = |&row: &u32| {
        values.get(row as usize).copied().unwrap_or_else(|| {
            complete = false;
            Default::default()
        })
    };
    let taken = Vec::from_iter(rows.iter().map(value)).into();
    let nulls = if complete {
        None
    } else {
        nulls_where(rows.len(), |at| get(array, rows[at] as usize).is_none())
    };
    PrimitiveArray::new(taken, nulls)
}

pub(crate) fn nulls_where(rows: usize, missing: impl Fn(usize) -> bool) -> Option<NullBuffer> {
    Some(NullBuffer::new(BooleanBuffer::collect_bool(rows, |row| {
        !missing(row)
    })))
    .filter(|nulls| nulls.null_count() > 0)
}
