//! Guards: notes on the mistakes that other tools let through. Each gives its evidence, and none
//! stops the work.

mod close_winner;
mod columns;
pub mod drift;
mod duplicates;
mod leak;
mod model;
mod names;
mod probe;
mod results;
mod target;
mod time_order;
mod too_good;

pub use self::close_winner::close_leaders;
pub use self::columns::{CheckedColumn, ColumnContext, ColumnIssue, column_notes};
pub use self::duplicates::duplicate_rows;
pub use self::leak::LeakCheck;
pub use self::model::model_notes;
pub use self::results::result_notes;
pub use self::target::{
    absent_classes, filter_out_missing, imbalanced, maybe_classes, maybe_quantity, merged_classes,
    missing_target, rare_classes,
};
pub use self::time_order::time_order;
pub use self::too_good::LeakFindings;
