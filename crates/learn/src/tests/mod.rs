//! Tests that span the modules, and the made-up datasets that they share.

mod edge_cases;
mod folds;
mod layers;
mod naive_trees;
mod pipelines;
mod shapley;
mod sharing;
mod tree_layouts;

use tablab_format::learner::Learner;
use tablab_format::model::{Child, Predictor, Tree};
use tablab_format::recipe::Task;

use crate::base::{FitResult, FoldData};
use crate::dataset::{Dataset, FeatureBlock, MISSING_CODE, Predictions, Target};
use crate::error::FitError;
use crate::pipeline::{FittedPipeline, Pipeline, fit_encodings};
use crate::progress::Progress;
use crate::random::{Purpose, Random};
use crate::registry;

/// `n_numbers` dense features, then a category for each count in `levels`. Every other feature has
/// missing values, every third number has few values, and the target depends on them all. 0 classes
/// is a regression.
pub fn make_dataset(
    n_rows: usize,
    n_numbers: usize,
    levels: &[usize],
    n_classes: usize,
) -> Dataset {
    let mut random = Random::new((n_rows + n_numbers) as u64, Purpose::Sample);
    let mut signal: Vec<f64> = (0..n_rows).map(|_| random.unit()).collect();
    let mut features = Vec::new();
    for column in 0..n_numbers + levels.len() {
        let mut draw = |signal: &mut f64| {
            let has_few_values = column % 3 == 2 && column < n_numbers;
            let value = if has_few_values {
                random.below(4) as f64 / 4.0
            } else {
                random.unit()
            };
            let is_missing = column % 2 == 1 && random.unit() < 0.1;
            *signal += if is_missing {
                0.3
            } else {
                libm::sin(value * (2 + column) as f64)
            };
            if is_missing { f64::NAN } else { value }
        };
        let values = signal.iter_mut().map(&mut draw);
        features.push(
            match column.checked_sub(n_numbers).map(|index| levels[index]) {
                None => FeatureBlock::dense(values.collect()),
                Some(count) => {
                    let code = |value: f64| {
                        if value.is_nan() {
                            MISSING_CODE
                        } else {
                            (value * count as f64) as u32
                        }
                    };
                    let names = (0..count).map(|level| format!("level {level}"));
                    FeatureBlock::categorical(values.map(code).collect(), names.collect())
                }
            },
        );
    }
    let mut sorted = signal.clone();
    sorted.sort_by(f64::total_cmp);
    let rank = |value: &f64| sorted.partition_point(|other| other < value);
    let class = |value: &f64| (rank(value) * n_classes / n_rows) as f64;
    let values = if n_classes == 0 {
        signal
    } else {
        signal.iter().map(class).collect()
    };
    Dataset::new(features, Target::new(values, n_classes), 7)
}

/// For a task that the learner suits.
pub fn dataset_for(learner: Learner, n_rows: usize) -> Dataset {
    let n_classes = if learner.suits(Task::Regression) {
        0
    } else {
        2
    };
    let mut dataset = make_dataset(n_rows, 2, &[3], n_classes);
    // A count is never negative.
    if let Target::Numeric(values) = &mut dataset.target {
        values.iter_mut().for_each(|value| *value = value.abs());
    }
    dataset
}

pub fn all_rows(dataset: &Dataset) -> Vec<u32> {
    (0..dataset.target.values().len() as u32).collect()
}

pub fn pipeline(learner: Learner, params: &str) -> Pipeline {
    Pipeline::new(learner, &serde_json::from_str(params).unwrap())
}

pub fn fit(data: &FoldData, learner: Learner, params: &str) -> FitResult {
    let fit = pipeline(learner, params).fit(data, &Progress::silent());
    fit.unwrap().result
}

/// The fold as the learner's estimator sees it.
pub fn transformed<'a>(data: &FoldData<'a>, learner: Learner) -> FoldData<'a> {
    let transformers = registry::transformers(pipeline(learner, "{}").estimator().tags());
    data.fit_transform(&transformers, &Progress::silent())
        .unwrap()
}

/// As a scorer would, from the stored form.
pub fn predict(data: &FoldData, predictor: &Predictor, rows: &[u32]) -> Predictions {
    let encodings = fit_encodings(data).unwrap();
    let fitted = FittedPipeline::load(predictor, &encodings, data.target.n_classes());
    let features = fitted.transform(data.features());
    fitted
        .predict(&features, rows, &Progress::silent())
        .unwrap()
}

pub fn trees_of(predictor: &Predictor) -> &[Tree] {
    registry::fitted_estimator(predictor).trees()
}

/// The child that a row goes to, by the model format's own rule.
pub fn child(tree: &Tree, split: usize, features: &[FeatureBlock], row: u32) -> Child {
    let block = &features[tree.feature[split] as usize];
    let goes_left = tree.goes_left(split, block.value(row), block.is_categorical());
    tree.children(split)[usize::from(!goes_left)]
}

pub fn on_threads<T: Send>(n_threads: usize, work: impl FnOnce() -> T + Send) -> T {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(n_threads);
    pool.build().unwrap().install(work)
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, tolerance: f64) {
    let is_near = (found - expected).abs() <= tolerance * expected.abs().max(1.0);
    assert!(is_near, "{found} is not {expected}");
}
