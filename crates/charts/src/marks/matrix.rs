//! Shaded grids: correlations, confusion matrices and heat maps.

use plotters::style::text_anchor::HPos;
use tablab_format::figure::AnnotatedFigure;

use super::tooltip_text;
use crate::labels::{self, LINE_HEIGHT, MAX_LINES};
use crate::scale::{extent, normalise};
use crate::scene::Scene;
use crate::theme::{Theme, blend};
use crate::{axes, text};

/// Past this many columns, signed values show as shades alone unless there is room.
const MAX_COLUMNS_WITH_SIGNED_TEXT: usize = 12;
/// Past this many columns, a count of 0 is left blank so that the others stand out.
const MAX_COLUMNS_WITH_ZEROS: usize = 5;

pub fn draw(
    scene: &mut Scene,
    annotated: &AnnotatedFigure,
    rows: &[String],
    columns: &[String],
    values: &[Vec<Option<f64>>],
    signed: bool,
) {
    let figure = &annotated.figure;
    let theme = scene.theme;
    let known = || values.iter().flatten().flatten().copied();
    let shown = |value: f64| {
        if signed {
            text::fixed(value, 2)
        } else {
            text::number(value)
        }
    };
    let mut least_width = 16.0;
    if !signed || columns.len() <= MAX_COLUMNS_WITH_SIGNED_TEXT {
        let widths = known().map(|value| text::width(&shown(value)) + 5.0);
        least_width = widths.fold(least_width, f64::max).ceil();
    }
    let n_columns = columns.len().max(1) as f64;
    let room = (scene.width - least_width * n_columns - 16.0).max(scene.width * 0.45);
    let names = Vec::from_iter(rows.iter().map(|row| labels::at_most(row, room, MAX_LINES)));
    let left = labels::widest(&names.concat()) + 12.0;
    let cell_width = ((scene.width - left - 4.0) / n_columns).min(130.0).floor();
    let cell_width = cell_width.max(least_width);
    let most_lines = names.iter().map(Vec::len).max().unwrap_or(1);
    let cell_height = (400.0 / rows.len().max(1) as f64)
        .clamp(22.0, if signed { 34.0 } else { 60.0 })
        .min(cell_width)
        .max(LINE_HEIGHT * most_lines as f64 + 2.0)
        .floor();
    let right = left + cell_width * columns.len() as f64;
    scene.width = scene.width.max(right + 4.0);

    if !figure.y.title.is_empty() {
        scene.axis_title(&figure.y.title, 2.0, HPos::Left);
    }
    let top = scene.grow(cell_height * rows.len() as f64 + 4.0) + 4.0;
    let largest = extent(known()).1.max(f64::MIN_POSITIVE);
    let is_counts = !signed && annotated.shade_range.is_none();
    let strength = |value: f64| match annotated.shade_range {
        Some(range) if signed => normalise(value.abs(), range),
        Some(range) => normalise(value, range),
        None if signed => value.abs(),
        // The root keeps a count of 1 visible beside one of hundreds.
        None => (value.abs() / largest).sqrt(),
    };
    for (row, (label, line)) in rows.iter().zip(values).enumerate() {
        let y = top + cell_height * row as f64;
        let middle = y + cell_height / 2.0;
        scene.lines(
            &names[row],
            (left - 8.0, middle),
            HPos::Right,
            theme.muted(),
        );
        for (column, (name, value)) in columns.iter().zip(line).enumerate() {
            let Some(value) = *value else { continue };
            let x = left + cell_width * column as f64;
            let from = (x, y);
            let to = (x + cell_width - 1.0, y + cell_height - 1.0);
            let is_none = is_counts && value == 0.0;
            let hue = theme.series(if signed && value < 0.0 { 5 } else { 0 });
            let fill = match is_none {
                true => blend(theme.background(), theme.grid(), 0.5),
                false => blend(theme.grid(), hue, strength(value)),
            };
            scene.rect(from, to, fill);
            let shown = shown(value);
            let is_blank = is_none && columns.len() > MAX_COLUMNS_WITH_ZEROS;
            if !is_blank && text::fits(&shown, cell_width - 2.0) {
                let colour = if is_none {
                    theme.muted()
                } else {
                    Theme::text_colour_on(fill)
                };
                scene.text(&shown, (x + cell_width / 2.0, middle), HPos::Center, colour);
            }
            let values = [
                (figure.y.title.as_str(), label.clone()),
                (&figure.x.title, name.clone()),
                ("", shown),
            ];
            scene.target(from, to, tooltip_text("", &values), (row, column));
        }
    }

    let middles = (0..columns.len()).map(|column| left + cell_width * (column as f64 + 0.5));
    axes::names_below(scene, columns, &Vec::from_iter(middles), cell_width);
    scene.axis_title(&figure.x.title, right.max(240.0), HPos::Right);
}
