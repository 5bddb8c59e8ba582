//! A sweep's scores against its parameters.

use serde_json::Value;
use tablab_format::figure::{
    AnnotatedFigure, Annotation, Axis, AxisScale, Figure, Mark, Plot, Series,
};
use tablab_format::metric::Metric;
use tablab_format::report::{Candidate, CrossValidation};
use tablab_format::short_sort::ShortSort;

use crate::scale::extent;
use crate::tables::{param_text, param_words};
use crate::text;

/// Values that span this factor or more go on a log scale.
const LOG_SPAN: f64 = 50.0;

/// The parameters whose values differ among the candidates.
pub fn swept_params(candidates: &[Candidate]) -> Vec<&str> {
    let params = candidates
        .first()
        .into_iter()
        .flat_map(|first| &first.params);
    let varies = |(name, value): &(&String, &Value)| {
        candidates
            .iter()
            .any(|other| other.params.get(*name) != Some(value))
    };
    params
        .filter(varies)
        .map(|(name, _)| name.as_str())
        .collect()
}

fn value_of<'a>(candidate: &'a Candidate, name: &str) -> &'a Value {
    candidate.params.get(name).unwrap_or(&Value::Null)
}

/// Numbers ascend, and words keep their order.
fn sort_by_value(candidates: &[Candidate], indices: &mut [usize], name: &str) {
    let number = |index: usize| value_of(&candidates[index], name).as_f64().unwrap_or(0.0);
    indices.sort_short_by(|&a, &b| number(a).total_cmp(&number(b)));
}

/// The candidates that differ from the winner in one parameter alone, laid along its axis.
pub(super) struct ParamAxis {
    /// Each one's index among the candidates, and its place.
    pub places: Vec<(usize, f64)>,
    axis: Axis,
    is_log: bool,
    winner: usize,
    best: Annotation,
    /// Names the other swept parameters' values.
    others: String,
}

impl ParamAxis {
    pub fn new(candidates: &[Candidate], winner: usize, name: &str) -> Option<Self> {
        let best = candidates.get(winner)?;
        let mut others = swept_params(candidates);
        others.retain(|other| *other != name);
        let is_in_line = |&index: &usize| {
            let is_same =
                |other: &&str| value_of(&candidates[index], other) == value_of(best, other);
            others.iter().all(is_same)
        };
        let mut indices = Vec::from_iter((0..candidates.len()).filter(is_in_line));
        indices.get(1)?;
        sort_by_value(candidates, &mut indices, name);
        let values = Vec::from_iter(indices.iter().map(|&at| value_of(&candidates[at], name)));
        let numbers: Option<Vec<f64>> = values.iter().map(|value| value.as_f64()).collect();
        let (low, high) = extent(numbers.iter().flatten().copied().filter(|&own| own > 0.0));
        let is_wide = high / low >= LOG_SPAN;
        // A log scale has no place for 0, and a count has no ticks between its values.
        let numbers = numbers.filter(|numbers| match is_wide {
            true => numbers[0] > 0.0,
            false => numbers.len() > 20 || numbers.windows(2).any(|own| own[1] - own[0] != 1.0),
        });
        let is_log = is_wide && numbers.is_some();
        let (scale, xs) = match numbers {
            Some(numbers) => (AxisScale::Linear, numbers),
            None => (
                AxisScale::Levels(values.iter().map(|value| param_text(value)).collect()),
                (0..values.len()).map(|place| place as f64).collect(),
            ),
        };
        let places = Vec::from_iter(indices.into_iter().zip(xs));
        let named = |other: &&str| {
            format!(
                " With {} at its best, {}.",
                param_words(other),
                param_text(value_of(best, other))
            )
        };
        Some(Self {
            winner,
            best: Annotation::VerticalLine {
                x: places.iter().find(|(index, _)| *index == winner)?.1,
                label: format!("best: {}", param_text(value_of(best, name))),
            },
            places,
            axis: Axis::new(param_words(name), scale),
            is_log,
            others: others.iter().map(named).collect(),
        })
    }

    pub fn figure(
        self,
        what: &str,
        y: &str,
        series: Vec<Series>,
        caption: &str,
    ) -> AnnotatedFigure {
        let title = format!("{what} against {}", self.axis.title);
        let figure = Figure::new(title, self.axis, Axis::titled(y), Plot::points(series));
        let mut figure = AnnotatedFigure::from(figure.captioned(caption.to_owned() + &self.others));
        figure.log_x = self.is_log;
        figure.with(self.best)
    }
}

/// A curve for each swept parameter, and a heat map of the first two. `training` has each
/// candidate's score on its own training rows, or is empty.
pub fn sweep(
    metric: Metric,
    candidates: &[Candidate],
    winner: usize,
    training: &[Option<f64>],
) -> Vec<AnnotatedFigure> {
    let swept = swept_params(candidates);
    if candidates.iter().all(|candidate| candidate.cv.is_none()) {
        return Vec::new();
    }
    let axes = swept
        .iter()
        .filter_map(|name| ParamAxis::new(candidates, winner, name));
    let mut figures = Vec::from_iter(axes.map(|axis| curve(axis, metric, candidates, training)));
    if let [first, second, ..] = swept[..] {
        figures.push(heat_map(
            metric,
            candidates,
            [first, second],
            swept.len() > 2,
        ));
    }
    figures
}

fn direction(metric: Metric) -> &'static str {
    if metric.higher_is_better() {
        "Higher is better."
    } else {
        "Lower is better."
    }
}

fn curve(
    axis: ParamAxis,
    metric: Metric,
    candidates: &[Candidate],
    training: &[Option<f64>],
) -> AnnotatedFigure {
    let places = || axis.places.iter().copied();
    let scored = || places().filter_map(|(index, x)| Some((x, candidates[index].cv.as_ref()?)));
    let held_out = scored().map(|(x, cv)| (x, cv.score())).collect();
    let mut series = vec![Series::new("cross-validated", Mark::Line, held_out)];
    let mut caption = direction(metric).to_owned();
    if !training.is_empty() {
        let points = places().filter_map(|(index, x)| Some((x, (*training.get(index)?)?)));
        series.push(Series::new("training", Mark::Line, points.collect()));
        caption += " A training score far better than the cross-validated one shows overfitting.";
    }
    caption += &ties(&axis, candidates).unwrap_or_default();
    let n_failed = places().count() - scored().count();
    if n_failed > 0 {
        caption += &format!(
            " No score was found for {}.",
            text::counted(n_failed, "candidate")
        );
    }
    let ends = |cv: &CrossValidation| (cv.mean - cv.spread, cv.mean + cv.spread);
    let band = scored()
        .all(|(_, cv)| !cv.small_folds)
        .then(|| Annotation::Band {
            name: "± 1 SD over the folds".to_owned(),
            series: 0,
            ends: scored().map(|(_, cv)| ends(cv)).collect(),
        });
    let mut figure = axis.figure("Score", metric.title(), series, &caption);
    figure.annotations.extend(band);
    figure
}

/// Names the values that score as the best one does, but for noise.
fn ties(axis: &ParamAxis, candidates: &[Candidate]) -> Option<String> {
    const MAX_NAMED: usize = 8;
    let best = candidates[axis.winner].cv.as_ref()?;
    let is_tied = |&&(index, _): &&(usize, f64)| {
        let cv = candidates[index].cv.as_ref();
        index != axis.winner && cv.is_some_and(|cv| best.is_within_noise_of(cv))
    };
    let tied = axis.places.iter().filter(is_tied);
    let values = Vec::from_iter(tied.map(|&(_, x)| text::on_scale(x, &axis.axis.scale)));
    let listed = match &values[..] {
        [] => return None,
        [first, .., last] if values.len() > MAX_NAMED => {
            format!("{} values from {first} to {last}", values.len())
        }
        _ => values.join(", "),
    };
    Some(format!(
        " As good as the best, but for noise: {listed}. Of equals, prefer the simplest."
    ))
}

fn heat_map(
    metric: Metric,
    candidates: &[Candidate],
    names: [&str; 2],
    has_others: bool,
) -> AnnotatedFigure {
    let label = |index: usize, name: &str| param_text(value_of(&candidates[index], name));
    let [rows, columns] = names.map(|name| {
        let mut indices = Vec::from_iter(0..candidates.len());
        sort_by_value(candidates, &mut indices, name);
        let mut labels = Vec::new();
        for label in indices.into_iter().map(|index| label(index, name)) {
            if !labels.contains(&label) {
                labels.push(label);
            }
        }
        labels
    });
    let better = if metric.higher_is_better() {
        f64::max
    } else {
        f64::min
    };
    let mut values = vec![vec![None::<f64>; columns.len()]; rows.len()];
    for (index, candidate) in candidates.iter().enumerate() {
        let row = rows.iter().position(|own| *own == label(index, names[0]));
        let column = columns
            .iter()
            .position(|own| *own == label(index, names[1]));
        if let (Some(row), Some(column), Some(cv)) = (row, column, &candidate.cv) {
            let cell = &mut values[row][column];
            *cell = Some(better(cell.unwrap_or(f64::NAN), cv.score()));
        }
    }
    let shade_range = shade_range(metric, values.iter().flatten().flatten().copied().collect());
    let [y, x] = names.map(param_words);
    let title = format!("Cross-validated {} by {y} and {x}", metric.title());
    let plot = Plot::Matrix {
        rows,
        columns,
        values,
        signed: false,
    };
    let mut caption = format!(
        "{} The best cells have the strongest shade.",
        direction(metric)
    );
    if has_others {
        caption += " Each cell is the best over the other parameters.";
    }
    let figure = Figure::new(title, Axis::titled(x), Axis::titled(y), plot);
    let mut figure = AnnotatedFigure::from(figure.captioned(caption));
    figure.shade_range = shade_range;
    figure
}

/// The worst quarter share the weakest shade, or one very bad score would make the rest look alike.
fn shade_range(metric: Metric, mut scores: Vec<f64>) -> Option<(f64, f64)> {
    scores.sort_short_by(f64::total_cmp);
    if !metric.higher_is_better() {
        scores.reverse();
    }
    Some((*scores.get(scores.len() / 4)?, *scores.last()?))
}
