//! The figures that show a model itself, from its report.

mod coefficients;
mod components;
mod sweep;

use tablab_format::figure::AnnotatedFigure;
use tablab_format::report::ExperimentReport;

pub use self::coefficients::{coefficient_paths, weights};
pub use self::components::components;
pub use self::sweep::{sweep, swept_params};

/// Every figure that the report has the numbers for.
pub fn figures(report: &ExperimentReport) -> Vec<AnnotatedFigure> {
    let mut figures = Vec::from_iter(weights(report));
    figures.extend(sweep(report.metric, &report.candidates, report.winner, &[]));
    figures.extend(components(report));
    figures
}
