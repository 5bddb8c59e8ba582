//! The scores within each group of a column.

use tablab_charts::{tables, text};
use tablab_engine::HeldOutTable;
use tablab_format::figure::{AnnotatedFigure, Annotation, Axis, BarSeries, Figure, Plot};
use tablab_format::held_out::{HeldOutFigure, group_metrics};
use tablab_format::metric::Metric;
use tablab_format::report::Metrics;

use super::SelectedRows;
use crate::caption::caption;
use crate::channels::Field;
use crate::grouping::Grouping;
use crate::rate::wilson_interval;

const MAX_GROUPS: usize = 40;

struct Group {
    label: String,
    rows: Vec<u32>,
}

/// Those that have rows, and the note on what was merged.
fn groups(field: Field) -> (Vec<Group>, String) {
    let grouping = Grouping::new(field, MAX_GROUPS);
    let empty = |label: &String| Group {
        label: label.clone(),
        rows: Vec::new(),
    };
    let mut groups: Vec<Group> = grouping.labels.iter().map(empty).collect();
    for row in 0..field.column.len() {
        groups[grouping.of(row)].rows.push(row as u32);
    }
    groups.retain(|group| !group.rows.is_empty());
    (groups, grouping.note)
}

pub fn scores(held_out: &HeldOutTable, field: Field, metric: Metric) -> HeldOutFigure {
    let (groups, note) = groups(field);
    let metrics = group_metrics(held_out.classes.len());
    let score = |group: &Group| held_out.scores(&group.rows, metrics);
    let scores: Vec<Metrics> = groups.iter().map(score).collect();
    let interval = |group: &Group| {
        let (count, total) = held_out.fraction(metric, &held_out.confusion(&group.rows))?;
        wilson_interval(count as f64, total)
    };
    let ends: Vec<_> = groups.iter().map(interval).collect();
    let has_intervals = ends.iter().any(Option::is_some);

    let series = BarSeries {
        values: scores.iter().map(|own| own.get(&metric).copied()).collect(),
        ..BarSeries::new("", [])
    };
    let plot = Plot::Bars {
        labels: groups.iter().map(|group| group.label.clone()).collect(),
        series: vec![series],
        sideways: true,
    };
    let title = format!("{} by {}", metric.title(), field.name);
    let reading = match has_intervals {
        true => "The lines are 95% intervals. Where they overlap much, a gap may be chance.",
        false => "A small group's score owes much to chance.",
    };
    let figure = Figure::new(
        title,
        Axis::titled(field.name),
        Axis::titled(metric.title()),
        plot,
    );
    let mut chart = AnnotatedFigure::from(figure.captioned(caption([reading.to_owned(), note])));
    if has_intervals {
        chart = chart.with(Annotation::Intervals {
            name: "95% interval".to_owned(),
            series: 0,
            ends,
        });
    }
    HeldOutFigure {
        chart,
        table: Some(table(held_out, field, &groups, &scores)),
    }
}

fn table(held_out: &HeldOutTable, field: Field, groups: &[Group], scores: &[Metrics]) -> Figure {
    let metrics = group_metrics(held_out.classes.len());
    let extra_name = match held_out.positive {
        Some(positive) => Some(format!("Actually {}", held_out.classes[positive])),
        None => held_out.classes.is_empty().then(|| "Mean error".to_owned()),
    };
    let extra = |rows: &[u32]| match held_out.positive {
        Some(positive) => text::count(held_out.confusion(rows)[positive].iter().sum()),
        None => {
            let share = |&row: &u32| held_out.error(row as usize) / rows.len() as f64;
            text::score(rows.iter().map(share).sum())
        }
    };
    let row = |(group, scores): (&Group, &Metrics)| {
        let mut cells = vec![group.label.clone(), text::count(group.rows.len())];
        cells.extend(extra_name.is_some().then(|| extra(&group.rows)));
        cells.extend(metrics.iter().map(|&metric| tables::cell(scores, metric)));
        cells
    };
    let rows = groups.iter().zip(scores).map(row).collect();
    let mut names = vec![field.name.to_owned(), "Rows".to_owned()];
    names.extend(extra_name);
    names.extend(metrics.iter().map(|metric| metric.title().to_owned()));
    let title = format!("Scores by {}", field.name);
    Figure::new(
        title,
        Axis::default(),
        Axis::default(),
        Plot::Table { names, rows },
    )
}

pub fn group(field: Field, index: usize) -> Option<SelectedRows> {
    let (groups, _) = groups(field);
    let Group { label, rows } = groups.into_iter().nth(index)?;
    let description = format!("Rows whose {} is {label}", field.name);
    Some(SelectedRows { rows, description })
}
