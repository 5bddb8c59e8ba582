//! Bar charts and histograms.

use tablab_format::figure::{AnnotatedFigure, BarSeries, Figure};

use super::tooltip_text;
use crate::annotations;
use crate::axes::{self, Axes};
use crate::legend;
use crate::scale::Scale;
use crate::scene::Scene;
use crate::text;

pub fn grouped(
    scene: &mut Scene,
    annotated: &AnnotatedFigure,
    labels: &[String],
    series: &[BarSeries],
    sideways: bool,
) {
    let figure = &annotated.figure;
    legend::of_series(scene, series.iter().map(|series| &series.name));
    let sideways = sideways || axes::reads_better_sideways(scene, labels);

    let error = |series: &BarSeries, index: usize| series.errors.get(index).copied().unwrap_or(0.0);
    let ends = series.iter().flat_map(|series| {
        let values = series
            .values
            .iter()
            .enumerate()
            .filter_map(|(index, value)| Some((index, (*value)?)));
        values.flat_map(move |(index, value)| {
            [value - error(series, index), value + error(series, index)]
        })
    });
    let levels = Scale::of_levels(&figure.x.title, labels);
    let intervals = (0..series.len()).filter_map(|order| annotations::intervals(annotated, order));
    let interval_ends = intervals.flat_map(|(_, ends)| ends.iter().flatten());
    let ends = ends.chain(interval_ends.flat_map(|&(low, high)| [low, high]));
    let values = Scale::covering(&figure.y, ends.chain([0.0]));
    let axes = if sideways {
        let height = labels.len().max(1) as f64 * (14.0 + 10.0 * series.len() as f64);
        Axes::draw(scene, &values, &levels, height)
    } else {
        Axes::draw(scene, &levels, &values, Axes::usual_height(scene))
    };
    let place = |level: f64, value: f64| {
        axes.place(if sideways {
            (value, level)
        } else {
            (level, value)
        })
    };

    if values.range.0 < 0.0 && values.range.1 > 0.0 {
        let zero = [levels.range.0, levels.range.1].map(|level| place(level, 0.0));
        scene.line(zero, 1.0, scene.theme.muted());
    }
    scene.runs_down = sideways;
    let thickness = 0.76 / series.len() as f64;
    for (order, series) in series.iter().enumerate() {
        for (index, (label, value)) in labels.iter().zip(&series.values).enumerate() {
            let Some(value) = *value else { continue };
            let start = index as f64 - 0.38 + order as f64 * thickness;
            let from = place(start, 0.0);
            let to = place(start + thickness, value);
            scene.rect(from, to, scene.theme.series(order));
            let mut shown = text::number(value);
            let error = error(series, index);
            let mut whisker = None;
            if error > 0.0 {
                whisker = Some((value - error, value + error));
                shown += &format!(" ± {}", text::number(error));
            }
            if let Some((name, ends)) = annotations::intervals(annotated, order)
                && let Some(&Some(ends)) = ends.get(index)
            {
                whisker = Some(ends);
                shown += &format!("\n{name}: {}", annotations::range_text(ends));
            }
            if let Some((low, high)) = whisker {
                let middle = start + thickness / 2.0;
                let line = [place(middle, low), place(middle, high)];
                scene.line(line, 1.5, scene.theme.foreground());
            }
            let values = [
                (figure.x.title.as_str(), label.clone()),
                (&figure.y.title, shown),
            ];
            scene.target(
                from,
                to,
                tooltip_text(&series.name, &values),
                (order, index),
            );
        }
    }
}

pub fn histogram(scene: &mut Scene, figure: &Figure, edges: &[f64], series: &[BarSeries]) {
    legend::of_series(scene, series.iter().map(|series| &series.name));
    let count =
        |series: &BarSeries, bin: usize| series.values.get(bin).copied().flatten().unwrap_or(0.0);
    let totals = (0..edges.len()).map(|bin| series.iter().map(|series| count(series, bin)).sum());
    let x = Scale::covering(&figure.x, edges.iter().copied());
    let y = Scale::covering(&figure.y, totals.chain([0.0]));
    let axes = Axes::draw(scene, &x, &y, Axes::usual_height(scene));
    for (bin, edge) in edges.windows(2).enumerate() {
        let range = [edge[0], edge[1]]
            .map(|edge| text::on_scale(edge, &figure.x.scale))
            .join(" to ");
        let mut floor = 0.0;
        for (order, series) in series
            .iter()
            .enumerate()
            .filter(|(_, series)| count(series, bin) > 0.0)
        {
            let rows = count(series, bin);
            let from = axes.place((edge[0], floor));
            let to = axes.place((edge[1], floor + rows));
            let gap = if to.0 - from.0 > 4.0 { 1.0 } else { 0.0 };
            // A bin of a few rows among many thousands still shows.
            scene.rect(
                (from.0 + gap, from.1),
                (to.0, to.1.min(from.1 - 0.5)),
                scene.theme.series(order),
            );
            let values = [
                (figure.x.title.as_str(), range.clone()),
                (&figure.y.title, text::number(rows)),
            ];
            scene.target(from, to, tooltip_text(&series.name, &values), (order, bin));
            floor += rows;
        }
    }
}
