//! Which of a view's fields its chart draws, so that the form offers no other.

use tablab_format::recipe::{ChartKind, View};
use tablab_format::schema::{ColumnSummary, ColumnType};

use crate::columns::{self, has_two_outcomes};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Channel {
    X,
    Y,
    Colour,
    Size,
    Bins,
}

fn find<'a>(columns: &'a [ColumnSummary], name: &Option<String>) -> Option<&'a ColumnSummary> {
    columns
        .iter()
        .find(|column| Some(&column.name) == name.as_ref())
}

/// A table draws none, but offers the axes, since picking one starts a chart.
pub fn draws(view: &View, columns: &[ColumnSummary], channel: Channel) -> bool {
    use ChartKind::*;
    let x = find(columns, &view.x);
    let y = find(columns, &view.y).filter(|_| x.is_some());
    let is_category = |column: &ColumnSummary| column.kind == ColumnType::Category;
    match (channel, view.chart) {
        (_, Correlation) => false,
        (Channel::X, chart) => chart != Pca,
        (Channel::Y, Histogram) => x.is_none() || is_default(view, columns),
        (Channel::Y, chart) => chart != Pca,
        // The levels of Y are the colours already.
        (Channel::Colour, Bar) => view.is_rate() || !y.is_some_and(is_category),
        (Channel::Colour, chart) => !matches!(chart, Table | Pie),
        (Channel::Size, chart) => chart == Scatter,
        (Channel::Bins, chart) => chart == Histogram && !x.is_some_and(is_category),
    }
}

/// Whether it is a histogram of one column, which a second column turns into another chart.
fn is_default(view: &View, columns: &[ColumnSummary]) -> bool {
    let is_lone = view.x.is_none() || view.y.is_none();
    is_lone && default_chart(view, columns, usize::MAX) == Some(view.chart)
}

pub fn default_chart(view: &View, columns: &[ColumnSummary], rows: usize) -> Option<ChartKind> {
    match (find(columns, &view.x), find(columns, &view.y)) {
        (Some(x), y) => Some(columns::default_chart(x, y, rows)),
        (None, y) => y.map(|y| columns::default_chart(y, None, rows)),
    }
}

/// Bars of a Y with two levels start as a rate.
pub fn choose_rate(view: &mut View, columns: &[ColumnSummary]) {
    let y = find(columns, &view.y).filter(|y| y.kind == ColumnType::Category);
    view.set_rate(view.chart == ChartKind::Bar && y.is_some_and(has_two_outcomes));
}

/// A correlation matrix starts from the target, if that is among the columns that it can show. No
/// other chart has ranks.
pub fn set_chart(view: &mut View, chart: ChartKind, target: Option<String>, shown: &[String]) {
    if chart == ChartKind::Correlation {
        let mut candidates = [target, view.y.take()].into_iter().flatten();
        view.y = candidates.find(|name| shown.contains(name));
    } else {
        view.set_ranks(false);
    }
    view.chart = chart;
}
