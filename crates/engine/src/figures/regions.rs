//! A fit over two features: the class that it predicts at each place, or the number.

use std::cmp::Reverse;

use tablab_format::figure::{AnnotatedFigure, Annotation, Axis, Figure, Mark, Plot, Series};
use tablab_format::schema::ColumnType;
use tablab_format::short_sort::ShortSort;

use super::fit::{DrawnFit, predict_grid, widened};
use crate::target::TargetSpec;

const COLUMNS: usize = 150;
const ROWS: usize = 110;
/// Keeps the outermost dots off the edge.
const MARGIN: f64 = 0.04;
const N_COLOURS: usize = 8;

/// The classes as Explore's other charts colour them: numbers in order, and else the most frequent
/// first.
fn colour_order(target: &TargetSpec) -> Vec<usize> {
    let mut counts = vec![0usize; target.classes.len()];
    for class in target.target.gather(&target.rows) {
        counts[class as usize] += 1;
    }
    let mut order = Vec::from_iter(0..counts.len());
    if target.kind == ColumnType::Category {
        order.sort_short_by_key(|&class| Reverse(counts[class]));
    }
    order
}

pub fn figure(drawn: &DrawnFit) -> AnnotatedFigure {
    let target = &drawn.task.target_spec;
    let [xs, ys] = [0, 1].map(|feature| drawn.values(feature));
    let [x, y] = [&xs, &ys].map(|values| widened(values, MARGIN + drawn.extend));
    let middle = |(low, high): (f64, f64), cell: usize, n_cells: usize| {
        low + (high - low) * (cell as f64 + 0.5) / n_cells as f64
    };
    let grid = [
        (0..ROWS * COLUMNS)
            .map(|cell| middle(x, cell % COLUMNS, COLUMNS))
            .collect(),
        (0..ROWS * COLUMNS)
            .map(|cell| middle(y, cell / COLUMNS, ROWS))
            .collect(),
    ];
    let predictions = predict_grid(&drawn.fit, &grid);
    let actual = target.target.gather(drawn.rows());
    let points = xs.into_iter().zip(ys);

    let cells: Vec<usize>;
    let mut caption = format!(
        "The background is the {} that the model predicts.",
        target.name
    );
    let plot = if target.classes.is_empty() {
        let (low, high) = widened(&actual, 0.0);
        // In steps of 5%, which show as contours.
        let percent =
            |value: f64| 5 * (20.0 * (value - low) / (high - low)).round().min(20.0) as usize;
        cells = predictions.column(0).map(percent).collect();
        let mut dots = Series::new("", Mark::Dots, points.collect());
        dots.shades = actual;
        Plot::Points {
            series: vec![dots],
            size: None,
            shade: Some(target.name.clone()),
        }
    } else {
        let evaluator = target.evaluator();
        let order = colour_order(target);
        let place = |class| order.iter().position(|&own| own == class).unwrap_or(0);
        let predicted = predictions.rows().map(|own| evaluator.predict_class(own));
        cells = predicted.map(place).collect();
        let empty = |&class: &usize| Series::new(&target.classes[class], Mark::Dots, Vec::new());
        let mut series = Vec::from_iter(order.iter().map(empty));
        for (point, class) in points.zip(actual) {
            series[place(class as usize)].points.push(point);
        }
        if series.len() > N_COLOURS {
            caption += &format!(" Colours repeat after {N_COLOURS} classes.");
        }
        Plot::points(series)
    };
    let [x_axis, y_axis] = [0, 1].map(|feature| Axis::titled(&drawn.task.features.names[feature]));
    let cells = cells.chunks(COLUMNS).map(<[usize]>::to_vec).collect();
    let figure = Figure::new("", x_axis, y_axis, plot).captioned(caption);
    AnnotatedFigure::from(figure).with(Annotation::Regions { x, y, cells })
}
