//! Reading a figure's annotations, for its tooltips and its table.

use tablab_format::figure::{AnnotatedFigure, Annotation, AxisScale, Mark, Plot};

use crate::{TextTable, text};

type Range = (f64, f64);

pub(crate) fn range_text((low, high): Range) -> String {
    format!("{} to {}", text::number(low), text::number(high))
}

/// The name and the ends of the intervals on a series of bars.
pub(crate) fn intervals(figure: &AnnotatedFigure, of: usize) -> Option<(&str, &[Option<Range>])> {
    figure.annotations.iter().find_map(|own| match own {
        Annotation::Intervals { name, series, ends } if *series == of => {
            Some((name.as_str(), &ends[..]))
        }
        _ => None,
    })
}

pub(crate) fn is_muted(figure: &AnnotatedFigure, series: usize) -> bool {
    figure.annotations.contains(&Annotation::Muted { series })
}

/// Levels with no title only lay the points out, as in a dendrogram, so they are not values.
pub(crate) fn has_y_values(annotated: &AnnotatedFigure) -> bool {
    let y = &annotated.figure.y;
    let names_points = |own: &Annotation| matches!(own, Annotation::PointLabels { .. });
    let is_layout = y.title.is_empty() && matches!(y.scale, AxisScale::Levels(_));
    !(is_layout && annotated.annotations.iter().any(names_points))
}

/// What the annotations add to one point. Its name has an empty heading.
pub(crate) fn of_point(figure: &AnnotatedFigure, of: usize, index: usize) -> Vec<(&str, String)> {
    let values = figure.annotations.iter().filter_map(|own| match own {
        Annotation::PointLabels { series, labels, .. } if *series == of => {
            Some(("", labels.get(index)?.clone()))
        }
        Annotation::Band { name, series, ends } if *series == of => {
            Some((name.as_str(), range_text(*ends.get(index)?)))
        }
        _ => None,
    });
    values.collect()
}

/// `table` is that of the plain figure.
pub(crate) fn add_to_table(annotated: &AnnotatedFigure, table: &mut TextTable) {
    match &annotated.figure.plot {
        Plot::Bars { series, .. } => {
            for (order, one) in series.iter().enumerate() {
                let Some((name, ends)) = intervals(annotated, order) else {
                    continue;
                };
                let heading = format!("{} {name}", one.name);
                for (row, ends) in ends.iter().enumerate() {
                    set_cell(
                        table,
                        row,
                        heading.trim(),
                        ends.map(range_text).unwrap_or_default(),
                    );
                }
            }
        }
        Plot::Points { series, .. } => {
            let has_series = series
                .iter()
                .any(|own| own.mark != Mark::Guide && !own.name.is_empty());
            let listed = series
                .iter()
                .enumerate()
                .filter(|(_, own)| own.mark != Mark::Guide);
            let places =
                listed.flat_map(|(order, own)| (0..own.points.len()).map(move |at| (order, at)));
            for (row, (order, index)) in places.enumerate() {
                for (heading, value) in of_point(annotated, order, index) {
                    set_cell(
                        table,
                        row,
                        if heading.is_empty() { NAME } else { heading },
                        value,
                    );
                }
            }
            add_arrows(annotated, table, has_series);
            if !has_y_values(annotated) {
                let y_column = usize::from(has_series) + 1;
                for row in table.rows.iter_mut().chain([&mut table.head]) {
                    row.remove(y_column);
                }
            }
        }
        _ => {}
    }
}

const NAME: &str = "name";

fn add_arrows(annotated: &AnnotatedFigure, table: &mut TextTable, has_series: bool) {
    for annotation in &annotated.annotations {
        if let Annotation::Arrow { to, label } = annotation {
            let mut row = Vec::from_iter(has_series.then(String::new));
            row.extend([to.0, to.1].map(text::number));
            row.resize(table.head.len(), String::new());
            table.rows.push(row);
            set_cell(
                table,
                table.rows.len() - 1,
                NAME,
                format!("arrow of {label}"),
            );
        }
    }
}

/// Adds the column if it is new. The figure's own first two are never taken for it.
fn set_cell(table: &mut TextTable, row: usize, heading: &str, value: String) {
    let known = table.head.iter().rposition(|own| own == heading);
    let column = known.filter(|&column| column >= 2).unwrap_or_else(|| {
        table.head.push(heading.to_owned());
        table
            .rows
            .iter_mut()
            .for_each(|row| row.push(String::new()));
        table.head.len() - 1
    });
    if let Some(cell) = table.rows.get_mut(row).and_then(|row| row.get_mut(column)) {
        *cell = value;
    }
}
