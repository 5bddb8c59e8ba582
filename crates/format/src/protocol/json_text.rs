//! In WebAssembly, carries a field as its JSON text. Elsewhere no JavaScript is crossed, and a
//! message keeps its plain JSON form.
//!
//! JavaScript has one kind of number, so a parameter written `1.0` would come back as `1`, and a
//! seed above 2^53 could not cross at all. Either would change the bytes of a model. Both ends link
//! the JSON form of these types anyway, so this also saves the weight of a second form.

use serde::de::{DeserializeOwned, Error as _};
use serde::ser::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

const CROSSES_JAVASCRIPT: bool = cfg!(target_arch = "wasm32");

pub fn serialize<T: Serialize, S: Serializer>(value: &T, to: S) -> Result<S::Ok, S::Error> {
    if !CROSSES_JAVASCRIPT {
        return value.serialize(to);
    }
    to.serialize_str(&serde_json::to_string(value).map_err(S::Error::custom)?)
}

pub fn deserialize<'de, T, D>(from: D) -> Result<T, D::Error>
where
    T: DeserializeOwned,
    D: Deserializer<'de>,
{
    if !CROSSES_JAVASCRIPT {
        return T::deserialize(from);
    }
    // The reader that opens documents, so that no type is linked with a second one.
    let text = String::deserialize(from)?;
    let mut json = serde_json::Deserializer::from_str(&text);
    serde_path_to_error::deserialize(&mut json).map_err(D::Error::custom)
}
