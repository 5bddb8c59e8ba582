//! A chart as data: what to draw, already summarised, with nothing about pixels.

mod annotated;
mod of_model;

use serde::{Deserialize, Serialize};

pub use self::annotated::{AnnotatedFigure, Annotation};
pub use self::of_model::ModelFigure;
pub use crate::compat::figure::*;
use crate::explain::TreeNode;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Figure {
    pub title: String,
    /// What was left out or sampled, in sentences.
    pub caption: String,
    pub x: Axis,
    pub y: Axis,
    pub plot: Plot,
}

impl Figure {
    pub fn new(title: impl Into<String>, x: Axis, y: Axis, plot: Plot) -> Self {
        Self {
            title: title.into(),
            caption: String::new(),
            x,
            y,
            plot,
        }
    }

    pub fn captioned(self, caption: impl Into<String>) -> Self {
        Self {
            caption: caption.into(),
            ..self
        }
    }
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Axis {
    pub title: String,
    pub scale: AxisScale,
}

impl Axis {
    pub fn new(title: impl Into<String>, scale: AxisScale) -> Self {
        Self {
            title: title.into(),
            scale,
        }
    }

    pub fn titled(title: impl Into<String>) -> Self {
        Self::new(title, AxisScale::Linear)
    }
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub enum AxisScale {
    #[default]
    Linear,
    /// From 0 to 1, whatever the data.
    Unit,
    /// Seconds since 1970.
    Time,
    /// A value is an index into these names.
    Levels(Vec<String>),
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Plot {
    /// `x` names the labels and `y` the values, also when the bars lie on their side.
    Bars {
        labels: Vec<String>,
        series: Vec<BarSeries>,
        sideways: bool,
    },
    /// The series are stacked.
    Histogram {
        edges: Vec<f64>,
        series: Vec<BarSeries>,
    },
    Boxes(Vec<BoxStats>),
    Points {
        series: Vec<Series>,
        /// The names of the columns behind each series' `sizes` and `shades`.
        size: Option<String>,
        shade: Option<String>,
    },
    Pie(Vec<(String, f64)>),
    Matrix {
        rows: Vec<String>,
        columns: Vec<String>,
        values: Vec<Vec<Option<f64>>>,
        /// Coloured from -1 to 1, not from 0 to the largest value.
        signed: bool,
    },
    Waterfall {
        base: f64,
        steps: Vec<(String, f64)>,
    },
    Tree(Vec<TreeNode>),
    /// Shown as text, and never drawn.
    Table {
        names: Vec<String>,
        rows: Vec<Vec<String>>,
    },
}

impl Plot {
    pub fn points(series: Vec<Series>) -> Self {
        Self::Points {
            series,
            size: None,
            shade: None,
        }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct BarSeries {
    pub name: String,
    pub values: Vec<Option<f64>>,
    /// Half the length of each value's error bar, or empty.
    pub errors: Vec<f64>,
}

impl BarSeries {
    pub fn new(name: impl Into<String>, values: impl IntoIterator<Item = f64>) -> Self {
        Self {
            name: name.into(),
            values: values.into_iter().map(Some).collect(),
            errors: Vec::new(),
        }
    }
}

/// One box. Its whiskers reach the furthest values within 1.5 times the box's height.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct BoxStats {
    pub label: String,
    pub rows: usize,
    pub whiskers: (f64, f64),
    pub quartiles: [f64; 3],
    pub outliers: Vec<f64>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Mark {
    Dots,
    Line,
    Area,
    /// A grey line of reference.
    Guide,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Series {
    pub name: String,
    pub mark: Mark,
    pub points: Vec<(f64, f64)>,
    /// One for each point, or empty.
    pub sizes: Vec<f64>,
    pub shades: Vec<f64>,
}

impl Series {
    pub fn new(name: impl Into<String>, mark: Mark, points: Vec<(f64, f64)>) -> Self {
        Self {
            name: name.into(),
            mark,
            points,
            sizes: Vec::new(),
            shades: Vec::new(),
        }
    }
}
