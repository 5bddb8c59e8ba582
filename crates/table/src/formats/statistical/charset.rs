//! Decodes a file's names, labels and strings, one at a time.

use std::cell::Cell;

use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
use tablab_format::note::Note;
use tablab_format::recipe::DataOptions;

use crate::error::ReadError;
use crate::text::decode::named;

pub(super) struct Charset {
    /// `None` for an old file that does not say.
    encoding: Option<&'static Encoding>,
    /// Some text was not valid in the encoding, or in UTF-8 if there is none.
    met_invalid: Cell<bool>,
}

impl Charset {
    /// The user's encoding wins over the file's.
    pub fn new(
        declared: Option<&'static Encoding>,
        options: &DataOptions,
    ) -> Result<Self, ReadError> {
        let given = options.encoding.as_deref().map(named).transpose()?;
        Ok(Self {
            encoding: given.or(declared),
            met_invalid: Cell::new(false),
        })
    }

    pub fn decode(&self, bytes: &[u8]) -> String {
        let mut text = String::new();
        self.append(bytes, &mut text);
        text
    }

    pub fn append(&self, bytes: &[u8], text: &mut String) {
        if let Some(encoding) = self.encoding.filter(|&encoding| encoding != UTF_8) {
            let (decoded, has_invalid) = encoding.decode_without_bom_handling(bytes);
            self.met_invalid.update(|met| met || has_invalid);
            return text.push_str(&decoded);
        }
        match str::from_utf8(bytes) {
            Ok(valid) => text.push_str(valid),
            // A field of fixed width may cut its last character in two.
            Err(error) if error.error_len().is_none() && self.encoding.is_some() => {
                text.push_str(&String::from_utf8_lossy(&bytes[..error.valid_up_to()]))
            }
            Err(_) => {
                self.met_invalid.set(true);
                text.push_str(&WINDOWS_1252.decode_without_bom_handling(bytes).0);
            }
        }
    }

    pub fn name(&self) -> String {
        let guessed = if self.met_invalid.get() {
            WINDOWS_1252
        } else {
            UTF_8
        };
        self.encoding.unwrap_or(guessed).name().to_lowercase()
    }

    pub fn note(&self) -> Option<Note> {
        let name = self.name();
        let advice = "If letters look wrong, set `encoding`.";
        self.met_invalid.get().then(|| match self.encoding {
            Some(_) => Note::warning(
                "bad_bytes",
                format!("Some bytes are not valid `{name}` and were replaced. {advice}"),
            ),
            None => Note::info(
                "encoding",
                format!("The file names no encoding; it was read as `{name}`. {advice}"),
            ),
        })
    }
}
