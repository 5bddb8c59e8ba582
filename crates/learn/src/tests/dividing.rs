//! Test rows and folds: at random, by group and by time.

use tablab_format::recipe::SplitOptions;

use super::*;
use crate::split::{Partition, Scheme};

/// Each pair of rows that train and rows that judge.
fn sides(partition: &Partition) -> impl Iterator<Item = (&Vec<u32>, &Vec<u32>)> {
    partition
        .folds
        .iter()
        .map(|fold| (&fold.train, &fold.held_out))
        .chain([(&partition.train, &partition.test)])
}

#[test]
fn random_sides_are_apart_and_keep_the_classes_shares() {
    let data = table(800, 1, &[], 4);
    let split = SplitOptions {
        sample: 0.5,
        ..SplitOptions::default()
    };
    let partition = Partition::new(&all_rows(&data), &data.target, Scheme::Random, &split);
    assert_eq!(
        (
            data.target.counts(&partition.train),
            data.target.counts(&partition.test)
        ),
        (vec![75; 4], vec![25; 4])
    );
    assert!(
        partition
            .folds
            .iter()
            .all(|fold| data.target.counts(&fold.held_out) == [15; 4])
    );
    assert!(sides(&partition).all(|(train, judged)| judged.iter().all(|row| !train.contains(row))));
    let mut held_out: Vec<u32> = partition
        .folds
        .iter()
        .flat_map(|fold| fold.held_out.clone())
        .collect();
    held_out.sort_unstable();
    assert_eq!(held_out, partition.train);
    assert_ne!(
        partition,
        Partition::new(
            &all_rows(&data),
            &data.target,
            Scheme::Random,
            &SplitOptions { seed: 2, ..split }
        )
    );
}

#[test]
fn a_group_stays_on_one_side_and_the_past_trains() {
    let data = table(600, 1, &[], 2);
    let keys = Vec::from_iter((0..600u64).map(|row| row * row % 97));
    let keys_of = |rows: &[u32]| Vec::from_iter(rows.iter().map(|&row| keys[row as usize]));
    let divide = |scheme| {
        Partition::new(
            &all_rows(&data),
            &data.target,
            scheme,
            &SplitOptions::default(),
        )
    };
    for (train, judged) in sides(&divide(Scheme::Grouped(&keys))) {
        let known = keys_of(train);
        assert!(judged.len() > 50 && keys_of(judged).iter().all(|key| !known.contains(key)));
    }
    for (train, judged) in sides(&divide(Scheme::Timed(&keys))) {
        assert!(judged.len() > 50 && keys_of(train).iter().max() < keys_of(judged).iter().min());
    }
}
