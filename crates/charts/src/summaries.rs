//! The coefficient table, the loadings, the clusters and the members that were tried, as text. The
//! command, the page and the printed report show the same ones.

use serde_json::Value;
use tablab_format::model::Trial;
use tablab_format::recipe::options::{Criterion, Selection};
use tablab_format::recipe::preprocess::{self, LOG_TARGET};
use tablab_format::report::{Clusters, Components, ExperimentReport, Inference, InferenceTerm};

use crate::{TextTable, tables, text};

/// Below this, a p-value's digits say nothing more.
const LEAST_P: f64 = 1e-4;

#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    pub title: String,
    /// Its first column names the rows, and the others hold numbers.
    pub table: TextTable,
    /// Sentences to go below it: further figures, and how to read them.
    pub remarks: Vec<String>,
}

/// Empty for most experiments that have a target.
pub fn tables(report: &ExperimentReport) -> Vec<Summary> {
    let details = report.details();
    let mut summaries = Vec::new();
    if let Some(inference) = &details.inference {
        summaries.extend(selection(report, inference));
        summaries.push(coefficients(report, inference));
        summaries.extend(ratios(report, inference));
    }
    summaries.extend(details.components.iter().flat_map(components));
    if let Some(found) = &details.clusters {
        summaries.extend(clustering_candidates(found));
        summaries.push(clusters(found));
        summaries.extend(comparison(found));
    }
    summaries.extend(members(report, &details.members));
    summaries
}

fn members(report: &ExperimentReport, trials: &[Trial]) -> Option<Summary> {
    trials.first()?;
    let loss = match (
        report.classes.is_empty(),
        preprocess::get(&report.params, LOG_TARGET),
    ) {
        (true, Some(Value::Bool(true))) => "RMSE of the logarithm",
        (true, _) => "RMSE",
        (false, _) => "log loss",
    };
    let row = |trial: &Trial| {
        let weight = match trial.weight {
            0.0 => "not kept".to_owned(),
            weight => format!("{}%", text::fixed(100.0 * weight, 0)),
        };
        let loss = trial.loss.map_or("no score".to_owned(), text::number);
        labelled(&trial.title, [loss, weight])
    };
    Some(Summary {
        title: "Members tried".to_owned(),
        table: TextTable::new(["member", loss, "weight"], trials.iter().map(row)),
        remarks: vec![
            "Lower is better. These scores are on the inner folds that chose the rounds and the \
             weights, so they may flatter. The cross-validated score does not."
                .to_owned(),
        ],
    })
}

fn optional(value: Option<f64>) -> String {
    value.map(text::number).unwrap_or_default()
}

pub fn p_value(p: f64) -> String {
    match p < LEAST_P {
        true => format!("< {LEAST_P}"),
        false => text::fixed(p, 4),
    }
}

fn labelled(label: &str, cells: impl IntoIterator<Item = String>) -> Vec<String> {
    [label.to_owned()].into_iter().chain(cells).collect()
}

fn numbered(first: &str, prefix: &str, count: usize) -> Vec<String> {
    labelled(first, (1..=count).map(|number| format!("{prefix}{number}")))
}

fn term_name(term: &InferenceTerm) -> String {
    match &term.class {
        Some(class) => format!("{class}: {}", term.term),
        None => term.term.clone(),
    }
}

fn coefficients(report: &ExperimentReport, inference: &Inference) -> Summary {
    let mut remarks = fit_remarks(inference);
    if report.test_rows > 0 && !report.refit_all {
        let held_out = format!(
            " Another {} are held out for testing; train on all the rows to use them too.",
            text::count(report.test_rows)
        );
        remarks[0] += &held_out;
    }
    let row = |term: &InferenceTerm| {
        vec![
            term_name(term),
            text::number(term.estimate),
            text::number(term.std_error),
            term.statistic
                .map_or_else(String::new, |own| text::fixed(own, 2)),
            term.p.map(p_value).unwrap_or_default(),
            text::number(term.low),
            text::number(term.high),
            term.vif.map_or_else(String::new, |own| text::fixed(own, 2)),
        ]
    };
    let statistic = inference.statistic.as_str();
    let head = [
        "term",
        "estimate",
        "std. error",
        statistic,
        "p",
        "95% low",
        "95% high",
        "VIF",
    ];
    Summary {
        title: format!("Coefficients, in {}", inference.unit),
        table: TextTable::new(head, inference.terms.iter().map(row)),
        remarks,
    }
}

fn fit_remarks(inference: &Inference) -> Vec<String> {
    let df = text::count(inference.df_residual);
    let mut remarks = vec![format!(
        "Fitted on {}; {} dropped for missing values.",
        text::counted(inference.rows, "row"),
        text::count(inference.rows_dropped)
    )];
    if let Some(residual_se) = inference.residual_se {
        let share =
            |value: Option<f64>| value.map_or("unknown".to_owned(), |own| text::fixed(own, 4));
        remarks.push(format!(
            "Residual standard error {} on {df} degrees of freedom. R² {}, adjusted R² {}.",
            text::number(residual_se),
            share(inference.r2),
            share(inference.adjusted_r2)
        ));
    } else {
        remarks.push(format!(
            "Deviance {} on {df} degrees of freedom; null deviance {}.",
            text::fixed(inference.deviance, 1),
            text::fixed(inference.null_deviance, 1)
        ));
    }
    if let Some((f, p)) = inference.f.zip(inference.f_p) {
        let df_model = inference.rows.saturating_sub(inference.df_residual + 1);
        remarks.push(format!(
            "F {} on {df_model} and {df} degrees of freedom, p {}.",
            text::number(f),
            p_value(p)
        ));
    }
    if let Some((aic, bic)) = inference.aic.zip(inference.bic) {
        let [aic, bic] = [aic, bic].map(|own| text::fixed(own, 1));
        remarks.push(format!("AIC {aic}, BIC {bic}."));
    }
    let references = inference.reference.iter();
    let references = Vec::from_iter(references.map(|(column, level)| format!("{column}={level}")));
    let lists = [
        ("Reference levels", &references),
        ("Left out as aliased", &inference.aliased),
        (
            "No finite estimate, because of separation",
            &inference.separated,
        ),
    ];
    for (label, names) in lists.into_iter().filter(|(_, names)| !names.is_empty()) {
        remarks.push(format!("{label}: {}.", names.join(", ")));
    }
    remarks.push(
        "p is the chance of an estimate this far from 0 if the term had no effect. VIF, the \
         variance inflation factor, shows collinearity from about 5."
            .to_owned(),
    );
    remarks
}

fn ratios(report: &ExperimentReport, inference: &Inference) -> Option<Summary> {
    let (title, what) = match report.classes.is_empty() {
        true => ("Rate ratios", "mean count is"),
        false => ("Odds ratios", "odds are"),
    };
    // The intercept, which has no variance inflation, is no ratio.
    let terms = inference.terms.iter().filter(|term| term.vif.is_some());
    let row = |term| Some(labelled(&term_name(term), term.ratio?.map(ratio)));
    let table = TextTable::new(
        ["term", "ratio", "95% low", "95% high"],
        terms.filter_map(row),
    );
    (!table.rows.is_empty()).then(|| Summary {
        title: title.to_owned(),
        table,
        remarks: vec![format!(
            "With one more unit of the term, or against its reference level, the {what} \
             multiplied by this."
        )],
    })
}

/// With enough decimals to tell it from 1.
fn ratio(value: f64) -> String {
    match (value - 1.0).abs() {
        gap if gap > 0.0 && gap < 0.1 => text::fixed(value, (2.0 - gap.log10()).min(12.0) as usize),
        _ => text::number(value),
    }
}

fn selection(report: &ExperimentReport, inference: &Inference) -> Option<Summary> {
    let criterion = match Selection::from_params(&report.params)?.criterion {
        Criterion::Aic => "AIC",
        Criterion::Bic => "BIC",
        _ => "mean held-out deviance",
    };
    let decimals = text::decimals_to_tell_apart(inference.steps.iter().map(|step| step.score));
    let score = |score: f64| match decimals {
        None if score.abs() < 100.0 => text::number(score),
        _ => text::fixed(score, decimals.unwrap_or(1)),
    };
    let rows = inference.steps.iter();
    let rows = rows.map(|step| vec![step.change.clone(), score(step.score)]);
    Some(Summary {
        title: "Stepwise selection".to_owned(),
        table: TextTable::new(["step", criterion], rows),
        remarks: vec!["Lower is better. It stopped when no step lowered it.".to_owned()],
    })
}

fn components(found: &Components) -> [Summary; 2] {
    let mut cumulative = 0.0;
    let share_row = |(number, &share): (usize, &f64)| {
        cumulative += share;
        let percents = [share, cumulative].map(|own| format!("{}%", text::fixed(100.0 * own, 1)));
        labelled(&format!("PC{number}"), percents)
    };
    let shares = (1..).zip(&found.variance_shares).map(share_row);
    let loading_row = |(column, loadings): (&String, &Vec<f64>)| {
        labelled(column, loadings.iter().map(|&own| text::fixed(own, 3)))
    };
    let head = numbered("column", "PC", found.variance_shares.len());
    [
        Summary {
            title: "Variance explained".to_owned(),
            table: TextTable::new(["component", "share", "cumulative"], shares),
            remarks: Vec::new(),
        },
        Summary {
            title: "Loadings".to_owned(),
            table: TextTable::new(head, found.loadings.iter().map(loading_row)),
            remarks: vec![
                "A loading is a column's weight in a component. A component's sign is arbitrary: \
                 here its largest loading is positive."
                    .to_owned(),
            ],
        },
    ]
}

fn clustering_candidates(found: &Clusters) -> Option<Summary> {
    let has_bic = found.candidates.first()?.bic.is_some();
    let head = ["candidate", "silhouette", "inertia"];
    let head = head.into_iter().chain(has_bic.then_some("BIC"));
    let is_swept = |name: &String, value: &mut Value| {
        let mut candidates = found.candidates.iter();
        candidates.any(|other| other.params.get(name) != Some(value))
    };
    let rows = found.candidates.iter().map(|own| {
        let mut swept = own.params.clone();
        swept.retain(is_swept);
        let mut cells = vec![optional(own.silhouette), text::number(own.inertia)];
        cells.extend(has_bic.then(|| optional(own.bic)));
        labelled(&tables::params_text(&swept), cells)
    });
    let rule = match has_bic {
        true => "lowest BIC",
        false => "highest silhouette",
    };
    Some(Summary {
        title: "Candidates".to_owned(),
        table: TextTable::new(head, rows),
        remarks: vec![format!("The one with the {rule} is kept.")],
    })
}

fn clusters(found: &Clusters) -> Summary {
    let sizes = labelled("rows", found.sizes.iter().copied().map(text::count));
    let means = found.means.iter();
    let means = means.map(|(column, own)| labelled(column, own.iter().copied().map(optional)));
    let head = numbered("", "cluster ", found.sizes.len());
    let mut remarks = Vec::from_iter(found.silhouette.map(|score| {
        format!(
            "Silhouette {}: 1 if the clusters are far apart, and 0 if they overlap.",
            text::fixed(score, 3)
        )
    }));
    remarks.push(format!(
        "Inertia {}: the sum of squared distances to the clusters' means, after scaling.",
        text::number(found.inertia)
    ));
    remarks.extend(found.bic.map(|bic| format!("BIC {}.", text::fixed(bic, 1))));
    Summary {
        title: "Clusters and their means".to_owned(),
        table: TextTable::new(head, [sizes].into_iter().chain(means)),
        remarks,
    }
}

fn comparison(found: &Clusters) -> Option<Summary> {
    let comparison = found.comparison.as_ref()?;
    let row = |(label, counts): (&String, &Vec<usize>)| {
        labelled(label, counts.iter().copied().map(text::count))
    };
    let head = numbered(&comparison.column, "cluster ", found.sizes.len());
    Some(Summary {
        title: format!("Clusters against {}", comparison.column),
        table: TextTable::new(head, comparison.counts.iter().map(row)),
        remarks: vec![format!(
            "Adjusted Rand index {}: 1 if they agree, and 0 by chance.",
            text::fixed(comparison.adjusted_rand, 3)
        )],
    })
}
