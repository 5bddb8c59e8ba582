//! What a score means, in the terms of the data that it was taken on.

use tablab_format::figure::{Axis, BarSeries, Figure, Plot};
use tablab_format::metric::Metric;
use tablab_format::report::{CrossValidation, ExperimentReport};

use crate::tables::Leaderboard;
use crate::text;

/// A share as so many of 100. What is not none or all never reads as either.
pub(crate) fn of_100(share: f64) -> String {
    match share * 100.0 {
        value if value > 0.0 && value < 0.5 => "under 1".to_owned(),
        value if (99.5..100.0).contains(&value) => "over 99".to_owned(),
        value => format!("{value:.0}"),
    }
}

/// Such as "Of 100 rows predicted as Churn = Yes, 64 really are."
pub fn in_data_terms(report: &ExperimentReport, metric: Metric, value: f64) -> String {
    let target = &report.target;
    let count = of_100(value);
    let number = text::number(value);
    let class = match &report.positive {
        Some(positive) => format!("{target} = {positive}"),
        None => "a class".to_owned(),
    };
    let averaged = match report.positive {
        Some(_) => "",
        None => ", on average over the classes",
    };
    match metric {
        Metric::Auc => format!(
            "Given a row of {class} and one that is not, the model ranks them rightly \
             {count} times in 100{averaged}."
        ),
        Metric::PrAuc => format!(
            "Going down the rows ranked as likeliest to be {class}, about {count} of 100 really \
             are{averaged}."
        ),
        Metric::LogLoss => format!(
            "A typical row's true {target} is given a probability of {}.",
            text::percent((-value).exp())
        ),
        Metric::Accuracy => format!("Of 100 rows, {count} get the right {target}."),
        Metric::BalancedAccuracy => {
            format!("If the classes were equally common, {count} of 100 rows would be right.")
        }
        Metric::Precision => {
            format!("Of 100 rows predicted as {class}, {count} really are{averaged}.")
        }
        Metric::Recall => {
            format!("Of 100 rows that really are {class}, {count} are found{averaged}.")
        }
        Metric::Specificity => {
            format!("Of 100 rows that are not {class}, {count} are not predicted so{averaged}.")
        }
        Metric::F1 => format!(
            "Precision and recall for {class} come to {count} of 100 together{averaged}. The \
             lower of the two counts more."
        ),
        Metric::Brier if report.positive.is_some() => format!(
            "The probability of {class} is typically {} percentage points from what happened.",
            of_100(value.sqrt())
        ),
        Metric::Brier => metric.meaning().to_owned(),
        Metric::Rmse => format!(
            "A prediction of {target} typically misses by {number}, with big misses counting extra."
        ),
        Metric::Mae => format!("A prediction of {target} misses by {number} on average."),
        Metric::Mape => format!(
            "A prediction misses by {} of the actual {target} on average.",
            text::percent(value)
        ),
        Metric::R2 if value <= 0.0 => format!("It does no better than the mean of {target}."),
        Metric::R2 => format!(
            "The model explains {} of the variance of {target}.",
            text::percent(value)
        ),
    }
}

/// Which model to take and how good it is, in a few sentences.
pub fn verdict(leaderboard: &Leaderboard) -> Option<String> {
    let best = leaderboard.ranked.first()?;
    let name = &best.name;
    let metric = leaderboard.metric;
    let Some(cv) = &best.cv else {
        let tested = best.test.get(&metric).map(|&score| {
            let meaning = in_data_terms(best, metric, score);
            format!(" For {name} on the test rows: {meaning}")
        });
        let tested = tested.unwrap_or_default();
        return Some(format!(
            "With no folds, no model is named the best.{tested}"
        ));
    };

    let title = metric.title();
    let score = text::score(cv.score());
    let baseline = best.baseline.cv.as_ref();
    if let Some(baseline) = baseline.filter(|baseline| !beats(cv, baseline)) {
        return Some(format!(
            "No model is clearly better than guessing. The cross-validated {title} of {name} is \
             {score}, and guessing gets {}.",
            text::score(baseline.score())
        ));
    }
    let lead = match leaderboard.ranked.get(1) {
        None => format!("{name} has"),
        Some(_) => format!("{name} is best, with"),
    };
    let against = baseline.map(|own| format!(" (guessing: {})", text::score(own.score())));
    let against = against.unwrap_or_default();
    let is_tied = |other: &&&ExperimentReport| other.cv.as_ref().is_some_and(|own| !beats(cv, own));
    let tied = leaderboard.ranked.get(1).filter(is_tied).map(|second| {
        format!(
            " {} is as good, within the noise between folds.",
            second.name
        )
    });
    Some(format!(
        "{lead} a cross-validated {title} of {score}{against}. {}{}{}",
        in_data_terms(best, metric, cv.score()),
        tied.unwrap_or_default(),
        test_caution(best, cv).unwrap_or_default()
    ))
}

/// A few rows that the folds lack can undo a model, and the verdict must not hide that.
fn test_caution(report: &ExperimentReport, cv: &CrossValidation) -> Option<String> {
    const DEVIATIONS: f64 = 3.0;
    const MIN_SHARE: f64 = 0.1;
    let test = *report.test.get(&cv.metric)?;
    let sign = if cv.metric.higher_is_better() {
        -1.0
    } else {
        1.0
    };
    let rise_in_loss = sign * (test - cv.score());
    let is_large = rise_in_loss > (DEVIATIONS * cv.spread).max(MIN_SHARE * cv.score().abs());
    is_large.then(|| {
        format!(
            " But on the test rows {} gets only {}: look at its mistakes before you trust it.",
            report.name,
            text::score(test)
        )
    })
}

fn beats(cv: &CrossValidation, other: &CrossValidation) -> bool {
    cv.loss() < other.loss() && !cv.is_within_noise_of(other)
}

/// A bar for each model and one for the baseline. Without folds it draws the test scores.
pub fn comparison(leaderboard: &Leaderboard) -> Option<Figure> {
    let best = leaderboard.ranked.first()?;
    let metric = leaderboard.metric;
    let models = leaderboard.ranked.iter();
    let scored = models.map(|own| (own.name.as_str(), &own.cv, &own.test));
    let scored = scored.chain([("baseline", &best.baseline.cv, &best.baseline.test)]);
    let has_folds = best.cv.is_some();

    let mut labels = Vec::new();
    let mut series = BarSeries::new("", []);
    for (name, cv, test) in scored {
        labels.push(name.to_owned());
        series.values.push(match has_folds {
            true => cv.as_ref().map(CrossValidation::score),
            false => test.get(&metric).copied(),
        });
        let per_fold = cv.as_ref().filter(|cv| !cv.small_folds);
        series.errors.push(per_fold.map_or(0.0, |cv| cv.spread));
    }
    series.values.first().copied()??;

    let kind = if has_folds { "Cross-validated" } else { "Test" };
    let direction = if metric.higher_is_better() {
        "Higher"
    } else {
        "Lower"
    };
    let mut caption = format!("{direction} is better.");
    if series.errors.iter().any(|&spread| spread > 0.0) {
        caption += " The lines reach one standard deviation over the folds.";
    }
    let plot = Plot::Bars {
        labels,
        series: vec![series],
        sideways: true,
    };
    let title = format!("{kind} {} of each model", metric.title());
    let figure = Figure::new(
        title,
        Axis::titled("model"),
        Axis::titled(metric.title()),
        plot,
    );
    Some(figure.captioned(caption))
}
