//! SHAP values against Shapley's definition, summed over every coalition.

use super::*;
use crate::base::ShapInput;
use crate::dataset::SparseFeatures;

/// The training rows under a node, and their mean output when only the features in `known` are
/// heeded.
fn expectation(
    tree: &Tree,
    node: Child,
    output: usize,
    known: usize,
    features: &[FeatureBlock],
    row: u32,
) -> (f64, f64) {
    let split = match node {
        Child::Leaf(leaf) => {
            return (
                f64::from(tree.rows[leaf]),
                tree.values[leaf * tree.width() + output],
            );
        }
        Child::Split(split) => split,
    };
    let [left, right] = tree
        .children(split)
        .map(|child| expectation(tree, child, output, known, features, row));
    let rows = left.0 + right.0;
    match (
        known >> tree.feature[split] & 1 == 1,
        child(tree, split, features, row) == tree.children(split)[0],
    ) {
        (true, true) => (rows, left.1),
        (true, false) => (rows, right.1),
        (false, _) => (rows, (left.0 * left.1 + right.0 * right.1) / rows),
    }
}

/// The mean raw output when only the features in `known` are heeded.
fn coalition_value(
    predictor: &Predictor,
    fold: &FoldData,
    output: usize,
    known: usize,
    row: u32,
) -> f64 {
    let of =
        |tree: &Tree, output| expectation(tree, tree.root(), output, known, fold.features(), row).1;
    match predictor {
        Predictor::Forest(trees) => {
            trees.iter().map(|tree| of(tree, output)).sum::<f64>() / trees.len() as f64
        }
        Predictor::Boosting(boosted) => {
            boosted.base[output]
                + boosted
                    .trees
                    .iter()
                    .skip(output)
                    .step_by(boosted.base.len())
                    .map(|tree| of(tree, 0))
                    .sum::<f64>()
        }
        Predictor::Linear(linear) => {
            let score = |other: &u32| {
                let mut score = linear.intercepts[output];
                let mut first = 0;
                for (feature, block) in fold.features().iter().enumerate() {
                    let source = if known >> feature & 1 == 1 {
                        row
                    } else {
                        *other
                    };
                    let weights = &linear.weights[output][first..];
                    score += match block {
                        FeatureBlock::Sparse(SparseFeatures::OneHot(levels)) => {
                            weights[levels.index(source) as usize]
                        }
                        _ => weights[0] * block.value(source),
                    };
                    first += block.n_columns();
                }
                score
            };
            fold.rows.iter().map(score).sum::<f64>() / fold.rows.len() as f64
        }
        _ => unreachable!(),
    }
}

#[test]
fn exact_values_equal_brute_force() {
    const FEATURES: usize = 5;
    let factorial = |count: usize| (1..=count).product::<usize>() as f64;
    for n_classes in [0, 2, 3] {
        let dataset = make_dataset(300, 3, &[4, 9], n_classes);
        let rows = all_rows(&dataset);
        let output = usize::from(n_classes > 2);
        let fold = FoldData::new(&dataset, &rows);
        for (learner, params) in [
            (
                if n_classes == 0 {
                    Learner::Linear
                } else {
                    Learner::Logistic
                },
                "{}",
            ),
            (Learner::Tree, "{}"),
            (Learner::Forest, r#"{"trees": 4, "max_depth": 7}"#),
            (Learner::Boosting, r#"{"trees": 4}"#),
        ] {
            let predictor = fit(&fold, learner, params).predictor;
            let encodings = fit_encodings(&fold).unwrap();
            let fold = transformed(&fold, learner);
            for row in 0..12 {
                let input = ShapInput {
                    features: fold.features(),
                    row,
                    output,
                    encodings: &encodings,
                    n_train_rows: 300,
                };
                let shap = registry::fitted_estimator(&predictor)
                    .shap_values(&input)
                    .unwrap();
                let values = Vec::from_iter(
                    (0..1 << FEATURES)
                        .map(|known| coalition_value(&predictor, &fold, output, known, row)),
                );
                assert_near(shap.base, values[0], 1e-10);
                for (feature, &effect) in shap.effects.iter().enumerate() {
                    let gain = |known: usize| {
                        let size = known.count_ones() as usize;
                        (values[known | 1 << feature] - values[known])
                            * factorial(size)
                            * factorial(FEATURES - 1 - size)
                    };
                    let total: f64 = (0..1 << FEATURES)
                        .filter(|known| known >> feature & 1 == 0)
                        .map(gain)
                        .sum();
                    assert_near(effect, total / factorial(FEATURES), 1e-10);
                }
            }
        }
    }
}
