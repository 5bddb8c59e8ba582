//! Keeping a chart for the report.

use leptos::prelude::*;
use tablab_format::figure::AnnotatedFigure;

use crate::state::{current, report};

#[component]
pub fn KeepButton(figure: Memo<Option<AnnotatedFigure>>) -> impl IntoView {
    let results = current::project()?.results;
    let own = move || figure.read().as_ref().map(report::kept_chart);
    // Only a chart of a kept one's title is written out to be compared.
    let place = move || {
        let charts = &results.read().charts;
        let title = figure.read().as_ref()?.figure.title.clone();
        let is_own = |kept: &_| own().as_ref() == Some(kept);
        charts
            .iter()
            .position(|kept| kept.title == title && is_own(kept))
    };
    let toggle = move |_| match untrack(place) {
        Some(place) => _ = results.write().charts.remove(place),
        None => results.write().charts.extend(untrack(own)),
    };
    let label = move || match place() {
        Some(_) => "Remove from report",
        None => "Add to report",
    };
    Some(view! { <button type="button" class="quiet" on:click=toggle>{label}</button> })
}
