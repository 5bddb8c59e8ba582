//! Lines and areas.

use tablab_format::figure::{Axis, AxisScale, Figure, Mark, Plot, Series};
use tablab_format::note::InputError;

use crate::grouping::{Edges, Grouping, Total, Totals};
use crate::picks::{Pick, Picks};
use crate::{caption, left_out};

/// Past this many values of x, the line goes through `STRETCHES` equal stretches of them.
const MOST_POINTS: usize = 1000;
const STRETCHES: usize = 200;
const MOST_LEVELS: usize = 200;

pub fn lines(&Picks { x, y, colour, .. }: &Picks, filled: bool) -> Result<Figure, InputError> {
    let y = y.map(|y| y.numeric("The height of a line")).transpose()?;
    let colours = Grouping::by_colour(colour, y.map_or("Rows", |y| y.name));
    let (axis, stops, totals, remark) = if x.is_category() {
        let groups = Grouping::new(x, MOST_LEVELS);
        let totals = Totals::new(x, y, &colours, groups.labels.len(), |row| {
            Some(groups.of(row))
        });
        let stops = (0..groups.labels.len()).map(|at| at as f64).collect();
        (
            Axis::new(x.name, AxisScale::Levels(groups.labels)),
            stops,
            totals,
            groups.remark,
        )
    } else {
        let (stops, edges, remark) = stops(x.numeric("A line")?);
        let totals = Totals::new(x, y, &colours, stops.len(), |row| {
            Some(edges.bin(x.column.number_at(row)?))
        });
        (x.axis(), stops, totals, remark)
    };
    let point = |(&stop, total): (&f64, &Total)| {
        Some((
            stop,
            if y.is_some() {
                total.mean()?
            } else {
                total.sum
            },
        ))
    };
    let mark = if filled { Mark::Area } else { Mark::Line };
    let line = |(name, totals)| {
        Series::new(
            name,
            mark,
            stops.iter().zip(totals).filter_map(point).collect(),
        )
    };
    let plot = Plot::points(colours.labels.iter().zip(&totals.cells).map(line).collect());
    let measure = totals.title(y);
    let height = Axis {
        title: measure.clone(),
        ..y.map(Pick::axis).unwrap_or_default()
    };
    Ok(
        Figure::new(format!("{measure} by {}", x.name), axis, height, plot).captioned(caption([
            remark,
            colours.remark,
            left_out(totals.left_out),
        ])),
    )
}

/// Where the line's points stand, and the bins that gather the rows of each.
fn stops(x: Pick) -> (Vec<f64>, Edges, String) {
    let mut values: Vec<f64> = Vec::new();
    for value in x.values() {
        if let Err(place) = values.binary_search_by(|known| known.total_cmp(&(value + 0.0))) {
            values.insert(place, value + 0.0);
        }
        if values.len() > MOST_POINTS {
            let edges = Edges::even(x.range().unwrap_or_default(), STRETCHES);
            let middles = edges
                .0
                .windows(2)
                .map(|pair| pair[0].midpoint(pair[1]))
                .collect();
            return (
                middles,
                edges,
                format!(
                    "Each point stands for one of {STRETCHES} equal stretches of {}.",
                    x.name
                ),
            );
        }
    }
    let edges = Edges(values.iter().copied().chain([f64::INFINITY]).collect());
    (values, edges, String::new())
}
