//! One parameter of a learner: its values, its default and its help.

use serde_json::Value;

use crate::task::Task;

/// The values that a parameter takes. Bounds are inclusive, but for `Positive`'s zero.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Domain {
    Whole { min: u64, max: u64 },
    Real { min: f64, max: f64 },
    Positive { max: f64 },
    Choice(&'static [&'static str]),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum ParamDefault {
    Number(f64),
    Choice(&'static str),
    /// Depends on the data or is switched off, as these words say.
    Auto(&'static str),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Param {
    pub name: &'static str,
    pub domain: Domain,
    pub default: ParamDefault,
    /// One line of plain help.
    pub help: &'static str,
}

impl Param {
    /// A value as a number. `early_stopping` may also be written as a switch.
    pub fn number(&self, value: &Value) -> Option<f64> {
        match value {
            Value::Bool(on) if self.name == "early_stopping" => Some(if *on { 10.0 } else { 0.0 }),
            _ => value.as_f64(),
        }
    }

    /// The choices that suit a task, where not all of them do.
    pub fn choices_for(&self, task: Task) -> Option<&'static [&'static str]> {
        match (self.name, task) {
            ("impurity", Task::Classification) => Some(&["gini", "entropy"]),
            ("impurity", Task::Regression) => Some(&["variance"]),
            _ => None,
        }
    }

    /// Says what is wrong with one value, if anything is.
    pub fn check(&self, value: &Value) -> Result<(), String> {
        let number = self.number(value);
        let (fits, wanted) = match self.domain {
            Domain::Whole { min, max } => (
                number.is_some_and(|x| x.fract() == 0.0 && x >= min as f64 && x <= max as f64),
                format!("a whole number from {min} to the limit of {max}"),
            ),
            Domain::Real { min, max } => (
                number.is_some_and(|x| x >= min && x <= max),
                format!("a number from {min} to {max}"),
            ),
            Domain::Positive { max } => (
                number.is_some_and(|x| x > 0.0 && x <= max),
                format!("a number above 0, up to {max}"),
            ),
            Domain::Choice(choices) => (
                value.as_str().is_some_and(|text| choices.contains(&text)),
                format!("one of {}", choices.join(", ")),
            ),
        };
        if fits {
            Ok(())
        } else {
            Err(format!("`{}` must be {wanted}, not {value}.", self.name))
        }
    }
}
