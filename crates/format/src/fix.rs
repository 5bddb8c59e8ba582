//! One-click answers to notes. Each is an edit of the recipe, so it can be undone like any other.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::learner::Learner;
use crate::metric::Metric;
use crate::recipe::{Action, ClassWeight, Recipe, Step, Weighting};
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
            | Self::SetParams { label, .. } => label.clone(),
            Self::DropRepeatedRows => "Drop repeated rows".to_owned(),
            Self::SetFolds { to } => format!("Use {to} folds"),
            Self::RemoveFeatures { without, .. } => format!("Leave out {}", without.join(", ")),
            Self::AddFeatures { with, .. } => format!("Use {} anyway", with.join(", ")),
            Self::SetMetric { to } => format!("Rank by {}", to.title()),
            Self::SetLearner { to } => format!("Try {}", to.title().to_lowercase()),
            Self::BalanceClasses => "Weigh the classes equally".to_owned(),
        }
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
            Self::SetMissing { marks, .. } => data.missing = Some(marks),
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
                experiment.params.clear();
            }),
            Self::BalanceClasses => {
                chosen.for_each(|experiment| {
                    experiment.class_weight = Some(ClassWeight::Rule(Weighting::Balanced))
                });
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
