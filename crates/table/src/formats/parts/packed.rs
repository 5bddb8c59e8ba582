//! The packed form of a zip's parts: each part as [`pack_stream`] gives it, then a description in
//! JSON, then where that starts.

use std::io::Read;

use serde::{Deserialize, Serialize};
use tablab_format::recipe::DataOptions;

use super::{Part, ZipDescription, ZipParts};
use crate::error::ReadError;
use crate::formats::pack::pack_stream;
use crate::formats::stream::{ByteStream, Codec};

pub(super) const MAGIC: &[u8] = b"\x89TABLABS";

#[derive(Serialize, Deserialize)]
struct Contents {
    zip: ZipDescription,
    /// Each part's name and length.
    parts: Vec<(String, u64)>,
}

impl ZipParts<'_> {
    pub fn pack(self, options: &DataOptions) -> Result<Vec<u8>, ReadError> {
        let mut bytes = MAGIC.to_vec();
        let mut parts = Vec::new();
        for (at, part) in self.parts.iter().enumerate() {
            let opened = self.open_alone(at, options);
            let packed = match opened.and_then(|opened| pack_stream(opened, &part.stream)) {
                Err(ReadError::Empty) => Vec::new(),
                packed => packed.map_err(|error| error.in_file(&part.name))?,
            };
            bytes.try_reserve(packed.len())?;
            bytes.extend_from_slice(&packed);
            parts.push((part.name.clone(), packed.len() as u64));
        }
        let start = bytes.len() as u64;
        let contents = Contents {
            zip: self.zip,
            parts,
        };
        bytes.extend(serde_json::to_vec(&contents).unwrap_or_default());
        bytes.extend(start.to_le_bytes());
        Ok(bytes)
    }
}

pub(super) fn open(whole: ByteStream<'_>) -> Result<ZipParts<'_>, ReadError> {
    let end = whole.file.size().saturating_sub(8);
    let mut start = [0; 8];
    whole.file.at(end).read_exact(&mut start)?;
    let start = u64::from_le_bytes(start);
    let slice = |start, length| ByteStream {
        codec: Codec::Slice { start, length },
        ..whole.clone()
    };
    let json = slice(start, end.saturating_sub(start)).bytes()?;
    let contents: Contents =
        serde_json::from_slice(&json).map_err(|error| ReadError::damaged("converted", error))?;
    let mut start = MAGIC.len() as u64;
    let mut parts = Vec::new();
    for (name, length) in contents.parts {
        let stream = slice(start, length);
        parts.push(Part { name, stream });
        start = start.saturating_add(length);
    }
    Ok(ZipParts {
        parts,
        zip: contents.zip,
        depth: 1,
        naming: None,
    })
}
