//! Scatters, lines and areas.

use plotters::style::Color;
use plotters::style::text_anchor::HPos;
use tablab_format::figure::{Figure, Mark, Series};

use super::tooltip_text;
use crate::axes::Axes;
use crate::legend;
use crate::scale::{Scale, extent, normalise};
use crate::scene::{Point, Scene};
use crate::text;

pub fn draw(
    scene: &mut Scene,
    figure: &Figure,
    series: &[Series],
    size: Option<&str>,
    shade: Option<&str>,
) {
    let theme = scene.theme;
    let colour = |order: usize, one: &Series| {
        if one.mark == Mark::Guide {
            theme.muted()
        } else {
            theme.series(order)
        }
    };
    if series.len() > 1 {
        let named = series
            .iter()
            .enumerate()
            .filter(|(_, one)| !one.name.is_empty());
        legend::draw(
            scene,
            named.map(|(order, one)| (one.name.clone(), colour(order, one))),
        );
    }
    let sizes = extent(series.iter().flat_map(|one| one.sizes.iter().copied()));
    let shades = extent(series.iter().flat_map(|one| one.shades.iter().copied()));
    // A dot's area, not its radius, grows with the value.
    let radius = |value: f64| (2.5 + 34.0 * normalise(value, sizes)).sqrt();
    if let Some(name) = size {
        gradient_legend(scene, name, sizes, |scene, at, value| {
            scene.dot(at, radius(value), theme.muted().mix(0.6))
        });
    }
    if let Some(name) = shade {
        gradient_legend(scene, name, shades, |scene, at, value| {
            scene.dot(at, 5.5, theme.colormap(normalise(value, shades)))
        });
    }

    let all = || series.iter().flat_map(|one| one.points.iter().copied());
    let floor = series
        .iter()
        .any(|one| one.mark == Mark::Area)
        .then_some(0.0);
    let x = Scale::covering(&figure.x, all().map(|point| point.0));
    let y = Scale::covering(&figure.y, all().map(|point| point.1).chain(floor));
    let axes = Axes::draw(scene, &x, &y, Axes::usual_height(scene));
    let (plain_radius, opacity) = match all().count() {
        0..=60 => (4.0, 0.9),
        61..=700 => (3.0, 0.7),
        _ => (2.0, 0.4),
    };

    for (order, one) in series.iter().enumerate() {
        let colour = colour(order, one);
        let placed: Vec<Point> = one.points.iter().map(|&point| axes.place(point)).collect();
        if let (Mark::Area, Some(first), Some(last)) = (one.mark, placed.first(), placed.last()) {
            let base = [(last.0, axes.y(0.0)), (first.0, axes.y(0.0))];
            scene.polygon(
                placed.iter().copied().chain(base).collect(),
                colour.mix(0.25),
            );
        }
        if one.mark != Mark::Dots {
            scene.line(
                placed.clone(),
                if one.mark == Mark::Guide { 1.0 } else { 2.0 },
                colour,
            );
        }
        if one.mark == Mark::Guide {
            continue;
        }
        for (index, (&at, &(x, y))) in placed.iter().zip(&one.points).enumerate() {
            let sized = one.sizes.get(index).copied();
            let shaded = one.shades.get(index).copied();
            if one.mark == Mark::Dots {
                let colour =
                    shaded.map_or(colour, |value| theme.colormap(normalise(value, shades)));
                scene.dot(at, sized.map_or(plain_radius, radius), colour.mix(opacity));
            } else if placed.len() <= 24 {
                scene.dot(at, 3.0, colour);
            }
            let mut values = vec![
                (figure.x.title.as_str(), text::on_scale(x, &figure.x.scale)),
                (&figure.y.title, text::on_scale(y, &figure.y.scale)),
            ];
            values.extend(size.zip(sized.map(text::number)));
            values.extend(shade.zip(shaded.map(text::number)));
            scene.target(at, at, tooltip_text(&one.name, &values), (order, index));
        }
    }
}

/// A legend row such as "passengers: 1 ∙ • ● 6".
fn gradient_legend(
    scene: &mut Scene,
    name: &str,
    (low, high): (f64, f64),
    sample: impl Fn(&mut Scene, Point, f64),
) {
    let middle = scene.grow(20.0) + 10.0;
    let start = format!(
        "{}:  {}",
        text::truncated(name, scene.width * 0.3),
        text::number(low)
    );
    scene.text(&start, (2.0, middle), HPos::Left, scene.theme.foreground());
    let left = text::width(&start) + 12.0;
    for step in 0..5 {
        sample(
            scene,
            (left + 14.0 * f64::from(step), middle),
            low + (high - low) * f64::from(step) / 4.0,
        );
    }
    scene.text(
        &text::number(high),
        (left + 68.0, middle),
        HPos::Left,
        scene.theme.foreground(),
    );
}
