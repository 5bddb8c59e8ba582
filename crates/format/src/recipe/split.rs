//! The recipe's `split`, with all its keys.

use serde::{Deserialize, Serialize};

use super::SplitOptions;

/// In a `group` field, starts a JSON list of the group and the later keys.
const PACKED: char = '\0';

/// The rounds of cross-validation.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(
    untagged,
    expecting = "`folds` is a whole number, or \"loo\" to leave one out"
)]
pub enum Folds {
    Count(u32),
    Rule(FoldRule),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
pub enum FoldRule {
    /// Each training row is a fold.
    #[serde(rename = "loo")]
    LeaveOneOut,
}

impl Folds {
    pub const LEAVE_ONE_OUT: Self = Self::Rule(FoldRule::LeaveOneOut);
}

impl std::str::FromStr for Folds {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        if text.eq_ignore_ascii_case("loo") {
            return Ok(Self::LEAVE_ONE_OUT);
        }
        let mistake = "Write a whole number, or loo to leave one out.";
        text.parse().map(Self::Count).map_err(|_| mistake)
    }
}

impl std::fmt::Display for Folds {
    fn fmt(&self, to: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Count(count) => count.fmt(to),
            Self::Rule(FoldRule::LeaveOneOut) => to.write_str("loo"),
        }
    }
}

/// How rows are held out, and how the scores on them are judged.
// `SplitOptions` can gain no field, as programs written against 0.1 build it by a literal. So it
// carries the later keys inside `group`, and this is the form in which they are read and changed.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct SplitKeys {
    pub sample: f64,
    pub train: f64,
    pub folds: Folds,
    pub seed: u64,
    /// Rows that share this column's value stay on one side of every split.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub group: Option<String>,
    /// Models train on this column's past and are evaluated on its future.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time: Option<String>,
    /// A SQL condition that picks the test rows, in place of `train`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub test: Option<String>,
    /// A file of test rows, in place of `train`: a path or URL, relative to the recipe.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub test_file: Option<String>,
    /// The whole experiment is run with this many seeds, from `seed` up.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub repeats: Option<u32>,
    /// The resamples from which standard errors and intervals are taken.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bootstrap: Option<u32>,
}

impl Default for SplitKeys {
    fn default() -> Self {
        SplitOptions::default().keys()
    }
}

impl SplitKeys {
    /// Whether the user names the test rows, so that `train` has no say.
    pub fn has_given_test_rows(&self) -> bool {
        self.test.is_some() || self.test_file.is_some()
    }

    fn fits_plain_fields(&self) -> bool {
        let looks_packed = self
            .group
            .as_ref()
            .is_some_and(|name| name.starts_with(PACKED));
        let is_resampled = self.repeats.is_some() || self.bootstrap.is_some();
        !(looks_packed || is_resampled || self.has_given_test_rows())
    }
}

impl SplitOptions {
    /// The value of `folds` that stands for `"loo"`.
    pub const LEAVE_ONE_OUT: u32 = u32::MAX;

    pub fn is_leave_one_out(&self) -> bool {
        self.folds == Self::LEAVE_ONE_OUT
    }

    /// Every key, with those that have no field here.
    pub fn keys(&self) -> SplitKeys {
        let packed = self
            .group
            .as_ref()
            .and_then(|group| group.strip_prefix(PACKED));
        let later = packed.and_then(|json| serde_json::from_str(json).ok());
        let (group, test, test_file, repeats, bootstrap) =
            later.unwrap_or_else(|| (self.group.clone(), None, None, None, None));
        SplitKeys {
            sample: self.sample,
            train: self.train,
            folds: match self.folds {
                Self::LEAVE_ONE_OUT => Folds::LEAVE_ONE_OUT,
                count => Folds::Count(count),
            },
            seed: self.seed,
            group,
            time: self.time.clone(),
            test,
            test_file,
            repeats,
            bootstrap,
        }
    }

    /// Changes some keys, and keeps the others.
    pub fn edit(&mut self, change: impl FnOnce(&mut SplitKeys)) {
        let mut keys = self.keys();
        change(&mut keys);
        *self = keys.into();
    }
}

impl From<SplitOptions> for SplitKeys {
    fn from(options: SplitOptions) -> Self {
        options.keys()
    }
}

impl From<SplitKeys> for SplitOptions {
    fn from(keys: SplitKeys) -> Self {
        let group = if keys.fits_plain_fields() {
            keys.group
        } else {
            let later = (
                keys.group,
                keys.test,
                keys.test_file,
                keys.repeats,
                keys.bootstrap,
            );
            let json = serde_json::to_string(&later).unwrap_or_default();
            Some(format!("{PACKED}{json}"))
        };
        Self {
            sample: keys.sample,
            train: keys.train,
            folds: match keys.folds {
                // So large a count is over the limit, and must not be taken for `"loo"`.
                Folds::Count(count) => count.min(Self::LEAVE_ONE_OUT - 1),
                Folds::Rule(FoldRule::LeaveOneOut) => Self::LEAVE_ONE_OUT,
            },
            seed: keys.seed,
            group,
            time: keys.time,
        }
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn every_key_survives_the_plain_fields() {
        let written = json!({
            "sample": 1.0, "train": 0.5, "folds": "loo", "seed": 3, "group": "\u{0}[]",
            "test": "year = 2005", "test_file": "b.csv", "repeats": 4, "bootstrap": 100,
        });
        let split: SplitOptions = serde_json::from_value(written.clone()).unwrap();
        assert!(split.is_leave_one_out());
        assert_eq!(serde_json::to_value(split).unwrap(), written);
    }

    #[test]
    fn without_later_keys_the_group_is_a_plain_name() {
        let mut split = SplitOptions {
            group: Some("patient".into()),
            ..SplitOptions::default()
        };
        let before = split.clone();
        split.edit(|keys| keys.repeats = Some(3));
        assert_eq!(split.keys().group.as_deref(), Some("patient"));
        split.edit(|keys| keys.repeats = None);
        assert_eq!(split, before);
    }
}
