//! What a pipeline promises to any transformer and estimator, tried with ones that are made here.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use tablab_format::metric::Metric;
use tablab_format::model::{DatePart, Linear};
use tablab_format::recipe::SplitOptions;

use super::*;
use crate::base::{Estimator, FittedTransformer, Tags, TrainingRows, Transformer};
use crate::dataset::{CsrMatrix, SparseFeatures};
use crate::metrics::Evaluator;
use crate::model_selection::{CrossValidator, FoldCache, Partition, SplitStrategy};
use crate::transformers::date_parts::DateParts;

type Fitted = Arc<dyn FittedTransformer>;

struct Passthrough;

impl FittedTransformer for Passthrough {
    fn transform(&self, features: &[FeatureBlock]) -> Vec<FeatureBlock> {
        features.to_vec()
    }
}

/// Notes the rows of each of its fits.
#[derive(Debug, Clone, Default)]
struct Recorder(Arc<Mutex<Vec<Vec<u32>>>>);

impl PartialEq for Recorder {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Transformer for Recorder {
    fn fit(&self, training: TrainingRows, _: &Progress) -> Result<Fitted, FitError> {
        self.0.lock().unwrap().push(training.rows.to_vec());
        Ok(Arc::new(Passthrough))
    }
}

fn predictions(pipeline: &Pipeline, dataset: &Dataset, train: &[u32], rows: &[u32]) -> Vec<f64> {
    let fit = pipeline.fit(&FoldData::new(dataset, train), &Progress::silent());
    let fitted = fit.unwrap().compile();
    let features = fitted.transform(&dataset.features);
    fitted.predict_serial(&features, rows).as_slice().to_vec()
}

#[test]
fn a_transformer_is_fitted_once_in_each_fold_on_its_training_rows() {
    let dataset = make_dataset(200, 2, &[3], 0);
    let options = SplitOptions::default();
    let partition = Partition::new(
        &all_rows(&dataset),
        &dataset.target,
        SplitStrategy::Random,
        &options,
    );
    let folds = FoldCache::new(&dataset, &partition, true);
    let validator = CrossValidator {
        folds: &folds,
        threshold_metric: None,
        evaluator: Evaluator {
            n_classes: 0,
            positive: None,
            threshold: None,
        },
        metric: Metric::R2,
    };
    let recorder = Recorder::default();
    for learner in [Learner::Linear, Learner::LinearSgd] {
        let candidates = [r#"{"penalty": 0}"#, r#"{"penalty": 0.1}"#]
            .map(|params| pipeline(learner, params).prepend(recorder.clone()));
        for result in validator.cross_validate(&candidates, false, &Progress::silent()) {
            assert_eq!(result.unwrap().cv.unwrap().folds.len(), 5);
        }
    }
    let mut fitted_on = recorder.0.lock().unwrap().clone();
    let mut expected = Vec::from_iter(partition.folds.iter().map(|fold| fold.train.clone()));
    fitted_on.sort();
    expected.sort();
    assert_eq!(fitted_on, expected);
}

/// Gives the estimator the target itself as a feature, as only `fit_transform` can.
#[derive(Debug, PartialEq)]
struct TargetAsFeature;

impl Transformer for TargetAsFeature {
    fn fit(&self, _: TrainingRows, _: &Progress) -> Result<Fitted, FitError> {
        Ok(Arc::new(Passthrough))
    }

    fn fit_transform(
        &self,
        training: TrainingRows,
        progress: &Progress,
    ) -> Result<(Fitted, Vec<FeatureBlock>), FitError> {
        let target = FeatureBlock::dense(training.target.values().to_vec());
        Ok((self.fit(training, progress)?, vec![target]))
    }
}

#[test]
fn the_estimator_learns_from_fit_transform_and_new_rows_go_through_transform() {
    let dataset = make_dataset(50, 1, &[], 0);
    let identity = pipeline(Learner::Linear, "{}").prepend(TargetAsFeature);
    let found = predictions(&identity, &dataset, &all_rows(&dataset), &[7]);
    assert_near(found[0], dataset.features[0].value(7), 1e-9);
}

#[test]
fn a_transformer_with_no_stored_form_is_not_stored_as_if_it_were_absent() {
    let dataset = make_dataset(50, 1, &[], 0);
    let rows = all_rows(&dataset);
    let pipeline = pipeline(Learner::Tree, "{}").prepend(Recorder::default());
    let fit = pipeline.fit(&FoldData::new(&dataset, &rows), &Progress::silent());
    assert_eq!(fit.unwrap().store(), Err(FitError::NoStoredForm));
}

#[test]
fn every_stored_pipeline_predicts_as_it_did_when_fitted() {
    for learner in supervised() {
        let dataset = dataset_for(learner, 120);
        let rows = all_rows(&dataset);
        let data = FoldData::new(&dataset, &rows[..80]);
        let pipeline = pipeline(learner, "{}");
        let predictor = fit(&data, learner, "{}").predictor;
        let loaded = predict(&data, &predictor, &rows);
        assert_eq!(
            loaded.as_slice(),
            predictions(&pipeline, &dataset, data.rows, &rows)
        );
        assert_eq!(
            registry::fitted_estimator(&predictor)
                .tags()
                .requires_scaling,
            pipeline.estimator().tags().requires_scaling
        );
    }
}

#[test]
fn sparse_features_give_the_model_that_dense_ones_do() {
    let n_rows = 400;
    let mut random = Random::new(3, Purpose::Sample);
    let mut matrix = CsrMatrix::new(6);
    let mut columns = vec![Vec::new(); 6];
    for _ in 0..n_rows {
        let entries = [random.below(3), 3 + random.below(6)].map(|column| (column, random.unit()));
        let entries = entries.into_iter().filter(|&(column, _)| column < 6);
        let mut row = [0.0; 6];
        entries
            .clone()
            .for_each(|(column, value)| row[column] = value);
        for (column, value) in columns.iter_mut().zip(row) {
            column.push(value);
        }
        matrix.push_row(entries);
    }
    let sparse = FeatureBlock::Sparse(SparseFeatures::Csr(Arc::new(matrix)));
    let exact = r#"{"penalty": 0, "tolerance": 1e-10}"#;
    for (learner, params, n_classes) in [
        (Learner::Linear, exact, 0),
        (Learner::Logistic, exact, 2),
        (Learner::Forest, "{}", 3),
        (Learner::Knn, "{}", 0),
        (Learner::NaiveBayes, "{}", 2),
    ] {
        let mut with_dense = make_dataset(n_rows, 1, &[], n_classes);
        let mut with_sparse = with_dense.clone();
        with_dense
            .features
            .splice(0..0, columns.iter().cloned().map(FeatureBlock::dense));
        with_sparse.features.insert(0, sparse.clone());
        let rows = all_rows(&with_dense);
        let (train, test) = rows.split_at(300);
        let [dense, sparse] = [with_dense, with_sparse]
            .map(|dataset| predictions(&pipeline(learner, params), &dataset, train, test));
        for (found, expected) in sparse.into_iter().zip(dense) {
            assert_near(found, expected, 1e-5);
        }
    }
}

/// Needs no target: it predicts the first feature's standard score.
#[derive(Debug, PartialEq)]
struct FirstScore;

impl Estimator for FirstScore {
    fn tags(&self) -> Tags {
        Tags {
            requires_target: false,
            ..Tags::NUMERIC
        }
    }

    fn cost(&self) -> f64 {
        1.0
    }

    fn fit(&self, _: &FoldData, _: &Progress) -> Result<FitResult, FitError> {
        let model = Linear {
            intercepts: vec![0.0],
            weights: vec![vec![1.0]],
        };
        Ok(Predictor::Linear(model).into())
    }
}

#[test]
fn a_target_may_be_absent_unless_the_estimator_requires_one() {
    let dataset = Dataset::new(
        vec![FeatureBlock::dense(vec![1.0, 3.0, 5.0, f64::NAN])],
        Target::None,
        1,
    );
    let unsupervised = Pipeline::from_estimator(Arc::new(FirstScore));
    assert_eq!(
        predictions(&unsupervised, &dataset, &[0, 1], &[2, 3]),
        [3.0, 0.0]
    );
    for learner in supervised() {
        let fit =
            pipeline(learner, "{}").fit(&FoldData::new(&dataset, &[0, 1]), &Progress::silent());
        assert_eq!(fit.err(), Some(FitError::NoTarget));
    }
    let options = SplitOptions {
        folds: 3,
        ..SplitOptions::default()
    };
    let partition = Partition::new(
        &[0, 1, 2, 3],
        &dataset.target,
        SplitStrategy::Random,
        &options,
    );
    assert_eq!(
        (partition.out_of_fold_rows().len(), partition.test.len()),
        (3, 1)
    );
}

#[test]
fn a_datetime_becomes_the_parts_that_vary_in_the_training_rows() {
    const DAY: f64 = 86_400.0;
    // Thursday 1 January 1970, the next day, a missing value, and 1 February at noon.
    let features = [FeatureBlock::dense(vec![0.0, DAY, f64::NAN, 31.5 * DAY])];
    let transform = |rows: &[u32]| {
        let training = TrainingRows {
            features: &features,
            target: &Target::None,
            rows,
            seed: 1,
        };
        let fitted = DateParts { feature: 0 }.fit_transform(training, &Progress::silent());
        fitted.unwrap().1
    };
    let [FeatureBlock::Categorical(weekday)] = &transform(&[0, 1, 2])[..] else {
        panic!("only the weekday varies")
    };
    assert_eq!(weekday.levels(), DatePart::WEEKDAYS);
    assert_eq!([0, 1, 3].map(|row| weekday.index(row)), [3, 4, 6]);
    assert!(weekday.is_missing(2));
    let last_row = Vec::from_iter(transform(&[0, 3]).iter().map(|part| part.value(3)));
    assert_eq!(last_row, [12.0, 6.0, 2.0]);
}

#[test]
fn progress_adds_up_to_the_whole() {
    for learner in Learner::ALL {
        let dataset = dataset_for(learner, 100);
        let rows = all_rows(&dataset);
        let millionths = AtomicUsize::new(0);
        let report = |share: f64| _ = millionths.fetch_add((share * 1e6).round() as usize, Relaxed);
        let cancel = false.into();
        let fit = pipeline(learner, "{}").fit(
            &FoldData::new(&dataset, &rows),
            &Progress::new(&cancel, &report, 1.0),
        );
        assert!(fit.is_ok());
        assert_near(millionths.load(Relaxed) as f64, 1e6, 1e-3);
    }
}

/// Puts a clone of its value in the sweep's cache.
#[derive(Debug, PartialEq)]
struct CachesValue(Arc<()>);

impl Estimator for CachesValue {
    fn tags(&self) -> Tags {
        Tags::NUMERIC
    }

    fn cost(&self) -> f64 {
        1.0
    }

    fn fit(&self, data: &FoldData, progress: &Progress) -> Result<FitResult, FitError> {
        let value = || Ok::<_, FitError>(Arc::clone(&self.0));
        data.sweep_cache().get_or_compute((), value)?;
        FirstScore.fit(data, progress)
    }
}

#[test]
fn a_fit_does_not_keep_what_its_sweep_cached() {
    let dataset = make_dataset(10, 1, &[], 0);
    let value = Arc::new(());
    let pipeline = Pipeline::from_estimator(Arc::new(CachesValue(Arc::clone(&value))));
    let data = FoldData::new(&dataset, &[0, 1]);
    let _fit = pipeline.fit(&data, &Progress::silent()).unwrap();
    drop(pipeline);
    assert_eq!(Arc::strong_count(&value), 1);
}

fn supervised() -> impl Iterator<Item = Learner> {
    let all = Learner::ALL.into_iter();
    all.filter(|learner| learner.capabilities().needs_target)
}
