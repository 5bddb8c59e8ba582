//! The plotting area with its axes.

use plotters::style::text_anchor::HPos;

use crate::labels::{self, LINE_HEIGHT, MAX_LINES};
use crate::scale::{Scale, normalise};
use crate::scene::{Point, Scene, TextStyle};
use crate::text;

/// Up to this many levels are each named, and the chart grows to hold them.
const MAX_NAMED_LEVELS: usize = 200;
const MAX_UPRIGHT_LENGTH: f64 = 260.0;

pub(crate) struct Axes {
    pub left: f64,
    pub right: f64,
    pub top: f64,
    pub bottom: f64,
    x: (f64, f64),
    y: (f64, f64),
    is_log_x: bool,
}

/// Whether levels should go down the side, as their names do not fit below the chart. Numbers and
/// dates stay in a row for as long as they can stand upright.
pub(crate) fn reads_better_sideways(scene: &Scene, levels: &[String]) -> bool {
    let slot = (scene.width - 80.0) / levels.len().max(1) as f64;
    let is_number = |level: &String| level.starts_with(|sign: char| sign.is_ascii_digit());
    let is_sequence = levels.first().is_some_and(is_number) && labels::widest(levels) <= 140.0;
    let can_stand = is_sequence && (slot >= LINE_HEIGHT || levels.len() > 40);
    !fit_level(levels, slot) && !can_stand
}

/// Whether each name can be written across its slot, in two lines at most.
fn fit_level(names: &[String], slot: f64) -> bool {
    let room = slot - 6.0;
    let fits =
        |name: &String| labels::wraps_whole(name, room) && labels::wrapped(name, room).len() <= 2;
    names.iter().all(fits)
}

/// Names at the bottom of the scene, each under its `x`. They stand upright if they must.
pub(crate) fn names_below(scene: &mut Scene, names: &[String], places: &[f64], slot: f64) {
    let muted = scene.theme.muted();
    let is_level = fit_level(names, slot);
    let lines_of = |name: &String| match is_level {
        true => labels::wrapped(name, slot - 6.0),
        false => {
            let max_lines = ((slot / LINE_HEIGHT) as usize).min(MAX_LINES);
            labels::at_most(name, MAX_UPRIGHT_LENGTH, max_lines)
        }
    };
    let wrapped = Vec::from_iter(names.iter().map(lines_of));
    let height_of = |lines: &Vec<String>| match is_level {
        true => LINE_HEIGHT * lines.len() as f64,
        false => labels::widest(lines),
    };
    let height = wrapped.iter().map(height_of).fold(LINE_HEIGHT, f64::max);
    let top = scene.grow(height + 8.0) + 7.0;
    for (lines, &x) in wrapped.iter().zip(places) {
        if is_level {
            scene.lines(
                lines,
                (x, top + height_of(lines) / 2.0),
                HPos::Center,
                muted,
            );
            continue;
        }
        let first = x - LINE_HEIGHT * (lines.len() - 1) as f64 / 2.0;
        for (index, line) in lines.iter().enumerate() {
            let at = (first + LINE_HEIGHT * index as f64, top);
            scene.styled_text(line, at, HPos::Right, TextStyle::Upright, muted);
        }
    }
}

impl Axes {
    /// The height that suits an ordinary chart in this scene.
    pub fn usual_height(scene: &Scene) -> f64 {
        (scene.width * 0.46).clamp(190.0, 380.0)
    }

    /// Draws the axes of an area of this height. Levels on `y` run from the top down. The area
    /// grows if its levels' names need that.
    pub fn draw(scene: &mut Scene, x: &Scale, y: &Scale, height: f64) -> Self {
        let y_ticks = match y.has_levels() {
            true => y.ticks(MAX_NAMED_LEVELS),
            false => y.ticks((height / 36.0) as usize),
        };
        let room = scene.width * 0.5;
        let lines_of = |(_, label): &(f64, String)| labels::at_most(label, room, MAX_LINES);
        let y_labels = Vec::from_iter(y_ticks.iter().map(lines_of));
        let most_lines = y_labels.iter().map(Vec::len).max().unwrap_or(1);
        let row_height = LINE_HEIGHT * most_lines as f64 + if most_lines > 1 { 5.0 } else { 1.0 };
        let height = height.max(row_height * y_labels.len() as f64);
        let left = labels::widest(&y_labels.concat()) + 12.0;
        if x.has_levels() {
            let needed = LINE_HEIGHT * x.ticks(MAX_NAMED_LEVELS).len() as f64;
            scene.width = scene.width.max(left + needed + 15.0);
        }

        let arrow = if y.has_levels() || y.title.is_empty() {
            ""
        } else {
            "↑ "
        };
        scene.axis_title(&format!("{arrow}{}", y.title), 2.0, HPos::Left);
        let top = scene.grow(height + 6.0) + 6.0;
        let axes = Self {
            left,
            right: scene.width - 14.0,
            top,
            bottom: top + height,
            x: x.range,
            y: if y.has_levels() {
                (y.range.1, y.range.0)
            } else {
                y.range
            },
            is_log_x: x.is_logarithmic(),
        };
        for ((value, _), lines) in y_ticks.iter().zip(&y_labels) {
            let at = axes.y(*value);
            if !y.has_levels() {
                scene.line([(left, at), (axes.right, at)], 1.0, scene.theme.grid());
            }
            scene.lines(lines, (left - 8.0, at), HPos::Right, scene.theme.muted());
        }
        let suffix = if x.has_levels() {
            axes.draw_x_levels(scene, x);
            ""
        } else {
            axes.draw_x_numbers(scene, x, y.has_levels());
            if x.is_logarithmic() {
                ", on a log scale →"
            } else {
                " →"
            }
        };
        let suffix = if x.title.is_empty() { "" } else { suffix };
        scene.axis_title(&format!("{}{suffix}", x.title), axes.right, HPos::Right);
        axes
    }

    fn draw_tick(&self, scene: &mut Scene, at: f64) {
        let line = [(at, self.bottom), (at, self.bottom + 4.0)];
        scene.line(line, 1.0, scene.theme.muted());
    }

    fn draw_x_levels(&self, scene: &mut Scene, x: &Scale) {
        let ticks = x.ticks(MAX_NAMED_LEVELS).into_iter();
        let (places, names): (Vec<_>, Vec<_>) = ticks.map(|(at, name)| (self.x(at), name)).unzip();
        let slot = (self.right - self.left) / names.len().max(1) as f64;
        places.iter().for_each(|&at| self.draw_tick(scene, at));
        names_below(scene, &names, &places, slot);
    }

    fn draw_x_numbers(&self, scene: &mut Scene, x: &Scale, gridded: bool) {
        let span = self.right - self.left;
        let mut ticks = x.ticks((span / 56.0) as usize);
        let widths = ticks.iter().map(|(_, label)| text::width(label));
        let needed = widths.fold(0.0, f64::max) + 18.0;
        if ticks.len() as f64 * needed > span {
            ticks = x.ticks((span / needed) as usize);
        }
        // One tick gives no scale. Of more than there is room for, those that fit are named.
        if ticks.len() < 2 {
            let mut more = (3..8).map(|count| x.ticks(count));
            ticks = more.find(|more| more.len() >= 2).unwrap_or(ticks);
        }
        let middle = scene.grow(22.0) + 14.0;
        for (value, label) in ticks {
            let at = self.x(value);
            if gridded {
                scene.line([(at, self.top), (at, self.bottom)], 1.0, scene.theme.grid());
            }
            self.draw_tick(scene, at);
            let half = text::width(&label) / 2.0 + 0.5;
            let at = (at.min(scene.width - half).max(half), middle);
            scene.text_if_free(&label, at, HPos::Center, scene.theme.muted());
        }
    }

    pub fn x(&self, value: f64) -> f64 {
        let value = if self.is_log_x {
            value.max(0.0).log10()
        } else {
            value
        };
        self.left + normalise(value, self.x) * (self.right - self.left)
    }

    pub fn y(&self, value: f64) -> f64 {
        self.bottom - normalise(value, self.y) * (self.bottom - self.top)
    }

    pub fn place(&self, (x, y): Point) -> Point {
        (self.x(x), self.y(y))
    }

    pub fn holds_y(&self, value: f64) -> bool {
        (self.y.0.min(self.y.1)..=self.y.0.max(self.y.1)).contains(&value)
    }

    /// The stretches of a line that lie between the top and the bottom, placed.
    pub fn clipped(&self, points: &[Point]) -> Vec<Vec<Point>> {
        let low = self.y.0.min(self.y.1);
        let high = self.y.0.max(self.y.1);
        let mut stretches: Vec<Vec<Point>> = Vec::new();
        for pair in points.windows(2) {
            let [from, to] = [pair[0], pair[1]];
            if from.1.max(to.1) < low || from.1.min(to.1) > high {
                continue;
            }
            let inside = |(x, y): Point| {
                if self.holds_y(y) {
                    return self.place((x, y));
                }
                let share = normalise(y.clamp(low, high), (from.1, to.1));
                self.place((from.0 + share * (to.0 - from.0), y))
            };
            match stretches.last_mut().filter(|_| self.holds_y(from.1)) {
                Some(stretch) => stretch.push(inside(to)),
                None => stretches.push(vec![inside(from), inside(to)]),
            }
        }
        stretches
    }
}
