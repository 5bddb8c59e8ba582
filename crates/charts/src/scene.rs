//! A laid-out chart: shapes in CSS pixels, and their tooltips.

use plotters::style::RGBAColor;
use plotters::style::text_anchor::HPos;

use crate::targets::Target;
use crate::theme::Theme;

pub(crate) type Point = (f64, f64);

#[derive(Clone)]
pub(crate) enum Primitive {
    Rect(Point, Point),
    Line(Vec<Point>, f64),
    Polygon(Vec<Point>),
    Dot(Point, f64),
    Text {
        text: String,
        at: Point,
        align: HPos,
        style: TextStyle,
    },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum TextStyle {
    Plain,
    Title,
    /// Read from the bottom up.
    Upright,
}

#[derive(Clone)]
pub struct Scene {
    pub width: f64,
    pub height: f64,
    pub(crate) theme: Theme,
    pub(crate) primitives: Vec<(Primitive, RGBAColor)>,
    pub(crate) targets: Vec<Target>,
    /// Whether a series runs down the page, so that the up and down keys move along it.
    pub(crate) runs_down: bool,
}

impl Scene {
    pub(crate) fn new(width: f64, theme: Theme) -> Self {
        Self {
            width,
            height: 0.0,
            theme,
            primitives: Vec::new(),
            targets: Vec::new(),
            runs_down: false,
        }
    }

    /// Adds a strip at the bottom and returns its top.
    pub(crate) fn grow(&mut self, height: f64) -> f64 {
        self.height += height;
        self.height - height
    }

    pub(crate) fn rect(&mut self, from: Point, to: Point, colour: RGBAColor) {
        let (from, to) = ordered(from, to);
        self.primitives.push((Primitive::Rect(from, to), colour));
    }

    pub(crate) fn line(&mut self, points: impl Into<Vec<Point>>, width: f64, colour: RGBAColor) {
        self.primitives
            .push((Primitive::Line(points.into(), width), colour));
    }

    /// Whether a line other than the grid's passes through the box.
    pub(crate) fn has_line_through(&self, (from, to): (Point, Point)) -> bool {
        const STEP: f64 = 4.0;
        let crosses = |ends: &[Point]| {
            let run = (ends[1].0 - ends[0].0, ends[1].1 - ends[0].1);
            let steps = (run.0.hypot(run.1) / STEP).clamp(1.0, 500.0) as u32;
            (0..=steps).any(|step| {
                let share = f64::from(step) / f64::from(steps);
                (from.0..to.0).contains(&(ends[0].0 + share * run.0))
                    && (from.1..to.1).contains(&(ends[0].1 + share * run.1))
            })
        };
        self.primitives.iter().any(|(primitive, colour)| {
            let Primitive::Line(points, _) = primitive else {
                return false;
            };
            *colour != self.theme.grid() && points.windows(2).any(crosses)
        })
    }

    pub(crate) fn polygon(&mut self, points: Vec<Point>, colour: RGBAColor) {
        self.primitives.push((Primitive::Polygon(points), colour));
    }

    pub(crate) fn dot(&mut self, at: Point, radius: f64, colour: RGBAColor) {
        self.primitives.push((Primitive::Dot(at, radius), colour));
    }

    pub(crate) fn text(&mut self, text: &str, at: Point, align: HPos, colour: RGBAColor) {
        self.styled_text(text, at, align, TextStyle::Plain, colour);
    }

    pub(crate) fn styled_text(
        &mut self,
        text: &str,
        at: Point,
        align: HPos,
        style: TextStyle,
        colour: RGBAColor,
    ) {
        // XML has no way to write most control characters.
        let text = text.replace(char::is_control, " ");
        self.primitives.push((
            Primitive::Text {
                text,
                at,
                align,
                style,
            },
            colour,
        ));
    }
}

pub(crate) fn ordered(a: Point, b: Point) -> (Point, Point) {
    ((a.0.min(b.0), a.1.min(b.1)), (a.0.max(b.0), a.1.max(b.1)))
}
