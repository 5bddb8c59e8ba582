//! Levels that are spelt another way than in training, as a spreadsheet or pandas respells them.

use std::collections::HashMap;

/// What the spellings of one level share: `TRUE` and `True` give `true`, and `1.0` and `01` give
/// `1`.
pub fn level_key(level: &str) -> String {
    let unsigned = level.strip_prefix('-').unwrap_or(level);
    let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    if whole.is_empty() || !is_digits(whole) || !is_digits(fraction) {
        return level.to_lowercase();
    }
    let sign = &level[..level.len() - unsigned.len()];
    let whole = match whole.trim_start_matches('0') {
        "" => "0",
        digits => digits,
    };
    match fraction.trim_end_matches('0') {
        "" => format!("{sign}{whole}"),
        fraction => format!("{sign}{whole}.{fraction}"),
    }
}

/// Finds a level by any of its spellings, unless another level shares them.
#[derive(Debug, Clone)]
pub struct LevelSpellings(HashMap<String, Option<usize>>);

impl LevelSpellings {
    pub fn new(levels: &[String]) -> Self {
        let mut by_key = HashMap::with_capacity(levels.len());
        for (index, level) in levels.iter().enumerate() {
            by_key
                .entry(level_key(level))
                .and_modify(|shared| *shared = None)
                .or_insert(Some(index));
        }
        Self(by_key)
    }

    /// The index of the one level that `text` may be a spelling of.
    pub fn find(&self, text: &str) -> Option<usize> {
        *self.0.get(&level_key(text))?
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_level_is_found_by_its_spellings_unless_two_share_them() {
        let levels = ["True", "1", "10", "-0.5", "a", "A", "7", "007"].map(str::to_owned);
        let spellings = LevelSpellings::new(&levels);
        let found = ["TRUE", "1.0", "10.00", "-00.50", "100", "0.5", "a", "7.0"];
        assert_eq!(
            found.map(|text| spellings.find(text)),
            [Some(0), Some(1), Some(2), Some(3), None, None, None, None]
        );
    }
}
