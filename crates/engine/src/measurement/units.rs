//! The units that can be converted into one another.

/// Each unit's size, and its spellings in the singular and in lower case.
pub type Dimension = &'static [(f64, &'static [&'static str])];

/// A bare number among these is of size 1.
pub const MULTIPLES: Dimension = &[
    (1e3, &["k", "thousand"]),
    (1e5, &["lakh", "lac"]),
    (1e6, &["m", "mn", "million"]),
    (1e7, &["cr", "crore"]),
    (1e9, &["b", "bn", "billion"]),
];

const TIME: Dimension = &[
    (0.001, &["ms", "millisecond"]),
    (1.0, &["s", "sec", "second"]),
    (60.0, &["m", "min", "minute"]),
    (3600.0, &["h", "hr", "hour"]),
    (86_400.0, &["d", "day"]),
    (604_800.0, &["w", "wk", "week"]),
    (2_629_800.0, &["mo", "month"]),
    (31_557_600.0, &["y", "yr", "year"]),
];

const MASS: Dimension = &[
    (0.001, &["mg"]),
    (1.0, &["g", "gm", "gram"]),
    (28.349_523_125, &["oz", "ounce"]),
    (453.592_37, &["lb", "pound"]),
    (1000.0, &["kg", "kilogram"]),
    (1e6, &["t", "tonne"]),
];

const LENGTH: Dimension = &[
    (0.001, &["mm"]),
    (0.01, &["cm"]),
    (0.0254, &["in", "inch", "inches", "\""]),
    (0.3048, &["ft", "foot", "feet", "'"]),
    (1.0, &["m", "metre", "meter"]),
    (1000.0, &["km"]),
    (1609.344, &["mi", "mile"]),
];

const VOLUME: Dimension = &[
    (1.0, &["ml", "cc"]),
    (10.0, &["cl"]),
    (1000.0, &["l", "litre", "liter"]),
];

const BYTES: Dimension = &[
    (1e3, &["kb"]),
    (1e6, &["mb"]),
    (1e9, &["gb"]),
    (1e12, &["tb"]),
];

pub const DIMENSIONS: [Dimension; 5] = [TIME, MASS, LENGTH, VOLUME, BYTES];

/// What the spellings of one unit share: `Years`, `year` and `yr.` less their case and endings.
pub fn stem(unit: &str) -> String {
    let lower = unit.trim_end_matches(['.', ',']).to_lowercase();
    match lower.strip_suffix('s') {
        Some(singular) if singular.len() > 1 => singular.to_owned(),
        _ => lower,
    }
}

pub fn size(dimension: Dimension, unit: &str) -> Option<f64> {
    let spellings = [unit.to_lowercase(), stem(unit)];
    let is_spelt = |names: &[&str]| spellings.iter().any(|own| names.contains(&own.as_str()));
    let (size, _) = dimension.iter().find(|(_, names)| is_spelt(names))?;
    Some(*size)
}
