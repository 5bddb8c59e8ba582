//! Neither sharing work across a sweep nor the number of threads changes a fit.

use super::*;

fn assert_shared_equals_lone(learner: Learner, n_classes: usize, candidates: &[&str]) {
    let dataset = make_dataset(900, 4, &[5, 40], n_classes);
    let rows = all_rows(&dataset);
    let all: Vec<Pipeline> = candidates
        .iter()
        .map(|params| pipeline(learner, params))
        .collect();
    let fold = FoldData::new(&dataset, &rows);
    // Only the longest of the fits that are shared leaves its training rows' predictions.
    let model = |result| FitResult {
        raw_predictions: Vec::new(),
        ..result
    };
    let shared = Pipeline::fit_many(&all, &fold, &Progress::silent(), |fit, _| {
        Ok(model(fit.result))
    });
    for (params, shared) in candidates.iter().zip(&shared) {
        assert!(
            *shared == Ok(model(fit(&FoldData::new(&dataset, &rows), learner, params))),
            "{learner:?} {n_classes} {params}"
        );
    }
    assert!(shared[0] != shared[1]);
}

#[test]
fn a_small_forest_is_a_cut_of_a_large_one() {
    let candidates = [
        r#"{"trees": 3, "max_depth": 2}"#,
        r#"{"trees": 7}"#,
        r#"{"trees": 5, "max_depth": 6}"#,
        r#"{"max_bins": 8}"#,
    ];
    [0, 2, 4]
        .into_iter()
        .for_each(|n_classes| assert_shared_equals_lone(Learner::Forest, n_classes, &candidates));
    assert_shared_equals_lone(
        Learner::Tree,
        3,
        &[r#"{"max_depth": 2}"#, r#"{"max_depth": 5}"#],
    );
}

#[test]
fn few_rounds_are_a_prefix_of_many() {
    let candidates = [
        r#"{"trees": 3}"#,
        r#"{"trees": 9}"#,
        r#"{"trees": 4, "subsample": 0.5}"#,
        r#"{"trees": 8, "subsample": 0.5}"#,
        r#"{"trees": 3, "early_stopping": 2, "learning_rate": 1}"#,
        r#"{"trees": 40, "early_stopping": 2, "learning_rate": 1}"#,
    ];
    [0, 2, 3]
        .into_iter()
        .for_each(|n_classes| assert_shared_equals_lone(Learner::Boosting, n_classes, &candidates));
}

#[test]
fn an_early_stop_is_a_checkpoint_of_a_late_one() {
    let candidates = [
        r#"{"max_iter": 2}"#,
        r#"{"max_iter": 9}"#,
        r#"{"tolerance": 0.01}"#,
        r#"{"penalty": 0.01, "l1_ratio": 0.5, "max_iter": 3}"#,
        r#"{"penalty": 0.01, "l1_ratio": 0.5}"#,
    ];
    [2, 3]
        .into_iter()
        .for_each(|n_classes| assert_shared_equals_lone(Learner::Logistic, n_classes, &candidates));
    assert_shared_equals_lone(Learner::Linear, 0, &candidates[2..]);
}

#[test]
fn a_pruned_tree_is_a_cut_of_the_whole_one() {
    let candidates = [
        r#"{"max_leaves": 4}"#,
        r#"{"ccp_alpha": 0.002}"#,
        r#"{"max_leaves": 12, "max_depth": 3}"#,
        r#"{"ccp_alpha": 0.002, "max_depth": 4}"#,
        "{}",
    ];
    for n_classes in [0, 2, 3] {
        assert_shared_equals_lone(Learner::Tree, n_classes, &candidates);
    }
}

#[test]
fn a_small_ensemble_is_a_prefix_of_a_large_one() {
    for n_classes in [0, 3] {
        let rounds = [r#"{"trees": 3}"#, r#"{"trees": 9}"#, r#"{"max_depth": 2}"#];
        assert_shared_equals_lone(Learner::Adaboost, n_classes, &rounds);
        let bags = [
            r#"{"n_estimators": 2}"#,
            r#"{"n_estimators": 5}"#,
            r#"{"n_estimators": 3, "estimator": "knn"}"#,
        ];
        assert_shared_equals_lone(Learner::Bagging, n_classes, &bags);
    }
}

/// The rows fill several working sets.
#[test]
fn threads_change_no_support_vector_machine() {
    for n_classes in [0, 3] {
        let dataset = make_dataset(2500, 3, &[6], n_classes);
        let rows = all_rows(&dataset);
        let fit = || fit(&FoldData::new(&dataset, &rows), Learner::Svm, r#"{"c": 5}"#);
        assert!(on_threads(1, fit) == on_threads(3, fit));
    }
}

/// The tables are tall and wide enough for each way of sharing a fit among threads.
#[test]
fn threads_change_no_fit() {
    for (rows, numbers, n_classes) in [
        (40_000, 3, 0),
        (40_000, 3, 2),
        (20_000, 3, 3),
        (1500, 70, 2),
    ] {
        let dataset = make_dataset(rows, numbers, &[6], n_classes);
        let rows = all_rows(&dataset);
        let linear = if n_classes == 0 {
            Learner::Linear
        } else {
            Learner::Logistic
        };
        for (learner, params) in [
            (linear, r#"{"max_iter": 5}"#),
            (Learner::Forest, r#"{"trees": 3}"#),
            (Learner::Boosting, r#"{"trees": 3}"#),
        ] {
            let on = |threads| {
                on_threads(threads, || {
                    fit(&FoldData::new(&dataset, &rows), learner, params)
                })
            };
            assert!(
                on(1) == on(2) && on(1) == on(5),
                "{learner:?} on {} rows",
                rows.len()
            );
        }
    }
}

#[test]
fn early_stopping_keeps_fewer_trees_than_it_may_grow() {
    let dataset = make_dataset(600, 3, &[], 2);
    let rows = all_rows(&dataset);
    let params = r#"{"trees": 300, "learning_rate": 0.5, "early_stopping": 5}"#;
    let trees =
        trees_of(&fit(&FoldData::new(&dataset, &rows), Learner::Boosting, params).predictor).len();
    assert!((2..60).contains(&trees), "{trees}");
}

#[test]
fn every_learner_heeds_cancel() {
    let cancel = std::sync::atomic::AtomicBool::new(true);
    for learner in Learner::ALL {
        let dataset = dataset_for(learner, 100);
        let rows = all_rows(&dataset);
        let progress = Progress::new(&cancel, &|_| {}, 1.0);
        let fit = pipeline(learner, "{}").fit(&FoldData::new(&dataset, &rows), &progress);
        assert_eq!(fit.err(), Some(FitError::Cancelled));
    }
}

#[test]
fn the_predictions_that_boosting_leaves_are_those_of_its_model() {
    for n_classes in [0, 2, 3] {
        let dataset = make_dataset(3000, 3, &[4, 300], n_classes);
        let rows = Vec::from_iter((0..3000).filter(|row| row % 5 > 0));
        let boosting = pipeline(
            Learner::Boosting,
            r#"{"trees": 20, "subsample": 0.7, "min_leaf": 2}"#,
        );
        let fit = boosting
            .fit(&FoldData::new(&dataset, &rows), &Progress::silent())
            .unwrap();
        let left = fit.training_predictions().unwrap();
        let predicted = fit.compile().predict_serial(fit.features(), &rows);
        assert_eq!(left.as_slice().len(), predicted.as_slice().len());
        for (left, predicted) in left.as_slice().iter().zip(predicted.as_slice()) {
            assert!(
                (left - predicted).abs() < 1e-9,
                "{n_classes}: {left} {predicted}"
            );
        }
    }
}
