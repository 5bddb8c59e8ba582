//! Scatters, lines and areas.

use plotters::style::Color;
use plotters::style::text_anchor::HPos;
use tablab_format::figure::{AnnotatedFigure, Annotation, AxisScale, Mark, Series};

use super::overlays::{FEW_NAMES, Overlays};
use super::tooltip_text;
use crate::annotations;
use crate::axes::Axes;
use crate::legend;
use crate::scale::{Scale, extent, normalise};
use crate::scene::{Point, Scene};
use crate::text;

pub fn draw(
    scene: &mut Scene,
    annotated: &AnnotatedFigure,
    series: &[Series],
    size: Option<&str>,
    shade: Option<&str>,
) {
    let figure = &annotated.figure;
    let theme = scene.theme;
    let is_muted = |order: usize| annotations::is_muted(annotated, order);
    let colour = |(order, one): (usize, &Series)| {
        if one.mark == Mark::Guide || is_muted(order) {
            return theme.muted();
        }
        theme.series((0..order).filter(|&earlier| !is_muted(earlier)).count())
    };
    let colours = Vec::from_iter(series.iter().enumerate().map(colour));
    let overlays = Overlays {
        annotations: &annotated.annotations,
        series,
        colours: &colours,
        has_shades: shade.is_some(),
    };
    let is_listed =
        |&order: &usize| series.len() > 1 && !series[order].name.is_empty() && !is_muted(order);
    let listed = (0..series.len()).filter(is_listed);
    let entries = listed.map(|order| (series[order].name.clone(), colours[order]));
    let bands = overlays.legend(scene);
    legend::draw(scene, entries.chain(bands));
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

    let axes = draw_axes(scene, annotated, &overlays);
    overlays.draw_behind(scene, &axes);
    let n_dots = series
        .iter()
        .filter(|one| one.mark == Mark::Dots)
        .map(|one| one.points.len());
    let (plain_radius, opacity) = match n_dots.sum() {
        0..=60 => (4.0, 0.9),
        61..=700 => (3.0, 0.7),
        _ => (2.0, 0.4),
    };

    for (order, one) in series.iter().enumerate() {
        let colour = colours[order];
        let placed: Vec<Point> = one.points.iter().map(|&point| axes.place(point)).collect();
        if let (Mark::Area, Some(first), Some(last)) = (one.mark, placed.first(), placed.last()) {
            let base = [(last.0, axes.y(0.0)), (first.0, axes.y(0.0))];
            scene.polygon(
                placed.iter().copied().chain(base).collect(),
                colour.mix(0.25),
            );
        }
        if one.mark != Mark::Dots {
            let is_thin = one.mark == Mark::Guide || is_muted(order);
            for stretch in axes.clipped(&one.points) {
                scene.line(stretch, if is_thin { 1.0 } else { 2.0 }, colour);
            }
        }
        if one.mark == Mark::Guide {
            continue;
        }
        for (index, (&at, &(x, y))) in placed.iter().zip(&one.points).enumerate() {
            if annotated.y_range.is_some() && !axes.holds_y(y) {
                continue;
            }
            let sized = one.sizes.get(index).copied();
            let shaded = one.shades.get(index).copied();
            if one.mark == Mark::Dots {
                let colour =
                    shaded.map_or(colour, |value| theme.colormap(normalise(value, shades)));
                // Grey dots stand back from the line that is drawn through them.
                let opacity = if is_muted(order) {
                    opacity * 0.65
                } else {
                    opacity
                };
                scene.dot(at, sized.map_or(plain_radius, radius), colour.mix(opacity));
            } else if placed.len() <= 24 && !is_muted(order) {
                scene.dot(at, 3.0, colour);
            }
            let added = annotations::of_point(annotated, order, index).into_iter();
            let (mut values, ranges): (Vec<_>, Vec<_>) = added.partition(|own| own.0.is_empty());
            values.push((&figure.x.title, text::on_scale(x, &figure.x.scale)));
            if annotations::has_y_values(annotated) {
                values.push((&figure.y.title, text::on_scale(y, &figure.y.scale)));
            }
            values.extend(ranges);
            values.extend(size.zip(sized.map(text::number)));
            values.extend(shade.zip(shaded.map(text::number)));
            scene.target(at, at, tooltip_text(&one.name, &values), (order, index));
        }
    }
    overlays.draw_over(scene, &axes);
}

fn draw_axes(scene: &mut Scene, annotated: &AnnotatedFigure, overlays: &Overlays) -> Axes {
    let figure = &annotated.figure;
    let mut reach = overlays.reach();
    for one in overlays.series {
        reach.extend(&one.points);
        reach.extend((one.mark == Mark::Area).then_some((f64::NAN, 0.0)));
    }
    let (xs, ys): (Vec<_>, Vec<_>) = reach.into_iter().unzip();
    let (x_range, y_range) = overlays.filled_ranges().unzip();
    let x = match x_range {
        Some(range) => Scale::spanning(&figure.x, range),
        None if annotated.log_x => Scale::logarithmic(&figure.x, xs),
        None => Scale::covering(&figure.x, xs),
    };
    let y = match y_range.or(annotated.y_range) {
        Some(range) => Scale::spanning(&figure.y, range),
        None => Scale::covering(&figure.y, ys),
    };
    let needs_height = |own: &Annotation| match own {
        Annotation::PointLabels { drawn, .. } => *drawn > FEW_NAMES,
        Annotation::Regions { .. } | Annotation::Arrow { .. } => true,
        _ => false,
    };
    let height = match &annotated.annotations[..] {
        [] => Axes::usual_height(scene),
        some if some.iter().any(needs_height) => (scene.width * 0.7).clamp(230.0, 480.0),
        _ => Axes::usual_height(scene).max(230.0),
    };
    scene.runs_down = matches!(figure.y.scale, AxisScale::Levels(_));
    Axes::draw(scene, &x, &y, height)
}

/// A legend row such as "passengers: 1 ∙ • ● 6".
fn gradient_legend(
    scene: &mut Scene,
    name: &str,
    (low, high): (f64, f64),
    sample: impl Fn(&mut Scene, Point, f64),
) {
    const SAMPLES_WIDTH: f64 = 82.0;
    let mut start = format!("{name}:  {}", text::number(low));
    if !text::fits(
        &start,
        scene.width - SAMPLES_WIDTH - text::width(&text::number(high)),
    ) {
        scene.axis_title(name, 2.0, HPos::Left);
        start = text::number(low);
    }
    let middle = scene.grow(20.0) + 10.0;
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
