//! Several figures that the engine gave together.

use std::sync::Arc;

use leptos::prelude::*;
use tablab_charts::{Selection, as_table};
use tablab_format::figure::{AnnotatedFigure, Figure, Plot};

use super::keep::KeepButton;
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
        let table = move || at().filter(is_table);
        let figure = Signal::derive(move || at().filter(|own| !is_table(own)));
        let is_wide = move || at().is_some_and(|own| needs_whole_row(&own.figure.plot));
        view! {
            <div class:whole-row=is_wide>
                <Keyed value=table children=titled_table />
                {AnnotatedChart(AnnotatedChartProps { figure, on_select })}
            </div>
        }
    };
    let count = move || figures.get().map_or(0, |own| own.len());
    view! {
        <div class="model-charts">
            <ForRange range=move || 0..count() children=one />
        </div>
    }
}

fn needs_whole_row(plot: &Plot) -> bool {
    match plot {
        Plot::Matrix { columns, .. } => columns.len() > 6,
        _ => matches!(plot, Plot::Table { .. }),
    }
}

fn titled_table(annotated: AnnotatedFigure) -> impl IntoView {
    let table = as_table(&annotated.figure);
    let Figure { title, caption, .. } = annotated.figure.clone();
    let figure = Memo::new(move |_| Some(annotated.clone()));
    view! {
        <div class="stack">
            <div class="row">
                <h4>{title.clone()}</h4>
                <KeepButton figure />
            </div>
            <Table name=title table />
            <p class="help">{caption}</p>
        </div>
    }
}
