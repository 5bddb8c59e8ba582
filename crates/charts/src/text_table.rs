//! A figure's numbers as a table, for those who cannot see it or want the values.

use tablab_format::figure::{AnnotatedFigure, AxisScale, BarSeries, Figure, Mark, Plot};

use crate::{annotations, text};

#[derive(Debug, Clone, Default, PartialEq)]
pub struct TextTable {
    pub head: Vec<String>,
    pub rows: Vec<Vec<String>>,
}

impl TextTable {
    pub fn new<T: ToString>(
        head: impl IntoIterator<Item = T>,
        rows: impl IntoIterator<Item = Vec<String>>,
    ) -> Self {
        Self {
            head: head.into_iter().map(|name| name.to_string()).collect(),
            rows: rows.into_iter().collect(),
        }
    }

    /// Text that a spreadsheet would run as a formula gets a leading quote mark, and numbers lose
    /// their typography.
    pub fn to_csv(&self) -> String {
        let field = |cell: &String| {
            let plain = cell.replace('−', "-").replace(',', "");
            let decimals = plain
                .split_once('.')
                .map_or(0, |(_, fraction)| fraction.len());
            if plain.parse().is_ok_and(|value: f64| {
                *cell == text::fixed(value, decimals) || *cell == text::number(value)
            }) {
                return plain;
            }
            let guard = if cell.starts_with(['=', '+', '-', '@', '\t', '\r']) {
                "'"
            } else {
                ""
            };
            format!("\"{guard}{}\"", cell.replace('"', "\"\""))
        };
        let lines = [&self.head].into_iter().chain(&self.rows);
        lines
            .map(|line| line.iter().map(field).collect::<Vec<_>>().join(",") + "\n")
            .collect()
    }
}

/// Writes the values on an axis, with more decimals where they lie close together.
fn labeller(scale: &AxisScale, values: impl Iterator<Item = f64>) -> impl Fn(f64) -> String + Copy {
    let decimals = text::decimals_to_tell_apart(values).filter(|_| *scale == AxisScale::Linear);
    move |value| match decimals {
        Some(decimals) => text::fixed(value, decimals),
        None => text::on_scale(value, scale),
    }
}

/// As [`as_table`], with the points' names and the ends of bands and intervals. Arrows follow as
/// rows of their own.
pub fn annotated_table(annotated: &AnnotatedFigure) -> TextTable {
    let mut table = as_table(&annotated.figure);
    annotations::add_to_table(annotated, &mut table);
    table
}

pub fn as_table(figure: &Figure) -> TextTable {
    let x = figure.x.title.as_str();
    let y = figure.y.title.as_str();
    let cell = |value: Option<f64>| value.map_or_else(String::new, text::number);
    let of_heights = |labels: Vec<String>, series: &[BarSeries]| {
        let names = series.iter().map(|series| {
            if series.name.is_empty() {
                y
            } else {
                &series.name
            }
        });
        let rows = labels.into_iter().enumerate().map(|(index, label)| {
            let values = series
                .iter()
                .map(|series| cell(series.values.get(index).copied().flatten()));
            [label].into_iter().chain(values).collect()
        });
        TextTable::new([x].into_iter().chain(names), rows)
    };
    let pair = |(name, value): &(String, f64)| vec![name.clone(), text::number(*value)];
    let on = |scale: &AxisScale, value: f64| text::on_scale(value, scale);
    match &figure.plot {
        Plot::Bars { labels, series, .. } => of_heights(labels.clone(), series),
        Plot::Histogram { edges, series } => {
            let on_x = labeller(&figure.x.scale, edges.iter().copied());
            let range = |edge: &[f64]| format!("{} to {}", on_x(edge[0]), on_x(edge[1]));
            of_heights(edges.windows(2).map(range).collect(), series)
        }
        Plot::Boxes(boxes) => TextTable::new(
            [
                x,
                "rows",
                "low whisker",
                "lower quartile",
                "median",
                "upper quartile",
                "high whisker",
            ],
            boxes.iter().map(|stats| {
                let [lower, median, upper] = stats.quartiles;
                let values = [stats.whiskers.0, lower, median, upper, stats.whiskers.1];
                let values = values.map(|value| on(&figure.y.scale, value));
                [stats.label.clone(), text::count(stats.rows)]
                    .into_iter()
                    .chain(values)
                    .collect()
            }),
        ),
        Plot::Points {
            series,
            size,
            shade,
        } => {
            let named = series
                .iter()
                .any(|one| one.mark != Mark::Guide && !one.name.is_empty());
            let head = named
                .then_some("series")
                .into_iter()
                .chain([x, y])
                .chain(size.as_deref())
                .chain(shade.as_deref());
            let points = || series.iter().flat_map(|one| one.points.iter().copied());
            let on_x = labeller(&figure.x.scale, points().map(|(x, _)| x));
            let on_y = labeller(&figure.y.scale, points().map(|(_, y)| y));
            let rows = series
                .iter()
                .filter(|one| one.mark != Mark::Guide)
                .flat_map(|one| {
                    one.points.iter().enumerate().map(move |(index, &(x, y))| {
                        let extras = [one.sizes.get(index), one.shades.get(index)]
                            .into_iter()
                            .flatten();
                        let place = [on_x(x), on_y(y)];
                        let extras = extras.map(|&value| text::number(value));
                        named
                            .then(|| one.name.clone())
                            .into_iter()
                            .chain(place)
                            .chain(extras)
                            .collect()
                    })
                });
            TextTable::new(head, rows)
        }
        Plot::Pie(slices) => TextTable::new([x, y], slices.iter().map(pair)),
        Plot::Matrix {
            rows,
            columns,
            values,
            ..
        } => TextTable::new(
            [if y.is_empty() { "column" } else { y }]
                .into_iter()
                .chain(columns.iter().map(String::as_str)),
            rows.iter().zip(values).map(|(row, line)| {
                [row.clone()]
                    .into_iter()
                    .chain(line.iter().copied().map(cell))
                    .collect()
            }),
        ),
        Plot::Waterfall { base, steps } => TextTable::new(
            ["part", x],
            [&("average row".to_owned(), *base)]
                .into_iter()
                .chain(steps)
                .map(pair),
        ),
        Plot::Table { names, rows } => TextTable::new(names, rows.clone()),
        Plot::Tree(nodes) => TextTable::new(
            ["node", "split", "if yes", "if no", "outcome", "rows"],
            nodes.iter().enumerate().map(|(index, node)| {
                let (yes, no) = node
                    .children
                    .map(|(yes, no)| (yes.to_string(), no.to_string()))
                    .unwrap_or_default();
                let split = node.question.clone().unwrap_or_default();
                vec![
                    index.to_string(),
                    split,
                    yes,
                    no,
                    node.outcome.clone(),
                    text::number(node.rows),
                ]
            }),
        ),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_that_lie_close_get_the_decimals_that_tell_them_apart() {
        let label_all =
            |values: [f64; 3]| values.map(labeller(&AxisScale::Linear, values.into_iter()));
        assert_eq!(
            label_all([40.7001, 40.7004, 40.701]),
            ["40.70010", "40.70040", "40.70100"]
        );
        assert_eq!(label_all([1.5, 2.0, 40.7001]), ["1.5", "2", "40.7"]);
    }

    #[test]
    fn csv_keeps_numbers_as_numbers_and_formulas_as_text() {
        let cells = ["−1,200.5", "0.9700", "=1+1", "a \"b\", c", "1,2", "007"].map(str::to_owned);
        let csv = TextTable::new(["@name"], [cells.to_vec()]).to_csv();
        assert_eq!(
            csv,
            "\"'@name\"\n-1200.5,0.9700,\"'=1+1\",\"a \"\"b\"\", c\",\"1,2\",\"007\"\n"
        );
    }
}
