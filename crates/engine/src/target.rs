//! The target: its task, its classes, and each row's value.

use std::collections::BTreeSet;

use tablab_format::model::MAX_CLASSES;
use tablab_format::note::InputError;
use tablab_format::recipe::{ClassWeight, Experiment, Task};
use tablab_format::schema::ColumnType;
use tablab_format::suggest;
use tablab_learn::dataset::{ClassWeights, Target};
use tablab_learn::math::{from_sort_key, sort_key};
use tablab_learn::metrics::Evaluator;
use tablab_table::{Column, Table, format_number};

use crate::error::bail;
use crate::{columns, limits};

/// Beyond this, a squared error overflows.
const MAX_TARGET: f64 = 1e150;
const MAX_CLASS_WEIGHT: f64 = 1e6;

#[derive(Clone)]
pub struct TargetSpec {
    /// As the table spells it.
    pub name: String,
    pub kind: ColumnType,
    pub task: Task,
    /// Numbers ascend, and text is in the order of its code points.
    pub classes: Vec<String>,
    pub positive: Option<usize>,
    pub target: Target,
    /// The rows that have a value.
    pub rows: Vec<u32>,
}

impl TargetSpec {
    pub fn new(table: &Table, experiment: &Experiment) -> Result<Self, InputError> {
        let index = columns::find(table, &experiment.target, "target")?;
        let name = &table.names()[index];
        let column = &table.columns()[index];
        let rows: Vec<u32> = (0..table.rows() as u32)
            .filter(|&row| !column.is_missing(row as usize))
            .collect();
        let Some(first) = rows.first().and_then(|&row| column.text_at(row as usize)) else {
            bail!(
                "The target `{name}` is missing in all the rows. Choose a column that has values."
            );
        };
        let (classes, numbers) = match (column.kind(), experiment.task) {
            (ColumnType::Datetime, _) => {
                bail!(
                    "The target `{name}` is a datetime. Derive a number or a category from it, and \
                     predict that."
                )
            }
            (ColumnType::Category, Some(Task::Regression)) => bail!(
                "The target `{name}` is a category, so it cannot be a regression. Read it as a \
                 number in `data.types`, or classify it."
            ),
            (ColumnType::Category, _) => encode_levels(column, &rows),
            (ColumnType::Number, task) => {
                let only_task = only_predicts_numbers(experiment).then_some(Task::Regression);
                encode_numbers(columns::numbers(column), task.or(only_task))
            }
        };
        if rows
            .iter()
            .all(|&row| numbers[row as usize] == numbers[rows[0] as usize])
        {
            bail!(
                "The target `{name}` is `{first}` in all the rows that have it, so there is \
                 nothing to learn."
            );
        }
        check_size(name, classes.len(), &rows, &numbers)?;
        let task = if classes.is_empty() {
            Task::Regression
        } else {
            Task::Classification
        };
        let target = Target::new(numbers, classes.len());
        let mut target_spec = Self {
            name: name.clone(),
            kind: column.kind(),
            task,
            classes,
            positive: None,
            target,
            rows,
        };
        target_spec.positive = target_spec.choose_positive(experiment.positive.as_deref())?;
        let weights = target_spec.class_weights(experiment.class_weight.as_ref())?;
        target_spec.target = target_spec.target.with_class_weights(weights);
        Ok(target_spec)
    }

    /// With no threshold.
    pub fn evaluator(&self) -> Evaluator {
        Evaluator {
            n_classes: self.classes.len(),
            positive: self.positive,
            threshold: None,
        }
    }

    pub fn is_two_numbers(&self) -> bool {
        let mut seen = BTreeSet::new();
        let is_within_two = |&row: &u32| {
            seen.insert(sort_key(self.target.values()[row as usize]));
            seen.len() <= 2
        };
        self.kind == ColumnType::Number && self.rows.iter().all(is_within_two)
    }

    pub fn positive_name(&self) -> Option<String> {
        self.positive.map(|class| self.classes[class].clone())
    }

    fn class(&self, label: &str, key: &str) -> Result<usize, InputError> {
        let exact = self.classes.iter().position(|class| class == label);
        let folded = label.trim().to_lowercase();
        exact
            .or_else(|| {
                self.classes
                    .iter()
                    .position(|class| class.to_lowercase() == folded)
            })
            .ok_or_else(|| {
                let hint = suggest::hint(label, self.classes.iter().map(String::as_str));
                InputError::new(format!(
                    "`{key}` names `{label}`, which is not a class of `{}`. {hint}",
                    self.name
                ))
            })
    }

    fn choose_positive(&self, given: Option<&str>) -> Result<Option<usize>, InputError> {
        match (given, self.classes.len()) {
            (Some(label), 2) => self.class(label, "positive").map(Some),
            (Some(_), _) => {
                bail!(
                    "`positive` is for a target with two classes, which `{}` is not. Remove it.",
                    self.name
                )
            }
            (None, 2) => {
                let is_affirmative =
                    |class: &String| ["1", "true", "yes"].contains(&class.to_lowercase().as_str());
                let counts = self.target.class_counts(&self.rows);
                Ok(Some(
                    self.classes
                        .iter()
                        .position(is_affirmative)
                        .unwrap_or(usize::from(counts[1] <= counts[0])),
                ))
            }
            (None, _) => Ok(None),
        }
    }

    fn class_weights(&self, given: Option<&ClassWeight>) -> Result<ClassWeights, InputError> {
        match given {
            None => Ok(ClassWeights::Equal),
            Some(_) if self.task == Task::Regression => {
                bail!(
                    "`class_weight` is for classification, but `{}` is predicted as a number. \
                     Remove it.",
                    self.name
                )
            }
            Some(ClassWeight::Rule(_)) => Ok(ClassWeights::Balanced),
            Some(ClassWeight::ByClass(by_name)) => {
                let mut weights = vec![1.0; self.classes.len()];
                for (label, &weight) in by_name {
                    if !(1.0 / MAX_CLASS_WEIGHT..=MAX_CLASS_WEIGHT).contains(&weight) {
                        let least = 1.0 / MAX_CLASS_WEIGHT;
                        bail!(
                            "The `class_weight` of `{label}` must be from {least} to \
                             {MAX_CLASS_WEIGHT}, not {weight}."
                        );
                    }
                    weights[self.class(label, "class_weight")?] = weight;
                }
                Ok(ClassWeights::Given(weights))
            }
        }
    }
}

/// Such a learner takes even a target of two numbers as a quantity.
pub fn only_predicts_numbers(experiment: &Experiment) -> bool {
    !experiment.learner.suits(Task::Classification)
}

fn check_size(
    name: &str,
    n_classes: usize,
    rows: &[u32],
    numbers: &[f64],
) -> Result<(), InputError> {
    if n_classes > MAX_CLASSES {
        bail!(
            "The target `{name}` has more classes than the limit of {MAX_CLASSES}. If it is an \
             amount, read it as a number and predict it by regression; if it is an ID or free \
             text, choose another target."
        );
    }
    if rows.len() > tablab_learn::limits::ROWS {
        bail!(
            "There are more rows than the limit of {} for training. Filter some out.",
            tablab_learn::limits::ROWS
        );
    }
    if rows
        .iter()
        .any(|&row| numbers[row as usize].abs() > MAX_TARGET)
    {
        bail!(
            "The target `{name}` has a value over the limit of {MAX_TARGET:e}. Filter it out, or \
             rescale it."
        );
    }
    if rows.len().saturating_mul(n_classes) > limits::PROBABILITIES {
        bail!(
            "Rows times classes is over the limit of {}. Filter some rows out.",
            limits::PROBABILITIES
        );
    }
    Ok(())
}

/// The classes, and the index of each row's.
fn encode_levels(column: &Column, rows: &[u32]) -> (Vec<String>, Vec<f64>) {
    let levels = column.levels();
    let counts = columns::level_counts(column, rows);
    let mut used: Vec<usize> = (0..levels.len()).filter(|&code| counts[code] > 0).collect();
    used.sort_unstable_by_key(|&code| levels[code]);
    let mut class_of_code = vec![f64::NAN; levels.len()];
    used.iter()
        .enumerate()
        .for_each(|(class, &code)| class_of_code[code] = class as f64);
    let numbers = (0..column.len()).map(|row| {
        column
            .code_at(row)
            .map_or(f64::NAN, |code| class_of_code[code as usize])
    });
    (
        used.iter().map(|&code| levels[code].to_owned()).collect(),
        numbers.collect(),
    )
}

/// As [`encode_levels`], but numbers that are not classes stay as they are.
fn encode_numbers(mut numbers: Vec<f64>, task: Option<Task>) -> (Vec<String>, Vec<f64>) {
    let max_classes = match task {
        Some(Task::Regression) => return (Vec::new(), numbers),
        Some(Task::Classification) => MAX_CLASSES,
        None => 2,
    };
    let mut distinct = BTreeSet::new();
    for &number in numbers.iter().filter(|number| !number.is_nan()) {
        if distinct.insert(sort_key(number)) && distinct.len() > max_classes {
            break;
        }
    }
    if task.is_none() && distinct.len() > max_classes {
        return (Vec::new(), numbers);
    }
    let keys: Vec<u64> = distinct.into_iter().collect();
    for number in numbers.iter_mut().filter(|number| !number.is_nan()) {
        *number = keys.partition_point(|&key| key < sort_key(*number)) as f64;
    }
    (
        keys.into_iter()
            .map(|key| format_number(from_sort_key(key)))
            .collect(),
        numbers,
    )
}
