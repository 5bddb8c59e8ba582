//! Actual and predicted values along a datetime or a number.

use tablab_engine::HeldOutTable;
use tablab_format::figure::{Figure, Plot};
use tablab_format::note::InputError;
use tablab_table::Column;

use crate::channels::{Channels, Field};

/// With more, one line hides the other.
const MAX_POINTS: usize = 250;

pub fn lines(held_out: &HeldOutTable, target: &str, x: Field) -> Result<Figure, InputError> {
    let measure = match held_out.positive {
        Some(positive) => format!("share of {target} = {}", held_out.classes[positive]),
        None if held_out.classes.is_empty() => target.to_owned(),
        None => return Err(InputError::new("Many classes have no one value to follow.")),
    };
    let actual = |row: usize| match held_out.positive {
        Some(positive) => f64::from(held_out.actual[row] == positive as f64),
        None => held_out.actual[row],
    };
    let predicted = |row: usize| match held_out.positive {
        Some(positive) => held_out.probability(row, positive),
        None => held_out.predicted[row],
    };
    let line = |value: &dyn Fn(usize) -> f64| {
        let column = Column::from_numbers((0..held_out.table.rows()).map(value).map(Some));
        let y = Field {
            name: &measure,
            column: &column,
        };
        let channels = Channels {
            x,
            y: Some(y),
            colour: None,
            size: None,
            is_rate: false,
        };
        crate::lines::lines_through(MAX_POINTS, &channels, false)
    };

    let mut figure = line(&actual)?;
    if let Plot::Points { series, .. } = &mut figure.plot
        && let Plot::Points { series: second, .. } = line(&predicted)?.plot
    {
        series.extend(second);
        for (series, name) in series.iter_mut().zip(["actual", "predicted"]) {
            name.clone_into(&mut series.name);
        }
    }
    figure.title = format!("Actual and predicted over {}", x.name);
    Ok(figure)
}
