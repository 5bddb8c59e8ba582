//! The curves that compare classifiers over every threshold.

use leptos::prelude::*;
use tablab_charts::{results, threshold};
use tablab_format::figure::Figure;
use tablab_format::report::ExperimentReport;

use super::panel::RankedModels;
use crate::state::Binding;
use crate::widgets::{Chart, Select, When, optional_name_options};

type Draw = fn(&[&ExperimentReport], Option<&str>) -> Option<Figure>;

/// Each with how to read it.
const CURVES: [(Draw, &str); 5] = [
    (results::roc, "The nearer the top left corner, the better."),
    (
        results::precision_recall,
        "Finding more positives (recall) costs precision.",
    ),
    (
        results::calibration,
        "On the diagonal, a probability of 70% comes true 70% of the time.",
    ),
    (
        threshold::gain,
        "How many positives you reach by acting on the likeliest rows.",
    ),
    (
        threshold::lift,
        "How much richer in positives the likeliest rows are.",
    ),
];

#[component]
pub fn Curves(ranked: Memo<RankedModels>) -> impl IntoView {
    let class = Binding::local(None::<String>);
    let classes = move || {
        let ranked = ranked.read();
        let classes = ranked.first().map(|best| best.report.classes.clone());
        classes.unwrap_or_default()
    };
    let class_options = move || optional_name_options("The first", classes());
    let has_many_classes = move || classes().len() > 2;
    let chart = move |(draw, reading): (Draw, &'static str)| {
        let figure = move || {
            let ranked = ranked.read();
            let reports: Vec<_> = ranked.iter().map(|trained| &trained.report).collect();
            let figure = draw(&reports, class.get().as_deref())?;
            let caption = format!("{reading} {}", figure.caption);
            Some(figure.captioned(caption))
        };
        view! { <Chart figure /> }
    };
    view! {
        <When condition=has_many_classes>
            <div class="fields">
                <Select label="Curves for the class" value=class options=class_options />
            </div>
        </When>
        <div class="charts">{CURVES.into_iter().map(chart).collect_view()}</div>
    }
}
