//! The marks of a scene as the pointer and the keyboard reach them.

use tablab_format::short_sort::ShortSort;

use crate::scene::{Point, Scene, ordered};

/// A mark, by its place in the figure.
///
/// For a dot, a point of a line or a bar: its series, and its place in that series. For a cell of
/// a matrix: its row and its column. For a box, a slice, a step or a node: 0 and its place.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Selection {
    pub series: usize,
    pub index: usize,
}

#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Target {
    /// Two corners, which are the same for a point.
    pub from: (f64, f64),
    pub to: (f64, f64),
    /// The mark's values, one to a line.
    pub text: String,
    /// `None` for what only has a tooltip. The keyboard passes over those.
    pub selection: Option<Selection>,
}

impl Target {
    pub fn centre(&self) -> (f64, f64) {
        let x = (self.from.0 + self.to.0) / 2.0;
        let y = (self.from.1 + self.to.1) / 2.0;
        (x, y)
    }

    fn distance(&self, (x, y): Point) -> f64 {
        let across = (self.from.0 - x).max(x - self.to.0).max(0.0);
        let down = (self.from.1 - y).max(y - self.to.1).max(0.0);
        across.hypot(down)
    }
}

/// What a key asks for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Move {
    Across(isize),
    Down(isize),
    /// Along the series, by tenths of its length.
    Tenths(isize),
}

impl Move {
    /// From the `key` of a keyboard event.
    pub fn of_key(key: &str) -> Option<Self> {
        Some(match key {
            "ArrowLeft" => Self::Across(-1),
            "ArrowRight" => Self::Across(1),
            "ArrowUp" => Self::Down(-1),
            "ArrowDown" => Self::Down(1),
            "PageUp" => Self::Tenths(-1),
            "PageDown" => Self::Tenths(1),
            "Home" => Self::Tenths(-10),
            "End" => Self::Tenths(10),
            _ => return None,
        })
    }
}

impl Scene {
    pub(crate) fn tooltip(&mut self, from: Point, to: Point, text: String) {
        let (from, to) = ordered(from, to);
        self.targets.push(Target {
            from,
            to,
            text,
            selection: None,
        });
    }

    pub(crate) fn target(&mut self, from: Point, to: Point, text: String, place: (usize, usize)) {
        let (series, index) = place;
        self.tooltip(from, to, text);
        if let Some(added) = self.targets.last_mut() {
            added.selection = Some(Selection { series, index });
        }
    }

    pub fn targets(&self) -> &[Target] {
        &self.targets
    }

    /// The index of the mark nearest to a pointer, if one is near.
    pub fn target_at(&self, point: Point) -> Option<usize> {
        const MAX_DISTANCE: f64 = 24.0;
        let distances = self.targets.iter().map(|target| target.distance(point));
        let near = distances
            .enumerate()
            .filter(|(_, own)| *own <= MAX_DISTANCE);
        Some(near.min_by(|a, b| a.1.total_cmp(&b.1))?.0)
    }

    /// The values of the mark nearest to a pointer, if one is near.
    pub fn tooltip_at(&self, point: Point) -> Option<&str> {
        Some(&self.targets[self.target_at(point)?].text)
    }

    /// The index of the mark that a key leads to. One pair of arrows moves along a series, and the
    /// other to the next series, or along the only one.
    pub fn moved(&self, from: Option<usize>, step: Move) -> Option<usize> {
        let series_of = |index: usize| Some(self.targets.get(index)?.selection?.series);
        let along = |index: usize| match self.targets[index].centre() {
            (_, y) if self.runs_down => y,
            (x, _) => x,
        };
        let marks_of = |series: usize| {
            let marks = (0..self.targets.len()).filter(|&own| series_of(own) == Some(series));
            let mut marks = Vec::from_iter(marks);
            marks.sort_short_by(|&a, &b| along(a).total_cmp(&along(b)));
            marks
        };
        let mut all_series = Vec::from_iter((0..self.targets.len()).filter_map(series_of));
        all_series.dedup();
        let Some((from, series)) = from.zip(from.and_then(series_of)) else {
            let marks = marks_of(*all_series.first()?);
            let is_to_end = step == Move::Tenths(10);
            return if is_to_end {
                marks.last()
            } else {
                marks.first()
            }
            .copied();
        };
        let marks = marks_of(series);
        let (by, changes_series) = match step {
            Move::Across(by) => (by, self.runs_down),
            Move::Down(by) => (by, !self.runs_down),
            Move::Tenths(by) => (by * marks.len().div_ceil(10) as isize, false),
        };
        if !changes_series || all_series.len() == 1 {
            return shifted(&marks, from, by);
        }
        let gap = |index: &usize| (along(*index) - along(from)).abs();
        let others = marks_of(shifted(&all_series, series, by)?).into_iter();
        others.min_by(|a, b| gap(a).total_cmp(&gap(b)))
    }
}

/// The item so many places after this one, stopping at either end.
fn shifted(items: &[usize], item: usize, by: isize) -> Option<usize> {
    let place = items.iter().position(|&own| own == item)?;
    Some(items[place.saturating_add_signed(by).min(items.len() - 1)])
}
