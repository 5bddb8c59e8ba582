//! The screens: the start, and an open project with its six sections, which users know as steps.

mod bootstrap_mean;
mod changed_file;
mod data;
mod dialog;
mod drop_area;
mod evaluate;
mod explore;
mod first_lines;
mod fits;
mod lesson;
mod predict;
mod prepare;
mod project;
mod project_header;
mod read_options;
mod saved_projects;
mod shell;
mod start;
mod status_bar;
mod summary_form;
mod train;
mod view_editor;
mod view_output;

pub use self::shell::Shell;
