//! The plotting area with its axes, and the legend above it.

use plotters::style::RGBAColor;
use plotters::style::text_anchor::HPos;

use crate::ruler::Ruler;
use crate::scene::{Point, Scene};
use crate::text;

pub(crate) struct Frame {
    pub left: f64,
    pub right: f64,
    pub top: f64,
    pub bottom: f64,
    x: (f64, f64),
    y: (f64, f64),
}

impl Frame {
    /// The height that suits an ordinary chart in this scene.
    pub fn usual_height(scene: &Scene) -> f64 {
        (scene.width * 0.46).clamp(190.0, 380.0)
    }

    /// Draws the axes of an area of this height. Levels on `y` run from the top down.
    pub fn draw(scene: &mut Scene, x: &Ruler, y: &Ruler, height: f64) -> Self {
        let muted = scene.theme.muted();
        let grid = scene.theme.grid();
        let y_ticks = y.ticks((height / if y.has_levels() { 14.0 } else { 36.0 }) as usize);
        let widest = y_ticks
            .iter()
            .map(|(_, label)| text::width(label))
            .fold(0.0, f64::max)
            .min(scene.width * 0.4);
        let top = scene.grow(26.0) + 26.0;
        scene.grow(height + 42.0);
        let y_range = if y.has_levels() {
            (y.range.1, y.range.0)
        } else {
            y.range
        };
        let left = widest + 12.0;
        let right = scene.width - 14.0;
        let frame = Self {
            left,
            right,
            top,
            bottom: top + height,
            x: x.range,
            y: y_range,
        };

        let arrow = if y.has_levels() || y.title.is_empty() {
            ""
        } else {
            "↑ "
        };
        scene.text(
            &text::shortened(&format!("{arrow}{}", y.title), right),
            (2.0, top - 16.0),
            HPos::Left,
            muted,
        );
        for (value, label) in y_ticks {
            let at = frame.y(value);
            if !y.has_levels() {
                scene.line([(left, at), (right, at)], 1.0, grid);
            }
            scene.text(
                &text::shortened(&label, widest),
                (left - 8.0, at),
                HPos::Right,
                muted,
            );
        }
        frame.draw_x(scene, x, y.has_levels());
        frame
    }

    fn draw_x(&self, scene: &mut Scene, x: &Ruler, gridded: bool) {
        let muted = scene.theme.muted();
        let span = self.right - self.left;
        let mut ticks = x.ticks((span / if x.has_levels() { 22.0 } else { 56.0 }) as usize);
        let widest = ticks
            .iter()
            .map(|(_, label)| text::width(label))
            .fold(0.0, f64::max);
        let needed = if x.has_levels() {
            widest.min(60.0) + 6.0
        } else {
            widest + 18.0
        };
        if ticks.len() as f64 * needed > span {
            ticks = x.ticks((span / needed) as usize);
        }
        let room = if x.has_levels() {
            span / ticks.len().max(1) as f64 - 4.0
        } else {
            f64::MAX
        };
        for (value, label) in ticks {
            let at = self.x(value);
            let label = text::shortened(&label, room);
            if gridded {
                scene.line([(at, self.top), (at, self.bottom)], 1.0, scene.theme.grid());
            }
            scene.line([(at, self.bottom), (at, self.bottom + 4.0)], 1.0, muted);
            let half = text::width(&label) / 2.0;
            scene.text(
                &label,
                (at.min(scene.width - half).max(half), self.bottom + 14.0),
                HPos::Center,
                muted,
            );
        }
        let arrow = if x.has_levels() || x.title.is_empty() {
            ""
        } else {
            " →"
        };
        let title = text::shortened(&format!("{}{arrow}", x.title), self.right);
        scene.text(&title, (self.right, self.bottom + 33.0), HPos::Right, muted);
    }

    pub fn x(&self, value: f64) -> f64 {
        self.left + share(value, self.x) * (self.right - self.left)
    }

    pub fn y(&self, value: f64) -> f64 {
        self.bottom - share(value, self.y) * (self.bottom - self.top)
    }

    pub fn place(&self, (x, y): Point) -> Point {
        (self.x(x), self.y(y))
    }
}

/// Where the value lies in the range, from 0 to 1.
pub(crate) fn share(value: f64, (from, to): (f64, f64)) -> f64 {
    if from == to {
        0.5
    } else {
        ((value - from) / (to - from)).clamp(0.0, 1.0)
    }
}

/// Swatches with their names, in as many rows as they need.
pub(crate) fn legend(scene: &mut Scene, entries: impl IntoIterator<Item = (String, RGBAColor)>) {
    let mut cursor = (f64::MAX, 0.0);
    for (name, colour) in entries {
        let name = text::shortened(&name, scene.width.min(360.0) - 24.0);
        let width = text::width(&name) + 16.0;
        if cursor.0 + width > scene.width {
            cursor = (2.0, scene.grow(20.0) + 10.0);
        }
        scene.rect(
            (cursor.0, cursor.1 - 5.0),
            (cursor.0 + 10.0, cursor.1 + 5.0),
            colour,
        );
        scene.text(
            &name,
            (cursor.0 + 15.0, cursor.1),
            HPos::Left,
            scene.theme.ink(),
        );
        cursor.0 += width + 14.0;
    }
}

/// A legend of the series, unless there is only one.
pub(crate) fn series_legend<'a>(
    scene: &mut Scene,
    names: impl ExactSizeIterator<Item = &'a String>,
) {
    let theme = scene.theme;
    if names.len() > 1 {
        legend(
            scene,
            names
                .enumerate()
                .map(|(index, name)| (name.clone(), theme.series(index))),
        );
    }
}
