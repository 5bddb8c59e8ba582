//! Opening a versioned JSON document, with errors that say where the mistake is and what was
//! probably meant.

use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::suggest;

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum DocumentError {
    #[error("This {kind} is damaged or is not JSON: {cause}.")]
    NotJson { kind: &'static str, cause: String },
    #[error("This is not a Tablab {kind}: its `format` should be `tablab-{kind}` but is {found}.")]
    OtherFormat { kind: &'static str, found: String },
    #[error("This {kind} has no whole-number `version`. Add `\"version\": {newest}`.")]
    NoVersion { kind: &'static str, newest: u32 },
    #[error(
        "This {kind} has version {found}, but this Tablab reads up to version {newest}. Open it in \
         a newer Tablab."
    )]
    Newer {
        kind: &'static str,
        found: u64,
        newest: u32,
    },
    #[error("In the {kind}, at `{place}`: {cause}")]
    Invalid {
        kind: &'static str,
        place: String,
        cause: String,
    },
}

#[derive(Deserialize)]
struct Header {
    format: Option<serde_json::Value>,
    version: Option<serde_json::Value>,
}

/// Parses a document whose `format` is `tablab-{kind}`. The version is checked first, so that a
/// newer document is refused for being newer, not for a key that this version lacks.
pub fn parse<T: DeserializeOwned>(
    text: &str,
    kind: &'static str,
    newest: u32,
) -> Result<T, DocumentError> {
    let text = text.trim_start_matches('\u{feff}');
    let header: Header = serde_json::from_str(text).map_err(|error| DocumentError::NotJson {
        kind,
        cause: error.to_string(),
    })?;
    match header.format {
        Some(serde_json::Value::String(format)) if format == format!("tablab-{kind}") => {}
        other => {
            let found = other.map_or_else(|| "missing".to_owned(), |value| value.to_string());
            return Err(DocumentError::OtherFormat { kind, found });
        }
    }
    match header.version.and_then(|version| version.as_u64()) {
        None | Some(0) => return Err(DocumentError::NoVersion { kind, newest }),
        Some(found) if found > u64::from(newest) => {
            return Err(DocumentError::Newer {
                kind,
                found,
                newest,
            });
        }
        Some(_) => {}
    }
    serde_path_to_error::deserialize(&mut serde_json::Deserializer::from_str(text)).map_err(
        |error| DocumentError::Invalid {
            kind,
            place: error.path().to_string(),
            cause: reword(&error.inner().to_string()),
        },
    )
}

/// Turns serde's "unknown field `a`, expected one of `b`, `c`" into a suggestion.
pub fn reword(message: &str) -> String {
    let mut quoted = message.split('`').skip(1).step_by(2);
    let what = match message {
        _ if message.starts_with("unknown field") => "key",
        _ if message.starts_with("unknown variant") => "name",
        _ => return format!("{message}."),
    };
    let name = quoted.next().unwrap_or_default();
    format!(
        "`{name}` is not a known {what}. {}",
        suggest::hint(name, quoted)
    )
}
