//! Naive twins of the fast kernels: plain floats, no histograms, and every split tried from the rows themselves.

use tablab_format::learner::Learner;
use tablab_format::model::{Child, Predictor, Tree};

use super::bins::Cuts;
use super::forest::bootstrap;
use crate::data::ClassWeights;
use crate::fit::Training;
use crate::random::derive;
use crate::tests::{all_rows, assert_near, child, fit, on_threads, predict, table};

type Sides = [Vec<u32>; 2];

/// Every way to part `rows` by one feature: each edge with the blanks on either side, and each subset of levels.
fn every_split(training: &Training, max_bins: usize, rows: &[u32], min_leaf: usize) -> Vec<Sides> {
    let mut splits = Vec::new();
    for lane in &training.binned(max_bins).lanes {
        let mut add = |goes_left: &dyn Fn(f64) -> bool| {
            let sides: (Vec<u32>, _) = rows
                .iter()
                .partition(|&&row| goes_left(training.columns[lane.feature].at(row)));
            splits.push(sides.into());
        };
        match &lane.cuts {
            Cuts::Edges(edges) => edges.iter().chain(&[f64::MAX]).for_each(|&edge| {
                add(&|value| value <= edge);
                add(&|value| value <= edge || value.is_nan());
            }),
            Cuts::Levels { .. } => {
                (1..1 << (lane.size - 1)).for_each(|set| add(&|level| set >> level as u32 & 1 == 1))
            }
        }
    }
    splits.retain(|sides: &Sides| sides.iter().all(|side| side.len() >= min_leaf));
    splits
}

#[test]
fn binning_agrees_with_a_linear_search() {
    let data = table(20_000, 3, &[600], 0);
    let rows: Vec<u32> = (0..20_000).filter(|row| row % 3 > 0).collect();
    let training = Training::new(&data, &rows);
    for max_bins in [2, 7, 32, 255] {
        let binned = training.binned(max_bins);
        assert_eq!(
            (binned.lanes[0].size, binned.lanes.len()),
            (max_bins + 1, 6)
        );
        for lane in &binned.lanes {
            let bin = |&row: &u32| match (&lane.cuts, training.columns[lane.feature].at(row)) {
                (_, _) if training.columns[lane.feature].is_blank(row) => 0,
                (Cuts::Edges(edges), value) => {
                    1 + edges.iter().filter(|&&edge| edge < value).count() as u8
                }
                (Cuts::Levels { first }, level) => {
                    u8::try_from(level as i64 - i64::from(*first) + 1).unwrap_or(0)
                }
            };
            assert!(lane.bins.iter().copied().eq(rows.iter().map(bin)));
        }
    }
}

/// Checks a tree of a forest against the rows that it drew.
struct Audit<'a> {
    training: &'a Training<'a>,
    weights: Vec<f64>,
    entropy: bool,
}

impl Audit<'_> {
    const MAX_BINS: usize = 24;
    const MIN_LEAF: usize = 3;
    const DEPTH: usize = 7;

    /// The weighted mean of the target, or of each class's indicator, and the summed impurity.
    fn summary(&self, rows: &[u32]) -> (Vec<f64>, f64) {
        let target = &self.training.data.target;
        let sum = |term: &dyn Fn(f64) -> f64| -> f64 {
            rows.iter()
                .map(|&row| self.weights[row as usize] * term(target.values[row as usize]))
                .sum()
        };
        let weight = sum(&|_| 1.0);
        if target.classes == 0 {
            let mean = sum(&|value| value) / weight;
            return (vec![mean], sum(&|value| (value - mean).powi(2)));
        }
        let shares = Vec::from_iter(
            (0..target.classes).map(|class| sum(&|own| f64::from(own == class as f64)) / weight),
        );
        let term = |share: &f64| {
            if self.entropy {
                -share * share.max(1e-300).ln()
            } else {
                share * (1.0 - share)
            }
        };
        let impurity = weight * shares.iter().map(term).sum::<f64>();
        (shares, impurity)
    }

    fn check(&self, tree: &Tree, node: Child, rows: &[u32], depth: usize) {
        let impurity = |sides: &Sides| self.summary(&sides[0]).1 + self.summary(&sides[1]).1;
        let splits = every_split(self.training, Self::MAX_BINS, rows, Self::MIN_LEAF);
        match node {
            Child::Leaf(leaf) => {
                let (means, own) = self.summary(rows);
                let values = &tree.values[leaf * tree.width()..][..tree.width()];
                values
                    .iter()
                    .rev()
                    .zip(means.iter().rev())
                    .for_each(|(&found, &mean)| assert_near(found, mean, 1e-6));
                assert_eq!(tree.rows[leaf] as usize, rows.len());
                // Where `min_leaf` forbids each prefix of the ranked levels, another subset may still be allowed.
                assert!(
                    depth == Self::DEPTH
                        || own < 1e-9
                        || splits.is_empty()
                        || rows.len() < 3 * Self::MIN_LEAF
                );
            }
            Child::Split(split) => {
                let children = tree.children(split);
                let goes_left =
                    |row: &&u32| child(tree, split, &self.training.columns, **row) == children[0];
                let sides: Sides = rows.iter().partition::<Vec<u32>, _>(goes_left).into();
                let has_levels = self
                    .training
                    .columns
                    .iter()
                    .any(|column| column.is_category());
                if !has_levels || depth < 3 {
                    assert_near(
                        impurity(&sides),
                        splits.iter().map(impurity).fold(f64::MAX, f64::min),
                        1e-6,
                    );
                }
                assert!(sides.iter().all(|side| side.len() >= Self::MIN_LEAF));
                children
                    .iter()
                    .zip(&sides)
                    .for_each(|(&child, side)| self.check(tree, child, side, depth + 1));
            }
        }
    }
}

#[test]
fn each_split_of_a_forest_is_the_best_there_is() {
    // Past two classes, the search among subsets of levels is a heuristic.
    let cases: [(usize, &[usize], &str); 7] = [
        (0, &[], "variance"),
        (0, &[5, 4], "variance"),
        (2, &[5, 4], "gini"),
        (2, &[], "gini"),
        (2, &[5], "entropy"),
        (5, &[], "gini"),
        (5, &[], "entropy"),
    ];
    for (index, (classes, levels, impurity)) in cases.into_iter().enumerate() {
        let mut data = table(700, 5, levels, classes);
        let class_weights =
            Vec::from_iter((0..classes.max(1)).map(|class| 1.0 + (class * (index % 2)) as f64));
        if classes > 0 && index % 2 == 1 {
            data.target.weights = ClassWeights::Given(class_weights.clone());
        }
        let rows = all_rows(&data);
        let training = Training::new(&data, &rows);
        let params = format!(
            r#"{{"trees": 2, "max_bins": {}, "min_leaf": {}, "max_depth": {}, "feature_fraction": 1, "impurity": "{impurity}"}}"#,
            Audit::MAX_BINS,
            Audit::MIN_LEAF,
            Audit::DEPTH
        );
        for (index, tree) in fit(&training, Learner::Forest, &params)
            .predictor
            .trees()
            .iter()
            .enumerate()
        {
            let mut draws = vec![0; rows.len()];
            bootstrap(derive(data.seed, index as u64), &mut draws);
            let class = |row: usize| {
                if classes == 0 {
                    0
                } else {
                    data.target.values[row] as usize
                }
            };
            let weights = (0..rows.len())
                .map(|row| f64::from(draws[row]) * class_weights[class(row)])
                .collect();
            let drawn: Vec<u32> = rows
                .iter()
                .copied()
                .filter(|&row| draws[row as usize] > 0)
                .collect();
            Audit {
                training: &training,
                weights,
                entropy: impurity == "entropy",
            }
            .check(tree, tree.root(), &drawn, 0);
        }
    }
}

/// Boosting with 12 bins, 8 leaves of at least 20 rows, an L2 of 1 and a learning rate of a half.
fn boost(training: &Training, rounds: usize) -> Vec<Vec<f64>> {
    let truth = &training.data.target.values;
    let classes = training.data.target.classes;
    let start = match classes {
        0 => vec![truth.iter().sum::<f64>() / truth.len() as f64],
        _ => training.data.target.prior_scores(training.rows),
    };
    let link = |scores: &Vec<f64>| match classes {
        0 => scores.clone(),
        2 => vec![1.0 / (1.0 + (-scores[0]).exp())],
        _ => scores
            .iter()
            .map(|own| 1.0 / scores.iter().map(|other| (other - own).exp()).sum::<f64>())
            .collect(),
    };
    let mut scores = vec![start.clone(); truth.len()];
    for _ in 0..rounds {
        let said: Vec<Vec<f64>> = scores.iter().map(link).collect();
        for output in 0..start.len() {
            let derivatives = |row: usize| match (classes, said[row][output]) {
                (0, said) => (said - truth[row], 1.0),
                (2, said) => (said - truth[row], said * (1.0 - said)),
                (_, said) => {
                    let factor = classes as f64 / (classes - 1) as f64;
                    (
                        said - f64::from(truth[row] == output as f64),
                        factor * said * (1.0 - said),
                    )
                }
            };
            let sums = |rows: &[u32]| {
                rows.iter()
                    .map(|&row| derivatives(row as usize))
                    .fold((0.0, 1.0), |a, b| (a.0 + b.0, a.1 + b.1))
            };
            let quality = |rows: &[u32]| {
                Some(sums(rows)).map_or(0.0, |(slope, curvature)| slope * slope / curvature)
            };
            let with_best = |rows: Vec<u32>| {
                let gain = |sides: Sides| (quality(&sides[0]) + quality(&sides[1]), sides);
                let best = every_split(training, 12, &rows, 20)
                    .into_iter()
                    .map(gain)
                    .max_by(|a, b| a.0.total_cmp(&b.0));
                let (gain, sides) = best
                    .map(|(both, sides)| (both - quality(&rows), sides))
                    .unwrap_or_default();
                (rows, gain, sides)
            };
            let mut leaves = vec![with_best(training.rows.to_vec())];
            for _ in 1..8 {
                leaves.sort_by(|a, b| a.1.total_cmp(&b.1));
                let parent = leaves.pop_if(|leaf| leaf.1 > 0.0);
                leaves.extend(parent.into_iter().flat_map(|leaf| leaf.2).map(with_best));
            }
            for (rows, ..) in &leaves {
                let (slope, curvature) = sums(rows);
                rows.iter()
                    .for_each(|&row| scores[row as usize][output] -= 0.5 * slope / curvature);
            }
        }
    }
    scores.iter().map(link).collect()
}

/// The tables are shared among threads by rows, by lanes and by classes.
#[test]
fn boosting_agrees_with_its_twin() {
    for (rows, numbers, classes) in [
        (17_000, 3, 0),
        (17_000, 2, 2),
        (700, 70, 0),
        (1500, 11, 2),
        (1500, 4, 3),
    ] {
        let data = table(rows, numbers, &[], classes);
        let rows = all_rows(&data);
        let training = Training::new(&data, &rows);
        let params = r#"{"trees": 3, "max_bins": 12, "max_leaves": 8, "min_leaf": 20, "learning_rate": 0.5}"#;
        let fast = predict(
            &training,
            &on_threads(2, || fit(&training, Learner::Boosting, params)),
            &rows,
        );
        for (fast, naive) in fast.rows().zip(boost(&training, 3)) {
            fast.iter()
                .rev()
                .zip(naive.iter().rev())
                .for_each(|(&fast, &naive)| assert_near(fast, naive, 1e-4));
        }
    }
}

/// The held-out rows have levels that training lacked, and the large category spans several words and lanes.
#[test]
fn prediction_agrees_with_walking_one_row_at_a_time() {
    for (classes, learner, params) in [
        (0, Learner::Forest, r#"{"trees": 5}"#),
        (0, Learner::Forest, r#"{"trees": 40, "max_depth": 8}"#),
        (3, Learner::Forest, r#"{"trees": 5, "max_depth": 4}"#),
        (0, Learner::Tree, r#"{"min_leaf": 1000}"#),
        (0, Learner::Boosting, r#"{"trees": 21, "min_leaf": 2}"#),
        (
            0,
            Learner::Boosting,
            r#"{"trees": 5, "min_leaf": 2, "max_leaves": 200}"#,
        ),
    ] {
        for levels in [&[][..], &[3, 20], &[3, 700]] {
            let data = table(2301, 4, levels, classes);
            let rows = all_rows(&data);
            let training = Training::new(&data, &rows[..1200]);
            let other = fit(&Training::new(&data, &rows[1000..]), learner, params).predictor;
            let mut fit = fit(&training, learner, params);
            // Trees from two fits have more thresholds between them than a byte can rank.
            if let (Predictor::Forest(trees), []) = (&mut fit.predictor, levels) {
                trees.extend_from_slice(other.trees());
            }
            let trees = fit.predictor.trees();
            let (base, share) = match &fit.predictor {
                Predictor::Boosting(ensemble) => (ensemble.base[0], 1.0),
                _ => (0.0, 1.0 / trees.len() as f64),
            };
            for (&row, fast) in rows.iter().zip(predict(&training, &fit, &rows).rows()) {
                let value = |tree: &Tree, output: usize| {
                    let mut node = tree.root();
                    loop {
                        match node {
                            Child::Split(split) => {
                                node = child(tree, split, &training.columns, row)
                            }
                            Child::Leaf(leaf) => return tree.values[leaf * tree.width() + output],
                        }
                    }
                };
                for (output, &fast) in fast.iter().enumerate() {
                    assert_near(
                        fast,
                        base + share * trees.iter().map(|tree| value(tree, output)).sum::<f64>(),
                        1e-12,
                    );
                }
            }
        }
    }
}
