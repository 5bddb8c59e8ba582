//! The names that version 0.1 gave to items that have since been renamed.

use crate::Scene;

#[deprecated(note = "renamed to `LayoutOptions`")]
pub type Look = crate::LayoutOptions;

#[deprecated(note = "renamed to `datetime`")]
pub fn moment(seconds: f64) -> String {
    crate::text::datetime(seconds)
}

impl Scene {
    #[deprecated(note = "renamed to `tooltip_at`")]
    pub fn words_at(&self, point: (f64, f64)) -> Option<&str> {
        self.tooltip_at(point)
    }
}
