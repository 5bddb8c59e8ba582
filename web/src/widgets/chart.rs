//! A chart on a canvas, with values on hover, downloads, and its numbers as a table.

use leptos::html::{Canvas, Div};
use leptos::prelude::*;
use plotters_canvas::CanvasBackend;
use tablab_charts::{LayoutOptions, Scene, Theme, as_table, lay_out};
use tablab_format::figure::Figure;
use wasm_bindgen::prelude::*;
use web_sys::{Blob, HtmlCanvasElement, ResizeObserver};

use super::buttons::QuietButton;
use super::control_flow::{Disclosure, Keyed, When};
use super::table::Table;
use crate::browser::{self, files, scheduler};
use crate::state::app;

/// Shows nothing while there is no figure.
#[component]
pub fn Chart(#[prop(into)] figure: Signal<Option<Figure>>) -> impl IntoView {
    let figure = Memo::new(move |_| figure.get());
    view! {
        <When condition=move || figure.read().is_some()>
            <ChartFigure figure />
        </When>
    }
}

#[component]
fn ChartFigure(figure: Memo<Option<Figure>>) -> impl IntoView {
    let text = move |part: fn(&Figure) -> &String| {
        figure
            .read()
            .as_ref()
            .map(part)
            .cloned()
            .unwrap_or_default()
    };
    let title = move || text(|figure| &figure.title);
    let caption = move || text(|figure| &figure.caption);
    let download_png = move || _ = figure.get().map(|figure| download_png(&figure));
    let download_svg = move || _ = figure.get().map(|figure| download_svg(&figure));
    let numbers = move || figure.read().as_ref().map(as_table);
    view! {
        <figure class="chart">
            <figcaption>
                <span class="title">{title}</span>
                <span class="tools">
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
            <ChartCanvas figure title />
            <p class="help">{caption}</p>
            <Disclosure summary="Show as a table">
                <Keyed value=numbers let:table>
                    <Table name=title() table />
                </Keyed>
            </Disclosure>
        </figure>
    }
}

#[derive(Clone, PartialEq)]
struct Hover {
    text: String,
    x: f64,
    y: f64,
}

/// Painted again whenever the figure, the theme or its width changes.
#[component]
fn ChartCanvas(figure: Memo<Option<Figure>>, #[prop(into)] title: Signal<String>) -> impl IntoView {
    let frame = NodeRef::<Div>::new();
    let canvas = NodeRef::<Canvas>::new();
    let scene = RwSignal::new(None::<Scene>);
    let hover = RwSignal::new(None::<Hover>);
    let painted_width = StoredValue::new(0);
    let is_queued = StoredValue::new(false);
    let repaint = move || {
        is_queued.set_value(false);
        let figure = figure.try_get_untracked()??;
        let width = frame.get_untracked()?.client_width();
        let theme = if app().dark.get_untracked() {
            Theme::Dark
        } else {
            Theme::Light
        };
        let options = LayoutOptions {
            width: f64::from(width),
            theme,
            titled: false,
        };
        let laid_out = lay_out(&figure, options);
        paint(
            &laid_out,
            &canvas.get_untracked()?,
            window().device_pixel_ratio(),
        );
        painted_width.set_value(width);
        scene.try_set(Some(laid_out))
    };
    let queue_repaint = move || {
        if is_queued.try_update_value(|queued| std::mem::replace(queued, true)) == Some(false) {
            scheduler::queue_paint(move || _ = repaint());
        }
    };
    Effect::new(move || {
        figure.with(|_| app().dark.track());
        queue_repaint();
    });
    frame.on_load(move |frame| {
        let observed = frame.clone();
        let on_resize = move || {
            if painted_width.try_get_value() != Some(observed.client_width()) {
                queue_repaint();
            }
        };
        let on_resize = Closure::<dyn Fn()>::new(on_resize).into_js_value();
        if let Ok(observer) = ResizeObserver::new(on_resize.unchecked_ref()) {
            observer.observe(&frame);
        }
    });

    let on_pointer = move |event: leptos::ev::PointerEvent| {
        let at = (event.offset_x() as f64, event.offset_y() as f64);
        let scene = scene.read_untracked();
        let text = scene.as_ref().and_then(|scene| scene.tooltip_at(at));
        hover.set(text.map(|text| Hover {
            text: text.to_owned(),
            x: event.client_x() as f64,
            y: event.client_y() as f64,
        }));
    };
    let on_leave = move |_| _ = hover.try_set(None);
    let width = move || scene.read().as_ref().map_or(0.0, |scene| scene.width);
    let height = move || scene.read().as_ref().map_or(280.0, |scene| scene.height);
    let scrolls = move || width() > f64::from(painted_width.get_value());
    let description = move || format!("Chart: {}. Its numbers follow as a table.", title.get());
    view! {
        <div class="canvas-frame" node_ref=frame tabindex=move || scrolls().then_some("0")>
            <canvas
                node_ref=canvas
                role="img"
                aria-label=description
                style:width=move || format!("{}px", width())
                style:height=move || format!("{}px", height())
                on:pointermove=on_pointer
                on:pointerdown=on_pointer
                on:pointerleave=on_leave
            />
        </div>
        <Keyed value=move || hover.get() let:hover>
            <Tooltip hover />
        </Keyed>
    }
}

#[component]
fn Tooltip(hover: Hover) -> impl IntoView {
    let is_on_the_right = hover.x * 2.0 > browser::window_width();
    view! {
        <div
            class="tooltip"
            class:flipped=is_on_the_right
            style:left=format!("{}px", hover.x)
            style:top=format!("{}px", hover.y)
        >
            {hover.text}
        </div>
    }
}

fn paint(scene: &Scene, canvas: &HtmlCanvasElement, pixel_ratio: f64) {
    // iPads refuse a canvas of more than 16 million pixels.
    let max_scale = (16e6 / (scene.width * scene.height)).sqrt();
    let scale = pixel_ratio.max(2.0).min(max_scale);
    let (width, height) = scene.pixels(scale);
    canvas.set_width(width);
    canvas.set_height(height);
    if let Some(mut backend) = CanvasBackend::with_canvas_object(canvas.clone()) {
        scene.paint(&mut backend, scale);
    }
}

fn scene_for_download(figure: &Figure) -> Scene {
    let options = LayoutOptions {
        width: 800.0,
        theme: Theme::Light,
        titled: true,
    };
    lay_out(figure, options)
}

fn file_name(figure: &Figure, extension: &str) -> String {
    match figure.title.as_str() {
        "" => format!("chart.{extension}"),
        title => format!("{title}.{extension}"),
    }
}

fn download_svg(figure: &Figure) {
    let svg = scene_for_download(figure).to_svg();
    files::download_text(&file_name(figure, "svg"), &svg, "image/svg+xml");
}

fn download_png(figure: &Figure) {
    let Ok(canvas) = document().create_element("canvas") else {
        return;
    };
    let canvas: HtmlCanvasElement = canvas.unchecked_into();
    paint(&scene_for_download(figure), &canvas, 2.0);
    let name = file_name(figure, "png");
    let on_blob = move |blob: Option<Blob>| files::download(&name, blob.as_ref());
    _ = canvas.to_blob(Closure::once_into_js(on_blob).unchecked_ref());
}
