//! The annotations of a plot of points: what lies behind its marks, and what is written over them.

use plotters::style::text_anchor::HPos;
use plotters::style::{Color, RGBAColor};
use tablab_format::figure::{Annotation, Series};

use crate::axes::Axes;
use crate::labels::{self, LINE_HEIGHT, MAX_LINES};
use crate::scene::{Point, Scene, TextStyle};
use crate::theme::blend;

const BAND_OPACITY: f64 = 0.2;
/// So few points are named even if their names must cover other dots.
pub const FEW_NAMES: usize = 3;

pub struct Overlays<'a> {
    pub annotations: &'a [Annotation],
    pub series: &'a [Series],
    /// One for each series.
    pub colours: &'a [RGBAColor],
    pub has_shades: bool,
}

impl Overlays<'_> {
    fn colour(&self, scene: &Scene, series: Option<usize>) -> RGBAColor {
        let own = series.and_then(|series| self.colours.get(series));
        own.copied().unwrap_or(scene.theme.muted())
    }

    fn points(&self, series: usize) -> &[Point] {
        self.series.get(series).map_or(&[], |own| &own.points)
    }

    /// The places that the axes must reach. NaN stands for no demand on that axis.
    pub fn reach(&self) -> Vec<Point> {
        let of_one = |annotation: &Annotation| match annotation {
            Annotation::VerticalLine { x, .. } => vec![(*x, f64::NAN)],
            Annotation::HorizontalLine { y, .. } => vec![(f64::NAN, *y)],
            Annotation::Band { ends, .. } => {
                let both = |&(low, high): &Point| [(f64::NAN, low), (f64::NAN, high)];
                ends.iter().flat_map(both).collect()
            }
            Annotation::Arrow { to, .. } => vec![(0.0, 0.0), (to.0 * 1.1, to.1 * 1.1)],
            Annotation::Segments { points, .. } => points.clone(),
            _ => Vec::new(),
        };
        self.annotations.iter().flat_map(of_one).collect()
    }

    /// The ranges of `x` and `y` that regions fill.
    pub fn filled_ranges(&self) -> Option<(Point, Point)> {
        self.annotations.iter().find_map(|own| match own {
            Annotation::Regions { x, y, .. } => Some((*x, *y)),
            _ => None,
        })
    }

    /// A band that comes later lies on the earlier ones of its series, and so is darker.
    pub fn legend(&self, scene: &Scene) -> Vec<(String, RGBAColor)> {
        let mut entries: Vec<(String, RGBAColor)> = Vec::new();
        let mut layers = vec![0; self.series.len()];
        for annotation in self.annotations {
            if let Annotation::Band { name, series, .. } = annotation
                && let Some(layer) = layers.get_mut(*series)
                && entries.iter().all(|(known, _)| known != name)
            {
                *layer += 1;
                let opacity = 1.0 - (1.0 - BAND_OPACITY).powi(*layer);
                entries.push((name.clone(), self.colour(scene, Some(*series)).mix(opacity)));
            }
        }
        entries
    }

    pub fn draw_behind(&self, scene: &mut Scene, axes: &Axes) {
        for annotation in self.annotations {
            match annotation {
                Annotation::Regions { cells, .. } => self.draw_regions(scene, axes, cells),
                Annotation::Band { series, ends, .. } => {
                    let along = || self.points(*series).iter().zip(ends);
                    let lower = along().map(|(point, ends)| axes.place((point.0, ends.0)));
                    let upper = along().map(|(point, ends)| axes.place((point.0, ends.1)));
                    let colour = self.colour(scene, Some(*series)).mix(BAND_OPACITY);
                    scene.polygon(lower.chain(upper.rev()).collect(), colour);
                }
                Annotation::Segments { series, points } => {
                    for stretch in axes.clipped(points) {
                        scene.line(stretch, 1.5, self.colour(scene, *series));
                    }
                }
                _ => {}
            }
        }
    }

    /// Neighbouring cells of one series are drawn as one, which keeps an SVG small.
    fn draw_regions(&self, scene: &mut Scene, axes: &Axes, cells: &[Vec<usize>]) {
        let height = (axes.bottom - axes.top) / cells.len() as f64;
        for (row, line) in cells.iter().enumerate() {
            let width = (axes.right - axes.left) / line.len() as f64;
            let bottom = axes.bottom - height * row as f64;
            let mut left = axes.left;
            for run in line.chunk_by(|a, b| a == b) {
                let right = left + width * run.len() as f64;
                let (colour, strength) = match self.has_shades {
                    true => (scene.theme.colormap(run[0] as f64 / 100.0), 0.5),
                    false => (self.colour(scene, Some(run[0])), 0.25),
                };
                let fill = blend(scene.theme.background(), colour, strength);
                scene.rect((left, bottom), (right, bottom - height), fill);
                left = right;
            }
        }
    }

    /// The points' names come last, and take the room that is left.
    pub fn draw_over(&self, scene: &mut Scene, axes: &Axes) {
        let muted = scene.theme.muted();
        let foreground = scene.theme.foreground();
        for annotation in self.annotations {
            match annotation {
                Annotation::VerticalLine { x, label } => {
                    let x = axes.x(*x);
                    dashed(scene, (x, axes.top), (x, axes.bottom), foreground);
                    label_line(scene, axes, label, (x, axes.top + 2.0));
                }
                Annotation::HorizontalLine { y, label } => {
                    let y = axes.y(*y);
                    dashed(scene, (axes.left, y), (axes.right, y), muted);
                    let above = (y - LINE_HEIGHT - 2.0).max(axes.top);
                    label_line(scene, axes, label, (axes.right, above));
                }
                Annotation::Arrow { to, label } => arrow(scene, axes, *to, label),
                _ => {}
            }
        }
        for annotation in self.annotations {
            if let Annotation::PointLabels {
                series,
                labels,
                drawn,
            } = annotation
            {
                for (&point, label) in self.points(*series).iter().zip(labels).take(*drawn) {
                    let may_cover = *drawn <= FEW_NAMES;
                    label_point(scene, axes, label, axes.place(point), muted, may_cover);
                }
            }
        }
    }
}

fn dashed(scene: &mut Scene, from: Point, to: Point, colour: RGBAColor) {
    let n_dashes = ((to.0 - from.0).hypot(to.1 - from.1) / 8.0).ceil();
    let at = |dashes: f64| {
        let share = dashes / n_dashes;
        (
            from.0 + share * (to.0 - from.0),
            from.1 + share * (to.1 - from.1),
        )
    };
    for dash in 0..n_dashes as usize {
        scene.line([at(dash as f64), at(dash as f64 + 0.6)], 1.0, colour);
    }
}

/// On the wider side of `x`, in the first free rows from `top` down.
fn label_line(scene: &mut Scene, axes: &Axes, label: &str, (x, top): Point) {
    let (x, align, room) = match x - axes.left > axes.right - x {
        true => (x - 5.0, HPos::Right, x - axes.left - 6.0),
        false => (x + 5.0, HPos::Left, axes.right - x - 6.0),
    };
    let rows = (0..).map(|row| top + LINE_HEIGHT * (f64::from(row) + 0.5));
    let mut rows = rows.take_while(|&y| y < axes.bottom);
    for line in labels::at_most(label, room, MAX_LINES) {
        rows.find(|&y| scene.text_if_free(&line, (x, y), align, scene.theme.foreground()));
    }
}

/// Tries each side of the point, first those where it covers no dot and no line.
fn label_point(
    scene: &mut Scene,
    axes: &Axes,
    label: &str,
    (x, y): Point,
    colour: RGBAColor,
    may_cover: bool,
) {
    let places = [
        ((x + 6.0, y), HPos::Left),
        ((x - 6.0, y), HPos::Right),
        ((x, y - 11.0), HPos::Center),
        ((x, y + 11.0), HPos::Center),
        ((x + 6.0, y - 13.0), HPos::Left),
        ((x + 6.0, y + 13.0), HPos::Left),
        ((x - 6.0, y - 13.0), HPos::Right),
        ((x - 6.0, y + 13.0), HPos::Right),
    ];
    let covers_a_dot = |&(at, align): &(Point, HPos)| {
        let (from, to) = labels::bounds(label, at, align, TextStyle::Plain);
        let padded = ((from.0 - 3.0, from.1 - 2.0), (to.0 + 3.0, to.1 + 2.0));
        let mut marks = scene.targets.iter();
        marks.any(|mark| labels::overlap(padded, (mark.from, mark.to)))
    };
    let is_inside = |((_, y), _): &(Point, HPos)| (axes.top..axes.bottom).contains(y);
    let (covering, clear): (Vec<_>, Vec<_>) =
        places.into_iter().filter(is_inside).partition(covers_a_dot);
    let is_struck_through = |&(at, align): &(Point, HPos)| {
        scene.has_line_through(labels::bounds(label, at, align, TextStyle::Plain))
    };
    let (struck, clear): (Vec<_>, Vec<_>) = clear.into_iter().partition(is_struck_through);
    let covering = covering.into_iter().filter(|_| may_cover);
    let mut tried = clear.into_iter().chain(struck).chain(covering);
    tried.find(|&(at, align)| scene.text_if_free(label, at, align, colour));
}

fn arrow(scene: &mut Scene, axes: &Axes, to: Point, label: &str) {
    const HEAD: f64 = 8.0;
    let colour = scene.theme.series(5);
    let origin = axes.place((0.0, 0.0));
    let tip = axes.place(to);
    let angle = (origin.1 - tip.1).atan2(origin.0 - tip.0);
    let barb = |turn: f64| {
        (
            tip.0 + HEAD * (angle + turn).cos(),
            tip.1 + HEAD * (angle + turn).sin(),
        )
    };
    scene.line([origin, tip], 1.5, colour);
    scene.polygon(vec![tip, barb(0.4), barb(-0.4)], colour);
    scene.tooltip(tip, tip, label.to_owned());
    label_point(scene, axes, label, tip, colour, true);
}
