//! The sentences under a chart, which say what it leaves out.

use tablab_charts::text;

/// Joins the sentences that are not empty.
pub fn caption<const N: usize>(sentences: [String; N]) -> String {
    sentences
        .into_iter()
        .filter(|sentence| !sentence.is_empty())
        .collect::<Vec<_>>()
        .join(" ")
}

pub fn left_out(rows: usize) -> String {
    let counted = text::counted(rows, "row");
    if rows == 0 {
        String::new()
    } else {
        format!("Leaves out {counted} with a missing value.")
    }
}

pub fn first_of(shown: usize, all: usize, what: &str) -> String {
    if shown < all {
        format!("The first {shown} of {} {what}.", text::count(all))
    } else {
        String::new()
    }
}
