//! A table's columns as the learners take them.

use chrono::{DateTime, Datelike, Timelike};
use tablab_format::model::DatePart;
use tablab_format::note::InputError;
use tablab_format::suggest;
use tablab_learn::data::{BLANK, Values};
use tablab_table::{Column, Table};

/// The index of a column, or a problem that says what it was wanted as.
pub fn find(table: &Table, name: &str, role: &str) -> Result<usize, InputError> {
    table.find(name).ok_or_else(|| {
        let hint = suggest::hint(name, table.names().iter().map(String::as_str));
        InputError::new(format!(
            "The {role} `{name}` is not a column of the cleaned table. {hint}"
        ))
    })
}

/// NaN is missing.
pub fn numbers(column: &Column) -> Vec<f64> {
    match column {
        Column::Number(array) if column.null_count() == 0 => array.values().to_vec(),
        _ => (0..column.len())
            .map(|row| column.number_at(row).unwrap_or(f64::NAN))
            .collect(),
    }
}

pub fn of_feature(column: &Column, part: Option<DatePart>) -> Values {
    let rows = 0..column.len();
    match (column, part) {
        (Column::Category(_), _) => Values::Levels {
            codes: rows
                .map(|row| column.code_at(row).unwrap_or(BLANK))
                .collect(),
            names: column.levels().into_iter().map(str::to_owned).collect(),
        },
        (_, None) => Values::Numbers(numbers(column)),
        (_, Some(DatePart::Weekday)) => Values::Levels {
            codes: rows
                .map(|row| {
                    date_part(column, row, DatePart::Weekday).map_or(BLANK, |day| day as u32)
                })
                .collect(),
            names: DatePart::WEEKDAYS.map(str::to_owned).to_vec(),
        },
        (_, Some(part)) => Values::Numbers(
            rows.map(|row| date_part(column, row, part).map_or(f64::NAN, f64::from))
                .collect(),
        ),
    }
}

/// A weekday counts from Monday as 0.
pub fn date_part(column: &Column, row: usize, part: DatePart) -> Option<i32> {
    let moment = DateTime::from_timestamp(column.number_at(row)?.floor() as i64, 0)?.naive_utc();
    Some(match part {
        DatePart::Hour => moment.hour() as i32,
        DatePart::Weekday => moment.weekday().num_days_from_monday() as i32,
        DatePart::Month => moment.month() as i32,
        DatePart::Year => moment.year(),
    })
}

/// Equal for equal values, and in their order for numbers and datetimes.
#[inline]
pub fn key(column: &Column, row: usize) -> Option<u64> {
    column
        .code_at(row)
        .map(u64::from)
        .or_else(|| column.number_at(row).map(tablab_learn::math::sort_key))
}

/// How many of `rows` have each of a category's levels.
pub fn level_counts(column: &Column, rows: &[u32]) -> Vec<usize> {
    let mut counts = vec![0; column.levels().len()];
    rows.iter()
        .filter_map(|&row| column.code_at(row as usize))
        .for_each(|code| counts[code as usize] += 1);
    counts
}

/// Some rows of a feature, which may repeat.
pub fn take(values: &Values, rows: &[u32]) -> Values {
    match values {
        Values::Numbers(numbers) => {
            Values::Numbers(rows.iter().map(|&row| numbers[row as usize]).collect())
        }
        Values::Levels { codes, names } => Values::Levels {
            codes: rows.iter().map(|&row| codes[row as usize]).collect(),
            names: names.clone(),
        },
    }
}
