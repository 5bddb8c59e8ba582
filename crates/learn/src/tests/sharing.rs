//! Neither sharing work across a sweep nor the number of threads changes a fit.

use tablab_format::learner::Learner;

use super::*;

fn assert_shared_equals_lone(learner: Learner, classes: usize, candidates: &[&str]) {
    let data = table(900, 4, &[5, 40], classes);
    let rows = all_rows(&data);
    let all: Vec<Settings> = candidates
        .iter()
        .map(|params| settings(learner, params))
        .collect();
    let shared = Training::new(&data, &rows).fit_each(&all, &Watch::idle(), |fit, _| Ok(fit));
    for (params, shared) in candidates.iter().zip(&shared) {
        assert!(
            *shared == Ok(fit(&Training::new(&data, &rows), learner, params)),
            "{learner:?} {classes} {params}"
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
        .for_each(|classes| assert_shared_equals_lone(Learner::Forest, classes, &candidates));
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
        .for_each(|classes| assert_shared_equals_lone(Learner::Boosting, classes, &candidates));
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
        .for_each(|classes| assert_shared_equals_lone(Learner::Logistic, classes, &candidates));
    assert_shared_equals_lone(Learner::Linear, 0, &candidates[2..]);
}

/// The tables are tall and wide enough for each way of sharing a fit among threads.
#[test]
fn threads_change_no_fit() {
    for (rows, numbers, classes) in [
        (40_000, 3, 0),
        (40_000, 3, 2),
        (20_000, 3, 3),
        (1500, 70, 2),
    ] {
        let data = table(rows, numbers, &[6], classes);
        let rows = all_rows(&data);
        let linear = if classes == 0 {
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
                    fit(&Training::new(&data, &rows), learner, params)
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
    let data = table(600, 3, &[], 2);
    let rows = all_rows(&data);
    let params = r#"{"trees": 300, "learning_rate": 0.5, "early_stopping": 5}"#;
    let trees = fit(&Training::new(&data, &rows), Learner::Boosting, params)
        .predictor
        .trees()
        .len();
    assert!((2..60).contains(&trees), "{trees}");
}

#[test]
fn every_learner_heeds_cancel() {
    let cancel = std::sync::atomic::AtomicBool::new(true);
    for learner in Learner::ALL {
        let data = table(
            100,
            2,
            &[3],
            if learner.suits(tablab_format::recipe::Task::Regression) {
                0
            } else {
                2
            },
        );
        let fit = Training::new(&data, &all_rows(&data))
            .fit(settings(learner, "{}"), &Watch::new(&cancel, &|_| {}, 1.0));
        assert_eq!(fit, Err(crate::LearnError::Cancelled));
    }
}
