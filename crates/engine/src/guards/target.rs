//! Rows with no target, rare classes and imbalanced targets.

use tablab_format::fix::Fix;
use tablab_format::metric::Metric;
use tablab_format::note::Note;
use tablab_format::schema::ColumnType;
use tablab_learn::dataset::ClassWeights;
use tablab_learn::model_selection::Partition;

use crate::target::TargetSpec;
use crate::text;

/// The majority class's share from which accuracy flatters a model.
const IMBALANCED_SHARE: f64 = 0.85;
/// A smaller share of rows without a target is worth knowing but no cause for worry.
const WARNING_SHARE: f64 = 0.05;

pub fn missing_target(target_spec: &TargetSpec, n_rows: usize) -> Option<Note> {
    let name = &target_spec.name;
    let n_missing = n_rows - target_spec.rows.len();
    let share = n_missing as f64 / n_rows as f64;
    let note = if share >= WARNING_SHARE {
        Note::warning
    } else {
        Note::info
    };
    (n_missing > 0).then(|| {
        let count = text::count(n_missing, "row");
        let percent = text::percent(share);
        let fix = Fix::AddFilter {
            label: "Filter them out".to_owned(),
            sql: format!("{} IS NOT NULL", text::sql_name(name)),
        };
        note(
            "missing_target",
            format!(
                "The target `{name}` is missing in {count} ({percent}), which training leaves out."
            ),
        )
        .with_fix(fix)
    })
}

pub fn rare_classes(target_spec: &TargetSpec, partition: &Partition) -> Option<Note> {
    let counts = target_spec.target.class_counts(&partition.train);
    let n_folds = partition.folds.len();
    let rare: Vec<usize> = (0..counts.len())
        .filter(|&class| counts[class] < n_folds.max(1))
        .collect();
    let fewest = rare.iter().map(|&class| counts[class]).min()?;
    let described = |&class: &usize| {
        format!(
            "`{}` has {}",
            target_spec.classes[class],
            text::count(counts[class], "training row")
        )
    };
    let described = text::list(&rare.iter().map(described).collect::<Vec<_>>(), "and");
    let reason = if n_folds == 0 {
        "to learn from".to_owned()
    } else {
        format!("to appear in each of {n_folds} folds")
    };
    let message = format!(
        "Of the classes of `{}`, {described}: too few {reason}, so the scores say little about it.",
        target_spec.name
    );
    let literal = |&class: &usize| match target_spec.kind {
        ColumnType::Number => target_spec.classes[class].clone(),
        _ => format!(
            "'{}'",
            target_spec.classes[class]
                .replace('\\', r"\\")
                .replace('\'', "''")
        ),
    };
    let fix = if fewest >= 2 {
        Some(Fix::SetFolds { to: fewest as u32 })
    } else {
        let literals: Vec<String> = rare.iter().map(literal).collect();
        let sql = format!(
            "{} NOT IN ({})",
            text::sql_name(&target_spec.name),
            literals.join(", ")
        );
        (counts.len() - rare.len() >= 2).then(|| Fix::AddFilter {
            label: "Filter the rare classes out".to_owned(),
            sql,
        })
    };
    Some(Note {
        fix,
        ..Note::warning("rare_class", message)
    })
}

pub fn imbalanced(target_spec: &TargetSpec, rows: &[u32], metric: Metric) -> Option<Note> {
    let (majority, count) = target_spec
        .target
        .class_counts(rows)
        .into_iter()
        .enumerate()
        .max_by_key(|&(_, count)| count)?;
    let share = count as f64 / rows.len() as f64;
    let evidence = format!(
        "`{}` is imbalanced: it is `{}` in {percent} of the training rows, so always predicting \
         that has an accuracy of {percent}.",
        target_spec.name,
        target_spec.classes[majority],
        percent = text::percent(share)
    );
    if share < IMBALANCED_SHARE {
        None
    } else if metric == Metric::Accuracy {
        let message =
            format!("{evidence} Ranking models by accuracy rewards ignoring the rare rows.");
        Some(Note::warning("lopsided", message).with_fix(Fix::SetMetric {
            to: Metric::BalancedAccuracy,
        }))
    } else {
        let message = format!("{evidence} Look at recall and balanced accuracy instead.");
        (*target_spec.target.class_weights() == ClassWeights::Equal)
            .then(|| Note::info("lopsided", message).with_fix(Fix::BalanceClasses))
    }
}
