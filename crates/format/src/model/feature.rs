//! How a column of the cleaned table becomes a number or a level's index.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub struct Feature {
    pub column: String,
    /// For a datetime column, the part that is taken.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub part: Option<DatePart>,
    pub encoding: Encoding,
}

impl Feature {
    /// Such as `fare` or `pickup (hour)`.
    pub fn label(&self) -> String {
        self.part.map_or_else(
            || self.column.clone(),
            |part| format!("{} ({})", self.column, part.name()),
        )
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
pub enum DatePart {
    /// A number from 0 to 23.
    Hour,
    /// A category with the levels of [`DatePart::WEEKDAYS`].
    Weekday,
    /// A number from 1 to 12.
    Month,
    Year,
}

impl DatePart {
    pub const ALL: [Self; 4] = [Self::Hour, Self::Weekday, Self::Month, Self::Year];
    pub const WEEKDAYS: [&str; 7] = [
        "Monday",
        "Tuesday",
        "Wednesday",
        "Thursday",
        "Friday",
        "Saturday",
        "Sunday",
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Hour => "hour",
            Self::Weekday => "weekday",
            Self::Month => "month",
            Self::Year => "year",
        }
    }
}

/// What was learned of a feature from the training rows. `blanks` counts those in which it was
/// missing.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
pub enum Encoding {
    /// Trees see the value itself. Other learners see its standard score, `(value - mean) / scale`,
    /// which is 0 for a missing value and where `scale` is 0.
    Number { mean: f64, scale: f64, blanks: u32 },
    /// A value becomes its index in `levels`, which go by falling count. A missing value becomes
    /// `levels.len()`, and an unseen level one more.
    Category {
        levels: Vec<String>,
        counts: Vec<u32>,
        blanks: u32,
    },
}

impl Encoding {
    /// How many terms of a linear model it fills: one for a number, else one for each level and one
    /// for a missing value.
    pub fn terms(&self) -> usize {
        match self {
            Self::Number { .. } => 1,
            Self::Category { levels, .. } => levels.len() + 1,
        }
    }

    /// How many training rows had no value.
    pub fn n_missing(&self) -> u32 {
        match self {
            Self::Number { blanks, .. } | Self::Category { blanks, .. } => *blanks,
        }
    }

    pub fn is_category(&self) -> bool {
        matches!(self, Self::Category { .. })
    }
}
