//! Shaded grids: correlations and confusion matrices.

use plotters::style::text_anchor::HPos;
use tablab_format::figure::Figure;

use super::tooltip_text;
use crate::scene::{Scene, TextStyle};
use crate::text;
use crate::theme::{Theme, blend};

pub fn draw(
    scene: &mut Scene,
    figure: &Figure,
    rows: &[String],
    columns: &[String],
    values: &[Vec<Option<f64>>],
    signed: bool,
) {
    let theme = scene.theme;
    let muted = scene.theme.muted();
    let widest = |labels: &[String], max_width: f64| {
        labels
            .iter()
            .map(|label| text::width(label))
            .fold(0.0, f64::max)
            .min(max_width)
    };
    let left = widest(rows, scene.width * 0.32) + 12.0;
    let cell_width = ((scene.width - left - 4.0) / columns.len().max(1) as f64)
        .clamp(14.0, 130.0)
        .floor();
    let cell_height = cell_width.min(if signed { 34.0 } else { 60.0 });
    let right = left + cell_width * columns.len() as f64;
    scene.width = scene.width.max(right + 4.0);

    let heading = scene.grow(if figure.y.title.is_empty() { 4.0 } else { 22.0 });
    scene.text(&figure.y.title, (2.0, heading + 10.0), HPos::Left, muted);
    let top = scene.grow(cell_height * rows.len() as f64);
    let largest = values
        .iter()
        .flatten()
        .flatten()
        .copied()
        .fold(f64::MIN_POSITIVE, f64::max);
    for (row, (label, line)) in rows.iter().zip(values).enumerate() {
        let y = top + cell_height * row as f64;
        scene.text(
            &text::truncated(label, left - 12.0),
            (left - 8.0, y + cell_height / 2.0),
            HPos::Right,
            muted,
        );
        for (column, (name, value)) in columns.iter().zip(line).enumerate() {
            let Some(value) = *value else { continue };
            let x = left + cell_width * column as f64;
            let from = (x, y);
            let to = (x + cell_width - 1.0, y + cell_height - 1.0);
            let strength = if signed { value.abs() } else { value / largest };
            let fill = blend(
                theme.grid(),
                theme.series(if value < 0.0 { 5 } else { 0 }),
                strength,
            );
            scene.rect(from, to, fill);
            let shown = if signed {
                text::fixed(value, 2)
            } else {
                text::number(value)
            };
            if text::width(&shown) <= cell_width - 2.0 {
                scene.text(
                    &shown,
                    (x + cell_width / 2.0, y + cell_height / 2.0),
                    HPos::Center,
                    Theme::text_colour_on(fill),
                );
            }
            let values = [
                (figure.y.title.as_str(), label.clone()),
                (&figure.x.title, name.clone()),
                ("", shown),
            ];
            scene.target(from, to, tooltip_text("", &values), (row, column));
        }
    }

    let length = widest(columns, 130.0);
    let upright = length > cell_width - 4.0;
    let foot = scene.grow(if upright { length + 10.0 } else { 22.0 });
    for (column, name) in columns.iter().enumerate() {
        let x = left + cell_width * (column as f64 + 0.5);
        let name = text::truncated(name, length);
        if upright {
            scene.styled_text(
                &name,
                (x, foot + 6.0),
                HPos::Right,
                TextStyle::Upright,
                muted,
            );
        } else {
            scene.text(&name, (x, foot + 12.0), HPos::Center, muted);
        }
    }
    let at = (right, scene.grow(20.0) + 10.0);
    scene.text(&figure.x.title, at, HPos::Right, muted);
}
