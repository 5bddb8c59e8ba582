//! Pie charts.

use std::f64::consts::TAU;

use plotters::style::text_anchor::HPos;

use crate::axes::Axes;
use crate::legend;
use crate::scene::Scene;
use crate::text;
use crate::theme::Theme;

pub fn draw(scene: &mut Scene, slices: &[(String, f64)]) {
    let theme = scene.theme;
    let slices: Vec<_> = slices.iter().filter(|(_, value)| *value > 0.0).collect();
    legend::draw(
        scene,
        slices
            .iter()
            .enumerate()
            .map(|(index, (name, _))| (name.clone(), theme.series(index))),
    );
    let radius = Axes::usual_height(scene) / 2.0 + 10.0;
    let centre = (
        scene.width / 2.0,
        scene.grow(2.0 * radius + 20.0) + radius + 10.0,
    );
    let place = |turn: f64, reach: f64| {
        (
            centre.0 + radius * reach * (turn * TAU).sin(),
            centre.1 - radius * reach * (turn * TAU).cos(),
        )
    };
    let total: f64 = slices.iter().map(|(_, value)| value).sum();
    let mut start = 0.0;
    for (index, (name, value)) in slices.iter().enumerate() {
        let share = value / total;
        let colour = theme.series(index);
        let steps = (share * 120.0).ceil().max(1.0) as usize;
        let turns = || (0..=steps).map(move |step| start + share * step as f64 / steps as f64);
        scene.polygon(
            turns()
                .map(|turn| place(turn, 1.0))
                .chain([centre])
                .collect(),
            colour,
        );
        if slices.len() > 1 {
            scene.line(
                [place(start, 1.0), centre, place(start + share, 1.0)],
                1.0,
                theme.background(),
            );
        }
        if share > 0.05 {
            scene.text_if_free(
                &text::percent(share),
                place(start + share / 2.0, 0.68),
                HPos::Center,
                Theme::text_colour_on(colour),
            );
        }
        let label = format!(
            "{name}\n{} ({})",
            text::number(*value),
            text::percent(share)
        );
        for turn in turns()
            .take(steps)
            .map(|turn| turn + share / steps as f64 / 2.0)
        {
            for at in [0.2, 0.45, 0.7, 0.92].map(|reach| place(turn, reach)) {
                scene.tooltip(at, at, label.clone());
            }
        }
        let middle = place(start + share / 2.0, 0.85);
        scene.target(middle, middle, label, (0, index));
        start += share;
    }
}
