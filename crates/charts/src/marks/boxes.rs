//! Box plots.

use plotters::style::Color;
use tablab_format::figure::{BoxStats, Figure};

use super::hover;
use crate::frame::Frame;
use crate::ruler::Ruler;
use crate::scene::Scene;
use crate::text;

pub fn draw(scene: &mut Scene, figure: &Figure, spreads: &[BoxStats]) {
    let labels: Vec<String> = spreads.iter().map(|spread| spread.label.clone()).collect();
    let ends = spreads.iter().flat_map(|spread| {
        spread
            .outliers
            .iter()
            .copied()
            .chain(<[f64; 2]>::from(spread.whiskers))
    });
    let x = Ruler::of_levels(&figure.x.title, &labels);
    let y = Ruler::over(&figure.y, ends);
    let frame = Frame::draw(scene, &x, &y, Frame::usual_height(scene));
    let half = ((frame.right - frame.left) / spreads.len() as f64 * 0.3).min(44.0);
    let colour = scene.theme.series(0);
    let ink = scene.theme.ink();
    let shown = |value: f64| text::on_scale(value, &figure.y.scale);
    for (index, spread) in spreads.iter().enumerate() {
        let middle = frame.x(index as f64);
        let [lower, median, upper] = spread.quartiles.map(|value| frame.y(value));
        let low = frame.y(spread.whiskers.0);
        let high = frame.y(spread.whiskers.1);
        scene.line([(middle, low), (middle, lower)], 1.5, colour);
        scene.line([(middle, upper), (middle, high)], 1.5, colour);
        scene.rect(
            (middle - half, lower),
            (middle + half, upper),
            colour.mix(0.45),
        );
        scene.line([(middle - half, median), (middle + half, median)], 2.0, ink);
        let values = [
            (figure.x.title.as_str(), spread.label.clone()),
            ("rows", text::count(spread.rows)),
            ("median", shown(spread.quartiles[1])),
            (
                "middle half",
                format!(
                    "{} to {}",
                    shown(spread.quartiles[0]),
                    shown(spread.quartiles[2])
                ),
            ),
        ];
        scene.target(
            (middle - half, low),
            (middle + half, high),
            hover("", &values),
        );
        for &outlier in &spread.outliers {
            let at = (middle, frame.y(outlier));
            scene.dot(at, 2.0, colour.mix(0.45));
            scene.target(at, at, hover("", &[(&figure.y.title, shown(outlier))]));
        }
    }
}
