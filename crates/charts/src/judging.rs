//! The tables on how far a model's score can be trusted.

use tablab_format::report::{
    Bootstrap, BootstrapEstimate, ExperimentReport, RepeatedScore, Repeats,
};

use crate::{TextTable, tables, text};

const NONE: &str = "–";

/// The title and the table of the repeats and the bootstrap, where the recipe asked for them.
pub fn resampling(report: &ExperimentReport) -> Vec<(String, TextTable)> {
    let details = report.details();
    let repeats = details.repeats.map(|repeats| {
        let title = format!(
            "{} over {} seeds",
            report.metric.title(),
            repeats.seeds.len()
        );
        (title, repeats_table(&repeats))
    });
    let bootstrap = details.bootstrap.map(|bootstrap| {
        let title = format!(
            "Bootstrap of {}",
            text::counted(bootstrap.resamples as usize, "resample")
        );
        (title, bootstrap_table(report, bootstrap))
    });
    let tables = repeats.into_iter().chain(bootstrap);
    tables.filter(|(_, table)| !table.rows.is_empty()).collect()
}

/// A row for each seed, and then their mean and standard deviation.
fn repeats_table(repeats: &Repeats) -> TextTable {
    let columns = [("CV", &repeats.cv), ("Test", &repeats.test)];
    let scored = columns
        .iter()
        .filter_map(|(name, scores)| Some((*name, scores.as_ref()?)));
    let row = |name: String, value: &dyn Fn(&RepeatedScore) -> Option<f64>| {
        let cell = |(_, scores)| value(scores).map_or_else(|| NONE.to_owned(), text::score);
        [name].into_iter().chain(scored.clone().map(cell)).collect()
    };
    let of_seed =
        |(index, seed): (usize, &u64)| row(seed.to_string(), &|own| *own.scores.get(index)?);
    let summary = [
        row("mean".to_owned(), &|own| Some(own.mean)),
        row("standard deviation".to_owned(), &|own| Some(own.std)),
    ];
    TextTable::new(
        ["Seed"]
            .into_iter()
            .chain(scored.clone().map(|(name, _)| name)),
        repeats.seeds.iter().enumerate().map(of_seed).chain(summary),
    )
}

fn bootstrap_table(report: &ExperimentReport, mut bootstrap: Bootstrap) -> TextTable {
    if let Some(score) = &mut bootstrap.score {
        score.term = format!("{} {}", held_out_kind(report), report.metric.title());
    }
    estimates(bootstrap.score.iter().chain(&bootstrap.coefficients))
}

pub fn estimates<'a>(estimates: impl IntoIterator<Item = &'a BootstrapEstimate>) -> TextTable {
    let row = |own: &BootstrapEstimate| {
        let numbers = [own.estimate, own.std_error, own.low, own.high].map(text::number);
        [own.term.clone()].into_iter().chain(numbers).collect()
    };
    let head = ["Statistic", "Estimate", "Standard error", "2.5%", "97.5%"];
    TextTable::new(head, estimates.into_iter().map(row))
}

/// "Test" or "Out-of-fold": the rows behind the diagnostics.
pub fn held_out_kind(report: &ExperimentReport) -> &'static str {
    if report.test_rows > 0 {
        "Test"
    } else {
        "Out-of-fold"
    }
}

/// Each class against the rest. It has no rows without classes or held-out rows.
pub fn per_class(report: &ExperimentReport) -> TextTable {
    let scores = report
        .diagnostics
        .iter()
        .flat_map(|found| found.class_scores(&report.classes));
    let rows = scores.map(|own| {
        let [precision, recall, f1] = [own.precision, own.recall, own.f1].map(text::score);
        vec![own.class, precision, recall, f1, text::count(own.support)]
    });
    let support = format!("{} rows", held_out_kind(report));
    TextTable::new(["Class", "Precision", "Recall", "F1", &support], rows)
}

/// A sentence on the score of all the out-of-fold predictions together, if there is one.
pub fn pooled(report: &ExperimentReport) -> Option<String> {
    let score = text::score(report.cv.as_ref()?.pooled?);
    Some(format!(
        "Pooled over the folds, {} is {score}.",
        report.metric.title()
    ))
}

/// A sentence on the score of the rows that each tree or member did not draw, if there is one.
pub fn out_of_bag(report: &ExperimentReport) -> Option<String> {
    let score = text::score(*report.details().out_of_bag.get(&report.metric)?);
    Some(format!(
        "The out-of-bag {} is {score}.",
        report.metric.title()
    ))
}

/// The learner, its parameters, its rows and any threshold.
pub fn description(report: &ExperimentReport) -> String {
    let params = match tables::params_text(&report.params) {
        text if text.is_empty() => "default parameters".to_owned(),
        text => text,
    };
    let train = text::counted(report.train_rows, "row");
    let rows = match report.test_rows {
        0 => format!("Fitted on {train}."),
        test => format!("Trained on {train} and tested on {}.", text::count(test)),
    };
    let threshold = |(threshold, class)| {
        let threshold = text::percent(threshold);
        format!("It predicts {class} from a probability of {threshold} up.")
    };
    let mut sentences = vec![format!("{} with {params}.", report.learner.title()), rows];
    sentences.extend(
        report
            .threshold
            .zip(report.positive.as_ref())
            .map(threshold),
    );
    sentences.join(" ")
}

/// The scores that no table holds, each with what it is.
pub fn other_scores(report: &ExperimentReport) -> Vec<String> {
    let pooled = pooled(report)
        .map(|score| score + " That scores all the folds' rows together, and not each fold apart.");
    let out_of_bag = out_of_bag(report).map(|score| {
        score + " That predicts each row by the trees or members that did not draw it."
    });
    pooled.into_iter().chain(out_of_bag).collect()
}
