//! However a tree's rows are laid out and its histograms found, it is the same tree.

use super::*;
use crate::tree::binning::BinnedData;
use crate::tree::criterion::{ClassImpurity, Criterion, SquaredError, Subtraction};
use crate::tree::depth_first::{DepthFirstTreeBuilder, TreeParams};
use crate::tree::fixed_point::Sample;
use crate::tree::samples::{IndexedSamples, PackedRows, PackedSamples, Partitioner};
use crate::tree::split::SplitConstraints;

const N_ROWS: usize = 6000;
const PARAMS: TreeParams = TreeParams {
    max_depth: 9,
    constraints: SplitConstraints {
        min_samples_leaf: 2,
        min_samples_level: 1,
        threshold_seed: None,
    },
    max_features: 3,
};

/// Two trees from one builder, as it reuses its buffers.
fn grow<C: Criterion, P: Partitioner>(
    binned: &BinnedData,
    targets: &[i64],
    criterion: C,
    lay_out: impl Fn(Sample) -> P::Sample,
) -> Vec<Tree> {
    let mut builder = DepthFirstTreeBuilder::<C, P>::new(binned, PARAMS, criterion);
    let grow_one = |seed: u32| {
        let weight = |row: u32| (row + seed) % 4;
        let sample = |row: u32| lay_out(C::sample(targets[row as usize], weight(row), row));
        let drawn = (0..N_ROWS as u32).filter(|&row| weight(row) > 0);
        let fill = |samples: &mut Vec<_>| *samples = drawn.map(sample).collect();
        let tree = builder.build(fill, seed.into(), &Progress::silent());
        tree.unwrap().store(binned, PARAMS.max_depth).tree
    };
    (0..2).map(grow_one).collect()
}

fn binned_with_targets(n_classes: usize, unit: f64) -> (std::sync::Arc<BinnedData>, Vec<i64>) {
    let dataset = make_dataset(N_ROWS, 6, &[4, 300], n_classes);
    let rows = all_rows(&dataset);
    let fold = transformed(&FoldData::new(&dataset, &rows), Learner::Forest);
    let targets = dataset.target.values().iter().map(|y| (y / unit) as i64);
    (BinnedData::cached(&fold, 255), targets.collect())
}

#[test]
fn packing_and_subtraction_change_no_regression_tree() {
    let unit = 1e-6;
    let (binned, targets) = binned_with_targets(0, unit);
    let rows = PackedRows::new(&binned).unwrap();
    let criterion = |min_rows| SquaredError::new(0.0, unit, Subtraction::from_rows(min_rows));
    let expected = grow::<_, IndexedSamples>(&binned, &targets, criterion(usize::MAX), |own| own);
    assert!(expected.iter().all(|tree| tree.rows.len() > 100));
    for min_rows in [0, 700, usize::MAX] {
        let indexed = grow::<_, IndexedSamples>(&binned, &targets, criterion(min_rows), |own| own);
        let packed =
            grow::<_, PackedSamples>(&binned, &targets, criterion(min_rows), rows.packer());
        assert_eq!(indexed, expected);
        assert_eq!(packed, expected);
    }
}

#[test]
fn packing_changes_no_classification_tree() {
    let (binned, targets) = binned_with_targets(4, 1.0);
    let rows = PackedRows::new(&binned).unwrap();
    let criterion = || ClassImpurity::new(4, false);
    let indexed = grow::<_, IndexedSamples>(&binned, &targets, criterion(), |own| own);
    let packed = grow::<_, PackedSamples>(&binned, &targets, criterion(), rows.packer());
    assert!(indexed.iter().all(|tree| tree.rows.len() > 100));
    assert_eq!(packed, indexed);
}
