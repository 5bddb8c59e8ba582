//! The parts that the screens are made of. They put users' text on the page only as text.

mod buttons;
mod chart;
mod choices;
mod column_head;
mod fields;
mod flow;
mod grid;
mod messages;
mod table;

pub use self::buttons::{button, button_if, file_button, folder_button, primary, quiet};
pub use self::chart::{chart, charts_painted};
pub use self::choices::{check, checklist, options, select, select_of};
pub use self::fields::Field;
pub use self::flow::{each, fold, show, when};
pub use self::grid::grid;
pub use self::messages::{empty, notes, notes_for, problem, prose, trouble};
pub use self::table::{cell_class, scroller, table};
