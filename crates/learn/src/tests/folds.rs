//! Test rows and folds: at random, by group and by time.

use tablab_format::recipe::SplitOptions;

use super::*;
use crate::model_selection::{Partition, SplitStrategy};

/// Each pair of rows that train and rows that are held out.
fn sides(partition: &Partition) -> impl Iterator<Item = (&Vec<u32>, &Vec<u32>)> {
    partition
        .folds
        .iter()
        .map(|fold| (&fold.train, &fold.held_out))
        .chain([(&partition.train, &partition.test)])
}

#[test]
fn random_sides_are_apart_and_keep_the_classes_shares() {
    let dataset = make_dataset(800, 1, &[], 4);
    let split = SplitOptions {
        sample: 0.5,
        ..SplitOptions::default()
    };
    let partition = Partition::new(
        &all_rows(&dataset),
        &dataset.target,
        SplitStrategy::Random,
        &split,
    );
    assert_eq!(
        (
            dataset.target.class_counts(&partition.train),
            dataset.target.class_counts(&partition.test)
        ),
        (vec![75; 4], vec![25; 4])
    );
    assert!(
        partition
            .folds
            .iter()
            .all(|fold| dataset.target.class_counts(&fold.held_out) == [15; 4])
    );
    assert!(
        sides(&partition).all(|(train, held_out)| held_out.iter().all(|row| !train.contains(row)))
    );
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
            &all_rows(&dataset),
            &dataset.target,
            SplitStrategy::Random,
            &SplitOptions { seed: 2, ..split }
        )
    );
}

#[test]
fn a_group_stays_on_one_side_and_the_past_trains() {
    let dataset = make_dataset(600, 1, &[], 2);
    let keys = Vec::from_iter((0..600u64).map(|row| row * row % 97));
    let keys_of = |rows: &[u32]| Vec::from_iter(rows.iter().map(|&row| keys[row as usize]));
    let divide = |strategy| {
        Partition::new(
            &all_rows(&dataset),
            &dataset.target,
            strategy,
            &SplitOptions::default(),
        )
    };
    for (train, held_out) in sides(&divide(SplitStrategy::Grouped(&keys))) {
        let known = keys_of(train);
        assert!(held_out.len() > 50 && keys_of(held_out).iter().all(|key| !known.contains(key)));
    }
    for (train, held_out) in sides(&divide(SplitStrategy::Timed(&keys))) {
        assert!(
            held_out.len() > 50 && keys_of(train).iter().max() < keys_of(held_out).iter().min()
        );
    }
}
