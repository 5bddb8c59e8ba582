//! The checks on a model that has been read, so that scoring may index it freely.

mod ensemble;
mod nonlinear;
mod symmetric;

use super::{
    Child, DatePart, Encoding, Feature, Likelihood, Linear, MAX_CLASSES, MAX_LEVELS, Model,
    ModelTarget, NaiveBayes, Neighbours, Predictor, Tree, outputs,
};
use crate::learner::MAX_DEPTH;
use crate::recipe::Task;

pub(super) type CheckResult = Result<(), String>;

pub(super) fn ensure(holds: bool, cause: &str) -> CheckResult {
    if holds { Ok(()) } else { Err(cause.to_owned()) }
}

fn is_index(value: f64, length: usize) -> bool {
    value >= 0.0 && value.fract() == 0.0 && value < length as f64
}

fn is_level_set(set: &[u32], n_levels: usize) -> bool {
    set.last().is_some_and(|&last| (last as usize) < n_levels) && set.is_sorted_by(|a, b| a < b)
}

fn has_shape(linear: &Linear, n_outputs: usize, n_terms: usize) -> bool {
    linear.intercepts.len() == n_outputs
        && linear.weights.len() == n_outputs
        && linear
            .weights
            .iter()
            .all(|weights| weights.len() == n_terms)
}

pub fn model(model: &Model) -> CheckResult {
    target(&model.target)?;
    ensure(!model.features.is_empty(), "it has no features")?;
    for each in &model.features {
        feature(each).map_err(|cause| format!("the feature `{}` {cause}", each.label()))?;
    }
    for name in model.lineage().columns {
        let listed = model.columns.iter().any(|column| column.spec.name == name);
        ensure(
            listed,
            &format!("it reads `{name}`, which is not among its columns"),
        )?;
    }
    for profile in model
        .columns
        .iter()
        .filter_map(|column| column.profile.as_ref())
    {
        let buckets = profile.levels.len() + profile.edges.len() + 2;
        ensure(
            profile.shares.len() == buckets,
            "a column's profile has the wrong number of shares",
        )?;
    }
    if let Some(stored) = model.preprocessing() {
        super::check_preprocessing::preprocessing(stored, &model.features)?;
        for (index, each) in stored.encodings.iter().enumerate() {
            encoding(each).map_err(|cause| format!("term {index} {cause}"))?;
        }
    }
    let final_features = model.final_features();
    let classes = model.target.classes.len();
    match model.final_predictor() {
        Predictor::Components(own) => {
            super::unsupervised::check_axes(own, &final_features, classes)
        }
        other => predictor(other, &final_features, classes),
    }
}

fn target(target: &ModelTarget) -> CheckResult {
    let classes = target.classes.len();
    ensure(
        classes <= MAX_CLASSES,
        &format!("it has more classes than the limit of {MAX_CLASSES}"),
    )?;
    ensure(
        if target.task == Task::Regression {
            classes == 0
        } else {
            classes >= 2
        },
        "its classes do not suit its task",
    )?;
    let positive_fits = target
        .positive
        .map_or(classes != 2, |positive| classes == 2 && positive < 2);
    ensure(
        positive_fits,
        "its positive class is not one of two classes",
    )?;
    let threshold_fits = target
        .threshold
        .is_none_or(|threshold| classes == 2 && (0.0..=1.0).contains(&threshold));
    ensure(
        threshold_fits,
        "its threshold is not a probability for one of two classes",
    )
}

fn feature(feature: &Feature) -> CheckResult {
    let part_fits = feature
        .part
        .is_none_or(|part| (part == DatePart::Weekday) == feature.encoding.is_category());
    ensure(
        part_fits,
        "has the wrong encoding for its part of a datetime",
    )?;
    encoding(&feature.encoding)
}

fn encoding(encoding: &Encoding) -> CheckResult {
    match encoding {
        Encoding::Number { scale, .. } => ensure(*scale >= 0.0, "has a negative scale"),
        Encoding::Category { levels, counts, .. } => {
            ensure(
                levels.len() <= MAX_LEVELS,
                &format!("has more levels than the limit of {MAX_LEVELS}"),
            )?;
            ensure(levels.len() == counts.len(), "lacks a count for each level")
        }
    }
}

fn predictor(predictor: &Predictor, features: &[Feature], classes: usize) -> CheckResult {
    let outputs = outputs(classes);
    let trees = |trees: &[Tree], width| {
        ensure(!trees.is_empty(), "it has no trees")?;
        trees.iter().enumerate().try_for_each(|(index, each)| {
            tree(each, features, width).map_err(|cause| format!("tree {index} {cause}"))
        })
    };
    match predictor {
        Predictor::Linear(linear) => {
            let terms: usize = features
                .iter()
                .map(|feature| feature.encoding.terms())
                .sum();
            let fits = has_shape(linear, outputs, terms);
            ensure(fits, "its weights do not match its features and classes")
        }
        Predictor::Forest(forest) => trees(forest, outputs),
        Predictor::Boosting(ensemble) => {
            let fits = ensemble.base.len() == outputs && ensemble.trees.len() % outputs == 0;
            ensure(fits, "its base scores or trees do not match its classes")?;
            trees(&ensemble.trees, 1)
        }
        Predictor::Knn(stored) => neighbours(stored, features.len(), classes),
        Predictor::NaiveBayes(bayes) => naive_bayes(bayes, features, classes),
        Predictor::Exp(inner) => {
            ensure(classes == 0, "it takes the exponential of classes")?;
            self::predictor(inner, features, classes)
        }
        Predictor::Inference(glm) => {
            super::glm::check(glm, features, classes)?;
            self::predictor(&Predictor::Linear(glm.linear.clone()), features, classes)
        }
        Predictor::Components(_) => Err("it has components inside a predictor".to_owned()),
        Predictor::NearestPoint(own) => super::unsupervised::check_points(own, features, classes),
        Predictor::Pipeline(_) => Err("it has preprocessing inside a predictor".to_owned()),
        Predictor::Quadratic(stored) => nonlinear::quadratic(stored, features, classes),
        Predictor::Svm(stored) => nonlinear::support_vectors(stored, features, classes),
        Predictor::Network(stored) => nonlinear::network(stored, features, classes),
        Predictor::WeightedMedian(stored) => {
            ensemble::median_weights(stored, classes)?;
            trees(&stored.trees, 1)
        }
        Predictor::Combination(stored) => ensemble::combination(stored, features, classes),
        Predictor::Symmetric(stored) => symmetric::trees(stored, features, outputs),
    }
}

fn tree(tree: &Tree, features: &[Feature], width: usize) -> CheckResult {
    let splits = tree.feature.len();
    let leaves = tree.rows.len();
    let lengths = [
        tree.threshold.len(),
        tree.blank_left.len(),
        tree.left.len(),
        tree.right.len(),
    ];
    let fits = lengths == [splits; 4]
        && leaves == splits + 1
        && Some(tree.values.len()) == leaves.checked_mul(width);
    ensure(fits, "has arrays of the wrong length")?;
    // There are as many links as nodes below the root, so if none is reached twice, each is reached
    // once.
    let mut depths = vec![0; splits];
    let mut leaf_reached = vec![false; leaves];
    let mut set_used = vec![false; tree.sets.len()];
    for split in 0..splits {
        let feature = features
            .get(tree.feature[split] as usize)
            .ok_or("names a feature that does not exist")?;
        ensure(
            tree.blank_left[split] <= 1,
            "sends missing values neither left nor right",
        )?;
        if let Encoding::Category { levels, .. } = &feature.encoding {
            ensure(
                is_index(tree.threshold[split], tree.sets.len()),
                "names a set of levels that does not exist",
            )?;
            let fresh = !std::mem::replace(&mut set_used[tree.threshold[split] as usize], true);
            ensure(
                fresh && is_level_set(tree.set(split), levels.len()),
                "has an invalid set of levels",
            )?;
        }
        if depths[split] >= MAX_DEPTH {
            return Err(format!("is deeper than the limit of {MAX_DEPTH}"));
        }
        for child in tree.children(split) {
            match child {
                Child::Split(next) if next > split && depths.get(next) == Some(&0) => {
                    depths[next] = depths[split] + 1
                }
                Child::Leaf(leaf) if leaf_reached.get(leaf) == Some(&false) => {
                    leaf_reached[leaf] = true
                }
                _ => return Err("has a cycle or a link to a node that does not exist".to_owned()),
            }
        }
    }
    Ok(())
}

fn neighbours(stored: &Neighbours, features: usize, classes: usize) -> CheckResult {
    let rows = stored.targets.len();
    ensure(
        rows.checked_mul(features) == Some(stored.rows.len()),
        "its stored rows do not match its features",
    )?;
    ensure(
        (1..=rows).contains(&stored.k),
        "`k` is not between 1 and the number of stored rows",
    )?;
    let weighted = stored.class_weights.len() == classes
        && stored.class_weights.iter().all(|&weight| weight > 0.0);
    let known = classes == 0 || stored.targets.iter().all(|&class| is_index(class, classes));
    ensure(
        weighted && known,
        "its stored rows do not match its classes",
    )
}

fn naive_bayes(bayes: &NaiveBayes, features: &[Feature], classes: usize) -> CheckResult {
    let suits = |(evidence, feature): (&Likelihood, &Feature)| match (evidence, &feature.encoding) {
        (Likelihood::Normal { means, variances }, Encoding::Number { .. }) => {
            means.len() == classes
                && variances.len() == classes
                && variances.iter().all(|&variance| variance > 0.0)
        }
        (Likelihood::Levels(levels), Encoding::Category { .. }) => {
            levels.len() == feature.encoding.terms()
                && levels.iter().all(|level| level.len() == classes)
        }
        _ => false,
    };
    let fits =
        classes >= 2 && bayes.log_priors.len() == classes && bayes.evidence.len() == features.len();
    ensure(
        fits && bayes.evidence.iter().zip(features).all(suits),
        "its likelihoods do not match its features and classes",
    )
}
