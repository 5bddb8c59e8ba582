//! Partial dependence: the mean prediction when every row is given the same value in one column.

use rayon::prelude::*;
use tablab_format::explain::{DependenceGrid, Explanation, ExplanationResult, PartialDependence};
use tablab_format::schema::ColumnType;
use tablab_format::suggest;
use tablab_learn::math::Moments;
use tablab_learn::watch::Watch;
use tablab_table::Column;

use super::Case;
use crate::error::refuse;
use crate::{EngineError, values};

const POINTS: usize = 30;
const LEVELS: usize = 20;
const PREDICTIONS: usize = 60_000;
/// The grid is chosen from this many training rows.
const GRID_SAMPLE: usize = 5000;

pub fn answer(case: &Case, name: &str, watch: &Watch) -> Result<Explanation, EngineError> {
    let scorer = case.scorer;
    let model = case.scorer.model();
    let index = values::find(case.table, name, "feature")?;
    let name = &case.table.names()[index];
    let column = &case.table.columns()[index];
    if !model.features.iter().any(|feature| feature.column == *name) {
        let hint = suggest::hint(
            name,
            model.features.iter().map(|feature| feature.column.as_str()),
        );
        refuse!("`{name}` is not one of this model's features. {hint}");
    }
    let mut known = case
        .sample(&case.subject.partition.train, GRID_SAMPLE, "training row")
        .rows;
    known.retain(|&row| !column.is_missing(row as usize));
    if known.is_empty() {
        refuse!("`{name}` has too few values to draw.");
    }
    let points = if column.kind() == ColumnType::Category {
        commonest(column, known)
    } else {
        quantiles(column, known)
    };
    let sample = case.held_out((case.affordable(PREDICTIONS) / POINTS).max(50));
    let table = case.table.take(&sample.rows);
    let rows = Vec::from_iter(0..sample.rows.len() as u32);
    let means_at = |&point: &u32| -> Result<Vec<f64>, EngineError> {
        let features =
            case.features(&table.with_column(name, column.take(&vec![point; rows.len()])))?;
        let predictions = scorer.compiled.predict(
            &scorer.encode(&features),
            &rows,
            &watch.part(1.0 / points.len() as f64),
        )?;
        Ok((0..predictions.width)
            .map(|output| Moments::of(&Vec::from_iter(predictions.column(output))).mean)
            .collect())
    };
    let means: Vec<Vec<f64>> = points.par_iter().map(means_at).collect::<Result<_, _>>()?;
    let curve = |label: &String, output: usize| {
        (
            label.clone(),
            means.iter().map(|means| means[output]).collect(),
        )
    };
    let mut curves: Vec<_> = scorer
        .judge()
        .judged_classes()
        .map(|class| curve(&model.target.classes[class], class))
        .collect();
    if curves.is_empty() {
        curves.push(curve(&model.target.name, 0));
    }
    let numbers = || {
        points
            .iter()
            .filter_map(|&row| column.number_at(row as usize))
            .collect()
    };
    let grid = match column.kind() {
        ColumnType::Number => DependenceGrid::Numbers(numbers()),
        ColumnType::Datetime => DependenceGrid::Times(numbers()),
        ColumnType::Category => DependenceGrid::Levels(
            points
                .iter()
                .filter_map(|&row| column.text_at(row as usize))
                .map(String::from)
                .collect(),
        ),
    };
    let what = if model.target.classes.is_empty() {
        "prediction"
    } else {
        "probability"
    };
    let basis = format!(
        "The mean {what} with `{name}` set to each value in turn, over {}.",
        sample.words
    );
    Ok(Explanation {
        basis,
        answer: ExplanationResult::Dependence(PartialDependence {
            column: name.clone(),
            grid,
            curves,
        }),
    })
}

/// A row for each of the commonest levels.
fn commonest(column: &Column, mut rows: Vec<u32>) -> Vec<u32> {
    rows.sort_by_key(|&row| column.code_at(row as usize));
    let mut runs: Vec<&[u32]> = rows
        .chunk_by(|&a, &b| column.code_at(a as usize) == column.code_at(b as usize))
        .collect();
    runs.sort_by_key(|run| (std::cmp::Reverse(run.len()), run[0]));
    runs.iter().take(LEVELS).map(|run| run[0]).collect()
}

/// A row for each value, or where there are many, for evenly spaced quantiles that stop short of the outliers.
fn quantiles(column: &Column, mut rows: Vec<u32>) -> Vec<u32> {
    let key = |row: &mut u32| values::key(column, *row as usize);
    rows.sort_by_cached_key(|&row| values::key(column, row as usize));
    let mut points = rows.clone();
    points.dedup_by_key(key);
    if points.len() > POINTS {
        points = (0..POINTS)
            .map(|point| rows[(2 * point + 1) * rows.len() / (2 * POINTS)])
            .collect();
        points.dedup_by_key(key);
    }
    points
}
