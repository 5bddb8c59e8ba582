//! Guards: notes on the mistakes that other tools let through. Each gives its evidence, and none
//! stops the work.

mod columns;
pub mod drift;
mod duplicates;
mod leak;
mod model;
mod results;
mod target;

pub use self::columns::{CheckedColumn, ColumnIssue, column_notes};
pub use self::duplicates::duplicate_rows;
pub use self::leak::LeakCheck;
pub use self::model::model_notes;
pub use self::results::{close_leaders, result_notes};
pub use self::target::{imbalanced, missing_target, rare_classes};
