//! Rows with no target, rare classes and lopsided targets.

use tablab_format::fix::Fix;
use tablab_format::metric::Metric;
use tablab_format::note::Note;
use tablab_format::schema::ColumnType;
use tablab_learn::data::ClassWeights;
use tablab_learn::split::Partition;

use crate::plan::Goal;
use crate::words;

/// The commonest class's share from which accuracy flatters a model.
const LOPSIDED: f64 = 0.85;
/// A smaller share of rows without a target is worth knowing but no cause for worry.
const MANY_BLANKS: f64 = 0.05;

pub fn missing_target(goal: &Goal, rows: usize) -> Option<Note> {
    let name = &goal.name;
    let blank = rows - goal.rows.len();
    let share = blank as f64 / rows as f64;
    let note = if share >= MANY_BLANKS {
        Note::warning
    } else {
        Note::info
    };
    (blank > 0).then(|| {
        let count = words::count(blank, "row");
        let percent = words::percent(share);
        let fix = Fix::AddFilter {
            label: "Filter them out".to_owned(),
            sql: format!("{} IS NOT NULL", words::sql_name(name)),
        };
        note(
            "missing_target",
            format!(
                "The target `{name}` is blank in {count} ({percent}), which training leaves out."
            ),
        )
        .with_fix(fix)
    })
}

pub fn rare_classes(goal: &Goal, partition: &Partition) -> Option<Note> {
    let counts = goal.target.counts(&partition.train);
    let folds = partition.folds.len();
    let rare: Vec<usize> = (0..counts.len())
        .filter(|&class| counts[class] < folds.max(1))
        .collect();
    let fewest = rare.iter().map(|&class| counts[class]).min()?;
    let told = |&class: &usize| {
        format!(
            "`{}` has {}",
            goal.classes[class],
            words::count(counts[class], "training row")
        )
    };
    let told = words::list(&rare.iter().map(told).collect::<Vec<_>>(), "and");
    let reason = if folds == 0 {
        "to learn from".to_owned()
    } else {
        format!("to appear in each of {folds} folds")
    };
    let message = format!(
        "Of the classes of `{}`, {told}: too few {reason}, so the scores say little about it.",
        goal.name
    );
    let literal = |&class: &usize| match goal.kind {
        ColumnType::Number => goal.classes[class].clone(),
        _ => format!(
            "'{}'",
            goal.classes[class].replace('\\', r"\\").replace('\'', "''")
        ),
    };
    let fix = if fewest >= 2 {
        Some(Fix::SetFolds { to: fewest as u32 })
    } else {
        let literals: Vec<String> = rare.iter().map(literal).collect();
        let sql = format!(
            "{} NOT IN ({})",
            words::sql_name(&goal.name),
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

pub fn lopsided(goal: &Goal, rows: &[u32], metric: Metric) -> Option<Note> {
    let (commonest, count) = goal
        .target
        .counts(rows)
        .into_iter()
        .enumerate()
        .max_by_key(|&(_, count)| count)?;
    let share = count as f64 / rows.len() as f64;
    let evidence = format!(
        "`{}` is `{}` in {percent} of the training rows, so always saying so has an accuracy of {percent}.",
        goal.name,
        goal.classes[commonest],
        percent = words::percent(share)
    );
    if share < LOPSIDED {
        None
    } else if metric == Metric::Accuracy {
        let message =
            format!("{evidence} Ranking models by accuracy rewards ignoring the rare rows.");
        Some(Note::warning("lopsided", message).with_fix(Fix::SetMetric {
            to: Metric::BalancedAccuracy,
        }))
    } else {
        let message = format!("{evidence} Look at recall and balanced accuracy instead.");
        (goal.target.weights == ClassWeights::Equal)
            .then(|| Note::info("lopsided", message).with_fix(Fix::BalanceClasses))
    }
}
