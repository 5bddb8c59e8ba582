//! What passes between teachers and students: share links, lesson text and the printable report.

mod html;
pub mod link;
pub mod markdown;
pub mod report;
