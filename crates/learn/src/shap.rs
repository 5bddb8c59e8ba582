//! SHAP values: each feature's fair share of the gap between one row's output and the average output.

use tablab_format::model::{Child, Encoding, Linear, Predictor, Tree};

use crate::encode::Encoded;

/// `base` and the effects add up to the row's output.
#[derive(Debug, Clone, PartialEq)]
pub struct Shares {
    pub base: f64,
    /// One for each feature.
    pub effects: Vec<f64>,
}

/// Exact values for one raw output of a linear or tree model; `None` for other models.
///
/// An absent feature of a linear model is at its training mean. In a tree, it goes both ways at each split, in
/// proportion to the training rows.
pub fn exact(
    predictor: &Predictor,
    encodings: &[Encoding],
    columns: &[Encoded],
    row: u32,
    output: usize,
    train_rows: usize,
) -> Option<Shares> {
    let mut shares = Shares {
        base: 0.0,
        effects: vec![0.0; columns.len()],
    };
    let mut add = |tree, output, factor| {
        TreeShap::new(tree, output, factor, columns, row).add_to(&mut shares)
    };
    match predictor {
        Predictor::Linear(linear) => {
            return Some(of_linear(
                linear, encodings, columns, row, output, train_rows,
            ));
        }
        Predictor::Forest(trees) => trees
            .iter()
            .for_each(|tree| add(tree, output, 1.0 / trees.len() as f64)),
        Predictor::Boosting(ensemble) => {
            ensemble
                .trees
                .iter()
                .skip(output)
                .step_by(ensemble.base.len())
                .for_each(|tree| add(tree, 0, 1.0));
            shares.base += ensemble.base[output];
        }
        Predictor::Knn(_) | Predictor::NaiveBayes(_) => return None,
    }
    Some(shares)
}

fn of_linear(
    linear: &Linear,
    encodings: &[Encoding],
    columns: &[Encoded],
    row: u32,
    output: usize,
    train_rows: usize,
) -> Shares {
    let mut shares = Shares {
        base: linear.intercepts[output],
        effects: Vec::new(),
    };
    let mut rest = &linear.weights[output][..];
    for (encoding, column) in encodings.iter().zip(columns) {
        let weights;
        (weights, rest) = rest.split_at(encoding.terms());
        shares.effects.push(match encoding {
            Encoding::Number { .. } => weights[0] * column.standard_at(row),
            Encoding::Category { counts, blanks, .. } => {
                let weighted = counts
                    .iter()
                    .chain([blanks])
                    .zip(weights)
                    .map(|(&count, w)| f64::from(count) * w);
                let mean = weighted.sum::<f64>() / train_rows.max(1) as f64;
                shares.base += mean;
                weights.get(column.at(row) as usize).unwrap_or(&0.0) - mean
            }
        });
    }
    shares
}

/// The training rows under each node of a tree, and their mean value.
pub struct Covers<'a> {
    tree: &'a Tree,
    /// For each split: its rows, then the sum over them of each of the leaves' values.
    sums: Vec<f64>,
}

impl<'a> Covers<'a> {
    pub fn new(tree: &'a Tree) -> Self {
        let stride = tree.width() + 1;
        let mut covers = Self {
            tree,
            sums: vec![0.0; tree.feature.len() * stride],
        };
        for split in (0..tree.feature.len()).rev() {
            for child in tree.children(split) {
                let rows = covers.rows(child);
                covers.sums[split * stride] += rows;
                for output in 0..tree.width() {
                    covers.sums[split * stride + 1 + output] += rows * covers.mean(child, output);
                }
            }
        }
        covers
    }

    pub fn rows(&self, node: Child) -> f64 {
        match node {
            Child::Leaf(leaf) => f64::from(self.tree.rows[leaf].max(1)),
            Child::Split(split) => self.sums[split * (self.tree.width() + 1)],
        }
    }

    pub fn mean(&self, node: Child, output: usize) -> f64 {
        let width = self.tree.width();
        match node {
            Child::Leaf(leaf) => self.tree.values[leaf * width + output],
            Child::Split(split) => self.sums[split * (width + 1) + 1 + output] / self.rows(node),
        }
    }
}

/// What the splits on one feature along a path let through.
#[derive(Clone, Copy)]
struct Gate {
    feature: usize,
    /// The share of the training rows, which counts when the feature is absent.
    absent: f64,
    /// Whether the row itself passes, which counts when it is present.
    present: bool,
}

struct TreeShap<'a> {
    covers: Covers<'a>,
    output: usize,
    factor: f64,
    columns: &'a [Encoded<'a>],
    row: u32,
    path: Vec<Gate>,
    polynomial: Vec<f64>,
}

impl<'a> TreeShap<'a> {
    fn new(
        tree: &'a Tree,
        output: usize,
        factor: f64,
        columns: &'a [Encoded<'a>],
        row: u32,
    ) -> Self {
        Self {
            covers: Covers::new(tree),
            output,
            factor,
            columns,
            row,
            path: Vec::new(),
            polynomial: Vec::new(),
        }
    }

    fn add_to(mut self, shares: &mut Shares) {
        let root = self.covers.tree.root();
        shares.base += self.factor * self.covers.mean(root, self.output);
        self.visit(root, &mut shares.effects);
    }

    fn visit(&mut self, node: Child, effects: &mut [f64]) {
        let Child::Split(split) = node else {
            return self.credit(self.factor * self.covers.mean(node, self.output), effects);
        };
        let tree = self.covers.tree;
        let feature = tree.feature[split] as usize;
        let column = &self.columns[feature];
        let goes_left = tree.goes_left(split, column.at(self.row), column.is_category());
        let length = self.path.len();
        let place = self
            .path
            .iter()
            .position(|gate| gate.feature == feature)
            .unwrap_or_else(|| {
                self.path.push(Gate {
                    feature,
                    absent: 1.0,
                    present: true,
                });
                length
            });
        let before = self.path[place];
        for (child, taken) in tree
            .children(split)
            .into_iter()
            .zip([goes_left, !goes_left])
        {
            let absent = before.absent * self.covers.rows(child) / self.covers.rows(node);
            self.path[place] = Gate {
                feature,
                absent,
                present: before.present && taken,
            };
            self.visit(child, effects);
        }
        self.path[place] = before;
        self.path.truncate(length);
    }

    /// A leaf's part of the game is a product over its gates, so the sum over coalitions of each size is a
    /// coefficient of the polynomial ∏(absent + t) over the gates that the row passes.
    fn credit(&mut self, value: f64, effects: &mut [f64]) {
        let polynomial = &mut self.polynomial;
        let gates = self.path.len();
        let mut value = value;
        polynomial.clear();
        polynomial.push(1.0);
        for gate in &self.path {
            if gate.present {
                polynomial.push(0.0);
                for size in (1..polynomial.len()).rev() {
                    polynomial[size] = polynomial[size] * gate.absent + polynomial[size - 1];
                }
                polynomial[0] *= gate.absent;
            } else {
                value *= gate.absent;
            }
        }
        // Shapley's weight for a coalition of each size: size! (gates - 1 - size)! / gates!.
        let mut weights = [0.0; tablab_format::learner::MAX_DEPTH as usize + 1];
        weights[0] = 1.0 / gates as f64;
        (1..gates).for_each(|size| {
            weights[size] = weights[size - 1] * size as f64 / (gates - size) as f64
        });
        let blocked: f64 = polynomial
            .iter()
            .zip(&weights)
            .map(|(coefficient, weight)| coefficient * weight)
            .sum();
        for gate in &self.path {
            effects[gate.feature] += if gate.present {
                // Divides this gate's factor out of the polynomial, from the top down.
                let mut quotient = 0.0;
                let mut sum = 0.0;
                for size in (1..polynomial.len()).rev() {
                    quotient = polynomial[size] - quotient * gate.absent;
                    sum += quotient * weights[size - 1];
                }
                value * (1.0 - gate.absent) * sum
            } else {
                -value * blocked
            };
        }
    }
}
