//! Tests that span the learners, and the made-up tables that they and the trees' twins share.

mod dividing;
mod shapley;
mod sharing;

use tablab_format::learner::Learner;
use tablab_format::model::{Child, Tree};

use crate::data::{BLANK, ClassWeights, Dataset, Target, Values};
use crate::encode::Encoded;
use crate::fit::{Fit, Training};
use crate::predict::{Compiled, Predictions};
use crate::random::{Purpose, Random};
use crate::settings::Settings;
use crate::watch::Watch;

/// `numbers` number columns, then a category for each count in `levels`. Every other column has blanks, every third
/// number has few values, and the target depends on them all. 0 classes is a regression.
pub fn table(rows: usize, numbers: usize, levels: &[usize], classes: usize) -> Dataset {
    let mut random = Random::new((rows + numbers) as u64, Purpose::Sample);
    let mut signal: Vec<f64> = (0..rows).map(|_| random.unit()).collect();
    let mut features = Vec::new();
    for column in 0..numbers + levels.len() {
        let mut draw = |signal: &mut f64| {
            let value = if column % 3 == 2 && column < numbers {
                random.below(4) as f64 / 4.0
            } else {
                random.unit()
            };
            let is_blank = column % 2 == 1 && random.unit() < 0.1;
            *signal += if is_blank {
                0.3
            } else {
                libm::sin(value * (2 + column) as f64)
            };
            (!is_blank).then_some(value)
        };
        let values = signal.iter_mut().map(&mut draw);
        features.push(
            match column.checked_sub(numbers).map(|index| levels[index]) {
                None => Values::Numbers(values.map(|value| value.unwrap_or(f64::NAN)).collect()),
                Some(count) => Values::Levels {
                    codes: values
                        .map(|value| value.map_or(BLANK, |value| (value * count as f64) as u32))
                        .collect(),
                    names: (0..count).map(|level| format!("level {level}")).collect(),
                },
            },
        );
    }
    let mut sorted = signal.clone();
    sorted.sort_by(f64::total_cmp);
    let class =
        |value: &f64| (sorted.partition_point(|other| other < value) * classes / rows) as f64;
    let values = if classes == 0 {
        signal
    } else {
        signal.iter().map(class).collect()
    };
    Dataset {
        features,
        target: Target {
            values,
            classes,
            weights: ClassWeights::Equal,
        },
        seed: 7,
    }
}

pub fn all_rows(data: &Dataset) -> Vec<u32> {
    (0..data.target.values.len() as u32).collect()
}

pub fn settings(learner: Learner, params: &str) -> Settings {
    Settings::new(learner, &serde_json::from_str(params).unwrap())
}

pub fn fit(training: &Training, learner: Learner, params: &str) -> Fit {
    training
        .fit(settings(learner, params), &Watch::idle())
        .unwrap()
}

pub fn predict(training: &Training, fit: &Fit, rows: &[u32]) -> Predictions {
    let compiled = Compiled::new(
        &fit.predictor,
        &training.encodings,
        training.data.target.classes,
    );
    compiled
        .predict(&training.columns, rows, &Watch::idle())
        .unwrap()
}

/// The child that a row goes to, by the model format's own rule.
pub fn child(tree: &Tree, split: usize, columns: &[Encoded], row: u32) -> Child {
    let column = &columns[tree.feature[split] as usize];
    tree.children(split)[usize::from(!tree.goes_left(split, column.at(row), column.is_category()))]
}

pub fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .build()
        .unwrap()
        .install(work)
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, within: f64) {
    assert!(
        (found - expected).abs() <= within * expected.abs().max(1.0),
        "{found} is not {expected}"
    );
}
