//! Box plots, with Tukey's whiskers and NumPy's quartiles.

use tablab_format::figure::{Axis, BoxStats, Figure, Plot};
use tablab_format::note::InputError;

use crate::caption::{caption, left_out};
use crate::channels::Channels;
use crate::grouping::Grouping;

const MAX_BOXES: usize = 20;
const MAX_OUTLIERS: usize = 120;

pub fn boxes(&Channels { x, y, .. }: &Channels) -> Result<Figure, InputError> {
    let (by, y) = match y {
        Some(y) if y.is_category() => (Some(y), x),
        Some(y) => (Some(x), y),
        None => (None, x),
    };
    let y = y.numeric("A box plot")?;
    let groups = by.map_or_else(
        || Grouping::by_colour(None, "All rows"),
        |by| Grouping::new(by, MAX_BOXES),
    );
    let mut values = vec![Vec::new(); groups.labels.len()];
    (0..y.column.len()).for_each(|row| values[groups.of(row)].extend(y.column.number_at(row)));
    let mut boxes: Vec<BoxStats> = groups
        .labels
        .into_iter()
        .zip(values)
        .filter_map(box_stats)
        .collect();
    let mut thinned = String::new();
    for outliers in boxes
        .iter_mut()
        .map(|one| &mut one.outliers)
        .filter(|outliers| outliers.len() > MAX_OUTLIERS)
    {
        let last = outliers.len() - 1;
        *outliers = (0..MAX_OUTLIERS)
            .map(|at| outliers[at * last / (MAX_OUTLIERS - 1)])
            .collect();
        thinned = format!(
            "Each box shows at most {MAX_OUTLIERS} of its outliers, the furthest among them."
        );
    }
    let title = by.map_or_else(
        || format!("Distribution of {}", y.name),
        |by| format!("{} by {}", y.name, by.name),
    );
    Ok(Figure::new(
        title,
        Axis::titled(by.map_or("", |by| by.name)),
        y.axis(),
        Plot::Boxes(boxes),
    )
    .captioned(caption([
        groups.note,
        thinned,
        left_out(y.column.null_count()),
    ])))
}

fn box_stats((label, mut values): (String, Vec<f64>)) -> Option<BoxStats> {
    values.sort_unstable_by(f64::total_cmp);
    let last = values.len().checked_sub(1)?;
    let quartiles = [0.25, 0.5, 0.75].map(|share| {
        let place = share * last as f64;
        values[place as usize] * (1.0 - place.fract())
            + values[place.ceil() as usize] * place.fract()
    });
    let whisker_length = 1.5 * (quartiles[2] - quartiles[0]);
    let low = values
        .partition_point(|&value| value < quartiles[0] - whisker_length)
        .min(last);
    let high = values
        .partition_point(|&value| value <= quartiles[2] + whisker_length)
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
