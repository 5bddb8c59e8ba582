//! Box plots, with Tukey's whiskers and NumPy's quartiles.

use tablab_format::figure::{Axis, BoxStats, Figure, Plot};
use tablab_format::note::InputError;

use crate::caption::{caption, left_out};
use crate::channels::{Channels, Field};
use crate::grouping::Grouping;

const MAX_BOXES: usize = 30;
const MAX_OUTLIERS: usize = 120;

/// The column that the boxes show, and the groups that each have one.
pub struct BoxGroups<'a> {
    pub y: Field<'a>,
    pub groups: Grouping,
    /// The names of the columns that make the groups.
    by: String,
}

impl<'a> BoxGroups<'a> {
    /// Boxes have no colours, so that channel splits each group in turn.
    pub fn new(&Channels { x, y, colour, .. }: &Channels<'a>) -> Result<Self, InputError> {
        let (by, y) = match y {
            Some(y) if y.is_category() => (Some(y), x),
            Some(y) => (Some(x), y),
            None => (None, x),
        };
        let mut by = Vec::from_iter(by.into_iter().chain(colour));
        by.dedup_by_key(|field| field.name);
        let groups = match by[..] {
            [] => Grouping::by_colour(None, "All rows"),
            [only] => Grouping::new(only, MAX_BOXES),
            [first, second, ..] => {
                let parts = Grouping::by_colour(Some(second), "");
                let max_groups = (2 * MAX_BOXES / parts.labels.len()).min(MAX_BOXES);
                Grouping::new(first, max_groups).crossed(&parts, y.column.len())
            }
        };
        Ok(Self {
            y: y.numeric("A box plot")?,
            groups,
            by: Vec::from_iter(by.iter().map(|field| field.name)).join(" and "),
        })
    }
}

pub fn boxes(channels: &Channels) -> Result<Figure, InputError> {
    let BoxGroups { y, groups, by } = BoxGroups::new(channels)?;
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
    let title = match by.as_str() {
        "" => format!("Distribution of {}", y.name),
        by => format!("{} by {by}", y.name),
    };
    Ok(
        Figure::new(title, Axis::titled(by), y.axis(), Plot::Boxes(boxes)).captioned(caption([
            groups.note,
            thinned,
            left_out(y.column.null_count()),
        ])),
    )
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
