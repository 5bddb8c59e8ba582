//! The figure for each kind of explanation of a model.

use tablab_format::explain::{
    DependenceGrid, Explanation, ExplanationRequest, ExplanationResult, PartialDependence,
    PermutationImportance, ShapValues,
};
use tablab_format::figure::{Axis, AxisScale, BarSeries, Figure, Mark, Plot, Series};

use crate::{TextTable, text};

/// More bars than this would not fit a canvas.
const COLUMNS: usize = 200;

/// Every column's importance, if there are too many for the figure to hold.
pub fn all_importances(explanation: &Explanation) -> Option<TextTable> {
    let ExplanationResult::Importance { columns, .. } = &explanation.answer else {
        return None;
    };
    let row = |own: &PermutationImportance| {
        vec![
            own.column.clone(),
            text::score(own.mean),
            text::score(own.spread),
        ]
    };
    let head = ["Column", "Importance", "Standard deviation"];
    (columns.len() > COLUMNS).then(|| TextTable::new(head, columns.iter().map(row)))
}

pub fn figure(request: &ExplanationRequest, explanation: &Explanation) -> Figure {
    let figure = match &explanation.answer {
        ExplanationResult::Importance { metric, columns } => {
            let mut caption =
                "The longer a bar, the more the model needs that column. A bar below 0 \
                               is mostly chance."
                    .to_owned();
            if columns.len() > COLUMNS {
                caption += &format!(" The {COLUMNS} strongest of {}.", columns.len());
            }
            let columns = || columns.iter().take(COLUMNS);
            let errors = columns().map(|column| column.spread).collect();
            let series = vec![BarSeries {
                errors,
                ..BarSeries::new("", columns().map(|column| column.mean))
            }];
            let labels = columns().map(|column| column.column.clone()).collect();
            let drop_in_score = Axis::titled(format!("harm to {} when shuffled", metric.title()));
            Figure::new(
                "Permutation importance",
                Axis::titled("column"),
                drop_in_score,
                Plot::Bars {
                    labels,
                    series,
                    sideways: true,
                },
            )
            .captioned(caption)
        }
        ExplanationResult::Dependence(dependence) => of_dependence(dependence),
        ExplanationResult::Why(shap) => of_shap_values(shap),
        ExplanationResult::Tree { trees, nodes } => {
            let title = match request {
                ExplanationRequest::Tree { index, .. } if *trees > 1 => {
                    format!("Tree {} of {trees}", index + 1)
                }
                _ => "The tree".to_owned(),
            };
            Figure::new(
                title,
                Axis::default(),
                Axis::default(),
                Plot::Tree(nodes.clone()),
            )
        }
        ExplanationResult::Learning {
            metric,
            x,
            train,
            held_out,
        } => {
            let line = |name, y: &[f64]| {
                Series::new(
                    name,
                    Mark::Line,
                    x.iter().copied().zip(y.iter().copied()).collect(),
                )
            };
            let unit = if *request == ExplanationRequest::LearningByRound {
                "boosting rounds"
            } else {
                "training rows"
            };
            let plot = Plot::points(vec![
                line("held-out rows", held_out),
                line("training rows", train),
            ]);
            Figure::new(
                format!("Learning curve by {unit}"),
                Axis::titled(unit),
                Axis::titled(metric.title()),
                plot,
            )
        }
    };
    let caption = format!("{} {}", figure.caption, explanation.basis);
    figure.captioned(caption.trim())
}

fn of_dependence(
    PartialDependence {
        column,
        grid,
        curves,
    }: &PartialDependence,
) -> Figure {
    let lines = |x: &[f64]| {
        let line = |(name, y): &(String, Vec<f64>)| {
            Series::new(
                name,
                Mark::Line,
                x.iter().copied().zip(y.iter().copied()).collect(),
            )
        };
        Plot::points(curves.iter().map(line).collect())
    };
    let (scale, plot) = match grid {
        DependenceGrid::Numbers(x) => (AxisScale::Linear, lines(x)),
        DependenceGrid::Times(x) => (AxisScale::Time, lines(x)),
        DependenceGrid::Levels(levels) => {
            let series = curves
                .iter()
                .map(|(name, values)| BarSeries::new(name, values.iter().copied()))
                .collect();
            (
                AxisScale::Linear,
                Plot::Bars {
                    labels: levels.clone(),
                    series,
                    sideways: false,
                },
            )
        }
    };
    let y = match curves.as_slice() {
        [(name, _)] => format!("mean prediction ({name})"),
        _ => "mean prediction".to_owned(),
    };
    Figure::new(
        format!("Partial dependence on {column}"),
        Axis::new(column, scale),
        Axis::titled(y),
        plot,
    )
}

fn of_shap_values(shap: &ShapValues) -> Figure {
    const NAMED: usize = 12;
    let (named, rest) = shap
        .contributions
        .split_at(shap.contributions.len().min(NAMED));
    let mut steps: Vec<_> = named
        .iter()
        .map(|part| (format!("{} = {}", part.column, part.value), part.effect))
        .collect();
    if !rest.is_empty() {
        steps.push((
            format!("{} more", rest.len()),
            rest.iter().map(|part| part.effect).sum(),
        ));
    }
    let plot = Plot::Waterfall {
        base: shap.base,
        steps,
    };
    Figure::new(
        "Why this prediction",
        Axis::titled(&shap.unit),
        Axis::default(),
        plot,
    )
    .captioned(&shap.outcome)
}
