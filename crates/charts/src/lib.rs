//! Draws figures, and makes the figures and tables of a report.
//!
//! [`lay_out`] turns a `Figure` into a [`Scene`] of plain shapes, which has their tooltips and
//! paints itself on any plotters backend: canvas on screen, SVG for download. [`as_table`] gives
//! the same numbers as text. [`results`], [`tables`] and [`explanations`] make figures and tables
//! from reports.
//!
//! # Invariants
//!
//! - The crate sees figures and reports, never rows.
//! - Layout needs no font or browser, so the page and the HTML report draw the same chart.
//! - Every shape lies inside its scene, and users' text stays text in an SVG.
//!
//! # Example
//!
//! ```
//! use tablab_charts::{LayoutOptions, Theme, as_table, lay_out};
//! use tablab_format::figure::{Axis, Figure, Plot};
//!
//! let plot = Plot::Pie(vec![("cash".into(), 1.0), ("card".into(), 3.0)]);
//! let figure = Figure::new("Payments", Axis::titled("kind"), Axis::titled("rows"), plot);
//! let options = LayoutOptions {
//!     width: 400.0,
//!     theme: Theme::Light,
//!     titled: true,
//! };
//!
//! assert!(lay_out(&figure, options).to_svg().contains("75%"));
//! assert_eq!(as_table(&figure).rows[1], ["card", "3"]);
//! ```

mod annotations;
mod axes;
mod compat;
pub mod explanations;
pub mod judging;
mod labels;
mod layout;
mod legend;
mod marks;
pub mod meaning;
pub mod model;
mod paint;
pub mod results;
mod scale;
mod scene;
mod settings;
pub mod summaries;
pub mod tables;
mod targets;
pub mod text;
mod text_table;
mod theme;
pub mod threshold;

#[allow(deprecated)]
pub use self::compat::Look;
pub use self::layout::{LayoutOptions, lay_out, lay_out_annotated};
pub use self::scene::Scene;
pub use self::targets::{Move, Selection, Target};
pub use self::text_table::{TextTable, annotated_table, as_table};
pub use self::theme::Theme;
