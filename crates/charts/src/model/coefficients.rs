//! A linear model's coefficients: with their intervals, and along a sweep of the penalty.

use tablab_format::figure::{
    AnnotatedFigure, Annotation, Axis, BarSeries, Figure, Mark, Plot, Series,
};
use tablab_format::report::{Coefficient, ExperimentReport, Inference, InferenceTerm};
use tablab_format::short_sort::ShortSort;

use super::sweep::ParamAxis;
use crate::{results, text};

const INTERCEPT: &str = "(intercept)";
const MAX_TERMS: usize = 40;
/// As many as there are colours, but for the grey one.
const MAX_NAMED_PATHS: usize = 7;

fn with_class(class: &Option<String>, term: &str) -> String {
    match class {
        Some(class) => format!("{class}: {term}"),
        None => term.to_owned(),
    }
}

/// Coefficients, with their intervals if they have any, or else a tree model's importances.
pub fn weights(report: &ExperimentReport) -> Option<AnnotatedFigure> {
    match &report.details().inference {
        Some(inference) => intervals(report, inference),
        None => results::weights(report).map(AnnotatedFigure::from),
    }
}

/// Per standard deviation where that is known, so that terms in different units share an axis.
fn intervals(report: &ExperimentReport, inference: &Inference) -> Option<AnnotatedFigure> {
    let mut terms = Vec::from_iter(inference.terms.iter().filter(|own| own.term != INTERCEPT));
    terms.first()?;
    let deviation = |term: &&InferenceTerm| {
        let is_it = |own: &&Coefficient| {
            let is_named = own.term == term.term || own.term.replace(" = ", "=") == term.term;
            is_named && own.original != 0.0
        };
        let own = report.coefficients.iter().find(is_it)?;
        Some(own.scaled / own.original)
    };
    let mut caption =
        "An interval that crosses 0 leaves the sign of the effect in doubt.".to_owned();
    if terms.len() > MAX_TERMS {
        let strength = |term: &InferenceTerm| term.statistic.unwrap_or(0.0).abs();
        terms.sort_short_by(|a, b| strength(b).total_cmp(&strength(a)));
        caption += &format!(
            " These are the {MAX_TERMS} of {} with the smallest p.",
            terms.len()
        );
        terms.truncate(MAX_TERMS);
    }
    let (factors, per) = match terms.iter().map(deviation).collect::<Option<Vec<f64>>>() {
        Some(factors) => (factors, "standard deviation"),
        None => (vec![1.0; terms.len()], "unit"),
    };
    let scaled = || terms.iter().zip(&factors);
    let plot = Plot::Bars {
        labels: terms
            .iter()
            .map(|own| with_class(&own.class, &own.term))
            .collect(),
        series: vec![BarSeries::new(
            "",
            scaled().map(|(own, by)| own.estimate * by),
        )],
        sideways: true,
    };
    let y = Axis::titled(format!("change in {} per {per}", inference.unit));
    let figure = Figure::new(
        "Coefficients with 95% intervals",
        Axis::titled("term"),
        y,
        plot,
    );
    Some(
        AnnotatedFigure::from(figure.captioned(caption)).with(Annotation::Intervals {
            name: "95% interval".to_owned(),
            series: 0,
            ends: scaled()
                .map(|(own, by)| Some((own.low * by, own.high * by)))
                .collect(),
        }),
    )
}

/// Each coefficient against the swept parameter `name`. `fits` has each candidate's coefficients.
pub fn coefficient_paths(
    report: &ExperimentReport,
    name: &str,
    fits: &[Vec<Coefficient>],
) -> Option<AnnotatedFigure> {
    let axis = ParamAxis::new(&report.candidates, report.winner, name)?;
    let best = fits.get(report.winner)?.iter().enumerate();
    let mut terms = Vec::from_iter(best.filter(|(_, own)| own.term != INTERCEPT));
    terms.first()?;
    let n_terms = terms.len();
    // Of two collinear terms, the one that the lasso drops can keep a rounding error.
    let sizes = || terms.iter().map(|(_, own)| own.scaled.abs());
    let negligible = sizes().fold(0.0, f64::max) * 1e-9;
    let n_zero = sizes().filter(|&size| size <= negligible).count();
    terms.sort_short_by(|a, b| b.1.scaled.abs().total_cmp(&a.1.scaled.abs()));
    terms.truncate(MAX_TERMS);
    let path = |&(place, term): &(usize, &Coefficient)| {
        let point = |&(index, x): &(usize, f64)| Some((x, fits.get(index)?.get(place)?.scaled));
        let points = axis.places.iter().filter_map(point).collect();
        Series::new(with_class(&term.class, &term.term), Mark::Line, points)
    };
    let series = terms.iter().map(path).collect();
    let all = text::counted(n_terms, "coefficient");
    let mut caption = format!(
        "At the best {name}, {} of {all} are not 0.",
        n_terms - n_zero
    );
    if n_terms > MAX_NAMED_PATHS {
        caption += &format!(" The {MAX_NAMED_PATHS} largest there are coloured.");
    }
    if n_terms > MAX_TERMS {
        caption += &format!(" The {MAX_TERMS} largest are drawn.");
    }
    let y = "effect of one standard deviation";
    let mut figure = axis.figure("Coefficients", y, series, &caption);
    let muted = (MAX_NAMED_PATHS..terms.len()).map(|series| Annotation::Muted { series });
    figure.annotations.extend(muted);
    Some(figure)
}
