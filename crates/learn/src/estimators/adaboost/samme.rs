//! AdaBoost for classes: SAMME (Zhu, Zou, Rosset and Hastie, 2009).

use tablab_format::model::{BoostedTrees, Predictor, Tree, outputs};

use super::{AdaBoost, MIN_ERROR, Rounds, normalise};
use crate::base::FoldData;
use crate::error::FitError;
use crate::progress::Progress;
use crate::tree::binning::BinnedData;
use crate::tree::criterion::{ClassImpurity, Criterion};
use crate::tree::depth_first::DepthFirstTreeBuilder;
use crate::tree::fixed_point::{MAX_TOTAL_WEIGHT, Sample};

pub fn boost(
    params: &AdaBoost,
    data: &FoldData,
    binned: &BinnedData,
    progress: &Progress,
) -> Result<Rounds, FitError> {
    let n_classes = data.target.n_classes();
    let y = data.target.gather(data.rows);
    let mut weights = match data.target.compute_class_weights(data.rows) {
        Some(by_class) => y.iter().map(|&class| by_class[class as usize]).collect(),
        None => vec![1.0; y.len()],
    };
    let tree_params = params.tree_params(data);
    let criterion = ClassImpurity::new(n_classes, false);
    let mut builder = DepthFirstTreeBuilder::<_>::new(binned, tree_params, criterion);
    let mut rounds = Rounds::default();
    for round in 0..params.n_estimators {
        normalise(&mut weights);
        let sample = |row: usize| {
            let weight = ((weights[row] * MAX_TOTAL_WEIGHT) as u32).max(1);
            ClassImpurity::sample(y[row] as i64, weight, row as u32)
        };
        let fill = |samples: &mut Vec<Sample>| {
            samples.clear();
            samples.extend((0..y.len()).map(sample));
        };
        let tree = builder.build(fill, data.seed, progress)?;
        let votes = Vec::from_iter(tree.values.chunks(outputs(n_classes)).map(vote));
        let is_wrong = |row: usize| votes[tree.leaf(binned, row)] != y[row] as usize;
        let wrong: Vec<usize> = (0..y.len()).filter(|&row| is_wrong(row)).collect();
        let error = wrong.iter().map(|&row| weights[row]).sum::<f64>();

        let odds = (1.0 - error) / error.max(MIN_ERROR) * (n_classes - 1) as f64;
        let weight = params.learning_rate * libm::log(odds.max(1.0));
        let is_chance = odds <= 1.0 + MIN_ERROR;
        if !is_chance || round == 0 {
            let stored = tree.store(binned, tree_params.max_depth);
            rounds.push(stored, weight, outputs(n_classes))?;
        }
        if is_chance || wrong.is_empty() {
            break;
        }
        let factor = libm::exp(weight);
        wrong.into_iter().for_each(|row| weights[row] *= factor);
        progress.advance(1.0 / params.n_estimators as f64)?;
    }
    Ok(rounds)
}

/// The first likeliest class. Of two classes, only the second has a share.
fn vote(shares: &[f64]) -> usize {
    if let [second] = shares {
        return usize::from(*second > 0.5);
    }
    let likelier = |best: usize, class: usize| {
        if shares[class] > shares[best] {
            class
        } else {
            best
        }
    };
    (1..shares.len()).fold(0, likelier)
}

/// A class's raw score is the weight of the trees that vote for it, so boosted trees can hold it.
pub fn predictor(trees: &[Tree], weights: &[f64], n_classes: usize) -> Predictor {
    let n_outputs = outputs(n_classes);
    let mut by_output = Vec::new();
    for (tree, &weight) in trees.iter().zip(weights) {
        let votes = Vec::from_iter(tree.values.chunks(n_outputs).map(vote));
        let mut copy = tree.clone();
        for output in 0..n_outputs {
            let score = |&class: &usize| match n_classes {
                2 => [-weight, weight][class],
                _ => weight * f64::from(class == output),
            };
            copy.values = votes.iter().map(score).collect();
            by_output.push(copy.clone());
        }
    }
    Predictor::Boosting(BoostedTrees {
        base: vec![0.0; n_outputs],
        trees: by_output,
    })
}
