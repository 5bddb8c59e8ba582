//! The plots that check a regression: residuals, normal Q-Q, and leverage.

use tablab_charts::results;
use tablab_charts::text::number;
use tablab_format::figure::{AnnotatedFigure, Annotation, Axis, Figure, Mark, Plot, Series};
use tablab_format::model::Family;
use tablab_format::report::ExperimentReport;
use tablab_learn::math::{MeanStd, normal_quantile};
use tablab_learn::progress::Progress;
use tablab_learn::random::{Purpose, Random};

use super::influence::{Influence, RowInfluence, influence};
use super::{Figures, MAX_DOTS};
use crate::text;
use crate::trained::TrainedExperiment;

/// The rows of most influence are drawn whatever the sample, and the first few are named.
const ALWAYS_DRAWN: usize = 100;
const NAMED: usize = 3;
const STANDARDISED: &str = "standardised residual";

pub fn figures(
    trained: &TrainedExperiment,
    report: &ExperimentReport,
    progress: &Progress,
) -> Figures {
    Ok(match influence(trained, progress)? {
        Some(found) => of_influence(found, &report.target, trained.seed),
        None => of_held_out_rows(report).map(Vec::from).unwrap_or_default(),
    })
}

/// Without least squares there is no leverage, and training residuals would flatter the model.
fn of_held_out_rows(report: &ExperimentReport) -> Option<[AnnotatedFigure; 2]> {
    let [_, residuals] = results::regression(report)?;
    let points = &report.diagnostics.as_ref()?.fit.as_ref()?.points;
    let errors = Vec::from_iter(points.iter().map(|(predicted, actual)| actual - predicted));
    let scaling = MeanStd::of(&errors);
    let scores = errors.into_iter().map(|error| scaling.standardise(error));
    let qq = normal_qq(scores.collect(), &residuals.caption);
    Some([residuals.into(), qq])
}

fn of_influence(mut found: Influence, target: &str, seed: u64) -> Vec<AnnotatedFigure> {
    found
        .rows
        .sort_by(|a, b| b.cooks_distance.total_cmp(&a.cooks_distance));
    let (first, rest) = found.rows.split_at(ALWAYS_DRAWN.min(found.rows.len()));
    let sample = Random::new(seed, Purpose::Sample).sample(rest, MAX_DOTS - ALWAYS_DRAWN);
    let drawn = [first, &sample].concat();
    let mut basis = format!(
        "On the {} that it was fitted on.",
        text::count(found.n_rows, "row")
    );
    if found.rows.len() < found.n_rows {
        let exact = text::count(found.n_rows - found.rows.len(), "row");
        basis += &format!(" Left out for a leverage of 1: {exact}.");
    }
    let mut dots_basis = basis.clone();
    if drawn.len() < found.rows.len() {
        dots_basis += &format!(" The {ALWAYS_DRAWN} of most influence and a sample are drawn.");
    }
    let dots = |place: fn(&RowInfluence) -> (f64, f64)| {
        Series::new("", Mark::Dots, drawn.iter().map(place).collect())
    };
    let finished = |figure: Figure, reading: &str| {
        let labels = drawn
            .iter()
            .map(|own| format!("row {}", own.row + 1))
            .collect();
        AnnotatedFigure::from(figure.captioned(format!("{reading} {dots_basis}")))
            .with(Annotation::HorizontalLine {
                y: 0.0,
                label: String::new(),
            })
            .with(Annotation::PointLabels {
                series: 0,
                labels,
                drawn: NAMED,
            })
    };

    let is_gaussian = found.family == Family::Gaussian;
    let (x, reading) = match found.family {
        Family::Binomial => (
            "fitted probability".to_owned(),
            "Each class makes one curve.",
        ),
        _ => (
            format!(
                "fitted {}{target}",
                if found.is_logarithmic { "log of " } else { "" }
            ),
            "A curve shows that a term is missing, and a funnel that the variance is not as \
             assumed.",
        ),
    };
    let y = Axis::titled(if is_gaussian {
        "residual"
    } else {
        "Pearson residual"
    });
    let plot = Plot::points(vec![dots(|own| (own.fitted, own.residual))]);
    let residuals = Figure::new("Residuals against fitted", Axis::titled(x), y, plot);
    let mut figures = vec![finished(residuals, reading)];
    if is_gaussian {
        figures.push(normal_qq(
            found.rows.iter().map(|own| own.standardised).collect(),
            &basis,
        ));
    }

    let mut series = dots(|own| (own.leverage, own.standardised));
    series.sizes = drawn.iter().map(|own| own.cooks_distance).collect();
    let size = Some("Cook's distance".to_owned());
    let plot = Plot::Points {
        series: vec![series],
        size,
        shade: None,
    };
    let [x, y] = ["leverage", STANDARDISED].map(Axis::titled);
    let reading = format!(
        "A row of high leverage has unusual features. Cook's distance is how much the fit moves \
         without the row: the largest is {}, and above 0.5 is much.",
        number(drawn.first().map_or(0.0, |own| own.cooks_distance))
    );
    let leverage = finished(
        Figure::new("Residuals against leverage", x, y, plot),
        &reading,
    );
    let twice_the_mean = 2.0 * found.n_coefficients as f64 / found.n_rows as f64;
    figures.push(
        leverage.with(Annotation::VerticalLine {
            x: twice_the_mean.min(1.0),
            label: if twice_the_mean < 1.0 {
                "twice the mean"
            } else {
                ""
            }
            .to_owned(),
        }),
    );
    figures
}

/// With the plotting positions of statsmodels' `qqplot`.
fn normal_qq(mut scores: Vec<f64>, basis: &str) -> AnnotatedFigure {
    scores.sort_by(f64::total_cmp);
    let count = scores.len();
    let stride = count.div_ceil(MAX_DOTS);
    let is_drawn = |&at: &usize| at % stride == 0 || at.min(count - 1 - at) < ALWAYS_DRAWN;
    let point = |at: usize| {
        (
            normal_quantile((at + 1) as f64 / (count + 1) as f64),
            scores[at],
        )
    };
    let points = Vec::from_iter((0..count).filter(is_drawn).map(point));
    let reach = points.last().map_or(1.0, |last| last.0);
    let plot = Plot::points(vec![
        Series::new("", Mark::Dots, points),
        Series::new("", Mark::Guide, vec![(-reach, -reach), (reach, reach)]),
    ]);
    let [x, y] = ["normal quantile", STANDARDISED].map(Axis::titled);
    let caption = format!("Normally distributed residuals lie along the line. {basis}");
    Figure::new("Normal Q-Q plot", x, y, plot)
        .captioned(caption)
        .into()
}
