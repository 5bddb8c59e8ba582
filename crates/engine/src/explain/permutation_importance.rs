//! Permutation importance: how much worse the model does when one column is shuffled.

use rayon::prelude::*;
use tablab_format::explain::{Explanation, ExplanationResult, PermutationImportance};
use tablab_format::short_sort::ShortSort;
use tablab_learn::base::FittedTransformer;
use tablab_learn::dataset::FeatureBlock;
use tablab_learn::math::MeanStd;
use tablab_learn::progress::Progress;
use tablab_learn::random::{Purpose, Random, derive_seed};

use crate::error::{EngineError, bail};
use crate::trained::TrainedExperiment;

const N_REPEATS: usize = 5;
const PREDICTION_BUDGET: usize = 300_000;

pub fn explain(
    trained: &TrainedExperiment,
    progress: &Progress,
) -> Result<Explanation, EngineError> {
    let metric = trained.metric;
    let model = trained.scorer.model();
    let source = |feature| model.source_column(feature);
    let sources: Vec<&str> = model.features.iter().map(source).collect();
    let indices = Vec::from_iter(0..sources.len());
    // The parts of a datetime are shuffled together.
    let by_column: Vec<&[usize]> = indices
        .chunk_by(|&a, &b| sources[a] == sources[b])
        .collect();
    let n_shuffles = by_column.len() * N_REPEATS;
    let n_passes = n_shuffles + 1;
    let max_rows = trained.prediction_budget(PREDICTION_BUDGET) / n_passes;
    let sample = trained.evaluation_sample(max_rows.clamp(200, 5000));
    let mut dataset = trained.dataset_of(&sample.rows)?;
    // Each pass looks every level up again, so the whole table's levels are cut to the model's.
    dataset.features = trained.scorer.level_encoder.transform(&dataset.features);
    let y_true = dataset.target.values();

    let loss = |features: &[FeatureBlock]| -> Result<f64, EngineError> {
        let progress = progress.subtask(1.0 / n_passes as f64);
        let predictions = trained.predict(features, y_true.len(), &progress)?;
        let Some(score) = trained
            .scorer
            .evaluator()
            .score(metric, y_true, &predictions)
        else {
            bail!(
                "These rows all have the same target, so {} has no value.",
                metric.title()
            );
        };
        Ok(if metric.higher_is_better() {
            -score
        } else {
            score
        })
    };
    let baseline_loss = loss(&dataset.features)?;
    let rise_in_loss = |shuffle: usize| {
        let mut order = Vec::from_iter(0..y_true.len() as u32);
        let seed = derive_seed(trained.seed, shuffle as u64);
        Random::new(seed, Purpose::Shuffle).shuffle(&mut order);
        let mut shuffled = dataset.features.clone();
        for &feature in by_column[shuffle / N_REPEATS] {
            shuffled[feature] = shuffled[feature].take(&order);
        }
        Ok(loss(&shuffled)? - baseline_loss)
    };
    let shuffles = (0..n_shuffles).into_par_iter();
    let rises: Vec<f64> = shuffles
        .map(rise_in_loss)
        .collect::<Result<_, EngineError>>()?;

    let importance = |(of_column, rises): (&&[usize], &[f64])| {
        let MeanStd { mean, std } = MeanStd::of(rises);
        PermutationImportance {
            column: sources[of_column[0]].to_owned(),
            mean,
            spread: std,
        }
    };
    let repeats = by_column.iter().zip(rises.chunks(N_REPEATS));
    let mut columns: Vec<PermutationImportance> = repeats.map(importance).collect();
    columns.sort_short_by(|a, b| b.mean.total_cmp(&a.mean));
    let rows = sample.description;
    Ok(Explanation {
        basis: format!("Each column was shuffled {N_REPEATS} times among {rows}."),
        answer: ExplanationResult::Importance { metric, columns },
    })
}
