//! What the page knows and what its buttons do. Nothing here draws.

mod action;
mod app;
pub mod attaching;
pub mod backup;
mod binding;
mod checkpoints;
pub mod current;
pub mod downloads;
mod fetching;
mod job_resource;
pub mod lesson_updates;
pub mod links;
pub mod opening;
mod project;
pub mod report;
mod resource;
pub mod routing;
pub mod saving;
pub mod test_file;
pub mod training;

pub use self::app::{Notice, Prompt, PromptField, SaveStatus, app};
pub(crate) use self::binding::field;
pub use self::binding::{Binding, SignalValue, with_typing_field};
pub use self::job_resource::{ComputedTable, JobResource, JobState};
pub use self::project::{InitialProject, ProjectState};
pub use self::resource::{AsyncScope, EngineResource};
