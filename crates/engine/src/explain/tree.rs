//! One tree of a model, in words.

use tablab_format::explain::{Explanation, ExplanationResult, TreeNode};
use tablab_format::model::{Child, Encoding, Feature, Tree};
use tablab_learn::base::OutputKind;
use tablab_learn::tree::NodeStatistics;
use tablab_table::format_number;

use crate::error::{EngineError, bail};
use crate::score::Scorer;
use crate::text;

/// Past this, a drawing is too wide to read.
const MAX_DRAWN_DEPTH: usize = 10;

pub fn explain(scorer: &Scorer, index: usize, depth: usize) -> Result<Explanation, EngineError> {
    let model = scorer.model();
    let n_trees = scorer.estimator().n_trees();
    if n_trees == 0 {
        bail!("{} has no trees to draw.", model.learner.title());
    }
    let features = model.final_features();
    let is_categorical = Vec::from_iter(features.iter().map(|own| own.encoding.is_category()));
    let Some(tree) = &scorer.estimator().tree(index, &is_categorical) else {
        bail!(
            "There is no such tree: the model has {}.",
            text::count(n_trees, "tree")
        );
    };
    let statistics = NodeStatistics::new(tree);
    let depth = depth.min(MAX_DRAWN_DEPTH);
    let mut queue = vec![(tree.root(), 0)];
    let mut nodes = Vec::new();
    while let Some(&(node, level)) = queue.get(nodes.len()) {
        let mut split_condition = None;
        let mut children = None;
        if let Child::Split(split) = node {
            split_condition = Some(condition(&features, tree, split));
            if level < depth {
                children = Some((queue.len(), queue.len() + 1));
                queue.extend(tree.children(split).map(|child| (child, level + 1)));
            }
        }
        let values: Vec<f64> = (0..tree.width())
            .map(|output| statistics.mean(node, output))
            .collect();
        nodes.push(TreeNode {
            question: split_condition,
            children,
            outcome: node_value_text(scorer, index, &values),
            rows: statistics.rows(node),
        });
    }
    let is_cut = nodes
        .iter()
        .any(|node| node.question.is_some() && node.children.is_none());
    let cut = if is_cut {
        format!(", cut off after {}", text::count(depth, "split"))
    } else {
        String::new()
    };
    let which = match n_trees {
        1 => "The model's one tree".to_owned(),
        count => format!("Tree {} of {count}", index + 1),
    };
    let basis = format!("{which}{cut}. Each box counts the training rows that shaped it.");
    Ok(Explanation {
        basis,
        answer: ExplanationResult::Tree {
            trees: n_trees,
            nodes,
        },
    })
}

fn condition(features: &[Feature], tree: &Tree, split: usize) -> String {
    let feature = &features[tree.feature[split] as usize];
    let threshold = tree.threshold[split];
    let name = feature.label();
    match &feature.encoding {
        Encoding::Category { levels, .. } => {
            let chosen: Vec<&String> = tree
                .set(split)
                .iter()
                .map(|&level| &levels[level as usize])
                .collect();
            format!("{name} is {}", text::list(&chosen, "or"))
        }
        Encoding::Number { .. } if threshold == f64::MAX => format!("{name} is not missing"),
        Encoding::Number { .. } if threshold == f64::MIN => format!("{name} is missing"),
        Encoding::Number { blanks, .. } => {
            let or_missing = if *blanks > 0 && tree.blank_left[split] == 1 {
                " or missing"
            } else {
                ""
            };
            // The midpoint of two short decimals can end in noise, such as 0.15000000000000002.
            let shown = if threshold.abs() < 1e11 {
                text::rounded(threshold, 13)
            } else {
                format_number(threshold)
            };
            format!("{name} ≤ {shown}{or_missing}")
        }
    }
}

fn node_value_text(scorer: &Scorer, index: usize, values: &[f64]) -> String {
    let model = scorer.model();
    let classes = &scorer.model().target.classes;
    let is_logarithmic = scorer.estimator().is_logarithmic();
    if is_logarithmic && scorer.estimator().n_rounds().is_none() {
        return text::rounded(values[0].exp(), 4);
    }
    if is_logarithmic {
        return format!("×{}", text::rounded(values[0].exp(), 4));
    }
    if scorer.estimator().output_kind() == OutputKind::Raw {
        let (value, class) = match model.target.positive {
            Some(0) => (-values[0], 0),
            Some(positive) => (values[0], positive),
            None => (values[0], index % classes.len().max(1)),
        };
        let toward = classes
            .get(class)
            .map(|label| format!(" for {label}"))
            .unwrap_or_default();
        return format!(
            "{}{}{toward}",
            if value > 0.0 { "+" } else { "" },
            text::rounded(value, 3)
        );
    }
    let probabilities = match values {
        [value] if classes.is_empty() => return text::rounded(*value, 4),
        [second] => &[1.0 - second, *second],
        all => all,
    };
    let class = scorer.evaluator().predict_class(probabilities);
    format!(
        "{} ({})",
        classes[class],
        text::percent(probabilities[class])
    )
}
