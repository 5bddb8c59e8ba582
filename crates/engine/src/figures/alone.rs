//! Each coefficient beside its value in a model of that column alone, which shows confounding.

use tablab_charts::summaries::p_value;
use tablab_charts::text::number;
use tablab_format::figure::{Axis, Figure, Plot};
use tablab_format::recipe::{Experiment, Recipe, SplitOptions};
use tablab_format::report::{ExperimentReport, InferenceTerm};

use super::Figures;
use super::influence::fitted_rows;
use crate::control::Control;
use crate::prepare::PreparedTable;
use crate::text;
use crate::trained::TrainedExperiment;

const MAX_COLUMNS: usize = 30;

pub fn table(
    prepared: &PreparedTable,
    trained: &TrainedExperiment,
    experiment: &Experiment,
    report: &ExperimentReport,
    control: &Control,
) -> Figures {
    let Some(together) = report.details().inference else {
        return Ok(Vec::new());
    };
    let columns = report.features.iter().take(MAX_COLUMNS).enumerate();
    let of_column = |(index, column)| alone(experiment, report, index, column);
    let recipe = Recipe {
        split: SplitOptions {
            train: 1.0,
            folds: 0,
            ..SplitOptions::default()
        },
        experiments: columns.map(of_column).collect(),
        ..Recipe::default()
    };
    // The same rows for each, so that only the other columns make the difference.
    let mut same_rows = prepared.with_rows(&fitted_rows(trained));
    same_rows.first_test_row = None;
    let silent = Control {
        on_event: &|_| {},
        ..*control
    };
    let reports = crate::run(&same_rows, &recipe, &silent)?.experiments;
    let tables = reports.iter().filter_map(|own| own.details().inference);
    let terms_alone = Vec::from_iter(tables.flat_map(|own| own.terms));

    let mut flipped = Vec::new();
    let mut rows = Vec::new();
    // The intercept has no variance inflation.
    for term in together.terms.iter().filter(|own| own.vif.is_some()) {
        let is_same = |own: &&InferenceTerm| own.term == term.term && own.class == term.class;
        let Some(alone) = terms_alone.iter().find(is_same) else {
            continue;
        };
        let name = term.class.iter().chain([&term.term]).cloned();
        let name = Vec::from_iter(name).join(": ");
        let cells =
            |own: &InferenceTerm| [number(own.estimate), own.p.map(p_value).unwrap_or_default()];
        let is_significant = |own: &InferenceTerm| own.p.is_some_and(|p| p < 0.05);
        let sign = if alone.estimate * term.estimate >= 0.0 {
            "stays"
        } else if is_significant(alone) && is_significant(term) {
            flipped.push(name.clone());
            "flips"
        } else {
            "flips, but may be 0"
        };
        let sign = sign.to_owned();
        rows.push([&[name][..], &cells(alone), &cells(term), &[sign]].concat());
    }
    let mut caption =
        "Alone, a column also takes credit for those that it is correlated with. That \
                       is confounding."
            .to_owned();
    if !flipped.is_empty() {
        caption += &format!(" The sign flips for {}.", text::list(&flipped, "and"));
    }
    if report.features.len() > MAX_COLUMNS {
        caption += &format!(" These are the first {MAX_COLUMNS} columns.");
    }
    let names = [
        "term",
        "alone",
        "p alone",
        "with the others",
        "p with the others",
        "sign",
    ];
    let plot = Plot::Table {
        names: names.map(str::to_owned).into(),
        rows,
    };
    let title = "Each coefficient alone and with the others";
    let figure = Figure::new(title, Axis::default(), Axis::default(), plot);
    Ok(vec![figure.captioned(caption).into()])
}

/// It keeps the options that give a column's terms their meaning, and none that mix columns.
fn alone(of: &Experiment, report: &ExperimentReport, index: usize, column: &String) -> Experiment {
    let mut experiment = Experiment {
        task: Some(report.task),
        features: Some(vec![column.clone()]),
        positive: report.positive.clone(),
        ..Experiment::new(&index.to_string(), &of.target, of.learner)
    };
    for key in [
        "impute",
        "categories",
        "degree",
        "splines",
        "scale",
        "log_target",
    ] {
        let value = tablab_format::recipe::preprocess::get(&report.params, key);
        experiment.set_preprocess(key, value.cloned());
    }
    experiment.set_inference(true);
    let references = tablab_format::recipe::options::reference_levels(&report.params);
    experiment.set_reference_level(column, references.get(column).map(String::as_str));
    experiment
}
