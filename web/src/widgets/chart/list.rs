//! Several figures that the engine gave together.

use std::sync::Arc;

use leptos::prelude::*;
use tablab_charts::{Selection, as_table};
use tablab_format::figure::{AnnotatedFigure, Figure, Plot};

use super::{AnnotatedChart, AnnotatedChartProps};
use crate::widgets::{ForRange, Keyed, Table};

/// A chart stays in its place while its figure changes, so that nothing jumps under a slider.
#[component]
pub fn Charts(
    #[prop(into)] figures: Signal<Option<Arc<Vec<AnnotatedFigure>>>>,
    #[prop(optional_no_strip)] on_select: Option<Callback<Selection>>,
) -> impl IntoView {
    let is_table = |own: &AnnotatedFigure| matches!(own.figure.plot, Plot::Table { .. });
    let one = move |index: usize| {
        let at = move || figures.get()?.get(index).cloned();
        let table = move || Some(at().filter(is_table)?.figure);
        let figure = Signal::derive(move || at().filter(|own| !is_table(own)));
        view! {
            <Keyed value=table children=titled_table />
            {AnnotatedChart(AnnotatedChartProps { figure, on_select })}
        }
    };
    let count = move || figures.get().map_or(0, |own| own.len());
    view! {
        <div class="model-charts">
            <ForRange range=move || 0..count() children=one />
        </div>
    }
}

fn titled_table(figure: Figure) -> impl IntoView {
    let table = as_table(&figure);
    view! {
        <div class="stack whole-row">
            <h4>{figure.title.clone()}</h4>
            <Table name=figure.title table />
            <p class="help">{figure.caption}</p>
        </div>
    }
}
