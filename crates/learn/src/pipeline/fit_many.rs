//! Fitting many candidates on one fold, with all the work that they can share done once.

use rayon::prelude::*;

use super::steps::Pipeline;
use super::stored::PipelineFit;
use crate::base::{Estimator, FitResult, FoldData};
use crate::dataset::Target;
use crate::error::FitError;
use crate::progress::Progress;

/// Of a candidate's work, the share that fitting takes, unless its estimator is lazy.
const FIT_SHARE: f64 = 0.9;

/// Different candidates that come from one fit.
struct FitGroup<'a> {
    members: Vec<&'a Pipeline>,
    cost: f64,
}

/// Where a candidate is among the groups.
struct Position {
    group: usize,
    member: usize,
}

impl Pipeline {
    pub fn fit<'a>(
        &self,
        data: &FoldData<'a>,
        progress: &Progress,
    ) -> Result<PipelineFit<'a>, FitError> {
        let alone = std::slice::from_ref(self);
        Self::fit_many(alone, data, progress, |fit, _| Ok(fit)).swap_remove(0)
    }

    /// Fits each of `candidates`, and gives what `consume` makes of each fit. Every fit is exactly
    /// what that candidate would give alone. A sweep's fits are never all held at once.
    pub fn fit_many<'a, T: Clone + Send>(
        candidates: &[Self],
        data: &FoldData<'a>,
        progress: &Progress,
        consume: impl Fn(PipelineFit<'a>, &Progress) -> Result<T, FitError> + Sync,
    ) -> Vec<Result<T, FitError>> {
        let (groups, positions) = group_by_shared_fit(candidates);
        let prepared = prepare(&groups, data, progress);
        let total_cost: f64 = groups.iter().map(|group| group.cost).sum();
        let fit_and_consume =
            |(group, transformed): (&FitGroup, &Result<FoldData<'a>, FitError>)| {
                let progress = progress.subtask(group.cost / total_cost);
                let transformed = match transformed {
                    Ok(transformed) => transformed,
                    Err(error) => return vec![Err(error.clone()); group.members.len()],
                };
                let estimators: Vec<_> = group
                    .members
                    .iter()
                    .map(|member| member.estimator())
                    .collect();
                let fit_share = if estimators[0].is_lazy() {
                    0.0
                } else {
                    FIT_SHARE
                };
                let kept = transformed.with_kept_rows();
                let results = fit_group(&estimators, &kept, &progress.subtask(fit_share));
                let consume_share = (1.0 - fit_share) / estimators.len() as f64;
                let n_clusters = estimators[0].n_clusters();
                consume_distinct(results, |result| {
                    let fit = PipelineFit {
                        result,
                        input: data.clone(),
                        n_classes: n_clusters.unwrap_or(data.target.n_classes()),
                        preprocessor: group.members[0].preprocessor.clone(),

                        // A fit outlives the sweep, and must not keep its design matrix.
                        transformed: transformed.without_sweep_cache(),
                    };
                    consume(fit, &progress.subtask(consume_share))
                })
            };
        let tasks = groups.par_iter().zip(&prepared).with_max_len(1);
        let mut by_group: Vec<Vec<_>> = tasks.map(fit_and_consume).collect();
        if positions.len() == 1 {
            // A lone fit may be too large to copy.
            return by_group.swap_remove(0);
        }
        let result = |position: &Position| by_group[position.group][position.member].clone();
        positions.iter().map(result).collect()
    }
}

/// The work of fitting `candidates` together, in the units of [`Estimator::cost`].
pub fn total_cost(candidates: &[Pipeline]) -> f64 {
    let (groups, _) = group_by_shared_fit(candidates);
    groups.iter().map(|group| group.cost).sum()
}

fn group_by_shared_fit(candidates: &[Pipeline]) -> (Vec<FitGroup<'_>>, Vec<Position>) {
    let mut groups: Vec<FitGroup> = Vec::new();
    let mut positions = Vec::new();
    for candidate in candidates {
        let shares = |group: &FitGroup| group.members[0].shares_fit_with(candidate);
        let group = groups.iter().position(shares).unwrap_or_else(|| {
            groups.push(FitGroup {
                members: Vec::new(),
                cost: 0.0,
            });
            groups.len() - 1
        });
        let FitGroup { members, cost } = &mut groups[group];
        *cost = cost.max(candidate.cost());
        let known = members.iter().position(|&member| member == candidate);
        let member = known.unwrap_or_else(|| {
            members.push(candidate);
            members.len() - 1
        });
        positions.push(Position { group, member });
    }
    (groups, positions)
}

/// Each group's data, transformed and precomputed. This goes one group at a time, so that the later
/// ones find the work done.
fn prepare<'a>(
    groups: &[FitGroup],
    data: &FoldData<'a>,
    progress: &Progress,
) -> Vec<Result<FoldData<'a>, FitError>> {
    let mut known: Vec<(&Pipeline, FoldData<'a>)> = Vec::new();
    let mut prepared = Vec::new();
    for group in groups {
        let pipeline = group.members[0];
        let mut prepare_one = || {
            progress.check_cancelled()?;
            if pipeline.estimator.tags().requires_target && matches!(data.target, Target::None) {
                return Err(FitError::NoTarget);
            }
            let same = known
                .iter()
                .find(|(other, _)| other.transformers == pipeline.transformers);
            let transformed = match same {
                Some((_, transformed)) => transformed.clone(),
                None => {
                    let transformed = data.fit_transform(&pipeline.transformers, progress)?;
                    known.push((pipeline, transformed.clone()));
                    transformed
                }
            };
            let kept = transformed.with_kept_rows();
            pipeline.estimator.precompute(&kept, progress)?;
            Ok(transformed)
        };
        prepared.push(prepare_one());
    }
    prepared
}

fn fit_group(
    estimators: &[&dyn Estimator],
    data: &FoldData,
    progress: &Progress,
) -> Vec<Result<FitResult, FitError>> {
    let fit = |()| estimators[0].fit_many(estimators, data, progress);
    match progress.check_cancelled().and_then(fit) {
        Ok(results) => results.into_iter().map(Ok).collect(),
        // The smaller members may still be within the limit.
        Err(FitError::TooLarge) if estimators.len() > 1 => {
            let alone = |estimator| fit_group(estimator, data, progress);
            estimators.chunks(1).flat_map(alone).collect()
        }
        Err(error) => vec![Err(error); estimators.len()],
    }
}

/// Consumes only the first of each run of equal fits: stopping rules that differ often stop at the
/// same place.
fn consume_distinct<T: Clone + Send>(
    fits: Vec<Result<FitResult, FitError>>,
    consume: impl Fn(FitResult) -> Result<T, FitError> + Sync,
) -> Vec<Result<T, FitError>> {
    let is_repeat = |index: usize| index > 0 && fits[index] == fits[index - 1];
    let repeats: Vec<bool> = (0..fits.len()).map(is_repeat).collect();
    let unless_repeat = |(fit, is_repeat): (Result<FitResult, FitError>, bool)| {
        (!is_repeat).then(|| fit.and_then(&consume))
    };
    let consumed: Vec<_> = fits
        .into_par_iter()
        .zip(repeats)
        .map(unless_repeat)
        .collect();
    let mut results: Vec<Result<T, FitError>> = Vec::with_capacity(consumed.len());
    for result in consumed {
        results.extend(result.or_else(|| results.last().cloned()));
    }
    results
}
