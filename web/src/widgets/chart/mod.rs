//! A chart on a canvas, with values on hover, downloads, and its numbers as a table.

mod canvas;
mod download;
mod keep;
mod list;

use leptos::prelude::*;
use tablab_charts::{Selection, annotated_table, text};
use tablab_format::figure::{AnnotatedFigure, Figure};

use self::canvas::ChartCanvas;
use self::download::{download_png, download_svg};
use self::keep::KeepButton;
pub use self::list::Charts;
use super::buttons::QuietButton;
use super::control_flow::{Disclosure, Keyed, When};
use super::table::Table;

/// Shows nothing while there is no figure.
#[component]
pub fn Chart(
    #[prop(into)] figure: Signal<Option<Figure>>,
    /// Called when a mark is clicked, or Enter is pressed on it.
    #[prop(optional, into)]
    on_select: Option<Callback<Selection>>,
) -> impl IntoView {
    let figure = Signal::derive(move || figure.get().map(AnnotatedFigure::from));
    AnnotatedChart(AnnotatedChartProps { figure, on_select })
}

#[component]
pub fn AnnotatedChart(
    #[prop(into)] figure: Signal<Option<AnnotatedFigure>>,
    #[prop(optional, into)] on_select: Option<Callback<Selection>>,
) -> impl IntoView {
    let figure = Memo::new(move |_| figure.get());
    view! {
        <When condition=move || figure.read().is_some()>
            <ChartFigure figure on_select />
        </When>
    }
}

#[component]
fn ChartFigure(
    figure: Memo<Option<AnnotatedFigure>>,
    on_select: Option<Callback<Selection>>,
) -> impl IntoView {
    let text = move |part: fn(&Figure) -> &String| {
        figure
            .read()
            .as_ref()
            .map(|annotated| part(&annotated.figure))
            .map(|own| text::without_backticks(own))
            .unwrap_or_default()
    };
    let title = move || text(|figure| &figure.title);
    // Whole lines in front of a caption are its headline, such as a fit's scores.
    let caption = move |part: usize| {
        let caption = text(|figure| &figure.caption);
        let parts = caption.split_at(caption.rfind('\n').map_or(0, |end| end + 1));
        <[&str; 2]>::from(parts)[part].to_owned()
    };
    let download_png = move || _ = figure.get().map(|figure| download_png(&figure));
    let download_svg = move || _ = figure.get().map(|figure| download_svg(&figure));
    let numbers = move || figure.read().as_ref().map(annotated_table);
    view! {
        <figure class="chart">
            <figcaption>
                <span class="title">{title}</span>
                <span class="tools">
                    <KeepButton figure />
                    <QuietButton
                        label="PNG"
                        aria_label="Download this chart as PNG"
                        on_click=download_png
                    />
                    <QuietButton
                        label="SVG"
                        aria_label="Download this chart as SVG"
                        on_click=download_svg
                    />
                </span>
            </figcaption>
            <ChartCanvas figure title on_select />
            <p class="help">
                <strong class="headline">{move || caption(0)}</strong>
                {move || caption(1)}
            </p>
            <Disclosure summary="Show as a table">
                <Keyed value=numbers let:table>
                    <Table name=title() table />
                </Keyed>
            </Disclosure>
        </figure>
    }
}
