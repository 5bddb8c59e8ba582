//! Resolved expression trees: what a model stores of a step's SQL, so that scoring needs no parser.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Expr {
    Column(String),
}

impl Expr {
    /// The columns that the expression reads, each once, in order of first use.
    pub fn columns(&self) -> Vec<&str> {
        match self {
            Self::Column(name) => vec![name],
        }
    }
}
