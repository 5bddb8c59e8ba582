//! A chart as a PNG or SVG file.

use leptos::prelude::*;
use tablab_charts::{LayoutOptions, Scene, Theme, lay_out_annotated};
use tablab_format::figure::AnnotatedFigure;
use wasm_bindgen::prelude::*;
use web_sys::{Blob, HtmlCanvasElement};

use super::canvas::paint;
use crate::browser::files;

fn scene_for_download(figure: &AnnotatedFigure) -> Scene {
    let options = LayoutOptions {
        width: 800.0,
        theme: Theme::Light,
        titled: true,
    };
    lay_out_annotated(figure, options)
}

fn file_name(figure: &AnnotatedFigure, extension: &str) -> String {
    match figure.figure.title.as_str() {
        "" => format!("chart.{extension}"),
        title => format!("{title}.{extension}"),
    }
}

pub fn download_svg(figure: &AnnotatedFigure) {
    let svg = scene_for_download(figure).to_svg();
    files::download_text(&file_name(figure, "svg"), &svg, "image/svg+xml");
}

pub fn download_png(figure: &AnnotatedFigure) {
    let Ok(canvas) = document().create_element("canvas") else {
        return;
    };
    let canvas: HtmlCanvasElement = canvas.unchecked_into();
    paint(&scene_for_download(figure), &canvas, 2.0);
    let name = file_name(figure, "png");
    let on_blob = move |blob: Option<Blob>| files::download(&name, blob.as_ref());
    _ = canvas.to_blob(Closure::once_into_js(on_blob).unchecked_ref());
}
