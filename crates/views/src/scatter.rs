//! Scatter plots, of two columns or of two principal components.

use tablab_charts::text;
use tablab_format::figure::{Axis, AxisScale, Figure, Mark, Plot, Series};
use tablab_format::note::InputError;
use tablab_table::{Column, Table};

use crate::caption::{caption, left_out};
use crate::channels::{Channels, Field};
use crate::grouping::{Grouping, MAX_COLOURS};

pub const MAX_DOTS: usize = 3000;
const MAX_LEVELS: usize = 20;

/// A column along an axis, where a category's levels stand at 0, 1, 2 and so on.
struct PositionField<'a>(Field<'a>, Option<Grouping>);

impl<'a> PositionField<'a> {
    fn new(field: Field<'a>) -> Self {
        Self(
            field,
            field
                .is_category()
                .then(|| Grouping::new(field, MAX_LEVELS)),
        )
    }

    fn at(&self, row: usize) -> Option<f64> {
        self.1.as_ref().map_or_else(
            || self.0.column.number_at(row),
            |groups| Some(groups.of(row) as f64),
        )
    }

    fn axis(self) -> Axis {
        self.1.map_or_else(
            || self.0.axis(),
            |groups| Axis::new(self.0.name, AxisScale::Levels(groups.labels)),
        )
    }
}

pub fn scatter(channels: &Channels) -> Result<Figure, InputError> {
    Ok(dots(channels)?.0)
}

/// The figure, and for each series the row of each dot.
pub fn dots(channels: &Channels) -> Result<(Figure, Vec<Vec<u32>>), InputError> {
    let &Channels {
        x, y, colour, size, ..
    } = channels;
    let y = y.ok_or_else(|| {
        InputError::new("A scatter plot needs two columns. Pick one for X and one for Y.")
    })?;
    let size = size
        .map(|size| size.numeric("The size of a dot"))
        .transpose()?;
    let shade = colour.filter(|&colour| is_continuous(colour));
    let colours = Grouping::by_colour(colour.filter(|_| shade.is_none()), y.name);
    let title = format!("{} by {}", y.name, x.name);
    let rows = x.column.len();
    let x = PositionField::new(x);
    let y = PositionField::new(y);
    let extra = |field: Option<Field>, row| field.and_then(|field| field.column.number_at(row));
    let is_complete = |&row: &usize| {
        x.at(row).and(y.at(row)).is_some()
            && size
                .iter()
                .chain(&shade)
                .all(|field| !field.column.is_missing(row))
    };
    let complete: Vec<usize> = (0..rows).filter(is_complete).collect();

    let mut series: Vec<Series> = colours
        .labels
        .iter()
        .map(|name| Series::new(name, Mark::Dots, Vec::new()))
        .collect();
    let mut dot_rows = vec![Vec::new(); series.len()];
    for row in sample(&complete) {
        dot_rows[colours.of(row)].push(row as u32);
        let series = &mut series[colours.of(row)];
        series.points.extend(x.at(row).zip(y.at(row)));
        series.sizes.extend(extra(size, row));
        series.shades.extend(extra(shade, row));
    }
    series.retain(|series| !series.points.is_empty());
    dot_rows.retain(|rows| !rows.is_empty());
    let sampled = format!(
        "A sample of {} of {} rows.",
        text::count(MAX_DOTS),
        text::count(complete.len())
    );
    let sampled = if complete.len() > MAX_DOTS {
        sampled
    } else {
        String::new()
    };
    let name = |field: Option<Field>| field.map(|field| field.name.to_owned());
    let figure = Figure::new(
        title,
        x.axis(),
        y.axis(),
        Plot::Points {
            series,
            size: name(size),
            shade: name(shade),
        },
    )
    .captioned(caption([
        sampled,
        colours.note,
        left_out(rows - complete.len()),
    ]));
    Ok((figure, dot_rows))
}

fn is_continuous(field: Field) -> bool {
    let mut seen = Vec::new();
    field.values().any(|value| {
        seen.extend((!seen.contains(&value)).then_some(value));
        seen.len() >= MAX_COLOURS
    })
}

/// One row from each of `MAX_DOTS` equal runs. Its place in the run varies, so that a cycle in the
/// rows cannot hide.
fn sample(rows: &[usize]) -> impl Iterator<Item = usize> {
    let kept = rows.len().min(MAX_DOTS);
    let start = move |run: usize| (run as u64 * rows.len() as u64 / kept as u64) as usize;
    let scrambled = |run: usize| ((run as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 40) as usize;
    (0..kept).map(move |run| rows[start(run) + scrambled(run) % (start(run + 1) - start(run))])
}

/// The column that colours the dots takes no part in the components.
pub fn components(
    table: &Table,
    colour: Option<Field>,
) -> Result<(Figure, Vec<Vec<u32>>), InputError> {
    let used = table.drop_columns(colour.and_then(|colour| table.find(colour.name)).as_slice());
    let projection = tablab_engine::pca(&used)?;
    let first = Column::from_numbers(projection.points.iter().map(|point| Some(point.0)));
    let second = Column::from_numbers(projection.points.iter().map(|point| Some(point.1)));
    let names =
        [(1, projection.explained.0), (2, projection.explained.1)].map(|(number, share)| {
            format!(
                "Component {number} ({} of the variance)",
                text::percent(share)
            )
        });
    let x = Field {
        name: &names[0],
        column: &first,
    };
    let y = Some(Field {
        name: &names[1],
        column: &second,
    });
    let (figure, dot_rows) = dots(&Channels {
        x,
        y,
        colour,
        size: None,
        is_rate: false,
    })?;
    let method = "From the number columns, each scaled to unit variance; a missing value counts as \
         the mean.";
    let figure = Figure {
        title: "Principal components".into(),
        caption: caption([method.into(), figure.caption]),
        ..figure
    };
    Ok((figure, dot_rows))
}
