//! A fit over one feature: its predictions or its probabilities, with their band.

use tablab_format::figure::{
    AnnotatedFigure, Annotation, Axis, AxisScale, Figure, Mark, Plot, Series,
};
use tablab_learn::base::FoldData;
use tablab_learn::dataset::FeatureBlock;
use tablab_learn::model_selection::{Resampler, bootstrap_estimate};
use tablab_learn::progress::Progress;
use tablab_learn::registry;

use super::fit::{DrawnFit, predict_grid, widened};
use crate::error::EngineError;

const GRID_POINTS: usize = 201;
/// A line that runs off to infinity must not spoil the figure's JSON.
const MAX_VALUE: f64 = 1e300;
/// The resamples for a fit of up to so many rows times its cost. A dearer fit gets no band.
const RESAMPLES: [(f64, u32); 2] = [(1e5, 100), (1e6, 40)];
/// The dots are series 0.
const CURVE: usize = 1;

fn bounded(value: f64) -> f64 {
    value.clamp(-MAX_VALUE, MAX_VALUE)
}

pub fn figure(drawn: &DrawnFit, progress: &Progress) -> Result<AnnotatedFigure, EngineError> {
    let target = &drawn.task.target_spec;
    let xs = drawn.values(0);
    let (low, high) = widened(&xs, drawn.extend);
    let place = |step: usize| low + (high - low) * step as f64 / (GRID_POINTS - 1) as f64;
    let grid = [Vec::from_iter((0..GRID_POINTS).map(place))];
    let predictions = predict_grid(&drawn.fit, &grid);
    let line = |name: &str, output: usize| {
        let points = grid[0]
            .iter()
            .copied()
            .zip(predictions.column(output).map(bounded));
        Series::new(name, Mark::Line, points.collect())
    };

    let mut ys = target.target.gather(drawn.rows());
    let has_many_classes = target.classes.len() > 2;
    let (y, lines) = match target.positive {
        Some(positive) => {
            ys.iter_mut()
                .for_each(|y| *y = f64::from(*y == positive as f64));
            let title = format!(
                "probability that {} is {}",
                target.name, target.classes[positive]
            );
            (
                Axis::new(title, AxisScale::Unit),
                vec![line("fit", positive)],
            )
        }
        None if has_many_classes => {
            ys.fill(0.0);
            let classes = target.classes.iter().enumerate();
            let lines = classes.map(|(output, class)| line(class, output)).collect();
            (
                Axis::new(
                    format!("probability of each {}", target.name),
                    AxisScale::Unit,
                ),
                lines,
            )
        }
        None => (Axis::titled(&target.name), vec![line("fit", 0)]),
    };
    let dots = xs.iter().copied().zip(ys.iter().copied()).collect();
    let series = [vec![Series::new("row", Mark::Dots, dots)], lines].concat();
    let x = Axis::titled(&drawn.task.features.names[0]);
    let figure = Figure::new("", x, y, Plot::points(series));
    let mut figure = AnnotatedFigure::from(figure).with(Annotation::Muted { series: 0 });
    if target.classes.is_empty() {
        // From the data alone, so that models side by side share their axes.
        figure.y_range = Some(widened(&ys, 0.15 + drawn.extend));
    }
    if !has_many_classes && add_intervals(drawn, &grid[0], &mut figure).is_none() {
        add_bootstrap_band(drawn, &grid, &mut figure, progress)?;
    }
    if drawn.extend > 0.0 {
        let (first, last) = widened(&xs, 0.0);
        let edge = |x| Annotation::VerticalLine {
            x,
            label: String::new(),
        };
        figure.annotations.extend([first, last].map(edge));
        figure.figure.caption += " Past the dashed lines there are no rows, so it extrapolates.";
    }
    Ok(figure)
}

fn band(name: &str, ends: impl Iterator<Item = [f64; 2]>) -> Annotation {
    Annotation::Band {
        name: name.to_owned(),
        series: CURVE,
        ends: ends
            .map(|[low, high]| (bounded(low), bounded(high)))
            .collect(),
    }
}

/// `None` if the model has no standard errors.
fn add_intervals(drawn: &DrawnFit, grid: &[f64], figure: &mut AnnotatedFigure) -> Option<()> {
    let features = drawn
        .fit
        .compile()
        .transform(&[FeatureBlock::dense(grid.to_vec())]);
    let rows = Vec::from_iter(0..grid.len() as u32);
    let estimator = registry::fitted_estimator(&drawn.fit.result.predictor);
    let intervals = estimator.intervals(&features, &rows)?;
    let caption = &mut figure.figure.caption;
    *caption += "The confidence band is for the curve";
    if intervals.iter().all(|own| own.prediction.is_some()) {
        let ends = intervals.iter().filter_map(|own| own.prediction);
        figure.annotations.push(band("95% prediction band", ends));
        *caption += ", and the prediction band for one new row";
    }
    *caption += ".";
    let ends =
        intervals.iter().map(
            |own| match (drawn.task.target_spec.positive, own.confidence) {
                (Some(0), [low, high]) => [1.0 - high, 1.0 - low],
                (_, ends) => ends,
            },
        );
    figure.annotations.push(band("95% confidence band", ends));
    Some(())
}

fn add_bootstrap_band(
    drawn: &DrawnFit,
    grid: &[Vec<f64>],
    figure: &mut AnnotatedFigure,
    progress: &Progress,
) -> Result<(), EngineError> {
    let rows = drawn.rows();
    // A lazy learner's cost is in its predictions, of which a curve needs few.
    let is_lazy = drawn.pipeline.estimator().is_lazy();
    let work = rows.len() as f64 * drawn.pipeline.cost() * if is_lazy { 0.1 } else { 1.0 };
    let Some((_, n_resamples)) = RESAMPLES.into_iter().find(|(most, _)| work <= *most) else {
        figure.figure.caption += "It has no band, as refitting this many rows would be slow.";
        return Ok(());
    };
    let output = drawn.task.target_spec.positive.unwrap_or(0);
    let refit = |places: &[u32], progress: &Progress| {
        let resample = Vec::from_iter(places.iter().map(|&place| rows[place as usize]));
        match drawn
            .pipeline
            .fit(&FoldData::new(drawn.dataset, &resample), progress)
        {
            Ok(fit) => predict_grid(&fit, grid).column(output).map(Some).collect(),
            Err(_) => Vec::new(),
        }
    };
    let resampler = Resampler::new(rows, &drawn.dataset.keys, drawn.dataset.seed);
    let curves = resampler.run(n_resamples, progress, &refit)?;
    let ends = |at| bootstrap_estimate("", 0.0, &curves, at).map(|own| [own.low, own.high]);
    if let Some(ends) = (0..GRID_POINTS).map(ends).collect::<Option<Vec<_>>>() {
        figure
            .annotations
            .push(band("95% bootstrap band", ends.into_iter()));
        figure.figure.caption += &format!(
            "The band shows how the curve varies over {n_resamples} resamples of the rows."
        );
    }
    Ok(())
}
