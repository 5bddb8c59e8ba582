//! Bars and pies: a count, mean or sum for each group.

use tablab_format::figure::{Axis, BarSeries, Figure, Plot};
use tablab_format::note::InputError;

use crate::aggregate::{Accumulator, GroupedSums};
use crate::caption::{caption, left_out};
use crate::channels::Channels;
use crate::grouping::{Grouping, MAX_COLOURS};

const MAX_BARS: usize = 40;
/// More letters than this do not fit under upright bars.
const LETTERS_ACROSS: usize = 60;

pub fn bars(&Channels { x, y, colour, .. }: &Channels) -> Figure {
    // A category cannot be averaged, so it splits the count.
    let (y, colour) = if y.is_some_and(|y| y.is_category()) {
        (None, y)
    } else {
        (y, colour)
    };
    let groups = Grouping::new(x, MAX_BARS);
    let colours = Grouping::by_colour(colour, y.map_or("Rows", |y| y.name));
    let sums = GroupedSums::new(x, y, &colours, groups.labels.len(), |row| {
        Some(groups.of(row))
    });
    let height = |accumulator: &Accumulator| {
        if y.is_some() {
            accumulator.mean()
        } else {
            Some(accumulator.sum)
        }
    };
    let heights = |(name, sums): (String, &Vec<Accumulator>)| BarSeries {
        name,
        values: sums.iter().map(height).collect(),
        errors: Vec::new(),
    };
    let series = colours
        .labels
        .into_iter()
        .zip(&sums.cells)
        .map(heights)
        .collect();
    let longest = groups
        .labels
        .iter()
        .map(|label| label.chars().count())
        .max()
        .unwrap_or(0);
    let sideways = longest > 4 && longest * groups.labels.len() > LETTERS_ACROSS;
    let measure = sums.title(y);
    let split = colour
        .map(|colour| format!(" and {}", colour.name))
        .unwrap_or_default();
    let plot = Plot::Bars {
        labels: groups.labels,
        series,
        sideways,
    };
    Figure::new(
        format!("{measure} by {}{split}", x.name),
        Axis::titled(x.name),
        Axis::titled(measure),
        plot,
    )
    .captioned(caption([
        groups.note,
        colours.note,
        left_out(sums.left_out),
    ]))
}

pub fn pie(&Channels { x, y, .. }: &Channels) -> Result<Figure, InputError> {
    let y = y.map(|y| y.numeric("The size of a slice")).transpose()?;
    if let Some(y) = y.filter(|y| y.values().any(|value| value < 0.0)) {
        return Err(InputError::new(format!(
            "A pie cannot show the negative values of `{}`. Use a bar chart.",
            y.name
        )));
    }
    let groups = Grouping::new(x, MAX_COLOURS);
    let sums = GroupedSums::new(
        x,
        y,
        &Grouping::by_colour(None, ""),
        groups.labels.len(),
        |row| Some(groups.of(row)),
    );
    let sizes = sums.cells[0]
        .iter()
        .map(|accumulator| accumulator.sum.min(f64::MAX));
    let measure = y.map_or_else(|| "Rows".to_owned(), |y| format!("Total {}", y.name));
    let plot = Plot::Pie(groups.labels.into_iter().zip(sizes).collect());
    Ok(Figure::new(
        format!("{measure} by {}", x.name),
        Axis::titled(x.name),
        Axis::titled(measure),
        plot,
    )
    .captioned(caption([groups.note, left_out(sums.left_out)])))
}
