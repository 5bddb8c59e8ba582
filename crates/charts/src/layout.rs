//! From a figure to a scene.

use plotters::style::text_anchor::HPos;
use tablab_format::figure::{AnnotatedFigure, Figure, Plot};

use crate::labels::{self, TITLE_SCALE};
use crate::marks::{bars, boxes, matrix, pie, points, tree, waterfall};
use crate::scene::{Scene, TextStyle};
use crate::text;
use crate::theme::Theme;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct LayoutOptions {
    /// In CSS pixels. A tree or a large matrix may come out wider. The height follows from the
    /// figure.
    pub width: f64,
    pub theme: Theme,
    /// Draws the title and caption too, for a picture that must stand alone.
    pub titled: bool,
}

pub fn lay_out(figure: &Figure, options: LayoutOptions) -> Scene {
    lay_out_annotated(&figure.clone().into(), options)
}

pub fn lay_out_annotated(annotated: &AnnotatedFigure, options: LayoutOptions) -> Scene {
    let figure = &annotated.figure;
    let mut scene = Scene::new(options.width.max(240.0), options.theme);
    if options.titled {
        let title = text::without_backticks(&figure.title);
        scene.grow(6.0);
        for line in labels::wrapped(&title, scene.width / TITLE_SCALE - 4.0) {
            let at = (2.0, scene.grow(20.0) + 10.0);
            let colour = options.theme.foreground();
            scene.styled_text(&line, at, HPos::Left, TextStyle::Title, colour);
        }
        scene.grow(6.0);
    }
    match &figure.plot {
        Plot::Bars {
            labels,
            series,
            sideways,
        } => bars::grouped(&mut scene, annotated, labels, series, *sideways),
        Plot::Histogram { edges, series } => bars::histogram(&mut scene, figure, edges, series),
        Plot::Boxes(stats) => boxes::draw(&mut scene, figure, stats),
        Plot::Points {
            series,
            size,
            shade,
        } => {
            points::draw(
                &mut scene,
                annotated,
                series,
                size.as_deref(),
                shade.as_deref(),
            );
        }
        Plot::Pie(slices) => pie::draw(&mut scene, slices),
        Plot::Matrix {
            rows,
            columns,
            values,
            signed,
        } => {
            matrix::draw(&mut scene, annotated, rows, columns, values, *signed);
        }
        Plot::Waterfall { base, steps } => waterfall::draw(&mut scene, figure, *base, steps),
        Plot::Tree(nodes) => tree::draw(&mut scene, nodes),
        Plot::Table { .. } => {}
    }
    if options.titled {
        let caption = text::without_backticks(&figure.caption);
        for line in labels::wrapped(&caption, scene.width - 4.0) {
            let at = (2.0, scene.grow(18.0) + 8.0);
            scene.text(&line, at, HPos::Left, options.theme.muted());
        }
    }
    scene
}

#[cfg(test)]
mod label_tests;

#[cfg(test)]
mod tests {
    use tablab_format::explain::TreeNode;
    use tablab_format::figure::{Axis, BarSeries, BoxStats, Mark, Series};

    use super::*;
    use crate::as_table;
    use crate::scene::Primitive;

    const MARKUP: &str = "<script>&\u{1}";

    fn scene(plot: Plot, width: f64) -> Scene {
        let figure = Figure::new(MARKUP, Axis::titled("kind"), Axis::titled("rows"), plot);
        let table = as_table(&figure);
        assert!(table.rows.iter().all(|row| row.len() == table.head.len()));
        lay_out(
            &figure,
            LayoutOptions {
                width,
                theme: Theme::Light,
                titled: true,
            },
        )
    }

    fn every_plot(count: usize) -> Vec<Plot> {
        let values: Vec<f64> = (0..count).map(|index| index as f64 * 1.5 - 2.0).collect();
        let labels = vec![MARKUP.to_owned(); count];
        let named: Vec<_> = labels.iter().cloned().zip(values.iter().copied()).collect();
        let series = vec![BarSeries::new(MARKUP, values.clone()); 2];
        let stats = BoxStats {
            label: MARKUP.into(),
            rows: 3,
            whiskers: (0., 4.),
            quartiles: [1., 2., 3.],
            outliers: vec![9.],
        };
        let node = |index: usize| TreeNode {
            question: Some(MARKUP.into()),
            children: (2 * index + 2 < count).then_some((2 * index + 1, 2 * index + 2)),
            outcome: MARKUP.into(),
            rows: 3.0,
        };
        let points = |mark| {
            Series::new(
                MARKUP,
                mark,
                values.iter().map(|&value| (value, value * value)).collect(),
            )
        };
        vec![
            Plot::Bars {
                labels: labels.clone(),
                series: series.clone(),
                sideways: false,
            },
            Plot::Histogram {
                edges: (0..=count).map(|edge| edge as f64).collect(),
                series,
            },
            Plot::Boxes(vec![stats; count]),
            Plot::points(
                [Mark::Dots, Mark::Line, Mark::Area, Mark::Guide]
                    .map(points)
                    .into(),
            ),
            Plot::Pie(named.clone()),
            Plot::Matrix {
                rows: labels.clone(),
                columns: labels,
                values: vec![vec![Some(0.5); count]; count],
                signed: true,
            },
            Plot::Waterfall {
                base: 1.0,
                steps: named,
            },
            Plot::Tree((0..count).map(node).collect()),
        ]
    }

    #[test]
    fn every_plot_stays_inside_its_scene_and_keeps_text_as_text() {
        for (count, width) in [(0, 300.0), (1, 300.0), (7, 300.0), (7, 900.0), (45, 600.0)] {
            for plot in every_plot(count) {
                let scene = scene(plot.clone(), width);
                let inside = |&(x, y): &(f64, f64)| {
                    (0.0..=scene.width).contains(&x) && (0.0..=scene.height).contains(&y)
                };
                for (primitive, _) in &scene.primitives {
                    let corners = match primitive {
                        Primitive::Rect(from, to) => vec![*from, *to],
                        Primitive::Line(points, _) | Primitive::Polygon(points) => points.clone(),
                        Primitive::Dot(at, _) | Primitive::Text { at, .. } => vec![*at],
                    };
                    assert!(corners.iter().all(inside), "{corners:?} of {plot:?}");
                }
                let svg = scene.to_svg();
                assert!(
                    svg.contains("&lt;script&gt;&amp;")
                        && !svg.contains("<script")
                        && !svg.contains('\u{1}')
                );
            }
        }
    }

    #[test]
    fn the_pointer_finds_a_bar_and_its_value() {
        let labels = vec!["a".to_owned(), "b".to_owned()];
        let scene = scene(
            Plot::Bars {
                labels,
                series: vec![BarSeries::new("", [1200.0, 900.0])],
                sideways: false,
            },
            400.0,
        );
        assert_eq!(
            scene.tooltip_at((120.0, 200.0)),
            Some("kind: a\nrows: 1,200")
        );
        assert_eq!(scene.tooltip_at((300.0, 200.0)), Some("kind: b\nrows: 900"));
        assert_eq!(scene.tooltip_at((300.0, 5.0)), None);
    }
}
