//! Charts. A `Figure` is laid out as a [`Scene`] of plain shapes, which knows what lies under the pointer and paints
//! itself on any plotters backend: canvas on screen, SVG for download.

mod alternative;
pub mod explanations;
mod frame;
mod layout;
mod marks;
mod paint;
pub mod results;
mod ruler;
mod scene;
pub mod tables;
pub mod text;
mod theme;

pub use self::alternative::{TextTable, as_table};
pub use self::layout::{Look, lay_out};
pub use self::scene::Scene;
pub use self::theme::Theme;
