//! Histograms.

use tablab_format::figure::{Axis, BarSeries, Figure, Plot};
use tablab_format::note::InputError;

use crate::aggregate::{Accumulator, GroupedSums};
use crate::bars;
use crate::bins::BinEdges;
use crate::caption::{caption, left_out};
use crate::channels::{Channels, Field};
use crate::grouping::Grouping;

const MAX_BINS: u32 = 500;
const CALENDAR_BINS: u32 = 72;

pub fn histogram(channels: &Channels, bins: Option<u32>) -> Result<Figure, InputError> {
    if channels.x.is_category() {
        let counted = Channels {
            y: None,
            ..*channels
        };
        return Ok(bars::bars(&counted).figure);
    }
    let x = channels.x.numeric("A histogram")?;
    let (edges, note) = bin_edges(x, bins)?;
    let colours = Grouping::by_colour(channels.colour, "Rows");
    let sums = GroupedSums::new(x, None, &colours, edges.count(), |row| {
        Some(edges.bin(x.column.number_at(row)?))
    });
    let counts = |(name, sums): (String, &Vec<Accumulator>)| {
        BarSeries::new(name, sums.iter().map(|accumulator| accumulator.sum))
    };
    let series = colours
        .labels
        .into_iter()
        .zip(&sums.cells)
        .map(counts)
        .collect();
    let plot = Plot::Histogram {
        edges: edges.0,
        series,
    };
    Ok(Figure::new(
        format!("Distribution of {}", x.name),
        x.axis(),
        Axis::titled("Rows"),
        plot,
    )
    .captioned(caption([note, colours.note, left_out(sums.left_out)])))
}

/// With a sentence on their length, if they follow the calendar. Those may be fewer than asked for.
pub fn bin_edges(x: Field, bins: Option<u32>) -> Result<(BinEdges, String), InputError> {
    if bins.is_some_and(|bins| !(1..=MAX_BINS).contains(&bins)) {
        return Err(InputError::new(format!(
            "A histogram needs from 1 bin to the limit of {MAX_BINS}."
        )));
    }
    if let Some(bins) = x.calendar_bins(bins.unwrap_or(CALENDAR_BINS) as usize) {
        return Ok((bins.edges, format!("Each bar is {}.", bins.length)));
    }
    let range = x.range().unwrap_or_default();
    if let Some(bins) = bins {
        return Ok((BinEdges::even(range, bins as usize), String::new()));
    }
    let mut about = (2.0 * (x.column.len() as f64).sqrt()).clamp(5.0, 50.0);
    // Bins narrower than 1 would leave gaps between whole numbers.
    if x.values().all(|value| value.fract() == 0.0) {
        about = about.min(range.1 - range.0).max(1.0);
    }
    Ok((BinEdges::round(range, about as usize), String::new()))
}
