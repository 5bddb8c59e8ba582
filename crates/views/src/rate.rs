//! A column of two outcomes, charted as the rate of one with its interval.

use tablab_format::schema::ColumnType;
use tablab_format::short_sort::ShortSort;
use tablab_table::{Column, Groups};

use crate::channels::Field;

/// The normal distribution's 97.5% quantile.
const Z: f64 = 1.959_963_984_540_054;

/// A column of 0 and 1, or a category of two levels.
pub struct Outcome {
    /// Such as `churn = Yes`.
    pub name: String,
    /// 1 in the rows that have the outcome, and 0 in those that have the other.
    indicator: Column,
}

impl Outcome {
    /// Of two levels, it is the one that a model would call positive: a yes, or else the rarer.
    pub fn of(field: Field) -> Option<Self> {
        let Field { name, column } = field;
        if column.kind() == ColumnType::Number {
            let is_binary = field.values().all(|value| value == 0.0 || value == 1.0);
            return (is_binary && field.range() == Some((0.0, 1.0))).then(|| Self {
                name: format!("{name} = 1"),
                indicator: column.clone(),
            });
        }
        if !field.is_category() {
            return None;
        }
        let groups = Groups::new(std::slice::from_ref(column), column.len());
        let level = |(group, &row): (u32, &u32)| Some((column.text_at(row as usize)?, group));
        let mut levels = Vec::from_iter((0..).zip(&groups.first_rows).filter_map(level).take(3));
        levels.sort_short_by(Ord::cmp);
        let [first, second] = &levels[..] else {
            return None;
        };
        let count = |group: u32| groups.of_row.iter().filter(|&&own| own == group).count();
        let is_yes = |level: &str| ["1", "true", "yes"].contains(&level.to_lowercase().as_str());
        let is_first = is_yes(&first.0) || !is_yes(&second.0) && count(first.1) < count(second.1);
        let (level, group) = if is_first { first } else { second };
        let value =
            |row| (!column.is_missing(row)).then(|| f64::from(groups.of_row[row] == *group));
        Some(Self {
            name: format!("{name} = {level}"),
            indicator: Column::from_numbers((0..column.len()).map(value)),
        })
    }

    pub fn field(&self) -> Field<'_> {
        Field {
            name: &self.name,
            column: &self.indicator,
        }
    }
}

/// Wilson's 95% interval for a rate, which stays within 0 and 1 however few the rows are.
pub fn wilson_interval(successes: f64, rows: usize) -> Option<(f64, f64)> {
    let n = rows as f64;
    let centre = (successes + Z * Z / 2.0) / (n + Z * Z);
    let half = Z / (n + Z * Z) * (successes * (n - successes) / n + Z * Z / 4.0).sqrt();
    (rows > 0).then(|| ((centre - half).max(0.0), (centre + half).min(1.0)))
}
