//! SHAP values against Shapley's definition, summed over every coalition.

use tablab_format::model::Predictor;

use super::*;
use crate::shap;

/// The training rows under a node, and their mean output when only the features in `known` are heeded.
fn expect(
    tree: &Tree,
    node: Child,
    output: usize,
    known: usize,
    columns: &[Encoded],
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
        .map(|child| expect(tree, child, output, known, columns, row));
    let rows = left.0 + right.0;
    match (
        known >> tree.feature[split] & 1 == 1,
        child(tree, split, columns, row) == tree.children(split)[0],
    ) {
        (true, true) => (rows, left.1),
        (true, false) => (rows, right.1),
        (false, _) => (rows, (left.0 * left.1 + right.0 * right.1) / rows),
    }
}

/// The mean raw output when only the features in `known` are heeded.
fn worth(predictor: &Predictor, training: &Training, output: usize, known: usize, row: u32) -> f64 {
    let of =
        |tree: &Tree, output| expect(tree, tree.root(), output, known, &training.columns, row).1;
    match predictor {
        Predictor::Forest(trees) => {
            trees.iter().map(|tree| of(tree, output)).sum::<f64>() / trees.len() as f64
        }
        Predictor::Boosting(own) => {
            own.base[output]
                + own
                    .trees
                    .iter()
                    .skip(output)
                    .step_by(own.base.len())
                    .map(|tree| of(tree, 0))
                    .sum::<f64>()
        }
        Predictor::Linear(linear) => {
            let score = |other: &u32| {
                let mut score = linear.intercepts[output];
                let mut first = 0;
                for (feature, (column, encoding)) in
                    training.columns.iter().zip(&training.encodings).enumerate()
                {
                    let value = column.standard_at(if known >> feature & 1 == 1 {
                        row
                    } else {
                        *other
                    });
                    let weights = &linear.weights[output][first..];
                    score += if column.is_category() {
                        weights[value as usize]
                    } else {
                        weights[0] * value
                    };
                    first += encoding.terms();
                }
                score
            };
            training.rows.iter().map(score).sum::<f64>() / training.rows.len() as f64
        }
        _ => unreachable!(),
    }
}

#[test]
fn exact_values_equal_brute_force() {
    const FEATURES: usize = 5;
    let factorial = |count: usize| (1..=count).product::<usize>() as f64;
    for classes in [0, 2, 3] {
        let data = table(300, 3, &[4, 9], classes);
        let rows = all_rows(&data);
        let output = usize::from(classes > 2);
        let training = Training::new(&data, &rows);
        for (learner, params) in [
            (
                if classes == 0 {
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
            let predictor = fit(&training, learner, params).predictor;
            for row in 0..12 {
                let shares = shap::exact(
                    &predictor,
                    &training.encodings,
                    &training.columns,
                    row,
                    output,
                    300,
                )
                .unwrap();
                let worths = Vec::from_iter(
                    (0..1 << FEATURES)
                        .map(|known| worth(&predictor, &training, output, known, row)),
                );
                assert_near(shares.base, worths[0], 1e-10);
                for (feature, &effect) in shares.effects.iter().enumerate() {
                    let gain = |known: usize| {
                        let size = known.count_ones() as usize;
                        (worths[known | 1 << feature] - worths[known])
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
