//! The components that the screens are made of. They put users' text on the page only as text.

mod buttons;
mod chart;
mod checkbox;
mod column_header;
mod column_picker;
mod control_flow;
mod grid;
mod job_status;
mod messages;
mod notes;
mod part_form;
mod rejected;
mod select;
mod slider;
mod table;
mod tabs;
mod text_field;

pub use self::buttons::{Button, EditToggle, FileButton, QuietButton};
pub use self::chart::{AnnotatedChart, Chart, Charts};
pub use self::checkbox::{Checkbox, Checklist};
pub use self::column_picker::ColumnPicker;
pub use self::control_flow::{Disclosure, ForRange, Keyed, When};
pub use self::grid::Grid;
pub use self::job_status::JobStatus;
pub use self::messages::{EmptyState, ErrorAlert, ErrorText, Notices, Prose};
pub use self::notes::{ExperimentNotes, Notes};
pub use self::part_form::PartForm;
pub use self::rejected::{RejectedField, has_rejected_field, is_rejected};
pub use self::select::{Select, SelectOptions, labelled, name_options, optional_name_options};
pub use self::slider::Slider;
pub use self::table::{Table, TableFrame, cell_class};
pub use self::tabs::Tabs;
pub use self::text_field::{TextBinding, TextField};
