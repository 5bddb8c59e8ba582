//! The figures of an evaluation, from experiments' reports.

use tablab_format::figure::{Axis, AxisScale, BarSeries, Figure, Mark, Plot, Series};
use tablab_format::report::{ClassCurves, Diagnostics, ExperimentReport};
use tablab_format::short_sort::ShortSort;

use crate::text;

const MAX_BARS: usize = 20;

fn rows_caption(diagnostics: &Diagnostics) -> String {
    let rows = text::count(diagnostics.rows);
    if diagnostics.on_test_rows {
        format!("On {rows} test rows.")
    } else {
        format!("On {rows} rows, each scored out of fold.")
    }
}

/// One line for each model, for `class` or else for the first that has curves.
pub(crate) fn curves(
    reports: &[&ExperimentReport],
    class: Option<&str>,
    [title, x, y]: [&str; 3],
    points: impl Fn(&ClassCurves) -> Vec<(f64, f64)>,
    guide: impl Fn(&ClassCurves) -> Series,
) -> Option<Figure> {
    let of_class = |diagnostics: &'_ Diagnostics, class: &str| {
        diagnostics.curves.iter().position(|one| one.class == class)
    };
    let diagnostics = reports
        .iter()
        .find_map(|report| report.diagnostics.as_ref())?;
    let first = diagnostics.curves.get(
        class
            .and_then(|class| of_class(diagnostics, class))
            .unwrap_or(0),
    )?;
    let line = |report: &&ExperimentReport| {
        let own = report.diagnostics.as_ref()?;
        Some(Series::new(
            &report.name,
            Mark::Line,
            points(&own.curves[of_class(own, &first.class)?]),
        ))
    };
    let plot = Plot::points(
        reports
            .iter()
            .filter_map(line)
            .chain([guide(first)])
            .collect(),
    );
    let figure = Figure::new(
        title,
        Axis::new(x, AxisScale::Unit),
        Axis::new(y, AxisScale::Unit),
        plot,
    );
    Some(figure.captioned(format!(
        "Positive class: {}. {}",
        first.class,
        rows_caption(diagnostics)
    )))
}

fn diagonal(name: &str) -> Series {
    Series::new(name, Mark::Guide, vec![(0.0, 0.0), (1.0, 1.0)])
}

pub fn roc(reports: &[&ExperimentReport], class: Option<&str>) -> Option<Figure> {
    let titles = ["ROC curves", "false positive rate", "true positive rate"];
    curves(
        reports,
        class,
        titles,
        |curves| curves.roc.clone(),
        |_| diagonal("chance"),
    )
}

pub fn precision_recall(reports: &[&ExperimentReport], class: Option<&str>) -> Option<Figure> {
    let chance = |curves: &ClassCurves| {
        let share = curves.positives as f64 / (curves.positives + curves.negatives).max(1) as f64;
        Series::new("chance", Mark::Guide, vec![(0.0, share), (1.0, share)])
    };
    let titles = ["Precision and recall", "recall", "precision"];
    // In steps, as its area is counted: no threshold reaches the points on a straight line between
    // two others.
    let steps = |curves: &ClassCurves| {
        let starts = [0.0]
            .into_iter()
            .chain(curves.precision_recall.iter().map(|point| point.0));
        starts
            .zip(&curves.precision_recall)
            .flat_map(|(start, &point)| [(start, point.1), point])
            .collect()
    };
    curves(reports, class, titles, steps, chance)
}

pub fn calibration(reports: &[&ExperimentReport], class: Option<&str>) -> Option<Figure> {
    let points = |curves: &ClassCurves| {
        curves
            .calibration
            .iter()
            .map(|&(predicted, observed, _)| (predicted, observed))
            .collect()
    };
    let titles = [
        "Calibration",
        "predicted probability",
        "share that were positive",
    ];
    curves(reports, class, titles, points, |_| diagonal("perfect"))
}

fn matrix(classes: Vec<String>, counts: &[Vec<usize>], diagnostics: &Diagnostics) -> Figure {
    confusion_matrix(classes, counts).captioned(rows_caption(diagnostics))
}

/// `counts` are by actual class, then by predicted class.
pub fn confusion_matrix(classes: Vec<String>, counts: &[Vec<usize>]) -> Figure {
    let values = counts
        .iter()
        .map(|row| row.iter().map(|&count| Some(count as f64)).collect())
        .collect();
    let plot = Plot::Matrix {
        rows: classes.clone(),
        columns: classes,
        values,
        signed: false,
    };
    Figure::new(
        "Confusion matrix",
        Axis::titled("predicted"),
        Axis::titled("actual"),
        plot,
    )
}

pub fn confusion(report: &ExperimentReport) -> Option<Figure> {
    let diagnostics = report
        .diagnostics
        .as_ref()
        .filter(|diagnostics| !diagnostics.confusion.is_empty())?;
    Some(matrix(
        report.classes.clone(),
        &diagnostics.confusion,
        diagnostics,
    ))
}

/// Of two classes, with the threshold at `percent`: the true and false positives, then the false
/// and true negatives.
pub fn counts_at(report: &ExperimentReport, percent: usize) -> Option<[usize; 4]> {
    let [curves] = report.diagnostics.as_ref()?.curves.as_slice() else {
        return None;
    };
    let &(true_positives, false_positives) = curves.by_threshold.get(percent)?;
    Some([
        true_positives,
        false_positives,
        curves.positives.saturating_sub(true_positives),
        curves.negatives.saturating_sub(false_positives),
    ])
}

pub fn confusion_at(report: &ExperimentReport, percent: usize) -> Option<Figure> {
    let [
        true_positives,
        false_positives,
        false_negatives,
        true_negatives,
    ] = counts_at(report, percent)?;
    let positive = report.positive.clone()?;
    let negative = report
        .classes
        .iter()
        .find(|class| **class != positive)?
        .clone();
    Some(matrix(
        vec![negative, positive],
        &[
            vec![true_negatives, false_positives],
            vec![false_negatives, true_positives],
        ],
        report.diagnostics.as_ref()?,
    ))
}

/// Actual against predicted, and the residuals.
pub fn regression(report: &ExperimentReport) -> Option<[Figure; 2]> {
    let diagnostics = report.diagnostics.as_ref()?;
    let fit = diagnostics.fit.as_ref()?;
    let (low, high) = crate::scale::extent(fit.points.iter().map(|point| point.0));
    let line = |name, mark, slope: f64, start: f64| {
        Series::new(
            name,
            mark,
            [low, high].map(|x| (x, start + slope * x)).into(),
        )
    };
    let mut caption = rows_caption(diagnostics);
    if fit.points.len() < diagnostics.rows {
        caption += &format!(" A sample of {} is drawn.", text::count(fit.points.len()));
    }
    let predicted = Axis::titled(format!("predicted {}", report.target));
    let actual = Plot::points(vec![
        Series::new("", Mark::Dots, fit.points.clone()),
        line("fitted line", Mark::Line, fit.slope, fit.intercept),
        line("perfect", Mark::Guide, 1.0, 0.0),
    ]);
    let errors = fit
        .points
        .iter()
        .map(|&(predicted, actual)| (predicted, actual - predicted))
        .collect();
    let residuals = Plot::points(vec![
        Series::new("", Mark::Dots, errors),
        line("", Mark::Guide, 0.0, 0.0),
    ]);
    let slope = format!(
        "{caption} The fitted line has slope {}.",
        text::number(fit.slope)
    );
    Some([
        Figure::new(
            "Actual against predicted",
            predicted.clone(),
            Axis::titled(format!("actual {}", report.target)),
            actual,
        )
        .captioned(slope),
        Figure::new(
            "Residuals",
            predicted,
            Axis::titled("actual − predicted"),
            residuals,
        )
        .captioned(caption),
    ])
}

/// Each candidate's score on each fold, by its number in the table of candidates.
pub fn sweep(report: &ExperimentReport) -> Option<Figure> {
    let scored = || {
        report
            .candidates
            .iter()
            .enumerate()
            .filter_map(|(index, one)| Some((index as f64, one.cv.as_ref()?)))
    };
    scored().nth(1)?;
    let is_pooled = scored().any(|(_, cv)| cv.small_folds);
    let folds = scored()
        .filter(|_| !is_pooled)
        .flat_map(|(x, cv)| cv.folds.iter().map(move |&score| (x, score)))
        .collect();
    let scores = scored().map(|(x, cv)| (x, cv.score())).collect();
    let plot = Plot::points(if is_pooled {
        vec![Series::new("pooled", Mark::Line, scores)]
    } else {
        vec![
            Series::new("one fold", Mark::Dots, folds),
            Series::new("mean", Mark::Line, scores),
        ]
    });
    let numbers = AxisScale::Levels(
        (1..=report.candidates.len())
            .map(|number| number.to_string())
            .collect(),
    );
    let figure = Figure::new(
        "Sweep",
        Axis::new("candidate", numbers),
        Axis::titled(report.metric.title()),
        plot,
    );
    Some(figure.captioned(format!("Candidate {} won.", report.winner + 1)))
}

/// A linear model's coefficients, or a tree model's importances.
pub fn weights(report: &ExperimentReport) -> Option<Figure> {
    let terms = report
        .coefficients
        .iter()
        .filter(|coefficient| coefficient.term != "(intercept)");
    let mut weights: Vec<(String, f64)> = terms
        .map(|one| {
            (
                one.class.as_ref().map_or_else(
                    || one.term.clone(),
                    |class| format!("{class}: {}", one.term),
                ),
                one.scaled,
            )
        })
        .collect();
    let mut title = "Coefficients";
    let mut unit = "effect of one standard deviation";
    if weights.is_empty() {
        weights = report.importances.clone();
        title = "Importances";
        unit = "share of the trees' gain";
    }
    weights.first()?;
    weights.sort_short_by(|a, b| b.1.abs().total_cmp(&a.1.abs()));
    let caption = if weights.len() > MAX_BARS {
        format!("The {MAX_BARS} largest of {}.", weights.len())
    } else {
        String::new()
    };
    let (labels, values): (Vec<_>, Vec<_>) = weights.into_iter().take(MAX_BARS).unzip();
    let plot = Plot::Bars {
        labels,
        series: vec![BarSeries::new("", values)],
        sideways: true,
    };
    Some(Figure::new(title, Axis::titled("column"), Axis::titled(unit), plot).captioned(caption))
}
