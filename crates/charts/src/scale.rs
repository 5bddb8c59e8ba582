//! An axis's scale: its range and its ticks.

use chrono::{DateTime, Datelike, NaiveDate};
use plotters::coord::ranged1d::Ranged;
use plotters::coord::types::RangedCoordf64;
use tablab_format::figure::{Axis, AxisScale};

use crate::text;

pub(crate) struct Scale<'a> {
    pub title: &'a str,
    pub range: (f64, f64),
    kind: ScaleKind<'a>,
}

enum ScaleKind<'a> {
    Numbers,
    /// The range is in powers of ten.
    Logarithms,
    Times,
    Levels(&'a [String]),
}

impl<'a> Scale<'a> {
    /// Covers the values, with a little padding but none past a zero at either end.
    pub fn covering(axis: &'a Axis, values: impl IntoIterator<Item = f64>) -> Self {
        let (range, kind) = match &axis.scale {
            AxisScale::Levels(levels) => return Self::of_levels(&axis.title, levels),
            AxisScale::Unit => ((0.0, 1.0), ScaleKind::Numbers),
            AxisScale::Linear => (padded(extent(values)), ScaleKind::Numbers),
            AxisScale::Time => (padded(extent(values)), ScaleKind::Times),
        };
        Self {
            title: &axis.title,
            range,
            kind,
        }
    }

    pub fn of_levels(title: &'a str, levels: &'a [String]) -> Self {
        Self {
            title,
            range: (-0.5, levels.len().max(1) as f64 - 0.5),
            kind: ScaleKind::Levels(levels),
        }
    }

    /// Exactly this range.
    pub fn spanning(axis: &'a Axis, range: (f64, f64)) -> Self {
        let covering = Self::covering(axis, [range.0, range.1]);
        let is_usable = covering.range.0 <= range.0 && range.1 <= covering.range.1;
        if is_usable && range.1 - range.0 > range.1.abs() * 1e-12 {
            return Self { range, ..covering };
        }
        covering
    }

    /// Values of 0 or less have no place on it.
    pub fn logarithmic(axis: &'a Axis, values: impl IntoIterator<Item = f64>) -> Self {
        let (low, high) = extent(values.into_iter().map(f64::log10));
        let padding = ((high - low) * 0.03).max(0.02);
        Self {
            title: &axis.title,
            range: (low - padding, high + padding),
            kind: ScaleKind::Logarithms,
        }
    }

    pub fn is_logarithmic(&self) -> bool {
        matches!(self.kind, ScaleKind::Logarithms)
    }

    pub fn has_levels(&self) -> bool {
        matches!(self.kind, ScaleKind::Levels(_))
    }

    /// At most `max_ticks` ticks.
    pub fn ticks(&self, max_ticks: usize) -> Vec<(f64, String)> {
        match self.kind {
            ScaleKind::Numbers => number_ticks(self.range, max_ticks.max(3)),
            ScaleKind::Logarithms => log_ticks(self.range, max_ticks.max(3)),
            ScaleKind::Times => time_ticks(self.range, max_ticks.max(2)),
            ScaleKind::Levels(levels) => {
                let stride = levels.len().div_ceil(max_ticks.max(1)).max(1);
                levels
                    .iter()
                    .enumerate()
                    .step_by(stride)
                    .map(|(index, level)| (index as f64, level.clone()))
                    .collect()
            }
        }
    }
}

/// The least and the greatest value, or 0 and 1 if there are none.
pub(crate) fn extent(values: impl IntoIterator<Item = f64>) -> (f64, f64) {
    let finite = values.into_iter().filter(|value| value.is_finite());
    finite
        .map(|value| (value, value))
        .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
        .unwrap_or((0.0, 1.0))
}

/// Where the value lies in the range, from 0 to 1.
pub(crate) fn normalise(value: f64, (from, to): (f64, f64)) -> f64 {
    if from == to {
        0.5
    } else {
        ((value - from) / (to - from)).clamp(0.0, 1.0)
    }
}

fn padded((low, high): (f64, f64)) -> (f64, f64) {
    // Keeps differences finite, and wide enough for floats to tell ticks apart.
    let low = low.clamp(-1e300, 1e300);
    let high = high.clamp(-1e300, 1e300);
    let size = low.abs().max(high.abs());
    if high - low <= size * 1e-12 || size < 1e-300 {
        let padding = if size < 1e-300 {
            1.0
        } else {
            (size * 1e-6).max(size.min(1.0) / 2.0)
        };
        return (if low == 0.0 { 0.0 } else { low - padding }, high + padding);
    }
    let padding = (high - low) * 0.03;
    (
        if low == 0.0 { low } else { low - padding },
        if high == 0.0 { high } else { high + padding },
    )
}

fn number_ticks((low, high): (f64, f64), max_ticks: usize) -> Vec<(f64, String)> {
    // plotters finds the round step. It is given the span alone, as it loops on ranges that are
    // tiny or far from zero.
    let unit = 10f64.powf((high - low).log10().floor());
    let points = RangedCoordf64::from(0.0..(high - low) / unit).key_points(max_ticks);
    let step = points.get(1).map_or(unit, |second| second * unit);
    let decimals = (-(step * 1.001).log10().floor()).max(0.0) as usize;
    let label = |value: f64| match step {
        _ if value == 0.0 => "0".to_owned(),
        _ if !(1e-6..1e12).contains(&step) => text::number(value),
        _ if step >= 1e6 => format!("{}M", text::fixed(value / 1e6, 0)),
        // Years read badly with a thousands mark.
        _ if low > 1000.0 && high < 3000.0 => format!("{value:.decimals$}"),
        _ => text::fixed(value, decimals),
    };
    multiples((low, high), step)
        .map(|value| (value, label(value)))
        .collect()
}

/// At powers of ten, and at 2 and 5 times them if there is room.
fn log_ticks((low, high): (f64, f64), max_ticks: usize) -> Vec<(f64, String)> {
    let per_decade = max_ticks as f64 / (high - low);
    let factors: &[f64] = if per_decade >= 3.0 {
        &[1.0, 2.0, 5.0]
    } else {
        &[1.0]
    };
    let powers = multiples((low.floor(), high), (1.0 / per_decade).ceil());
    powers
        .flat_map(|power| factors.iter().map(move |factor| factor * 10f64.powf(power)))
        .filter(|value| (low..=high).contains(&value.log10()))
        .map(|value| (value, text::number(value).replace(".00e", "e")))
        .collect()
}

fn multiples((low, high): (f64, f64), step: f64) -> impl Iterator<Item = f64> {
    let first = (low / step - 1e-9).ceil();
    (0..100)
        .map(move |index| (first + f64::from(index)) * step)
        .take_while(move |value| *value <= high + step * 1e-9)
}

fn time_ticks((low, high): (f64, f64), max_ticks: usize) -> Vec<(f64, String)> {
    const DAY: f64 = 86_400.0;
    const STEPS: [f64; 13] = [
        1.0,
        5.0,
        15.0,
        60.0,
        300.0,
        900.0,
        3600.0,
        10_800.0,
        21_600.0,
        DAY,
        2.0 * DAY,
        7.0 * DAY,
        14.0 * DAY,
    ];
    const MONTHS: [i32; 12] = [1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1200, 12_000];
    let wanted = (high - low) / max_ticks as f64;
    if let Some(&step) = STEPS.iter().find(|&&step| step >= wanted) {
        let label = |value: f64| match text::datetime(value).split_once(' ') {
            Some((_, time)) if step < 60.0 => time.to_owned(),
            Some((_, time)) => time.chars().take(5).collect(),
            None => text::datetime(value),
        };
        return multiples((low, high), step)
            .map(|value| (value, label(value)))
            .collect();
    }
    let months = MONTHS
        .into_iter()
        .find(|&months| f64::from(months) * 30.4 * DAY >= wanted)
        .unwrap_or(120_000);
    let year = DateTime::from_timestamp(low as i64, 0).map_or(0, |datetime| datetime.year());
    let first = (year * 12).div_euclid(months) * months;
    let tick = |index: i32| {
        let year = (first + index * months).div_euclid(12);
        let month = (first + index * months).rem_euclid(12) + 1;
        let at = NaiveDate::from_ymd_opt(year, month as u32, 1)?
            .and_hms_opt(0, 0, 0)?
            .and_utc()
            .timestamp() as f64;
        Some((
            at,
            if months >= 12 {
                year.to_string()
            } else {
                format!("{year}-{month:02}")
            },
        ))
    };
    (0..100)
        .filter_map(tick)
        .filter(|(at, _)| (low..=high).contains(at))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(scale: AxisScale, values: [f64; 2]) -> Vec<String> {
        Scale::covering(&Axis::new("", scale), values)
            .ticks(6)
            .into_iter()
            .map(|(_, label)| label)
            .collect()
    }

    #[test]
    fn ticks_are_round() {
        assert_eq!(
            labels(AxisScale::Unit, [0.3, 0.4]),
            ["0", "0.2", "0.4", "0.6", "0.8", "1.0"]
        );
        assert_eq!(
            labels(AxisScale::Linear, [0.0, 80_000.0]),
            ["0", "20,000", "40,000", "60,000", "80,000"]
        );
        assert_eq!(
            labels(AxisScale::Linear, [1990.0, 2020.0]),
            ["1990", "2000", "2010", "2020"]
        );
        let year = [1_546_300_800.0, 1_577_000_000.0];
        assert_eq!(
            labels(AxisScale::Time, year),
            ["2019-01", "2019-04", "2019-07", "2019-10", "2020-01"]
        );
    }

    #[test]
    fn odd_ranges_still_get_ticks() {
        for values in [
            [5.0, 5.0],
            [0.0, 0.0],
            [1e15, 1e15 + 1.0],
            [-1e308, 1e308],
            [1e-30, 2e-30],
            [f64::NAN; 2],
        ] {
            assert!(
                (1..=8).contains(&labels(AxisScale::Linear, values).len()),
                "{values:?}"
            );
        }
    }
}
