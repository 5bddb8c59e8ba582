//! What goes into the report.

use leptos::prelude::*;

use crate::state::{Binding, ProjectState, field, report};
use crate::widgets::{Button, Checklist, Keyed, QuietButton, TextField};

#[component]
pub fn ReportPanel(state: ProjectState) -> impl IntoView {
    let recipe = state.recipe;
    let results = state.results;
    let names = move || Vec::from_iter(state.models().iter().map(|own| own.report.name.clone()));
    let all_but = move |others: &[String]| {
        let mut names = names();
        names.retain(|name| !others.contains(name));
        names
    };
    let picked = Binding::new(
        move || all_but(&results.read().models_left_out),
        move |picked| results.write().models_left_out = untrack(|| all_but(&picked)),
    );

    let titles = move || {
        Some(Vec::from_iter(
            results.read().charts.iter().map(|own| own.title.clone()),
        ))
    };
    let kept_chart = move |(index, title): (usize, String)| {
        let aria_label = format!("Remove {title} from the report");
        let remove = move || _ = results.write().charts.remove(index);
        view! {
            <li>
                {title} " "
                <QuietButton label="Remove" aria_label on_click=remove />
            </li>
        }
    };
    let download = move || report::download_report(state);
    view! {
        <section class="panel">
            <h2>"Report"</h2>
            <TextField
                label="Your own words"
                help="What did you find? It goes at the top of the report."
                value=field!(recipe.comments)
                multiline=true
            />
            <Checklist legend="Models to show in detail" names checked=picked />
            <p class="help">
                "Each comes with its scores, its tree or coefficients, and its explanations. To \
                 hand in any other chart, press “Add to report” on it."
            </p>
            <Keyed value=titles let:titles>
                <ul class="kept">
                    {titles.into_iter().enumerate().map(kept_chart).collect_view()}
                </ul>
            </Keyed>
            <div class="row">
                <Button label="Download report" on_click=download />
            </div>
        </section>
    }
}
