//! Over figures that are hard to label, all text stays whole, apart and inside its scene.

use tablab_format::explain::TreeNode;
use tablab_format::figure::{Annotation, Axis, BarSeries, BoxStats, Mark, Series};

use super::*;
use crate::labels::overlap;
use crate::{Move, Selection, annotated_table};

const LONG: &str = "PaymentMethod = Bank transfer (automatic), paid monthly";

fn names(stem: &str, count: usize) -> Vec<String> {
    (0..count).map(|index| format!("{stem}{index}")).collect()
}

fn figure(plot: Plot) -> AnnotatedFigure {
    let x = Axis::titled("the median value of the owner-occupied homes, in thousands of dollars");
    let figure = Figure::new(format!("`price` by {LONG}"), x, Axis::titled(LONG), plot);
    figure
        .captioned("Rows with no `price` are left out.")
        .into()
}

fn bars(labels: Vec<String>, sideways: bool) -> AnnotatedFigure {
    let values = (0..labels.len()).map(|index| index as f64 * 1e5 - 2e5);
    let series = vec![BarSeries::new(LONG, values); 2];
    figure(Plot::Bars {
        labels,
        series,
        sideways,
    })
}

fn boxes(labels: Vec<String>) -> AnnotatedFigure {
    let stats = |label| BoxStats {
        label,
        rows: 9,
        whiskers: (0.0, 755_000.0),
        quartiles: [1e5, 2e5, 3e5],
        outliers: Vec::new(),
    };
    figure(Plot::Boxes(labels.into_iter().map(stats).collect()))
}

fn confusion(classes: Vec<String>) -> AnnotatedFigure {
    let count = |row, column| Some(if row == column { 12_345.0 } else { 0.0 });
    let row = |row| {
        (0..classes.len())
            .map(|column| count(row, column))
            .collect()
    };
    figure(Plot::Matrix {
        values: (0..classes.len()).map(row).collect(),
        rows: classes.clone(),
        columns: classes,
        signed: false,
    })
}

fn curve() -> AnnotatedFigure {
    let points = Vec::from_iter((1..=40).map(|x| (f64::from(x), f64::from(x * x))));
    let ends = points.iter().map(|(_, y)| (y - 5.0, y + 5.0)).collect();
    let band = Annotation::Band {
        name: "95% band".into(),
        series: 0,
        ends,
    };
    figure(Plot::points(vec![Series::new("fit", Mark::Line, points)])).with(band)
}

/// Each with the names that it must show.
fn hard_figures() -> Vec<(AnnotatedFigure, Vec<String>)> {
    let mut figures = Vec::new();
    for levels in [
        names("", 2),
        names("", 60),
        names("2011-0", 24),
        names("NridgHt", 25),
        names("diaporthe-pod-&-stem-blight", 19),
        names("an_unbroken_ColumnNameThatGoesOn", 3),
    ] {
        figures.push((bars(levels.clone(), false), levels.clone()));
        figures.push((boxes(levels.clone()), levels.clone()));
        figures.push((confusion(levels.clone()), levels));
    }
    let terms = names(LONG, 20);
    figures.push((bars(terms.clone(), true), terms.clone()));
    let steps = Vec::from_iter(terms.iter().map(|term| (term.clone(), 1234.5)));
    figures.push((
        figure(Plot::Pie(steps[..18].to_vec())),
        terms[..18].to_vec(),
    ));
    figures.push((figure(Plot::Waterfall { base: 1.0, steps }), terms.clone()));
    let node = |index: usize| TreeNode {
        question: (index < 7).then(|| terms[index].clone()),
        children: (index < 7).then_some((2 * index + 1, 2 * index + 2)),
        outcome: "diaporthe-stem-canker (98%)".into(),
        rows: 123_456.0,
    };
    figures.push((
        figure(Plot::Tree((0..15).map(node).collect())),
        terms[..7].to_vec(),
    ));
    let line = |x, label: &str| Annotation::VerticalLine {
        x,
        label: label.into(),
    };
    let mut crowded = curve()
        .with(line(20.0, "the threshold in use"))
        .with(line(21.0, "the cheapest threshold"))
        .with(Annotation::Arrow {
            to: (30.0, 900.0),
            label: "UrbanPop".into(),
        })
        .with(Annotation::PointLabels {
            series: 0,
            labels: names("state ", 40),
            drawn: 40,
        });
    crowded.log_x = true;
    let shown = ["the threshold in use", "the cheapest threshold", "UrbanPop"];
    figures.push((crowded, shown.map(str::to_owned).into()));
    figures
}

fn scene(figure: &AnnotatedFigure, width: f64) -> Scene {
    lay_out_annotated(
        figure,
        LayoutOptions {
            width,
            theme: Theme::Light,
            titled: true,
        },
    )
}

#[test]
fn no_text_is_cut_covered_or_outside_its_scene() {
    for (figure, names) in hard_figures() {
        for width in [330.0, 1300.0] {
            let scene = scene(&figure, width);
            let texts = Vec::from_iter(scene.texts());
            for (index, &(text, (from, to))) in texts.iter().enumerate() {
                assert!(!text.contains(['…', '`']), "{text} at {width}");
                let is_inside = from.0.min(from.1) >= 0.0 && to.0 <= scene.width;
                assert!(is_inside && to.1 <= scene.height, "{text} at {width}");
                for &(other, bounds) in &texts[..index] {
                    assert!(!overlap((from, to), bounds), "{text} on {other} at {width}");
                }
            }
            let written = String::from_iter(texts.iter().map(|own| own.0)).replace(' ', "");
            for name in &names {
                assert!(
                    written.contains(&name.replace(' ', "")),
                    "{name} at {width}"
                );
            }
        }
    }
}

#[test]
fn a_label_is_cut_only_once_its_lines_are_full() {
    let lines = labels::at_most(&"word ".repeat(90), 100.0, 4);
    assert_eq!(lines[..3], ["word word word"; 3]);
    assert!(lines[3].ends_with('…') && text::width(&lines[3]) > 90.0);
}

#[test]
fn every_count_of_a_confusion_matrix_is_written_and_its_zeros_are_not() {
    let scene = scene(&confusion(names("class", 19)), 330.0);
    let times = |wanted: &str| scene.texts().filter(|own| own.0 == wanted).count();
    assert_eq!([times("12,345"), times("0")], [19, 0]);
}

#[test]
fn arrow_keys_move_by_cell_and_stop_at_the_edges() {
    let scene = scene(&confusion(names("", 3)), 600.0);
    let keys = ["ArrowRight", "ArrowRight", "ArrowDown", "End", "ArrowRight"];
    let press = |at, key| scene.moved(at, Move::of_key(key).unwrap());
    let reached = keys.into_iter().fold(None, press).unwrap();
    let selection = scene.targets()[reached].selection;
    assert_eq!(
        selection,
        Some(Selection {
            series: 1,
            index: 2
        })
    );
}

#[test]
fn a_band_is_in_the_table_and_a_line_stops_at_the_top_of_its_axes() {
    let mut figure = curve();
    assert_eq!(
        annotated_table(&figure).rows[2],
        ["fit", "3", "9", "4 to 14"]
    );
    figure.y_range = Some((0.0, 100.0));
    assert_eq!(scene(&figure, 600.0).targets().len(), 10);
}
