//! One tree of a model, in words.

use tablab_format::explain::{Explanation, ExplanationResult, TreeNode};
use tablab_format::model::{Child, Encoding, Model, Predictor, Tree};
use tablab_learn::shap::Covers;
use tablab_table::format_number;

use crate::error::refuse;
use crate::{EngineError, Scorer, words};

/// Past this, a drawing is too wide to read.
const DEEPEST: usize = 10;

pub fn answer(scorer: &Scorer, index: usize, depth: usize) -> Result<Explanation, EngineError> {
    let model = scorer.model();
    let trees = scorer.model().predictor.trees();
    if trees.is_empty() {
        refuse!("{} has no trees to draw.", model.learner.title());
    }
    let Some(tree) = trees.get(index) else {
        refuse!(
            "There is no such tree: the model has {}.",
            words::count(trees.len(), "tree")
        );
    };
    let covers = Covers::new(tree);
    let depth = depth.min(DEEPEST);
    let mut queue = vec![(tree.root(), 0)];
    let mut nodes = Vec::new();
    while let Some(&(node, level)) = queue.get(nodes.len()) {
        let mut question = None;
        let mut children = None;
        if let Child::Split(split) = node {
            question = Some(ask(model, tree, split));
            if level < depth {
                children = Some((queue.len(), queue.len() + 1));
                queue.extend(tree.children(split).map(|child| (child, level + 1)));
            }
        }
        let values: Vec<f64> = (0..tree.width())
            .map(|output| covers.mean(node, output))
            .collect();
        nodes.push(TreeNode {
            question,
            children,
            outcome: outcome(scorer, index, &values),
            rows: covers.rows(node),
        });
    }
    let is_cut = nodes
        .iter()
        .any(|node| node.question.is_some() && node.children.is_none());
    let cut = if is_cut {
        format!(", cut off after {}", words::count(depth, "question"))
    } else {
        String::new()
    };
    let basis = format!(
        "Tree {} of {}{cut}. Each box counts the training rows that shaped it.",
        index + 1,
        trees.len()
    );
    Ok(Explanation {
        basis,
        answer: ExplanationResult::Tree {
            trees: trees.len(),
            nodes,
        },
    })
}

fn ask(model: &Model, tree: &Tree, split: usize) -> String {
    let feature = &model.features[tree.feature[split] as usize];
    let threshold = tree.threshold[split];
    let name = feature.label();
    match &feature.encoding {
        Encoding::Category { levels, .. } => {
            let chosen: Vec<&String> = tree
                .set(split)
                .iter()
                .map(|&level| &levels[level as usize])
                .collect();
            format!("{name} is {}", words::list(&chosen, "or"))
        }
        Encoding::Number { .. } if threshold == f64::MAX => format!("{name} is not blank"),
        Encoding::Number { blanks, .. } => {
            let or_blank = if *blanks > 0 && tree.blank_left[split] == 1 {
                " or blank"
            } else {
                ""
            };
            // The midpoint of two short decimals can end in noise, such as 0.15000000000000002.
            let shown = if threshold.abs() < 1e11 {
                words::rounded(threshold, 13)
            } else {
                format_number(threshold)
            };
            format!("{name} ≤ {shown}{or_blank}")
        }
    }
}

fn outcome(scorer: &Scorer, index: usize, values: &[f64]) -> String {
    let model = scorer.model();
    let classes = &scorer.model().target.classes;
    if let Predictor::Boosting(_) = model.predictor {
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
            words::rounded(value, 3)
        );
    }
    let probabilities = match values {
        [value] if classes.is_empty() => return words::rounded(*value, 4),
        [second] => &[1.0 - second, *second],
        all => all,
    };
    let class = scorer.judge().decide(probabilities);
    format!(
        "{} ({})",
        classes[class],
        words::percent(probabilities[class])
    )
}
