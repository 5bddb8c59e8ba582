//! Box plots.

use plotters::style::Color;
use tablab_format::figure::{BoxStats, Figure};

use super::tooltip_text;
use crate::axes::Axes;
use crate::scale::Scale;
use crate::scene::Scene;
use crate::text;

pub fn draw(scene: &mut Scene, figure: &Figure, boxes: &[BoxStats]) {
    let labels: Vec<String> = boxes.iter().map(|stats| stats.label.clone()).collect();
    let ends = boxes.iter().flat_map(|stats| {
        stats
            .outliers
            .iter()
            .copied()
            .chain(<[f64; 2]>::from(stats.whiskers))
    });
    let x = Scale::of_levels(&figure.x.title, &labels);
    let y = Scale::covering(&figure.y, ends);
    let axes = Axes::draw(scene, &x, &y, Axes::usual_height(scene));
    let half = ((axes.right - axes.left) / boxes.len() as f64 * 0.3).min(44.0);
    let colour = scene.theme.series(0);
    let foreground = scene.theme.foreground();
    let shown = |value: f64| text::on_scale(value, &figure.y.scale);
    for (index, stats) in boxes.iter().enumerate() {
        let middle = axes.x(index as f64);
        let [lower, median, upper] = stats.quartiles.map(|value| axes.y(value));
        let low = axes.y(stats.whiskers.0);
        let high = axes.y(stats.whiskers.1);
        scene.line([(middle, low), (middle, lower)], 1.5, colour);
        scene.line([(middle, upper), (middle, high)], 1.5, colour);
        scene.rect(
            (middle - half, lower),
            (middle + half, upper),
            colour.mix(0.45),
        );
        scene.line(
            [(middle - half, median), (middle + half, median)],
            2.0,
            foreground,
        );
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
        scene.tooltip(
            (middle - half, low),
            (middle + half, high),
            tooltip_text("", &values),
        );
        for &outlier in &stats.outliers {
            let at = (middle, axes.y(outlier));
            scene.dot(at, 2.0, colour.mix(0.45));
            scene.tooltip(
                at,
                at,
                tooltip_text("", &[(&figure.y.title, shown(outlier))]),
            );
        }
    }
}
