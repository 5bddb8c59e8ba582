//! Which classes are taken for which.

use tablab_charts::text;
use tablab_engine::HeldOutTable;
use tablab_format::figure::{Axis, BarSeries, Figure, Plot};
use tablab_format::short_sort::ShortSort;

use super::SelectedRows;
use crate::caption::first_of;

const MAX_PAIRS: usize = 12;

pub fn matrix(held_out: &HeldOutTable) -> Figure {
    let counts = held_out.confusion(&held_out.all_rows());
    let right: usize = (0..counts.len()).map(|class| counts[class][class]).sum();
    let rows = held_out.table.rows();
    let caption = format!(
        "{} of {} are wrong: those off the diagonal.",
        text::count(rows - right),
        text::counted(rows, "row")
    );
    tablab_charts::results::confusion_matrix(held_out.classes.to_vec(), &counts).captioned(caption)
}

struct ConfusedPair {
    actual: usize,
    predicted: usize,
    rows: usize,
}

/// The most frequent first.
fn confused_pairs(held_out: &HeldOutTable) -> Vec<ConfusedPair> {
    let mut pairs = Vec::new();
    for (actual, counts) in held_out.confusion(&held_out.all_rows()).iter().enumerate() {
        let pair = |(predicted, &rows)| ConfusedPair {
            actual,
            predicted,
            rows,
        };
        pairs.extend(counts.iter().enumerate().map(pair));
    }
    pairs.retain(|pair| pair.actual != pair.predicted && pair.rows > 0);
    pairs.sort_short_by_key(|pair| std::cmp::Reverse(pair.rows));
    pairs
}

pub fn pairs(held_out: &HeldOutTable) -> Figure {
    let pairs = confused_pairs(held_out);
    let shown = || pairs.iter().take(MAX_PAIRS);
    let label = |pair: &ConfusedPair| {
        let actual = &held_out.classes[pair.actual];
        format!("{actual} taken for {}", held_out.classes[pair.predicted])
    };
    let plot = Plot::Bars {
        labels: shown().map(label).collect(),
        series: vec![BarSeries::new("", shown().map(|pair| pair.rows as f64))],
        sideways: true,
    };
    let caption = match pairs.len() {
        0 => "Every row was given its right class.".to_owned(),
        all => first_of(MAX_PAIRS, all, "pairs"),
    };
    let title = "The classes most often confused";
    Figure::new(title, Axis::titled("mistake"), Axis::titled("rows"), plot).captioned(caption)
}

pub fn cell(held_out: &HeldOutTable, actual: usize, predicted: usize) -> Option<SelectedRows> {
    let description = format!(
        "Actually {}, predicted {}",
        held_out.classes.get(actual)?,
        held_out.classes.get(predicted)?
    );
    let mut rows = held_out.all_rows();
    rows.retain(|&row| held_out.actual[row as usize] == actual as f64);
    rows.retain(|&row| held_out.predicted[row as usize] == predicted as f64);
    Some(SelectedRows { rows, description })
}

pub fn pair(held_out: &HeldOutTable, index: usize) -> Option<SelectedRows> {
    let pairs = confused_pairs(held_out);
    let pair = pairs.get(index)?;
    cell(held_out, pair.actual, pair.predicted)
}
