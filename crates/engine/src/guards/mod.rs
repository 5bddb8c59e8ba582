//! Guards: notes on the mistakes that other tools let through. Each gives its evidence, and none stops the work.

mod columns;
mod leak;
mod repeats;
mod results;
mod target;

pub use self::columns::Flaw;
pub use self::leak::leaks;
pub use self::repeats::repeated_rows;
pub use self::results::{close_leaders, of_results};
pub use self::target::{lopsided, missing_target, rare_classes};
