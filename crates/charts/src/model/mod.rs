//! The figures that show a model itself, from its report.

use tablab_format::figure::AnnotatedFigure;
use tablab_format::report::ExperimentReport;

use crate::results;

/// Every figure that the report has the numbers for.
pub fn figures(report: &ExperimentReport) -> Vec<AnnotatedFigure> {
    let figures = results::weights(report).into_iter();
    let figures = figures.chain(results::sweep(report));
    figures.map(AnnotatedFigure::from).collect()
}
