//! Partial dependence: the mean prediction when every row is given the same value in one column.

use rayon::prelude::*;
use tablab_format::explain::{DependenceGrid, Explanation, ExplanationResult, PartialDependence};
use tablab_format::schema::ColumnType;
use tablab_format::short_sort::ShortSort;
use tablab_format::suggest;
use tablab_learn::math::MeanStd;
use tablab_learn::progress::Progress;
use tablab_table::Column;

use crate::columns;
use crate::error::{EngineError, bail};
use crate::trained::TrainedExperiment;

const GRID_RESOLUTION: usize = 30;
const MIN_POINTS: usize = 20;
const MAX_LEVELS: usize = 20;
const PREDICTION_BUDGET: usize = 60_000;
/// The grid is chosen from this many training rows.
const GRID_SAMPLE_ROWS: usize = 5000;

pub fn explain(
    trained: &TrainedExperiment,
    name: &str,
    progress: &Progress,
) -> Result<Explanation, EngineError> {
    let scorer = trained.scorer;
    let model = trained.scorer.model();
    let index = columns::find(trained.table, name, "feature")?;
    let name = &trained.table.names()[index];
    let sources = || {
        model
            .features
            .iter()
            .map(|feature| model.source_column(feature))
    };
    if !sources().any(|source| source == name) {
        let hint = suggest::hint(name, sources());
        bail!("`{name}` is not one of this model's features. {hint}");
    }
    // A measurement is drawn by its value, and set as it is written.
    let written = &trained.table.columns()[index];
    let derived = trained.derive(trained.table)?;
    let column = &derived.columns()[index];
    let mut known = trained.task.partition.train.clone();
    known.retain(|&row| !column.is_missing(row as usize));
    let sample_of = |rows: &[u32]| trained.sample(rows, GRID_SAMPLE_ROWS, "row").rows;
    if known.is_empty() {
        bail!("`{name}` has too few values to draw.");
    }
    let points = if column.kind() == ColumnType::Category {
        most_frequent_levels(column, sample_of(&known))
    } else {
        grid_rows(column, known, sample_of)
    };
    let sample = trained.evaluation_sample(
        (trained.prediction_budget(PREDICTION_BUDGET) / GRID_RESOLUTION).max(50),
    );
    let table = trained.table.take(&sample.rows);
    let n_rows = sample.rows.len();
    let cycle = Cycle::to_keep(written, &points);
    let means_at = |&point: &u32| -> Result<Vec<f64>, EngineError> {
        let set = match cycle {
            Some(cycle) => cycle.moved(&table.columns()[index], written.number_at(point as usize)),
            None => written.take(&vec![point; n_rows]),
        };
        let features = trained.features(&table.with_column(name, set))?;
        let progress = progress.subtask(1.0 / points.len() as f64);
        let predictions = trained.predict(&features, n_rows, &progress)?;
        let mean = |output| MeanStd::of(&Vec::from_iter(predictions.column(output))).mean;
        Ok((0..predictions.n_columns()).map(mean).collect())
    };
    let means: Vec<Vec<f64>> = points.par_iter().map(means_at).collect::<Result<_, _>>()?;
    let curve = |label: &String, output: usize| {
        (
            label.clone(),
            means.iter().map(|means| means[output]).collect(),
        )
    };
    let mut curves: Vec<_> = scorer
        .evaluator()
        .scored_classes()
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
        "The mean {what} with `{name}` set to each value in turn, over {}.{}",
        sample.description,
        cycle.map_or("", Cycle::sentence)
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

/// What each row keeps of its own datetime. The grid's dates each have an hour and a weekday by
/// chance, and the curve would zigzag with those.
#[derive(Clone, Copy)]
enum Cycle {
    Day,
    Week,
}

impl Cycle {
    /// Over fewer cycles than this, the curve is about the cycle itself.
    const MIN_COUNT: f64 = 6.0;

    fn to_keep(column: &Column, points: &[u32]) -> Option<Self> {
        let at = |point: Option<&u32>| column.number_at(*point? as usize);
        let span = at(points.last())? - at(points.first())?;
        // A week's move would take the first of a month into the month before.
        let is_first_of_month = |&point: &u32| {
            let date = column.text_at(point as usize).unwrap_or_default();
            date.get(8..10) == Some("01")
        };
        let is_monthly = points.iter().all(is_first_of_month);
        let is_repeated = |cycle: &Self| span >= Self::MIN_COUNT * cycle.seconds();
        let cycle = [Self::Week, Self::Day].into_iter().find(is_repeated);
        cycle.filter(|_| column.kind() == ColumnType::Datetime && !is_monthly)
    }

    fn seconds(self) -> f64 {
        match self {
            Self::Day => 86_400.0,
            Self::Week => 7.0 * 86_400.0,
        }
    }

    /// Each datetime, moved by whole cycles to the nearest that it can come to `target`.
    fn moved(self, own: &Column, target: Option<f64>) -> Column {
        let moved = |row| {
            let target = target?;
            let own = own.number_at(row).unwrap_or(target);
            let cycles = ((target - own) / self.seconds()).round();
            Some(((own + cycles * self.seconds()) * 1e6).round() as i64)
        };
        Column::from_datetimes((0..own.len()).map(moved))
    }

    fn sentence(self) -> &'static str {
        match self {
            Self::Day => " Each row keeps its own time of day.",
            Self::Week => " Each row keeps its own weekday and time of day.",
        }
    }
}

/// A row for each of the most frequent levels.
fn most_frequent_levels(column: &Column, mut rows: Vec<u32>) -> Vec<u32> {
    rows.sort_short_by_key(|&row| column.code_at(row as usize));
    let mut runs: Vec<&[u32]> = rows
        .chunk_by(|&a, &b| column.code_at(a as usize) == column.code_at(b as usize))
        .collect();
    runs.sort_short_by_key(|run| (std::cmp::Reverse(run.len()), run[0]));
    runs.iter().take(MAX_LEVELS).map(|run| run[0]).collect()
}

/// A row for each point of the grid, in the order of their values. Where one value fills many
/// quantiles, as zero often does, the other values get the points that are left.
fn grid_rows(
    column: &Column,
    mut rows: Vec<u32>,
    sample_of: impl Fn(&[u32]) -> Vec<u32>,
) -> Vec<u32> {
    let key = |&row: &u32| columns::key(column, row as usize);
    let mut points = Vec::new();
    while !rows.is_empty() && points.len() < MIN_POINTS {
        let added = quantiles(column, sample_of(&rows), GRID_RESOLUTION - points.len());
        let keys: Vec<_> = added.iter().map(key).collect();
        rows.retain(|row| !keys.contains(&key(row)));
        points.extend(added);
    }
    points.sort_short_by_key(key);
    points
}

/// A row for each value, or where there are over `count`, for evenly spaced quantiles that stop
/// short of the outliers.
fn quantiles(column: &Column, mut rows: Vec<u32>, count: usize) -> Vec<u32> {
    let key = |row: &mut u32| columns::key(column, *row as usize);
    rows.sort_by_cached_key(|&row| columns::key(column, row as usize));
    let mut points = rows.clone();
    points.dedup_by_key(key);
    if points.len() > count {
        points = (0..count)
            .map(|point| rows[(2 * point + 1) * rows.len() / (2 * count)])
            .collect();
        points.dedup_by_key(key);
    }
    points
}
