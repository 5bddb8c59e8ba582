//! Summarises a table into the figure that a recipe's view asks for.
//!
//! # Invariants
//!
//! - However many rows go in, few numbers come out, so the page can draw them.
//! - The caption says what was sampled, merged or left out.
//! - Every number in a figure is finite, and the same table gives the same figure.
//!
//! # Example
//!
//! ```
//! use tablab_format::figure::Plot;
//! use tablab_format::recipe::{ChartKind, View};
//! use tablab_table::{Column, Table};
//!
//! let kind = Column::from_texts([Some("card"), Some("cash"), Some("card")]);
//! let table = Table::default().with_column("kind", kind);
//! let view = View {
//!     chart: ChartKind::Pie,
//!     ..View::default()
//! };
//!
//! let figure = tablab_views::draw(&table, &view)?;
//! assert_eq!(figure.plot, Plot::Pie(vec![("card".into(), 2.0), ("cash".into(), 1.0)]));
//! # Ok::<(), tablab_format::note::InputError>(())
//! ```

mod aggregate;
mod bars;
mod bins;
mod boxplot;
mod calendar;
mod caption;
mod channels;
mod correlation;
mod grouping;
pub mod held_out;
mod histogram;
mod lines;
mod marks;
mod preview;
mod rate;
mod scatter;
#[cfg(test)]
mod tests;

use tablab_format::figure::{AnnotatedFigure, Figure};
use tablab_format::note::InputError;
use tablab_format::recipe::{ChartKind, View};
use tablab_table::Table;

use self::channels::Channels;

/// Runs the view's query, if it has one, and summarises the result.
pub fn draw(cleaned: &Table, view: &View) -> Result<Figure, InputError> {
    let AnnotatedFigure { mut figure, .. } = draw_annotated(cleaned, view)?;
    figure.caption = figure.caption.replace(bars::INTERVAL_METHOD, "");
    Ok(figure)
}

/// As [`draw`], with the intervals of rates.
pub fn draw_annotated(cleaned: &Table, view: &View) -> Result<AnnotatedFigure, InputError> {
    let table = queried(cleaned, view)?;
    if table.rows() == 0 && view.chart != ChartKind::Table {
        return Err(InputError::new(
            "There are no rows to draw. Loosen the query or the filters.",
        ));
    }
    let channels = || Channels::new(&table, view);
    let mut drawn: AnnotatedFigure = match view.chart {
        ChartKind::Table => preview::first_rows(&table).into(),
        ChartKind::Bar => bars::bars(&channels()?),
        ChartKind::Pie => bars::pie(&channels()?)?.into(),
        ChartKind::Line => lines::lines(&channels()?, false)?.into(),
        ChartKind::Area => lines::lines(&channels()?, true)?.into(),
        ChartKind::Histogram => histogram::histogram(&channels()?, view.bins)?.into(),
        ChartKind::Box => boxplot::boxes(&channels()?)?.into(),
        ChartKind::Scatter => scatter::scatter(&channels()?)?.into(),
        ChartKind::Correlation => correlation::correlation(&table, view)?.into(),
        ChartKind::Pca => scatter::components(&table, channels()?.colour)?.0.into(),
    };
    if !view.title.trim().is_empty() {
        drawn.figure.title.clone_from(&view.title);
    }
    Ok(drawn)
}

/// The rows behind one bar, box, slice or dot, after their numbers. `mark` is a series of the
/// view's figure, and a place in it.
pub fn rows_of_mark(
    cleaned: &Table,
    view: &View,
    mark: (usize, usize),
) -> Result<Table, InputError> {
    let table = queried(cleaned, view)?;
    let rows = marks::rows(&table, view, mark)?;
    let numbers = rows.iter().map(|&row| row as usize + 1);
    Ok(table.take(&rows).with_row_numbers(numbers))
}

/// A query that gives each bin or month once, in no order of its own, has them put in theirs.
fn queried(cleaned: &Table, view: &View) -> Result<Table, InputError> {
    const MAX_SORTED_ROWS: usize = 200;
    if view.sql.trim().is_empty() {
        return Ok(cleaned.clone());
    }
    let (table, _) = tablab_sql::query(cleaned, &view.sql)?;
    let is_unordered = !view.sql.to_lowercase().contains("order by");
    let may_sort =
        is_unordered && view.chart != ChartKind::Table && table.rows() <= MAX_SORTED_ROWS;
    match Channels::new(&table, view) {
        Ok(Channels { x, .. }) if may_sort && x.is_category() => {
            let all = Vec::from_iter(0..table.rows() as u32);
            let mut order = Vec::from_iter(0..table.rows());
            grouping::sort_inherently(&mut order, x, &all);
            Ok(table.take(&Vec::from_iter(order.iter().map(|&row| row as u32))))
        }
        _ => Ok(table),
    }
}
