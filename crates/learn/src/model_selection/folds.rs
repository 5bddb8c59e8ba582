//! Dividing rows into a sample, test rows and folds: at random, by group or by time.

use std::borrow::Cow;

use tablab_format::recipe::SplitOptions;

use crate::dataset::Target;
use crate::random::{Purpose, Random};

/// What must be respected when rows are divided. Each slice has an entry for every row of the
/// table.
#[derive(Debug, Clone, Copy)]
pub enum SplitStrategy<'a> {
    /// Classes keep their shares.
    Random,
    /// Rows with one key stay together, and classes keep their shares as far as that allows.
    Grouped(&'a [u64]),
    /// Earlier rows train and later ones are held out. Rows with one key stay together.
    Timed(&'a [u64]),
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Fold {
    /// Empty in leave-one-out, where the lists would take quadratic memory. Read it through
    /// [`Partition::training_rows_of`].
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

/// On fewer rows, R² and RMSE are biased low, and AUC often has no value.
const MIN_ROWS_PER_FOLD: usize = 15;

/// The test rows may exceed their share by this much, so that a rare class is among them.
const TEST_SHARE_SLACK: f64 = 0.05;

/// A row's assignment: unused, among the test rows, or else the number of its block of training
/// rows.
const UNUSED: u32 = u32::MAX;
const TEST: u32 = u32::MAX - 1;

impl Partition {
    /// Divides `rows`, which ascend. `split` has been checked.
    pub fn new(
        rows: &[u32],
        target: &Target,
        strategy: SplitStrategy,
        split: &SplitOptions,
    ) -> Self {
        Self::divide(rows, target, strategy, split, true)
    }

    /// A split by group that pays no heed to the classes, on which models of 0.1 were trained.
    pub fn by_group_alone(
        rows: &[u32],
        target: &Target,
        keys: &[u64],
        split: &SplitOptions,
    ) -> Self {
        Self::divide(rows, target, SplitStrategy::Grouped(keys), split, false)
    }

    fn divide(
        rows: &[u32],
        target: &Target,
        strategy: SplitStrategy,
        split: &SplitOptions,
        stratifies_groups: bool,
    ) -> Self {
        let holds_nothing_out = split.sample == 1.0 && split.train == 1.0 && split.folds == 0;
        if holds_nothing_out && matches!(strategy, SplitStrategy::Random) {
            return Self {
                train: rows.to_vec(),
                ..Self::default()
            };
        }
        let mut random = Random::new(split.seed, Purpose::Split);
        let strata = sampled_strata(rows, target, split.sample, &mut random);
        let mut assignments = vec![UNUSED; rows.last().map_or(0, |&last| last as usize + 1)];
        let n_folds = if split.is_leave_one_out() {
            0
        } else {
            split.folds
        };
        let n_blocks = n_folds.max(1);
        match strategy {
            SplitStrategy::Random => {
                stratified_kfold(&strata, split.train, n_blocks, &mut assignments)
            }
            SplitStrategy::Grouped(keys) => {
                let mut sampled = strata.concat();
                let groups = shuffled_groups(&mut sampled, keys, &mut random);
                let stratify = || {
                    let by_class = by_rarest_class(groups.clone(), target, &strata);
                    let counts = n_training_groups(&by_class, split.train, n_blocks)?;
                    Some(Vec::from_iter(by_class.into_iter().zip(counts)))
                };
                let stratified = (stratifies_groups && strata.len() > 1)
                    .then(stratify)
                    .flatten();
                let count = n_leading_groups(&groups, split.train, usize::from(split.train < 1.0));
                group_kfold(
                    stratified.unwrap_or(vec![(groups, count)]),
                    n_blocks,
                    &mut assignments,
                )
            }
            SplitStrategy::Timed(keys) => time_series_split(
                &mut strata.concat(),
                keys,
                split.train,
                n_blocks + 1,
                &mut assignments,
            ),
        }
        let train = select(rows, &assignments, |assignment| assignment < TEST);
        let fold = |fold: u32| match strategy {
            SplitStrategy::Timed(_) => Fold {
                train: select(&train, &assignments, |assignment| assignment <= fold),
                held_out: select(&train, &assignments, |assignment| assignment == fold + 1),
            },
            _ => Fold {
                train: select(&train, &assignments, |assignment| assignment != fold),
                held_out: select(&train, &assignments, |assignment| assignment == fold),
            },
        };
        let left_out = |&row: &u32| Fold {
            train: Vec::new(),
            held_out: vec![row],
        };
        Self {
            folds: if split.is_leave_one_out() {
                train.iter().map(left_out).collect()
            } else {
                (0..n_folds).map(fold).collect()
            },
            test: select(rows, &assignments, |assignment| assignment == TEST),
            train,
        }
    }

    /// Whether each training row is a fold.
    pub fn is_leave_one_out(&self) -> bool {
        let is_left_out = |fold: &Fold| fold.train.is_empty() && fold.held_out.len() == 1;
        self.folds.len() == self.train.len() && self.folds.first().is_some_and(is_left_out)
    }

    /// The rows on which one fold's model is fitted.
    pub fn training_rows_of(&self, fold: usize) -> Cow<'_, [u32]> {
        if self.is_leave_one_out() {
            [&self.train[..fold], &self.train[fold + 1..]]
                .concat()
                .into()
        } else {
            Cow::Borrowed(&self.folds[fold].train)
        }
    }

    /// Whether the folds hold out too few rows for a score of each to mean much.
    pub fn has_small_folds(&self) -> bool {
        let n_held_out: usize = self.folds.iter().map(|fold| fold.held_out.len()).sum();
        n_held_out < MIN_ROWS_PER_FOLD * self.folds.len()
    }

    /// One fold's held-out rows after another.
    pub fn out_of_fold_rows(&self) -> Vec<u32> {
        let by_fold = self.folds.iter().map(|fold| &fold.held_out);
        by_fold.flatten().copied().collect()
    }
}

/// The rows whose assignment is `wanted`. It has no branch, which could not be predicted.
fn select(rows: &[u32], assignments: &[u32], wanted: impl Fn(u32) -> bool) -> Vec<u32> {
    let mut chosen = vec![0; rows.len()];
    let mut count = 0;
    for &row in rows {
        chosen[count] = row;
        count += usize::from(wanted(assignments[row as usize]));
    }
    chosen.truncate(count);
    chosen.shrink_to_fit();
    chosen
}

/// The nearest whole share of `count`, but at least one, so that a rare class reaches the training
/// rows.
fn n_rows_in_share(count: usize, share: f64) -> usize {
    ((count as f64 * share).round() as usize).max(1).min(count)
}

fn sampled_strata(
    rows: &[u32],
    target: &Target,
    sample: f64,
    random: &mut Random,
) -> Vec<Vec<u32>> {
    let mut strata = target.strata(rows);
    for stratum in &mut strata {
        random.shuffle(stratum);
        stratum.truncate(n_rows_in_share(stratum.len(), sample));
    }
    strata
}

/// Each class goes round the blocks in turn, from where the last one stopped, so the folds are even
/// both in size and in classes.
fn stratified_kfold(strata: &[Vec<u32>], train: f64, n_blocks: u32, assignments: &mut [u32]) {
    let mut next_block = (0..n_blocks).cycle();
    for stratum in strata {
        let (training, test) = stratum.split_at(n_rows_in_share(stratum.len(), train));
        training
            .iter()
            .zip(&mut next_block)
            .for_each(|(&row, block)| assignments[row as usize] = block);
        test.iter()
            .for_each(|&row| assignments[row as usize] = TEST);
    }
}

/// The rows that share each key, in the order of the keys.
fn group_by_key<'a>(rows: &'a mut [u32], keys: &[u64]) -> Vec<&'a [u32]> {
    rows.sort_unstable_by_key(|&row| (keys[row as usize], row));
    rows.chunk_by(|&a, &b| keys[a as usize] == keys[b as usize])
        .collect()
}

/// How many of the leading `groups` come nearest to `share` of the rows, leaving at least
/// `n_reserved` groups if it can.
fn n_leading_groups(groups: &[&[u32]], share: f64, n_reserved: usize) -> usize {
    let wanted = groups.iter().map(|group| group.len()).sum::<usize>() as f64 * share;
    let mut before = 0.0;
    let within = groups.iter().take_while(|group| {
        before += group.len() as f64;
        before - group.len() as f64 / 2.0 <= wanted
    });
    within
        .count()
        .min(groups.len().saturating_sub(n_reserved))
        .max(1)
        .min(groups.len())
}

fn assign_all(groups: &[&[u32]], assignment: u32, assignments: &mut [u32]) {
    groups
        .iter()
        .copied()
        .flatten()
        .for_each(|&row| assignments[row as usize] = assignment);
}

fn shuffled_groups<'a>(rows: &'a mut [u32], keys: &[u64], random: &mut Random) -> Vec<&'a [u32]> {
    let mut groups = group_by_key(rows, keys);
    // Keys may be codes that depend on how the file was read; first rows do not.
    groups.sort_unstable_by_key(|group| group[0]);
    random.shuffle(&mut groups);
    groups
}

/// Sorts groups into strata by the rarest class that each holds. `by_class` has each class's rows.
fn by_rarest_class<'a>(
    groups: Vec<&'a [u32]>,
    target: &Target,
    by_class: &[Vec<u32>],
) -> Vec<Vec<&'a [u32]>> {
    let class_of = |&row: &u32| target.values()[row as usize] as usize;
    let mut strata = vec![Vec::new(); by_class.len()];
    for group in groups {
        let classes = group.iter().map(class_of);
        let rarest = classes.min_by_key(|&class| (by_class[class].len(), class));
        strata[rarest.unwrap_or(0)].push(group);
    }
    strata
}

/// How many of each stratum's groups train: its share, but one fewer if it would have none among
/// the test rows and they have room for one. `None` if that leaves too few for the folds or the
/// test.
fn n_training_groups(strata: &[Vec<&[u32]>], train: f64, n_blocks: u32) -> Option<Vec<usize>> {
    let n_rows = |groups: &[&[u32]]| groups.iter().map(|group| group.len()).sum::<usize>() as f64;
    let own_share = |groups: &Vec<&[u32]>| n_leading_groups(groups, train, 0);
    let mut counts: Vec<usize> = strata.iter().map(own_share).collect();
    if train < 1.0 {
        let mut room = (1.0 - train + TEST_SHARE_SLACK) * n_rows(&strata.concat());
        for (groups, &count) in strata.iter().zip(&counts) {
            room -= n_rows(&groups[count..]);
        }
        for (groups, count) in strata.iter().zip(&mut counts) {
            if let [_, .., last] = groups[..]
                && *count == groups.len()
                && last.len() as f64 / 2.0 <= room
            {
                *count -= 1;
                room -= last.len() as f64;
            }
        }
    }
    let n_training: usize = counts.iter().sum();
    let has_test = train == 1.0 || n_training < strata.iter().map(Vec::len).sum();
    (has_test && n_training >= n_blocks as usize).then_some(counts)
}

/// Each stratum comes with how many of its groups train. Of those the largest go first, each to the
/// block with the fewest rows of that stratum, and then of all.
fn group_kfold(strata: Vec<(Vec<&[u32]>, usize)>, n_blocks: u32, assignments: &mut [u32]) {
    let mut sizes = vec![0; n_blocks as usize];
    for (mut groups, count) in strata {
        let (training, test) = groups.split_at_mut(count);
        assign_all(test, TEST, assignments);
        training.sort_by_key(|group| std::cmp::Reverse(group.len()));
        let mut stratum_sizes = vec![0; sizes.len()];
        for group in training {
            let smallest = (0..sizes.len())
                .min_by_key(|&block| (stratum_sizes[block], sizes[block]))
                .unwrap_or(0);
            stratum_sizes[smallest] += group.len();
            sizes[smallest] += group.len();
            assign_all(&[group], smallest as u32, assignments);
        }
    }
}

/// Blocks of about equal size, in order of time. Rows with one time stay together.
fn time_series_split(
    rows: &mut [u32],
    keys: &[u64],
    train: f64,
    n_blocks: u32,
    assignments: &mut [u32],
) {
    let times = group_by_key(rows, keys);
    let (mut training, test) =
        times.split_at(n_leading_groups(&times, train, usize::from(train < 1.0)));
    assign_all(test, TEST, assignments);
    for block in 0..n_blocks {
        let later = (n_blocks - block - 1) as usize;
        let (now, rest) =
            training.split_at(n_leading_groups(training, 1.0 / (later + 1) as f64, later));
        assign_all(now, block, assignments);
        training = rest;
    }
}
