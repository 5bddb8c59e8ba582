//! Splits an object or an array one level deep, and leaves its values as text.

use std::borrow::Cow;
use std::fmt;

use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

#[derive(serde::Deserialize)]
pub(super) struct JsonString<'a>(#[serde(borrow)] pub Cow<'a, str>);

pub(super) type Fields<'a> = Vec<(Cow<'a, str>, &'a RawValue)>;

pub(super) fn items(array: &str) -> serde_json::Result<Vec<&RawValue>> {
    serde_json::from_str(array)
}

/// An object's fields in order, unparsed, so that long integers keep their digits.
pub(super) fn fields(object: &str) -> serde_json::Result<Fields<'_>> {
    struct InOrder;
    impl<'de> Visitor<'de> for InOrder {
        type Value = Fields<'de>;

        fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
            formatter.write_str("a record in curly brackets")
        }

        fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Self::Value, A::Error> {
            std::iter::from_fn(|| map.next_entry().transpose())
                .map(|entry| entry.map(|(JsonString(name), value)| (name, value)))
                .collect()
        }
    }
    serde_json::Deserializer::from_str(object).deserialize_map(InOrder)
}
