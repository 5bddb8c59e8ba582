//! One module for each kind of plot.

pub mod bars;
pub mod boxes;
pub mod matrix;
mod overlays;
pub mod pie;
pub mod points;
pub mod tree;
pub mod waterfall;

/// A hover text: the series' name, if it has one, and a line for each value.
fn tooltip_text(series: &str, values: &[(&str, String)]) -> String {
    let lines = values.iter().map(|(name, value)| {
        if name.is_empty() {
            value.clone()
        } else {
            format!("{name}: {value}")
        }
    });
    (!series.is_empty())
        .then(|| series.to_owned())
        .into_iter()
        .chain(lines)
        .collect::<Vec<_>>()
        .join("\n")
}
