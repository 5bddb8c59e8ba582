//! A program written against version 0.1. It must keep compiling and passing, so it is never
//! updated.
#![allow(deprecated, clippy::unwrap_used)]

use std::sync::atomic::AtomicBool;

use tablab_format::learner::Learner;
use tablab_format::metric::Metric;
use tablab_format::model::Encoding;
use tablab_format::recipe::{Params, Split, Task};
use tablab_learn::data::{BLANK, ClassWeights, Dataset, Target, Values};
use tablab_learn::encode::{self, Encoded, Lookup};
use tablab_learn::fit::{Fit, Training, shared_cost};
use tablab_learn::math::{self, Moments};
use tablab_learn::metrics::{Judge, uses_threshold};
use tablab_learn::predict::{Compiled, Predictions};
use tablab_learn::random::{Purpose, Random, derive};
use tablab_learn::settings::{Boosting, Forest, Penalised, Settings, Sgd};
use tablab_learn::shap::{self, Covers, Shares};
use tablab_learn::split::Scheme::{Grouped, Timed};
use tablab_learn::split::{Fold, Partition, Scheme};
use tablab_learn::watch::Watch;
use tablab_learn::{LearnError, curves, limits, pca};

const ROWS: u32 = 200;
const PENALISED: Penalised = Penalised {
    penalty: Some(0.01),
    l1_ratio: 0.0,
    max_iter: 100,
    tolerance: 1e-6,
};
const FOREST: Forest = Forest {
    trees: 5,
    bootstrap: true,
    max_depth: 4,
    max_bins: 32,
    min_leaf: None,
    feature_fraction: Some(1.0),
    entropy: false,
};
const BOOSTING: Boosting = Boosting {
    rounds: 20,
    learning_rate: 0.3,
    max_depth: 4,
    max_leaves: 8,
    max_bins: 32,
    min_leaf: Some(5),
    l2: 1.0,
    subsample: 1.0,
    patience: 0,
};

/// The target follows the number, which is missing in row 0. The last row has a level of its own.
fn dataset(classes: usize) -> Dataset {
    let mut random = Random::new(derive(1, 2), Purpose::Sample);
    let mut numbers: Vec<f64> = (0..ROWS).map(|_| 10.0 * random.unit()).collect();
    let target = |x: &f64| {
        if classes == 0 {
            *x
        } else {
            f64::from(*x > 5.0)
        }
    };
    let target = Target {
        values: numbers.iter().map(target).collect(),
        classes,
        weights: ClassWeights::Equal,
    };
    numbers[0] = f64::NAN;
    let mut codes: Vec<u32> = (0..ROWS).map(|row| row % 2).collect();
    codes[1] = BLANK;
    codes[ROWS as usize - 1] = 2;
    let names = ["even", "odd", "last"].map(str::to_owned).to_vec();
    Dataset {
        features: vec![Values::Numbers(numbers), Values::Levels { codes, names }],
        target,
        seed: 1,
    }
}

/// The sums of the held-out predictions are those of version 0.1.
#[test]
fn every_learner_fits_predicts_and_explains() {
    let knn = Settings::Knn {
        k: 3,
        by_distance: true,
    };
    let bayes = Settings::NaiveBayes {
        alpha: 1.0,
        var_smoothing: 1e-9,
    };
    let sgd = Sgd {
        penalised: PENALISED,
        step: 0.1,
        batch_size: None,
    };
    let mut sums = Vec::new();
    for (settings, classes) in [
        (Settings::Logistic(PENALISED), 2),
        (Settings::Linear(PENALISED), 0),
        (Settings::Sgd(sgd), 0),
        (Settings::Forest(FOREST), 0),
        (Settings::Boosting(BOOSTING), 0),
        (Settings::new(Learner::Tree, &Params::new()), 0),
        (knn, 0),
        (bayes, 2),
    ] {
        let data = dataset(classes);
        let rows = Vec::from_iter(0..ROWS);
        let (train, test) = rows.split_at(150);
        let training = Training::new(&data, train);
        let Fit {
            predictor,
            converged,
            ..
        } = training.fit(settings, &Watch::idle()).unwrap();
        let compiled = Compiled::new(&predictor, &training.encodings, classes);
        let predictions = compiled
            .predict(&training.columns, test, &Watch::idle())
            .unwrap();
        assert!(converged && predictions == compiled.predict_here(&training.columns, test));
        sums.push(predictions.column(0).sum::<f64>());

        let shares = shap::exact(
            &predictor,
            &training.encodings,
            &training.columns,
            199,
            0,
            150,
        );
        assert_eq!(shares.is_none(), settings == knn || settings == bayes);
        if let Some(Shares { base, effects }) = shares.filter(|_| classes == 0) {
            assert!((base + math::sum(&effects) - predictions.values[49]).abs() < 1e-9);
        }
    }
    let expected = [
        22.546483501848886,
        270.98918945353176,
        271.06923423893295,
        273.7642405246764,
        271.6524287687601,
        270.9856794150883,
        271.17440031418874,
        22.711520391193606,
    ];
    assert_eq!(sums, expected);
}

#[test]
fn a_loop_over_all_learners_fits_each() {
    let data = dataset(2);
    let rows = Vec::from_iter(0..ROWS);
    let training = Training::new(&data, &rows);
    for learner in Learner::ALL
        .into_iter()
        .filter(|learner| learner.suits(Task::Classification))
    {
        let fit = training.fit(Settings::new(learner, &Params::new()), &Watch::idle());
        let compiled = Compiled::new(&fit.unwrap().predictor, &training.encodings, 2);
        let predictions = compiled.predict_here(&training.columns, &rows);
        let judge = Judge {
            classes: 2,
            positive: Some(1),
            threshold: None,
        };
        assert!(judge.score(Metric::Auc, &data.target.values, &predictions) > Some(0.99));
    }
}

#[test]
fn a_sweep_shares_work_and_can_be_cancelled() {
    let data = dataset(0);
    let rows = Vec::from_iter(0..ROWS);
    let training = Training::new(&data, &rows);
    let candidates = [5, 20].map(|rounds| Settings::Boosting(Boosting { rounds, ..BOOSTING }));
    assert_eq!(shared_cost(&candidates), candidates[1].cost());
    let fits = training.fit_each(&candidates, &Watch::idle(), |fit, watch| {
        watch.part(0.5).advance(1.0).map(|()| fit)
    });
    let [short, long] = [0, 1].map(|index| fits[index].clone().unwrap().predictor);
    let compile = |predictor| Compiled::new(predictor, &training.encodings, 0);
    let stages = compile(&long).predict_by_round(&training.columns, training.rows, &[5]);
    assert_eq!(
        stages,
        [compile(&short).predict_here(&training.columns, &rows)]
    );
    let tree = &long.trees()[0];
    assert_eq!(Covers::new(tree).rows(tree.root()), 200.0);

    let cancel = AtomicBool::new(true);
    let watch = Watch::new(&cancel, &|_| {}, 1.0);
    let was_cancelled = match training.fit(candidates[0], &watch).unwrap_err() {
        LearnError::Cancelled => true,
        LearnError::Diverged(_) | LearnError::TooLarge => false,
    };
    assert!(was_cancelled && watch.check().is_err());
}

#[test]
fn columns_are_encoded() {
    let data = dataset(2);
    let levels = &data.features[1];
    let encoding = encode::fit(levels, &[0, 1, 2, 3]);
    assert!(matches!(&encoding, Encoding::Category { counts, blanks: 1, .. } if *counts == [2, 1]));
    let column = Encoded::new(levels, &encoding, &Lookup::new(&encoding));
    assert!(column.is_category() && column.is_blank(1) && column.is_unseen(199));
    assert_eq!((column.at(3), column.standard_at(1)), (1.0, 2.0));
    let numbers = Encoded::Numbers {
        values: &[5.0],
        moments: Moments {
            mean: 1.0,
            spread: 2.0,
        },
    };
    assert_eq!(numbers.standard_at(0), 2.0);
    assert_eq!(Encoded::all(&data.features[1..], &[encoding]).len(), 1);
}

#[test]
fn rows_are_divided() {
    let target = Target {
        values: Vec::from_iter((0..40).map(|row| f64::from(row % 4 == 0))),
        classes: 2,
        weights: ClassWeights::Balanced,
    };
    let rows = Vec::from_iter(0..40);
    assert_eq!(
        (target.counts(&rows), target.at(&[4])),
        (vec![30, 10], vec![1.0])
    );
    assert_eq!(target.class_weights(&rows).unwrap()[1].round(), 2.0);
    assert!((target.priors(&rows)[0] - 0.5).abs() < 1e-12);
    let keys = Vec::from_iter(0..40);
    for scheme in [Scheme::Random, Grouped(&keys), Timed(&keys)] {
        let Partition { train, test, folds } =
            Partition::new(&rows, &target, scheme, &Split::default());
        let Fold { held_out, .. } = &folds[0];
        assert!(train.len() + test.len() == 40 && train.contains(&held_out[0]));
    }
}

#[test]
fn predictions_are_judged() {
    let truth = [0.0, 1.0, 1.0];
    let predictions = Predictions {
        width: 2,
        values: vec![0.75, 0.25, 0.625, 0.375, 0.125, 0.875],
    };
    let judge = Judge {
        classes: 2,
        positive: Some(1),
        threshold: None,
    };
    let confusion = judge.confusion(&truth, &predictions);
    assert_eq!(confusion, [[1, 0], [1, 1]]);
    assert_eq!(
        (judge.decide(&[0.4, 0.6]), judge.judged_classes()),
        (1, 1..2)
    );
    assert_eq!(judge.score_counts(Metric::Recall, &confusion), Some(0.5));
    assert_eq!(judge.score(Metric::Auc, &truth, &predictions), Some(1.0));
    assert_eq!(
        judge.score_all(&truth, &predictions)[&Metric::Precision],
        1.0
    );
    assert_eq!(
        judge.best_threshold(Metric::F1, &truth, &predictions),
        Some(0.3125)
    );
    assert!(uses_threshold(Metric::F1));
    assert_eq!(
        curves::class_curves("yes", 1, &truth, &predictions).positives,
        2
    );
    assert_eq!(
        curves::regression_fit(&[2.0, 4.0], &[1.0, 2.0], 1).slope,
        2.0
    );
    assert_eq!(Predictions::constant(&[1.0], 3).rows().count(), 3);
}

#[test]
fn the_numeric_helpers_remain() {
    assert_eq!(Moments::of(&[1.0, 3.0]).standardise(4.0), 2.0);
    assert_eq!(
        (math::largest(&[1.0, -2.0]), math::dot(&[2.0], &[3.0])),
        (2.0, 6.0)
    );
    assert_eq!(
        (math::rough_exp_negative(0.0), math::exp_negative(0.0)),
        (1.0, 1.0)
    );
    assert_eq!((math::sigmoid(0.0), math::softmax(&mut [0.0])), (0.5, 0.0));
    assert_eq!(math::from_sort_key(math::sort_key(1.5)), 1.5);
    let mut sums = [1.0];
    math::add_scaled(&mut sums, 2.0, &[3.0]);
    assert_eq!(math::nearest_integer(sums[0]), 7);
    let projection = pca::project(vec![vec![1.0, 2.0, 3.0], vec![2.0, 4.0, 6.0]]).unwrap();
    assert!((projection.explained.0 - 1.0).abs() < 1e-12);
    let all = [
        limits::PCA_COLUMNS,
        limits::KNN_ROWS,
        limits::MODEL_NUMBERS,
        limits::ROWS,
    ];
    assert!(all.is_sorted());
}
