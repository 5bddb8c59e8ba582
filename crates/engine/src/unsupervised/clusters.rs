//! Choosing among a clustering's candidates, and describing the winner's clusters.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use tablab_format::note::Note;
use tablab_format::order::natural_order;
use tablab_format::report::{ClusteringCandidate, Clusters, ExperimentReport, LabelComparison};
use tablab_format::schema::ColumnType;
use tablab_format::short_sort::ShortSort;
use tablab_learn::FitError;
use tablab_learn::base::FoldData;
use tablab_learn::dataset::Points;
use tablab_learn::math::MeanStd;
use tablab_learn::metrics::clustering::{adjusted_rand_index, cluster_sizes, inertia, silhouette};
use tablab_learn::pipeline::{Pipeline, PipelineFit, total_cost};
use tablab_learn::progress::Progress;
use tablab_learn::random::{Purpose, Random};
use tablab_table::Column;

use super::plan::UnsupervisedPlan;
use crate::{columns, text};

/// The silhouette compares every pair of rows. Past the first count, it takes a sample of the second.
const EXACT_SILHOUETTE_ROWS: usize = 10_000;
const SAMPLED_SILHOUETTE_ROWS: usize = 3000;
/// A category with more levels than this is left out of the clusters' description.
const MAX_DESCRIBED_LEVELS: usize = 30;
/// Below this silhouette, no real structure has been found (Kaufman and Rousseeuw, 1990).
const WEAK_SILHOUETTE: f64 = 0.25;

pub struct Clustering<'a> {
    pub fit: PipelineFit<'a>,
    pub clusters: Clusters,
    /// For each training row.
    labels: Vec<u32>,
}

impl Clustering<'_> {
    /// Lower is better.
    fn loss(&self) -> f64 {
        let by_silhouette = self.clusters.silhouette.map(|score| -score);
        self.clusters.bic.or(by_silhouette).unwrap_or(f64::MAX)
    }
}

/// Fits the candidates one after another, and keeps the best. It fills in the report's `classes`,
/// `winner` and its candidates' failures.
pub fn search<'a>(
    plan: &UnsupervisedPlan,
    data: &FoldData<'a>,
    report: &mut ExperimentReport,
    progress: &Progress,
) -> Result<Clustering<'a>, FitError> {
    let total = total_cost(&plan.pipelines);
    let mut best: Result<Clustering, FitError> = Err(FitError::Cancelled);
    let mut candidates = Vec::new();
    for (index, pipeline) in plan.pipelines.iter().enumerate() {
        match evaluate(pipeline, data, &progress.subtask(pipeline.cost() / total)) {
            Ok(tried) => {
                let mut candidate = ClusteringCandidate::default();
                candidate.params = plan.candidates[index].clone();
                candidate.silhouette = tried.clusters.silhouette;
                candidate.inertia = tried.clusters.inertia;
                candidate.bic = tried.clusters.bic;
                candidates.push(candidate);
                if !best.as_ref().is_ok_and(|best| best.loss() <= tried.loss()) {
                    report.winner = index;
                    best = Ok(tried);
                }
            }
            Err(error) => {
                report.candidates[index].failure = Some(error.to_string());
                best = best.or(Err(error));
            }
        }
        progress.check_cancelled()?;
    }
    let mut best = best?;
    let n_clusters = best.clusters.sizes.len();
    if plan.pipelines.len() > 1 {
        best.clusters.candidates = candidates;
    }
    best.clusters.means = means(plan, &best.labels, n_clusters);
    best.clusters.comparison = plan
        .compare_with
        .map(|index| comparison(plan, index, &best.labels, n_clusters));
    report.classes = (1..=n_clusters).map(|number| number.to_string()).collect();
    report.notes.extend(notes(&best.clusters));
    Ok(best)
}

pub fn evaluate<'a>(
    pipeline: &Pipeline,
    data: &FoldData<'a>,
    progress: &Progress,
) -> Result<Clustering<'a>, FitError> {
    let fit = pipeline.fit(data, &progress.subtask(0.8))?;
    let estimator = pipeline.estimator();
    let n_clusters = estimator.n_clusters().unwrap_or(1);
    let mut labels = Vec::new();
    let fitted = fit.compile();
    let progress_of_labels = progress.subtask(0.1);
    // A chunk at a time, as each row has a number for every cluster.
    for rows in data.rows.chunks(1 << 16) {
        let progress = progress_of_labels.subtask(rows.len() as f64 / data.rows.len() as f64);
        let predictions = fitted.predict(fit.features(), rows, &progress)?;
        labels.extend(predictions.rows().map(likeliest));
    }
    let points = Points::new(fit.features(), data.rows)?;
    let mut sample = Vec::from_iter(0..labels.len());
    if sample.len() > EXACT_SILHOUETTE_ROWS {
        sample = Random::new(data.seed, Purpose::Sample).sample(&sample, SAMPLED_SILHOUETTE_ROWS);
    }
    let sampled_labels: Vec<u32> = sample.iter().map(|&at| labels[at]).collect();
    let mut clusters = Clusters::default();
    clusters.sizes = cluster_sizes(&labels, n_clusters);
    clusters.inertia = inertia(&points, &labels, n_clusters);
    clusters.bic = estimator.bic(&fit.result.predictor, fit.features(), data.rows);
    let progress = progress.subtask(0.1);
    clusters.silhouette = silhouette(
        &points.take(&sample),
        &sampled_labels,
        n_clusters,
        &progress,
    )?;
    Ok(Clustering {
        fit,
        clusters,
        labels,
    })
}

pub fn likeliest(probabilities: &[f64]) -> u32 {
    let most = probabilities.iter().copied().fold(0.0, f64::max);
    let first = probabilities.iter().position(|&own| own == most);
    first.unwrap_or(0) as u32
}

fn notes(clusters: &Clusters) -> Vec<Note> {
    let mut notes = Vec::new();
    if clusters.sizes.iter().sum::<usize>() > EXACT_SILHOUETTE_ROWS {
        let rows = text::count(SAMPLED_SILHOUETTE_ROWS, "row");
        let message = format!("The silhouette is that of a sample of {rows}.");
        notes.push(Note::info("silhouette_sample", message));
    }
    if let Some(score) = clusters.silhouette.filter(|&score| score < WEAK_SILHOUETTE) {
        let message = format!(
            "The silhouette is {}, so the clusters overlap. A clustering always finds clusters, \
             also in rows that have none.",
            text::rounded(score, 2)
        );
        notes.push(Note::info("weak_clusters", message));
    }
    notes
}

/// Each level or value's rows in each cluster, in natural order. Missing ones are not counted.
fn cross_table(
    column: &Column,
    rows: &[u32],
    labels: &[u32],
    n_clusters: usize,
) -> Vec<(String, Vec<usize>)> {
    let mut by_key: BTreeMap<u64, (String, Vec<usize>)> = BTreeMap::new();
    for (&row, &label) in rows.iter().zip(labels) {
        if let Some(key) = columns::key(column, row as usize) {
            let name = || column.text_at(row as usize).unwrap_or_default();
            let empty = || (name().into_owned(), vec![0; n_clusters]);
            by_key.entry(key).or_insert_with(empty).1[label as usize] += 1;
        }
    }
    let mut table = Vec::from_iter(by_key.into_values());
    table.sort_short_by(|(a, _), (b, _)| natural_order(a, b));
    table
}

fn comparison(
    plan: &UnsupervisedPlan,
    index: usize,
    labels: &[u32],
    n_clusters: usize,
) -> LabelComparison {
    let table = &plan.task.derived.table;
    let rows = &plan.task.partition.train;
    let counts = cross_table(&table.columns()[index], rows, labels, n_clusters);
    let mut comparison = LabelComparison::default();
    comparison.column.clone_from(&table.names()[index]);
    comparison.counts = counts.into_iter().collect();
    let counts: Vec<Vec<usize>> = comparison.counts.values().cloned().collect();
    comparison.adjusted_rand = adjusted_rand_index(&counts);
    comparison
}

/// In the columns' own units, over the values that are known.
fn means(
    plan: &UnsupervisedPlan,
    labels: &[u32],
    n_clusters: usize,
) -> IndexMap<String, Vec<Option<f64>>> {
    let table = &plan.task.derived.table;
    let rows = &plan.task.partition.train;
    let sizes = cluster_sizes(labels, n_clusters);
    let mut means = IndexMap::new();
    for name in &plan.task.features.names {
        let Some(column) = table.find(name).map(|index| &table.columns()[index]) else {
            continue;
        };
        if column.kind() == ColumnType::Number {
            let mut by_cluster = vec![Vec::new(); n_clusters];
            for (&row, &label) in rows.iter().zip(labels) {
                by_cluster[label as usize].extend(column.number_at(row as usize));
            }
            let mean = |own: Vec<f64>| (!own.is_empty()).then(|| MeanStd::of_owned(own).mean);
            means.insert(name.clone(), by_cluster.into_iter().map(mean).collect());
        } else if (1..=MAX_DESCRIBED_LEVELS).contains(&column.levels().len()) {
            for (level, counts) in cross_table(column, rows, labels, n_clusters) {
                let share = |(count, &size)| (size > 0).then(|| count as f64 / size as f64);
                let shares = counts.into_iter().zip(&sizes).map(share);
                means.insert(format!("{name}={level}"), shares.collect());
            }
        }
    }
    means
}
