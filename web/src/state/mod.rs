//! What the page knows and what its buttons do. Nothing here draws.

mod app;
mod bench;
mod bound;
pub mod opening;
mod remote;
pub mod routing;
pub mod saving;
pub mod sharing;
pub mod training;

pub use self::app::{Notice, Prompt, Seed, app};
pub use self::bench::Bench;
pub use self::bound::{Bound, Value, typing_in};
pub use self::remote::{Remote, Tasks, remote};
