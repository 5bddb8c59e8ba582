//! Growing a forest's trees in parallel.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;
use tablab_format::model::Predictor;

use super::RandomForest;
use super::out_of_bag::LeftOut;
use super::samples::IntegerTargets;
use crate::base::{FitResult, FoldData};
use crate::error::FitError;
use crate::limits;
use crate::progress::Progress;
use crate::random::derive_seed;
use crate::tree::binning::BinnedData;
use crate::tree::criterion::Criterion;
use crate::tree::depth_first::{DepthFirstTreeBuilder, TreeParams};
use crate::tree::fixed_point::Sample;
use crate::tree::nodes::{StoredTree, collect_trees};
use crate::tree::pruning::Pruning;
use crate::tree::samples::{IndexedSamples, PackedRows, PackedSamples, Partitioner};

/// Grows the `largest` forest, and stores of each tree what each of `candidates` wants.
#[derive(Clone, Copy)]
pub struct ForestBuilder<'a> {
    pub largest: RandomForest,
    pub candidates: &'a [(RandomForest, Pruning)],
    pub params: TreeParams,
    pub data: &'a FoldData<'a>,
    pub binned: &'a BinnedData,
    pub targets: &'a IntegerTargets,
    pub progress: &'a Progress<'a>,
}

impl ForestBuilder<'_> {
    pub fn build<C: Criterion + Send>(
        self,
        criterion: impl Fn() -> C + Sync,
    ) -> Result<Vec<FitResult>, FitError> {
        match PackedRows::new(self.binned) {
            Some(rows) => self.grow::<C, PackedSamples>(criterion, rows.packer()),
            None => self.grow::<C, IndexedSamples>(criterion, |sample| sample),
        }
    }

    fn grow<C: Criterion + Send, P: Partitioner + Send>(
        self,
        criterion: impl Fn() -> C + Sync,
        lay_out: impl Fn(Sample) -> P::Sample + Copy + Sync,
    ) -> Result<Vec<FitResult>, FitError> {
        let Self {
            largest,
            candidates,
            params,
            data,
            binned,
            targets,
            progress,
        } = self;
        let sample = move |target, weight, row| lay_out(C::sample(target, weight, row));
        let left_out = largest.bootstrap.then(|| LeftOut::cached(data));
        let n_numbers = AtomicUsize::new(0);
        // Builders and their large buffers pass from tree to tree.
        let idle_builders = Mutex::new(Vec::new());
        let idle = || idle_builders.lock().unwrap_or_else(PoisonError::into_inner);
        let new_builder = || {
            (
                DepthFirstTreeBuilder::<C, P>::new(binned, params, criterion()),
                Vec::new(),
            )
        };
        let grow_tree = |index: usize| {
            let reused = idle().pop();
            let (mut builder, mut counts) = reused.unwrap_or_else(new_builder);
            let seed = derive_seed(data.seed, index as u64);
            let bootstrap_seed = largest.bootstrap.then_some(seed);
            let draw = |samples: &mut _| targets.draw(bootstrap_seed, &mut counts, samples, sample);
            let tree = builder.build(draw, seed, progress)?;
            if let Some(left_out) = &left_out {
                left_out.keep(index, &counts);
            }
            let store = |(candidate, pruning): &(RandomForest, Pruning)| {
                (index < candidate.n_estimators).then(|| {
                    let pruned = pruning.apply(tree, candidate.max_depth);
                    let tree = pruned.as_ref().unwrap_or(tree);
                    tree.store(binned, candidate.max_depth)
                })
            };
            let by_candidate: Vec<Option<StoredTree>> = candidates.iter().map(store).collect();
            idle().push((builder, counts));
            let stored = by_candidate.iter().flatten();
            let added = stored.map(StoredTree::n_numbers).sum();
            if n_numbers.fetch_add(added, Relaxed) + added > limits::MODEL_NUMBERS {
                return Err(FitError::TooLarge);
            }
            progress.advance(1.0 / largest.n_estimators as f64)?;
            Ok(by_candidate)
        };
        let indices = (0..largest.n_estimators).into_par_iter().with_max_len(1);
        let mut by_tree: Vec<_> = indices.map(grow_tree).collect::<Result<_, _>>()?;
        let result = |candidate: usize| {
            let stored = by_tree.iter_mut().filter_map(|tree| tree[candidate].take());
            let (trees, gains) = collect_trees(stored, binned.features.len());
            FitResult {
                gains,
                ..Predictor::Forest(trees).into()
            }
        };
        Ok((0..candidates.len()).map(result).collect())
    }
}
