//! Bars and pies: a count, mean or sum for each group.

use tablab_format::figure::{Axis, BarSeries, Figure, Plot};
use tablab_format::note::InputError;

use crate::grouping::{COLOURS, Grouping, Total, Totals};
use crate::picks::Picks;
use crate::{caption, left_out};

const MOST_BARS: usize = 40;
/// More letters than this do not fit under upright bars.
const LETTERS_ACROSS: usize = 60;

pub fn bars(&Picks { x, y, colour, .. }: &Picks) -> Figure {
    // A category cannot be averaged, so it splits the count.
    let (y, colour) = if y.is_some_and(|y| y.is_category()) {
        (None, y)
    } else {
        (y, colour)
    };
    let groups = Grouping::new(x, MOST_BARS);
    let colours = Grouping::by_colour(colour, y.map_or("Rows", |y| y.name));
    let totals = Totals::new(x, y, &colours, groups.labels.len(), |row| {
        Some(groups.of(row))
    });
    let height = |total: &Total| {
        if y.is_some() {
            total.mean()
        } else {
            Some(total.sum)
        }
    };
    let heights = |(name, totals): (String, &Vec<Total>)| BarSeries {
        name,
        values: totals.iter().map(height).collect(),
        errors: Vec::new(),
    };
    let series = colours
        .labels
        .into_iter()
        .zip(&totals.cells)
        .map(heights)
        .collect();
    let longest = groups
        .labels
        .iter()
        .map(|label| label.chars().count())
        .max()
        .unwrap_or(0);
    let sideways = longest > 4 && longest * groups.labels.len() > LETTERS_ACROSS;
    let measure = totals.title(y);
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
        groups.remark,
        colours.remark,
        left_out(totals.left_out),
    ]))
}

pub fn pie(&Picks { x, y, .. }: &Picks) -> Result<Figure, InputError> {
    let y = y.map(|y| y.numeric("The size of a slice")).transpose()?;
    if let Some(y) = y.filter(|y| y.values().any(|value| value < 0.0)) {
        return Err(InputError::new(format!(
            "A pie cannot show the negative values of `{}`. Use a bar chart.",
            y.name
        )));
    }
    let groups = Grouping::new(x, COLOURS);
    let totals = Totals::new(
        x,
        y,
        &Grouping::by_colour(None, ""),
        groups.labels.len(),
        |row| Some(groups.of(row)),
    );
    let sums = totals.cells[0].iter().map(|total| total.sum.min(f64::MAX));
    let measure = y.map_or_else(|| "Rows".to_owned(), |y| format!("Total {}", y.name));
    let plot = Plot::Pie(groups.labels.into_iter().zip(sums).collect());
    Ok(Figure::new(
        format!("{measure} by {}", x.name),
        Axis::titled(x.name),
        Axis::titled(measure),
        plot,
    )
    .captioned(caption([groups.remark, left_out(totals.left_out)])))
}
