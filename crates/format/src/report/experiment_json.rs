//! An experiment's report as JSON has it, with its details as keys of their own.

use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};
use serde_json::{Map, Value};

use super::{DETAILS_KEY, ExperimentReport};

/// The keys that are fields of [`ExperimentReport`]. Any other is a detail.
const FIELDS: [&str; 24] = [
    "name",
    "target",
    "learner",
    "task",
    "metric",
    "classes",
    "positive",
    "threshold",
    "features",
    "train_rows",
    "test_rows",
    "refit_all",
    "params",
    "cv",
    "test",
    "train",
    "baseline",
    "candidates",
    "winner",
    "diagnostics",
    "coefficients",
    "importances",
    "stages",
    "notes",
];

const PER_CLASS: &str = "per_class";

/// The fields as serde derives them.
struct Fields<T>(T);

impl Serialize for Fields<&ExperimentReport> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        ExperimentReport::serialize(self.0, serializer)
    }
}

impl<'de> Deserialize<'de> for Fields<ExperimentReport> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        ExperimentReport::deserialize(deserializer).map(Self)
    }
}

// Both go through text, so that the fields' code is linked once, whatever the format.

impl Serialize for ExperimentReport {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let text = serde_json::to_string(&Fields(self)).map_err(ser::Error::custom)?;
        let mut keys: Map<String, Value> =
            serde_json::from_str(&text).map_err(ser::Error::custom)?;
        if let Some(Value::Object(params)) = keys.get_mut("params")
            && let Some(Value::Object(details)) = params.shift_remove(DETAILS_KEY)
        {
            keys.extend(details);
        }
        let per_class = self.class_scores();
        if !per_class.is_empty() {
            keys.insert(PER_CLASS.to_owned(), serde_json::json!(per_class));
        }
        keys.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for ExperimentReport {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let mut keys = Map::deserialize(deserializer)?;
        keys.shift_remove(PER_CLASS);
        let (fields, details): (Map<_, _>, Map<_, _>) = keys
            .into_iter()
            .partition(|(key, _)| FIELDS.contains(&key.as_str()));
        let text = Value::Object(fields).to_string();
        let Fields::<Self>(mut report) = serde_json::from_str(&text).map_err(de::Error::custom)?;
        if !details.is_empty() {
            report.params.insert(DETAILS_KEY.to_owned(), details.into());
        }
        Ok(report)
    }
}
