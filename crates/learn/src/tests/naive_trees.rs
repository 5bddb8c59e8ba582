//! The fast tree kernels against naive versions: plain floats, no histograms, and every split tried
//! from the rows themselves.

use super::*;
use crate::dataset::ClassWeights;
use crate::estimators::forest::samples::bootstrap;
use crate::random::derive_seed;
use crate::tree::binning::{BinMapping, BinnedData};

type Sides = [Vec<u32>; 2];

/// Every way to part `rows` by one feature: each edge with the missing values on either side, and
/// each subset of levels.
fn every_split(fold: &FoldData, max_bins: usize, rows: &[u32], min_leaf: usize) -> Vec<Sides> {
    let mut splits = Vec::new();
    for column in &BinnedData::cached(fold, max_bins).columns {
        let mut add = |goes_left: &dyn Fn(f64) -> bool| {
            let sides: (Vec<u32>, _) = rows
                .iter()
                .partition(|&&row| goes_left(fold.features()[column.feature].value(row)));
            splits.push(sides.into());
        };
        match &column.mapping {
            BinMapping::Edges(edges) => edges.iter().chain(&[f64::MAX]).for_each(|&edge| {
                add(&|value| value <= edge);
                add(&|value| value <= edge || value.is_nan());
            }),
            BinMapping::Levels { .. } => (1..1 << (column.n_bins - 1))
                .for_each(|set| add(&|level| set >> level as u32 & 1 == 1)),
        }
    }
    splits.retain(|sides: &Sides| sides.iter().all(|side| side.len() >= min_leaf));
    splits
}

#[test]
fn binning_agrees_with_a_linear_search() {
    let dataset = make_dataset(20_000, 3, &[600], 0);
    let rows: Vec<u32> = (0..20_000).filter(|row| row % 3 > 0).collect();
    let fold = &transformed(&FoldData::new(&dataset, &rows), Learner::Tree);
    for max_bins in [2, 7, 32, 255] {
        let binned = BinnedData::cached(fold, max_bins);
        assert_eq!(
            (binned.columns[0].n_bins, binned.columns.len()),
            (max_bins + 1, 6)
        );
        for column in &binned.columns {
            let bin =
                |&row: &u32| match (&column.mapping, fold.features()[column.feature].value(row)) {
                    (_, _) if fold.features()[column.feature].is_missing(row) => 0,
                    (BinMapping::Edges(edges), value) => {
                        1 + edges.iter().filter(|&&edge| edge < value).count() as u8
                    }
                    (BinMapping::Levels { first }, level) => {
                        u8::try_from(level as i64 - i64::from(*first) + 1).unwrap_or(0)
                    }
                };
            assert!(column.bins.iter().copied().eq(rows.iter().map(bin)));
        }
    }
}

/// Checks a tree of a forest against the rows that it drew.
struct TreeChecker<'a> {
    fold: &'a FoldData<'a>,
    weights: Vec<f64>,
    entropy: bool,
}

impl TreeChecker<'_> {
    const MAX_BINS: usize = 24;
    const MIN_LEAF: usize = 3;
    const DEPTH: usize = 7;

    /// The weighted mean of the target, or of each class's indicator, and the summed impurity.
    fn summary(&self, rows: &[u32]) -> (Vec<f64>, f64) {
        let target = self.fold.target;
        let sum = |term: &dyn Fn(f64) -> f64| -> f64 {
            rows.iter()
                .map(|&row| self.weights[row as usize] * term(target.values()[row as usize]))
                .sum()
        };
        let weight = sum(&|_| 1.0);
        if target.n_classes() == 0 {
            let mean = sum(&|value| value) / weight;
            return (vec![mean], sum(&|value| (value - mean).powi(2)));
        }
        let shares = Vec::from_iter(
            (0..target.n_classes())
                .map(|class| sum(&|own| f64::from(own == class as f64)) / weight),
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
        let splits = every_split(self.fold, Self::MAX_BINS, rows, Self::MIN_LEAF);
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
                // Where `min_leaf` forbids each prefix of the ranked levels, another subset may
                // still be allowed.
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
                    |row: &&u32| child(tree, split, self.fold.features(), **row) == children[0];
                let sides: Sides = rows.iter().partition::<Vec<u32>, _>(goes_left).into();
                let has_levels = self
                    .fold
                    .features()
                    .iter()
                    .any(|column| column.is_categorical());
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
    for (index, (n_classes, levels, impurity)) in cases.into_iter().enumerate() {
        let mut dataset = make_dataset(700, 5, levels, n_classes);
        let class_weights =
            Vec::from_iter((0..n_classes.max(1)).map(|class| 1.0 + (class * (index % 2)) as f64));
        if n_classes > 0 && index % 2 == 1 {
            let weights = ClassWeights::Given(class_weights.clone());
            dataset.target = dataset.target.with_class_weights(weights);
        }
        let rows = all_rows(&dataset);
        let fold = FoldData::new(&dataset, &rows);
        let params = serde_json::json!({
            "trees": 2,
            "max_bins": TreeChecker::MAX_BINS,
            "min_leaf": TreeChecker::MIN_LEAF,
            "max_depth": TreeChecker::DEPTH,
            "feature_fraction": 1,
            "impurity": impurity,
        });
        let params = params.to_string();
        for (index, tree) in trees_of(&fit(&fold, Learner::Forest, &params).predictor)
            .iter()
            .enumerate()
        {
            let mut draws = vec![0; rows.len()];
            bootstrap(derive_seed(dataset.seed, index as u64), &mut draws);
            let class = |row: usize| {
                if n_classes == 0 {
                    0
                } else {
                    dataset.target.values()[row] as usize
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
            TreeChecker {
                fold: &transformed(&fold, Learner::Forest),
                weights,
                entropy: impurity == "entropy",
            }
            .check(tree, tree.root(), &drawn, 0);
        }
    }
}

/// Boosting with 12 bins, 8 leaves of at least 20 rows, an L2 of 1 and a learning rate of a half.
fn naive_boosting(fold: &FoldData, rounds: usize) -> Vec<Vec<f64>> {
    let y_true = fold.target.values();
    let n_classes = fold.target.n_classes();
    let start = match n_classes {
        0 => vec![y_true.iter().sum::<f64>() / y_true.len() as f64],
        _ => fold.target.prior_log_odds(fold.rows),
    };
    let link = |scores: &Vec<f64>| match n_classes {
        0 => scores.clone(),
        2 => vec![1.0 / (1.0 + (-scores[0]).exp())],
        _ => scores
            .iter()
            .map(|own| 1.0 / scores.iter().map(|other| (other - own).exp()).sum::<f64>())
            .collect(),
    };
    let mut scores = vec![start.clone(); y_true.len()];
    for _ in 0..rounds {
        let prediction: Vec<Vec<f64>> = scores.iter().map(link).collect();
        for output in 0..start.len() {
            let derivatives = |row: usize| match (n_classes, prediction[row][output]) {
                (0, prediction) => (prediction - y_true[row], 1.0),
                (2, prediction) => (prediction - y_true[row], prediction * (1.0 - prediction)),
                (_, prediction) => {
                    let factor = n_classes as f64 / (n_classes - 1) as f64;
                    (
                        prediction - f64::from(y_true[row] == output as f64),
                        factor * prediction * (1.0 - prediction),
                    )
                }
            };
            let sums = |rows: &[u32]| {
                rows.iter()
                    .map(|&row| derivatives(row as usize))
                    .fold((0.0, 1.0), |a, b| (a.0 + b.0, a.1 + b.1))
            };
            let newton_gain = |rows: &[u32]| {
                Some(sums(rows)).map_or(0.0, |(gradient, hessian)| gradient * gradient / hessian)
            };
            let with_best = |rows: Vec<u32>| {
                let gain = |sides: Sides| (newton_gain(&sides[0]) + newton_gain(&sides[1]), sides);
                let best = every_split(fold, 12, &rows, 20)
                    .into_iter()
                    .map(gain)
                    .max_by(|a, b| a.0.total_cmp(&b.0));
                let (gain, sides) = best
                    .map(|(both, sides)| (both - newton_gain(&rows), sides))
                    .unwrap_or_default();
                (rows, gain, sides)
            };
            let mut leaves = vec![with_best(fold.rows.to_vec())];
            for _ in 1..8 {
                leaves.sort_by(|a, b| a.1.total_cmp(&b.1));
                let parent = leaves.pop_if(|leaf| leaf.1 > 0.0);
                leaves.extend(parent.into_iter().flat_map(|leaf| leaf.2).map(with_best));
            }
            for (rows, ..) in &leaves {
                let (gradient, hessian) = sums(rows);
                rows.iter()
                    .for_each(|&row| scores[row as usize][output] -= 0.5 * gradient / hessian);
            }
        }
    }
    scores.iter().map(link).collect()
}

/// The tables are shared among threads by rows, by columns and by classes.
#[test]
fn boosting_agrees_with_a_naive_version() {
    for (rows, numbers, n_classes) in [
        (17_000, 3, 0),
        (17_000, 2, 2),
        (700, 70, 0),
        (1500, 11, 2),
        (1500, 4, 3),
    ] {
        let dataset = make_dataset(rows, numbers, &[], n_classes);
        let rows = all_rows(&dataset);
        let fold = FoldData::new(&dataset, &rows);
        let params = r#"{"trees": 3, "max_bins": 12, "max_leaves": 8, "min_leaf": 20,
            "learning_rate": 0.5}"#;
        let fast = predict(
            &fold,
            &on_threads(2, || fit(&fold, Learner::Boosting, params)).predictor,
            &rows,
        );
        for (fast, naive) in fast.rows().zip(naive_boosting(&fold, 3)) {
            fast.iter()
                .rev()
                .zip(naive.iter().rev())
                .for_each(|(&fast, &naive)| assert_near(fast, naive, 1e-4));
        }
    }
}

/// The held-out rows have levels that training lacked, and the large category spans several words
/// and columns.
#[test]
fn prediction_agrees_with_walking_one_row_at_a_time() {
    for (n_classes, learner, params) in [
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
            let dataset = make_dataset(2301, 4, levels, n_classes);
            let rows = all_rows(&dataset);
            let fold = FoldData::new(&dataset, &rows[..1200]);
            let other = fit(&FoldData::new(&dataset, &rows[1000..]), learner, params).predictor;
            let mut fit = fit(&fold, learner, params);
            // Trees from two fits have more thresholds between them than a byte can rank.
            if let (Predictor::Forest(trees), []) = (&mut fit.predictor, levels) {
                trees.extend_from_slice(trees_of(&other));
            }
            let trees = trees_of(&fit.predictor);
            let encoded = transformed(&fold, learner);
            let (base, share) = match &fit.predictor {
                Predictor::Boosting(ensemble) => (ensemble.base[0], 1.0),
                _ => (0.0, 1.0 / trees.len() as f64),
            };
            for (&row, fast) in rows
                .iter()
                .zip(predict(&fold, &fit.predictor, &rows).rows())
            {
                let value = |tree: &Tree, output: usize| {
                    let mut node = tree.root();
                    loop {
                        match node {
                            Child::Split(split) => {
                                node = child(tree, split, encoded.features(), row)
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
