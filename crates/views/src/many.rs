//! Views of many columns at once: the correlation matrix, and the table itself.

use tablab_charts::text;
use tablab_format::figure::{Axis, Figure, Plot};
use tablab_format::note::InputError;
use tablab_format::schema::ColumnType;
use tablab_table::{Column, Table};

use crate::caption;

const MOST_COLUMNS: usize = 25;
const MOST_ROWS: usize = 50;

fn first_of(shown: usize, all: usize, what: &str) -> String {
    if shown < all {
        format!("The first {shown} of {} {what}.", text::count(all))
    } else {
        String::new()
    }
}

pub fn first_rows(table: &Table) -> Figure {
    let rows = table.rows().min(MOST_ROWS);
    let columns = table.names().len().min(MOST_COLUMNS);
    let cell = |column: &Column, row| column.text_at(row).unwrap_or_default().into_owned();
    let cells = (0..rows).map(|row| {
        table.columns()[..columns]
            .iter()
            .map(|column| cell(column, row))
            .collect()
    });
    let plot = Plot::Table {
        names: table.names()[..columns].to_vec(),
        rows: cells.collect(),
    };
    Figure::new("Table", Axis::default(), Axis::default(), plot).captioned(caption([
        first_of(rows, table.rows(), "rows"),
        first_of(columns, table.names().len(), "columns"),
    ]))
}

pub fn correlation(table: &Table) -> Result<Figure, InputError> {
    let numeric = table
        .names()
        .iter()
        .zip(table.columns())
        .filter(|(_, column)| column.kind() == ColumnType::Number);
    let (names, columns): (Vec<String>, Vec<Vec<f64>>) = numeric
        .clone()
        .take(MOST_COLUMNS)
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
    let remarks = caption([
        method,
        first_of(names.len(), numeric.count(), "number columns"),
    ]);
    let plot = Plot::Matrix {
        rows: names.clone(),
        columns: names,
        values,
        signed: true,
    };
    Ok(Figure::new("Correlations", Axis::default(), Axis::default(), plot).captioned(remarks))
}

/// Brought near 0, so that sums of squares neither overflow nor cancel. NaN is missing.
fn rescaled(column: &Column) -> Vec<f64> {
    let halves =
        (0..column.len()).map(|row| column.number_at(row).map_or(f64::NAN, |value| value / 2.0));
    let first = halves.clone().find(|value| !value.is_nan()).unwrap_or(0.0);
    let reach = halves
        .clone()
        .map(|value| (value - first).abs())
        .fold(f64::MIN_POSITIVE, f64::max);
    halves.map(|value| (value - first) / reach).collect()
}

fn pearson(a: &[f64], b: &[f64]) -> Option<f64> {
    let [mut n, mut x, mut y, mut xx, mut yy, mut xy] = [0.0; 6];
    for (a, b) in a.iter().zip(b).filter(|&(a, b)| !(a + b).is_nan()) {
        n = n + 1.0;
        x = x + a;
        y = y + b;
        xx = xx + a * a;
        yy = yy + b * b;
        xy = xy + a * b;
    }
    let r = (xy - x * y / n) / ((xx - x * x / n) * (yy - y * y / n)).sqrt();
    r.is_finite().then(|| r.clamp(-1.0, 1.0))
}
