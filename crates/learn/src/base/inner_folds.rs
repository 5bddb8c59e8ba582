//! Folds of one fit's training rows, for a step that needs held-out predictions of its own.

use super::{FoldData, TrainingRows};
use crate::dataset::RowKeys;
use crate::math::sort_key;
use crate::random::{Purpose, Random};

/// Ascending positions among the rows that were divided. Neither list is empty.
pub struct InnerFold {
    pub train: Vec<usize>,
    pub held_out: Vec<usize>,
}

/// Up to `n_folds` folds of `rows`. Classes keep their shares, or groups stay whole, or each fold
/// trains on the past of its held-out rows. With one row, group or time there are none.
pub fn inner_folds(data: &FoldData, rows: &[u32], n_folds: usize) -> Vec<InnerFold> {
    let training = TrainingRows {
        rows,
        ..data.training_rows()
    };
    folds_by_keys(training, data.keys, n_folds)
}

/// As [`inner_folds`], for a transformer.
pub fn folds_by_keys(training: TrainingRows, keys: &RowKeys, n_folds: usize) -> Vec<InnerFold> {
    let rows = training.rows;
    let is_timed = matches!(keys, RowKeys::Times(_));
    // The earliest block only trains.
    let first_held_out = usize::from(is_timed);
    let n_blocks = n_folds + first_held_out;
    let blocks = assign_blocks(training, keys, n_blocks);
    let fold = |block: usize| {
        let trains = |other: usize| other < block || (other > block && !is_timed);
        let positions = 0..rows.len();
        InnerFold {
            train: positions.clone().filter(|&at| trains(blocks[at])).collect(),
            held_out: positions.filter(|&at| blocks[at] == block).collect(),
        }
    };
    let folds = (first_held_out..n_blocks).map(fold);
    folds
        .filter(|fold| !fold.train.is_empty() && !fold.held_out.is_empty())
        .collect()
}

fn assign_blocks(training: TrainingRows, keys: &RowKeys, n_blocks: usize) -> Vec<usize> {
    let rows = training.rows;
    let mut random = Random::new(training.seed, Purpose::Split);
    let mut blocks = vec![0; rows.len()];
    if let RowKeys::None = keys {
        let y = training.target.gather(rows);
        let mut positions = Vec::from_iter(0..rows.len());
        random.shuffle(&mut positions);
        sort_positions(&mut positions, &|at| sort_key(y[at]));
        for (rank, &at) in positions.iter().enumerate() {
            blocks[at] = rank % n_blocks;
        }
        return blocks;
    }
    let mut n_before = 0;
    for run in runs_of_keys(rows, keys, &mut random) {
        let middle = (n_before + run.len() / 2) as u64;
        let block = middle * n_blocks as u64 / rows.len() as u64;
        run.iter().for_each(|&at| blocks[at] = block as usize);
        n_before += run.len();
    }
    blocks
}

/// The positions in `rows` of each group in a random order, of each time in its own order, or
/// without keys of each row alone.
pub fn runs_of_keys(rows: &[u32], keys: &RowKeys, random: &mut Random) -> Vec<Vec<usize>> {
    let mut positions = Vec::from_iter(0..rows.len());
    let (RowKeys::Groups(of_rows) | RowKeys::Times(of_rows)) = keys else {
        return positions.into_iter().map(|at| vec![at]).collect();
    };
    let key = |at: usize| of_rows[rows[at] as usize];
    sort_positions(&mut positions, &key);
    let runs = Vec::from_iter(positions.chunk_by(|&a, &b| key(a) == key(b)));
    let mut order = Vec::from_iter(0..runs.len());
    if let RowKeys::Groups(_) = keys {
        // Keys may be codes that depend on how the file was read; first rows do not.
        sort_positions(&mut order, &|run| runs[run][0] as u64);
        random.shuffle(&mut order);
    }
    order.into_iter().map(|run| runs[run].to_vec()).collect()
}

/// Stable. The key is dynamic so that the download holds one copy of the sort.
fn sort_positions(positions: &mut [usize], key: &dyn Fn(usize) -> u64) {
    positions.sort_by_key(|&at| key(at));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dataset::{Dataset, Target};

    /// Of 60 rows, of which one in six is of the second class.
    fn folds_with(keys: RowKeys) -> Vec<InnerFold> {
        let y = (0..60).map(|row| f64::from(row % 6 == 0));
        let mut dataset = Dataset::new(Vec::new(), Target::new(y.collect(), 2), 1);
        dataset.keys = keys;
        let rows = Vec::from_iter(0..60);
        inner_folds(&FoldData::new(&dataset, &rows), &rows, 5)
    }

    #[test]
    fn classes_keep_their_shares_groups_stay_whole_and_the_past_trains() {
        let key = |position: &usize| (position * 7 % 12) as u64;
        let keys = || (0..60).map(|position| key(&position)).collect();
        let [random, grouped, timed] = [
            RowKeys::None,
            RowKeys::Groups(keys()),
            RowKeys::Times(keys()),
        ]
        .map(folds_with);
        assert_eq!([&random, &grouped, &timed].map(Vec::len), [5; 3]);
        for fold in random {
            let rare = fold.held_out.iter().filter(|&&at| at % 6 == 0);
            assert_eq!((fold.train.len(), rare.count()), (48, 2));
        }
        for InnerFold { train, held_out } in grouped {
            let is_trained_on = |at| train.iter().any(|other| key(other) == key(at));
            assert!(train.len() + held_out.len() == 60 && !held_out.iter().any(is_trained_on));
        }
        for InnerFold { train, held_out } in timed {
            assert!(train.iter().map(key).max() < held_out.iter().map(key).min());
        }
        assert!(folds_with(RowKeys::Groups(vec![1; 60].into())).is_empty());
    }
}
