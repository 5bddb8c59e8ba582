//! Rows on two principal components: the biplot, and the map of a clustering.

use tablab_format::figure::{AnnotatedFigure, Annotation, Axis, Figure, Mark, Plot, Series};
use tablab_format::report::ExperimentReport;
use tablab_format::short_sort::ShortSort;
use tablab_learn::dataset::Points;
use tablab_learn::decomposition::first_two_components;
use tablab_learn::limits::PCA_COLUMNS;

use super::rows::UnsupervisedRows;
use super::{Figures, MAX_DOTS};
use crate::text;

const MAX_ARROWS: usize = 12;
/// Past this many rows, their names are only in the tooltips.
const MAX_NAMED_ROWS: usize = 100;

fn axes(shares: [f64; 2]) -> [Axis; 2] {
    let title = |at: usize| {
        format!(
            "PC{} ({} of the variance)",
            at + 1,
            text::percent(shares[at])
        )
    };
    [0, 1].map(|at| Axis::titled(title(at)))
}

fn names(all: &UnsupervisedRows, series: usize, rows: &[u32]) -> Annotation {
    let are_few = all.has_names() && all.all().len() <= MAX_NAMED_ROWS;
    Annotation::PointLabels {
        series,
        labels: rows.iter().map(|&row| all.name(row)).collect(),
        drawn: if are_few { rows.len() } else { 0 },
    }
}

pub fn biplot(all: &UnsupervisedRows, report: &ExperimentReport) -> Figures {
    let components = report.details().components.unwrap_or_default();
    let [first, second, ..] = components.variance_shares[..] else {
        return Ok(Vec::new());
    };
    let sample = all.sample(MAX_DOTS);
    let scores = all.predict(&sample.rows);
    let points = Vec::from_iter(scores.rows().map(|own| (own[0], own[1])));
    let loadings = components.loadings.iter();
    let mut arrows = Vec::from_iter(loadings.map(|(name, own)| (name, (own[0], own[1]))));
    let length = |(x, y): (f64, f64)| x.hypot(y);
    arrows.sort_short_by(|a, b| length(b.1).total_cmp(&length(a.1)));

    // One factor for both axes, with which the arrows stay about as long as the dots reach.
    let reach = |places: &mut dyn Iterator<Item = (f64, f64)>| {
        places.fold((1e-12, 1e-12), |most, (x, y)| {
            (x.abs().max(most.0), y.abs().max(most.1))
        })
    };
    let of_dots = reach(&mut points.iter().copied());
    let of_arrows = reach(&mut arrows.iter().map(|own| own.1));
    let factor = text::rounded((of_dots.0 / of_arrows.0).min(of_dots.1 / of_arrows.1), 2);
    let mut caption = format!(
        "Each dot is a row. Each arrow is a column's loadings times {factor}, and points to the \
         rows that are high in it."
    );
    if arrows.len() > MAX_ARROWS {
        caption += &format!(" The {MAX_ARROWS} longest of {} are drawn.", arrows.len());
    }
    let [x, y] = axes([first, second]);
    let plot = Plot::points(vec![Series::new("", Mark::Dots, points)]);
    let figure = Figure::new("Biplot", x, y, plot).captioned(caption + &sample.description);
    let mut figure = AnnotatedFigure::from(figure).with(names(all, 0, &sample.rows));
    let factor: f64 = factor.parse().unwrap_or(1.0);
    for (name, (x, y)) in arrows.into_iter().take(MAX_ARROWS) {
        let to = (x * factor, y * factor);
        figure.annotations.push(Annotation::Arrow {
            to,
            label: name.clone(),
        });
    }
    Ok(vec![figure])
}

/// `members` has some rows of each cluster. `None` if they vary in one direction only.
pub fn cluster_map(
    all: &UnsupervisedRows,
    members: &[Vec<u32>],
    basis: &str,
) -> Option<AnnotatedFigure> {
    let points = Points::new(&all.features, &members.concat()).ok()?;
    let n_terms = Some(points.n_terms()).filter(|&count| count <= PCA_COLUMNS)?;
    let found = first_two_components((0..n_terms).map(|term| points.column(term)).collect())?;
    let mut places = found.points.into_iter();
    let dots = |(number, rows): (usize, &Vec<u32>)| {
        let points = places.by_ref().take(rows.len()).collect();
        Series::new(format!("cluster {number}"), Mark::Dots, points)
    };
    let plot = Plot::points((1..).zip(members).map(dots).collect());
    let [x, y] = axes(found.explained.into());
    let caption = format!("Clusters that overlap here may lie apart in other directions.{basis}");
    let figure = Figure::new("Clusters on two principal components", x, y, plot);
    let mut figure = AnnotatedFigure::from(figure.captioned(caption));
    let named = members
        .iter()
        .enumerate()
        .map(|(series, rows)| names(all, series, rows));
    figure.annotations.extend(named);
    Some(figure)
}
