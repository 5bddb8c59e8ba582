//! The plotting area with its axes.

use plotters::style::text_anchor::HPos;

use crate::scale::{Scale, normalise};
use crate::scene::{Point, Scene};
use crate::text;

pub(crate) struct Axes {
    pub left: f64,
    pub right: f64,
    pub top: f64,
    pub bottom: f64,
    x: (f64, f64),
    y: (f64, f64),
}

impl Axes {
    /// The height that suits an ordinary chart in this scene.
    pub fn usual_height(scene: &Scene) -> f64 {
        (scene.width * 0.46).clamp(190.0, 380.0)
    }

    /// Draws the axes of an area of this height. Levels on `y` run from the top down.
    pub fn draw(scene: &mut Scene, x: &Scale, y: &Scale, height: f64) -> Self {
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
        let axes = Self {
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
            &text::truncated(&format!("{arrow}{}", y.title), right),
            (2.0, top - 16.0),
            HPos::Left,
            muted,
        );
        for (value, label) in y_ticks {
            let at = axes.y(value);
            if !y.has_levels() {
                scene.line([(left, at), (right, at)], 1.0, grid);
            }
            scene.text(
                &text::truncated(&label, widest),
                (left - 8.0, at),
                HPos::Right,
                muted,
            );
        }
        axes.draw_x(scene, x, y.has_levels());
        axes
    }

    fn draw_x(&self, scene: &mut Scene, x: &Scale, gridded: bool) {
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
        let max_width = if x.has_levels() {
            span / ticks.len().max(1) as f64 - 4.0
        } else {
            f64::MAX
        };
        for (value, label) in ticks {
            let at = self.x(value);
            let label = text::truncated(&label, max_width);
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
        let title = text::truncated(&format!("{}{arrow}", x.title), self.right);
        scene.text(&title, (self.right, self.bottom + 33.0), HPos::Right, muted);
    }

    pub fn x(&self, value: f64) -> f64 {
        self.left + normalise(value, self.x) * (self.right - self.left)
    }

    pub fn y(&self, value: f64) -> f64 {
        self.bottom - normalise(value, self.y) * (self.bottom - self.top)
    }

    pub fn place(&self, (x, y): Point) -> Point {
        (self.x(x), self.y(y))
    }
}
