//! Dividing rows into a sample, test rows and folds: at random, by group or by time.

use tablab_format::recipe::SplitOptions;

use crate::data::Target;
use crate::random::{Purpose, Random};

/// What must be respected when rows are divided. Each slice has an entry for every row of the table.
#[derive(Debug, Clone, Copy)]
pub enum Scheme<'a> {
    /// Classes keep their shares.
    Random,
    /// Rows with one key stay together.
    Grouped(&'a [u64]),
    /// Earlier rows train and later ones judge. Rows with one key stay together.
    Timed(&'a [u64]),
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Fold {
    pub train: Vec<u32>,
    pub held_out: Vec<u32>,
}

/// Every list ascends. With too few rows, groups or times, a list may be empty.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Partition {
    pub train: Vec<u32>,
    pub test: Vec<u32>,
    pub folds: Vec<Fold>,
}

/// A row's place: unused, among the test rows, or else the number of its block of training rows.
const UNUSED: u32 = u32::MAX;
const TEST: u32 = u32::MAX - 1;

impl Partition {
    /// Divides `rows`, which ascend. `split` has been checked.
    pub fn new(rows: &[u32], target: &Target, scheme: Scheme, split: &SplitOptions) -> Self {
        let mut random = Random::new(split.seed, Purpose::Split);
        let strata = sampled_strata(rows, target, split.sample, &mut random);
        let mut places = vec![UNUSED; target.values.len()];
        let blocks = split.folds.max(1);
        match scheme {
            Scheme::Random => deal(&strata, split.train, blocks, &mut places),
            Scheme::Grouped(keys) => by_group(
                &mut strata.concat(),
                keys,
                split.train,
                blocks,
                &mut random,
                &mut places,
            ),
            Scheme::Timed(keys) => by_time(
                &mut strata.concat(),
                keys,
                split.train,
                blocks + 1,
                &mut places,
            ),
        }
        let train = select(rows, &places, |place| place < TEST);
        let fold = |fold: u32| match scheme {
            Scheme::Timed(_) => Fold {
                train: select(&train, &places, |place| place <= fold),
                held_out: select(&train, &places, |place| place == fold + 1),
            },
            _ => Fold {
                train: select(&train, &places, |place| place != fold),
                held_out: select(&train, &places, |place| place == fold),
            },
        };
        Self {
            folds: (0..split.folds).map(fold).collect(),
            test: select(rows, &places, |place| place == TEST),
            train,
        }
    }
}

/// Without a branch, as the outcome is a coin toss.
fn select(rows: &[u32], places: &[u32], wanted: impl Fn(u32) -> bool) -> Vec<u32> {
    let mut chosen = vec![0; rows.len()];
    let mut count = 0;
    for &row in rows {
        chosen[count] = row;
        count += usize::from(wanted(places[row as usize]));
    }
    chosen.truncate(count);
    chosen.shrink_to_fit();
    chosen
}

/// The nearest whole share of `count`, but at least one, so that a rare class reaches the training rows.
fn share_of(count: usize, share: f64) -> usize {
    ((count as f64 * share).round() as usize).max(1).min(count)
}

fn sampled_strata(
    rows: &[u32],
    target: &Target,
    sample: f64,
    random: &mut Random,
) -> Vec<Vec<u32>> {
    let mut strata = vec![Vec::new(); target.classes.max(1)];
    for &row in rows {
        strata[if target.classes == 0 {
            0
        } else {
            target.values[row as usize] as usize
        }]
        .push(row);
    }
    for stratum in &mut strata {
        random.shuffle(stratum);
        stratum.truncate(share_of(stratum.len(), sample));
    }
    strata
}

fn deal(strata: &[Vec<u32>], train: f64, blocks: u32, places: &mut [u32]) {
    let mut turns = (0..blocks).cycle();
    for stratum in strata {
        let (training, test) = stratum.split_at(share_of(stratum.len(), train));
        training
            .iter()
            .zip(&mut turns)
            .for_each(|(&row, block)| places[row as usize] = block);
        test.iter().for_each(|&row| places[row as usize] = TEST);
    }
}

fn runs<'a>(rows: &'a mut [u32], keys: &[u64]) -> Vec<&'a [u32]> {
    rows.sort_unstable_by_key(|&row| (keys[row as usize], row));
    rows.chunk_by(|&a, &b| keys[a as usize] == keys[b as usize])
        .collect()
}

/// How many of the leading `runs` come nearest to `share` of the rows, leaving at least `spare` runs if it can.
fn leading(runs: &[&[u32]], share: f64, spare: usize) -> usize {
    let wanted = runs.iter().map(|run| run.len()).sum::<usize>() as f64 * share;
    let mut before = 0.0;
    let within = runs.iter().take_while(|run| {
        before += run.len() as f64;
        before - run.len() as f64 / 2.0 <= wanted
    });
    within
        .count()
        .min(runs.len().saturating_sub(spare))
        .max(1)
        .min(runs.len())
}

fn place_all(runs: &[&[u32]], place: u32, places: &mut [u32]) {
    runs.iter()
        .copied()
        .flatten()
        .for_each(|&row| places[row as usize] = place);
}

fn by_group(
    rows: &mut [u32],
    keys: &[u64],
    train: f64,
    blocks: u32,
    random: &mut Random,
    places: &mut [u32],
) {
    let mut groups = runs(rows, keys);
    // Keys may be codes that depend on how the file was read; first rows do not.
    groups.sort_unstable_by_key(|group| group[0]);
    random.shuffle(&mut groups);
    let count = leading(&groups, train, usize::from(train < 1.0));
    let (training, test) = groups.split_at_mut(count);
    place_all(test, TEST, places);
    training.sort_by_key(|group| std::cmp::Reverse(group.len()));
    let mut sizes = vec![0; blocks as usize];
    for group in training {
        let emptiest = (0..sizes.len())
            .min_by_key(|&block| sizes[block])
            .unwrap_or(0);
        sizes[emptiest] += group.len();
        place_all(&[group], emptiest as u32, places);
    }
}

fn by_time(rows: &mut [u32], keys: &[u64], train: f64, blocks: u32, places: &mut [u32]) {
    let moments = runs(rows, keys);
    let (mut training, test) = moments.split_at(leading(&moments, train, usize::from(train < 1.0)));
    place_all(test, TEST, places);
    for block in 0..blocks {
        let later = (blocks - block - 1) as usize;
        let (now, rest) = training.split_at(leading(training, 1.0 / (later + 1) as f64, later));
        place_all(now, block, places);
        training = rest;
    }
}
