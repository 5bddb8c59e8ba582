//! Figures of a model that the engine makes when they are shown.

use std::sync::Arc;

use leptos::prelude::*;
use tablab_charts::Selection;
use tablab_format::figure::{AnnotatedFigure, ModelFigure};
use tablab_format::protocol::DrawModel;

use super::ShownModel;
use crate::state::JobResource;
use crate::widgets::{Charts, JobStatus, When};

#[component]
pub fn ModelFigures(
    shown: ShownModel,
    #[prop(into)] figure: Signal<ModelFigure>,
    #[prop(optional)] on_select: Option<Callback<Selection>>,
) -> impl IntoView {
    let drawn = JobResource::new(shown.state, "Drawing", move || {
        let trained = Arc::unwrap_or_clone(shown.get());
        let figure = figure.get();
        Some(DrawModel { trained, figure })
    });
    // Under a moving slider, the last figures stay until the next have come.
    let figures = Memo::new(move |last: Option<&Option<Arc<Vec<AnnotatedFigure>>>>| {
        let last = last.filter(|_| drawn.job.error.read().is_none());
        drawn.get().or_else(|| last?.clone())
    });
    view! {
        <When condition=move || figures.read().is_none()>
            <JobStatus job=drawn.job />
        </When>
        <Charts figures on_select />
    }
}
