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
mod caption;
mod channels;
mod correlation;
mod grouping;
pub mod held_out;
mod histogram;
mod lines;
mod preview;
mod scatter;
#[cfg(test)]
mod tests;

use tablab_format::figure::Figure;
use tablab_format::note::InputError;
use tablab_format::recipe::{ChartKind, View};
use tablab_table::Table;

use self::channels::Channels;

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
    let channels = || Channels::new(&table, view);
    let figure = match view.chart {
        ChartKind::Table => preview::first_rows(&table),
        ChartKind::Bar => bars::bars(&channels()?),
        ChartKind::Pie => bars::pie(&channels()?)?,
        ChartKind::Line | ChartKind::Area => {
            lines::lines(&channels()?, view.chart == ChartKind::Area)?
        }
        ChartKind::Histogram => histogram::histogram(&channels()?, view.bins)?,
        ChartKind::Box => boxplot::boxes(&channels()?)?,
        ChartKind::Scatter => scatter::scatter(&channels()?)?,
        ChartKind::Correlation => correlation::correlation(&table)?,
        ChartKind::Pca => scatter::components(&table, channels()?.colour)?,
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
