//! The cleaning steps.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, PartialEq)]
pub enum Action {
    Drop(Vec<String>),
    Filter(String),
    Derive {
        name: String,
        sql: String,
    },
    /// Keeps the first of each set of identical rows.
    Distinct,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(try_from = "StepJson", into = "StepJson")]
pub struct Step {
    pub action: Action,
    /// Kept in the recipe but not run.
    pub off: bool,
}

impl From<Action> for Step {
    fn from(action: Action) -> Self {
        Self { action, off: false }
    }
}

/// A step as JSON has it. A plain struct, unlike an untagged enum, can name an unknown key.
#[derive(Default, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
struct StepJson {
    #[serde(skip_serializing_if = "Option::is_none")]
    drop: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    filter: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    derive: Option<String>,
    #[serde(rename = "as", skip_serializing_if = "Option::is_none")]
    sql: Option<String>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    distinct: bool,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    off: bool,
}

impl TryFrom<StepJson> for Step {
    type Error = &'static str;

    fn try_from(written: StepJson) -> Result<Self, Self::Error> {
        let action = match (
            written.drop,
            written.filter,
            written.derive,
            written.sql,
            written.distinct,
        ) {
            (Some(names), None, None, None, false) => Action::Drop(names),
            (None, Some(sql), None, None, false) => Action::Filter(sql),
            (None, None, Some(name), Some(sql), false) => Action::Derive { name, sql },
            (None, None, None, None, true) => Action::Distinct,
            _ => {
                return Err(
                    "a step is exactly one of `drop`, `filter`, `derive` with `as`, or `distinct`",
                );
            }
        };
        Ok(Self {
            action,
            off: written.off,
        })
    }
}

impl From<Step> for StepJson {
    fn from(Step { action, off }: Step) -> Self {
        let empty = Self {
            off,
            ..Self::default()
        };
        match action {
            Action::Drop(names) => Self {
                drop: Some(names),
                ..empty
            },
            Action::Filter(sql) => Self {
                filter: Some(sql),
                ..empty
            },
            Action::Derive { name, sql } => Self {
                derive: Some(name),
                sql: Some(sql),
                ..empty
            },
            Action::Distinct => Self {
                distinct: true,
                ..empty
            },
        }
    }
}
