//! Lines and areas.

use tablab_format::figure::{Axis, AxisScale, Figure, Mark, Plot, Series};
use tablab_format::note::InputError;

use crate::aggregate::{Accumulator, GroupedSums};
use crate::bins::BinEdges;
use crate::caption::{caption, left_out};
use crate::channels::{Channels, Field};
use crate::grouping::Grouping;

/// Past this many values of x, the line goes through `BINS` equal bins of them, or through
/// the calendar's.
const MAX_POINTS: usize = 1000;
const BINS: usize = 200;
const MAX_LEVELS: usize = 200;

pub fn lines(channels: &Channels, filled: bool) -> Result<Figure, InputError> {
    lines_through(MAX_POINTS, channels, filled)
}

/// With another limit in place of [`MAX_POINTS`].
pub fn lines_through(
    max_points: usize,
    &Channels { x, y, colour, .. }: &Channels,
    filled: bool,
) -> Result<Figure, InputError> {
    let y = y.map(|y| y.numeric("The height of a line")).transpose()?;
    let colours = Grouping::by_colour(colour, y.map_or("Rows", |y| y.name));
    let (axis, positions, sums, note) = if x.is_category() {
        let groups = Grouping::new(x, MAX_LEVELS);
        let sums = GroupedSums::new(x, y, &colours, groups.labels.len(), |row| {
            Some(groups.of(row))
        });
        let positions = (0..groups.labels.len()).map(|at| at as f64).collect();
        (
            Axis::new(x.name, AxisScale::Levels(groups.labels)),
            positions,
            sums,
            groups.note,
        )
    } else {
        let (positions, edges, note) = positions(x.numeric("A line")?, max_points);
        let sums = GroupedSums::new(x, y, &colours, positions.len(), |row| {
            Some(edges.bin(x.column.number_at(row)?))
        });
        (x.axis(), positions, sums, note)
    };
    let point = |(&position, accumulator): (&f64, &Accumulator)| {
        Some((
            position,
            if y.is_some() {
                accumulator.mean()?
            } else {
                accumulator.sum
            },
        ))
    };
    let mark = if filled { Mark::Area } else { Mark::Line };
    let line = |(name, sums)| {
        Series::new(
            name,
            mark,
            positions.iter().zip(sums).filter_map(point).collect(),
        )
    };
    let plot = Plot::points(colours.labels.iter().zip(&sums.cells).map(line).collect());
    let measure = sums.title(y);
    let height = Axis {
        title: measure.clone(),
        ..y.map(Field::axis).unwrap_or_default()
    };
    Ok(
        Figure::new(format!("{measure} by {}", x.name), axis, height, plot).captioned(caption([
            note,
            colours.note,
            left_out(sums.left_out),
        ])),
    )
}

/// Where the line's points stand, and the bins that gather the rows of each.
fn positions(x: Field, max_points: usize) -> (Vec<f64>, BinEdges, String) {
    let mut values: Vec<f64> = Vec::new();
    for value in x.values() {
        if let Err(place) = values.binary_search_by(|known| known.total_cmp(&(value + 0.0))) {
            values.insert(place, value + 0.0);
        }
        if values.len() > max_points {
            if let Some(bins) = x.calendar_bins(max_points) {
                let starts = bins.edges.0[..bins.edges.count()].to_vec();
                return (
                    starts,
                    bins.edges,
                    format!("Each point is {}.", bins.length),
                );
            }
            let edges = BinEdges::even(x.range().unwrap_or_default(), BINS);
            let middles = edges
                .0
                .windows(2)
                .map(|pair| pair[0].midpoint(pair[1]))
                .collect();
            return (
                middles,
                edges,
                format!(
                    "Each point stands for one of {BINS} equal bins of {}.",
                    x.name
                ),
            );
        }
    }
    let edges = BinEdges(values.iter().copied().chain([f64::INFINITY]).collect());
    (values, edges, String::new())
}
