//! Histograms.

use tablab_format::figure::{Axis, BarSeries, Figure, Plot};
use tablab_format::note::InputError;

use crate::aggregate::{Accumulator, GroupedSums};
use crate::bars;
use crate::bins::BinEdges;
use crate::caption::{caption, left_out};
use crate::channels::Channels;
use crate::grouping::Grouping;

const MAX_BINS: u32 = 500;

pub fn histogram(channels: &Channels, bins: Option<u32>) -> Result<Figure, InputError> {
    if channels.x.is_category() {
        return Ok(bars::bars(&Channels {
            y: None,
            ..*channels
        }));
    }
    let x = channels.x.numeric("A histogram")?;
    let range = x.range().unwrap_or_default();
    let edges = match bins {
        Some(bins @ 1..=MAX_BINS) => BinEdges::even(range, bins as usize),
        Some(_) => {
            return Err(InputError::new(format!(
                "A histogram needs from 1 bin to the limit of {MAX_BINS}."
            )));
        }
        None => {
            let about = (2.0 * (x.column.len() as f64).sqrt()).clamp(5.0, 50.0);
            // Bins narrower than 1 would leave gaps between whole numbers.
            let is_whole = x.values().all(|value| value.fract() == 0.0);
            BinEdges::round(
                range,
                if is_whole {
                    about.min(range.1 - range.0).max(1.0)
                } else {
                    about
                } as usize,
            )
        }
    };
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
    .captioned(caption([colours.note, left_out(sums.left_out)])))
}
