//! Bars and pies: a count, mean or sum for each group.

use tablab_format::figure::{AnnotatedFigure, Annotation, Axis, BarSeries, Figure, Plot};
use tablab_format::note::InputError;

use crate::aggregate::{Accumulator, GroupedSums};
use crate::caption::{caption, left_out};
use crate::channels::{Channels, Field};
use crate::grouping::{Grouping, MAX_COLOURS};
use crate::rate::{Outcome, wilson_interval};

const MAX_BARS: usize = 40;
/// More letters than this do not fit under upright bars.
const LETTERS_ACROSS: usize = 60;
const RATE_METHOD: &str = "A rate is the share of a group's rows, from 0 to 1.";
pub const INTERVAL_METHOD: &str =
    " Its 95% confidence interval (Wilson's) is wider where the rows are few.";

/// What the bars stand for.
pub struct BarGroups<'a> {
    /// Set if the bars are rates.
    outcome: Option<Outcome>,
    pub y: Option<Field<'a>>,
    colour: Option<Field<'a>>,
    pub groups: Grouping,
    pub colours: Grouping,
}

impl<'a> BarGroups<'a> {
    pub fn new(channels: &Channels<'a>) -> Self {
        let &Channels { x, y, colour, .. } = channels;
        let groups = Grouping::new(x, MAX_BARS);
        let mut colours = Grouping::by_colour(colour, y.map_or("Rows", |y| y.name));
        // Where each row is a bar, the rows are a summary, whose numbers are no outcomes.
        let mut bars = vec![false; groups.labels.len() * colours.labels.len()];
        let shares_a_bar = |row| {
            let bar = groups.of(row) * colours.labels.len() + colours.of(row);
            std::mem::replace(&mut bars[bar], true)
        };
        let has_rates = (0..x.column.len()).any(shares_a_bar);
        let may_be_outcome = |y: &Field| has_rates && (channels.is_rate || !y.is_category());
        let outcome = y.filter(may_be_outcome).and_then(Outcome::of);
        // Any other category cannot be averaged, so it splits the count.
        let splits_count = outcome.is_none() && y.is_some_and(|y| y.is_category());
        if splits_count {
            colours = Grouping::by_colour(y, "");
        }
        Self {
            outcome,
            y: y.filter(|_| !splits_count),
            colour: if splits_count { y } else { colour },
            groups,
            colours,
        }
    }
}

pub fn bars(channels: &Channels) -> AnnotatedFigure {
    let x = channels.x;
    let BarGroups {
        outcome,
        y,
        colour,
        groups,
        colours,
    } = BarGroups::new(channels);
    let y = outcome.as_ref().map(Outcome::field).or(y);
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
    let (measure, method) = match &outcome {
        Some(outcome) => (
            format!("Rate of {}", outcome.name),
            [RATE_METHOD, INTERVAL_METHOD].concat(),
        ),
        None => (sums.title(y), String::new()),
    };
    let split = colour
        .map(|colour| format!(" and {}", colour.name))
        .unwrap_or_default();
    let plot = Plot::Bars {
        labels: groups.labels,
        series,
        sideways,
    };
    let figure = Figure::new(
        format!("{measure} by {}{split}", x.name),
        Axis::titled(x.name),
        Axis::titled(measure),
        plot,
    )
    .captioned(caption([
        method,
        groups.note,
        colours.note,
        left_out(sums.left_out),
    ]));
    let mut annotated = AnnotatedFigure::from(figure);
    for (series, cells) in sums.cells.iter().enumerate().filter(|_| outcome.is_some()) {
        let interval = |cell: &Accumulator| wilson_interval(cell.sum, cell.rows);
        annotated = annotated.with(Annotation::Intervals {
            name: "95% interval".to_owned(),
            series,
            ends: cells.iter().map(interval).collect(),
        });
    }
    annotated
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
