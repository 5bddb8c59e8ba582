//! A table's columns as the learners take them.

use tablab_format::model::DatePart;
use tablab_format::note::InputError;
use tablab_format::suggest;
use tablab_learn::base::FittedTransformer;
use tablab_learn::dataset::{CategoricalFeature, DenseFeature, FeatureBlock, MISSING_CODE};
use tablab_learn::math::sort_key;
use tablab_learn::transformers::date_parts::FittedDateParts;
use tablab_table::{Column, Table};

/// The index of a column, or an error that says what it was wanted as.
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

/// One feature, or for a datetime one for each of `parts`.
pub fn features(column: &Column, parts: &[DatePart]) -> Vec<FeatureBlock> {
    let is_complete = column.null_count() == 0;
    let dense = match column {
        Column::Category(array) => {
            let code = |row| column.code_at(row).unwrap_or(MISSING_CODE);
            let codes = match is_complete {
                true => array.keys().values().clone(),
                false => Vec::from_iter((0..column.len()).map(code)).into(),
            };
            let levels = column.levels().into_iter().map(str::to_owned).collect();
            let feature = CategoricalFeature::sharing(codes, levels);
            return vec![FeatureBlock::Categorical(feature)];
        }
        Column::Number(array) if is_complete => DenseFeature::sharing(array.values().clone()),
        _ => DenseFeature::new(numbers(column)),
    };
    let dense = vec![FeatureBlock::Dense(dense)];
    if parts.is_empty() {
        return dense;
    }
    let date_parts = FittedDateParts {
        feature: 0,
        parts: parts.to_vec(),
    };
    date_parts.transform(&dense)
}

/// Equal for equal values, and in their order for numbers and datetimes.
#[inline]
pub fn key(column: &Column, row: usize) -> Option<u64> {
    column
        .code_at(row)
        .map(u64::from)
        .or_else(|| column.number_at(row).map(sort_key))
}

/// [`key`] for each of `rows`, which are all in the column. `missing` stands for none.
pub fn keys(column: &Column, rows: &[u32], missing: u64) -> Vec<u64> {
    let rows = rows.iter().map(|&row| row as usize);
    match column {
        Column::Number(array) if column.null_count() == 0 => {
            let values: &[f64] = array.values();
            rows.map(|row| sort_key(values[row])).collect()
        }
        Column::Category(array) if column.null_count() == 0 => {
            let codes: &[u32] = array.keys().values();
            rows.map(|row| codes[row].into()).collect()
        }
        _ => rows
            .map(|row| key(column, row).unwrap_or(missing))
            .collect(),
    }
}

/// How many of `rows` have each of a category's levels.
pub fn level_counts(column: &Column, rows: &[u32]) -> Vec<usize> {
    let mut counts = vec![0; column.levels().len()];
    rows.iter()
        .filter_map(|&row| column.code_at(row as usize))
        .for_each(|code| counts[code as usize] += 1);
    counts
}
