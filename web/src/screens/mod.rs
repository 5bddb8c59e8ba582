//! The screens: the start, and the workbench with its six steps.

mod data;
mod dialog;
mod evaluate;
mod explore;
mod lesson;
mod predict;
mod prepare;
mod reading;
mod shell;
mod start;
mod train;
mod workbench;

pub use self::shell::shell;
