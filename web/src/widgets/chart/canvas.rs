//! A chart's canvas, whose marks the pointer and the keyboard reach alike.

use leptos::ev::{KeyboardEvent, MouseEvent, PointerEvent};
use leptos::html::{Canvas, Div};
use leptos::prelude::*;
use plotters_canvas::CanvasBackend;
use tablab_charts::{LayoutOptions, Move, Scene, Selection, Target, Theme, lay_out_annotated};
use tablab_format::figure::AnnotatedFigure;
use wasm_bindgen::prelude::*;
use web_sys::{HtmlCanvasElement, ResizeObserver};

use crate::browser::{self, scheduler};
use crate::state::app;
use crate::widgets::{Keyed, When};

#[derive(Clone, PartialEq)]
struct Hover {
    text: String,
    x: f64,
    y: f64,
}

/// Painted again whenever the figure, the theme or its width changes.
#[component]
pub fn ChartCanvas(
    figure: Memo<Option<AnnotatedFigure>>,
    #[prop(into)] title: Signal<String>,
    on_select: Option<Callback<Selection>>,
) -> impl IntoView {
    let frame = NodeRef::<Div>::new();
    let canvas = NodeRef::<Canvas>::new();
    let scene = RwSignal::new(None::<Scene>);
    let hover = RwSignal::new(None::<Hover>);
    let current = RwSignal::new(None::<usize>);
    let selected = RwSignal::new(None::<Selection>);
    let announcement = RwSignal::new(String::new());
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
        let laid_out = lay_out_annotated(&figure, options);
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
        figure.track();
        current.set(None);
        selected.set(None);
        hover.set(None);
    });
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

    let target = move |index: Option<usize>| scene.read().as_ref()?.targets().get(index?).cloned();
    let target_under = move |event: &MouseEvent| {
        let at = (event.offset_x() as f64, event.offset_y() as f64);
        scene.read_untracked().as_ref()?.target_at(at)
    };
    let select = move |index: Option<usize>| {
        let on_select = on_select?;
        let selection = target(index)?.selection?;
        selected.set(Some(selection));
        on_select.run(selection);
        Some(())
    };
    let on_pointer = move |event: PointerEvent| {
        let index = target_under(&event);
        current.set(index);
        hover.set(target(index).map(|target| Hover {
            text: target.text,
            x: event.client_x() as f64,
            y: event.client_y() as f64,
        }));
    };
    let on_key = move |event: KeyboardEvent| {
        let key = event.key();
        if key == "Escape" {
            hover.set(None);
            return None;
        }
        if key == "Enter" || key == " " {
            select(current.get())?;
            event.prevent_default();
            return None;
        }
        let step = Move::of_key(&key).filter(|_| !event.alt_key())?;
        let index = scene.read().as_ref()?.moved(current.get(), step);
        let target = target(index)?;
        event.prevent_default();
        let (x, y) = scroll_to(&frame.get()?, target.centre());
        current.set(index);
        announcement.set(target.text.replace('\n', ", "));
        let text = target.text;
        hover.set(Some(Hover { text, x, y }));
        Some(())
    };
    let leave = move || {
        hover.try_set(None);
        current.try_set(None);
    };
    let selected_target = move || {
        let selection = Some(selected.get()?);
        let scene = scene.read();
        let mut targets = scene.as_ref()?.targets().iter();
        targets.find(|own| own.selection == selection).cloned()
    };
    let is_selectable = move || {
        on_select.is_some() && target(current.get()).is_some_and(|own| own.selection.is_some())
    };
    let width = move || scene.read().as_ref().map_or(0.0, |scene| scene.width);
    let height = move || scene.read().as_ref().map_or(280.0, |scene| scene.height);
    let scrolls = move || width() > f64::from(painted_width.get_value());
    let description = move || format!("Chart: {}. Its numbers follow as a table.", title.get());
    let keys = match on_select {
        Some(_) => "Arrow keys move among the marks, and Enter selects one.",
        None => "Arrow keys move among the marks.",
    };
    view! {
        <div
            class="canvas-frame"
            node_ref=frame
            tabindex="0"
            role="application"
            aria-label=keys
            on:keydown=move |event| _ = on_key(event)
            on:blur=move |_| leave()
        >
            <canvas
                node_ref=canvas
                role="img"
                aria-label=description
                class:selectable=is_selectable
                style:width=move || format!("{}px", width())
                style:height=move || format!("{}px", height())
                on:pointermove=on_pointer
                on:pointerdown=on_pointer
                on:pointerleave=move |_| leave()
                on:click=move |event| _ = select(target_under(&event))
            />
            <Outline class="mark-outline selected" target=selected_target />
            <Outline class="mark-outline" target=move || target(current.get()) />
        </div>
        <When condition=scrolls>
            <p class="help">"Scroll sideways for the rest."</p>
        </When>
        <p class="chart-announcement" aria-live="polite">{move || announcement.get()}</p>
        <Keyed value=move || hover.get() let:hover>
            <Tooltip hover />
        </Keyed>
    }
}

/// A box round a mark. The page's policy forbids a `style` attribute, so each property is set.
#[component]
fn Outline(class: &'static str, #[prop(into)] target: Signal<Option<Target>>) -> impl IntoView {
    let outline = move |Target { from, to, .. }: Target| {
        let (margin, radius) = if from == to { (7.0, 7.0) } else { (1.0, 2.0) };
        let pixels = |length: f64| format!("{length}px");
        view! {
            <div
                class=class
                style:left=pixels(from.0 - margin)
                style:top=pixels(from.1 - margin)
                style:width=pixels(to.0 - from.0 + 2.0 * margin)
                style:height=pixels(to.1 - from.1 + 2.0 * margin)
                style:border-radius=pixels(radius)
            />
        }
    };
    view! { <Keyed value=move || target.get() children=outline /> }
}

/// Scrolls a place of the scene into sight, and returns where it then is in the window.
fn scroll_to(frame: &web_sys::HtmlDivElement, (x, y): (f64, f64)) -> (f64, f64) {
    const MARGIN: f64 = 120.0;
    let width = f64::from(frame.client_width());
    let shown_x = x - frame.scroll_left() as f64;
    if !(0.0..width).contains(&shown_x) {
        frame.set_scroll_left((x - width / 2.0) as _);
    }
    let height = window().inner_height().ok().and_then(|own| own.as_f64());
    let lowest = (height.unwrap_or(0.0) - MARGIN).max(MARGIN);
    let shown_y = frame.get_bounding_client_rect().top() + y;
    window().scroll_by_with_x_and_y(0.0, shown_y - shown_y.clamp(MARGIN, lowest));
    let bounds = frame.get_bounding_client_rect();
    (
        bounds.left() + x - frame.scroll_left() as f64,
        bounds.top() + y,
    )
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

pub fn paint(scene: &Scene, canvas: &HtmlCanvasElement, pixel_ratio: f64) {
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
