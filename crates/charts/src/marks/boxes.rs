//! Box plots.

use plotters::style::Color;
use tablab_format::figure::{BoxStats, Figure};

use super::tooltip_text;
use crate::axes::{self, Axes};
use crate::scale::Scale;
use crate::scene::Scene;
use crate::text;

const MAX_HALF_WIDTH: f64 = 44.0;

pub fn draw(scene: &mut Scene, figure: &Figure, boxes: &[BoxStats]) {
    let labels: Vec<String> = boxes.iter().map(|stats| stats.label.clone()).collect();
    let ends = boxes.iter().flat_map(|stats| {
        stats
            .outliers
            .iter()
            .copied()
            .chain(<[f64; 2]>::from(stats.whiskers))
    });
    let levels = Scale::of_levels(&figure.x.title, &labels);
    let values = Scale::covering(&figure.y, ends);
    let sideways = axes::reads_better_sideways(scene, &labels);
    let axes = if sideways {
        Axes::draw(scene, &values, &levels, labels.len() as f64 * 20.0)
    } else {
        Axes::draw(scene, &levels, &values, Axes::usual_height(scene))
    };
    scene.runs_down = sideways;
    let place = |level: f64, value: f64| {
        axes.place(if sideways {
            (value, level)
        } else {
            (level, value)
        })
    };
    // In levels. A few boxes must not fill a wide chart.
    let half = (MAX_HALF_WIDTH * boxes.len() as f64 / (axes.right - axes.left)).min(0.3);
    let colour = scene.theme.series(0);
    let foreground = scene.theme.foreground();
    let shown = |value: f64| text::on_scale(value, &figure.y.scale);
    for (index, stats) in boxes.iter().enumerate() {
        let middle = index as f64;
        let start = middle - half;
        let end = middle + half;
        let [lower, median, upper] = stats.quartiles;
        let (low, high) = stats.whiskers;
        scene.line([place(middle, low), place(middle, lower)], 1.5, colour);
        scene.line([place(middle, upper), place(middle, high)], 1.5, colour);
        scene.rect(place(start, lower), place(end, upper), colour.mix(0.45));
        scene.line([place(start, median), place(end, median)], 2.0, foreground);
        let values = [
            (figure.x.title.as_str(), stats.label.clone()),
            ("rows", text::count(stats.rows)),
            ("median", shown(stats.quartiles[1])),
            (
                "interquartile range",
                format!(
                    "{} to {}",
                    shown(stats.quartiles[0]),
                    shown(stats.quartiles[2])
                ),
            ),
        ];
        let text = tooltip_text("", &values);
        scene.target(place(start, low), place(end, high), text, (0, index));
        for &outlier in &stats.outliers {
            let at = place(middle, outlier);
            scene.dot(at, 2.0, colour.mix(0.45));
            scene.tooltip(
                at,
                at,
                tooltip_text("", &[(&figure.y.title, shown(outlier))]),
            );
        }
    }
}
