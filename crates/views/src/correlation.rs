//! The correlation matrix.

use tablab_format::figure::{Axis, Figure, Plot};
use tablab_format::note::InputError;
use tablab_format::schema::ColumnType;
use tablab_table::{Column, Table};

use crate::caption::{caption, first_of};

const MAX_COLUMNS: usize = 25;

pub fn correlation(table: &Table) -> Result<Figure, InputError> {
    let numeric = table
        .names()
        .iter()
        .zip(table.columns())
        .filter(|(_, column)| column.kind() == ColumnType::Number);
    let (names, columns): (Vec<String>, Vec<Vec<f64>>) = numeric
        .clone()
        .take(MAX_COLUMNS)
        .map(|(name, column)| (name.clone(), rescaled(column)))
        .unzip();
    if names.len() < 2 {
        return Err(InputError::new(
            "A correlation matrix needs at least two number columns.",
        ));
    }
    let lower: Vec<Vec<Option<f64>>> = (0..names.len())
        .map(|a| (0..=a).map(|b| pearson(&columns[a], &columns[b])).collect())
        .collect();
    let values = (0..names.len())
        .map(|a| {
            (0..names.len())
                .map(|b| lower[a.max(b)][a.min(b)])
                .collect()
        })
        .collect();
    let method = "Pearson's correlation, over the rows that have both values.".to_owned();
    let notes = caption([
        method,
        first_of(names.len(), numeric.count(), "number columns"),
    ]);
    let plot = Plot::Matrix {
        rows: names.clone(),
        columns: names,
        values,
        signed: true,
    };
    Ok(Figure::new("Correlations", Axis::default(), Axis::default(), plot).captioned(notes))
}

/// Brought near 0, so that sums of squares neither overflow nor cancel. NaN is missing.
fn rescaled(column: &Column) -> Vec<f64> {
    let halves =
        (0..column.len()).map(|row| column.number_at(row).map_or(f64::NAN, |value| value / 2.0));
    let first = halves.clone().find(|value| !value.is_nan()).unwrap_or(0.0);
    let max_abs = halves
        .clone()
        .map(|value| (value - first).abs())
        .fold(f64::MIN_POSITIVE, f64::max);
    halves.map(|value| (value - first) / max_abs).collect()
}

/// Pearson's r over the rows that have both values. One pass of sums is enough, since [`rescaled`]
/// has brought the values near 0.
fn pearson(a: &[f64], b: &[f64]) -> Option<f64> {
    let mut n = 0.0;
    let mut sum_a = 0.0;
    let mut sum_b = 0.0;
    let mut sum_aa = 0.0;
    let mut sum_bb = 0.0;
    let mut sum_ab = 0.0;

    for (a, b) in a.iter().zip(b).filter(|&(a, b)| !(a + b).is_nan()) {
        n += 1.0;
        sum_a += a;
        sum_b += b;
        sum_aa += a * a;
        sum_bb += b * b;
        sum_ab += a * b;
    }
    let r = (sum_ab - sum_a * sum_b / n)
        / ((sum_aa - sum_a * sum_a / n) * (sum_bb - sum_b * sum_b / n)).sqrt();
    r.is_finite().then(|| r.clamp(-1.0, 1.0))
}
