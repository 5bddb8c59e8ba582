//! The values of one node for a slice of rows. A vector of one value stands for that value in every
//! row.

use std::ops::Range;
use std::rc::Rc;

use tablab_format::expr::Type;
use tablab_format::note::InputError;
use tablab_table::{Column, DATETIME_RANGE};

use crate::limits;

pub(super) const NO_DATETIME: i64 = i64::MIN;
const NO_TEXT: u32 = u32::MAX;

#[derive(Clone)]
pub(super) enum Vector {
    /// NaN is NULL. Booleans are 0 and 1.
    Numbers(Vec<f64>),
    Datetimes(Vec<i64>),
    /// Each row's level. Levels may repeat.
    Texts(Vec<u32>, Rc<Dictionary>),
}

#[derive(Default)]
pub(super) struct Dictionary {
    text: String,
    ends: Vec<usize>,
}

impl Dictionary {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    fn get(&self, code: u32) -> Option<&str> {
        let end = *self.ends.get(code as usize)?;
        Some(
            &self.text[code
                .checked_sub(1)
                .map_or(0, |before| self.ends[before as usize])..end],
        )
    }

    fn end_level(&mut self) -> u32 {
        self.ends.push(self.text.len());
        self.ends.len() as u32 - 1
    }
}

#[inline(always)]
pub(super) fn at<T: Copy>(values: &[T], row: usize) -> T {
    values[row.min(values.len() - 1)]
}

impl Vector {
    pub fn null(data_type: Type) -> Self {
        match data_type {
            Type::Number | Type::Boolean => Self::Numbers(vec![f64::NAN]),
            Type::Datetime => Self::Datetimes(vec![NO_DATETIME]),
            Type::Text => Self::Texts(vec![NO_TEXT], Rc::default()),
        }
    }

    pub fn numbers(rows: usize, value: impl Fn(usize) -> Option<f64>) -> Self {
        Self::Numbers(
            (0..rows)
                .map(|row| {
                    value(row)
                        .filter(|value| value.is_finite())
                        .unwrap_or(f64::NAN)
                })
                .collect(),
        )
    }

    pub fn booleans(rows: usize, value: impl Fn(usize) -> Option<bool>) -> Self {
        Self::numbers(rows, |row| value(row).map(f64::from))
    }

    pub fn datetimes(rows: usize, value: impl Fn(usize) -> Option<i64>) -> Self {
        let checked = |row| {
            value(row)
                .filter(|micros| DATETIME_RANGE.contains(micros))
                .unwrap_or(NO_DATETIME)
        };
        Self::Datetimes((0..rows).map(checked).collect())
    }

    /// `write` appends a row's text, or gives `None` for NULL. It may stop early once past the
    /// limit for one text.
    pub fn texts(
        rows: usize,
        write: &dyn Fn(usize, &mut String) -> Option<()>,
    ) -> Result<Self, InputError> {
        let mut codes = Vec::with_capacity(rows);
        let mut levels = Dictionary::default();
        let mut text = String::new();
        for row in 0..rows {
            text.clear();
            let written = write(row, &mut text);
            if text.len() > limits::TEXT_BYTES {
                return Err(InputError::new(format!(
                    "A computed text is longer than the limit of {} MB.",
                    limits::TEXT_BYTES >> 20
                )));
            }
            check_text_bytes(levels.text.len() + text.len())?;
            codes.push(written.map_or(NO_TEXT, |()| {
                levels.text.push_str(&text);
                levels.end_level()
            }));
        }
        Ok(Self::Texts(codes, levels.into()))
    }

    pub fn levels_of(column: &Column) -> Rc<Dictionary> {
        let mut levels = Dictionary::default();
        for level in column.levels() {
            levels.text.push_str(level);
            levels.end_level();
        }
        levels.into()
    }

    /// `levels` are the column's own, from [`Self::levels_of`].
    pub fn slice(column: &Column, levels: &Rc<Dictionary>, rows: Range<usize>) -> Self {
        fn copy<T: Copy>(values: &[T], column: &Column, rows: Range<usize>, null: T) -> Vec<T> {
            let mut values = values[rows.clone()].to_vec();
            if let Some(nulls) = column.nulls() {
                values
                    .iter_mut()
                    .zip(rows)
                    .filter(|(_, row)| nulls.is_null(*row))
                    .for_each(|(value, _)| *value = null);
            }
            values
        }
        match column {
            Column::Number(array) => Self::Numbers(copy(array.values(), column, rows, f64::NAN)),
            Column::Datetime(array) => {
                Self::Datetimes(copy(array.values(), column, rows, NO_DATETIME))
            }
            Column::Category(array) => Self::Texts(
                copy(array.keys().values(), column, rows, NO_TEXT),
                levels.clone(),
            ),
        }
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Numbers(values) => values.len(),
            Self::Datetimes(values) => values.len(),
            Self::Texts(codes, _) => codes.len(),
        }
    }

    /// The text that only this vector holds.
    pub fn own_bytes(&self) -> usize {
        match self {
            Self::Texts(_, levels) if Rc::strong_count(levels) == 1 => levels.text.len(),
            _ => 0,
        }
    }

    #[inline]
    pub fn number(&self, row: usize) -> Option<f64> {
        let Self::Numbers(values) = self else {
            return None;
        };
        Some(at(values, row)).filter(|value| !value.is_nan())
    }

    /// A number without its fraction, held within 32 bits so that sums of a few cannot overflow.
    pub fn integer(&self, row: usize) -> Option<i64> {
        self.number(row).map(|value| (value as i32).into())
    }

    #[inline]
    pub fn datetime(&self, row: usize) -> Option<i64> {
        let Self::Datetimes(values) = self else {
            return None;
        };
        Some(at(values, row)).filter(|&micros| micros != NO_DATETIME)
    }

    #[inline]
    pub fn text(&self, row: usize) -> Option<&str> {
        let Self::Texts(codes, levels) = self else {
            return None;
        };
        levels.get(at(codes, row))
    }

    #[inline]
    pub fn is_null(&self, row: usize) -> bool {
        match self {
            Self::Numbers(values) => at(values, row).is_nan(),
            Self::Datetimes(values) => at(values, row) == NO_DATETIME,
            Self::Texts(codes, _) => at(codes, row) == NO_TEXT,
        }
    }

    /// For text with fewer levels than rows: each level and then NULL, and where each row is among
    /// those.
    pub fn by_level(&self) -> Option<(Self, &[u32])> {
        let Self::Texts(codes, levels) = self else {
            return None;
        };
        let each = || (0..levels.len() as u32).chain([NO_TEXT]).collect();
        (levels.len() + 1 < codes.len())
            .then(|| (Self::Texts(each(), levels.clone()), codes.as_slice()))
    }

    /// A row past the end is the last.
    pub fn take(&self, rows: &[u32]) -> Self {
        fn take<T: Copy>(values: &[T], rows: &[u32]) -> Vec<T> {
            rows.iter().map(|&row| at(values, row as usize)).collect()
        }
        match self {
            Self::Numbers(values) => Self::Numbers(take(values, rows)),
            Self::Datetimes(values) => Self::Datetimes(take(values, rows)),
            Self::Texts(codes, levels) => Self::Texts(take(codes, rows), levels.clone()),
        }
    }
}

pub(crate) fn check_text_bytes(bytes: usize) -> Result<(), InputError> {
    if bytes > limits::ALL_TEXT_BYTES {
        return Err(InputError::new(format!(
            "The expression computes more text than the limit of {} MB.",
            limits::ALL_TEXT_BYTES >> 20
        )));
    }
    Ok(())
}
