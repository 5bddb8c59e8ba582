//! A program written for version 0.1 still compiles and works.
#![allow(deprecated)]

use tablab_charts::{Look, Theme, lay_out, text};
use tablab_format::figure::{Axis, BarSeries, Figure, Plot};

#[test]
fn the_old_names_lay_out_a_chart() {
    let plot = Plot::Bars {
        labels: vec![text::moment(86_400.0)],
        series: vec![BarSeries::new("", [7.0])],
        sideways: false,
    };
    let figure = Figure::new("", Axis::titled("day"), Axis::titled("rows"), plot);
    let look = Look {
        width: 400.0,
        theme: Theme::Light,
        titled: false,
    };
    let scene = lay_out(&figure, look);
    assert_eq!(
        scene.words_at((200.0, 150.0)),
        Some("day: 1970-01-02\nrows: 7")
    );
}
