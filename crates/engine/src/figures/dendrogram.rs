//! The merges of a hierarchical clustering, cut into `k` clusters.

use std::cmp::Reverse;

use tablab_format::figure::{
    AnnotatedFigure, Annotation, Axis, AxisScale, Figure, Mark, Plot, Series,
};
use tablab_format::short_sort::ShortSort;
use tablab_learn::base::Merge;
use tablab_learn::dataset::Points;
use tablab_learn::progress::Progress;

use super::Figures;
use super::rows::UnsupervisedRows;
use crate::text;

/// With more rows, a leaf is a group of them.
const MAX_LEAVES: usize = 60;

/// Series 0 has a dot for each merge that is drawn, from the last one down. To cut just below the
/// one at `index` leaves `index + 2` clusters.
pub fn figure(all: &UnsupervisedRows, k: usize, progress: &Progress) -> Figures {
    let winner = all
        .plan
        .candidates
        .iter()
        .position(|own| *own == all.scorer.model().params);
    let estimator = all.plan.pipelines[winner.unwrap_or(0)].estimator();
    // The same sample as the model's.
    let sample = all.sample(estimator.max_training_rows().unwrap_or(usize::MAX));
    let merges = estimator.merges(&Points::new(&all.features, &sample.rows)?, progress)?;
    if merges.is_empty() {
        return Ok(Vec::new());
    }
    let n_leaves = sample.rows.len().min(MAX_LEAVES);
    let k = k.clamp(2, n_leaves);
    let mut tree = Dendrogram::new(all, &sample.rows, &merges, n_leaves, k);
    tree.place(2 * merges.len(), None);

    let height = |from_top: usize| {
        merges
            .iter()
            .rev()
            .nth(from_top)
            .map_or(0.0, |own| own.height)
    };
    let sizes = Vec::from_iter(
        tree.clusters
            .iter()
            .map(|&own| text::grouped(tree.sizes[own])),
    );
    let mut caption = format!(
        "Groups that merge further right differ more. This cut leaves clusters of {} rows.",
        text::list(&sizes, "and")
    );
    if n_leaves < sample.rows.len() {
        caption += &format!(" The last {} merges are drawn.", n_leaves - 1);
    }
    let y = Axis::new("", AxisScale::Levels(tree.leaves));
    let x = Axis::titled("distance at which they merge");
    let figure = Figure::new("Dendrogram", x, y, Plot::points(tree.series));
    let mut figure = AnnotatedFigure::from(figure.captioned(caption + &sample.description));
    let named = |(series, labels)| Annotation::PointLabels {
        series,
        labels,
        drawn: 0,
    };
    figure.annotations = tree.branches;
    figure
        .annotations
        .extend(tree.names.into_iter().enumerate().map(named));
    let cut = Annotation::VerticalLine {
        x: (height(k - 2) + height(k - 1)) / 2.0,
        label: format!("{k} clusters"),
    };
    Ok(vec![figure.with(Annotation::Muted { series: 0 }).with(cut)])
}

/// A group is a row, or from the number of rows on, the result of a merge.
struct Dendrogram<'a> {
    all: &'a UnsupervisedRows<'a>,
    rows: &'a [u32],
    merges: &'a [Merge],
    /// The rows in each group.
    sizes: Vec<usize>,
    /// The groups that the cut leaves, in the order in which a model numbers its clusters.
    clusters: Vec<usize>,
    /// The groups before this one are drawn as leaves.
    first_drawn: usize,
    leaves: Vec<String>,
    series: Vec<Series>,
    /// For each point of each series.
    names: Vec<Vec<String>>,
    branches: Vec<Annotation>,
}

impl<'a> Dendrogram<'a> {
    fn new(
        all: &'a UnsupervisedRows,
        rows: &'a [u32],
        merges: &'a [Merge],
        n_leaves: usize,
        k: usize,
    ) -> Self {
        let mut sizes = vec![1; rows.len()];
        let mut first_rows = rows.to_vec();
        for &Merge { groups: [a, b], .. } in merges {
            sizes.push(sizes[a] + sizes[b]);
            first_rows.push(first_rows[a].min(first_rows[b]));
        }
        let undone = merges.iter().rev().take(k - 1).flat_map(|own| own.groups);
        let mut clusters = Vec::from_iter(undone.filter(|&group| group <= sizes.len() - k));
        clusters.sort_short_by_key(|&group| (Reverse(sizes[group]), first_rows[group]));
        let mut series = vec![Series::new(
            "merge",
            Mark::Dots,
            vec![(0.0, 0.0); n_leaves - 1],
        )];
        let cluster = |number| Series::new(format!("cluster {number}"), Mark::Dots, Vec::new());
        series.extend((1..=k).map(cluster));
        let mut names = vec![Vec::new(); k + 1];
        names[0].extend((2..=n_leaves).map(|k| format!("a cut here leaves {k} clusters")));
        Self {
            all,
            rows,
            merges,
            first_drawn: sizes.len() + 1 - n_leaves,
            sizes,
            clusters,
            leaves: Vec::new(),
            series,
            names,
            branches: Vec::new(),
        }
    }

    /// Lays out a group and all within it, and returns where its branch starts.
    fn place(&mut self, group: usize, series: Option<usize>) -> (f64, f64) {
        let number = self.clusters.iter().position(|&own| own == group);
        let series = series.or(number.map(|index| index + 1));
        if group < self.first_drawn {
            let name = match self.rows.get(group) {
                Some(&row) => self.all.name(row),
                None => text::count(self.sizes[group], "row"),
            };
            let at = (0.0, self.leaves.len() as f64);
            if let Some(series) = series {
                self.series[series].points.push(at);
                self.names[series].push(name.clone());
            }
            self.leaves.push(name);
            return at;
        }
        let merge = self.merges[group - self.rows.len()];
        let [upper, lower] = merge.groups.map(|part| self.place(part, series));
        let points = vec![
            upper,
            (merge.height, upper.1),
            (merge.height, lower.1),
            lower,
        ];
        self.branches.push(Annotation::Segments { series, points });
        let at = (merge.height, (upper.1 + lower.1) / 2.0);
        self.series[0].points[self.sizes.len() - 1 - group] = at;
        at
    }
}
