//! Colours for light and dark pages.

use plotters::style::{Color, RGBAColor, RGBColor};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Theme {
    Light,
    Dark,
}

/// After Okabe and Ito's palette, whose hues stay apart under the common kinds of colour blindness.
const LIGHT_SERIES: [u32; 8] = [
    0x0072b2, 0xe69f00, 0x009e73, 0xcc79a7, 0x56b4e9, 0xd55e00, 0x9a8c00, 0x555b66,
];
const DARK_SERIES: [u32; 8] = [
    0x56b4e9, 0xe69f00, 0x1fbf8f, 0xdb8fba, 0x4a7fe0, 0xf0743a, 0xf0e442, 0xb4bac4,
];

fn rgb(hex: u32) -> RGBAColor {
    let [_, red, green, blue] = hex.to_be_bytes();
    RGBColor(red, green, blue).to_rgba()
}

pub(crate) fn blend(from: RGBAColor, to: RGBAColor, share: f64) -> RGBAColor {
    let mix = |from: u8, to: u8| {
        (f64::from(from) + (f64::from(to) - f64::from(from)) * share.clamp(0.0, 1.0)) as u8
    };
    RGBAColor(mix(from.0, to.0), mix(from.1, to.1), mix(from.2, to.2), 1.0)
}

impl Theme {
    fn pick(self, light: u32, dark: u32) -> RGBAColor {
        rgb(if self == Self::Light { light } else { dark })
    }

    pub(crate) fn background(self) -> RGBAColor {
        self.pick(0xffffff, 0x1b1f26)
    }

    pub(crate) fn foreground(self) -> RGBAColor {
        self.pick(0x1c2128, 0xe8ebf0)
    }

    pub(crate) fn muted(self) -> RGBAColor {
        self.pick(0x59616e, 0xa3acb9)
    }

    pub(crate) fn grid(self) -> RGBAColor {
        self.pick(0xe8ebef, 0x2e343e)
    }

    pub(crate) fn series(self, index: usize) -> RGBAColor {
        self.pick(
            LIGHT_SERIES[index % LIGHT_SERIES.len()],
            DARK_SERIES[index % DARK_SERIES.len()],
        )
    }

    /// From blue at 0 to yellow at 1, with lightness rising all the way.
    pub(crate) fn colormap(self, share: f64) -> RGBAColor {
        let low = self.pick(0x30307a, 0x5a64d8);
        let middle = rgb(0x21918c);
        let high = self.pick(0xe3c000, 0xfde725);
        if share < 0.5 {
            blend(low, middle, share * 2.0)
        } else {
            blend(middle, high, share * 2.0 - 1.0)
        }
    }

    /// Text that can be read on this fill.
    pub(crate) fn text_colour_on(fill: RGBAColor) -> RGBAColor {
        let brightness =
            0.299 * f64::from(fill.0) + 0.587 * f64::from(fill.1) + 0.114 * f64::from(fill.2);
        rgb(if brightness > 140.0 {
            0x111418
        } else {
            0xffffff
        })
    }
}
