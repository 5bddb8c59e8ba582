//! A figure with more drawn on it than its plot holds: bands, regions, arrows and labels.

use serde::{Deserialize, Serialize};

use super::Figure;

/// Projects store these, so every field but the figure has a default.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct AnnotatedFigure {
    pub figure: Figure,
    #[serde(default)]
    pub annotations: Vec<Annotation>,
    /// For a plot of points whose `x` are all above 0.
    #[serde(default)]
    pub log_x: bool,
    /// For a plot of points: the range of the `y` axis. What lies outside it is not drawn.
    #[serde(default)]
    pub y_range: Option<(f64, f64)>,
    /// For a matrix: the values that get the weakest and the strongest shade.
    #[serde(default)]
    pub shade_range: Option<(f64, f64)>,
}

impl From<Figure> for AnnotatedFigure {
    fn from(figure: Figure) -> Self {
        Self {
            figure,
            annotations: Vec::new(),
            log_x: false,
            y_range: None,
            shade_range: None,
        }
    }
}

impl AnnotatedFigure {
    pub fn with(mut self, annotation: Annotation) -> Self {
        self.annotations.push(annotation);
        self
    }
}

/// Places are in the axes' units. A `series` is an index into the plot's series, whose colour the
/// annotation takes. `Intervals` go on bars, and the others on a plot of points.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Annotation {
    VerticalLine {
        x: f64,
        label: String,
    },
    HorizontalLine {
        y: f64,
        label: String,
    },
    /// The low and the high end at each point of a series.
    Band {
        name: String,
        series: usize,
        ends: Vec<(f64, f64)>,
    },
    /// Equal cells that fill the axes, in rows from the bottom up. Each holds a series, or if the
    /// plot has a `shade`, a percentage of the way through its range.
    Regions {
        x: (f64, f64),
        y: (f64, f64),
        cells: Vec<Vec<usize>>,
    },
    /// From the origin.
    Arrow {
        to: (f64, f64),
        label: String,
    },
    /// A name for each point of a series. The first `drawn` are drawn where there is room, and
    /// all are in the tooltips and the table.
    PointLabels {
        series: usize,
        labels: Vec<String>,
        drawn: usize,
    },
    /// The series is grey, and has no entry in the legend.
    Muted {
        series: usize,
    },
    /// Connected line segments, which are grey without a series.
    Segments {
        series: Option<usize>,
        points: Vec<(f64, f64)>,
    },
    /// The low and the high end for each bar of a series.
    Intervals {
        name: String,
        series: usize,
        ends: Vec<Option<(f64, f64)>>,
    },
}
