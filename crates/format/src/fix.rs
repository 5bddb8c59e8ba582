//! One-click answers to notes. Each is an edit of the recipe, so it can be undone like any other.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::learner::Learner;
use crate::metric::Metric;
use crate::recipe::{Action, ClassWeight, Recipe, Step, Task, Weighting};
use crate::schema::{ColumnType, DateOrder, DecimalMark};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(tag = "do", rename_all = "snake_case")]
pub enum Fix {
    SetType {
        column: String,
        to: ColumnType,
    },
    SetDateOrder {
        column: String,
        to: DateOrder,
    },
    SetDecimal {
        column: String,
        to: DecimalMark,
    },
    SetHeader {
        to: bool,
    },
    /// Replaces the marks that count as missing.
    SetMissing {
        label: String,
        marks: Vec<String>,
    },
    AddFilter {
        label: String,
        sql: String,
    },
    DropRepeatedRows,
    SetFolds {
        to: u32,
    },
    /// Gives the experiment these features, which are its present ones less `without`.
    RemoveFeatures {
        without: Vec<String>,
        features: Vec<String>,
    },
    /// Gives the experiment these features, which are its present ones and `with`.
    AddFeatures {
        with: Vec<String>,
        features: Vec<String>,
    },
    SetParams {
        label: String,
        params: Vec<(String, Value)>,
    },
    SetMetric {
        to: Metric,
    },
    SetLearner {
        to: Learner,
    },
    BalanceClasses,
    /// Adds to the marks that count as missing.
    AlsoMissing {
        marks: Vec<String>,
    },
    /// Reads the rows that were taken for remarks or for more header rows as data.
    KeepRemarks,
    /// Reads this sheet of a workbook, or this file of a zip.
    SetSheet {
        to: String,
    },
    /// Adds a step, before the others, that replaces a misread column.
    ReplaceColumn {
        label: String,
        column: String,
        sql: String,
    },
    /// Gives the experiment this task, and a learner that can do it.
    SetTask {
        to: Task,
    },
    SplitByTime {
        column: String,
    },
    /// Drops the columns that tell copies apart, and then the repeated rows.
    DropRepeatedRowsIgnoring {
        columns: Vec<String>,
    },
}

impl Fix {
    /// The words on its button.
    pub fn label(&self) -> String {
        match self {
            Self::SetType { column, to } => format!("Read {column} as a {}", to.name()),
            Self::SetDateOrder {
                to: DateOrder::DayFirst,
                ..
            } => "Read the day first".to_owned(),
            Self::SetDateOrder {
                to: DateOrder::MonthFirst,
                ..
            } => "Read the month first".to_owned(),
            Self::SetDateOrder {
                to: DateOrder::YearFirst,
                ..
            } => "Read the year first".to_owned(),
            Self::SetDecimal {
                to: DecimalMark::Point,
                ..
            } => "Read the point as the decimal mark".to_owned(),
            Self::SetDecimal {
                to: DecimalMark::Comma,
                ..
            } => "Read the comma as the decimal mark".to_owned(),
            Self::SetHeader { to: true } => "Use the first row as names".to_owned(),
            Self::SetHeader { to: false } => "Treat the first row as data".to_owned(),
            Self::SetMissing { label, .. }
            | Self::AddFilter { label, .. }
            | Self::ReplaceColumn { label, .. }
            | Self::SetParams { label, .. } => label.clone(),
            Self::DropRepeatedRows => "Drop repeated rows".to_owned(),
            Self::SetFolds { to } => format!("Use {to} folds"),
            Self::RemoveFeatures { without, .. } => format!("Leave out {}", without.join(", ")),
            Self::AddFeatures { with, .. } => format!("Use {} anyway", with.join(", ")),
            Self::SetMetric { to } => format!("Rank by {}", to.title()),
            Self::SetLearner { to } => format!("Try {}", to.title().to_lowercase()),
            Self::BalanceClasses => "Weigh the classes equally".to_owned(),
            Self::AlsoMissing { marks } => format!("Read {} as missing", marks.join(", ")),
            Self::KeepRemarks => "Read them as rows".to_owned(),
            Self::SetSheet { to } => format!("Read {to}"),
            Self::SetTask {
                to: Task::Regression,
            } => "Predict it as a quantity".to_owned(),
            Self::SetTask { .. } => "Predict it as classes".to_owned(),
            Self::SplitByTime { column } => format!("Split by time, on {column}"),
            Self::DropRepeatedRowsIgnoring { columns } => {
                format!("Drop {} and the repeated rows", columns.join(", "))
            }
        }
    }

    /// Whether it is a step that the recipe has. The reader's note that offered it still comes, as
    /// the file is read as before.
    pub(crate) fn is_among(&self, steps: &[Step]) -> bool {
        let Self::ReplaceColumn { column, sql, .. } = self.clone() else {
            return false;
        };
        steps.contains(&Step::from(Action::Derive { name: column, sql }))
    }

    /// Applies the fix. `experiments` names those whose note it answers; a fix for the data ignores
    /// it.
    pub fn apply(&self, recipe: &mut Recipe, experiments: &[String]) {
        let chosen = recipe
            .experiments
            .iter_mut()
            .filter(|experiment| experiments.contains(&experiment.name));
        let data = &mut recipe.data;
        match self.clone() {
            Self::SetType { column, to } => _ = data.types.insert(column, to),
            Self::SetDateOrder { column, to } => {
                data.columns.entry(column).or_default().date_order = Some(to)
            }
            Self::SetDecimal { column, to } => {
                data.columns.entry(column).or_default().decimal = Some(to)
            }
            Self::SetHeader { to } => data.header = Some(to),
            Self::SetMissing { marks, .. } => data.set_missing(Some(&marks)),
            Self::AddFilter { sql, .. } => add_once(&mut recipe.steps, Action::Filter(sql)),
            Self::DropRepeatedRows => add_once(&mut recipe.steps, Action::Distinct),
            Self::SetFolds { to } => recipe.split.folds = to,
            Self::RemoveFeatures { features, .. } | Self::AddFeatures { features, .. } => {
                chosen.for_each(|experiment| experiment.features = Some(features.clone()));
            }
            Self::SetParams { params, .. } => {
                chosen.for_each(|experiment| experiment.params.extend(params.clone()))
            }
            Self::SetMetric { to } => chosen.for_each(|experiment| experiment.metric = Some(to)),
            Self::SetLearner { to } => chosen.for_each(|experiment| {
                experiment.learner = to;
                experiment.reset_learner_params();
            }),
            Self::BalanceClasses => {
                // Weights would make the standard errors wrong.
                chosen
                    .filter(|experiment| !experiment.has_inference())
                    .for_each(|experiment| {
                        experiment.class_weight = Some(ClassWeight::Rule(Weighting::Balanced))
                    });
            }
            Self::AlsoMissing { marks } => {
                let mut also = data.missing_marks().also.to_vec();
                also.retain(|known| !marks.contains(known));
                also.extend(marks);
                data.set_also_missing(&also);
            }
            Self::KeepRemarks => data.keep_remarks = true,
            Self::SetSheet { to } => data.sheet = Some(to),
            Self::ReplaceColumn { .. } if self.is_among(&recipe.steps) => {}
            Self::ReplaceColumn { column, sql, .. } => {
                let step = Step::from(Action::Derive { name: column, sql });
                recipe.steps.insert(0, step);
            }
            Self::SetTask { to } => chosen.for_each(|experiment| experiment.set_task(Some(to))),
            Self::SplitByTime { column } => {
                recipe.split.edit(|keys| keys.group = None);
                recipe.split.time = Some(column);
            }
            Self::DropRepeatedRowsIgnoring { columns } => {
                add_once(&mut recipe.steps, Action::Drop(columns));
                recipe.steps.push(Step::from(Action::Distinct));
            }
        }
    }
}

fn add_once(steps: &mut Vec<Step>, action: Action) {
    let step = Step::from(action);
    if !steps.contains(&step) {
        steps.push(step);
    }
}
