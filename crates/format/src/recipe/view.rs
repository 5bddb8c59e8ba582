//! Saved charts.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
pub enum ChartKind {
    #[default]
    Table,
    Bar,
    Line,
    Area,
    Pie,
    Histogram,
    Box,
    Scatter,
    /// Of all the numeric columns in the result.
    Correlation,
    /// The first two principal components of all the numeric columns in the result.
    Pca,
}

/// A query over the cleaned table `data`, and how to draw its result.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(from = "ViewJson", into = "ViewJson")]
pub struct View {
    pub title: String,
    pub chart: ChartKind,
    pub x: Option<String>,
    /// In a correlation matrix, the column that comes first.
    pub y: Option<String>,
    pub colour: Option<String>,
    /// This field also holds `ranks` and `rate`, which have none of their own: see
    /// [`Self::size_column`].
    pub size: Option<String>,
    pub bins: Option<u32>,
    pub sql: String,
}

// These stand in `size`, as a new field would break released struct literals. No column has such a
// name, and their charts have no size.
const RANKS: &str = "\0ranks";
const RATE: &str = "\0rate";

impl View {
    /// Whether a correlation matrix is Spearman's, and not Pearson's.
    pub fn has_ranks(&self) -> bool {
        self.size.as_deref() == Some(RANKS)
    }

    pub fn set_ranks(&mut self, has_ranks: bool) {
        self.set_switch(RANKS, has_ranks);
    }

    /// Whether bars show a `y` of two levels as a rate, and do not split the count by it.
    pub fn is_rate(&self) -> bool {
        self.size.as_deref() == Some(RATE)
    }

    pub fn set_rate(&mut self, is_rate: bool) {
        self.set_switch(RATE, is_rate);
    }

    fn set_switch(&mut self, switch: &str, is_on: bool) {
        if is_on != (self.size.as_deref() == Some(switch)) {
            self.size = is_on.then(|| switch.to_owned());
        }
    }

    /// The column that sizes the dots of a scatter plot.
    pub fn size_column(&self) -> Option<&String> {
        self.size
            .as_ref()
            .filter(|_| !self.has_ranks() && !self.is_rate())
    }
}

#[derive(Default, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
struct ViewJson {
    title: String,
    chart: ChartKind,
    #[serde(skip_serializing_if = "Option::is_none")]
    x: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    y: Option<String>,
    #[serde(alias = "color", skip_serializing_if = "Option::is_none")]
    colour: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    size: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    bins: Option<u32>,
    /// Makes a correlation matrix Spearman's.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    ranks: bool,
    /// Makes bars show a `y` of two levels as a rate.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    rate: bool,
    sql: String,
}

impl From<ViewJson> for View {
    fn from(written: ViewJson) -> Self {
        let mut view = Self {
            title: written.title,
            chart: written.chart,
            x: written.x,
            y: written.y,
            colour: written.colour,
            size: written.size,
            bins: written.bins,
            sql: written.sql,
        };
        view.set_ranks(written.ranks && view.chart == ChartKind::Correlation);
        view.set_rate(written.rate && view.chart == ChartKind::Bar);
        view
    }
}

impl From<View> for ViewJson {
    fn from(view: View) -> Self {
        Self {
            ranks: view.has_ranks() && view.chart == ChartKind::Correlation,
            rate: view.is_rate() && view.chart == ChartKind::Bar,
            size: view.size_column().cloned(),
            title: view.title,
            chart: view.chart,
            x: view.x,
            y: view.y,
            colour: view.colour,
            bins: view.bins,
            sql: view.sql,
        }
    }
}
