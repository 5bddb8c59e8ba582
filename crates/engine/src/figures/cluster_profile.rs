//! What sets each cluster apart: its means as standard scores, and the same in words.

use tablab_format::figure::{AnnotatedFigure, Axis, Figure, Plot};
use tablab_format::report::{Clusters, ExperimentReport};
use tablab_format::short_sort::ShortSort;
use tablab_learn::math::MeanStd;

use super::projection::cluster_map;
use super::rows::UnsupervisedRows;
use super::{Figures, MAX_DOTS};
use crate::text;
use crate::unsupervised::clusters::likeliest;

const MAX_COLUMNS: usize = 30;
/// A mean this many standard deviations from that of all rows is called high or low.
const NOTABLE: f64 = 0.5;
const MAX_LISTED: usize = 5;

/// A column or a level, and its mean in each cluster as a standard score.
type Profile<'a> = (&'a String, Vec<Option<f64>>);

pub fn figures(all: &UnsupervisedRows, report: &ExperimentReport) -> Figures {
    let Some(clusters) = report.details().clusters else {
        return Ok(Vec::new());
    };
    let sample = all.sample(MAX_DOTS);
    let mut members = vec![Vec::new(); clusters.sizes.len()];
    for (&row, shares) in sample.rows.iter().zip(all.predict(&sample.rows).rows()) {
        if let Some(own) = members.get_mut(likeliest(shares) as usize) {
            own.push(row);
        }
    }
    let profiles = profiles(all, &clusters);
    let mut figures = vec![in_words(all, &clusters, &profiles, &members).into()];
    figures.push(heat_map(profiles, clusters.sizes.len()));
    figures.extend(cluster_map(all, &members, &sample.description));
    Ok(figures)
}

fn profiles<'a>(all: &UnsupervisedRows, clusters: &'a Clusters) -> Vec<Profile<'a>> {
    let table = &all.plan.task.derived.table;
    let profile = |(name, means): (&'a String, &Vec<Option<f64>>)| {
        let (mean, std) = match table.find(name) {
            Some(index) => {
                let value = |&row: &u32| table.columns()[index].number_at(row as usize);
                let found = MeanStd::of_owned(all.all().iter().filter_map(value).collect());
                (found.mean, found.std)
            }
            // A level, whose means are shares.
            None => {
                let sized = means.iter().zip(&clusters.sizes);
                let count: f64 = sized
                    .map(|(own, &size)| own.unwrap_or(0.0) * size as f64)
                    .sum();
                let share = count / all.all().len() as f64;
                (share, (share * (1.0 - share)).sqrt())
            }
        };
        let score = |own: &Option<f64>| Some((own.filter(|_| std > 0.0)? - mean) / std);
        (name, means.iter().map(score).collect())
    };
    clusters.means.iter().map(profile).collect()
}

fn in_words(
    all: &UnsupervisedRows,
    clusters: &Clusters,
    profiles: &[Profile],
    members: &[Vec<u32>],
) -> Figure {
    let listed = |mut names: Vec<String>, count: usize| {
        names.truncate(MAX_LISTED);
        match count - names.len() {
            _ if count == 0 => "nothing".to_owned(),
            0 => names.join(", "),
            more => format!("{} and {} more", names.join(", "), text::grouped(more)),
        }
    };
    let notable = |cluster: usize, sign: f64| {
        let scored = profiles
            .iter()
            .filter_map(|(name, own)| Some((*name, sign * own[cluster]?)));
        let mut found = Vec::from_iter(scored.filter(|own| own.1 >= NOTABLE));
        found.sort_short_by(|a, b| b.1.total_cmp(&a.1));
        listed(found.iter().map(|own| own.0.clone()).collect(), found.len())
    };
    let row = |(cluster, &size): (usize, &usize)| {
        let mut cells = vec![(cluster + 1).to_string(), text::grouped(size)];
        cells.extend([1.0, -1.0].map(|sign| notable(cluster, sign)));
        let names = members[cluster].iter().take(size).map(|&row| all.name(row));
        cells.extend(all.has_names().then(|| listed(names.collect(), size)));
        cells
    };
    let mut names = Vec::from(["cluster", "rows", "high in", "low in"].map(str::to_owned));
    names.extend(all.has_names().then(|| "members".to_owned()));
    let rows = clusters.sizes.iter().enumerate().map(row).collect();
    let plot = Plot::Table { names, rows };
    Figure::new(
        "Each cluster in words",
        Axis::default(),
        Axis::default(),
        plot,
    )
    .captioned(
        "High or low: the cluster's mean is half a standard deviation or more from that of all \
         rows.",
    )
}

fn heat_map(mut profiles: Vec<Profile>, n_clusters: usize) -> AnnotatedFigure {
    let mut caption = "Each mean, in standard deviations above that of all rows.".to_owned();
    if profiles.len() > MAX_COLUMNS {
        let spread = |own: &Profile| own.1.iter().flatten().map(|z| z * z).sum::<f64>();
        profiles.sort_short_by(|a, b| spread(b).total_cmp(&spread(a)));
        profiles.truncate(MAX_COLUMNS);
        caption += &format!(" These are the {MAX_COLUMNS} columns that differ most.");
    }
    let plot = Plot::Matrix {
        rows: profiles.iter().map(|own| own.0.clone()).collect(),
        columns: (1..=n_clusters).map(|number| number.to_string()).collect(),
        values: profiles.into_iter().map(|own| own.1).collect(),
        signed: true,
    };
    let [x, y] = ["cluster", "column"].map(Axis::titled);
    let figure = Figure::new("Profile of each cluster", x, y, plot).captioned(caption);
    let mut figure = AnnotatedFigure::from(figure);
    figure.shade_range = Some((0.0, 2.0));
    figure
}
