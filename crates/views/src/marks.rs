//! The rows behind one mark of a chart.

use tablab_format::note::InputError;
use tablab_format::recipe::{ChartKind, View};
use tablab_table::Table;

use crate::bars::BarGroups;
use crate::boxplot::BoxGroups;
use crate::channels::Channels;
use crate::grouping::{Grouping, MAX_COLOURS};
use crate::{histogram, scatter};

/// `mark` is a series, and a place in it.
pub fn rows(table: &Table, view: &View, mark: (usize, usize)) -> Result<Vec<u32>, InputError> {
    let (series, index) = mark;
    let channels = Channels::new(table, view)?;
    let Channels { x, y, colour, .. } = channels;
    let rows_where = |is_in: &dyn Fn(usize) -> bool| {
        Vec::from_iter((0..table.rows() as u32).filter(|&row| is_in(row as usize)))
    };
    let of_bar = |channels: &Channels| {
        let bars = BarGroups::new(channels);
        let is_counted = |row| bars.y.is_none_or(|y| !y.column.is_missing(row));
        rows_where(&|row| (bars.colours.of(row), bars.groups.of(row)) == mark && is_counted(row))
    };
    let of_dot = |(_, rows): (_, Vec<Vec<u32>>)| {
        Vec::from_iter(rows.get(series).and_then(|rows| rows.get(index)).copied())
    };
    Ok(match view.chart {
        ChartKind::Bar => of_bar(&channels),
        ChartKind::Histogram if x.is_category() => of_bar(&Channels {
            y: None,
            ..channels
        }),
        ChartKind::Histogram => {
            let (edges, _) = histogram::bin_edges(x, view.bins)?;
            let colours = Grouping::by_colour(colour, "");
            let bin = |row| Some(edges.bin(x.column.number_at(row)?));
            rows_where(&|row| colours.of(row) == series && bin(row) == Some(index))
        }
        ChartKind::Pie => {
            let groups = Grouping::new(x, MAX_COLOURS);
            let is_counted = |row| y.is_none_or(|y| !y.column.is_missing(row));
            rows_where(&|row| groups.of(row) == index && is_counted(row))
        }
        ChartKind::Box => {
            let BoxGroups { y, groups, .. } = BoxGroups::new(&channels)?;
            let mut rows = vec![Vec::new(); groups.labels.len()];
            for row in rows_where(&|row| !y.column.is_missing(row)) {
                rows[groups.of(row as usize)].push(row);
            }
            // A group with no values has no box.
            let mut boxes = rows.into_iter().filter(|rows| !rows.is_empty());
            boxes.nth(index).unwrap_or_default()
        }
        ChartKind::Scatter => of_dot(scatter::dots(&channels)?),
        ChartKind::Pca => of_dot(scatter::components(table, colour)?),
        _ => return Err(InputError::new("This kind of chart cannot show its rows.")),
    })
}
