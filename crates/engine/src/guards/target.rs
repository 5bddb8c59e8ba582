//! A target of the wrong kind, rows with no target, and classes that are rare, absent or
//! imbalanced.

use tablab_format::fix::Fix;
use tablab_format::metric::Metric;
use tablab_format::note::Note;
use tablab_format::recipe::Task;
use tablab_format::schema::ColumnType;
use tablab_format::short_sort::ShortSort;
use tablab_learn::dataset::{ClassWeights, RowKeys};
use tablab_learn::model_selection::Partition;
use tablab_table::format_number;

use crate::target::TargetSpec;
use crate::text;

/// The majority class's share from which accuracy flatters a model.
const IMBALANCED_SHARE: f64 = 0.85;
/// A smaller share of rows without a target is worth knowing but no cause for worry.
const WARNING_SHARE: f64 = 0.05;
/// Up to this many whole numbers may be the codes of classes, if each has a few rows.
const MAX_CODES: usize = 10;
const MIN_ROWS_PER_CODE: usize = 4;
/// Small folds are scored together, so a class need not be in each. It needs this many rows.
const MIN_ROWS_IF_POOLED: usize = 5;

/// For a target whose `task` is not set.
pub fn maybe_classes(target_spec: &TargetSpec) -> Option<Note> {
    if target_spec.task != Task::Regression {
        return None;
    }
    let mut codes = Vec::new();
    for &row in &target_spec.rows {
        let value = target_spec.target.values()[row as usize];
        if !codes.contains(&value) {
            codes.push(value);
        }
        if value.fract() != 0.0 || codes.len() > MAX_CODES {
            return None;
        }
    }
    codes.sort_short_by(f64::total_cmp);
    let message = format!(
        "`{}` has only {} different whole numbers, from {} to {}, and is predicted as a quantity. \
         If they are codes for classes, set the task to classification. If they are amounts or \
         ratings, set it to regression.",
        target_spec.name,
        codes.len(),
        format_number(*codes.first()?),
        format_number(*codes.last()?)
    );
    let fix = Fix::SetTask {
        to: Task::Classification,
    };
    let do_repeat = target_spec.rows.len() >= MIN_ROWS_PER_CODE * codes.len();
    do_repeat.then(|| Note::warning("maybe_classes", message).with_fix(fix))
}

/// For a target of measurements whose `task` is not set. `evidence` names it and a value.
pub fn maybe_quantity(evidence: &str) -> Note {
    let message = format!(
        "The target {evidence}, and each is predicted as a class of its own. To predict the \
         amount, set the task to regression."
    );
    Note::warning("maybe_quantity", message).with_fix(Fix::SetTask {
        to: Task::Regression,
    })
}

/// The reader's note that two spellings became one number, as a warning if they were classes.
pub fn merged_classes(target_spec: &TargetSpec, reading_notes: &[Note]) -> Option<Note> {
    let is_about_target = |note: &&Note| {
        note.code == "merged_numbers"
            && matches!(&note.fix, Some(Fix::SetType { column, .. }) if *column == target_spec.name)
    };
    let note = reading_notes.iter().find(is_about_target)?;
    let message = format!("Two classes may have become one. {note}");
    (target_spec.task == Task::Classification).then(|| Note {
        fix: note.fix.clone(),
        ..Note::warning("merged_classes", message)
    })
}

/// Classes that a split by group or time leaves on one side. A random split does so only with rare
/// classes, which have their own note.
pub fn absent_classes(
    target_spec: &TargetSpec,
    partition: &Partition,
    keys: &RowKeys,
) -> Option<Note> {
    let cause = match keys {
        _ if partition.test.is_empty() => return None,
        RowKeys::None => return None,
        RowKeys::Groups(_) => "too few groups have it",
        RowKeys::Times(_) => "it does not occur in the latest rows",
    };
    let counts = target_spec.target.class_counts(&partition.test);
    let classes = target_spec.classes.iter().zip(counts);
    let absent = Vec::from_iter(classes.filter_map(|(class, count)| (count == 0).then_some(class)));
    let message = format!(
        "The test rows lack {} of `{}`, as {cause}. The test scores say nothing about it.",
        text::names(&absent),
        target_spec.name
    );
    (!absent.is_empty()).then(|| Note::warning("absent_class", message))
}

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
        note(
            "missing_target",
            format!(
                "The target `{name}` is missing in {count} ({percent}), which training leaves out."
            ),
        )
        .with_fix(filter_out_missing(name))
    })
}

pub fn filter_out_missing(column: &str) -> Fix {
    Fix::AddFilter {
        label: "Filter them out".to_owned(),
        sql: format!("{} IS NOT NULL", text::sql_name(column)),
    }
}

pub fn rare_classes(target_spec: &TargetSpec, partition: &Partition) -> Option<Note> {
    let counts = target_spec.target.class_counts(&partition.train);
    let mut n_folds = partition.folds.len();
    if partition.has_small_folds() {
        n_folds = n_folds.min(MIN_ROWS_IF_POOLED);
    }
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
    let reason = if n_folds == 0 || n_folds < partition.folds.len() {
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
        _ => text::sql_text(&target_spec.classes[class]),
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
