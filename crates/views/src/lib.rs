//! From a table and a view to a figure. However many rows go in, few numbers come out, so the page can draw them.

mod bars;
mod grouping;
mod lines;
mod many;
mod picks;
mod scatter;
mod spread;
#[cfg(test)]
mod tests;

use tablab_format::figure::Figure;
use tablab_format::note::InputError;
use tablab_format::recipe::{ChartKind, View};
use tablab_table::Table;

use self::picks::Picks;

/// Runs the view's query, if it has one, and summarises the result.
pub fn draw(cleaned: &Table, view: &View) -> Result<Figure, InputError> {
    let table = if view.sql.trim().is_empty() {
        cleaned.clone()
    } else {
        tablab_sql::query(cleaned, &view.sql)?.0
    };
    if table.rows() == 0 && view.chart != ChartKind::Table {
        return Err(InputError::new(
            "There are no rows to draw. Loosen the query or the filters.",
        ));
    }
    let picks = || Picks::new(&table, view);
    let figure = match view.chart {
        ChartKind::Table => many::first_rows(&table),
        ChartKind::Bar => bars::bars(&picks()?),
        ChartKind::Pie => bars::pie(&picks()?)?,
        ChartKind::Line | ChartKind::Area => {
            lines::lines(&picks()?, view.chart == ChartKind::Area)?
        }
        ChartKind::Histogram => spread::histogram(&picks()?, view.bins)?,
        ChartKind::Box => spread::boxes(&picks()?)?,
        ChartKind::Scatter => scatter::scatter(&picks()?)?,
        ChartKind::Correlation => many::correlation(&table)?,
        ChartKind::Pca => scatter::components(&table, picks()?.colour)?,
    };
    Ok(if view.title.trim().is_empty() {
        figure
    } else {
        Figure {
            title: view.title.clone(),
            ..figure
        }
    })
}

/// Joins the sentences that are not empty.
fn caption<const N: usize>(sentences: [String; N]) -> String {
    sentences
        .into_iter()
        .filter(|sentence| !sentence.is_empty())
        .collect::<Vec<_>>()
        .join(" ")
}

fn left_out(rows: usize) -> String {
    let counted = tablab_charts::text::counted(rows, "row");
    if rows == 0 {
        String::new()
    } else {
        format!("Leaves out {counted} with a missing value.")
    }
}
