//! Painting a scene on a plotters backend.

use plotters::prelude::{DrawingBackend, SVGBackend};
use plotters::style::text_anchor::{Pos, VPos};
use plotters::style::{Color, FontDesc, FontFamily, FontStyle, FontTransform};

use crate::scene::{Point, Primitive, Scene, TextStyle};

const FONT: &str = "system-ui, sans-serif";

impl Scene {
    /// The size of the backend that [`Scene::paint`] fills.
    pub fn pixels(&self, scale: f64) -> (u32, u32) {
        (
            (self.width * scale).round() as u32,
            (self.height * scale).round() as u32,
        )
    }

    /// Backends take whole pixels, so a `scale` of 2 or more is what makes curves smooth.
    pub fn paint(&self, backend: &mut impl DrawingBackend, scale: f64) {
        self.paint_with(backend, scale, scale);
    }

    pub fn to_svg(&self) -> String {
        const SCALE: f64 = 4.0;
        /// plotters' SVG backend divides every font size by this.
        const FONT_CORRECTION: f64 = 1.24;
        let (width, height) = self.pixels(SCALE);
        let mut svg = String::new();
        self.paint_with(
            &mut SVGBackend::with_string(&mut svg, (width, height)),
            SCALE,
            SCALE * FONT_CORRECTION,
        );
        let size = |width: u32, height: u32| format!(r#"width="{width}" height="{height}""#);
        svg.replacen(
            &size(width, height),
            &size(self.width as u32, self.height as u32),
            1,
        )
    }

    fn paint_with(&self, backend: &mut impl DrawingBackend, scale: f64, font_scale: f64) {
        let place = |(x, y): Point| ((x * scale).round() as i32, (y * scale).round() as i32);
        let length = |length: f64| (length * scale).round().max(1.0) as u32;
        let background = (
            Primitive::Rect((0.0, 0.0), (self.width, self.height)),
            self.theme.background(),
        );
        for (primitive, colour) in [&background].into_iter().chain(&self.primitives) {
            // Neither a canvas nor a string can fail to take a shape.
            _ = match primitive {
                Primitive::Rect(from, to) => {
                    backend.draw_rect(place(*from), place(*to), colour, true)
                }
                Primitive::Line(points, width) => backend.draw_path(
                    points.iter().copied().map(place),
                    &colour.stroke_width(length(*width)),
                ),
                Primitive::Polygon(points) => {
                    backend.fill_polygon(points.iter().copied().map(place), colour)
                }
                Primitive::Dot(at, radius) => {
                    backend.draw_circle(place(*at), length(*radius), colour, true)
                }
                Primitive::Text {
                    text,
                    at,
                    align,
                    style,
                } => {
                    let (size, weight, turn) = match style {
                        TextStyle::Plain => (12.0, FontStyle::Normal, FontTransform::None),
                        TextStyle::Title => (15.0, FontStyle::Bold, FontTransform::None),
                        TextStyle::Upright => (12.0, FontStyle::Normal, FontTransform::Rotate270),
                    };
                    let font = FontDesc::new(FontFamily::Name(FONT), size * font_scale, weight)
                        .transform(turn);
                    backend.draw_text(
                        text,
                        &font.color(colour).pos(Pos::new(*align, VPos::Center)),
                        place(*at),
                    )
                }
            };
        }
        _ = backend.present();
    }
}
