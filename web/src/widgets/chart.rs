//! A chart on a canvas, with values on hover, downloads, and its numbers as a table.

use std::cell::Cell;
use std::time::Duration;

use leptos::html::{Canvas, Div};
use leptos::prelude::*;
use plotters_canvas::CanvasBackend;
use tablab_charts::{Look, Scene, Theme, as_table, lay_out};
use tablab_format::figure::Figure;
use wasm_bindgen::prelude::*;
use web_sys::{Blob, HtmlCanvasElement, ResizeObserver};

use super::{fold, quiet, show, table, when};
use crate::browser::{self, files};
use crate::state::app;

thread_local! {
    static UNPAINTED: Cell<usize> = const { Cell::new(0) };
}

/// Resolves once every chart on the page shows its latest figure.
pub async fn charts_painted() {
    browser::breathe().await;
    while UNPAINTED.get() > 0 {
        browser::breathe().await;
    }
}

pub fn chart(figure: impl Fn() -> Option<Figure> + Send + Sync + 'static) -> AnyView {
    let figure = Memo::new(move |_| figure());
    show(move || figure.read().is_some(), move || drawn(figure))
}

fn paint(scene: &Scene, canvas: &HtmlCanvasElement, density: f64) {
    // iPads refuse a canvas of more than 16 million pixels.
    let scale = density
        .max(2.0)
        .min((16e6 / (scene.width * scene.height)).sqrt());
    let (width, height) = scene.pixels(scale);
    canvas.set_width(width);
    canvas.set_height(height);
    if let Some(mut backend) = CanvasBackend::with_canvas_object(canvas.clone()) {
        scene.paint(&mut backend, scale);
    }
}

fn drawn(figure: Memo<Option<Figure>>) -> AnyView {
    let holder = NodeRef::<Div>::new();
    let canvas = NodeRef::<Canvas>::new();
    let scene = RwSignal::new(None::<Scene>);
    let tip = RwSignal::new(None::<(String, f64, f64)>);
    let painted_width = StoredValue::new(0);
    let is_queued = StoredValue::new(false);
    let repaint = move || {
        is_queued.set_value(false);
        let figure = figure.try_get_untracked()??;
        let width = holder.get_untracked()?.client_width();
        let theme = if app().dark.get_untracked() {
            Theme::Dark
        } else {
            Theme::Light
        };
        let laid_out = lay_out(
            &figure,
            Look {
                width: f64::from(width),
                theme,
                titled: false,
            },
        );
        paint(
            &laid_out,
            &canvas.get_untracked()?,
            window().device_pixel_ratio(),
        );
        painted_width.set_value(width);
        scene.try_set(Some(laid_out))
    };
    // Each chart is painted in a task of its own, so that many of them never block the page for long.
    let queue = move || {
        if is_queued.try_update_value(|queued| std::mem::replace(queued, true)) == Some(false) {
            UNPAINTED.set(UNPAINTED.get() + 1);
            let task = move || {
                repaint();
                UNPAINTED.set(UNPAINTED.get() - 1);
            };
            set_timeout(task, Duration::ZERO);
        }
    };
    Effect::new(move || {
        figure.with(|_| app().dark.track());
        queue();
    });
    holder.on_load(move |holder| {
        let watched = holder.clone();
        let resized =
            move || _ = (painted_width.try_get_value() != Some(watched.client_width())).then(queue);
        if let Ok(observer) = ResizeObserver::new(
            Closure::<dyn Fn()>::new(resized)
                .into_js_value()
                .unchecked_ref(),
        ) {
            observer.observe(&holder);
        }
    });

    let hover = move |event: leptos::ev::PointerEvent| {
        let at = (event.offset_x() as f64, event.offset_y() as f64);
        let words = scene
            .read_untracked()
            .as_ref()
            .and_then(|scene| scene.words_at(at).map(str::to_owned));
        tip.set(words.map(|words| (words, event.client_x() as f64, event.client_y() as f64)));
    };
    let read = move |part: fn(&Figure) -> &String| {
        move || {
            figure
                .read()
                .as_ref()
                .map(|figure| part(figure).clone())
                .unwrap_or_default()
        }
    };
    let title = read(|figure| &figure.title);
    let caption = read(|figure| &figure.caption);
    let width = move || scene.read().as_ref().map_or(0.0, |scene| scene.width);
    let save = move |format: &'static str| {
        quiet(
            format,
            format!("Download this chart as {format}"),
            move || _ = figure.get().map(|figure| download(&figure, format)),
        )
    };
    let numbers = move || {
        when(
            move || figure.read().as_ref().map(as_table),
            move |numbers| table(&title(), numbers),
        )
    };
    view! {
        <figure class="chart">
            <figcaption><span class="title">{title}</span><span class="tools">{save("PNG")}{save("SVG")}</span></figcaption>
            <div class="holder" node_ref=holder tabindex=move || (width() > f64::from(painted_width.get_value())).then_some("0")>
                <canvas node_ref=canvas role="img" aria-label=move || format!("Chart: {}. Its numbers follow as a table.", title())
                    style:width=move || format!("{}px", width())
                    style:height=move || format!("{}px", scene.read().as_ref().map_or(280.0, |scene| scene.height))
                    on:pointermove=hover on:pointerdown=hover on:pointerleave=move |_| _ = tip.try_set(None) />
            </div>
            {when(move || tip.get(), tooltip)}
            <p class="help">{caption}</p>
            {fold("Show as a table", numbers)}
        </figure>
    }
    .into_any()
}

fn tooltip((words, x, y): (String, f64, f64)) -> AnyView {
    let on_the_right = x * 2.0
        > window()
            .inner_width()
            .ok()
            .and_then(|width| width.as_f64())
            .unwrap_or(0.0);
    view! { <div class="tip" class:flipped=on_the_right style:left=format!("{x}px") style:top=format!("{y}px")>{words}</div> }.into_any()
}

fn download(figure: &Figure, format: &str) {
    let scene = lay_out(
        figure,
        Look {
            width: 800.0,
            theme: Theme::Light,
            titled: true,
        },
    );
    let name = format!(
        "{}.{}",
        if figure.title.is_empty() {
            "chart"
        } else {
            &figure.title
        },
        format.to_lowercase()
    );
    if format == "SVG" {
        return files::download_text(&name, &scene.to_svg(), "image/svg+xml");
    }
    if let Ok(canvas) = document()
        .create_element("canvas")
        .map(JsCast::unchecked_into::<HtmlCanvasElement>)
    {
        paint(&scene, &canvas, 2.0);
        _ = canvas.to_blob(
            Closure::once_into_js(move |blob: Option<Blob>| files::download(&name, blob.as_ref()))
                .unchecked_ref(),
        );
    }
}
