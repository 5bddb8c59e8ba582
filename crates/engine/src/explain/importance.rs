//! Permutation importance: how much worse the model does when one column is shuffled.

use rayon::prelude::*;
use tablab_format::explain::{Explanation, ExplanationResult, PermutationImportance};
use tablab_format::note::InputError;
use tablab_learn::encode::Encoded;
use tablab_learn::math::Moments;
use tablab_learn::random::{Purpose, Random, derive};
use tablab_learn::watch::Watch;

use super::Case;
use crate::{EngineError, values};

const SHUFFLES: usize = 5;
const PREDICTIONS: usize = 300_000;

pub fn answer(case: &Case, watch: &Watch) -> Result<Explanation, EngineError> {
    let scorer = case.scorer;
    let metric = case.metric;
    let indices = Vec::from_iter(scorer.model().features.iter().enumerate());
    // The parts of a datetime are shuffled together.
    let groups: Vec<_> = indices.chunk_by(|a, b| a.1.column == b.1.column).collect();
    let passes = groups.len() * SHUFFLES + 1;
    let sample = case.held_out((case.affordable(PREDICTIONS) / passes).clamp(200, 5000));
    let features = case.features(&case.table.take(&sample.rows))?;
    let truth = case.subject.goal.target.at(&sample.rows);
    let columns = scorer.encode(&features);
    let rows = Vec::from_iter(0..truth.len() as u32);
    let loss = |columns: &[Encoded]| -> Result<f64, EngineError> {
        let predictions =
            scorer
                .compiled
                .predict(columns, &rows, &watch.part(1.0 / passes as f64))?;
        let unscored = || {
            InputError::new(format!(
                "These rows all have the same target, so {} has no value.",
                metric.title()
            ))
        };
        let score = scorer
            .judge()
            .score(metric, &truth, &predictions)
            .ok_or_else(unscored)?;
        Ok(if metric.higher_is_better() {
            -score
        } else {
            score
        })
    };
    let intact = loss(&columns)?;
    let shuffled_loss = |pass: usize| {
        let group = groups[pass / SHUFFLES];
        let mut order = rows.clone();
        Random::new(derive(case.seed, pass as u64), Purpose::Shuffle).shuffle(&mut order);
        let shuffled: Vec<_> = group
            .iter()
            .map(|&(index, _)| (index, values::take(&features[index], &order)))
            .collect();
        let mut columns = columns.clone();
        shuffled
            .iter()
            .for_each(|(index, values)| columns[*index] = scorer.encode_one(*index, values));
        Ok(loss(&columns)? - intact)
    };
    let rises: Vec<f64> = (0..passes - 1)
        .into_par_iter()
        .map(shuffled_loss)
        .collect::<Result<_, EngineError>>()?;
    let moments = rises.chunks(SHUFFLES).map(Moments::of);
    let mut columns: Vec<PermutationImportance> = (groups.iter().zip(moments))
        .map(|(group, Moments { mean, spread })| PermutationImportance {
            column: group[0].1.column.clone(),
            mean,
            spread,
        })
        .collect();
    columns.sort_by(|a, b| b.mean.total_cmp(&a.mean));
    let basis = format!(
        "Each column was shuffled {SHUFFLES} times among {}.",
        sample.words
    );
    Ok(Explanation {
        basis,
        answer: ExplanationResult::Importance { metric, columns },
    })
}
