//! Every learner on the degenerate rows that a small fold or a bootstrap sample can give it.

use super::*;

fn assert_predicts_sanely(dataset: &Dataset, train: &[u32], case: &str) {
    let n_classes = dataset.target.n_classes();
    let task = match n_classes {
        0 => Task::Regression,
        _ => Task::Classification,
    };
    for learner in Learner::ALL.into_iter().filter(|one| one.suits(task)) {
        let data = FoldData::new(dataset, train);
        let predictor = fit(&data, learner, "{}").predictor;
        // JSON has no NaN and no infinity.
        let stored = serde_json::to_string(&predictor).unwrap();
        let predictor: Predictor = serde_json::from_str(&stored).unwrap();
        for row in predict(&data, &predictor, &all_rows(dataset)).rows() {
            let is_sane = match n_classes {
                0 => row[0].is_finite(),
                _ => (row.iter().sum::<f64>() - 1.0).abs() < 1e-9,
            };
            assert!(is_sane, "{learner:?}, {n_classes} classes, {case}: {row:?}");
        }
    }
}

#[test]
fn few_rows_absent_classes_and_constant_columns_give_a_model() {
    for n_classes in [0, 2, 3] {
        let y = (0..30).map(|row| f64::from(row % n_classes.max(2)));
        let target = Target::new(y.collect(), n_classes as usize);
        let mut dataset = make_dataset(30, 2, &[3], 0);
        dataset.target = target;
        assert_predicts_sanely(&dataset, &[0], "one row");
        assert_predicts_sanely(&dataset, &[0, 1], "two rows");
        assert_predicts_sanely(&dataset, &[0, 6, 12, 18, 24], "one target");

        let rows = all_rows(&dataset);
        dataset.features.drain(..2);
        assert_predicts_sanely(&dataset, &rows, "no number");
        dataset.features = vec![FeatureBlock::dense(vec![1.0; 30])];
        assert_predicts_sanely(&dataset, &rows, "a constant");
    }
}
