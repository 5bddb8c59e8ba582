//! Finding room for text. A label is wrapped before it is cut, and an optional one is left out
//! before it covers another.

use plotters::style::RGBAColor;
use plotters::style::text_anchor::HPos;

use crate::scene::{Point, Primitive, Scene, TextStyle};
use crate::text;

pub(crate) const LINE_HEIGHT: f64 = 14.0;
/// A name that needs more lines than this is cut.
pub(crate) const MAX_LINES: usize = 4;
/// How much wider a title is than plain text.
pub(crate) const TITLE_SCALE: f64 = 1.4;
const BREAKS: [char; 5] = [' ', '_', '-', '/', ':'];

pub(crate) fn widest(labels: &[String]) -> f64 {
    let widths = labels.iter().map(|label| text::width(label));
    widths.fold(0.0, f64::max)
}

/// Whether it can be wrapped without a break inside a word.
pub(crate) fn wraps_whole(label: &str, max_width: f64) -> bool {
    let mut words = label.split_inclusive(BREAKS);
    words.all(|word| text::fits(word.trim_end(), max_width))
}

/// The text in lines no wider than `max_width`. Empty text has none.
pub(crate) fn wrapped(label: &str, max_width: f64) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    let mut append = |piece: &str| match lines.last_mut() {
        Some(line) if text::fits(format!("{line}{piece}").trim_end(), max_width) => *line += piece,
        _ => lines.push(piece.to_owned()),
    };
    for word in label.replace(char::is_control, " ").split_inclusive(BREAKS) {
        if text::fits(word.trim_end(), max_width) {
            append(word);
        } else {
            word.split_inclusive(|_| true).for_each(&mut append);
        }
    }
    lines.iter().map(|line| line.trim().to_owned()).collect()
}

/// From one line to `max_lines`. The last is cut if the rest does not fit it.
pub(crate) fn at_most(label: &str, max_width: f64, max_lines: usize) -> Vec<String> {
    let mut lines = wrapped(label, max_width);
    if lines.len() > max_lines.max(1) {
        let rest = lines.split_off(max_lines.max(1) - 1);
        let kept: usize = lines.iter().map(String::len).sum();
        let after = label.get(kept..).unwrap_or(label);
        let start = after.find(&rest[0]).unwrap_or(0);
        lines.push(text::truncated(&after[start..], max_width));
    }
    lines.resize(lines.len().max(1), String::new());
    lines
}

/// The corners of the box that a text covers.
pub(crate) fn bounds(label: &str, (x, y): Point, align: HPos, style: TextStyle) -> (Point, Point) {
    const HALF_HEIGHT: f64 = 6.0;
    let scale = if style == TextStyle::Title {
        TITLE_SCALE
    } else {
        1.0
    };
    let length = text::width(label) * scale;
    let before = match align {
        HPos::Left => 0.0,
        HPos::Center => length / 2.0,
        HPos::Right => length,
    };
    let after = length - before;
    match style {
        TextStyle::Upright => ((x - HALF_HEIGHT, y - after), (x + HALF_HEIGHT, y + before)),
        _ => ((x - before, y - HALF_HEIGHT), (x + after, y + HALF_HEIGHT)),
    }
}

pub(crate) fn overlap(a: (Point, Point), b: (Point, Point)) -> bool {
    a.0.0 < b.1.0 && b.0.0 < a.1.0 && a.0.1 < b.1.1 && b.0.1 < a.1.1
}

impl Scene {
    /// Each text, with its box.
    pub(crate) fn texts(&self) -> impl Iterator<Item = (&str, (Point, Point))> {
        self.primitives.iter().filter_map(|(own, _)| match own {
            Primitive::Text {
                text,
                at,
                align,
                style,
            } if !text.is_empty() => Some((text.as_str(), bounds(text, *at, *align, *style))),
            _ => None,
        })
    }

    /// Lines one below another, with their middle at `at`.
    pub(crate) fn lines(&mut self, lines: &[String], at: Point, align: HPos, colour: RGBAColor) {
        let top = at.1 - LINE_HEIGHT * (lines.len() as f64 - 1.0) / 2.0;
        for (index, line) in lines.iter().enumerate() {
            self.text(
                line,
                (at.0, top + LINE_HEIGHT * index as f64),
                align,
                colour,
            );
        }
    }

    /// An axis's title, in a strip of its own at the bottom. It starts or ends at `x`.
    pub(crate) fn axis_title(&mut self, title: &str, x: f64, align: HPos) {
        let room = match align {
            HPos::Right => x - 2.0,
            _ => self.width - x - 2.0,
        };
        let lines = at_most(title, room, MAX_LINES);
        let height = LINE_HEIGHT * lines.len() as f64 + 6.0;
        let middle = self.grow(height) + height / 2.0;
        self.lines(&lines, (x, middle), align, self.theme.muted());
    }

    /// Draws the text if it stays inside the scene and clear of all other text.
    pub(crate) fn text_if_free(
        &mut self,
        label: &str,
        at: Point,
        align: HPos,
        colour: RGBAColor,
    ) -> bool {
        const GAP: f64 = 2.0;
        let (from, to) = bounds(label, at, align, TextStyle::Plain);
        let is_inside = from.0 >= 0.0 && from.1 >= 0.0 && to.0 <= self.width && to.1 <= self.height;
        let padded = ((from.0 - GAP, from.1), (to.0 + GAP, to.1));
        let is_free = is_inside && !self.texts().any(|(_, other)| overlap(padded, other));
        if is_free {
            self.text(label, at, align, colour);
        }
        is_free
    }
}
