//! The inertia, the silhouette and a mixture's BIC, for each number of clusters.

use tablab_format::figure::{
    AnnotatedFigure, Annotation, Axis, AxisScale, Figure, Mark, Plot, Series,
};
use tablab_format::report::{Clusters, ExperimentReport};
use tablab_learn::base::FoldData;
use tablab_learn::dataset::Points;
use tablab_learn::metrics::clustering::inertia;
use tablab_learn::pipeline::Pipeline;
use tablab_learn::progress::Progress;

use super::Figures;
use super::rows::UnsupervisedRows;
use crate::unsupervised::clusters::evaluate;

const MAX_ROWS: usize = 2000;
const USUAL_MAX_K: usize = 10;
/// A model with more clusters than this is left off the curves.
const MAX_K: usize = 20;

pub fn figures(all: &UnsupervisedRows, report: &ExperimentReport, progress: &Progress) -> Figures {
    if !report.learner.capabilities().finds_clusters {
        return Ok(Vec::new());
    }
    let sample = all.sample(MAX_ROWS);
    let dataset = all.plan.task.dataset(all.seed);
    let data = FoldData::new(&dataset, &sample.rows);
    let own_k = report.classes.len();
    let max_k = (own_k + 2)
        .clamp(USUAL_MAX_K, MAX_K)
        .min(sample.rows.len() - 1);
    let columns = all.plan.task.feature_columns();
    let mut params = all
        .plan
        .candidates
        .get(report.winner)
        .cloned()
        .unwrap_or_default();
    let mut found: Vec<(usize, Clusters)> = Vec::new();
    let mut of_one_cluster = None;
    for k in 2..=max_k {
        params.insert("k".to_owned(), k.into());
        let pipeline = Pipeline::for_columns(report.learner, &params, &columns);
        // A number of clusters that the rows cannot give is left out.
        if let Ok(tried) = evaluate(&pipeline, &data, &progress.subtask(1.0 / max_k as f64)) {
            if of_one_cluster.is_none() {
                let points = Points::new(tried.fit.features(), data.rows)?;
                of_one_cluster = Some(inertia(&points, &vec![0; data.rows.len()], 1));
            }
            found.push((k, tried.clusters));
        }
        progress.check_cancelled()?;
    }

    let curve = |score: fn(&Clusters) -> Option<f64>| {
        Vec::from_iter(found.iter().filter_map(|(k, own)| Some((*k, score(own)?))))
    };
    let figure = |title: &str, y: &str, scores: &[(usize, f64)], caption: &str| {
        let first = scores.first()?.0;
        let levels = AxisScale::Levels((first..=max_k).map(|k| k.to_string()).collect());
        let points = scores.iter().map(|&(k, score)| ((k - first) as f64, score));
        let plot = Plot::points(vec![Series::new("", Mark::Line, points.collect())]);
        let figure = Figure::new(
            title,
            Axis::new("clusters (k)", levels),
            Axis::titled(y),
            plot,
        );
        let mut figure =
            AnnotatedFigure::from(figure.captioned([caption, &sample.description].concat()));
        figure
            .annotations
            .extend(
                (first..=max_k)
                    .contains(&own_k)
                    .then(|| Annotation::VerticalLine {
                        x: (own_k - first) as f64,
                        label: "this model".to_owned(),
                    }),
            );
        Some(figure)
    };
    let best = |scores: &[(usize, f64)], sign: f64| {
        let best = scores
            .iter()
            .max_by(|a, b| (sign * a.1).total_cmp(&(sign * b.1)));
        best.map_or(0, |own| own.0)
    };
    let mut inertias = curve(|own| Some(own.inertia));
    inertias.splice(..0, of_one_cluster.map(|inertia| (1, inertia)));
    let elbow = "More clusters leave less inertia. Choose the k at which the fall slows.";
    let silhouettes = curve(|own| own.silhouette);
    let k = best(&silhouettes, 1.0);
    let highest =
        format!("Higher means clusters that lie further apart. It is highest at k = {k}.");
    let bics = curve(|own| own.bic);
    let lowest = format!(
        "Lower is better. It is lowest at k = {}.",
        best(&bics, -1.0)
    );
    let figures = [
        figure("Elbow plot", "inertia", &inertias, elbow),
        figure(
            "Silhouette against k",
            "mean silhouette",
            &silhouettes,
            &highest,
        ),
        figure("BIC against k", "BIC", &bics, &lowest),
    ];
    Ok(figures.into_iter().flatten().collect())
}
