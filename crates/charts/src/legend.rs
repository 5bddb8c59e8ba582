//! The legend above a chart.

use plotters::style::RGBAColor;
use plotters::style::text_anchor::HPos;

use crate::labels::{self, LINE_HEIGHT, MAX_LINES};
use crate::scene::Scene;

/// Swatches with their names, in as many rows as they need.
pub(crate) fn draw(scene: &mut Scene, entries: impl IntoIterator<Item = (String, RGBAColor)>) {
    let mut cursor = (f64::MAX, 0.0);
    for (name, colour) in entries {
        let lines = labels::at_most(&name, scene.width - 24.0, MAX_LINES);
        let width = labels::widest(&lines) + 16.0;
        if cursor.0 + width > scene.width || lines.len() > 1 {
            cursor = (2.0, scene.grow(20.0) + 10.0);
        }
        scene.rect(
            (cursor.0, cursor.1 - 5.0),
            (cursor.0 + 10.0, cursor.1 + 5.0),
            colour,
        );
        let further_height = LINE_HEIGHT * (lines.len() - 1) as f64;
        let at = (cursor.0 + 15.0, cursor.1 + further_height / 2.0);
        scene.grow(further_height);
        scene.lines(&lines, at, HPos::Left, scene.theme.foreground());
        cursor.0 += width + 14.0;
    }
}

/// A legend of the series, unless there is only one.
pub(crate) fn of_series<'a>(scene: &mut Scene, names: impl ExactSizeIterator<Item = &'a String>) {
    let theme = scene.theme;
    if names.len() > 1 {
        draw(
            scene,
            names
                .enumerate()
                .map(|(index, name)| (name.clone(), theme.series(index))),
        );
    }
}
