//! The scree plot and the loadings of principal components.

use tablab_format::figure::{AnnotatedFigure, Axis, AxisScale, Figure, Mark, Plot, Series};
use tablab_format::report::{Components, ExperimentReport};
use tablab_format::short_sort::ShortSort;

use crate::text;

const MAX_COLUMNS: usize = 30;
const MAX_COMPONENTS: usize = 10;

/// Empty for any other kind of model.
pub fn components(report: &ExperimentReport) -> Vec<AnnotatedFigure> {
    let found = report.details().components;
    let figures = found
        .iter()
        .flat_map(|found| [scree(found), loadings(found)]);
    figures.map(AnnotatedFigure::from).collect()
}

fn names(count: usize) -> Vec<String> {
    (1..=count).map(|number| format!("PC{number}")).collect()
}

fn scree(found: &Components) -> Figure {
    let shares = &found.variance_shares;
    let total = |count: usize| shares.iter().take(count).sum::<f64>();
    let line = |name, y: &dyn Fn(usize) -> f64| {
        let points = (0..shares.len()).map(|index| (index as f64, y(index)));
        Series::new(name, Mark::Line, points.collect())
    };
    let plot = Plot::points(vec![
        line("each component", &|index| shares[index]),
        line("cumulative", &|index| total(index + 1)),
    ]);
    let x = Axis::new("component", AxisScale::Levels(names(shares.len())));
    let y = Axis::new("share of the variance", AxisScale::Unit);
    let first = if shares.len() > 1 {
        "two components explain"
    } else {
        "component explains"
    };
    Figure::new("Scree plot", x, y, plot).captioned(format!(
        "The first {first} {} of the variance. Keep those before the line flattens.",
        text::percent(total(2).min(1.0))
    ))
}

fn loadings(found: &Components) -> Figure {
    let n_components = found.variance_shares.len().min(MAX_COMPONENTS);
    let mut columns = Vec::from_iter(&found.loadings);
    let mut caption = "Columns with large loadings make up a component. Those of the same sign \
                       rise together along it."
        .to_owned();
    if columns.len() > MAX_COLUMNS {
        let weight = |own: &[f64]| own.iter().take(2).map(|x| x * x).sum::<f64>();
        columns.sort_short_by(|a, b| weight(b.1).total_cmp(&weight(a.1)));
        columns.truncate(MAX_COLUMNS);
        caption += &format!(" These are the {MAX_COLUMNS} that weigh most in PC1 and PC2.");
    }
    let row = |own: &[f64]| own.iter().take(n_components).copied().map(Some).collect();
    let plot = Plot::Matrix {
        rows: columns.iter().map(|own| own.0.clone()).collect(),
        columns: names(n_components),
        values: columns.iter().map(|own| row(own.1)).collect(),
        signed: true,
    };
    let [x, y] = ["component", "column"].map(Axis::titled);
    Figure::new("Loadings of each component", x, y, plot).captioned(caption)
}
