//! Histograms and box plots.

use tablab_format::figure::{Axis, BarSeries, BoxStats, Figure, Plot};
use tablab_format::note::InputError;

use crate::grouping::{Edges, Grouping, Total, Totals};
use crate::picks::Picks;
use crate::{bars, caption, left_out};

const MOST_BINS: u32 = 500;
const MOST_BOXES: usize = 20;
const MOST_OUTLIERS: usize = 120;

pub fn histogram(picks: &Picks, bins: Option<u32>) -> Result<Figure, InputError> {
    if picks.x.is_category() {
        return Ok(bars::bars(&Picks { y: None, ..*picks }));
    }
    let x = picks.x.numeric("A histogram")?;
    let range = x.range().unwrap_or_default();
    let edges = match bins {
        Some(bins @ 1..=MOST_BINS) => Edges::even(range, bins as usize),
        Some(_) => {
            return Err(InputError::new(format!(
                "A histogram needs from 1 bin to the limit of {MOST_BINS}."
            )));
        }
        None => {
            let about = (2.0 * (x.column.len() as f64).sqrt()).clamp(5.0, 50.0);
            // Bins narrower than 1 would leave gaps between whole numbers.
            let is_whole = x.values().all(|value| value.fract() == 0.0);
            Edges::round(
                range,
                if is_whole {
                    about.min(range.1 - range.0).max(1.0)
                } else {
                    about
                } as usize,
            )
        }
    };
    let colours = Grouping::by_colour(picks.colour, "Rows");
    let totals = Totals::new(x, None, &colours, edges.count(), |row| {
        Some(edges.bin(x.column.number_at(row)?))
    });
    let counts = |(name, totals): (String, &Vec<Total>)| {
        BarSeries::new(name, totals.iter().map(|total| total.sum))
    };
    let series = colours
        .labels
        .into_iter()
        .zip(&totals.cells)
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
    .captioned(caption([colours.remark, left_out(totals.left_out)])))
}

pub fn boxes(&Picks { x, y, .. }: &Picks) -> Result<Figure, InputError> {
    let (by, y) = match y {
        Some(y) if y.is_category() => (Some(y), x),
        Some(y) => (Some(x), y),
        None => (None, x),
    };
    let y = y.numeric("A box plot")?;
    let groups = by.map_or_else(
        || Grouping::by_colour(None, "All rows"),
        |by| Grouping::new(by, MOST_BOXES),
    );
    let mut values = vec![Vec::new(); groups.labels.len()];
    (0..y.column.len()).for_each(|row| values[groups.of(row)].extend(y.column.number_at(row)));
    let mut boxes: Vec<BoxStats> = groups
        .labels
        .into_iter()
        .zip(values)
        .filter_map(spread)
        .collect();
    let mut thinned = String::new();
    for outliers in boxes
        .iter_mut()
        .map(|one| &mut one.outliers)
        .filter(|outliers| outliers.len() > MOST_OUTLIERS)
    {
        let last = outliers.len() - 1;
        *outliers = (0..MOST_OUTLIERS)
            .map(|at| outliers[at * last / (MOST_OUTLIERS - 1)])
            .collect();
        thinned = format!(
            "Each box shows at most {MOST_OUTLIERS} of its outliers, the furthest among them."
        );
    }
    let title = by.map_or_else(
        || format!("Spread of {}", y.name),
        |by| format!("{} by {}", y.name, by.name),
    );
    Ok(Figure::new(
        title,
        Axis::titled(by.map_or("", |by| by.name)),
        y.axis(),
        Plot::Boxes(boxes),
    )
    .captioned(caption([
        groups.remark,
        thinned,
        left_out(y.column.null_count()),
    ])))
}

fn spread((label, mut values): (String, Vec<f64>)) -> Option<BoxStats> {
    values.sort_unstable_by(f64::total_cmp);
    let last = values.len().checked_sub(1)?;
    let quartiles = [0.25, 0.5, 0.75].map(|share| {
        let place = share * last as f64;
        values[place as usize] * (1.0 - place.fract())
            + values[place.ceil() as usize] * place.fract()
    });
    let reach = 1.5 * (quartiles[2] - quartiles[0]);
    let low = values
        .partition_point(|&value| value < quartiles[0] - reach)
        .min(last);
    let high = values
        .partition_point(|&value| value <= quartiles[2] + reach)
        .max(low + 1);
    let mut outliers = [&values[..low], &values[high..]].concat();
    outliers.dedup();
    Some(BoxStats {
        label,
        rows: values.len(),
        whiskers: (values[low], values[high - 1]),
        quartiles,
        outliers,
    })
}
